//! Edge lists in all their forms.

use tidegraph::{Graph, cc};

use crate::graphs::{self, as_text};
use crate::oracle;
use crate::sandbox::{Sandbox, gzip};

/// The file gives these rows when split among workers, and when piped.
#[track_caller]
pub fn reads_as(contents: impl AsRef<[u8]>, flags: &str, rows: &str) {
    let sandbox = Sandbox::with_graph(&contents);
    assert_eq!(sandbox.run(&format!("cc g.txt -w 5 {flags}")).brief(), rows);
    assert_eq!(sandbox.pipe(&format!("cc - -w 2 {flags}"), contents.as_ref()).brief(), rows);
}

#[test]
fn separators_comments_and_line_ends() {
    for text in [
        "1 2\n3 4\n",
        "# two edges\n% really\n1\t2\r\n\r\n3\t4",
        "  1   2  \r3 \t 4\r",
        "1, 2\n3 ,4,\n",
        "\u{feff}\"1\",\"2\"\n,\n3,4,further,\"cells, too\"\n",
        "1\t2\n3 4\n",
        "1 2 {'weight': 3, 'a': 1}\n3 4 {'weight': 3, 'a': 1}\n",
    ] {
        reads_as(text, "", "1|1 2|1 3|3 4|3");
    }
    reads_as("", "", "");
    reads_as("# nothing\n", "", "");
}

#[test]
fn names_come_out_as_they_went_in() {
    reads_as("007 1\n7 2\n-1 +1\n", "", "1|1 2|2 7|2 +1|+1 -1|+1 007|1");
    reads_as(
        "18446744073709551615 18446744073709551616\n",
        "",
        "18446744073709551615|18446744073709551615 18446744073709551616|18446744073709551615",
    );
    reads_as("\"Ng, A\",\"Roe \"\"B\"\"\"\n", "", "Ng, A|Ng, A Roe \"B\"|Ng, A");
    reads_as("New York\tSt. Paul, MN\n", "", "New York|New York St. Paul, MN|New York");
    reads_as("\"a\tb\",\"c\\\nd\"\n", "", "a\\tb|a\\tb c\\\\\\nd|a\\tb");
}

#[test]
fn headers_are_recognized_and_can_be_overruled() {
    reads_as("l,r\n1,2\n", "", "1|1 2|1");
    reads_as("kind,Target,Source\nx,ann,bob\n", "", "ann|ann bob|ann");
    reads_as("ann bob\nbob cy\n", "", "ann|ann bob|ann cy|ann");
    reads_as("ann bob\nbob cy\n", "--header", "bob|bob cy|bob");
    reads_as("from to\n1 2\n", "--no-header", "1|1 2|1 from|from to|from");
    Sandbox::with_graph("l,r\n1,2\n").run("cc g.txt").says(&["g.txt", "header", "--no-header"]);
}

#[test]
fn columns_and_minimum_weight() {
    let text = "p,l,r\n0.99,1,2\n0.4,2,3\n";
    reads_as(text, "--columns l,r,p --min-weight 0.9", "1|1 2|1 3|3");
    reads_as(text, "--columns 2,3,1 --min-weight 0.4", "1|1 2|1 3|1");
    reads_as("1 2 -3\n2 3\n3 4 1e-2\n", "--min-weight -1", "1|1 2|2 3|2 4|2");
    let sandbox = Sandbox::with_graph(text);
    sandbox.run("cc g.txt --columns l,x").refuses(&["g.txt", "\"x\"", "p, l, r"]);
    let graph = Graph::from_files([sandbox.path("g.txt")])
        .header(true)
        .columns("l", 3)
        .weight_column("p")
        .min_weight(0.9);
    let found = oracle::as_rows(&graph.connected_components(cc::Algorithm::Auto).unwrap().rows);
    assert_eq!(found, "1\t1\n2\t1\n3\t3\n");
}

#[test]
fn several_files_folders_gzip_and_declared_vertices() {
    let sandbox = Sandbox::with_graph("1 2\n")
        .with("more.gz", [gzip("source,target\n2,3\n"), gzip("5,6\n")].concat())
        .with("parts/part-0.csv", "from,to\n6,x\n")
        .with("parts/_SUCCESS", "done")
        .with("v.txt", "1\n4\nNew York\n");
    let rows = sandbox.run("cc g.txt more.gz parts --vertices v.txt -w 3").brief();
    assert_eq!(rows, "1|1 2|1 3|1 4|4 5|5 6|5 New York|New York x|5");
}

#[test]
fn long_files_give_the_same_rows_by_every_route() {
    // Small integers first, so that the numbering changes its method on the way.
    let edges = [
        graphs::random(9_000, 30_000, 0, 1),
        graphs::random(9_000, 9_000, 2, 2),
        graphs::random(9_000, 9_000, 3, 3),
    ]
    .concat();
    let sandbox = Sandbox::with_graph(as_text(&edges)).with("g.gz", gzip(&as_text(&edges)));
    let lightened: Vec<_> = edges
        .iter()
        .flat_map(|(a, b, weight)| {
            [(a.clone(), if *weight < 7.0 { a } else { b }.clone(), 1.0), (b.clone(), b.clone(), 1.0)]
        })
        .collect();
    let rows = oracle::as_rows(&oracle::components(&lightened));
    for line in ["g.txt -w 1", "g.txt -w 4", "g.gz -w 3", "g.txt -w 2 --algorithm gd"] {
        assert!(sandbox.run(&format!("cc {line} --min-weight 7")).rows() == rows, "{line}");
    }
}

#[test]
fn long_names_that_begin_alike_are_told_apart_and_sorted() {
    let name = |id: &tidegraph::Vertex| {
        let id = id.as_integer().unwrap();
        format!("https://example.org/{}/é{}{}", id % 3, "long/".repeat(id as usize % 5), id / 7).into()
    };
    let edges: Vec<_> =
        graphs::random(20_000, 15_000, 0, 1).iter().map(|(a, b, _)| (name(a), name(b), 1.0)).collect();
    let sandbox = Sandbox::with_graph(as_text(&edges)).with("g.gz", gzip(&as_text(&edges)));
    let rows = oracle::as_rows(&oracle::components(&edges));
    for line in ["g.txt -w 1", "g.gz -w 5", "g.txt -n 3 --spawn"] {
        assert!(sandbox.run(&format!("cc {line}")).rows() == rows, "{line}");
    }
}

#[test]
fn the_first_bad_line_is_named_whoever_meets_it() {
    for line_end in ["\n", "\r\n", "\r"] {
        let good = format!("100 200 1{line_end}").repeat(30_000);
        let text = format!("# top{line_end}{good}9{line_end}{good}8{line_end}");
        let sandbox = Sandbox::with_graph(&text).with("ok.txt", "1 2\n").with("g.gz", gzip(&text));
        for line in ["ok.txt g.txt -w 1", "ok.txt g.txt -w 5", "g.txt -n 3 --spawn"] {
            sandbox.run(&format!("cc {line} -o out")).refuses(&["g.txt, line 30002", "\"9\""]);
        }
        sandbox.run("cc g.gz -w 3 -o out").refuses(&["g.gz, line 30002"]);
        assert_eq!(sandbox.files(), ["g.gz", "g.txt", "ok.txt"]);
    }
}

#[test]
fn bad_input_refuses_with_its_cause() {
    for (text, flags, words) in [
        ("1 2 1\n2 3 NaN\n", "--min-weight 0", ["line 2", "weight"]),
        ("1 2 1\n2 3 1e999\n", "--min-weight 0", ["line 2", "finite"]),
        ("a,b\nc,d\n\"e,f\ng,h\n", "", ["line 3", "quote"]),
        ("source,target\nNg, A,Roe\n", "", ["line 2", "quotes"]),
        ("a,b\n,c\n", "", ["line 2", "not an edge"]),
        ("\0\0\0\0\0\0", "", ["line 1", "not text"]),
    ] {
        Sandbox::with_graph(text).run(&format!("cc g.txt {flags}")).refuses(&words);
    }
    let archive = gzip(&as_text(&graphs::path(500)));
    Sandbox::with_graph(&archive[..archive.len() - 9]).run("cc g.txt").refuses(&["g.txt", "cut short"]);
    Sandbox::new().run("cc absent.txt").refuses(&["absent.txt"]);
}
