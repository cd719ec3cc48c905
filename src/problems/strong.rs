//! Strongly connected components, and the acyclic graph between them.

use tidegraph_dataflows::incremental::{LiveGraph, Maintainer};
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::scc::{self, Algorithm};

use super::components::View;
use super::{Named, Problem, Solution, check_live_algorithm};
use crate::input::{Names, Needs};
use crate::output::Table;
use crate::verify::Claim;
use crate::{Error, Result};

impl Named for Algorithm {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Auto, "auto", "one pivot, and Tarjan's search in each worker; the fastest"),
        (Self::Coloring, "coloring", "trim, color forward, search backward"),
        (Self::MinLabel, "min-label", "smallest labels both ways, which split the graph"),
        (Self::MultiLabel, "multi-label", "searches from several vertices at once, then min-label"),
        (Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

pub(crate) struct Strong {
    pub options: scc::Options,
    pub rows: StrongRows,
}

#[derive(Clone, Copy)]
pub(crate) enum StrongRows {
    Labels(View),
    Condensation,
    Layers,
}

impl Problem for Strong {
    fn rows_are(&self) -> Claim {
        Claim::Strong(self.rows)
    }

    fn algorithm(&self) -> &'static str {
        self.options.algorithm.name()
    }

    fn needs(&self) -> Needs {
        Needs { direction: true, ..Needs::default() }
    }

    fn check(&self) -> Result<()> {
        match self.options.labels {
            1..=64 => Ok(()),
            labels => Err(Error::input(format!("{labels} labels cannot work; give a number from 1 to 64"))),
        }
    }

    fn columns(&self) -> &'static [&'static str] {
        match self.rows {
            StrongRows::Labels(view) => view.columns(),
            StrongRows::Condensation => &["source", "target"],
            StrongRows::Layers => &["label", "layer"],
        }
    }

    fn check_live(&self) -> Result<()> {
        let StrongRows::Labels(view) = self.rows else {
            return Err(Error::input("--condensation and --topological do not apply to updates; drop them"));
        };
        view.check_live().and(check_live_algorithm(self.options.algorithm))
    }

    fn maintainer(&self, mesh: &mut Mesh, graph: &LiveGraph) -> Box<dyn Maintainer> {
        scc::maintainer(mesh, graph, &self.options)
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        if let StrongRows::Labels(view) = self.rows {
            let labels = scc::labels(mesh, edges, &self.options);
            return Ok(view.show(mesh, layout, labels));
        }
        let labels = scc::labels(mesh, edges.clone(), &self.options);
        let graph = scc::condensation(mesh, edges, &labels);
        let table = if let StrongRows::Layers = self.rows {
            let layers = scc::layers(mesh, &graph);
            let own = layout.slots().filter(|&slot| labels[slot] == layout.id(slot));
            Table::of_vertices(own.clone().map(|slot| [labels[slot]])).with(own.map(|slot| layers[slot]))
        } else {
            Table::of_vertices(graph.arcs())
        };
        Ok(Solution { table, ..View::default().show(mesh, layout, labels) })
    }
}
