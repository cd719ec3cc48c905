//! Each connected component's size, edges, bridges and weakest link.

use std::sync::Arc;

use tidegraph_dataflows::cc;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_io::input::Needs;
use tidegraph_io::output::ColumnKind::{Counts, OptionalWeights, Vertices};
use tidegraph_io::output::Heading;

use super::{CC, check_beta};
use crate::problems::catalog::Named;
use crate::problems::tree::check_tour_fits;
use crate::problems::{Maintenance, Problem, Solution, labels};
use crate::verify::view::BlockRows;
use crate::verify::{self, Row, Whole};
use crate::{Answer, Error, Graph, Names, Question, Result, Vertex, View};
#[derive(Clone, Copy)]
struct Profiles {
    options: cc::Options,
    view: View,
    is_multigraph: bool,
}

impl Problem for Profiles {
    fn command(&self) -> &'static str {
        CC.name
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

    fn expected(&self, graph: &Whole, _: &[Row]) -> Result<Vec<Row>, String> {
        let bridges = if self.is_multigraph { BlockRows::SingleBridges } else { BlockRows::Bridges };
        Ok(verify::profiles::rows(graph, self.view, bridges))
    }

    fn needs(&self) -> Needs {
        Needs { weights: true, ..Needs::default() }
    }

    fn check(&self) -> Result<()> {
        if self.view.consecutive {
            return Err(Error::input("a profile names each component by its smallest vertex")
                .mend("drop ${consecutive}"));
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
            let cause = format!("a profile counts up to {} edges in a component", u32::MAX);
            return Err(Error::input(cause).mend("raise ${min_weight}"));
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

    fn maintenance(&self) -> Result<Maintenance> {
        Err(Error::input("${profile} does not apply to updates")
            .mend("keep ${sizes} or bridges current instead"))
    }
}

/// What holds a connected component together.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// Its vertices.
    pub size: u64,
    /// Its edges, without loops.
    pub edges: u64,
    /// Those whose removal would split it.
    pub bridges: u64,
    /// The highest least weight that leaves it whole. A lone vertex has none.
    pub weakest: Option<f64>,
}

impl Question {
    /// `cc --profile`, of the components that the view shows.
    pub fn component_profiles(options: impl Into<cc::Options>, view: View) -> Self {
        Self::of(Profiles { options: options.into(), view, is_multigraph: false })
    }
}

impl Graph {
    /// Rows of a connected component's label and its profile. O(m log n) work.
    pub fn component_profiles(&self, options: impl Into<cc::Options>) -> Result<Answer<(Vertex, Profile)>> {
        self.answer(Question::component_profiles(options, View::default()), |row| {
            let [size, edges, bridges] = [0, 1, 2].map(|column| row.count(column));
            (
                row.vertex(0),
                Profile {
                    size,
                    edges,
                    bridges,
                    weakest: Some(row.weight()).filter(|weight| weight.is_finite()),
                },
            )
        })
    }
}
