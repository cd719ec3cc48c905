//! Real processes, on loopback.

use tidegraph::{Cluster, cc};

use crate::graphs::{self, as_text};
use crate::oracle;
use crate::sandbox::{Outcome, Sandbox, free_addresses};

#[test]
fn spawned_processes_give_the_same_rows_on_every_wire() {
    let edges = graphs::random(3_000, 2_500, 3, 5);
    let sandbox = Sandbox::with_graph(as_text(&edges));
    let rows = oracle::as_rows(&oracle::components(&edges));
    for algorithm in ["auto", "hash-min", "single-pivot", "sv", "gd"] {
        for workers in ["-n 3", "-n 2 -w 2 --wire serde", "-n 2 -w 2 -z"] {
            let printed = sandbox.run(&format!("cc g.txt --algorithm {algorithm} {workers} --spawn")).rows();
            assert!(printed == rows, "{algorithm} {workers}");
        }
    }
    assert!(sandbox.pipe("cc - -n 2 --spawn", as_text(&edges)).rows() == rows);
    assert!(sandbox.run("cc g.txt -w 3 -z").rows() == rows);
}

#[test]
fn only_process_zero_prints_whichever_starts_first() {
    let sandbox = Sandbox::with_graph("1 2\n3 4\n5 6\n").with_hosts(3);
    let [last, first, middle] =
        [2, 0, 1].map(|index| sandbox.start(&format!("cc g.txt -n 3 -p {index} -h hosts -r")));
    assert_eq!(Outcome::of(first).says(&["connected to process 2"]).brief(), "1|1 2|1 3|3 4|3 5|5 6|5");
    assert_eq!([middle, last].map(|child| Outcome::of(child).rows()), ["", ""]);
}

#[test]
fn shards_end_to_end_are_the_whole() {
    let edges = graphs::random(200, 150, 2, 6);
    let sandbox = Sandbox::with_graph(as_text(&edges));
    sandbox.run("cc g.txt -n 2 -w 2 --spawn --shard-output -o rows.tsv").rows();
    let parts = ["rows.part-00000.tsv", "rows.part-00001.tsv"].map(|name| sandbox.read(name));
    assert!(parts.iter().all(|part| !part.is_empty()));
    assert_eq!(parts.concat(), oracle::as_rows(&oracle::components(&edges)));
}

#[test]
fn the_library_joins_a_cluster() {
    let (edges, addresses) = (graphs::random(90, 70, 3, 7), free_addresses(2));
    let members = ["1", "0"].map(|index| {
        let hosts = Sandbox::new().with("hosts", addresses.join("\n"));
        let line = [
            "program",
            "-n",
            "2",
            "-w",
            "2",
            "word",
            "-p",
            index,
            "-h",
            hosts.path("hosts").to_str().unwrap(),
        ]
        .map(String::from);
        let (cluster, words) = Cluster::from_args(line).unwrap();
        assert_eq!(words, ["word"]);
        let graph = graphs::graph(&edges, 1).on(cluster);
        std::thread::spawn(move || graph.connected_components(cc::Algorithm::Auto).unwrap().rows)
    });
    assert_eq!(members.map(|member| member.join().unwrap()), [Vec::new(), oracle::components(&edges)]);
}
