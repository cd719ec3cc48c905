//! Strongly connected components, in memory or with the edges on disk, and the acyclic graph between them.

mod methods;
mod settings;

pub(super) use settings::SCC;
pub(crate) use settings::is_on_disk;
use tidegraph_dataflows::distributed::relabel;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::Table;
use tidegraph_dataflows::scc::{self, Algorithm, disk};
use tidegraph_io::input::Needs;
use tidegraph_io::output::ColumnKind::{Counts, Vertices};
use tidegraph_io::output::Heading;
use tidegraph_io::phrase;

use self::settings::Choice::{InMemory, OnDisk};
use crate::problems::catalog::Named;
use crate::problems::{Maintenance, Problem, Solution, Storage, labels};
use crate::verify::view::StrongRows;
use crate::verify::{self, Row, Whole};
use crate::{Error, Names, Result, View};
pub(crate) fn needs_edges_in_memory() -> Error {
    let rows = "${condensation}, ${topological} and ${cyclic}";
    Error::input(phrase![rows].and(" need the edges in memory"))
        .mend("drop ${memory} and use the algorithm auto")
}

pub(crate) struct Strong {
    options: scc::Options,
    rows: StrongRows,
    storage: Storage,
}

impl Strong {
    pub fn in_memory(options: scc::Options, rows: StrongRows) -> Self {
        let storage = match (options.algorithm, rows) {
            (Algorithm::Auto, StrongRows::Labels(view)) if !view.cyclic => Storage::Either(Some(view)),
            (Algorithm::Auto, _) => Storage::Either(None),
            _ => Storage::Memory,
        };
        Self { options, rows, storage }
    }

    pub fn on_disk(options: disk::Options, view: View) -> Self {
        Self {
            options: Default::default(),
            rows: StrongRows::Labels(view),
            storage: Storage::Disk(options, view),
        }
    }

    fn cycles(&self, mesh: &mut Mesh, edges: EdgeList, view: View) -> Solution {
        let layout = edges.layout;
        let loops: Vec<_> =
            edges.ends.iter().filter(|[a, b]| a == b).map(|&[end, _]| (layout.owner(end), end)).collect();
        let labels = scc::labels(mesh, edges, &self.options);
        mesh.unmetered();
        let all_sizes = relabel::sizes(mesh, layout, &labels);
        let mut sizes: Vec<u32> = all_sizes.iter().map(|&size| if size > 1 { size } else { 0 }).collect();
        for slot in mesh.route(loops).into_iter().map(|vertex| layout.slot(vertex)) {
            sizes[slot] = all_sizes[slot];
        }
        labels::show_sized(mesh, view, layout, labels, &sizes)
    }
}

impl Problem for Strong {
    fn command(&self) -> &'static str {
        SCC.name
    }

    fn algorithm(&self) -> &'static str {
        match self.storage {
            Storage::Disk(options, _) => OnDisk(options.algorithm).name(),
            _ => InMemory(self.options.algorithm).name(),
        }
    }

    fn columns(&self) -> &[Heading] {
        match self.rows {
            StrongRows::Labels(view) => labels::columns(view),
            StrongRows::Condensation => &[("source", Vertices), ("target", Vertices)],
            StrongRows::Layers => &[("label", Vertices), ("layer", Counts)],
        }
    }

    fn expected(&self, graph: &Whole, _: &[Row]) -> Result<Vec<Row>, String> {
        Ok(verify::components::strong_rows(graph, self.rows))
    }

    fn needs(&self) -> Needs {
        let true_loops = matches!(self.rows, StrongRows::Labels(view) if view.cyclic);
        Needs { direction: true, true_loops, ..Needs::default() }
    }

    fn storage(&self) -> Storage {
        self.storage
    }

    fn check(&self) -> Result<()> {
        match self.options.labels {
            1..=64 => Ok(()),
            labels => {
                Err(Error::input(format!("{labels} labels cannot work")).mend("give a number from 1 to 64"))
            }
        }
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        if let StrongRows::Labels(view) = self.rows {
            if view.cyclic {
                return Ok(self.cycles(mesh, edges, view));
            }
            let labels = scc::labels(mesh, edges, &self.options);
            return Ok(labels::show(mesh, view, layout, labels));
        }
        let labels = scc::labels(mesh, edges.clone(), &self.options);
        let graph = scc::condensation(mesh, edges, &labels);
        let table = if let StrongRows::Layers = self.rows {
            let layers = scc::layers(mesh, &graph);
            let own = layout.slots().filter(|&slot| labels[slot] == layout.id(slot));
            Table::of_vertices(own.clone().map(|slot| [labels[slot]])).counts(own.map(|slot| layers[slot]))
        } else {
            Table::of_vertices(graph.arcs())
        };
        Ok(Solution { table, ..labels::show(mesh, View::default(), layout, labels) })
    }

    fn maintenance(&self) -> Result<Maintenance> {
        let StrongRows::Labels(view) = self.rows else {
            let cause = "${condensation} and ${topological} do not apply to updates";
            return Err(Error::input(cause).mend("drop them"));
        };
        let options = self.options;
        labels::maintenance(self.algorithm(), view, move |mesh, selection| {
            scc::maintainer(mesh, &options, selection)
        })
    }
}
