//! The path of a batch: parsing side by side, netting, waking only the workers that are needed, and sharded changes.

use std::collections::BTreeSet;

use tidegraph::{Cluster, Graph, Tuning, Update, cc, msf};

use crate::churn::{Churn, SMALL, as_lines, replay};
use crate::graphs::{self, as_text};
use crate::oracle;
use crate::sandbox::Sandbox;

#[test]
fn lines_of_every_spelling_mean_the_same_in_pieces() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut lines, mut batches) = (String::new(), Vec::new());
    for (line_end, oddness) in [("\n", 400), ("\r\n", 400), ("\n", 12), ("\r", 12), ("\r\n", 12)] {
        let mut batch = Vec::new();
        for _ in 0..1500 {
            let [a, b] = [(); 2].map(|()| random.u64(..300) << [0, 55][random.usize(..2)]);
            let weight = f64::from(random.u16(..999));
            let add = |weight: f64| Update::AddEdge(a.into(), b.into(), weight);
            let (line, update) = match random.u16(..oddness) {
                0 => (format!("# commit{line_end}{line_end}+ {a} {b}"), add(1.0)),
                1 => (
                    format!("+ \"x\ncommit\ny\" {b} 2"),
                    Update::AddEdge("x\ncommit\ny".into(), b.into(), 2.0),
                ),
                2 => (format!("+,{a},{b},{weight}.5"), add(weight + 0.5)),
                3 => (format!("  +\t{a}\t{b}\t{weight}e1"), add(weight * 10.0)),
                4 => (format!("+ 0{a} {b} 007"), Update::AddEdge(format!("0{a}").into(), b.into(), 7.0)),
                5 => (format!("- {a}"), Update::RemoveVertex(a.into())),
                6 => (format!("+ {a} {b} -{weight} "), add(-weight)),
                draw if draw % 3 == 0 => (format!("- {a} {b} {weight}"), Update::remove(a, b)),
                _ => (format!("+ {a} {b} {weight}"), add(weight)),
            };
            lines += &(line + line_end);
            batch.push(update);
        }
        lines += &format!("commit{line_end}");
        batches.push(batch);
    }
    let sandbox = Sandbox::new().with("u.txt", lines);
    let graph = Graph::from_edges([("one", "two")]);
    for (threads, tuning) in [(1, Tuning::default()), (5, Tuning::default()), (3, SMALL)] {
        let start = |graph: Graph| graph.live_minimum_spanning_forest(msf::Algorithm::Auto).unwrap();
        let mut read = start(
            graph.clone().on(Cluster::threads(threads)).tuned(tuning).updates_from(sandbox.path("u.txt")),
        );
        let mut given = start(graph.clone().on(Cluster::threads(1)));
        for batch in &batches {
            let changes = given.apply(batch.clone()).unwrap();
            assert!(!changes.absent.is_empty());
            assert!(read.advance().unwrap() == Some(changes), "{threads} threads");
        }
        assert_eq!(read.advance().unwrap(), None);
    }
}

#[test]
fn the_first_bad_line_of_a_large_batch_is_named_and_none_of_it_is_applied() {
    let line = |at: usize| match at {
        1000 => "commit\n".to_owned(),
        700 => "- 5 900000\n".to_owned(),
        3500 => "+ 1 2 3 4 5\n".to_owned(),
        4500 => "+ 7,\n".to_owned(),
        4800 => "nonsense\n".to_owned(),
        _ => format!("+ {at} {}\n", at + 1),
    };
    let sandbox = Sandbox::with_graph("1 2\n").with("u.txt", (1..5000).map(line).collect::<String>());
    for (workers, state) in [("-w 1", "a"), ("-w 4", "b"), ("-n 2 -w 2 --spawn", "c")] {
        let run = sandbox.run(&format!("cc g.txt --sizes --updates u.txt --state {state} {workers}"));
        let printed = run.fails(2, &["warning: u.txt, line 700", "error: u.txt, line 3500"]).stdout;
        assert_eq!(printed, "+\t1\t2\ncommit\t0\n-\t1\t2\n+\t1\t700\n+\t701\t300\ncommit\t1\n");
        assert_eq!(sandbox.run(&format!("cc --state {state} -w 3")).brief(), "+|1|700 +|701|300 commit|1");
    }
}

#[test]
fn a_guess_in_another_workers_piece_is_told_once() {
    let lines = (0..4000).map(|at| format!("+ {at} {}{}\n", at + 1, if at > 2500 { ".0" } else { "" }));
    let sandbox = Sandbox::with_graph("1 2\n").with("u.txt", lines.collect::<String>());
    let run = sandbox.run("cc g.txt --sizes --updates u.txt --final -w 4");
    assert_eq!(run.stderr.matches("u.txt: ids such as \"2502.0\"").count(), 1, "{}", run.stderr);
    assert_eq!(run.brief(), "0|4001");
}

#[test]
fn a_state_of_large_batches_resumes_on_other_workers() {
    let grown = graphs::shuffled(&graphs::roads(45, 1));
    let lines = |sign: &str, edges: &[graphs::Edge]| -> String {
        edges.iter().map(|(a, b, weight)| format!("{sign} {a} {b} {weight}\n")).collect::<String>()
            + "commit\n"
    };
    let sandbox = Sandbox::with_graph(as_text(&grown[..1200]))
        .with("u.txt", lines("+", &grown[1200..]) + &lines("-", &grown[..300]))
        .with("last.txt", as_text(&grown[300..]));
    for (command, state) in [("cc", "c"), ("match", "m"), ("color", "k"), ("scc", "s")] {
        let expected = sandbox.pipe(&format!("{command} last.txt --updates - --final -w 1"), "").rows();
        sandbox.run(&format!("{command} g.txt --updates u.txt --state {state} -w 5")).rows();
        // The second of these writes a snapshot, which the third reads.
        for workers in ["-w 1", "-n 2 -w 2 --spawn --log-limit 1", "-w 3"] {
            let resumed = sandbox.run(&format!("{command} --state {state} --final {workers}")).rows();
            assert!(resumed == expected, "{command} {workers}");
        }
    }
}

#[test]
fn an_update_wakes_only_the_workers_that_it_concerns() {
    let toggles: String =
        (0..100).map(|at| format!("- {0} {1}\ncommit\n+ {0} {1}\ncommit\n", 60 * at, 60 * at + 1)).collect();
    let triangles = (0..6000).map(|at| (at, at / 3 * 3 + (at + 1) % 3));
    let sandbox = Sandbox::with_graph(as_text(&graphs::unweighted(triangles))).with("u.txt", toggles);
    for command in ["cc", "color", "bridges"] {
        sandbox.run(&format!("{command} g.txt --updates u.txt -w 16 --stats s.json")).rows();
        let stats = sandbox.json("s.json");
        // At most two owners of names, one home and one worker that formats the rows.
        let woken = stats["paths"]["woken_workers"].as_u64().unwrap();
        assert!((200..=800).contains(&woken), "{command}: {woken}");
        let counts = stats["batch_counts"].as_array().unwrap();
        assert_eq!([counts.len(), stats["batch_span"].as_array().unwrap().len()], [201; 2]);
        for batch in &counts[1..] {
            assert!((2..=8).contains(&batch["supersteps"].as_u64().unwrap()), "{command}: {batch}");
            assert!((1..=16).contains(&batch["messages"].as_u64().unwrap()), "{command}: {batch}");
        }
    }
}

#[test]
fn what_a_batch_takes_back_reaches_no_repair() {
    let lines: String = (1..40)
        .map(|at| format!("- {0} {1}\n+ 0 {0}\n+ {0} {1} 1\n- 0 {0}\n", 100 * at, 100 * at + 1))
        .collect();
    let sandbox =
        Sandbox::with_graph(as_text(&graphs::shuffled(&graphs::path(4000))) + &as_text(&graphs::path(4000)));
    let sandbox = sandbox.with("u.txt", lines);
    for command in ["cc", "bfs --source 0", "match", "color", "mis"] {
        let printed = sandbox.run(&format!("{command} g.txt --updates u.txt -w 5 --stats s.json")).rows();
        assert!(printed.ends_with("commit\t0\ncommit\t1\n"), "{command}");
        assert_eq!(sandbox.json("s.json")["paths"]["repair_messages"], 0, "{command}");
    }
}

#[test]
fn a_graph_that_grows_from_one_vertex_comes_to_span_the_workers() {
    let lines: String =
        (1..6000).map(|at| format!("+ {at} {}\n{}", at + 1, ["commit\n", ""][(at % 50).min(1)])).collect();
    let sandbox = Sandbox::with_graph("1 2\n").with("u.txt", lines + "commit\n+ 0 1\n");
    let rows = sandbox.run("cc g.txt --updates u.txt --final -w 4 --stats s.json").rows();
    assert!(rows == (0..=6000).map(|at| format!("{at}\t0\n")).collect::<String>());
    assert!(sandbox.json("s.json")["paths"]["repair_messages"].as_u64() >= Some(3));
}

#[test]
fn components_that_span_sixteen_workers_equal_the_oracle() {
    let churn = Churn { vertices: 120, edges: 150, batches: 45, directed: false, seed: 4 };
    let start = |graph: &Graph| graph.live_connected_components(cc::Algorithm::Auto);
    churn.through_library(16, start, |edges, rows| assert_eq!(rows, oracle::components(edges)));
}

#[test]
fn each_shard_of_the_changes_is_a_stream_of_its_own() {
    let steps = Churn { vertices: 60, edges: 50, batches: 30, directed: false, seed: 3 }.steps();
    let sandbox = Sandbox::with_graph(as_text(&steps[0].graph))
        .with("u.txt", as_lines(&steps[1..]))
        .with("bad.txt", as_lines(&steps[1..]) + "+ 1 2\nnonsense\n");
    for (command, state) in [("cc", "c"), ("msf", "m")] {
        let whole = replay(&sandbox.run(&format!("{command} g.txt --updates u.txt")).rows());
        let sharded = format!("{command} g.txt -n 3 -w 2 --spawn --shard-output");
        sandbox.run(&format!("{sharded} --updates u.txt -o good.tsv")).rows();
        sandbox
            .run(&format!("{sharded} --updates bad.txt -o bad.tsv --state {state}"))
            .fails(2, &["nonsense"]);
        for name in ["good", "bad"] {
            let parts = [0, 1, 2].map(|part| replay(&sandbox.read(&format!("{name}.part-0000{part}.tsv"))));
            assert!(
                parts.iter().all(|part| part.len() == whole.len() && !part[0].is_empty()),
                "{command} {name}"
            );
            for (batch, rows) in whole.iter().enumerate() {
                let held: Vec<&String> = parts.iter().flat_map(|part| &part[batch]).collect();
                assert_eq!((held.len(), BTreeSet::from_iter(held)), (rows.len(), rows.iter().collect()));
            }
        }
    }
}
