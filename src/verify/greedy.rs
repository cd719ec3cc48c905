//! Forests and matchings by taking the edges in order, and colorings and independent sets by their definitions.

use std::collections::BTreeSet;

use tidegraph_dataflows::rows::Cell;

use super::{Direction, Row, Whole, vertices};

#[derive(Clone, Copy)]
pub(crate) enum Order {
    LightestFirst,
    HeaviestFirst,
}

/// The edges that `take` accepts, offered by weight and then by their ends.
fn take_in_order(graph: &Whole, order: Order, mut take: impl FnMut([usize; 2], f64) -> bool) -> Vec<Row> {
    let mut edges: Vec<_> =
        graph.edges.iter().map(|&([a, b], weight)| ([a.min(b), a.max(b)], weight)).collect();
    edges.sort_unstable_by(|a, b| {
        let by_weight = match order {
            Order::LightestFirst => a.1.total_cmp(&b.1),
            Order::HeaviestFirst => b.1.total_cmp(&a.1),
        };
        by_weight.then(a.0.cmp(&b.0))
    });
    edges.retain(|&([a, b], weight)| a != b && take([a as usize, b as usize], weight));
    edges.sort_unstable_by_key(|edge| edge.0);
    edges.into_iter().map(|(ends, weight)| [vertices(ends), vec![Cell::Weight(weight)]].concat()).collect()
}

pub(crate) fn forest(graph: &Whole, order: Order) -> Vec<Row> {
    let mut trees: Vec<usize> = (0..graph.names.len()).collect();
    let mut members: Vec<Vec<usize>> = trees.iter().map(|&vertex| vec![vertex]).collect();
    take_in_order(graph, order, |ends, _| {
        let mut pair = ends.map(|end| trees[end]);
        pair.sort_by_key(|&tree| members[tree].len());
        let [small, large] = pair;
        if small == large {
            return false;
        }
        // The smaller tree moves, so a vertex's tree at least doubles each time that it does.
        for vertex in std::mem::take(&mut members[small]) {
            trees[vertex] = large;
            members[large].push(vertex);
        }
        true
    })
}

pub(crate) fn matching(graph: &Whole) -> Vec<Row> {
    let mut is_free = vec![true; graph.names.len()];
    take_in_order(graph, Order::HeaviestFirst, |[a, b], weight| {
        let takes = weight > 0.0 && is_free[a] && is_free[b];
        if takes {
            is_free[a] = false;
            is_free[b] = false;
        }
        takes
    })
}

/// Each vertex with the smallest color that none of its neighbors has in `rows`.
pub(crate) fn coloring_like(graph: &Whole, rows: &[Row]) -> Vec<Row> {
    let color = |&vertex: &u32| {
        if let Some(&Cell::Count(color)) = rows.get(vertex as usize)?.get(1) { Some(color) } else { None }
    };
    let row = |(vertex, neighbors): (u32, Vec<u32>)| {
        let taken = BTreeSet::from_iter(neighbors.iter().filter_map(color));
        vec![
            Cell::Vertex(vertex),
            Cell::Count((0..).find(|color| !taken.contains(color)).expect("a free color")),
        ]
    };
    (0..).zip(graph.neighbors(Direction::Both)).map(row).collect()
}

/// The vertices that have no neighbor in `rows`.
pub(crate) fn independent_set_like(graph: &Whole, rows: &[Row]) -> Vec<Row> {
    let members = BTreeSet::from_iter(
        rows.iter().filter_map(|row| if let [Cell::Vertex(id)] = row[..] { Some(id) } else { None }),
    );
    let free = (0..)
        .zip(graph.neighbors(Direction::Both))
        .filter(|(_, neighbors)| !neighbors.iter().any(|other| members.contains(other)));
    free.map(|(vertex, _)| vertices([vertex])).collect()
}
