//! Lasting ids and their events, held against a naive model of the three rules.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use tidegraph::{Cluster, Graph, IdEvent, Question, Update, Value, Values, Vertex, View, cc, scc};

use crate::churn::{Churn, SMALL, as_lines, replay};
use crate::graphs::{self, Edge, as_text};
use crate::oracle;
use crate::sandbox::Sandbox;

type Components = fn(&[Edge]) -> Vec<(Vertex, Vertex)>;

const COMMANDS: [(&str, Components); 2] = [("cc", oracle::components), ("scc", oracle::strong_components)];

/// Compares whole results, and knows nothing of what a batch touched.
#[derive(Default)]
pub struct Ids {
    of: BTreeMap<Vertex, u64>,
    last: u64,
}

fn event(kind: &str, from: Option<u64>, to: Option<u64>, members: u64) -> String {
    let [from, to] = [from, to].map(|id| id.map_or(String::new(), |id| id.to_string()));
    format!("{kind},{from},{to},{members}")
}

impl Ids {
    /// Takes each vertex with the smallest of its component, in order, and returns the events.
    pub fn step(&mut self, labels: &[(Vertex, Vertex)]) -> Vec<String> {
        let mut flows: BTreeMap<u64, BTreeMap<&Vertex, Vec<&Vertex>>> = BTreeMap::new();
        let mut sizes: BTreeMap<&Vertex, u64> = BTreeMap::new();
        for (vertex, label) in labels {
            *sizes.entry(label).or_default() += 1;
            if let Some(&id) = self.of.get(vertex) {
                flows.entry(id).or_default().entry(label).or_default().push(vertex);
            }
        }
        let mut offers: BTreeMap<&Vertex, BTreeSet<(Reverse<usize>, u64)>> = BTreeMap::new();
        for (&id, parts) in &flows {
            let (label, members) =
                parts.iter().min_by_key(|part| (Reverse(part.1.len()), part.1[0])).unwrap();
            offers.entry(label).or_default().insert((Reverse(members.len()), id));
        }
        let mut ids = BTreeMap::new();
        for &label in sizes.keys() {
            self.last += u64::from(!offers.contains_key(label));
            ids.insert(label, offers.get(label).map_or(self.last, |offers| offers.first().unwrap().1));
        }

        let living: BTreeSet<u64> = ids.values().copied().collect();
        let mut events = BTreeMap::new();
        for (&from, parts) in &flows {
            for (label, members) in parts.iter().filter(|part| ids[part.0] != from) {
                let kind = if living.contains(&from) { "split" } else { "merged" };
                events.insert((Some(from), Some(ids[label])), (kind, members.len() as u64));
            }
        }
        let inherited: BTreeSet<&Vertex> = flows.values().flat_map(|parts| parts.keys().copied()).collect();
        for (label, &size) in sizes.iter().filter(|component| !inherited.contains(component.0)) {
            events.insert((None, Some(ids[label])), ("created", size));
        }
        for &id in self.of.values().filter(|id| !flows.contains_key(id)) {
            events.entry((Some(id), None)).or_insert(("removed", 0)).1 += 1;
        }
        self.of = labels.iter().map(|(vertex, label)| (vertex.clone(), ids[label])).collect();
        events.into_iter().map(|((from, to), (kind, members))| event(kind, from, to, members)).collect()
    }

    pub fn rows(&self) -> BTreeSet<String> {
        self.of.iter().map(|(vertex, id)| format!("{vertex}\t{id}")).collect()
    }
}

/// The rows after each batch, and the file of events.
pub fn expected<'a>(
    graphs: impl IntoIterator<Item = &'a Vec<Edge>>,
    components: Components,
) -> (Vec<BTreeSet<String>>, String) {
    let (mut ids, mut results, mut file) =
        (Ids::default(), Vec::new(), "batch,event,from,to,members\n".to_owned());
    for (batch, graph) in graphs.into_iter().enumerate() {
        let events = ids.step(&components(graph));
        file.extend(events.iter().filter(|_| batch > 0).map(|event| format!("{batch},{event}\n")));
        results.push(ids.rows());
    }
    (results, file)
}

fn as_texts(events: &[IdEvent]) -> Vec<String> {
    events.iter().map(|found| event(found.kind.name(), found.from, found.to, found.members)).collect()
}

fn as_row(cells: &Vec<Value>) -> String {
    let [Value::Vertex(vertex), Value::Count(id)] = &cells[..] else { panic!("{cells:?}") };
    format!("{vertex}\t{id}")
}

#[test]
fn seeded_streams_follow_the_rules_on_every_path() {
    for seed in 0..12 {
        let (view, is_strong) = (View::default().stable_ids(), seed % 2 == 1);
        let is_differential = seed >= 10;
        let question = match (is_strong, is_differential) {
            (false, false) => Question::connected_components(cc::Algorithm::Auto, view),
            (false, true) => Question::connected_components(cc::Algorithm::Differential, view),
            (true, false) => Question::strongly_connected_components(scc::Algorithm::Auto, view),
            (true, true) => Question::strongly_connected_components(scc::Algorithm::Differential, view),
        };
        let (edges, batches) = (if is_strong { 48 } else { 20 }, if is_differential { 30 } else { 120 });
        let churn = Churn { vertices: 30, edges, batches, directed: is_strong, seed: seed / 2 };
        let steps = churn.steps();
        let threads = [1, 2, 5][seed as usize % 3];
        let graph = Graph::from_weighted_edges(steps[0].graph.clone()).on(Cluster::threads(threads));
        for graph in [graph.clone(), graph.clone().tuned(SMALL), graph.tuned(churn.impatient())] {
            let (mut live, mut ids) = (graph.live(&question).unwrap(), Ids::default());
            let components = COMMANDS[usize::from(is_strong)].1;
            ids.step(&components(&steps[0].graph));
            for (number, step) in steps.iter().enumerate().skip(1) {
                let (before, labels) = (ids.rows(), components(&step.graph));
                let (events, changes) = (ids.step(&labels), live.apply(step.batch.clone()).unwrap());
                let [removed, added] = [&changes.removed, &changes.added]
                    .map(|rows| BTreeSet::from_iter(rows.iter().map(as_row)));
                let found = (removed, added, as_texts(&changes.events));
                assert_eq!(
                    found,
                    (&before - &ids.rows(), &ids.rows() - &before, events),
                    "seed {seed}, batch {number}"
                );

                let Some((vertex, label)) = labels.get(number % labels.len().max(1)) else { continue };
                let members = labels.iter().filter(|row| row.1 == *label).map(|row| row.0.clone());
                assert_eq!(live.members(vertex.clone()).unwrap(), Vec::from_iter(members), "seed {seed}");
                assert_eq!(live.members("nobody").unwrap(), []);
            }
            assert_eq!(BTreeSet::from_iter(live.rows().unwrap().iter().map(as_row)), ids.rows());
        }
    }
}

#[test]
fn ids_outlast_restarts_on_other_workers() {
    for (seed, (command, components)) in COMMANDS.into_iter().enumerate() {
        let edges = [25, 60][seed];
        let steps = Churn { vertices: 40, edges, batches: 120, directed: seed == 1, seed: 3 }.steps();
        let (results, events) = expected(steps.iter().map(|step| &step.graph), components);
        let sandbox = Sandbox::with_graph(as_text(&steps[0].graph));
        let mut found_events = Vec::new();
        let runs = [
            "g.txt --stable-ids -w 2 --log-limit 1",
            "--stable-ids -w 2",
            "-w 2",
            "-n 2 --spawn --log-limit 900",
            "-w 3 --serial-threshold 8",
            "--algorithm differential --log-limit 2000",
            "-w 1",
            "-w 1",
        ];
        for (run, flags) in runs.into_iter().enumerate() {
            let line = format!("{command} {flags} --state s --updates - --events e.csv");
            let printed = sandbox.pipe(&line, as_lines(&steps[15 * run + 1..][..15])).rows();
            assert_eq!(replay(&printed), results[15 * run..][..16], "{line}");
            found_events.extend(sandbox.read("e.csv").lines().skip(1).map(String::from));
        }
        assert_eq!(found_events, Vec::from_iter(events.lines().skip(1)));
        sandbox.run(&format!("{command} --state s --since 0 --events e.csv")).rows();
        assert_eq!(sandbox.read("e.csv"), events);
    }
}

#[test]
fn an_earlier_result_hands_its_ids_on() {
    for (seed, (command, components)) in COMMANDS.into_iter().cycle().enumerate().take(4) {
        let edges = [1300, 3200][seed % 2];
        let yesterday = graphs::random(2000, edges, seed as u64, 1);
        let today = [&yesterday[edges / 5..], &graphs::random(2200, edges / 5, seed as u64, 2)].concat();
        let (results, events) = expected([&yesterday, &today], components);
        let sandbox =
            Sandbox::with_graph(as_text(&today)).with("old.txt", as_text(&yesterday)).with("none", "");
        let old = ["ids.csv", "ids.parquet", "ids.jsonl", "ids.txt"][seed];
        sandbox.run(&format!("{command} old.txt --stable-ids -o {old} -w 3")).rows();
        for flags in ["-w 1 --verify", "-w 5", "-n 2 --spawn", "-w 3 --updates none --final"] {
            let line = format!("{command} g.txt --stable-ids --previous {old} --events e.csv {flags}");
            let rows = sandbox.run(&line).rows();
            assert!(results[1] == rows.lines().map(String::from).collect(), "{line}");
            assert!(sandbox.read("e.csv") == events.replace("\n1,", "\n0,"), "{line}");
        }
    }
}

#[test]
fn a_merge_rewrites_the_smaller_side_and_no_id_is_given_twice() {
    let pairs = (1..5000).map(|at| (at + 10, at + 11)).chain([(1, 2)]);
    let question = Question::connected_components(cc::Algorithm::Auto, View::default().stable_ids());
    let graph = Graph::from_edges(pairs).on(Cluster::threads(3));
    let mut live = graph.live(&question).unwrap();
    let mut apply = |update: Update| Vec::from_iter(live.apply([update]).unwrap().added.iter().map(as_row));
    assert_eq!(apply(Update::add(2, 700)), ["1\t2", "2\t2"]);
    assert_eq!(apply(Update::remove(2, 700)), ["1\t3", "2\t3"]);
    assert!(apply(Update::remove(1, 2)).is_empty());
    assert_eq!(apply(Update::add(1, 2)), ["1\t4", "2\t4"]);

    let graph = Graph::from_edges([("a", "b"), ("x", "y")]).previous([("b", 1 << 40), ("gone", 1 << 50)]);
    let ids = [1 << 40, 1 << 40, (1 << 50) + 1, (1 << 50) + 1];
    assert_eq!(graph.ask(&question).unwrap().get("label"), Some(Values::Ids(&ids)));
    assert_eq!(graph.live(&question).unwrap().first_events().len(), 2);
}

#[test]
fn views_show_the_same_ids() {
    let sandbox = Sandbox::with_graph("1 2\n5 6\n6 7\n9 9\n").with("u", "+ 0 7\ncommit\n+ 9 10\n- 1 2\n");
    for (view, rows) in [
        ("--sizes", "+|1|2 +|2|3 +|3|1 commit|0 -|2|3 +|2|4 commit|1 -|1|2 -|3|1 +|3|2 commit|2"),
        ("--largest", "+|5|2 +|6|2 +|7|2 commit|0 +|0|2 commit|1 commit|2"),
        (
            "--min-size 2",
            "+|1|1 +|2|1 +|5|2 +|6|2 +|7|2 commit|0 +|0|2 commit|1 -|1|1 -|2|1 +|9|3 +|10|3 commit|2",
        ),
    ] {
        assert_eq!(sandbox.run(&format!("cc g.txt --stable-ids {view} --updates u -w 2")).brief(), rows);
    }
    assert_eq!(sandbox.run("cc g.txt --stable-ids --sizes").brief(), "1|2 2|3 3|1");
}

#[test]
fn ids_that_cannot_be_trusted_are_refused() {
    for (rows, words) in [
        ("vertex,label\n1,7\n1,8\n", &["old.csv, line 3", "another id"][..]),
        ("vertex,label\n1,a\n", &["old.csv, line 2", "\"a\""]),
        ("vertex,label\n1,0\n", &["old.csv, line 2"]),
        ("vertex,label\n1,\n", &["old.csv, line 2"]),
    ] {
        Sandbox::with_graph("1 2\n")
            .with("old.csv", rows)
            .run("cc g.txt --stable-ids --previous old.csv")
            .refuses(words);
    }
    let sandbox = Sandbox::with_graph("1 2\n").with("old.csv", "vertex,label\n1,7\n");
    sandbox.run("cc g.txt --previous old.csv").refuses(&["--stable-ids"]);
    sandbox.run("cc g.txt --events e.csv").refuses(&["--stable-ids"]);
    sandbox.run("cc g.txt --stable-ids --consecutive").refuses(&["--consecutive"]);
    sandbox.run("cc g.txt --stable-ids --previous old.csv --events old.csv").refuses(&["old.csv"]);
    sandbox.run("cc g.txt --stable-ids --previous old.csv -o old.csv").rows();
    assert_eq!(sandbox.read("old.csv"), "vertex,label\n1,7\n2,7\n");
}
