//! Every result but `cc`, under churn.

use std::fmt::Debug;
use std::sync::atomic::{AtomicUsize, Ordering};

use tidegraph::differential::{Edges, Rows, Vertices};
use tidegraph::{Cluster, Graph, Output, Question, Update, Vertex, bcc, bfs, coloring, matching, msf, scc};

use crate::churn::{Churn, SMALL, as_lines};
use crate::graphs::{self, Edge, changed};
use crate::oracle;
use crate::sandbox::Sandbox;

/// Streams from sparse to dense, each with its threads and its algorithm.
fn streams<A: Copy>(directed: bool, auto: A, differential: A) -> impl Iterator<Item = (Churn, usize, A)> {
    let by_repairs = [(10, 14, 1), (25, 30, 3), (40, 45, 2), (40, 70, 1), (40, 75, 5), (30, 120, 2)];
    let pure = [(10, 14, 1), (25, 36, 3)].map(|shape| (shape, 45, differential));
    let all = by_repairs.map(|shape| (shape, 240, auto)).into_iter().chain(pure).zip(0..);
    all.map(move |(((vertices, edges, threads), batches, algorithm), seed)| {
        (Churn { vertices, edges, batches, directed, seed }, threads, algorithm)
    })
}

fn equals<R: PartialEq + Debug>(oracle: impl Fn(&[Edge]) -> Vec<R>) -> impl Fn(&[Edge], &[R]) {
    move |edges, rows| assert_eq!(rows, oracle(edges))
}

#[test]
fn strong_components_follow_the_oracle() {
    for (churn, threads, algorithm) in streams(true, scc::Algorithm::Auto, scc::Algorithm::Differential) {
        let start = |graph: &Graph| graph.live_strongly_connected_components(algorithm);
        churn.through_library(threads, start, equals(oracle::strong_components));
    }
}

/// Each edge between new vertices has to find its place in the order of the components.
#[test]
fn cycles_among_new_vertices_are_all_found() {
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let edges = graphs::unweighted((0..14).map(|_| (random.u64(..9), random.u64(..9))));
        let graph = Graph::from_edges([(99, 99)]).on(Cluster::threads(1));
        let mut live = graph.live_strongly_connected_components(scc::Algorithm::Auto).unwrap();
        live.apply([Update::RemoveVertex(99.into())]).unwrap();
        for (done, (a, b, _)) in edges.iter().enumerate() {
            live.apply([Update::add(a, b)]).unwrap();
            assert_eq!(live.rows().unwrap(), oracle::strong_components(&edges[..=done]), "seed {seed}");
        }
    }
}

#[test]
fn blocks_bridges_and_cut_vertices_follow_the_oracle() {
    for (churn, threads, algorithm) in streams(false, bcc::Algorithm::Auto, bcc::Algorithm::Differential) {
        let start = |graph: &Graph| graph.live_biconnected_components(algorithm);
        churn.through_library(threads, start, equals(oracle::blocks));
        if churn.vertices == 25 {
            churn.through_library(threads, |graph| graph.live_bridges(algorithm), equals(oracle::bridges));
            let start = |graph: &Graph| graph.live_cut_vertices(algorithm);
            churn.through_library(threads, start, equals(oracle::cut_vertices));
        }
    }
}

#[test]
fn forests_follow_the_oracle() {
    for (churn, threads, algorithm) in streams(false, msf::Algorithm::Auto, msf::Algorithm::Differential) {
        let options = changed(msf::Options::from(algorithm), |options| options.maximum = churn.seed % 2 == 1);
        let forest = |edges: &[Edge]| oracle::forest(edges, if options.maximum { -1.0 } else { 1.0 });
        churn.through_library(threads, |graph| graph.live_minimum_spanning_forest(options), equals(forest));
    }
}

#[test]
fn matchings_follow_the_oracle() {
    use matching::Algorithm::{Auto, Differential};
    for (churn, threads, algorithm) in streams(false, Auto, Differential) {
        let start = |graph: &Graph| graph.live_greedy_matching(algorithm);
        churn.through_library(threads, start, equals(oracle::matching));
    }
}

#[test]
fn colorings_stay_greedy() {
    use coloring::Algorithm::{Auto, Differential};
    for (churn, threads, algorithm) in streams(false, Auto, Differential) {
        let is_greedy = |edges: &[Edge], rows: &[_]| assert!(oracle::is_greedy_coloring(edges, rows));
        churn.through_library(threads, |graph| graph.live_coloring(algorithm), is_greedy);
    }
}

#[test]
fn distances_follow_the_oracle() {
    for (churn, threads, ()) in streams(true, (), ()).take(6) {
        let source = graphs::name(3, churn.seed);
        let reached = |edges: &[Edge]| {
            let adjacency = oracle::directed(edges);
            let found = adjacency.contains_key(&source).then(|| oracle::distances(&adjacency, &source));
            let row = |(vertex, hops): (Vertex, u32)| (vertex, u64::from(hops));
            found.into_iter().flatten().map(row).collect()
        };
        let start = |graph: &Graph| graph.live_distances_from([source.clone()], bfs::Algorithm::Auto);
        churn.through_library(threads, start, equals(reached));
    }
}

#[test]
fn small_thresholds_take_a_small_graph_down_every_path() {
    let bfs = format!("bfs --source {}", graphs::name(3, 1));
    for command in ["cc", "scc", "bcc", "msf", "match", "color", "mis", &bfs] {
        let churn = Churn { vertices: 25, edges: 30, batches: 60, directed: command == "scc", seed: 1 };
        let steps = churn.steps();
        let sandbox = Sandbox::new().with("u.txt", as_lines(&steps[1..]));
        let [small, impatient] = [SMALL, churn.impatient()].map(|tuning| {
            let graph = Graph::from_weighted_edges(steps[0].graph.clone()).on(Cluster::threads(3));
            let graph = graph.updates_from(sandbox.path("u.txt")).verified().tuned(tuning);
            let question = Question::parse(command.split(' ')).unwrap();
            graph.write(&question, &Output::file(sandbox.path("o.txt"))).unwrap().stats.paths.unwrap()
        });
        let is_whole = ["scc", "bcc", "msf"].contains(&command);
        assert_eq!(
            [small.moved_vertices > 0, small.repair_messages == 0],
            [is_whole; 2],
            "{command}: {small:?}"
        );
        assert!(small.shared_batches > 0 && small.parsed_side_by_side > 0, "{command}: {small:?}");
        assert!(small.solved_afresh < 20, "{command}: {small:?}");
        assert!(small.solved_afresh < impatient.solved_afresh, "{command}: {small:?}");
    }
}

#[test]
fn a_dataflow_is_replaced_after_its_last_batch() {
    static BUILT: AtomicUsize = AtomicUsize::new(0);
    fn sources<'scope>(edges: Edges<'scope>, _: Vertices<'scope>) -> Rows<'scope, (Vertex, isize)> {
        BUILT.fetch_add(1, Ordering::Relaxed);
        edges.map(|(from, ..)| (from, 0))
    }
    let graph = Graph::from_edges([(0, 1)]).on(Cluster::threads(1)).tuned(SMALL);
    let mut live = graph.live_dataflow("sources", sources).unwrap();
    for at in 1..=6 {
        let changes = live.apply([Update::remove(at - 1, at), Update::add(at, at + 1)]).unwrap();
        assert_eq!([changes.removed, changes.added], [at - 1, at].map(|source| [(source.into(), 0)]));
    }
    // Each takes the whole graph, and then two batches.
    assert_eq!(BUILT.load(Ordering::Relaxed), 4);
}

#[test]
fn processes_print_what_one_thread_prints() {
    for command in ["scc", "bcc", "bridges", "cut-vertices", "msf", "match", "color"] {
        for algorithm in ["auto", "differential"] {
            let churn = Churn { vertices: 16, edges: 24, batches: 10, directed: command == "scc", seed: 3 };
            churn.through_processes(&format!("{command} --algorithm {algorithm} --min-weight 0"));
        }
    }
}

#[test]
fn a_change_that_alters_little_sends_little() {
    let sandbox = Sandbox::with_graph(graphs::as_text(&graphs::roads(40, 1)))
        .with("u.txt", "+ 50 91 99\ncommit\n- 50 91\n");
    for command in ["scc", "bcc", "msf", "match", "color"] {
        sandbox.run(&format!("{command} g.txt --updates u.txt -w 2 --stats s.json")).rows();
        let stats = sandbox.json("s.json");
        let last = stats["phases"].as_array().unwrap().last().unwrap();
        assert!(last["name"] == "updates" && last["bytes"].as_u64() < Some(3000), "{command}: {last}");
        assert_eq!(stats["paths"]["solved_afresh"], 0, "{command}");
    }
    sandbox.run("tree g.txt --updates u.txt").refuses(&["cannot be kept current"]);
    sandbox.run("bcc g.txt --edges --updates u.txt").refuses(&["--edges"]);
    sandbox.run("msf g.txt --algorithm boruvka --updates u.txt").refuses(&["boruvka cannot follow"]);
}

#[test]
fn a_vertex_has_the_forest_rows_that_begin_with_it() {
    let mut forest = Graph::from_edges([(1, 2), (1, 3), (3, 4)])
        .live_minimum_spanning_forest(msf::Algorithm::Auto)
        .unwrap();
    forest.apply([Update::AddEdge(4.into(), 1.into(), 0.5)]).unwrap();
    let found = forest.rows_of(1).unwrap();
    assert_eq!(found, [(2, 1.0), (3, 1.0), (4, 0.5)].map(|(other, weight)| (1.into(), other.into(), weight)));
    assert_eq!(forest.rows_of(3).unwrap(), []);
}
