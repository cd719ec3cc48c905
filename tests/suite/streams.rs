//! Large graphs under batches of every size, held against the oracles after each, on every path of a batch.

use std::collections::{BTreeMap, BTreeSet};

use tidegraph::Vertex;

use crate::churn::replay;
use crate::graphs::{self, Edge};
use crate::oracle;
use crate::sandbox::Sandbox;

const BATCHES: [usize; 9] = [1, 1, 1, 6, 60, 1, 1100, 25, 2];

/// A graph, its updates, and the graph after each batch.
struct Stream {
    sandbox: Sandbox,
    graphs: Vec<Vec<Edge>>,
}

impl Stream {
    /// Roads, a hub, a long ring and many small clusters, which the updates cut and join for good.
    fn new(is_directed: bool, style: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(style);
        let roads = graphs::roads(26, style);
        let mut pairs: Vec<[u64; 2]> =
            roads.iter().map(|(a, b, _)| [a, b].map(|end| end.as_integer().unwrap())).collect();
        pairs.extend((0..150).map(|spoke| if spoke % 2 == 0 { [7, spoke * 4] } else { [spoke * 4, 7] }));
        pairs.extend((0..200).map(|at| [700 + at, 700 + (at + 1) % 200]));
        pairs.extend((900..1400).map(|at| [at, at / 5 * 5 + random.u64(..5)]));
        let key = |pair: [u64; 2]| {
            let [a, b] = pair.map(|end| graphs::name(end, style));
            if is_directed || a < b { (a, b) } else { (b, a) }
        };
        let mut edges: BTreeMap<(Vertex, Vertex), f64> =
            pairs.into_iter().map(|pair| (key(pair), f64::from(random.u8(1..50)))).collect();
        let listed = |edges: &BTreeMap<(Vertex, Vertex), f64>| -> Vec<Edge> {
            edges.iter().map(|((a, b), &weight)| (a.clone(), b.clone(), weight)).collect()
        };
        let mut graphs = vec![listed(&edges)];
        let mut lines = String::new();
        for size in BATCHES {
            for _ in 0..size {
                if random.bool() {
                    let (a, b) = edges.keys().nth(random.usize(..edges.len())).unwrap().clone();
                    lines += &format!("- {a} {b}\n");
                    edges.remove(&(a, b));
                } else {
                    let from = random.u64(..1450);
                    let to = if random.u8(..4) == 0 { random.u64(..1450) } else { from + random.u64(..28) };
                    let (a, b) = key([from, to]);
                    let weight = f64::from(random.u8(1..50));
                    lines += &format!("+ {a} {b} {weight}\n");
                    edges.insert((a, b), weight);
                }
            }
            lines += "commit\n";
            graphs.push(listed(&edges));
        }
        Self { sandbox: Sandbox::with_graph(graphs::as_text(&graphs[0])).with("u.txt", lines), graphs }
    }

    /// The rows after each batch, which must be the same on all workers. Asserts that every path was taken.
    fn follow(&self, command: &str) -> Vec<BTreeSet<String>> {
        let mut printed = None;
        let is_whole = ["scc", "bcc", "bridges", "cut-vertices", "msf"].contains(&command);
        let shared = [
            "shared_batches",
            "parsed_side_by_side",
            if is_whole { "moved_vertices" } else { "repair_messages" },
        ];
        let crowded = if is_whole { &["spread_workers", "fetch_rounds"][..] } else { &shared };
        for (workers, paths) in [
            ("-w 1", &["local_batches"][..]),
            ("-w 2", &shared),
            ("-w 5", &shared),
            ("-w 16", &shared),
            ("-w 3 --serial-threshold 400", crowded),
            ("-n 2 --spawn --serial-threshold 900", crowded),
        ] {
            let rows =
                self.sandbox.run(&format!("{command} g.txt --updates u.txt --stats s.json {workers}")).rows();
            assert!(rows == *printed.get_or_insert_with(|| rows.clone()), "{command} {workers}");
            let counts = &self.sandbox.json("s.json")["paths"];
            for path in paths {
                assert!(counts[path].as_u64() > Some(0), "{command} {workers}: no {path} in {counts}");
            }
        }
        replay(&printed.unwrap())
    }

    fn holds(&self, command: &str, oracle: impl Fn(&[Edge]) -> Vec<String>) {
        let results = self.follow(command);
        assert_eq!(results.len(), self.graphs.len());
        for (batch, (rows, graph)) in results.iter().zip(&self.graphs).enumerate() {
            assert!(*rows == BTreeSet::from_iter(oracle(graph)), "{command}, batch {batch}");
        }
    }
}

fn pairs(rows: Vec<(Vertex, Vertex)>) -> Vec<String> {
    rows.iter().map(|(a, b)| format!("{a}\t{b}")).collect()
}

fn weighted(rows: Vec<Edge>) -> Vec<String> {
    rows.iter().map(|(a, b, weight)| format!("{a}\t{b}\t{weight}")).collect()
}

#[test]
fn components() {
    Stream::new(false, 0).holds("cc", |edges| pairs(oracle::components(edges)));
    Stream::new(false, 3).holds("cc", |edges| pairs(oracle::components(edges)));
}

#[test]
fn strong_components() {
    Stream::new(true, 2).holds("scc", |edges| pairs(oracle::strong_components(edges)));
}

#[test]
fn blocks_bridges_and_cut_vertices() {
    let stream = Stream::new(false, 3);
    stream.holds("bcc", |edges| {
        let rows = |block: Vec<Vertex>| {
            Vec::from_iter(block.iter().map(|member| format!("{member}\t{}\t{}", block[0], block[1])))
        };
        oracle::block_members(edges).into_iter().flat_map(rows).collect()
    });
    stream.holds("bridges", |edges| {
        let bridges = oracle::block_members(edges).into_iter().filter(|block| block.len() == 2);
        bridges.map(|block| format!("{}\t{}", block[0], block[1])).collect()
    });
    stream.holds("cut-vertices", |edges| {
        let mut seen = BTreeSet::new();
        let members = oracle::block_members(edges).concat().into_iter();
        members.filter(|member| !seen.insert(member.clone())).map(|member| member.to_string()).collect()
    });
}

#[test]
fn forests() {
    Stream::new(false, 2).holds("msf", |edges| weighted(oracle::forest(edges, 1.0)));
}

#[test]
fn matchings() {
    Stream::new(false, 4).holds("match", |edges| weighted(oracle::matching(edges)));
}

#[test]
fn distances() {
    Stream::new(true, 4).holds("bfs --source 7", |edges| {
        let reached = oracle::distances(&oracle::directed(edges), &7.into());
        reached.iter().map(|(vertex, distance)| format!("{vertex}\t{distance}")).collect()
    });
}

#[test]
fn colorings() {
    let stream = Stream::new(false, 6);
    for (rows, graph) in stream.follow("color").iter().zip(&stream.graphs) {
        let typed = |row: &String| {
            let (vertex, color) = row.split_once('\t').unwrap();
            (Vertex::from(vertex), color.parse().unwrap())
        };
        let mut rows: Vec<_> = rows.iter().map(typed).collect();
        rows.sort();
        assert!(oracle::is_greedy_coloring(graph, &rows));
    }
}

#[test]
fn independent_sets() {
    let stream = Stream::new(false, 6);
    for (rows, graph) in stream.follow("mis").iter().zip(&stream.graphs) {
        let members = BTreeSet::from_iter(rows.iter().map(|row| Vertex::from(row.as_str())));
        for (vertex, neighbors) in oracle::undirected(graph) {
            assert_eq!(members.contains(&vertex), neighbors.is_disjoint(&members), "{vertex}");
        }
    }
}

/// The batch puts a hub in place of most edges of a ring of triangles.
#[test]
fn a_batch_whose_repairs_reach_too_far_is_solved_afresh() {
    let mut edges = graphs::rings(3000);
    edges.push((9000.into(), 0.into(), 1.0));
    let first = graphs::as_text(&edges);
    let mut lines = String::new();
    for (a, b, _) in edges.extract_if(.., |edge| edge.0.as_integer().unwrap() % 7 != 0) {
        lines += &format!("- {a} {b}\n");
    }
    for at in 1..9000 {
        edges.extend([(9001.into(), at.into(), f64::from(at % 5)), (at.into(), 9002.into(), 0.5)]);
        lines += &format!("+ 9001 {at} {}\n+ {at} 9002 0.5\n", at % 5);
    }
    let sandbox = Sandbox::with_graph(first).with("u.txt", lines).with("last.txt", graphs::as_text(&edges));
    for command in ["cc", "cc --min-size 2", "bfs --source 9001", "scc", "bcc", "msf", "match", "color"] {
        let fresh = sandbox.pipe(&format!("{command} last.txt --updates -"), "").rows();
        for workers in ["-w 2", "-n 2 --spawn --serial-threshold 5000"] {
            let line = format!("{command} g.txt --updates u.txt --stats s.json {workers}");
            assert!(replay(&sandbox.run(&line).rows()).pop() == replay(&fresh).pop(), "{line}");
            // A coloring settles each vertex once, however many changes reach it.
            let solved = &sandbox.json("s.json")["paths"]["solved_afresh"];
            assert!(solved == 1 || command == "color", "{line}");
        }
    }
}

#[test]
fn the_quick_oracle_for_blocks_agrees_with_the_definition() {
    for edges in graphs::shapes().into_iter().chain((0..8).map(|seed| graphs::random(40, 50, seed, seed))) {
        let rows = |block: Vec<Vertex>| {
            Vec::from_iter(block.iter().map(|member| (member.clone(), (block[0].clone(), block[1].clone()))))
        };
        let found: BTreeSet<_> = oracle::block_members(&edges).into_iter().flat_map(rows).collect();
        assert_eq!(Vec::from_iter(found), oracle::blocks(&edges));
    }
}
