//! Small files in every format, whole and damaged.

use crate::sandbox::{Sandbox, gzip};

/// The graph in a file, as `convert` lists it, with `~` first if it is undirected.
#[track_caller]
pub fn listed(name: &str, contents: &str) -> String {
    let sandbox = Sandbox::new().with(name, contents).with(&format!("{name}.gz"), gzip(contents));
    let [plain, packed] = [format!("{name} -w 3"), format!("{name}.gz -w 2")].map(|words| {
        let outcome = sandbox.run(&format!("convert {words}"));
        let mark = if outcome.stderr.contains("--undirected") { "~" } else { "" };
        let mut rows: Vec<_> =
            outcome.brief().split(' ').filter(|row| !row.starts_with("source")).map(String::from).collect();
        rows.sort();
        format!("{mark}{}", rows.join(" "))
    });
    assert_eq!(plain, packed);
    plain
}

#[test]
fn matrix_market() {
    for (banner, body, graph) in [
        ("coordinate real general", "% note\n\n 3 3 2\n1 2 .85\n\n  2 1 0\n", "1|2|0.85 2|1|0 3|3|1"),
        ("Coordinate PATTERN symmetric", "3 3 2\r\n2 1\r\n3 2", "~1|2 2|3"),
        ("coordinate integer skew-symmetric", "2 2 1\n2 1 4\n", "1|2|-4 2|1|4"),
        ("coordinate complex hermitian", "2 2 1\n2 1 3 -4\n", "~1|2|5"),
        ("coordinate real general", "1 2 1\n1 2 1.5D1\n", "c1|c1|1 r1|c2|15"),
        ("array real general", "2 2\n0\n7\n8\n0\n", "1|2|8 2|1|7"),
        ("array real symmetric", "3 3\n0\n2\n0\n0\n5\n0\n", "~1|2|2 2|3|5"),
        ("array real skew-symmetric", "3 3\n0\n2\n0\n", "1|3|-2 2|2|1 3|1|2"),
    ] {
        assert_eq!(listed("g.txt", &format!("%%MatrixMarket matrix {banner}\n{body}")), graph, "{banner}");
    }
}

#[test]
fn dimacs_metis_konect_and_pajek() {
    for (name, contents, graph) in [
        ("g", "c roads\np sp 3 2\nn 1 s\na 1 2 7\na 2 1 9\n", "1|2|7 2|1|9 3|3|1"),
        ("g", "p edge 3 4\ne 2 1\nc half\ne 2 3\n", "~1|2 2|3"),
        ("g", "p tw 3 1\n3 1\n", "~1|3 2|2"),
        ("g", "a 0 1 5\na 1 2 6\n", "0|1|5 1|2|6"),
        ("g.col", "e 0 1\n", "~0|1"),
        ("g", "e 0 1\n", "e|0"),
        ("g.graph", "% top\n4 2\n2\n1 4\n% within\n\n2\n", "~1|2 2|4 3|3"),
        ("g.graph", "2 1 111 2\n9 8 8 2 5\n9 8 8 1 5\n", "~1|2|5"),
        ("g.graph", "3 3\n2 3\n1 3\n1 2\n", "~1|2 1|3 2|3"),
        ("g", "4 3\n2 3 4\n1\n1\n1\n", "~1|2 1|3 1|4"),
        ("out.g", "% sym unweighted\n% 2 3 3\n2 1\n2 3\n", "~1|2 2|3"),
        ("g", "% bip posweighted\n1 1 4 1234\n1\t2 5 1235\n", "r1|c1|4 r1|c2|5"),
        (
            "g",
            "Title\n*Network n\n*vertices 4\n1 \"a b\" 0.1\n*Arcs\n1 2 3 c Red\n*Edges\n2 3 c Red\n",
            "1|2|3 2|3|1 3|2|1 4|4|1",
        ),
        ("g.net", "*Vertices 3\n*Arcs\n*Edgeslist\n1 2 3\n", "~1|2 1|3"),
        ("g.net", "*Vertices 2\n*Matrix\n0 -1\n2 0\n*Partition p\n*Vertices 2\n7\n7\n", "1|2|-1 2|1|2"),
        ("g.net", "*Vertices 3 1\n*Matrix\n0 1\n", "~1|3 2|2"),
        ("g.net", "PAR1 PAR2\n", "PAR1|PAR2"),
    ] {
        assert_eq!(listed(name, contents), graph, "{contents}");
    }
}

#[test]
fn graphalytics_is_read_from_any_of_its_files() {
    let sandbox = Sandbox::new()
        .with("d/g.e", "2 1 0.5\n")
        .with("d/g.v", "1\n2\n3\n")
        .with("d/g-BFS", "1 0\n9 9\n")
        .with("d/g.properties", "# about g\ngraph.g.meta.edges = 1\ngraph.g.directed = false\n");
    for path in ["d/g.e", "d/g.properties", "d", "d/g.v d/g.e"] {
        assert_eq!(sandbox.run(&format!("scc {path}")).brief(), "1|1 2|1 3|3");
    }
    let changes = sandbox.pipe("scc d/g.e --updates - --final", "+ 2 3\n");
    assert_eq!(changes.brief(), "1|1 2|1 3|1");
}

#[test]
fn damaged_and_foreign_files_are_refused_with_the_cause() {
    let matrix = |rest| format!("%%MatrixMarket matrix coordinate real general\n{rest}");
    for (name, contents, words) in [
        ("g", matrix("3 3 4\n1 2 1\n"), ["promises 4", "cut short"]),
        ("g", matrix("3 3 1\n1 2 1\n2 3 1\n"), ["promises 1", "are 2"]),
        ("g", matrix("3 3 1\n1 4 1\n"), ["line 3", "1 to 3"]),
        ("g", matrix("3 3 1\n1 2"), ["line 3", "value"]),
        ("g", matrix("3 3 1\n1 2 x\n"), ["line 3", "\"x\""]),
        ("g", matrix("% only this\n"), ["line 2", "sizes"]),
        ("g", matrix("3000000000 3000000000 0\n"), ["3000000000 vertices", "header"]),
        ("g", matrix("5000000000 1 0\n"), ["line 2", "up to"]),
        ("g", "%%MatrixMarket vector coordinate real general\n1 0\n".into(), ["line 1", "vector"]),
        ("g.mtx", "3 3 1\n1 2 1\n".into(), ["banner", "--format"]),
        ("g", "p sp 3 3\na 1 2 1\n".into(), ["promises 3", "cut short"]),
        ("g", "p sp 3 1\nq 1 2 1\n".into(), ["line 2", "DIMACS"]),
        ("g.graph", "3 2\n2\n1 3\n".into(), ["promises 4", "cut short"]),
        ("g.graph", "3 1\n2\n3\n\n".into(), ["one of its ends", "--format"]),
        ("g.graph", "1 2\n2 3\n".into(), ["line 2", "--format"]),
        ("g", "% asym\n% 2 3 3\n1 2\n".into(), ["promises 2", "cut short"]),
        ("g", "*Vertices 2\n*Matrix\n0 1\n".into(), ["matrix", "cut short"]),
        ("g", "*Vertices 2\n*Arcs\n1 3\n".into(), ["line 3", "1 to 2"]),
        ("g", "<?xml version=\"1.0\"?>\n<svg a>\n".into(), ["XML", "edge list"]),
        ("g", "PAR1\x15 and no more".into(), ["Parquet", "cut short"]),
    ] {
        Sandbox::new().with(name, &contents).run(&format!("cc {name} -w 2")).refuses(&words);
    }
    Sandbox::with_graph("p tw 2 1\n1 2\n").run("cc g.txt --columns 2,1").refuses(&["--columns", "dimacs"]);
}

#[test]
fn a_format_can_be_named() {
    let sandbox = Sandbox::with_graph("3 1\n3\n\n1\n").with("g.graph", "1 2\n2 3\n");
    assert_eq!(sandbox.run("cc g.txt --format metis").brief(), "1|1 2|2 3|1");
    assert_eq!(sandbox.run("cc g.graph --format edges").brief(), "1|1 2|1 3|1");
}

#[test]
fn bad_lines_are_skipped_counted_and_reported_on_request() {
    let good = "1 2 1\n".repeat(60_000);
    let text = format!("{good}7\n{good}3 4 x\n2 5 1\n");
    let sandbox =
        Sandbox::with_graph(&text).with("g.gz", gzip(&text)).with("short.gr", "p sp 3 3\na 1 9 1\na 1 2 1\n");
    for file in ["g.txt", "g.gz"] {
        let outcome = sandbox.run(&format!("msf {file} --skip-bad-lines -w 3 --stats s.json"));
        assert_eq!(outcome.says(&["2 bad lines", "line 60001", "line 120002"]).brief(), "1|2|1 2|5|1");
        assert_eq!(sandbox.json("s.json")["skipped_lines"], 2);
    }
    sandbox.run("cc short.gr --skip-bad-lines").refuses(&["cut short"]);
}

#[test]
fn info_counts_what_is_in_the_file() {
    let sandbox = Sandbox::with_graph("1 2\n1 2\n2 1\n1 x\n3 3\n").with("v", "9\n");
    assert_eq!(
        sandbox.run("info g.txt --vertices v -w 3").brief(),
        "format|edges directed|true vertices|5 text_vertices|1 isolated|2 edges|3 loops|1 repeats|1 skipped_lines|0 \
         min_degree|0 mean_degree|1.2 max_degree|3 max_out_degree|2 max_in_degree|1 \
         edge|\"1\" -> \"2\" edge|\"1\" -> \"2\" edge|\"2\" -> \"1\" edge|\"1\" -> \"x\" edge|\"3\" -> \"3\""
    );
    let json: serde_json::Value =
        serde_json::from_str(&sandbox.run("info g.txt --undirected --json").rows()).unwrap();
    assert_eq!((&json["edges"], &json["repeats"]), (&2.into(), &2.into()));
}

#[test]
fn parquet_from_another_writer() {
    // Written by pyarrow, in three row groups: `id` holds lists, `score` decimals and a null, and `seen` timestamps.
    let sandbox = Sandbox::new()
        .with("parts/part-0", include_bytes!("../fixtures/pyarrow.parquet"))
        .with("parts/_SUCCESS", "");
    assert_eq!(sandbox.run("cc parts -w 2").brief(), "1|1 7|1 18446744073709551615|1 Zoë|1");
    sandbox.run("msf parts --columns src,dst,score").refuses(&["part-0, row 3", "weight"]);
    sandbox.run("cc parts --columns 1,2").refuses(&["column 1", "lists"]);
    let rows = sandbox.run("msf parts --columns src,dst,score --skip-bad-lines").brief();
    assert_eq!(rows, "1|7|-1.25 1|Zoë|0.1");
    let rows = sandbox.run("cc parts --window 1d --step 1d --time-column seen --final").brief();
    assert_eq!(rows, "7|7 18446744073709551615|7");
}

#[test]
fn a_matrix_entry_is_one_edge_of_a_multigraph() {
    let bridges = |symmetry: &str, entries: &str| {
        let text = format!("%%MatrixMarket matrix coordinate real {symmetry}\n3 3 3\n{entries}");
        Sandbox::with_graph(text).run("bridges g.txt --multigraph")
    };
    assert_eq!(bridges("skew-symmetric", "2 1 5\n3 2 5\n3 2 6\n").brief(), "1|2");
    assert_eq!(bridges("symmetric", "1 1 5\n1 2 5\n2 3 5\n").brief(), "1|2 2|3");
    bridges("symmetric", "2 1 5\n1 2 5\n3 2 5\n").refuses(&["line 4", "--multigraph"]);
    assert_eq!(bridges("general", "2 1 5\n1 2 5\n3 2 5\n").says(&["two edges"]).brief(), "2|3");
}

#[test]
fn a_header_cannot_count_what_is_not_there() {
    let most = u64::MAX;
    for (name, contents, word) in [
        ("g", format!("% bip\n% 1 {most} 2\n1 1\n"), "the header counts"),
        ("g", format!("% bip dynamic\n% 1 {most} 2\n1 1 +1 5\n"), "the header counts"),
        ("g.graph", "70000 1\n2\n1\n".to_owned(), "a line for each"),
    ] {
        Sandbox::new().with(name, contents).run(&format!("scc {name}")).refuses(&[word]);
    }
    assert_eq!(listed("g.graph", "3 1\n2\n1\n"), "~1|2 3|3");
}

#[test]
fn a_chain_of_arrows_may_be_long() {
    for arrow in [" -> ", "->", " > "] {
        let chain: Vec<_> = (0..5000).map(|at| format!("v{at}")).collect();
        assert_eq!(Sandbox::with_graph(chain.join(arrow)).run("cc g.txt --sizes").brief(), "v0|5000");
    }
}
