//! The 2-core of a graph, kept current: a differential dataflow with a row type of its own, behind a `Live` handle.

use serde::{Deserialize, Serialize};
use tidegraph::differential::differential_dataflow::operators::iterate::Iterate;
use tidegraph::differential::{Edges, Record, Rows};
use tidegraph::{Graph, Update, Vertex};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Member {
    vertex: Vertex,
    neighbors: u64,
}

impl Record for Member {
    const COLUMNS: &'static [&'static str] = &["vertex", "neighbors"];

    fn cells(&self) -> Vec<Vertex> {
        vec![self.vertex.clone(), self.neighbors.into()]
    }
}

/// What is left when vertices with fewer than `k` neighbors are removed, again and again.
fn core(k: isize, edges: Edges<'_>) -> Rows<'_, Member> {
    let arcs = edges.map(|(from, to, _)| (from, to)).iterate(|_, arcs| {
        let kept = arcs.clone().map(|(from, _)| from).threshold(move |_, &degree| isize::from(degree >= k));
        // An arc stays if both its ends do.
        arcs.semijoin(kept.clone()).map(|(from, to)| (to, from)).semijoin(kept).consolidate()
    });
    arcs.map(|(from, _)| from).count().map(|(vertex, degree)| Member { vertex, neighbors: degree as u64 })
}

fn main() -> tidegraph::Result<()> {
    let graph = Graph::from_edges([(1, 2), (2, 3), (3, 1), (3, 4), (4, 5)]).undirected();
    let mut live = graph.live_dataflow("2-core", |edges, _| core(2, edges))?;
    println!("at first: {:?}", live.rows()?);
    println!("with 5 ─ 1: {:?}", live.apply([Update::add(5, 1)])?.added);
    Ok(())
}
