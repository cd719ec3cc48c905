//! Each connected component's size, edges, bridges and weakest link.

use std::sync::Arc;

use tidegraph_dataflows::cc;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_io::input::{Names, Needs};
use tidegraph_io::output::ColumnKind::{Counts, OptionalWeights, Vertices};
use tidegraph_io::output::Heading;

use super::catalog::{Flags, Named};
use super::components::{CcFlags, check_beta};
use super::trees::check_tour_fits;
use super::{Problem, Solution, Upkeep, labels};
use crate::verify::Claim;
use crate::verify::view::View;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) struct Profiles {
    pub options: cc::Options,
    pub view: View,
    pub is_multigraph: bool,
}

impl Problem for Profiles {
    fn command(&self) -> &'static str {
        CcFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        self.options.algorithm.name()
    }

    fn columns(&self) -> &[Heading] {
        &[
            ("label", Vertices),
            ("size", Counts),
            ("edges", Counts),
            ("bridges", Counts),
            ("weakest", OptionalWeights),
        ]
    }

    fn claim(&self) -> Claim {
        Claim::Profiles { view: self.view, is_multigraph: self.is_multigraph }
    }

    fn needs(&self) -> Needs {
        Needs { weights: true, ..Needs::default() }
    }

    fn check(&self) -> Result<()> {
        if self.view.consecutive {
            return Err(Error::input(
                "a profile names each component by its smallest vertex; drop --consecutive",
            ));
        }
        check_beta(&self.options)
    }

    fn for_multigraph(&self) -> Option<Arc<dyn Problem>> {
        Some(Arc::new(Self { is_multigraph: true, ..*self }))
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        check_tour_fits(layout)?;
        let (labels, profiles) = cc::profiles(mesh, edges, &self.options, self.is_multigraph);
        let solution = labels::show(mesh, self.view.sizes(), layout, labels);
        if mesh.any(profiles.iter().any(|profile| profile.edges > u32::MAX.into())) {
            return Err(Error::input(format!(
                "a profile counts up to {} edges in a component; raise --min-weight",
                u32::MAX
            )));
        }
        let shown: Vec<_> =
            solution.table.vertices[0].iter().map(|&label| profiles[layout.slot(label)]).collect();
        let table = solution
            .table
            .counts(shown.iter().map(|profile| profile.edges as u32))
            .counts(shown.iter().map(|profile| profile.bridges))
            .weights(shown.iter().map(|profile| profile.weakest));
        Ok(Solution { table, ..solution })
    }

    fn upkeep(&self) -> Result<Upkeep> {
        Err(Error::input("--profile does not apply to updates; keep --sizes or bridges current instead"))
    }
}
