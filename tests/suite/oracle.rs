//! Right answers, straight from the definitions. Slow, sequential, and sharing no code with the product.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Display;

use tidegraph::{Block, Vertex};

use crate::graphs::Edge;

pub type Adjacency = BTreeMap<Vertex, BTreeSet<Vertex>>;

pub fn directed(edges: &[Edge]) -> Adjacency {
    let mut adjacency = Adjacency::new();
    for (a, b, _) in edges {
        adjacency.entry(b.clone()).or_default();
        let neighbors = adjacency.entry(a.clone()).or_default();
        if a != b {
            neighbors.insert(b.clone());
        }
    }
    adjacency
}

pub fn reversed(edges: &[Edge]) -> Vec<Edge> {
    edges.iter().map(|(a, b, weight)| (b.clone(), a.clone(), *weight)).collect()
}

pub fn undirected(edges: &[Edge]) -> Adjacency {
    directed(&[edges, &reversed(edges)].concat())
}

pub fn distances(adjacency: &Adjacency, source: &Vertex) -> BTreeMap<Vertex, u32> {
    let mut distances = BTreeMap::from([(source.clone(), 0)]);
    let mut queue = VecDeque::from([(source, 0)]);
    while let Some((vertex, distance)) = queue.pop_front() {
        for next in &adjacency[vertex] {
            if !distances.contains_key(next) {
                distances.insert(next.clone(), distance + 1);
                queue.push_back((next, distance + 1));
            }
        }
    }
    distances
}

pub fn components(edges: &[Edge]) -> Vec<(Vertex, Vertex)> {
    let adjacency = undirected(edges);
    let mut labels = BTreeMap::new();
    for vertex in adjacency.keys() {
        if !labels.contains_key(vertex) {
            labels.extend(distances(&adjacency, vertex).into_keys().map(|member| (member, vertex.clone())));
        }
    }
    labels.into_iter().collect()
}

pub fn strong_components(edges: &[Edge]) -> Vec<(Vertex, Vertex)> {
    let (forward, mut backward) = (directed(edges), directed(&reversed(edges)));
    let mut labels = BTreeMap::new();
    for vertex in forward.keys() {
        if !labels.contains_key(vertex) {
            let reached = distances(&forward, vertex);
            let members: Vec<_> = distances(&backward, vertex)
                .into_keys()
                .filter(|other| reached.contains_key(other))
                .collect();
            for member in members {
                backward.insert(member.clone(), BTreeSet::new());
                labels.insert(member, vertex.clone());
            }
        }
    }
    labels.into_iter().collect()
}

/// Each edge, its smaller end first, with its block. Two edges at a vertex share a block if their other ends
/// are connected without it.
pub fn edge_blocks(edges: &[Edge]) -> Vec<(Vertex, Vertex, Block)> {
    let adjacency = undirected(edges);
    let index: BTreeMap<&Vertex, usize> = adjacency.keys().zip(0..).collect();
    let names: Vec<&Vertex> = adjacency.keys().collect();
    let rows: Vec<Vec<usize>> =
        adjacency.values().map(|row| row.iter().map(|other| index[other]).collect()).collect();
    let mut sides = BTreeMap::new();
    for (removed, row) in rows.iter().enumerate() {
        let mut side = vec![None; rows.len()];
        for &start in row {
            let mut stack = vec![start];
            while let Some(vertex) = stack.pop() {
                if vertex != removed && side[vertex].is_none() {
                    side[vertex] = Some(start);
                    stack.extend(&rows[vertex]);
                }
            }
            sides.insert((removed, start), side[start]);
        }
    }
    let mut blocks = BTreeMap::new();
    for &start in sides.keys() {
        let (mut stack, mut block) = (vec![start], BTreeSet::new());
        while !blocks.contains_key(&start)
            && let Some((a, b)) = stack.pop()
        {
            if block.insert((a, b)) {
                stack.extend(
                    rows[a]
                        .iter()
                        .map(|&c| (a, c))
                        .filter(|arc| sides[arc] == sides[&(a, b)])
                        .chain([(b, a)]),
                );
            }
        }
        let members: Vec<_> =
            BTreeSet::from_iter(block.iter().map(|arc| arc.0)).into_iter().take(2).collect();
        blocks.extend(
            block.into_iter().map(|arc| (arc, (names[members[0]].clone(), names[members[1]].clone()))),
        );
    }
    blocks
        .into_iter()
        .filter(|((a, b), _)| a < b)
        .map(|((a, b), block)| (names[a].clone(), names[b].clone(), block))
        .collect()
}

pub fn blocks(edges: &[Edge]) -> Vec<(Vertex, Block)> {
    let members = edge_blocks(edges).into_iter().flat_map(|(a, b, block)| [(a, block.clone()), (b, block)]);
    BTreeSet::from_iter(members).into_iter().collect()
}

pub fn bridges(edges: &[Edge]) -> Vec<(Vertex, Vertex)> {
    let all = edge_blocks(edges);
    all.iter()
        .filter(|edge| all.iter().filter(|other| other.2 == edge.2).count() == 1)
        .map(|edge| edge.2.clone())
        .collect()
}

pub fn cut_vertices(edges: &[Edge]) -> Vec<Vertex> {
    blocks(edges)
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|rows| rows.len() > 1)
        .map(|rows| rows[0].0.clone())
        .collect()
}

/// The edges that `take` accepts, offered in order of `sign` times their weight and then of their ends.
fn greedily(edges: &[Edge], sign: f64, mut take: impl FnMut(&Edge) -> bool) -> Vec<Edge> {
    let mut edges: Vec<Edge> =
        edges.iter().map(|(a, b, weight)| (a.min(b).clone(), a.max(b).clone(), *weight)).collect();
    edges.sort_by(|a, b| (sign * a.2, &a.0, &a.1).partial_cmp(&(sign * b.2, &b.0, &b.1)).unwrap());
    edges.retain(|edge| edge.0 != edge.1 && take(edge));
    edges.sort_by(|a, b| a.partial_cmp(b).unwrap());
    edges
}

/// The lightest forest, or with a sign of -1 the heaviest.
pub fn forest(edges: &[Edge], sign: f64) -> Vec<Edge> {
    let mut parents = BTreeMap::<Vertex, Vertex>::new();
    greedily(edges, sign, |(a, b, _)| {
        let [a, b] =
            [a, b].map(|end| std::iter::successors(Some(end), |&at| parents.get(at)).last().unwrap().clone());
        a != b && parents.insert(a.clone().max(b.clone()), a.min(b)).is_none()
    })
}

pub fn matching(edges: &[Edge]) -> Vec<Edge> {
    let mut taken = BTreeSet::new();
    greedily(edges, -1.0, |(a, b, weight)| {
        *weight > 0.0 && !taken.contains(b) && taken.insert(a.clone()) && taken.insert(b.clone())
    })
}

/// Whether each vertex has the smallest color that none of its neighbors has.
pub fn is_greedy_coloring(edges: &[Edge], rows: &[(Vertex, u64)]) -> bool {
    let (adjacency, colors) = (undirected(edges), BTreeMap::from_iter(rows.iter().cloned()));
    adjacency.keys().eq(rows.iter().map(|row| &row.0))
        && rows.iter().all(|(vertex, color)| {
            (0..).find(|color| adjacency[vertex].iter().all(|other| colors[other] != *color)) == Some(*color)
        })
}

/// Pairs as the command prints them.
pub fn as_rows(rows: &[(impl Display, impl Display)]) -> String {
    rows.iter().map(|(a, b)| format!("{a}\t{b}\n")).collect()
}

/// The sorted vertices of each block, from a depth-first tree. Quick enough for thousands of vertices.
pub fn block_members(edges: &[Edge]) -> Vec<Vec<Vertex>> {
    let adjacency = undirected(edges);
    let index: BTreeMap<&Vertex, usize> = adjacency.keys().zip(0..).collect();
    let names: Vec<&Vertex> = adjacency.keys().collect();
    let rows: Vec<Vec<usize>> =
        adjacency.values().map(|row| row.iter().map(|other| index[other]).collect()).collect();
    let mut parents: Vec<usize> = (0..rows.len()).collect();
    let mut depths = vec![None; rows.len()];
    for root in 0..rows.len() {
        let mut stack = vec![(root, root, 0)];
        while let Some((vertex, parent, depth)) = stack.pop() {
            if depths[vertex].is_none() {
                depths[vertex] = Some(depth);
                parents[vertex] = parent;
                stack.extend(rows[vertex].iter().map(|&next| (next, vertex, depth + 1)));
            }
        }
    }
    // A tree edge goes by its lower end. From the deepest up, it shares a block with the edge above it if an edge
    // from its subtree reaches above its parent.
    let mut order: Vec<usize> = (0..rows.len()).filter(|&vertex| parents[vertex] != vertex).collect();
    order.sort_by_key(|&vertex| std::cmp::Reverse(depths[vertex]));
    let mut reach: Vec<_> =
        rows.iter().map(|row| row.iter().map(|&other| depths[other]).min().flatten()).collect();
    let mut members = vec![Vec::new(); rows.len()];
    let mut blocks = Vec::new();
    for vertex in order {
        let parent = parents[vertex];
        let mut below = std::mem::take(&mut members[vertex]);
        below.push(names[vertex].clone());
        reach[parent] = reach[parent].min(reach[vertex]);
        if reach[vertex] < depths[parent] {
            members[parent].append(&mut below);
        } else {
            below.push(names[parent].clone());
            below.sort();
            blocks.push(below);
        }
    }
    blocks
}
