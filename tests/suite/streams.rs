//! Large graphs under batches of every size, held against the oracles after each, on every path of a batch.

use std::collections::{BTreeMap, BTreeSet};

use tidegraph::Vertex;

use crate::churn::replay;
use crate::graphs::{self, Edge};
use crate::oracle;
use crate::sandbox::Sandbox;

const BATCHES: [usize; 9] = [1, 1, 1, 6, 60, 1, 900, 25, 2];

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
        for (workers, paths) in [
            ("-w 1", &["local_batches"][..]),
            ("-w 2", &["local_batches", "shared_batches", "moved_vertices"]),
            ("-w 5", &["shared_batches", "moved_vertices"]),
            ("-w 3 --serial-threshold 400", &["spread_workers", "fetch_rounds"]),
            ("-n 2 --spawn --serial-threshold 900", &["shared_batches", "spread_workers", "fetch_rounds"]),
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

/// Each cut of a ring of triangles, and each mending, reaches half the graph.
#[test]
fn a_batch_whose_repairs_reach_too_far_is_solved_afresh() {
    let mut edges = graphs::rings(500);
    edges.push((1500.into(), 0.into(), 1.0));
    let link = |at: u64| format!("{} {}", 3 * at + 2, 3 * at + 3);
    let cuts = (200..260)
        .map(|at| format!("- {}\n- {}\n+ {} 1\n+ {} 1\n", link(at), link(499), link(at), link(499)));
    let hub = (1..1500).map(|at| format!("+ 0 {at} 0.5\n+ {at} 1 {at}\n- 0 {at}\n- {at} 1\n"));
    let restored = edges.iter().map(|(a, b, _)| format!("+ {a} {b} 1\n"));
    let sandbox = Sandbox::with_graph(graphs::as_text(&edges))
        .with("u.txt", cuts.chain(hub).chain(restored).collect::<String>() + "- 2 3\n");
    edges.retain(|edge| *edge != (2.into(), 3.into(), 1.0));
    let sandbox = sandbox.with("last.txt", graphs::as_text(&edges));
    for command in ["cc", "scc", "bcc", "msf", "match", "color"] {
        let fresh = sandbox.pipe(&format!("{command} last.txt --updates - --final --verify"), "").rows();
        for workers in ["-w 2", "-n 2 --spawn --serial-threshold 500"] {
            let line = format!("{command} g.txt --updates u.txt --final --verify --stats s.json {workers}");
            assert!(sandbox.run(&line).rows() == fresh, "{line}");
            // A coloring settles each vertex once, however many changes reach it.
            let expected = u64::from(command != "color");
            assert_eq!(sandbox.json("s.json")["paths"]["solved_afresh"], expected, "{line}");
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
