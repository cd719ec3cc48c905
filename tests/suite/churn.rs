//! Seeded streams of updates, and a model of the graph that they leave.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use tidegraph::{Cluster, Graph, Live, Tuning, Update, Vertex};

use crate::graphs::{self, Edge, name};
use crate::sandbox::Sandbox;

/// Makes a small graph index its lists, renumber its trees, live on several homes and restart its dataflow.
pub const SMALL: Tuning = Tuning {
    longest_scan: 2,
    least_work: 0,
    level_gap: 2,
    few_vertices: 4,
    superstep_work: 24,
    least_piece: 16,
    batches_per_dataflow: 3,
};

#[derive(Clone, Copy)]
pub struct Churn {
    pub vertices: u64,
    /// The number of edges round which the graph hovers.
    pub edges: usize,
    pub batches: usize,
    pub directed: bool,
    pub seed: u64,
}

#[derive(Default)]
struct Model {
    edges: BTreeMap<(Vertex, Vertex), f64>,
    declared: BTreeSet<Vertex>,
}

/// A batch, the positions in it that remove what is absent, and the graph after it, in which a loop stands
/// for each declared vertex.
pub struct Step {
    pub batch: Vec<Update>,
    pub absent: Vec<usize>,
    pub graph: Vec<Edge>,
}

impl Churn {
    fn key(&self, a: &Vertex, b: &Vertex) -> (Vertex, Vertex) {
        if self.directed || a < b { (a.clone(), b.clone()) } else { (b.clone(), a.clone()) }
    }

    /// The first step is the starting graph. Two thirds of the way through, everything is removed.
    pub fn steps(&self) -> Vec<Step> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let mut model = Model::default();
        model.edges.extend(
            graphs::random(self.vertices, self.edges, self.seed, self.seed)
                .iter()
                .map(|(a, b, weight)| (self.key(a, b), *weight)),
        );
        let mut steps = vec![Step { batch: Vec::new(), absent: Vec::new(), graph: model.graph() }];
        for number in 1..=self.batches {
            let (mut batch, mut absent) = (Vec::new(), Vec::new());
            let is_wipe = number == self.batches * 2 / 3;
            let length =
                if model.edges.is_empty() { self.edges } else { [0, 1, 1, 1, 1, 1, 2, 9][random.usize(..8)] };
            for position in 0..if is_wipe { self.vertices as usize + 3 } else { length } {
                let [a, b] = [(); 2].map(|()| name(random.u64(..self.vertices + 3), self.seed));
                let present = model.edges.keys().nth(random.usize(..=model.edges.len())).cloned();
                let weight = f64::from(random.i32(-1..6));
                let is_full = model.edges.len() > self.edges;
                let update = match (random.u8(..20), present) {
                    _ if is_wipe => Update::RemoveVertex(name(position as u64, self.seed)),
                    (0, _) => Update::AddVertex(a),
                    (1, _) if length < 10 => Update::RemoveVertex(a),
                    (2, _) => Update::RemoveEdge(a, b),
                    (3..=4, Some((a, b))) => Update::AddEdge(a, b, weight),
                    (draw, Some((a, b))) if draw < if is_full { 15 } else { 8 } => Update::RemoveEdge(a, b),
                    _ => Update::AddEdge(a, b, weight),
                };
                absent.extend((!self.apply(&mut model, &update)).then_some(position));
                batch.push(update);
            }
            assert!(!is_wipe || model.graph().is_empty());
            steps.push(Step { batch, absent, graph: model.graph() });
        }
        steps
    }

    fn apply(&self, model: &mut Model, update: &Update) -> bool {
        match update {
            Update::AddEdge(a, b, weight) => _ = model.edges.insert(self.key(a, b), *weight),
            Update::AddVertex(vertex) => _ = model.declared.insert(vertex.clone()),
            Update::RemoveEdge(a, b) => return model.edges.remove(&self.key(a, b)).is_some(),
            Update::RemoveVertex(vertex) => {
                let before = model.edges.len();
                model.edges.retain(|(a, b), _| a != vertex && b != vertex);
                return model.declared.remove(vertex) || model.edges.len() < before;
            }
            _ => unreachable!(),
        }
        true
    }

    /// As [`SMALL`], but many repairs give up, and their batches are solved afresh.
    pub fn impatient(&self) -> Tuning {
        Tuning { least_work: -16 * self.vertices as i64, batches_per_dataflow: 20, ..SMALL }
    }

    /// Follows the stream through the library, and has `verify` judge the rows after every batch. Other thresholds
    /// must give the same changes.
    pub fn through_library<R: Clone + Debug + PartialOrd>(
        &self,
        threads: usize,
        start: impl Fn(&Graph) -> tidegraph::Result<Live<R>>,
        verify: impl Fn(&[Edge], &[R]),
    ) {
        let steps = self.steps();
        let graph = Graph::from_weighted_edges(steps[0].graph.clone()).on(Cluster::threads(threads));
        let mut live = start(&graph).unwrap();
        let mut tuned = [SMALL, self.impatient()].map(|tuning| start(&graph.clone().tuned(tuning)).unwrap());
        let mut rows = live.rows().unwrap();
        for Step { batch, absent, graph } in steps {
            let changes = live.apply(batch.clone()).unwrap();
            for live in &mut tuned {
                assert_eq!(live.apply(batch.clone()).unwrap(), changes);
            }
            assert_eq!(changes.absent, absent);
            assert!(changes.added.iter().all(|row| !rows.contains(row)), "no net change: {changes:?}");
            assert!(changes.removed.iter().all(|row| rows.contains(row)), "no net change: {changes:?}");
            rows.retain(|row| !changes.removed.contains(row));
            rows.extend(changes.added);
            rows.sort_by(|a, b| a.partial_cmp(b).unwrap());
            verify(&graph, &rows);
        }
        for mut live in tuned.into_iter().chain([live]) {
            assert_eq!(live.rows().unwrap(), rows);
            live.close().unwrap();
        }
    }

    /// Checks that real processes print the same bytes as one thread, and that the changes add up to `--final`.
    pub fn through_processes(&self, command: &str) {
        let steps = self.steps();
        let sandbox =
            Sandbox::with_graph(graphs::as_text(&steps[0].graph)).with("u.txt", as_lines(&steps[1..]));
        let run = |flags: &str| sandbox.run(&format!("{command} g.txt --updates u.txt {flags}")).rows();
        let printed = run("-w 1");
        assert!(run("-n 2 -w 2 --spawn") == printed, "{command}");
        let found = replay(&printed).pop().unwrap();
        assert_eq!(found, run("-n 3 --spawn --final").lines().map(String::from).collect());
    }
}

impl Model {
    fn graph(&self) -> Vec<Edge> {
        let edges = self.edges.iter().map(|((a, b), weight)| (a.clone(), b.clone(), *weight));
        edges.chain(self.declared.iter().map(|vertex| (vertex.clone(), vertex.clone(), 1.0))).collect()
    }
}

pub fn as_lines(steps: &[Step]) -> String {
    let line = |update: &Update| match update {
        Update::AddEdge(a, b, weight) => format!("+ {a} {b} {weight}\n"),
        Update::RemoveEdge(a, b) => format!("- {a} {b}\n"),
        Update::AddVertex(vertex) => format!("+ {vertex}\n"),
        Update::RemoveVertex(vertex) => format!("- {vertex}\n"),
        _ => unreachable!(),
    };
    steps.iter().map(|step| step.batch.iter().map(line).collect::<String>() + "commit\n").collect()
}

/// The rows that hold at each commit of printed changes.
pub fn replay(printed: &str) -> Vec<BTreeSet<String>> {
    let (mut rows, mut results) = (BTreeSet::new(), Vec::new());
    for line in printed.lines() {
        match line.split_once('\t').unwrap() {
            ("+", row) => assert!(rows.insert(row.to_owned())),
            ("-", row) => assert!(rows.remove(row)),
            _ => results.push(rows.clone()),
        }
    }
    results
}
