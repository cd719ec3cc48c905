//! Graphs for the tests: awkward shapes, and seeded random ones under every kind of name.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tidegraph::{Cluster, Graph, Vertex};

pub type Edge = (Vertex, Vertex, f64);

/// Property tests draw the same cases on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Names vertex `index` in one of four styles: consecutive, with holes, sparse, or mixed with text.
pub fn name(index: u64, style: u64) -> Vertex {
    match style % 4 {
        0 => index.into(),
        1 => (index * 37 % 1009 * 3 + 5).into(),
        3 if index % 3 == 1 => format!("v{index}").into(),
        _ => index.wrapping_mul(0x9e37_79b9_7f4a_7c15).into(),
    }
}

/// Up to 60 vertices, from sparse to dense, with loops, repeats, and tied, zero and negative weights.
pub fn any_edges() -> impl Strategy<Value = Vec<Edge>> {
    (1..60_u64, 1..6_usize, 0..4_u64).prop_flat_map(|(vertices, density, style)| {
        let edge = (0..vertices, 0..vertices, -1..5)
            .prop_map(move |(a, b, weight)| (name(a, style), name(b, style), f64::from(weight)));
        proptest::collection::vec(edge, 0..=vertices as usize * density * 3 / 4 + 1)
    })
}

pub fn random(vertices: u64, edges: usize, style: u64, seed: u64) -> Vec<Edge> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..edges)
        .map(|_| {
            (
                name(random.u64(..vertices), style),
                name(random.u64(..vertices), style),
                random.i32(-1..9).into(),
            )
        })
        .collect()
}

pub fn unweighted(pairs: impl IntoIterator<Item = (u64, u64)>) -> Vec<Edge> {
    pairs.into_iter().map(|(a, b)| (a.into(), b.into(), 1.0)).collect()
}

pub fn path(vertices: u64) -> Vec<Edge> {
    unweighted((1..vertices).map(|at| (at - 1, at)))
}

pub fn grid(side: u64) -> Vec<Edge> {
    let across = (0..side * side).filter(|at| (at + 1) % side != 0).map(|at| (at, at + 1));
    unweighted(across.chain((side..side * side).map(|at| (at - side, at))))
}

/// Directed triangles in a line.
pub fn rings(count: u64) -> Vec<Edge> {
    unweighted(
        (0..count)
            .map(|ring| ring * 3)
            .flat_map(|at| [(at, at + 1), (at + 1, at + 2), (at + 2, at), (at + 2, at + 3)]),
    )
}

/// The same graph under names that have no locality.
pub fn shuffled(edges: &[Edge]) -> Vec<Edge> {
    let rename = |vertex: &Vertex| name(vertex.as_integer().unwrap(), 2);
    edges.iter().map(|(a, b, weight)| (rename(a), rename(b), *weight)).collect()
}

/// A grid with links missing, and with one-way and two-way ones.
pub fn roads(side: u64, seed: u64) -> Vec<Edge> {
    let mut random = fastrand::Rng::with_seed(seed);
    let ways = |(a, b, _): Edge| {
        let (draw, weight) = (random.u8(..10), f64::from(random.u8(1..9)));
        [(draw < 6).then(|| (a.clone(), b.clone(), weight)), (2..7).contains(&draw).then_some((b, a, weight))]
    };
    grid(side).into_iter().flat_map(ways).flatten().collect()
}

/// Graphs that take every route of `auto`: local ids, clusters, small components, no cuts, and dense.
pub fn medium() -> Vec<Vec<Edge>> {
    let ring = unweighted((0..900).map(|at| (at, (at + 1) % 900)));
    let dense_path =
        unweighted((0..400).flat_map(|at| (1..4).flat_map(move |step| [(at, at + step), (at + step, at)])));
    vec![
        roads(30, 1),
        shuffled(&roads(30, 2)),
        shuffled(&rings(150)),
        shuffled(&ring),
        ring,
        random(900, 400, 2, 3),
        random(500, 900, 3, 4),
        random(200, 1500, 0, 5),
        shuffled(&dense_path),
    ]
}

pub fn shapes() -> Vec<Vec<Edge>> {
    vec![
        Vec::new(),
        unweighted([(5, 5)]),
        // Three stars that edges still join.
        unweighted([(1, 4), (2, 5), (3, 6), (4, 5), (5, 6), (6, 4)]),
        path(70),
        unweighted((0..41).map(|at| (at, (at + 1) % 41))),
        unweighted((0..9).flat_map(|a| (0..a).map(move |b| (a, b)))),
        unweighted((0..30).map(|leaf| (30, leaf))),
        rings(12),
        grid(8),
    ]
}

pub fn graph(edges: &[Edge], threads: usize) -> Graph {
    Graph::from_weighted_edges(edges.iter().cloned()).on(Cluster::threads(threads))
}

/// On workers that may leave nothing to the leader.
pub fn without_leader(edges: &[Edge], threads: usize) -> Graph {
    graph(edges, threads).on(Cluster::threads(threads).serial_threshold(0))
}

pub fn as_text(edges: &[Edge]) -> String {
    edges.iter().map(|(a, b, weight)| format!("{a} {b} {weight}\n")).collect()
}

/// Options that cannot be built in one expression from outside their crate.
pub fn changed<O>(mut options: O, change: impl FnOnce(&mut O)) -> O {
    change(&mut options);
    options
}
