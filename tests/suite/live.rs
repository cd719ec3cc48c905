//! Every result but `cc`, under churn.

use std::sync::atomic::{AtomicUsize, Ordering};

use tidegraph::differential::{Edges, Rows, Vertices};
use tidegraph::{Cluster, Graph, Output, Question, Update, Vertex, bcc, coloring, matching, msf, scc};

use crate::churn::{Churn, SMALL, as_lines};
use crate::graphs::{self, changed};
use crate::oracle;
use crate::sandbox::Sandbox;

/// Streams from sparse to dense, each with its threads and whether to take the differential dataflow.
fn streams(directed: bool) -> impl Iterator<Item = (Churn, usize, bool)> {
    let by_repairs = [(10, 14, 1), (25, 30, 3), (40, 45, 2), (40, 70, 1), (40, 75, 5), (30, 120, 2)]
        .map(|shape| (shape, false));
    let all = by_repairs.into_iter().chain([((10, 14, 1), true), ((25, 36, 3), true)]).zip(0..);
    all.map(move |(((vertices, edges, threads), differential), seed)| {
        (
            Churn { vertices, edges, batches: if differential { 45 } else { 240 }, directed, seed },
            threads,
            differential,
        )
    })
}

#[test]
fn strong_components_follow_the_oracle() {
    for (churn, threads, differential) in streams(true) {
        let algorithm = if differential { scc::Algorithm::Differential } else { scc::Algorithm::Auto };
        churn.through_library(
            threads,
            |graph| graph.live_strongly_connected_components(algorithm),
            |edges, rows| assert_eq!(rows, oracle::strong_components(edges)),
        );
    }
}

#[test]
fn blocks_bridges_and_cut_vertices_follow_the_oracle() {
    for (churn, threads, differential) in streams(false) {
        let algorithm = if differential { bcc::Algorithm::Differential } else { bcc::Algorithm::Auto };
        churn.through_library(
            threads,
            |graph| graph.live_biconnected_components(algorithm),
            |edges, rows| assert_eq!(rows, oracle::blocks(edges)),
        );
        if churn.vertices == 25 {
            churn.through_library(
                threads,
                |graph| graph.live_bridges(algorithm),
                |edges, rows| assert_eq!(rows, oracle::bridges(edges)),
            );
            churn.through_library(
                threads,
                |graph| graph.live_cut_vertices(algorithm),
                |edges, rows| assert_eq!(rows, oracle::cut_vertices(edges)),
            );
        }
    }
}

#[test]
fn forests_follow_the_oracle() {
    for (churn, threads, differential) in streams(false) {
        let algorithm = if differential { msf::Algorithm::Differential } else { msf::Algorithm::Auto };
        let options =
            changed(algorithm.into(), |options: &mut msf::Options| options.maximum = churn.seed % 2 == 1);
        let sign = if options.maximum { -1.0 } else { 1.0 };
        churn.through_library(
            threads,
            |graph| graph.live_minimum_spanning_forest(options),
            |edges, rows| assert_eq!(rows, oracle::forest(edges, sign)),
        );
    }
}

#[test]
fn matchings_follow_the_oracle() {
    for (churn, threads, differential) in streams(false) {
        let algorithm =
            if differential { matching::Algorithm::Differential } else { matching::Algorithm::Auto };
        churn.through_library(
            threads,
            |graph| graph.live_greedy_matching(algorithm),
            |edges, rows| assert_eq!(rows, oracle::matching(edges)),
        );
    }
}

#[test]
fn colorings_stay_greedy() {
    for (churn, threads, differential) in streams(false) {
        let algorithm =
            if differential { coloring::Algorithm::Differential } else { coloring::Algorithm::Auto };
        churn.through_library(
            threads,
            |graph| graph.live_coloring(algorithm),
            |edges, rows| assert!(oracle::is_greedy_coloring(edges, rows)),
        );
    }
}

#[test]
fn small_thresholds_take_a_small_graph_down_every_path() {
    for command in ["cc", "scc", "bcc", "msf", "match", "color", "mis", "bfs --source 3"] {
        let churn = Churn { vertices: 25, edges: 30, batches: 60, directed: command == "scc", seed: 1 };
        let steps = churn.steps();
        let sandbox = Sandbox::new().with("u.txt", as_lines(&steps[1..]));
        let [small, impatient] = [SMALL, churn.impatient()].map(|tuning| {
            let graph = Graph::from_weighted_edges(steps[0].graph.clone()).on(Cluster::threads(3));
            let graph = graph.updates_from(sandbox.path("u.txt")).verified().tuned(tuning);
            let question = Question::parse(command.split(' ')).unwrap();
            graph.write(&question, &Output::file(sandbox.path("o.txt"))).unwrap().stats.paths.unwrap()
        });
        assert!(small.shared_batches > 0 && small.moved_vertices > 0, "{command}: {small:?}");
        assert!(
            small.solved_afresh < 20 && small.solved_afresh < impatient.solved_afresh,
            "{command}: {small:?}"
        );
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
    assert_eq!(
        forest.rows_of(1).unwrap(),
        [(2, 1.0), (3, 1.0), (4, 0.5)].map(|(other, weight)| (1.into(), other.into(), weight))
    );
    assert_eq!(forest.rows_of(3).unwrap(), []);
}
