//! Sizes, chosen components, cycles, multigraphs and two sides, under updates.

use std::collections::{BTreeMap, BTreeSet};

use tidegraph::{Cluster, Graph, Question, Tuning, Update, Value, Vertex, cc};

use crate::churn::SMALL;
use crate::graphs::{self, Edge, as_text};
use crate::oracle;
use crate::questions::{only, single_bridges};
use crate::sandbox::Sandbox;

const KEPT: std::ops::RangeInclusive<f64> = 1.0..=6.0;

/// A graph as a list of lines, which updates change as the contract says.
struct Model {
    lines: Vec<Edge>,
    is_directed: bool,
    is_multigraph: bool,
    vertices: u64,
    random: fastrand::Rng,
}

impl Model {
    fn remove_all(&mut self, a: &Vertex, b: &Vertex) {
        self.lines.retain(|line| {
            (&line.0, &line.1) != (a, b) && (self.is_directed || (&line.1, &line.0) != (a, b))
        });
    }

    fn next_update(&mut self) -> Update {
        let known = self.random.choice(0..self.lines.len());
        let [mut a, mut b] = [(); 2].map(|()| graphs::name(self.random.u64(..self.vertices), 3));
        match (self.random.u8(..20), known) {
            (0, Some(_)) => {
                self.lines.retain(|line| line.0 != a && line.1 != a);
                // Its neighbors may go with it, which a list of lines shows by itself.
                return Update::RemoveVertex(a);
            }
            (1..9, Some(at)) => {
                let (a, b, weight) = self.lines.swap_remove(at);
                if !self.is_multigraph {
                    self.remove_all(&a, &b);
                }
                return Update::RemoveWeightedEdge(a, b, weight);
            }
            (9..13, Some(at)) => (b, a, _) = self.lines[at].clone(),
            (13, _) => b = a.clone(),
            _ => {}
        }
        if !self.is_multigraph {
            self.remove_all(&a, &b);
        }
        let weight = self.random.u8(..8).into();
        self.lines.push((a.clone(), b.clone(), weight));
        Update::AddEdge(a, b, weight)
    }

    fn components(&self, words: &str, labels: Vec<(Vertex, Vertex)>) -> Vec<String> {
        let mut sizes = BTreeMap::<&Vertex, u64>::new();
        for (_, label) in &labels {
            *sizes.entry(label).or_default() += 1;
        }
        let has_loop = |vertex: &Vertex| {
            self.lines.iter().any(|(a, b, weight)| a == vertex && b == vertex && KEPT.contains(weight))
        };
        sizes.retain(|label, size| !words.contains("--cyclic") || *size > 1 || has_loop(label));
        sizes.retain(|_, size| !words.contains("--min-size 3") || *size >= 3);
        let largest = sizes.iter().rev().max_by_key(|entry| entry.1).map(|entry| *entry.0);
        sizes.retain(|label, _| !words.contains("--largest") || Some(*label) == largest);
        if words.contains("--sizes") {
            return sizes.iter().map(|(label, size)| format!("{label} {size}")).collect();
        }
        labels
            .iter()
            .filter(|row| sizes.contains_key(&row.1))
            .map(|(vertex, label)| format!("{vertex} {label}"))
            .collect()
    }

    fn rows(&self, words: &str) -> Vec<String> {
        let edges = only(&self.lines, |weight| KEPT.contains(&weight));
        match words.split(' ').next().unwrap() {
            "cc" => self.components(words, oracle::components(&edges)),
            "scc" => self.components(words, oracle::strong_components(&edges)),
            "bridges" => single_bridges(&edges).iter().map(|(a, b)| format!("{a} {b}")).collect(),
            "msf" => {
                oracle::forest(&edges, 1.0).iter().map(|(a, b, weight)| format!("{a} {b} {weight}")).collect()
            }
            _ => oracle::matching(&edges).iter().map(|(a, b, weight)| format!("{a} {b} {weight}")).collect(),
        }
    }
}

fn spelled(rows: Vec<Vec<Value>>) -> Vec<String> {
    let cell = |value: &Value| match value {
        Value::Vertex(vertex) => vertex.to_string(),
        Value::Count(count) => count.to_string(),
        Value::Weight(weight) => weight.to_string(),
        _ => panic!("{value:?}"),
    };
    rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(" ")).collect()
}

fn follows_the_oracle(words: &str, is_multigraph: bool) {
    let batches = if words.contains("differential") { 25 } else { 150 };
    // A low threshold gives the components several homes, and spreads the large ones.
    let clusters = [
        (12, Cluster::threads(1), Tuning::default()),
        (40, Cluster::threads(3).serial_threshold(8), Tuning::default()),
        (300, Cluster::threads(2), Tuning::default()),
        (40, Cluster::threads(3), SMALL),
    ];
    for ((vertices, cluster, tuning), seed) in clusters.into_iter().zip(0..) {
        let mut lines = graphs::random(vertices, vertices as usize * 4 / 5, 3, seed);
        lines.extend(lines.clone().into_iter().step_by(4).map(|(a, b, weight)| (a, b, weight + 1.0)));
        let graph = Graph::from_weighted_edges(lines.clone())
            .on(cluster)
            .tuned(tuning)
            .min_weight(*KEPT.start())
            .max_weight(*KEPT.end());
        let graph = if is_multigraph { graph.multigraph() } else { graph };
        let mut live = graph.verified().live(&Question::parse(words.split(' ')).unwrap()).unwrap();
        let random = fastrand::Rng::with_seed(seed);
        let mut model =
            Model { lines, is_directed: words.starts_with("scc"), is_multigraph, vertices, random };
        let mut held = BTreeSet::from_iter(spelled(live.rows().unwrap()));
        for batch in 0..batches {
            let updates: Vec<_> =
                (0..[1, 1, 2, 9, 1, 150][batch % 6].min(vertices)).map(|_| model.next_update()).collect();
            let changes = live.apply(updates).unwrap();
            assert!(spelled(changes.removed).iter().all(|row| held.remove(row)), "{words}");
            assert!(spelled(changes.added).into_iter().all(|row| held.insert(row)), "{words}");
            assert_eq!(
                held,
                BTreeSet::from_iter(model.rows(words)),
                "{words}, {vertices} vertices, batch {batch}"
            );
        }
        let rows = model.rows(words);
        assert_eq!(spelled(live.rows().unwrap()), rows, "{words}");
        let looked_up =
            (0..vertices).flat_map(|vertex| spelled(live.rows_of(graphs::name(vertex, 3)).unwrap()));
        assert_eq!(BTreeSet::from_iter(looked_up), held, "{words}");
        live.close().unwrap();
    }
}

#[test]
fn chosen_components_follow_the_oracle() {
    for flags in [
        "--sizes",
        "--sizes --min-size 3",
        "--sizes --largest",
        "--largest",
        "--min-size 3",
        "--sizes --algorithm differential",
    ] {
        follows_the_oracle(&format!("cc {flags}"), false);
    }
    for flags in ["--cyclic", "--cyclic --sizes --largest", "--sizes --min-size 3"] {
        follows_the_oracle(&format!("scc {flags}"), false);
    }
}

#[test]
fn a_multigraph_follows_the_oracle() {
    for words in ["bridges", "bridges --algorithm differential", "cc --sizes", "scc --cyclic", "msf", "match"]
    {
        follows_the_oracle(words, true);
    }
}

#[test]
fn a_new_smallest_vertex_costs_nothing_when_only_sizes_are_shown() {
    let edges = graphs::unweighted((100..20_100).map(|at| (at, at + 1)));
    let flips: String = (0..20).map(|at| format!("+ {at} 9000\ncommit\n- {at}\ncommit\n")).collect();
    let sandbox = Sandbox::with_graph(as_text(&edges)).with("u.txt", flips);
    let printed = sandbox.run("cc g.txt --sizes --updates u.txt --stats s.json").brief();
    assert!(printed.ends_with("-|100|20001 +|19|20002 commit|39 -|19|20002 +|100|20001 commit|40"));
    // All forty in one batch would be solved afresh if each visited the component.
    let sandbox =
        sandbox.with("u.txt", (0..20).map(|at| format!("+ {at} 9000\n- {at}\n")).collect::<String>());
    sandbox.run("cc g.txt --sizes --updates u.txt --stats s.json").rows();
    assert_eq!(sandbox.json("s.json")["paths"]["solved_afresh"], 0);
}

#[test]
fn a_removal_takes_the_line_that_it_names_or_that_counts_least() {
    let sandbox = Sandbox::with_graph("1 2 5\n2 1 3\n1 2 4\n")
        .with("u.txt", "- 1 2\ncommit\n- 1 2 3\ncommit\n- 1 2 9\n");
    let outcome = sandbox.run("msf g.txt --multigraph --updates u.txt").says(&["line 5"]);
    assert_eq!(outcome.brief(), "+|1|2|3 commit|0 commit|1 -|1|2|3 +|1|2|4 commit|2 commit|3");
}

#[test]
fn an_undirected_multigraph_keeps_its_count_when_it_moves() {
    let graph = Graph::from_edges((0..20).map(|at| (2 * at, 2 * at + 1))).undirected().multigraph();
    let mut live = graph
        .on(Cluster::threads(3).serial_threshold(8))
        .live(&Question::parse(["scc", "--sizes"]).unwrap())
        .unwrap();
    live.apply((0..19).map(|at| Update::add(2 * at + 1, 2 * at + 2))).unwrap();
    live.apply((0..39).map(|at| Update::remove(at, at + 1))).unwrap();
    assert!(live.rows().unwrap().is_empty());
}

#[test]
fn a_window_shows_sizes_and_parallel_lines() {
    let sandbox = Sandbox::with_graph("1 2 0\n2 1 1\n2 3 2\n3 4 3\n");
    let window = "g.txt --window 2 --step 1 --time-column 3";
    let rows = sandbox.run(&format!("bridges {window} --multigraph")).brief();
    assert_eq!(rows, "commit|0 +|1|2 +|2|3 commit|1 -|1|2 +|3|4 commit|2");
    let rows = sandbox.run(&format!("cc {window} --sizes")).brief();
    assert_eq!(rows, "+|1|2 commit|0 -|1|2 +|1|3 commit|1 -|1|3 +|2|3 commit|2");
}

#[test]
fn update_lines_have_sides_and_joined_ends() {
    let sandbox = Sandbox::with_graph("0 0\n").with("j.csv", "s,a,t,b\ncrm,1,shop,1\n");
    let after = |line: &str, updates: &str| sandbox.pipe(&format!("{line} --updates - --final"), updates);
    assert_eq!(after("cc g.txt --bipartite", "+ 1 0\n- r0\n+ c5\n").brief(), "c0|c0 c5|c5 r1|c0");
    after("cc g.txt --bipartite", "+ 5\n").refuses(&["line 1", "neither side"]);
    let rows = after(
        "msf j.csv --columns s+a,t+b",
        "+ crm 2 shop 1 7\n+ crm/3 shop/1\n+,crm,4,shop,1\n- crm 4\n- crm/1\n",
    )
    .brief();
    assert_eq!(rows, "crm/2|shop/1|7 crm/3|shop/1|1");
    let mut live =
        Graph::from_edges([(0, 0)]).bipartite().live_connected_components(cc::Algorithm::Auto).unwrap();
    assert!(live.apply([Update::AddVertex(1.into())]).is_err());
    assert_eq!(live.apply([Update::add(1, 0)]).unwrap().added, [("r1".into(), "c0".into())]);
}

#[test]
fn changes_are_written_with_their_batch_and_sign() {
    let sandbox = Sandbox::with_graph("1 2\n").with("u.txt", "commit\n- 1 2\n+ =x\n");
    for name in ["c.csv", "c.jsonl"] {
        sandbox.run(&format!("cc g.txt --sizes --updates u.txt -n 2 --spawn -o {name}")).rows();
    }
    assert_eq!(sandbox.read("c.csv"), "batch,sign,label,size\n0,+,1,2\n2,-,1,2\n2,+,'=x,1\n");
    assert_eq!(
        sandbox.read("c.jsonl").lines().last(),
        Some(r#"{"batch":2,"sign":"+","label":"=x","size":1}"#)
    );
}

#[test]
fn a_state_keeps_all_that_changes_its_rows() {
    let sandbox = Sandbox::new().with("g.csv", "s,a,b,weight\nx,1,1,1\nx,1,1,2\nx,1,1,2\nx,2,2,9\n");
    let flags = "--columns s+a,s+b --bipartite --multigraph --max-weight 5";
    sandbox.pipe(&format!("bridges g.csv {flags} --state b --updates -"), "- x 1 x 1 2\n").rows();
    let resumed = sandbox.pipe("bridges --state b --updates - -w 3", "- x 1 x 1 1\n+ x 3 x 3 6\n");
    assert_eq!(resumed.brief(), "commit|1 +|cx/1|rx/1 commit|2");
    sandbox.run("cc g.csv --columns a,b --sizes --largest --state s").rows();
    assert_eq!(sandbox.run("cc --state s").brief(), "+|1|1 commit|0");
    sandbox.run("cc --state s --sizes").refuses(&["--sizes --largest"]);
    sandbox.run("cc --state s --multigraph").refuses(&["without --multigraph"]);
    sandbox.run("bridges --state b --max-weight 6").refuses(&["--max-weight 5"]);
    assert!(Graph::from_state(sandbox.path("s")).live_connected_components(cc::Algorithm::Auto).is_err());
}
