//! Blocks by chain decomposition, after Schmidt, "A Simple Test on 2-Vertex- and 2-Edge-Connectivity".
//!
//! Each back edge, taken from its upper end in preorder, starts a chain that climbs the tree until it meets a
//! vertex that has been visited. A chain that returns to its start opens a block, and any other extends the
//! block of the tree edge above its end. A tree edge in no chain is a bridge.

use std::collections::{BTreeMap, BTreeSet};

use tidegraph_dataflows::rows::Cell;

use super::components::search;
use super::{Direction, Row, Whole, vertices};
use crate::verify::view::BlockRows;

/// Each edge, its smaller end first, with a number for its block.
fn edge_blocks(neighbors: &[Vec<u32>]) -> Vec<([u32; 2], u32)> {
    let tree = search(neighbors);
    let mut ranks = vec![0; neighbors.len()];
    for (&vertex, rank) in tree.preorder.iter().zip(0..) {
        ranks[vertex as usize] = rank;
    }
    // A block goes by one of its tree edges, and a tree edge by its lower end.
    let mut above: Vec<u32> = (0..neighbors.len() as u32).collect();
    let mut visited = vec![false; neighbors.len()];
    let mut edges = Vec::new();
    for &top in &tree.preorder {
        visited[top as usize] = true;
        for &bottom in
            neighbors[top as usize].iter().filter(|&&other| ranks[other as usize] > ranks[top as usize])
        {
            let is_back_edge = tree.parents[bottom as usize] != top;
            let mut chain = Vec::new();
            let mut end = bottom;
            // `top` is a visited ancestor of `bottom`, so the climb ends there at the latest.
            while is_back_edge && !visited[end as usize] {
                visited[end as usize] = true;
                chain.push(end);
                end = tree.parents[end as usize];
            }
            let block = if end == top { bottom } else { above[end as usize] };
            for vertex in chain {
                above[vertex as usize] = block;
            }
            edges.push(([top.min(bottom), top.max(bottom)], bottom));
        }
    }
    // Every edge is in the block of the tree edge above its lower end, which is known only now.
    let mut edges: Vec<_> = edges.into_iter().map(|(ends, bottom)| (ends, above[bottom as usize])).collect();
    edges.sort_unstable();
    edges
}

pub(crate) fn rows(graph: &Whole, shown: BlockRows) -> Vec<Row> {
    let edges = edge_blocks(&graph.neighbors(Direction::Both));
    let mut members = BTreeMap::<u32, BTreeSet<u32>>::new();
    for &(ends, block) in &edges {
        members.entry(block).or_default().extend(ends);
    }
    let name = |block: &BTreeSet<u32>| -> [u32; 2] {
        std::array::from_fn(|at| *block.iter().nth(at).expect("two ends"))
    };
    let sizes = BTreeMap::from_iter(members.values().map(|block| (name(block), block.len() as u32)));
    let memberships = members.values().flat_map(|block| block.iter().zip(std::iter::repeat(name(block))));
    let mut memberships: Vec<[u32; 3]> = memberships.map(|(&vertex, [a, b])| [vertex, a, b]).collect();
    memberships.sort_unstable();
    match shown {
        BlockRows::Members => memberships.into_iter().map(vertices).collect(),
        BlockRows::Edges => {
            edges.iter().map(|(ends, block)| vertices([*ends, name(&members[block])].concat())).collect()
        }
        BlockRows::Sizes => sizes
            .into_iter()
            .map(|(name, size)| [vertices(name), vec![Cell::Count(size.into())]].concat())
            .collect(),
        BlockRows::Bridges => {
            sizes.into_iter().filter(|block| block.1 == 2).map(|block| vertices(block.0)).collect()
        }
        BlockRows::SingleBridges => {
            let lines = graph.lines();
            sizes
                .into_iter()
                .filter(|block| block.1 == 2 && lines[&block.0] == 1)
                .map(|block| vertices(block.0))
                .collect()
        }
        BlockRows::CutVertices => memberships
            .chunk_by(|a, b| a[0] == b[0])
            .filter(|own| own.len() > 1)
            .map(|own| vertices([own[0][0]]))
            .collect(),
    }
}
