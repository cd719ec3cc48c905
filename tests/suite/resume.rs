//! Resuming a state: as it lay in memory where the same build has as many workers, and else placed and solved anew.

use tidegraph::{Cluster, Graph, Question, View, cc, scc};

use crate::churn::{Churn, SMALL, as_lines, replay};
use crate::graphs::{self, as_text};
use crate::sandbox::Sandbox;

fn was_solved(sandbox: &Sandbox) -> bool {
    sandbox.json("s.json")["phases"].as_array().unwrap().iter().any(|phase| phase["name"] == "first answer")
}

#[test]
fn the_same_workers_go_on_without_solving() {
    let steps = Churn { vertices: 300, edges: 450, batches: 90, directed: true, seed: 3 }.steps();
    // Enough more that the graph has several homes.
    let far = graphs::roads(40, 1)
        .into_iter()
        .map(|(a, b, weight)| (format!("r{a}").into(), format!("r{b}").into(), weight));
    let graph = Vec::from_iter(steps[0].graph.iter().cloned().chain(far));
    let sandbox = Sandbox::with_graph(as_text(&graph)).with("all", as_lines(&steps[1..]));
    let commands = [
        "cc",
        "cc --sizes",
        "cc --largest",
        "cc --stable-ids",
        "scc",
        "scc --stable-ids --min-size 2",
        "bcc",
        "bridges --multigraph",
        "cut-vertices",
        "msf",
        "match",
        "color",
        "mis --keep-vertices",
        "bfs --source 0",
    ];
    for (at, command) in commands.into_iter().enumerate() {
        let workers = ["-w 1", "-w 3", "-n 2 --spawn"][at % 3];
        let whole = sandbox.run(&format!("{command} g.txt --updates all")).rows();
        let results = replay(&whole);
        sandbox.run(&format!("{command} g.txt --state s{at} {workers}")).rows();
        // The second run leaves batches in the log, and the others a snapshot after their last.
        for (run, limit) in ["1", "1M", "1"].into_iter().enumerate() {
            let line =
                format!("{command} --state s{at} --updates - --log-limit {limit} --stats s.json {workers}");
            let printed = sandbox.pipe(&line, as_lines(&steps[30 * run + 1..][..30])).rows();
            assert!(replay(&printed) == results[30 * run..][..31], "{line}");
            assert!(!was_solved(&sandbox), "{line}");
        }
        let other = sandbox.run(&format!("{command} --state s{at} --stats s.json -w 4")).rows();
        assert!(replay(&other) == results[90..] && was_solved(&sandbox), "{command}");
    }
}

#[test]
fn a_snapshot_after_any_batch_resumes_with_every_index_in_place() {
    let view = || View::default().stable_ids();
    let questions = [
        Question::connected_components(cc::Algorithm::Auto, view()),
        Question::strongly_connected_components(scc::Algorithm::Auto, view()),
    ];
    for (seed, question) in questions.iter().enumerate() {
        let steps = Churn { vertices: 20, edges: 40, batches: 60, directed: seed == 1, seed: 2 }.steps();
        let (sandbox, first) = (Sandbox::new(), Graph::from_weighted_edges(steps[0].graph.clone()));
        let start =
            |graph: Graph| graph.log_limit(1).tuned(SMALL).on(Cluster::threads(3)).live(question).unwrap();
        let mut unbroken = first.live(question).unwrap();
        start(first.state(sandbox.path("s"))).close().unwrap();
        for steps in steps[1..].chunks(2) {
            let mut live = start(Graph::from_state(sandbox.path("s")));
            for step in steps {
                assert_eq!(
                    live.apply(step.batch.clone()).unwrap(),
                    unbroken.apply(step.batch.clone()).unwrap()
                );
            }
            live.close().unwrap();
        }
    }
}

#[test]
fn a_state_of_an_earlier_version_takes_tokens_from_its_next_batch_on() {
    let sandbox = Sandbox::new()
        .with("s/graph.snapshot", include_bytes!("../fixtures/version-2/state/graph.snapshot"))
        .with("s/updates.log", include_bytes!("../fixtures/version-2/state/updates.log"));
    sandbox.run("msf --state s --since 0").refuses(&["batch 1", "not kept"]);
    let printed = sandbox.pipe("msf --state s --since 1 --updates -", "- x 1 x 1 2\ncommit t\n").brief();
    assert_eq!(printed, "-|cx/1|rx/1|2 +|cx/1|rx/1|3 commit|2|t");
    assert_eq!(sandbox.run("msf --state s --since 1").brief(), printed);
    assert_eq!(sandbox.run("msf --state s").brief(), "+|cx/1|rx/1|3 commit|2|t");
}
