//! What real writers put in DOT, XML, GML and JSON, and what `convert` gives them back.

use crate::formats::listed;
use crate::sandbox::Sandbox;

#[test]
fn dot_means_what_it_does_to_graphviz() {
    for (contents, graph) in [
        (
            "strict graph { p -- q [weight=2]; q -- p [weight=7]; edge [weight=4]; p -- q -- r }",
            "~p|q|7 q|r|4",
        ),
        ("strict digraph { p -> q [weight=2]; q -> p [weight=7] }", "p|q|2 q|p|7"),
        (
            "digraph { subgraph s { edge [weight=5]; p } subgraph s { q -> r } subgraph s {} -> z }",
            "p|z|1 q|r|5 q|z|1 r|z|1",
        ),
        ("digraph { subgraph t { subgraph s { p } } z -> subgraph s { q } }", "p|p z|q"),
        ("digraph { subgraph t { { p } } z -> subgraph t { p } }", "z|p"),
        (
            "digraph { edge [weight=6]; p -> q; { edge [weight=\"\"]; q -> r } r -> s [weight=\"\"] }",
            "p|q|6 q|r|1 r|s|1",
        ),
        (r#"digraph { "p\\" -> "p\q"; "p\\q" }"#, r"p\\q|p\\q p\\|p\q"),
    ] {
        assert_eq!(listed("g", contents), graph, "{contents}");
    }
    let strict = Sandbox::with_graph("strict graph { 1 -- 2; 2 -- 1 }");
    assert_eq!(strict.run("bridges g.txt --multigraph").brief(), "1|2");
    Sandbox::with_graph("graph { 1 } graph { 2 }").run("cc g.txt").says(&["several graphs"]).rows();
    let many: String = (0..3200).map(|at| format!("{at} ")).collect();
    Sandbox::with_graph(format!("graph {{ {{{many}}} -- {{{many}}} }}"))
        .run("cc g.txt")
        .refuses(&["an arrow"]);
}

#[test]
fn backslashes_and_quotes_outlast_dot_and_pajek() {
    let sandbox = Sandbox::with_graph(r#"[["c:\\d", "c:\\\\d"], ["e\\", "e\\\\"], ["\"f\"", "g\\\""]]"#)
        .with("unfit.json", r#"[["1", ">\\"]]"#);
    sandbox.run("convert g.txt -o g.dot").rows();
    assert!(sandbox.read("g.dot").contains(r#""c:\d" -> "c:\\d""#));
    assert_eq!(sandbox.run("bridges g.dot").rows(), sandbox.run("bridges g.txt").rows());
    sandbox.run("convert unfit.json -o unfit.dot").refuses(&["cannot hold", "json"]);
    sandbox.run("convert g.txt -o g.net").rows();
    let labels = [
        r#"1 "&#34;f&#34;""#,
        r#"2 "c:\\\d""#,
        r#"3 "c:\d""#,
        r#"4 "e\\""#,
        r#"5 "e\\\\""#,
        r#"6 "g\&#34;""#,
    ];
    assert!(sandbox.read("g.net").contains(&labels.join("\n")));
    assert_eq!(sandbox.run("bridges g.net").brief(), "1|6 2|3 4|5");
}

#[test]
fn json_of_cytoscape_d3_and_python() {
    for (contents, graph) in [
        (
            r#"[{"data": {"id": "e", "source": "p", "target": "q"}}, {"data": {"id": "z", "source": "web"}}]"#,
            "p|q z|z",
        ),
        (r#"{"elements": [{"group": "nodes", "data": {"id": "z", "source": "p", "target": "q"}}]}"#, "z|z"),
        (
            r#"{"directed": true, "nodes": [{"name": "p"}, {"name": "p"}, {"name": "q"}], "links": [{"source": 1, "target": 2}]}"#,
            "0|0 1|2",
        ),
        (r#"{"nodes": [{"id": "p"}, {"id": "p"}], "links": [{"source": "p", "target": "q"}]}"#, "p|q"),
        (
            r#"{"low": -Infinity, "nodes": [{"data": {"x": [NaN], "id": "NaN"}}], "links": [[1, 2]]}"#,
            "1|2 NaN|NaN",
        ),
        (
            "{\"x\": NaN, \"source\": 1, \"target\": 2}\n{\"source\": 2, \"target\": 3, \"x\": Infinity}\n",
            "1|2 2|3",
        ),
    ] {
        assert_eq!(listed("g", contents), graph, "{contents}");
    }
    let numbered = r#"{"nodes": [{"name": "1"}, {"name": "0"}], "links": [[0, 1]]}"#;
    Sandbox::with_graph(numbered).run("cc g.txt").says(&["positions"]).rows();
    for (contents, word) in [
        (r#"{"links": [{"source": 1, "target": NaN}]}"#, "NaN"),
        (r#"{"links": [{"source": 1, "target": 2, "weight": NaN}]}"#, "weight"),
        (r#"[{"group": "edges", "data": {"id": "e", "source": 1, "target": null}}]"#, "lacks"),
        (r#"{"nodes": [1 2], "links": []}"#, "no name"),
        (r#"{"links": [[1, 2]"#, "cut short"),
    ] {
        Sandbox::with_graph(contents).run("msf g.txt").refuses(&[word]);
    }
}

#[test]
fn a_long_first_line_of_json_is_read_before_its_format_is_told() {
    let long = "x".repeat(300_000);
    let line = |source| format!("{{\"about\": \"{long}\", \"source\": {source}, \"target\": 9}}\n");
    let sandbox = Sandbox::with_graph(line(7) + &line(8))
        .with("g", format!("{{\"about\": \"{long}\", \"links\": [[1, 2]]}}"));
    assert_eq!(sandbox.run("bridges g.txt").brief(), "7|9 8|9");
    assert_eq!(sandbox.run("bridges g").brief(), "1|2");
}

#[test]
fn json_says_whether_it_has_parallel_edges() {
    for (edges, is_multigraph) in [("5 6 1\n5 6 2\n", true), ("5 6\n5 6\n6 5\n", false)] {
        let sandbox = Sandbox::with_graph(edges);
        sandbox.run("convert g.txt -o g.json -w 2").rows();
        assert_eq!(sandbox.json("g.json")["multigraph"], is_multigraph);
    }
}

#[test]
fn xml_and_gml_spell_names_in_their_own_ways() {
    let gml = "graph [ node [ id 1 label \"R&D &eacute;&#955;&amp;lt;&what;\" ] node [ id 2 label \"z\" ] edge [ source 1 target 2 ] ]";
    assert_eq!(Sandbox::with_graph(gml).run("bridges g.txt").brief(), "R&D éλ&lt;&what;|z");
    let comment = format!("<!-- {} -->", "licence ".repeat(600));
    let prefixed =
        "<x:gexf xmlns:x='u'><x:graph><x:edges><x:edge source='1' target='2'/></x:edges></x:graph></x:gexf>";
    assert_eq!(listed("g", &(comment + prefixed)), "~1|2");
    let graph = "<graph><edge source='1' target='Šiaulių'/></graph>";
    for (label, encoding) in [("iso8859_13", encoding_rs::ISO_8859_13), ("utf-16", encoding_rs::UTF_8)] {
        let text = format!("<?xml version='1.0' encoding='{label}'?><graphml>{graph}</graphml>");
        assert_eq!(Sandbox::with_graph(encoding.encode(&text).0).run("bridges g.txt").brief(), "1|Šiaulių");
    }
    Sandbox::with_graph(format!("<graphml>{graph}\n{graph}</graphml>"))
        .run("cc g.txt")
        .refuses(&["line 2", "second graph"]);
}
