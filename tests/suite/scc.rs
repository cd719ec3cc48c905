use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use tidegraph::Stats;
use tidegraph::scc::{Algorithm, Options};

use crate::graphs::{self, Edge, any_edges, graph, seeded, unweighted};
use crate::oracle;
use crate::sandbox::Sandbox;

fn with(algorithm: Algorithm, change: impl FnOnce(&mut Options)) -> Options {
    graphs::changed(algorithm.into(), change)
}

fn check(edges: &[Edge], threads: usize, options: Options) -> Stats {
    let answer = graph(edges, threads).strongly_connected_components(options).unwrap();
    assert!(answer.rows == oracle::strong_components(edges), "{options:?} on {threads} threads");
    answer.stats
}

fn check_all(edges: &[Edge], threads: usize, seed: u64) {
    for mut options in [
        Algorithm::Auto.into(),
        with(Algorithm::Auto, |o| o.serial_threshold = Some(0)),
        Algorithm::Coloring.into(),
        Algorithm::Differential.into(),
        with(Algorithm::Coloring, |o| o.serial_backward = true),
        with(Algorithm::Coloring, |o| {
            (o.pivot, o.serial_backward, o.serial_threshold) = (true, true, Some(15))
        }),
        Algorithm::MinLabel.into(),
        with(Algorithm::MinLabel, |o| (o.trim, o.subgraph_threshold) = (true, Some(6))),
        with(Algorithm::MultiLabel, |o| o.labels = 64),
        with(Algorithm::MultiLabel, |o| (o.trim, o.labels, o.subgraph_threshold) = (true, 2, Some(4))),
    ] {
        options.seed = seed;
        check(edges, threads, options);
    }
}

proptest! {
    #![proptest_config(seeded(32))]
    #[test]
    fn random_graphs_match_the_oracle(edges in any_edges(), threads in 1..5_usize, seed in 0..100_u64) {
        check_all(&edges, threads, seed);
    }

    #[test]
    fn the_condensation_and_its_layers_follow_from_the_labels(edges in any_edges(), threads in 1..5_usize) {
        let labels: BTreeMap<_, _> = oracle::strong_components(&edges).into_iter().collect();
        let links: BTreeSet<_> = edges.iter().map(|(a, b, _)| (labels[a].clone(), labels[b].clone())).filter(|(a, b)| a != b).collect();
        let mut layers: BTreeMap<_, _> = labels.into_values().map(|label| (label, 0)).collect();
        while let Some((a, b)) = links.iter().find(|(a, b)| layers[b] <= layers[a]) {
            layers.insert(b.clone(), layers[a] + 1);
        }
        let graph = graph(&edges, threads);
        assert_eq!(graph.condensation(Algorithm::Auto).unwrap().rows, Vec::from_iter(links));
        assert_eq!(graph.topological_layers(Algorithm::Auto).unwrap().rows, Vec::from_iter(layers));
    }
}

#[test]
fn awkward_shapes_match_the_oracle() {
    for edges in &graphs::shapes() {
        check_all(edges, 2, 0);
    }
}

#[test]
fn every_route_of_auto_matches_the_oracle() {
    for (edges, threads) in graphs::medium().iter().flat_map(|edges| [(edges, 2), (edges, 5)]) {
        check(edges, threads, Algorithm::Auto.into());
        let stats = check(edges, threads, with(Algorithm::Auto, |o| o.serial_threshold = Some(0)));
        assert!(stats.supersteps < 900 && stats.serial_edges == 0, "{stats:?}");
    }
}

/// A dense core, with a long line of small components after it.
fn long_tailed() -> Vec<Edge> {
    let tail = graphs::rings(8)
        .into_iter()
        .map(|(a, b, _)| (a.as_integer().unwrap() + 99, b.as_integer().unwrap() + 99));
    [graphs::random(100, 800, 0, 1), unweighted(tail)].concat()
}

#[test]
fn each_optimization_of_coloring_spares_what_it_should() {
    let run = |edges: &[Edge], change: fn(&mut Options)| check(edges, 2, with(Algorithm::Coloring, change));
    let plain = run(&long_tailed(), |_| {});
    assert_eq!(plain.serial_edges, 0);
    let forward = |stats: &Stats| stats.phases.iter().find(|phase| phase.name == "forward").unwrap().messages;
    assert!(2 * forward(&run(&long_tailed(), |o| o.pivot = true)) < forward(&plain));
    let finished = run(&long_tailed(), |o| o.serial_threshold = Some(50));
    assert!(2 * finished.supersteps < plain.supersteps && (1..=50).contains(&finished.serial_edges));

    let ring = unweighted((0..50).map(|at| (at, (at + 1) % 50)));
    assert!(run(&ring, |o| o.serial_backward = true).supersteps + 40 < run(&ring, |_| {}).supersteps);
}

#[test]
fn each_optimization_of_min_label_spares_what_it_should() {
    let run = |edges: &[Edge], change: fn(&mut Options)| check(edges, 2, with(Algorithm::MinLabel, change));
    assert!(
        10 * run(&graphs::path(40), |o| o.trim = true).supersteps < run(&graphs::path(40), |_| {}).supersteps
    );
    let (plain, early) =
        (run(&long_tailed(), |_| {}), run(&long_tailed(), |o| o.subgraph_threshold = Some(30)));
    assert!(3 * early.supersteps < plain.supersteps && early.serial_edges > 0);
    let first = plain.phases.iter().find(|phase| phase.name == "decompose").unwrap();
    assert_eq!((first.round, first.largest_subgraph), (Some(1), Some(22)));
}

#[test]
fn multi_label_finds_a_giant_that_a_smaller_vertex_hides_from_min_label() {
    let core =
        (0..200).flat_map(|at| [(at, (at + 1) % 200), (at, at * 7 % 200)]).map(|(a, b)| (a + 1, b + 1));
    let edges = unweighted(core.chain([(0, 1)]));
    let left = |algorithm: Algorithm| {
        check(&edges, 2, algorithm.into()).phases.iter().find_map(|phase| phase.largest_subgraph)
    };
    assert!(left(Algorithm::MinLabel) == Some(200) && left(Algorithm::MultiLabel) <= Some(1));
}

#[test]
fn the_command_runs_on_processes_and_refuses_idle_flags() {
    let edges = graphs::roads(12, 3);
    let sandbox = Sandbox::with_graph(graphs::as_text(&edges)).with("small.txt", "1 2\n2 1\n2 3\n4 3\n");
    for algorithm in [
        "auto",
        "coloring --pivot --serial-backward",
        "min-label --trim",
        "multi-label --subgraph-threshold 9",
    ] {
        let rows = sandbox.run(&format!("scc g.txt -n 2 -w 2 --spawn --algorithm {algorithm}")).rows();
        assert!(rows == oracle::as_rows(&oracle::strong_components(&edges)), "{algorithm}");
    }
    assert_eq!(sandbox.run("scc small.txt --sizes").brief(), "1|2 3|1 4|1");
    assert_eq!(sandbox.run("scc small.txt --sizes --undirected").brief(), "1|4");
    assert_eq!(sandbox.run("scc small.txt --condensation").brief(), "1|3 4|3");
    assert_eq!(sandbox.run("scc small.txt --topological").brief(), "1|0 3|1 4|0");
    sandbox.run("scc small.txt --trim").refuses(&["--trim", "min-label"]);
    sandbox.run("scc small.txt --topological --largest").refuses(&["--topological"]);
    sandbox.run("scc small.txt --algorithm multi-label --labels 0").refuses(&["from 1 to 64"]);
}

#[test]
fn components_that_are_scattered_over_many_ids_are_found() {
    let edges = graphs::shuffled(&unweighted((0..30_000).map(|at| (at, at / 5 * 5 + (at + 1) % 5))));
    let mut labels = Vec::new();
    for ring in edges.chunks(5) {
        labels.extend(
            ring.iter().map(|edge| (edge.0.clone(), ring.iter().map(|edge| edge.0.clone()).min().unwrap())),
        );
    }
    labels.sort();
    assert!(graph(&edges, 2).strongly_connected_components(Algorithm::Auto).unwrap().rows == labels);
    let found = graph(&edges, 1)
        .biconnected_components(tidegraph::bcc::Algorithm::Auto)
        .unwrap()
        .rows
        .into_iter()
        .map(|(vertex, block)| (vertex, block.0))
        .collect::<Vec<_>>();
    assert_eq!(found, labels);
}
