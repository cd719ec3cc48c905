//! Dataflows that users write, and the counters that see inside one.

use std::collections::{BTreeMap, BTreeSet};

use tidegraph::differential::{Edges, Rows, Vertices};
use tidegraph::{Cluster, Graph, Update, Vertex};

use crate::churn::Churn;
use crate::graphs::{self, as_text};
use crate::sandbox::{Sandbox, free_addresses};

/// Each vertex with its edges out.
fn degrees<'scope>(edges: Edges<'scope>, vertices: Vertices<'scope>) -> Rows<'scope, (Vertex, isize)> {
    edges.map(|(from, ..)| from).concat(vertices).count().map(|(vertex, count)| (vertex, count - 1))
}

#[test]
fn a_dataflow_of_ones_own_follows_the_oracle() {
    for threads in [1, 3] {
        let churn = Churn { vertices: 20, edges: 40, batches: 30, directed: true, seed: 3 };
        churn.through_library(
            threads,
            |graph| graph.live_dataflow("degrees", degrees),
            |edges, rows| {
                let expected: BTreeMap<_, _> = crate::oracle::directed(edges)
                    .into_iter()
                    .map(|(vertex, out)| (vertex, out.len() as isize))
                    .collect();
                assert_eq!(rows, Vec::from_iter(expected));
            },
        );
    }
}

#[test]
fn it_keeps_a_state_and_runs_on_processes() {
    let sandbox = Sandbox::with_graph("a b\na c\n").with("u.txt", "+ b c\n");
    let graph = Graph::from_files([sandbox.path("g.txt")])
        .updates_from(sandbox.path("u.txt"))
        .state(sandbox.path("s"));
    let mut live = graph.live_dataflow("degrees", degrees).unwrap();
    assert_eq!(live.advance().unwrap().unwrap().added, [("b".into(), 1)]);
    live.close().unwrap();

    let addresses = free_addresses(2);
    let resumed = |index| {
        Graph::from_state(sandbox.path("s")).on(Cluster::threads(1).processes(index, addresses.clone()))
    };
    assert!(Graph::from_state(sandbox.path("s")).live_dataflow("another", degrees).is_err());
    let second = resumed(1);
    let second = std::thread::spawn(move || second.live_dataflow("degrees", degrees).unwrap().close());
    let mut live = resumed(0).live_dataflow("degrees", degrees).unwrap();
    live.apply([Update::remove("a", "b")]).unwrap();
    assert_eq!([live.get("a").unwrap(), live.get("b").unwrap()], [Some(1), Some(1)]);
    live.close().unwrap();
    second.join().unwrap().unwrap();
}

#[test]
fn the_counters_see_inside_a_dataflow() {
    let counts = |vertices: u64| {
        let sandbox =
            Sandbox::with_graph(as_text(&graphs::path(vertices))).with("u.txt", "commit\n+ 3 x\ncommit\n");
        sandbox
            .run("bfs g.txt --source 0 --algorithm differential --updates u.txt -w 2 --stats s.json")
            .rows();
        sandbox.json("s.json")
    };
    for vertices in [50, 200] {
        let stats = counts(vertices);
        let [first, empty, small] = [0, 1, 2].map(|batch| &stats["batch_counts"][batch]);
        let count = |counts: &serde_json::Value, name: &str| counts[name].as_u64().unwrap();
        assert!((vertices..vertices + 5).contains(&count(first, "supersteps")), "{first}");
        assert!(count(first, "messages") > vertices / 4, "{first}");
        assert!(count(first, "bytes") >= 32 * count(first, "messages"), "{first}");
        assert!((2 * vertices..5 * vertices).contains(&count(first, "arranged")), "{first}");
        assert!(count(empty, "messages") == 0 && count(small, "messages") < 10, "{stats}");
        assert!(count(&stats, "supersteps") >= vertices && count(&stats, "arranged") >= 2 * vertices);
    }
}

#[test]
fn a_chain_takes_the_differential_form_of_scc_few_rounds() {
    let edges = graphs::shuffled(&graphs::rings(1000));
    let sandbox =
        Sandbox::with_graph(as_text(&edges)).with("back.txt", as_text(&crate::oracle::reversed(&edges)));
    for file in ["g.txt", "back.txt"] {
        sandbox.run(&format!("scc {file} --algorithm differential --verify -w 2 --stats s.json")).rows();
        let rounds = sandbox.json("s.json")["supersteps"].as_u64().unwrap();
        assert!((20..300).contains(&rounds), "{rounds}");
    }
}

#[test]
fn distances_and_independent_sets_follow_the_oracle() {
    use tidegraph::{bfs, coloring};
    for (vertices, edges, threads, is_pure) in [(30, 50, 1, false), (40, 110, 3, false), (20, 40, 2, true)] {
        let churn =
            Churn { vertices, edges, batches: if is_pure { 40 } else { 300 }, directed: true, seed: 4 };
        let algorithm = if is_pure { bfs::Algorithm::Differential } else { bfs::Algorithm::Auto };
        churn.through_library(
            threads,
            |graph| graph.live_distances_from([3], algorithm),
            |edges, rows| {
                let adjacency = crate::oracle::directed(edges);
                let reached = adjacency
                    .contains_key(&3.into())
                    .then(|| crate::oracle::distances(&adjacency, &3.into()));
                assert_eq!(
                    rows,
                    Vec::from_iter(
                        reached.into_iter().flatten().map(|(vertex, hops)| (vertex, u64::from(hops)))
                    )
                );
            },
        );
        let algorithm = if is_pure { coloring::Algorithm::Differential } else { coloring::Algorithm::Auto };
        Churn { directed: false, ..churn }.through_library(
            threads,
            |graph| graph.live_maximal_independent_set(algorithm),
            |edges, rows| {
                let members = BTreeSet::from_iter(rows.iter().cloned());
                for (vertex, neighbors) in crate::oracle::undirected(edges) {
                    assert_eq!(members.contains(&vertex), neighbors.is_disjoint(&members), "{vertex}");
                }
            },
        );
    }
}

#[test]
fn what_has_no_check_is_refused_when_one_is_asked_for() {
    let graph = Graph::from_edges([(1, 2)]).verified();
    for error in [
        graph.run(|_, edges, _| vec![0_u8; edges.layout.owned()]).err(),
        graph.live_dataflow("degrees", degrees).err(),
    ] {
        let error = error.unwrap().to_string();
        assert!(error.contains("no check") && error.contains("`verified`"), "{error}");
    }
}
