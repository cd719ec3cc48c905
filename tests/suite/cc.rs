use proptest::prelude::*;
use tidegraph::cc::{Algorithm, Options};
use tidegraph::{ErrorKind, Graph};

use crate::graphs::{self, Edge, any_edges, graph, seeded};
use crate::oracle;
use crate::sandbox::Sandbox;

const ALGORITHMS: [Algorithm; 6] = [
    Algorithm::Auto,
    Algorithm::HashMin,
    Algorithm::SinglePivot,
    Algorithm::Sv,
    Algorithm::Gd,
    Algorithm::Differential,
];

fn check(edges: &[Edge], threads: usize, seed: u64) {
    for algorithm in ALGORITHMS {
        let mut options = Options::from(algorithm);
        (options.seed, options.beta) = (seed, 1.5 + (seed % 4) as f64);
        let answer = graph(edges, threads).connected_components(options).unwrap();
        assert_eq!(answer.rows, oracle::components(edges), "{algorithm:?} on {threads} threads");
    }
}

proptest! {
    #![proptest_config(seeded(48))]
    #[test]
    fn random_graphs_match_the_oracle(edges in any_edges(), threads in 1..6_usize, seed in 0..100_u64) {
        check(&edges, threads, seed);
    }
}

#[test]
fn awkward_shapes_match_the_oracle() {
    for edges in &graphs::shapes() {
        for threads in [1, 3] {
            check(edges, threads, 0);
        }
    }
}

#[test]
fn graphs_of_many_batches_match_the_oracle() {
    check(&graphs::random(20_000, 17_000, 3, 1), 3, 0);
}

#[test]
fn only_hash_min_needs_a_superstep_for_each_hop() {
    let stats = |algorithm| graph(&graphs::path(1000), 2).connected_components(algorithm).unwrap().stats;
    assert!(stats(Algorithm::HashMin).supersteps >= 999);
    assert!(stats(Algorithm::Sv).supersteps <= 12 * 12);
    assert!(stats(Algorithm::Auto).supersteps <= 6);
    let gd = stats(Algorithm::Gd);
    assert!(gd.supersteps <= 20 && gd.messages < 5 * 1000, "{gd:?}");
}

#[test]
fn the_pivot_spares_messages_and_a_larger_beta_supersteps() {
    let stats = |options: Options| graph(&graphs::grid(20), 2).connected_components(options).unwrap().stats;
    assert!(3 * stats(Algorithm::SinglePivot.into()).messages < stats(Algorithm::HashMin.into()).messages);
    let mut eager = Options::from(Algorithm::Gd);
    eager.beta = 8.0;
    assert!(stats(eager).supersteps < stats(Algorithm::Gd.into()).supersteps);
    eager.beta = 1.0;
    assert_eq!(Graph::from_edges([(1, 2)]).connected_components(eager).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn views_select_and_renumber_components() {
    let sandbox = Sandbox::with_graph("1 2\n3 4\n4 5\n9 9\na b\nb 7\n");
    for (flags, rows) in [
        ("--sizes", "1|2 3|3 7|3 9|1"),
        ("--sizes --consecutive", "0|3 1|3 2|2 3|1"),
        ("--consecutive", "1|2 2|2 3|0 4|0 5|0 7|1 9|3 a|1 b|1"),
        ("--largest", "3|3 4|3 5|3"),
        ("--min-size 3", "3|3 4|3 5|3 7|7 a|7 b|7"),
        ("--min-size 2 --sizes", "1|2 3|3 7|3"),
        ("--largest --min-size 4", ""),
    ] {
        for threads in [1, 4] {
            let outcome = sandbox.run(&format!("cc g.txt -w {threads} {flags}"));
            let printed = outcome.says(&["9 vertices, 6 edges: 4 components, the largest with 3"]).brief();
            assert_eq!(printed, rows, "{flags}");
        }
    }
    sandbox.run("cc g.txt --beta 3").refuses(&["--beta", "gd"]);
}
