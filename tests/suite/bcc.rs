use proptest::prelude::*;
use tidegraph::bcc::{Algorithm, Options};
use tidegraph::{Stats, cc};

use crate::graphs::{self, Edge, any_edges, changed, graph, seeded, without_leader};
use crate::oracle;
use crate::sandbox::Sandbox;

fn tv(cc_algorithm: cc::Algorithm) -> Options {
    changed(Algorithm::Tv.into(), |options: &mut Options| options.cc_algorithm = cc_algorithm)
}

fn all_options() -> Vec<Options> {
    let by_tv =
        [cc::Algorithm::HashMin, cc::Algorithm::SinglePivot, cc::Algorithm::Sv, cc::Algorithm::Gd].map(tv);
    [Algorithm::Auto, Algorithm::Gd, Algorithm::Differential]
        .map(Options::from)
        .into_iter()
        .chain(by_tv)
        .collect()
}

fn check(edges: &[Edge], threads: usize) {
    let blocks = oracle::blocks(edges);
    assert_eq!(without_leader(edges, threads).biconnected_components(Algorithm::Auto).unwrap().rows, blocks);
    for options in all_options() {
        let rows = graph(edges, threads).biconnected_components(options).unwrap().rows;
        assert_eq!(rows, blocks, "{options:?}");
    }
}

proptest! {
    #![proptest_config(seeded(32))]
    #[test]
    fn random_graphs_match_the_oracle(edges in any_edges(), threads in 1..5_usize) {
        check(&edges, threads);
    }

    #[test]
    fn edges_bridges_and_cut_vertices_match_the_oracle(edges in any_edges(), threads in 1..5_usize, pick in 0..4_usize) {
        let (graph, options) = (graph(&edges, threads), all_options()[pick]);
        assert_eq!(graph.edge_blocks(options).unwrap().rows, oracle::edge_blocks(&edges));
        assert_eq!(graph.bridges(options).unwrap().rows, oracle::bridges(&edges));
        assert_eq!(graph.cut_vertices(options).unwrap().rows, oracle::cut_vertices(&edges));
    }
}

#[test]
fn awkward_shapes_match_the_oracle() {
    for edges in &graphs::shapes() {
        check(edges, 2);
    }
}

#[test]
fn every_route_of_auto_matches_the_oracle() {
    for edges in graphs::medium() {
        let blocks = oracle::blocks(&edges);
        for threads in [2, 5] {
            assert!(graph(&edges, threads).biconnected_components(Algorithm::Auto).unwrap().rows == blocks);
            let answer = without_leader(&edges, threads).biconnected_components(Algorithm::Auto).unwrap();
            assert!(answer.rows == blocks && answer.stats.serial_edges == 0);
        }
    }
}

fn stats(edges: &[Edge], options: Options) -> Stats {
    graph(edges, 2).bridges(options).unwrap().stats
}

#[test]
fn supersteps_grow_with_the_logarithm_of_a_path() {
    for options in [tv(cc::Algorithm::Sv), Algorithm::Auto.into()] {
        let [short, long] = [64, 4096].map(|length| stats(&graphs::path(length), options).supersteps);
        assert!(long <= 2 * short, "{short} and {long}");
    }
    assert!(stats(&graphs::shuffled(&graphs::path(8000)), Algorithm::Auto.into()).supersteps < 600);
}

#[test]
fn gd_sends_a_bounded_number_of_messages_for_each_edge() {
    for edges in [graphs::path(100), graphs::path(800), graphs::grid(10), graphs::grid(40)] {
        assert!(stats(&edges, Algorithm::Gd.into()).messages < 24 * edges.len() as u64);
    }
}

#[test]
fn tv_names_its_tasks() {
    let tasks = |algorithm| {
        Vec::from_iter(stats(&graphs::rings(5), tv(algorithm)).phases.into_iter().map(|phase| phase.name))
            .join(" ")
    };
    assert_eq!(
        tasks(cc::Algorithm::HashMin),
        "partition HashMin BFS EulerTour ListRank1 ListRank2 MinMax AuxGraph HashMin2 Case1Mark"
    );
    let found = tasks(cc::Algorithm::Sv);
    assert_eq!(found, "partition S-V EulerTour ListRank1 ListRank2 MinMax AuxGraph S-V2 Case1Mark");
}

#[test]
fn the_commands_run_on_processes() {
    let sandbox = Sandbox::with_graph("1 2\n2 3\n3 1\n3 x\n7 7\n")
        .with("roads.txt", graphs::as_text(&graphs::roads(12, 3)));
    let members = sandbox.run("bcc g.txt").says(&["2 blocks, 1 bridge, 1 cut vertex"]);
    assert_eq!(members.brief(), "1|1|2 2|1|2 3|1|2 3|3|x x|3|x");
    for (command, rows) in [
        ("bcc --edges", "1|2|1|2 1|3|1|2 2|3|1|2 3|x|3|x"),
        ("bcc --sizes", "1|2|3 3|x|2"),
        ("bridges", "3|x"),
        ("cut-vertices", "3"),
    ] {
        assert_eq!(sandbox.run(&format!("{command} g.txt -n 3 --spawn")).brief(), rows);
    }
    let rows = sandbox.run("bcc roads.txt -w 1").rows();
    for algorithm in ["auto", "gd", "tv --cc-algorithm sv"] {
        let printed = sandbox.run(&format!("bcc roads.txt -n 2 -w 2 --spawn --algorithm {algorithm}")).rows();
        assert!(printed == rows);
    }
    sandbox.run("bcc g.txt --cc-algorithm sv").refuses(&["--cc-algorithm", "tv"]);
}
