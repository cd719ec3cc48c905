//! `compare`, `generate`, `completions`, `--report`, `--audit` and `--verify`.

use std::collections::{BTreeMap, BTreeSet};

use tidegraph::pregel::{Combiner, Context, Program, VertexId, keep_least};
use tidegraph::{Vertex, cc};

use crate::churn::replay;
use crate::graphs::{self, Edge, as_text};
use crate::oracle;
use crate::sandbox::Sandbox;

#[test]
fn compare_runs_every_variant_of_every_command() {
    let sandbox = Sandbox::with_graph(as_text(&graphs::random(25, 40, 0, 1)));
    for command in ["cc", "scc", "bcc", "tree", "msf", "match", "color", "mis"] {
        let lines: Vec<serde_json::Value> =
            serde_json::from_str(&sandbox.run(&format!("compare {command} g.txt --json")).rows()).unwrap();
        let result = if ["tree", "color", "mis"].contains(&command) { "valid" } else { "agrees" };
        assert!(
            lines.len() > 1
                && lines.iter().all(|line| line["result"] == result && line["seconds"].as_f64() > Some(0.0)),
            "{lines:?}"
        );
    }
}

#[test]
fn compare_takes_lists_limits_and_flags_and_sees_a_difference() {
    let sandbox = Sandbox::with_graph("p,l,r\n1,1,2\n2,2,3\n3,3,1\n");
    let table = sandbox
        .run("compare bfs g.txt --columns l,r --undirected -w 1,2x2 --repeat 2 --csv -- --source 2")
        .rows();
    let starts: Vec<_> =
        table.lines().map(|line| line.split(',').take(2).collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(starts, ["algorithm workers", "auto 1", "auto 2x2", "differential 1", "differential 2x2"]);
    assert!(
        sandbox.run("compare cc g.txt --algorithms sv --time-limit 0.000001").rows().contains("time limit")
    );
    sandbox.run("compare cc g.txt --algorithms luby").refuses(&["luby"]);
    sandbox.run("compare cc -").refuses(&["pipe"]);

    let mut command = sandbox.command("compare msf g.txt --columns l,r,p --report r.html --algorithms");
    let outcome = crate::sandbox::Outcome::of(command.arg("auto,boruvka --maximum").spawn().unwrap());
    assert!(outcome.fails(1, &["boruvka --maximum", "differ"]).stdout.contains("differs"));
    assert!(sandbox.read("r.html").contains("Peak memory"));
}

fn generated(words: &str) -> Vec<Edge> {
    let edge = |line: &str| {
        let cells: Vec<_> = line.split(' ').collect();
        (cells[0].into(), cells[1].into(), cells.get(2).map_or(1.0, |weight| weight.parse().unwrap()))
    };
    Sandbox::new().run(&format!("generate {words}")).rows().lines().map(edge).collect()
}

/// The sizes of the groups that share a label, largest first.
fn sizes(labels: Vec<(Vertex, Vertex)>) -> Vec<usize> {
    let mut sizes = BTreeMap::new();
    for (_, label) in labels {
        *sizes.entry(label).or_insert(0) += 1;
    }
    let mut sizes: Vec<usize> = sizes.into_values().collect();
    sizes.sort_by(|a, b| b.cmp(a));
    sizes
}

#[test]
fn generated_graphs_have_their_shapes() {
    assert_eq!(generated("path --vertices 9"), graphs::path(9));
    assert_eq!(oracle::directed(&generated("grid --vertices 40")), oracle::undirected(&graphs::grid(6)));
    let one_way = generated("grid --vertices 36 --one-way 1");
    assert_eq!((one_way.len(), oracle::undirected(&one_way)), (60, oracle::undirected(&graphs::grid(6))));
    assert_eq!(
        sizes(oracle::strong_components(&generated("planted --vertices 500 --sccs 3 --scc-size 40")))[..4],
        [40, 40, 40, 1]
    );
    let triangles = generated("triangles --vertices 61");
    assert_eq!(sizes(oracle::strong_components(&triangles)), vec![3; 20]);
    assert_eq!(oracle::bridges(&triangles).len(), 19);
    assert!(sizes(oracle::components(&generated("clusters --vertices 2K"))).len() > 400);

    let largest_degree =
        |edges: &[Edge]| oracle::undirected(edges).values().map(BTreeSet::len).max().unwrap();
    let [skewed, even] =
        ["rmat", "uniform"].map(|kind| generated(&format!("{kind} --vertices 1000 --degree 4 --weights 3")));
    assert!(largest_degree(&skewed) > 5 * largest_degree(&even));
    assert!(skewed.len() == 4000 && skewed.iter().all(|(a, b, _)| a.max(b) < &1000.into()));
    assert_eq!(BTreeSet::from_iter(even.iter().map(|edge| edge.2 as u64)), [1, 2, 3].into());
    assert_eq!(even, generated("uniform --vertices 1000 --edges 4K --weights 3"));
    assert_ne!(even, generated("uniform --vertices 1000 --edges 4K --weights 3 --seed 1"));
    Sandbox::new().run("generate planted --vertices 10 --scc-size 20").refuses(&["--vertices"]);
}

#[test]
fn generated_updates_remove_edges_and_return_them() {
    let sandbox = Sandbox::new();
    sandbox
        .run("generate path --vertices 500 --weights 9 -o g.csv --updates u --batches 80 --batch-size 3")
        .rows();
    let results = replay(&sandbox.run("msf g.csv --updates u --verify").rows());
    assert_eq!((results.len(), results[1].len(), &results[80]), (81, 496, &results[0]));
}

#[test]
fn every_kind_of_row_passes_verification() {
    let lines = "cc|cc --sizes --consecutive|cc --largest|cc --memory 80M|scc --min-size 2 --consecutive|scc --sizes|scc --condensation|\
        scc --topological|scc --algorithm 1p|bcc|bcc --edges|bcc --sizes|bridges|cut-vertices|tree|tree --algorithm bfs|\
        bfs --source 3 --source 6|msf|msf --maximum|match -n 2 --spawn|color|mis";
    for edges in [graphs::roads(9, 1), graphs::random(60, 75, 0, 2)] {
        let sandbox = Sandbox::with_graph(as_text(&edges) + "3 6\nx 3 2\n");
        for line in lines.split('|') {
            sandbox.run(&format!("{line} g.txt -w 3 --verify")).says(&["verified"]).rows();
        }
    }
}

#[test]
fn a_report_is_one_page_in_which_names_stay_text() {
    let name = "<script>&.txt";
    let sandbox = Sandbox::new().with(name, as_text(&graphs::grid(5))).with("u", "- 0 1\ncommit\n");
    for (flags, headings) in [
        (
            "--algorithm hash-min",
            &[
                "Messages by superstep",
                "Active vertices by superstep",
                "Time by phase",
                "Balance",
                "Component sizes",
            ][..],
        ),
        ("--updates u", &["Update latency"]),
    ] {
        sandbox.run(&format!("cc {name} {flags} -w 2 --report r.html")).rows();
        let page = sandbox.read("r.html");
        assert!(headings.iter().all(|heading| page.contains(heading)) && page.contains("<svg"), "{page}");
        assert!(page.contains("&lt;script&gt;&amp;.txt"));
        assert!(!page.contains("<script") && !page.contains("src="));
    }
    Sandbox::with_graph("").run("scc g.txt --report r.html").rows();
    let timelys = Sandbox::with_graph("1 2\n").run("cc --report g.txt -n 2 --spawn");
    assert_eq!(timelys.says(&["connected"]).brief(), "1|1 2|1");
}

/// Every vertex sends one message to vertex 0.
#[derive(Clone)]
struct Mob;

impl Program for Mob {
    type State = ();
    type Message = u32;
    type Aggregate = ();
    const COMBINER: Option<Combiner<u32>> = Some(keep_least);

    fn compute(&mut self, vertex: &mut Context<Self>, (): &mut (), _: &[u32]) {
        if vertex.superstep() == 0 {
            vertex.send(VertexId(0), 1);
        }
        vertex.vote_to_halt();
    }
}

#[test]
fn an_audit_tells_a_balanced_program_from_one_that_is_not() {
    for threads in [1, 3] {
        let graph = graphs::graph(&graphs::path(64), threads);
        let plain = graph.run_program(Mob, |_| ()).unwrap().stats;
        let audited = graph.clone().audited().run_program(Mob, |_| ()).unwrap().stats;
        assert_eq!(plain.audit, None);
        assert_eq!(plain.supersteps, audited.supersteps);
        assert_eq!(plain.messages, audited.messages);
        let audit = audited.audit.unwrap();
        let worst = audit.worst_vertex.unwrap();
        assert_eq!(
            (audit.peak_messages, audit.supersteps_per_log_vertices, worst.messages, worst.degree),
            (64, 0.5, 64, 1)
        );

        let audit =
            graph.audited().connected_components(cc::Algorithm::HashMin).unwrap().stats.audit.unwrap();
        assert!(audit.worst_vertex.is_some_and(|worst| worst.messages <= worst.degree));
        assert!(audit.supersteps_per_log_vertices > 10.0);
    }
    let sandbox = Sandbox::with_graph("1 2\n");
    sandbox.run("cc g.txt --algorithm sv --audit --stats s.json").says(&["worst vertex", "log₂"]).rows();
    assert!(sandbox.json("s.json")["audit"]["peak_messages"].is_u64());
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::new().run(&format!("completions {shell}")).rows();
        assert!(script.contains("cut-vertices") && script.contains("min-weight"), "{shell}");
    }
}
