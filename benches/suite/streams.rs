//! Streams of updates that change a graph for good.

use std::collections::HashSet;

use crate::Flags;
use crate::baseline::read_edges;

/// A workload is shuffled, and nine tenths of its distinct edges are loaded.
pub struct Stream {
    pub graph: String,
    pub updates: String,
    pub count: usize,
}

impl Flags {
    /// In `churn`, removals of loaded edges alternate with additions of the other tenth. `grow` only adds.
    pub fn stream(&self, command: &str, name: &str, kind: &str, batch: usize) -> Stream {
        self.stream_at(0.125, command, name, kind, batch)
    }

    pub fn stream_at(&self, scale: f64, command: &str, name: &str, kind: &str, batch: usize) -> Stream {
        let source = self.workload("cc", name, scale);
        let sense = if ["scc", "bfs"].contains(&command) { "directed" } else { "undirected" };
        let graph = format!("{source}.{sense}");
        let updates = format!("{graph}.{kind}-{batch}");
        // In a process of its own, since those that are measured inherit this one's peak memory.
        if !std::fs::exists(&updates).expect("a readable folder") {
            self.once().baseline(&["stream", &source, sense, kind, &batch.to_string()]);
        }
        let count = std::fs::read_to_string(&updates).expect("the updates").matches(['+', '-']).count();
        Stream { graph, updates, count }
    }
}

pub fn write(source: &str, sense: &str, kind: &str, batch: usize) {
    let mut seen = HashSet::new();
    let mut edges = Vec::new();
    read_edges(source, |a, b| {
        let ends = if sense == "directed" { (a, b) } else { (a.min(b), a.max(b)) };
        if a != b && seen.insert(ends) {
            edges.push(ends);
        }
    });
    let mut random = fastrand::Rng::with_seed(1);
    random.shuffle(&mut edges);
    let lines: Vec<_> =
        edges.iter().map(|(a, b)| format!("{a} {b} {}\n", random.u32(1..1_000_000))).collect();
    let (loaded, rest) = lines.split_at(lines.len() * 9 / 10);
    let update = |at: usize| match kind {
        "grow" => format!("+ {}", rest[at]),
        _ if at.is_multiple_of(2) => format!("- {}", loaded[at / 2]),
        _ => format!("+ {}", rest[at / 2]),
    };
    let updates: Vec<_> = (0..(20 * batch).max(4000).min(rest.len())).map(update).collect();
    let batches: String = updates.chunks(batch).map(|batch| batch.concat() + "commit\n").collect();
    std::fs::write(format!("{source}.{sense}"), loaded.concat()).expect("room");
    std::fs::write(format!("{source}.{sense}.{kind}-{batch}"), batches).expect("room");
}

/// The updates of each batch: whether it adds, the ends, and the weight.
pub fn batches(updates: &str) -> Vec<Vec<(bool, [u64; 2], f64)>> {
    let update = |line: &str| {
        let cells: Vec<u64> = line[2..].split(' ').map(|cell| cell.parse().expect("an integer")).collect();
        (line.starts_with('+'), [cells[0], cells[1]], cells[2] as f64)
    };
    let text = std::fs::read_to_string(updates).expect("the updates");
    text.split_terminator("commit\n").map(|batch| batch.lines().map(update).collect()).collect()
}

fn report(seconds: f64) {
    eprintln!("{}", serde_json::json!({ "seconds": seconds }));
}

/// The dndtree crate, on ids that are made dense beforehand. It neither parses nor labels.
pub fn through_dndtree(graph: &str, updates: &str) {
    let mut ids = foldhash::HashMap::default();
    let mut id = |name: u64| {
        let next = ids.len();
        *ids.entry(name).or_insert(next)
    };
    let mut edges = Vec::new();
    for line in std::fs::read_to_string(graph).expect("the graph").lines() {
        let mut ends = line.split(' ').map(|cell| id(cell.parse().expect("an integer")));
        edges.extend(ends.next().zip(ends.next()));
    }
    let updates: Vec<_> =
        batches(updates).concat().into_iter().map(|(adds, ends, _)| (adds, ends.map(&mut id))).collect();
    let mut tree = dndtree::DNDTree::from_edges(ids.len(), &edges);
    let started = std::time::Instant::now();
    for (adds, [a, b]) in updates {
        std::hint::black_box(if adds { tree.insert_edge(a, b) } else { tree.delete_edge(a, b) });
    }
    report(started.elapsed().as_secs_f64());
}

/// `Live::apply`, on two workers.
pub fn through_library(graph: &str, updates: &str) {
    use tidegraph::{Cluster, Graph, Update, cc};
    let graph = Graph::from_files([graph]).on(Cluster::threads(2));
    let mut live = graph.live_connected_components(cc::Algorithm::Auto).expect("a graph");
    let batches = batches(updates);
    let started = std::time::Instant::now();
    for batch in batches {
        let update = |(adds, [a, b], _): (bool, [u64; 2], f64)| {
            if adds { Update::add(a, b) } else { Update::remove(a, b) }
        };
        std::hint::black_box(live.apply(batch.into_iter().map(update)).expect("running workers"));
    }
    report(started.elapsed().as_secs_f64());
}
