//! Right answers, straight from the definitions. Slow, sequential, and sharing no code with the product.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Display;

use tidegraph::Vertex;

use crate::graphs::Edge;

pub type Adjacency = BTreeMap<Vertex, BTreeSet<Vertex>>;

pub fn directed(edges: &[Edge]) -> Adjacency {
    let mut adjacency = Adjacency::new();
    for (a, b, _) in edges {
        adjacency.entry(b.clone()).or_default();
        adjacency.entry(a.clone()).or_default().extend((a != b).then(|| b.clone()));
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

/// Pairs as the command prints them.
pub fn as_rows(rows: &[(impl Display, impl Display)]) -> String {
    rows.iter().map(|(a, b)| format!("{a}\t{b}\n")).collect()
}
