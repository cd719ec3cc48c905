//! The update protocol, shown on connected components.

use std::io::{BufRead, BufReader, Write};

use tidegraph::cc::Algorithm;
use tidegraph::{Graph, Update};

use crate::churn::{Churn, replay};
use crate::sandbox::{Outcome, Sandbox};
use crate::{graphs, oracle};

#[test]
fn components_equal_the_oracle_after_every_batch() {
    for (seed, threads) in [(0, 1), (1, 2), (2, 3), (3, 5), (7, 2)] {
        for (algorithm, batches) in [(Algorithm::Auto, 150), (Algorithm::Differential, 20)] {
            let churn = Churn { vertices: 50, edges: 35 + 6 * seed as usize, batches, directed: false, seed };
            churn.through_library(
                threads,
                |graph| graph.live_connected_components(algorithm),
                |edges, rows| assert_eq!(rows, oracle::components(edges)),
            );
        }
    }
}

#[test]
fn processes_print_what_one_thread_prints() {
    let churn = Churn { vertices: 30, edges: 25, batches: 20, directed: false, seed: 3 };
    churn.through_processes("cc");
    churn.through_processes("cc --algorithm differential");
}

#[test]
fn the_handle_looks_up_labels_and_refuses_what_cannot_work() {
    for algorithm in [Algorithm::Auto, Algorithm::Differential] {
        let mut live = graphs::graph(&graphs::path(40), 3)
            .with_vertices(["x"])
            .live_connected_components(algorithm)
            .unwrap();
        live.apply([Update::remove(19, 20)]).unwrap();
        assert!(live.apply([Update::add(0, 39), Update::AddEdge(1.into(), 2.into(), f64::NAN)]).is_err());
        let found = [19, 39, 40].map(|vertex| live.get(vertex).unwrap());
        assert_eq!(found, [Some(0.into()), Some(20.into()), None]);
        assert_eq!(live.get("x").unwrap(), Some("x".into()));
    }
    assert!(Graph::from_edges([(1, 2)]).live_connected_components(Algorithm::Sv).is_err());
}

#[test]
fn each_commit_is_answered_before_the_next_line_comes() {
    let sandbox = Sandbox::with_graph("1 2\n");
    for workers in ["-w 2", "-n 2 --spawn"] {
        let mut child = sandbox.start(&format!("cc g.txt --updates - --stats s.json {workers}"));
        let (mut input, mut output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        for (sent, expected) in [
            ("", "+|1|1 +|2|1 commit|0"),
            ("+ 0 2\ncommit\n", "-|1|1 -|2|1 +|0|0 +|1|0 +|2|0 commit|1"),
            ("commit\r", "commit|2"),
        ] {
            input.write_all(sent.as_bytes()).unwrap();
            expected
                .split(' ')
                .for_each(|line| assert_eq!(output.next().unwrap().unwrap().replace('\t', "|"), line));
        }
        drop(input);
        Outcome::of(child).rows();
        assert_eq!(sandbox.json("s.json")["batch_seconds"].as_array().unwrap().len(), 3);
    }
}

fn after(graph: &str, updates: &str, flags: &str) -> Outcome {
    Sandbox::with_graph(graph).with("u.txt", updates).run(&format!("cc g.txt --updates u.txt -w 2 {flags}"))
}

#[test]
fn update_lines_are_split_like_edge_lists() {
    for updates in [
        "+ \"a b\" #c",
        "+\ta b\t#c\r\nCOMMIT\r\n",
        "\u{feff}# note\n+,a b,#c\ncommit,,\n",
        "+ \"a b\", #c\n",
        "+ a b\t#c\n",
    ] {
        assert_eq!(after("", updates, "--final").brief(), "#c|#c a b|#c", "{updates}");
    }
    let rows = after("x,y\n", "+ New York,x\n- y\n+ \"p\nq\"\n", "--final").brief();
    assert_eq!(rows, "New York|New York p\\nq|p\\nq x|New York");
}

#[test]
fn light_edges_keep_their_vertices_until_they_are_removed() {
    let printed =
        after("1 2 5\n2 3 1\n4 4\n", "+ 1 2 0\ncommit\n+ 3 2 9\ncommit\n- 1 2\n- 4 4\n", "--min-weight 2")
            .rows();
    let results: Vec<_> =
        replay(&printed).into_iter().map(|rows| Vec::from_iter(rows).join(" ").replace('\t', "|")).collect();
    assert_eq!(results, ["1|1 2|1 3|3 4|4", "1|1 2|2 3|3 4|4", "1|1 2|2 3|2 4|4", "2|2 3|2"]);
}

#[test]
fn a_bad_line_stops_the_run_before_its_batch() {
    for bad in ["? 3 4", "+", "+ 1 2 3 4", "+ 1 2 heavy", "+ \"open", "-1 2"] {
        let outcome = after("1 2\n", &format!("- 8 9\ncommit\n+ 2 3\n{bad}\ncommit\n"), "--min-weight 0");
        let rows = outcome.fails(2, &["warning: u.txt, line 1", "error: u.txt, line 4"]).stdout;
        assert_eq!(rows, "+\t1\t1\n+\t2\t1\ncommit\t0\ncommit\t1\n");
    }
}

#[test]
fn options_that_cannot_apply_are_refused() {
    for (flags, word) in [
        ("--consecutive", "--consecutive"),
        ("--algorithm sv", "differential"),
        ("-o out.parquet", "--final"),
    ] {
        after("1 2\n", "", flags).refuses(&[word]);
    }
    Sandbox::new().run("cc - --updates -").refuses(&["standard input"]);
    Sandbox::with_graph("1 2\n").run("cc g.txt --final").refuses(&["--updates"]);
}
