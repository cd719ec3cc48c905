//! Processes join only if they have one build, one question and one input.

use tidegraph::{Cluster, ErrorKind, Graph, Output, Question, Result, cc, coloring};

use crate::sandbox::{Outcome, Sandbox, free_addresses};

#[test]
fn another_build_is_refused_and_a_copy_joins() {
    let sandbox = Sandbox::with_graph("1 2\n").with_hosts(2);
    let line = "cc g.txt -n 2 -h hosts";
    // These tests are another executable, of the same version and features.
    let first = sandbox.start(&format!("{line} -p 0"));
    let graph = Graph::from_files([sandbox.path("g.txt")]);
    let graph = graph.on(Cluster::threads(1).processes(1, sandbox.read("hosts").lines()));
    let error = graph.connected_components(cc::Algorithm::Auto).unwrap_err().to_string();
    assert!(error.contains("differs in its build"), "{error}");
    Outcome::of(first).refuses(&["process 1 differs in its build", "same build"]);

    let both = format!("cp \"$0\" copy; ./copy {line} -p 1 & tidegraph {line} -p 0");
    assert_eq!(sandbox.shell(&both).brief(), "1|1 2|1");
}

#[test]
fn commands_that_write_other_formats_are_refused() {
    let sandbox = Sandbox::with_graph("1 2\n").with_hosts(2);
    let both =
        ["-p 0 -o rows.csv", "-p 1"].map(|own| sandbox.start(&format!("cc g.txt -n 2 -h hosts {own}")));
    for child in both {
        Outcome::of(child).refuses(&["differs in what it writes (-o)"]);
    }
}

type Call = fn(Graph) -> Result<()>;

fn ask(graph: Graph, words: &str) -> Result<()> {
    graph.ask(&Question::parse(words.split(' '))?).map(drop)
}

fn seeded(graph: Graph, seed: u64) -> Result<()> {
    let mut options = coloring::Options::default();
    options.seed = seed;
    graph.ask(&Question::coloring(options)).map(drop)
}

#[test]
fn library_callers_that_ask_other_questions_are_refused() {
    let plain: Call = |graph| ask(graph, "cc");
    let pairs: [(Call, Call, &str); 12] = [
        (plain, |graph| ask(graph, "scc"), "the question"),
        (plain, |graph| ask(graph, "cc --algorithm sv"), "`algorithm`"),
        (plain, |graph| ask(graph, "cc --min-size 2"), "`min_size`"),
        (|graph| seeded(graph, 1), |graph| seeded(graph, 2), "`seed`"),
        (
            |graph| graph.distances_from([1]).map(drop),
            |graph| graph.distances_from([2]).map(drop),
            "`source`",
        ),
        (plain, |graph| ask(graph.undirected(), "cc"), "undirected: true"),
        (plain, |graph| ask(graph.min_weight(0.5), "cc"), "0.5"),
        (plain, |graph| ask(graph.verified(), "cc"), "`verified`"),
        (plain, |graph| ask(graph.with_vertices([9]), "cc"), "the input in memory"),
        (plain, |graph| graph.live(&Question::parse(["cc"])?).map(drop), "the call"),
        (plain, |graph| graph.write(&Question::parse(["cc"])?, &Output::stdout()).map(drop), "the call"),
        (
            |graph| graph.run(|_, edges, _| vec![1_u8; edges.layout.owned()]).map(drop),
            |graph| graph.run(|_, edges, _| vec![2_u8; edges.layout.owned()]).map(drop),
            "the program",
        ),
    ];
    for (first, second, word) in pairs {
        let addresses = free_addresses(2);
        let both = [(first, 0), (second, 1)].map(|(call, index)| {
            let graph = Graph::from_edges([(1, 2)]).on(Cluster::threads(1).processes(index, &addresses));
            std::thread::spawn(move || call(graph))
        });
        for error in both.map(|thread| thread.join().unwrap().unwrap_err()) {
            assert!(error.kind() == ErrorKind::Input && error.to_string().contains(word), "{word}: {error}");
        }
    }
}
