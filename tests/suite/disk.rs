//! Components under a memory budget.

use proptest::prelude::*;
use tidegraph::scc::disk::{Algorithm, Options};
use tidegraph::{Answer, Vertex};

use crate::graphs::{self, Edge, as_text, changed};
use crate::oracle;
use crate::sandbox::{Outcome, Sandbox};

const ALGORITHMS: [Algorithm; 5] = [
    Algorithm::SinglePhaseBatched,
    Algorithm::SinglePhase,
    Algorithm::TwoPhase,
    Algorithm::DepthFirst,
    Algorithm::Contraction,
];

fn variants() -> impl Iterator<Item = Options> {
    let switches = [(true, false), (false, true), (false, false)];
    let without = ALGORITHMS[..2].iter().flat_map(move |&algorithm| {
        switches.map(|both| {
            changed(algorithm.into(), |options: &mut Options| {
                (options.early_acceptance, options.early_rejection) = both
            })
        })
    });
    ALGORITHMS.map(Options::from).into_iter().chain(without)
}

/// Runs in the least memory that is accepted, which makes for the smallest batches.
fn solve(edges: &[Edge], options: impl Into<Options> + Copy) -> Answer<(Vertex, Vertex)> {
    let run = |memory| {
        graphs::graph(edges, 2).strongly_connected_components_on_disk(options, memory, std::env::temp_dir())
    };
    run(1).unwrap_or_else(|refusal| {
        let message = refusal.to_string();
        let kilobytes: u64 =
            message.rsplit(' ').next().unwrap().trim_end_matches('K').parse().expect(&message);
        run(kilobytes << 10).unwrap()
    })
}

proptest! {
    #![proptest_config(graphs::seeded(60))]

    #[test]
    fn every_algorithm_equals_the_oracle(edges in graphs::any_edges()) {
        let expected = oracle::strong_components(&edges);
        for options in variants() {
            prop_assert_eq!(&solve(&edges, options).rows, &expected, "{:?}", options);
        }
    }
}

#[test]
fn the_order_of_the_edges_does_not_matter() {
    let sparse = (0..6).map(|seed| graphs::random(200, 230 + 30 * seed as usize, 0, seed));
    let ring = graphs::unweighted((0..200).map(|at| (at, (at + 1) % 200)));
    for mut edges in sparse.chain(graphs::shapes()).chain([ring, graphs::roads(14, 3), graphs::rings(60)]) {
        let expected = oracle::strong_components(&edges);
        for order in 0..3 {
            match order {
                0 => edges.sort_by(|a, b| a.0.cmp(&b.0)),
                1 => edges.sort_by(|a, b| b.1.cmp(&a.1)),
                _ => fastrand::Rng::with_seed(1).shuffle(&mut edges),
            }
            for options in variants() {
                assert!(solve(&edges, options).rows == expected, "{options:?}, order {order}");
            }
        }
    }
}

#[test]
fn each_optimization_reads_fewer_blocks() {
    let blocks = |edges: &[Edge], early_acceptance, early_rejection| {
        let options = changed(Algorithm::SinglePhase.into(), |options: &mut Options| {
            (options.early_acceptance, options.early_rejection) = (early_acceptance, early_rejection)
        });
        let stats = solve(edges, options).stats;
        assert_eq!(stats.scans, Some(stats.by_scan.len() as u64));
        stats.by_scan.iter().map(|scan| scan.blocks_read).sum::<u64>()
    };
    // A road network needs many scans, and beside it lies much that is settled early.
    let roads = graphs::roads(30, 3);
    let beside = |edges: Vec<Edge>| [edges, roads.clone()].concat();
    let giant = beside(graphs::unweighted((0..30_000).map(|at| (1000 + at % 173, 1000 + at / 174))));
    assert!(blocks(&giant, true, false) < blocks(&giant, false, false));
    let deep = beside(graphs::unweighted((0..30_000).map(|at| (1000 + at / 10, 1001 + at / 10 + at % 10))));
    assert!(blocks(&deep, false, true) < blocks(&deep, false, false));
}

#[test]
fn em_says_when_it_hands_over() {
    let answer = solve(&graphs::grid(20), Algorithm::Contraction);
    assert!(answer.notes[0].contains("1pb"), "{:?}", answer.notes);
    assert_eq!(solve(&graphs::rings(3), Algorithm::Contraction).notes, [""; 0]);
}

#[test]
fn a_budget_picks_the_disk_only_when_it_must() {
    // Small integers first, so that edges on disk are numbered again on the way.
    let edges = [graphs::random(900, 9_000, 0, 1), graphs::random(900, 1_200, 3, 2)].concat();
    let sandbox = Sandbox::with_graph(as_text(&edges)).with("scratch/.keep", "");
    let rows = oracle::as_rows(&oracle::strong_components(&edges));
    for (memory, algorithm) in [("74M", "1pb"), ("1G", "auto")] {
        let printed =
            sandbox.run(&format!("scc g.txt --memory {memory} --temp-dir scratch --stats s.json")).rows();
        assert!(printed == rows);
        assert_eq!(sandbox.json("s.json")["algorithm"], algorithm);
    }
    assert!(sandbox.pipe("scc - --algorithm 2p -w 3", as_text(&edges)).rows() == rows);
    assert_eq!(sandbox.path("scratch").read_dir().unwrap().count(), 1);
    let rows = sandbox.run("cc g.txt --memory 74M --stats s.json").rows();
    assert!(rows == oracle::as_rows(&oracle::components(&edges)));
    assert_eq!(sandbox.json("s.json")["scans"], 1);
}

#[test]
fn a_budget_that_is_too_small_is_refused_with_one_that_does() {
    for style in [0, 3] {
        let sandbox = Sandbox::with_graph(as_text(&graphs::random(20_000, 20_000, style, 1)));
        for command in ["scc", "cc"] {
            let refusal =
                sandbox.run(&format!("{command} g.txt --memory 100K")).fails(2, &["too small"]).stderr;
            let enough = refusal.split_whitespace().last().unwrap();
            let rows = sandbox.run(&format!("{command} g.txt --memory {enough}")).rows();
            assert_eq!(rows, sandbox.run(&format!("{command} g.txt")).rows());
        }
    }
}

#[test]
fn what_cannot_work_on_disk_is_refused() {
    let sandbox = Sandbox::with_graph(as_text(&graphs::path(20_000)));
    sandbox.run("scc g.txt --algorithm 1pb -n 2").refuses(&["one process", "-n"]);
    sandbox.run("scc g.txt --algorithm coloring --memory 1G").refuses(&["--memory"]);
    sandbox.run("scc g.txt --memory 1G --updates g.txt").refuses(&["--memory"]);
    sandbox.run("scc g.txt --algorithm 1p --temp-dir absent").refuses(&["absent", "--temp-dir"]);
    let full = sandbox.with_little_room(64, "scc g.txt --algorithm 1pb --temp-dir .").spawn().unwrap();
    assert_eq!(Outcome::of(full).fails(1, &["make room", "--temp-dir"]).stdout, "");
    assert_eq!(sandbox.files(), ["g.txt"]);
}
