//! Components at several thresholds, by a search at each, and the components' profiles.

use tidegraph_dataflows::rows::Cell;

use super::components::{connected, shown};
use super::{Row, Whole, blocks, greedy, vertices};
use crate::verify::view::{BlockRows, View};

pub(crate) fn labels_at(graph: &Whole, thresholds: &[f64]) -> Vec<Row> {
    let mut rows: Vec<Row> = (0..graph.names.len() as u32).map(|vertex| vertices([vertex])).collect();
    for &threshold in thresholds {
        let edges = graph.edges.iter().copied().filter(|edge| edge.1 >= threshold).collect();
        for (row, label) in rows.iter_mut().zip(connected(&Whole { names: graph.names.clone(), edges })) {
            row.push(Cell::Vertex(label));
        }
    }
    rows
}

pub(crate) fn rows(graph: &Whole, view: View, bridge_rows: BlockRows) -> Vec<Row> {
    let is_multigraph = bridge_rows == BlockRows::SingleBridges;
    let labels = connected(graph);
    let label_of = |row: &Row| match row[0] {
        Cell::Vertex(vertex) => labels[vertex as usize] as usize,
        _ => unreachable!("each of these rows begins with a vertex"),
    };
    let mut edges = vec![0; labels.len()];
    for ([end, _], lines) in graph.lines() {
        edges[labels[end as usize] as usize] += if is_multigraph { lines } else { 1 };
    }
    let mut bridges = vec![0; labels.len()];
    for bridge in blocks::rows(graph, bridge_rows) {
        bridges[label_of(&bridge)] += 1;
    }
    let mut weakest = vec![f64::INFINITY; labels.len()];
    for edge in greedy::forest(graph, greedy::Order::HeaviestFirst) {
        if let Cell::Weight(weight) = edge[2] {
            weakest[label_of(&edge)] = weakest[label_of(&edge)].min(weight);
        }
    }
    let mut rows = shown(graph, &labels, view.sizes());
    for row in &mut rows {
        let label = label_of(row);
        row.extend([Cell::Count(edges[label]), Cell::Count(bridges[label]), Cell::Weight(weakest[label])]);
    }
    rows
}
