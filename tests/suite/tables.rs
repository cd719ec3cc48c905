//! Files as people and their tools save them: each gives the graph of its clean twin, or is refused.

use std::io::Write;

use crate::formats::listed;
use crate::sandbox::{Sandbox, gzip};

#[track_caller]
fn all_list_as(cases: &[(&str, &str, &str)]) {
    for (name, contents, graph) in cases {
        assert_eq!(listed(name, contents), *graph, "{contents}");
    }
}

#[test]
fn rows_that_are_no_edge_list_are_recognized() {
    all_list_as(&[
        ("g.adjlist", "# nx\n1 2 3\n4\n", "1|2 1|3 4|4"),
        ("g", "1 2 3 4\n2 3\n3 4 5\n", "1|2 1|3 1|4 2|3 3|4 3|5"),
        ("g", "a: b, c\nb:\n", "a|b a|c"),
        ("g", "1 2\n2 3 7\n", "1|2|1 2|3|7"),
        ("g", "0 2 0\n2 0 5\n0 5 0\n", "0|1|2 1|0|2 1|2|5 2|1|5"),
        ("g", ",a,b\na,0,3\nb,NA,0\n", "a|b|3"),
        ("g", "a,b,c\n0,1,0\n0,0,1\n0,0,0\n", "a|b b|c"),
        ("g", "3\nx\ny 0.5\nz 0 2\n", "~x|y|0.5 y|z|2"),
        ("g", "1 2 5\n2 3 1\n7 8 2\n", "1|2|5 2|3|1 7|8|2"),
        ("g", "a b weight\n1 1 1\n1 0 1\n0 1 1\n", "0|1 1|0 1|1"),
        ("g", "a -> b -> c\nd <- c\n", "a|b b|c c|d"),
        ("g", "a--b\tc--d\n", "a--b|c--d"),
        ("g", "a -- b 2.5\nb -- c 1\n", "~a|b|2.5 b|c|1"),
        ("g", "a->b\nb->c\n", "a|b b|c"),
        ("g", "ann knows bob\nbob likes cy\n", "ann|bob bob|cy"),
        ("g.sif", "a pp b c\nh\n", "a|b a|c h|h"),
        ("g", "a b {'k': 'x, y', 'weight': np.float64(5.5)}\nb c {}\n", "a|b|5.5 b|c|1"),
        ("g", "(1, 2)\n('a', 'b'),\n", "1|2 a|b"),
        (
            "g",
            "+-----+-----+\n| one | two |\n+-----+-----+\n| a   | b   |\n+-----+-----+\n1 row in set\n",
            "a|b",
        ),
    ]);
    for (name, contents, word) in [
        ("g", "1 2 4\n2 1 3\n3 2 4\n4 3 1\n", "adjlist"),
        ("g", "0.5 1.5 2\n1 2.5 3\n4 5 6\n", "matrix"),
        ("g", ",a,b,c\na,0,1,1\nb,1,0,1\n", "cut short"),
        ("g", "3 3\n2 3\n1 3\n1 2\n", "metis"),
        ("g", "nodedef>name\nn1\n", "GDF"),
        ("g", "# a\nb 2\n# x\ny 2\n", "LGL"),
        ("g", "<NUMBER OF ZONES> 2\n1 2\n", "TNTP"),
    ] {
        Sandbox::new().with(name, contents).run(&format!("cc {name}")).refuses(&[word]);
    }
}

#[test]
fn later_lines_may_belie_the_first_guess() {
    let ring_of = |neighbors: &dyn Fn(u64) -> [u64; 2]| -> String {
        let lines = (0..60_000).map(neighbors).map(|[a, b]| format!("{} {}\n", a + 1, b + 1));
        ["60000 60000\n".to_owned()].into_iter().chain(lines).collect()
    };
    let squares = ring_of(&|at| [at / 4 * 4 + (at + 1) % 4, at / 4 * 4 + (at + 3) % 4]);
    assert_eq!(Sandbox::new().pipe("cc - --sizes", squares).rows().lines().count(), 15_000);
    let far = ring_of(&|at| [(at + 29_999) % 60_000, (at + 30_001) % 60_000]);
    Sandbox::new().pipe("cc -", far).refuses(&["METIS", "--format"]);
    let lists: String = (0..500).map(|at| format!("{at} {}\n", at + 1)).collect();
    Sandbox::with_graph(lists + "500 1 2 3\n" + &"9 9\n".repeat(50))
        .run("cc g.txt")
        .refuses(&["line 501", "adjlist"]);
}

#[test]
fn documents_are_read() {
    all_list_as(&[
        (
            "g",
            "/* c */ strict digraph \"a b\" { edge [weight=2] a:p -> {b c} [x=<y<z>>]; subgraph s { \"d\" + \"e\" } }",
            "a|b|2 a|c|2 de|de|1",
        ),
        ("g", "graph{1--2--3}", "~1|2 2|3"),
        (
            "g",
            r#"<graphml><key id="w" attr.name="weight"><default>4</default></key><graph edgedefault="directed"><node id="z"/>
            <edge source="a" target="b&amp;"><data key="w">2</data></edge><edge source="c" target="a" directed="false"/></graph></graphml>"#,
            "a|b&|2 a|c|4 c|a|4 z|z|1",
        ),
        (
            "g",
            r#"<gexf><graph><nodes><node id="z"/></nodes><edges><edge source="1" target="2" weight="3"/></edges></graph></gexf>"#,
            "~1|2|3 z|z|1",
        ),
        (
            "g",
            "graph [ edge [ source 1 target 0 weight 2 ] node [ id 0 label \"a\" ] node [ id 1 label \"b\" ] ]",
            "~a|b|2",
        ),
        (
            "g",
            r#"{"links": [{"source": 0, "target": 1}], "nodes": [{"name": "a"}, {"name": "b"}], "directed": false}"#,
            "~a|b",
        ),
        ("g", r#"{"elements": {"edges": [{"data": {"source": "a", "target": "b", "weight": 3}}]}}"#, "a|b|3"),
        ("g", "[[1, 2], [2, 3]]", "1|2 2|3"),
        (
            "g",
            "{\"to\": \"a\\u00e9\", \"from\": 7}\n\n{\"from\": 1, \"to\": 2, \"weight\": 3}\n",
            "1|2|3 7|aé|1",
        ),
        ("g", "% sym dynamic\n1 2 +1 5\n2 1 -1 9\n1 2 +1 7\n2 3 +1 1\n", "~1|1 2|3"),
        ("g", "p min 2 1\na 1 2 0 9 4\n", "1|2|4"),
    ]);
    for (contents, word) in [
        ("digraph { a -> b".to_owned(), "cut short"),
        (format!("digraph {}", "{".repeat(100_000)), "nested"),
        (format!("graph [ {}", "a [ ".repeat(100_000)), "nested"),
        ("graph [ node [ id 1 ]".to_owned(), "cut short"),
        ("<graphml><graph><node id='a'/>".to_owned(), "cut short"),
        (
            "<!DOCTYPE g [<!ENTITY e 'x'>]><graphml><graph><node id='&e;'/></graph></graphml>".to_owned(),
            "entity",
        ),
        (format!("{{\"edges\": {}", "[".repeat(100_000)), "JSON"),
        ("{\n\"a\": 1}".to_owned(), "links"),
    ] {
        Sandbox::with_graph(contents).run("cc g.txt").refuses(&["g.txt, line", word]);
    }
}

#[test]
fn documents_that_are_written_read_back() {
    let long: String = (0..30_000).map(|at| format!("{at},v{at},0.5\n")).collect();
    let sandbox = Sandbox::with_graph(format!("\"a\"\"\\\",\"<&>\n\",2\nnode,-1,3\nz,z,1\n{long}"));
    let rows = sandbox.run("msf g.txt").rows();
    for name in ["g.graphml", "g.dot", "g.json", "g.jsonl"] {
        sandbox.run(&format!("convert g.txt -o {name} -w 3")).rows();
        assert!(sandbox.run(&format!("msf {name} -w 2")).rows() == rows, "{name}");
    }
}

#[test]
fn ends_are_found_by_headings_and_contents() {
    all_list_as(&[
        ("g", "p,name_l,name_r,unique_id_l,unique_id_r\n0.9,x,y,1,2\n", "1|2"),
        ("g", "#FID1 IID1 FID2 IID2 K\nf 1 g 2 0.25\n", "1|2"),
        ("g", "UID,From Bus,To Bus\nL1,1,2\nL2,2,3\n", "1|2 2|3"),
        ("g", ":START_ID(A),:TYPE,:END_ID(A)\n1,KNOWS,2\n", "1|2"),
        ("g", "row,user,friend\n1,7,8\n2,8,9\n", "7|8 8|9"),
        ("g", "id,manager,age\n1,2,30\n2,3,40\n", "1|2 2|3"),
        ("g", "0.5 a b\n0.25 b c\n", "a|b|0.5 b|c|0.25"),
        ("g", "\"V1\" \"V2\"\n\"1\" \"a\" \"b\"\n", "a|b"),
        ("g", ",0,1\n0,5,6\n1,6,7\n", "5|6 6|7"),
        ("g", "protein1 protein2\nP1 P2\n", "P1|P2"),
        ("g", "node1 node2\nnode3 node4\n", "node1|node2 node3|node4"),
        ("g", "# from to cost\n1 2 5\n", "1|2|5"),
        ("g", "Source,Target,Type\n1,2,Undirected\n2,3,Directed\n", "1|2 2|1 2|3"),
    ]);
    let sandbox = Sandbox::with_graph("a,b,score,note\n1,2,0.5,x\n").with("bare.txt", "ann bob\n");
    sandbox.run("cc g.txt").says(&["\"a\" to \"b\"", "\"score\", \"note\""]).rows();
    sandbox.run("cc bare.txt").says(&["--header"]).rows();
    sandbox.run("cc g.txt --min-weight 0.5").refuses(&["\"score\"", "--columns"]);
    sandbox.run("cc bare.txt --min-weight 0.5").refuses(&["bare.txt", "threshold"]);
}

#[test]
fn ids_are_what_their_writer_meant() {
    all_list_as(&[
        ("g", "1,2.0\n2.0,1e+05\n", "1|2 2|100000"),
        ("g", "1.0,1.1\n2,3\n", "1.0|1.1 2|3"),
        ("g", "NA,ZA\n", "NA|ZA"),
        ("g", "a,#b\n#b,c\n# note\n", "\"#b\"|c a|\"#b\""),
        ("g", "1,2\n#2,3\n", "1|2"),
        ("g", "\"a\\\"b\",\"c\\\\\"\n", "\"a\"\"b\"|c\\"),
    ]);
    let sandbox = Sandbox::with_graph("1,2\n3,NA\n4,\n")
        .with("f.txt", "1,1.0\n2,1.0\n")
        .with("big.txt", "1,1.23457E+17\n");
    sandbox.run("cc g.txt").refuses(&["line 2", "--missing"]);
    assert_eq!(sandbox.run("cc g.txt --missing lone").brief(), "1|1 2|1 3|3 4|4");
    assert_eq!(sandbox.run("cc g.txt --missing skip").brief(), "1|1 2|1");
    assert_eq!(sandbox.run("scc f.txt --algorithm 1p").says(&["--ids"]).brief(), "1|1 2|2");
    assert_eq!(sandbox.run("cc f.txt --ids text -w 3").brief(), "1|1 2|1 1.0|1");
    sandbox.run("cc big.txt").refuses(&["lost", "--ids text"]);
    let late = format!("{}#a,b\nc,#a\n", "x,y\n".repeat(300));
    Sandbox::with_graph(late).run("cc g.txt").refuses(&["--marked-rows"]);
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1251, "Новосибирск"),
        (encoding_rs::WINDOWS_1250, "Łódź"),
        (encoding_rs::SHIFT_JIS, "とうきょう"),
    ] {
        let sandbox = Sandbox::with_graph(encoding.encode(&format!("1,{name}\n").repeat(3)).0);
        assert_eq!(sandbox.run("bridges g.txt").brief(), format!("1|{name}"));
    }
}

#[test]
fn a_state_keeps_its_rules_for_ids() {
    let sandbox = Sandbox::with_graph("1 2\n");
    sandbox.run("cc g.txt --state s --missing lone").rows();
    sandbox.run("cc g.txt --state t --ids text").rows();
    let rows = sandbox.pipe("cc --state s --updates - --final", "+ 2.0 3\n+ 4 NA\n").brief();
    assert_eq!(rows, "1|1 2|1 3|1 4|4");
    assert_eq!(sandbox.pipe("cc --state t --updates - --final", "+ 2.0 3\n").brief(), "1|1 2|1 3|3 2.0|3");
    sandbox.run("cc --state s --missing skip").refuses(&["--missing"]);
}

#[test]
fn the_parts_of_a_folder_are_one_table() {
    let edges_of = |parts: &[(&str, &str)]| {
        let sandbox = parts
            .iter()
            .fold(Sandbox::new(), |sandbox, (name, text)| sandbox.with(&format!("d/{name}"), text));
        sandbox.run("bridges d -w 3")
    };
    for (parts, rows) in [
        (&[("xaa", "id,source,target\n9,1,2\n"), ("xab", "8,2,3\n"), ("README", "Two edges")][..], "1|2 2|3"),
        (&[("p0.csv", "user,pal\n"), ("p1.csv", "user,pal\nann,bob\n"), ("p2.csv", "")], "ann|bob"),
        (&[("p0.csv", "u,v,t\n1,2,7\n"), ("p1.csv", "t,v,u\n8,3,2\n")], "1|2 2|3"),
        (&[("src=a%3A1/p.csv", "dst\n5\n6\n"), ("src=2/p.csv", "dst\n5\n")], "2|5 5|a:1 6|a:1"),
    ] {
        assert_eq!(edges_of(parts).brief(), rows);
    }
    edges_of(&[("edges.csv", "src,dst\n1,2\n"), ("nodes.csv", "id,label\n1,Ann\n")])
        .refuses(&["nodes.csv", "edges.csv"]);
    edges_of(&[("a.txt", "made on Monday\n"), ("p0", "1 2\n"), ("p1", "2 3\n")]).refuses(&["a.txt"]);
    edges_of(&[("_delta_log/0.json", "{}"), ("p0", "1 2\n")]).refuses(&["Delta Lake"]);
}

#[test]
fn archives_are_read_as_folders() {
    let members = [("d/p0.csv", "src,dst\n1,2\n"), ("d/p1.csv", "2,3\n"), ("d/README", "about it")];
    let mut tar = tar::Builder::new(Vec::new());
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in members {
        let mut header = tar::Header::new_ustar();
        header.set_size(text.len() as u64);
        tar.append_data(&mut header, name, text.as_bytes()).unwrap();
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    let tar = tar.into_inner().unwrap();
    let sandbox = Sandbox::new()
        .with("a.tar", &tar)
        .with("cut.tar", &tar[..520])
        .with("a.zip", zip.finish().unwrap().into_inner())
        .with("padded.gz", [gzip("1 2\n2 3\n"), vec![0; 700]].concat());
    for line in ["a.tar", "a.zip -n 2 --spawn", "padded.gz"] {
        assert_eq!(sandbox.run(&format!("cc {line}")).brief(), "1|1 2|1 3|1");
    }
    sandbox.run("cc cut.tar").refuses(&["cut.tar", "cut short"]);
}

#[test]
fn times_have_units_and_spellings() {
    let batches = |times: [&str; 2], flags: &str| {
        let sandbox = Sandbox::with_graph(format!("a,b,{}\nx,y,{}\n", times[0], times[1]));
        sandbox.run(&format!("cc g.txt --window 7d --step 7d --time-column 3 {flags}"))
    };
    for (times, flags) in [
        (["1700000000000", "1700700000000"], ""),
        (["0", "700000000000"], "--time-unit us"),
        (["20240228", "20240307"], ""),
        (["25.03.2024", "02.04.2024"], ""),
        (["03/01/2024", "03/09/2024"], "--date-order mdy"),
    ] {
        assert_eq!(batches(times, flags).rows().matches("commit").count(), 2, "{times:?}");
    }
    batches(["03/01/2024", "03/09/2024"], "").refuses(&["line 1", "--date-order"]);
}

#[test]
fn parquet_of_pandas_and_with_narrow_floats() {
    // Written by pandas with page checksums: `weight` is float32, `half` float16, and the index is a UUID and a decimal.
    let whole = include_bytes!("../fixtures/pandas.parquet");
    let sandbox = Sandbox::new().with("g", whole);
    let id = "00000000-0000-0000-0000-00000000000";
    assert_eq!(sandbox.run("bridges g --min-weight 0.7").brief(), format!("12345678901234567890|{id}1"));
    let rows = sandbox.run("msf g --columns a,b,half").brief();
    assert_eq!(rows, format!("7|{id}2|2.5 12345678901234567890|{id}1|1.5"));
    let mut damaged = whole.to_vec();
    let weight = damaged.windows(4).position(|bytes| bytes == 0.7_f32.to_le_bytes()).unwrap();
    damaged[weight] ^= 1;
    sandbox.with("bad", damaged).run("msf bad").refuses(&["bad", "damaged"]);
}
