//! Every format, written and read back under any split, and with its bytes damaged.

use proptest::prelude::*;
use tidegraph::{Cluster, ErrorKind, Graph, Vertex, matching, msf, scc};

use crate::graphs::{self, Edge, as_text};
use crate::oracle;
use crate::sandbox::Sandbox;

const ENDINGS: [&str; 13] = [
    "tsv",
    "csv",
    "parquet",
    "tide",
    "mtx",
    "gr",
    "konect",
    "net",
    "e",
    "tide.zst",
    "mtx.xz",
    "net.bz2",
    "parquet.gz",
];

/// Converts `g.txt`, and returns the name of the result and the edges under the names that they have in it.
fn convert(sandbox: &Sandbox, edges: &[Edge], ending: &str, flags: &str) -> (String, Vec<Edge>) {
    let name = format!("to-{}.{ending}", ending.replace('.', "-"));
    let outcome = sandbox.run(&format!("convert g.txt -o {name} {flags}"));
    let is_renumbered = outcome.stderr.contains("names.tsv");
    outcome.rows();
    let vertices: Vec<Vertex> = oracle::directed(edges).into_keys().collect();
    let rename = |vertex: &Vertex| {
        if is_renumbered { (vertices.binary_search(vertex).unwrap() + 1).into() } else { vertex.clone() }
    };
    (name, edges.iter().map(|(a, b, weight)| (rename(a), rename(b), *weight)).collect())
}

fn read(sandbox: &Sandbox, name: &str, threads: usize) -> Graph {
    Graph::from_files([sandbox.path(name)]).on(Cluster::threads(threads))
}

proptest! {
    #![proptest_config(graphs::seeded(6))]

    #[test]
    fn what_is_written_reads_back(edges in graphs::any_edges(), writers in 1..4, readers in 1..8_usize) {
        let sandbox = Sandbox::with_graph(as_text(&edges));
        for ending in ENDINGS {
            let (name, edges) = convert(&sandbox, &edges, ending, &format!("-w {writers}"));
            let graph = read(&sandbox, &name, readers);
            prop_assert_eq!(graph.strongly_connected_components(scc::Algorithm::Auto).unwrap().rows, oracle::strong_components(&edges), "{}", ending);
            prop_assert_eq!(graph.minimum_spanning_forest(msf::Algorithm::Auto).unwrap().rows, oracle::forest(&edges, 1.0), "{}", ending);
            prop_assert_eq!(graph.greedy_matching(matching::Algorithm::Auto).unwrap().rows, oracle::matching(&edges), "{}", ending);
        }
        for ending in ["graph", "mtx", "col", "konect", "net", "e", "tide"] {
            let (name, edges) = convert(&sandbox, &edges, ending, "--undirected --no-weights");
            let rows = read(&sandbox, &name, readers).strongly_connected_components(scc::Algorithm::Auto).unwrap().rows;
            prop_assert_eq!(rows, oracle::components(&edges), "{}", ending);
        }
    }
}

#[test]
fn long_files_are_shared_among_processes() {
    let edges = graphs::random(50_000, 40_000, 3, 1);
    let sandbox = Sandbox::with_graph(as_text(&edges)).with("more.txt", "1 1\n");
    for ending in ["graph", "net", "parquet", "tide"] {
        let (name, edges) = convert(&sandbox, &edges, ending, "--undirected --no-weights -n 2 --spawn");
        let rows = sandbox.run(&format!("cc {name} -n 3 --spawn")).rows();
        assert!(rows == oracle::as_rows(&oracle::components(&edges)), "{ending}");
    }
    let with_more = sandbox.run("cc g.txt more.txt").rows();
    assert!(sandbox.run("cc to-tide.tide more.txt -w 3").rows() == with_more);
    let rows = sandbox.pipe("cc - more.txt", std::fs::read(sandbox.path("to-tide.tide")).unwrap()).rows();
    assert!(rows == with_more);
}

#[test]
fn parquet_with_several_row_groups_is_shared_among_workers() {
    let sandbox = Sandbox::new();
    sandbox.run("generate uniform --vertices 60K --degree 5 -o g.txt").rows();
    sandbox.run("convert g.txt -o g.parquet").rows();
    let file = std::fs::File::open(sandbox.path("g.parquet")).unwrap();
    let reader = parquet::file::reader::SerializedFileReader::new(file).unwrap();
    assert!(parquet::file::reader::FileReader::num_row_groups(&reader) > 2);
    let rows = sandbox.run("scc g.txt --verify").rows();
    for workers in ["-w 2", "-w 5", "-n 2 --spawn"] {
        assert!(sandbox.run(&format!("scc g.parquet {workers}")).rows() == rows, "{workers}");
    }
}

#[test]
fn damaged_bytes_are_bad_input_and_never_a_crash() {
    let edges = graphs::random(12, 20, 3, 2);
    let (sandbox, mut random) = (Sandbox::with_graph(as_text(&edges)), fastrand::Rng::with_seed(3));
    for ending in ENDINGS.into_iter().chain(["graph"]) {
        let (name, _) = convert(
            &sandbox,
            &edges,
            ending,
            if ending == "graph" { "--undirected --no-weights" } else { "" },
        );
        let whole = std::fs::read(sandbox.path(&name)).unwrap();
        for round in 0..60 {
            let (mut bytes, at) = (whole.clone(), random.usize(..whole.len()));
            if round % 3 == 0 {
                bytes.truncate(at.max(10))
            } else {
                bytes[at] ^= 1 << random.u8(..8)
            }
            std::fs::write(sandbox.path(&name), bytes).unwrap();
            match read(&sandbox, &name, 1 + round % 2).minimum_spanning_forest(msf::Algorithm::Auto) {
                Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{ending}: {error}"),
                // Where there is a checksum, only damage to what is not needed may pass.
                Ok(answer) if ending.starts_with("tide") => {
                    assert_eq!(answer.rows, oracle::forest(&edges, 1.0))
                }
                Ok(_) => {}
            }
        }
    }
}

#[test]
fn results_in_parquet_and_in_archives_read_back() {
    for edges in ["1 2\n", "1 18446744073709551615\n", "1 x\n"] {
        let sandbox = Sandbox::with_graph(edges);
        for name in ["rows.parquet", "rows.csv.gz", "rows.tsv.zst"] {
            sandbox.run(&format!("msf g.txt -o {name} -w 2")).rows();
            let rows = sandbox.run(&format!("msf {name}")).brief();
            assert_eq!(rows, format!("{}|1", edges.trim().replace(' ', "|")));
        }
    }
}

#[test]
fn renumbered_vertices_keep_their_names_beside_the_graph() {
    let sandbox = Sandbox::with_graph("\"b c\",7,2.5\n");
    sandbox.run("convert g.txt -o g.mtx").says(&["g.mtx.names.tsv"]).rows();
    assert_eq!(sandbox.read("g.mtx"), "%%MatrixMarket matrix coordinate real general\n2 2 1\n2 1 2.5\n");
    assert_eq!(sandbox.read("g.mtx.names.tsv"), "1\t7\n2\tb c\n");
    sandbox.run("convert g.txt -o g.graph").refuses(&["--undirected"]);
    sandbox.run("convert g.txt -o g.graph --undirected").refuses(&["--no-weights"]);
    sandbox.run("convert g.txt --to mtx").refuses(&["-o"]);
    assert_eq!(sandbox.files(), ["g.mtx", "g.mtx.names.tsv", "g.txt"]);
}
