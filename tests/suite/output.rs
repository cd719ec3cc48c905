//! Rows, statistics and help.

use crate::graphs::{self, as_text};
use crate::sandbox::{Outcome, Sandbox};

#[test]
fn a_file_gets_the_rows_in_the_format_of_its_name() {
    let sandbox = Sandbox::with_graph("1,\"=SUM(A1,B1)\"\n1,-5\n");
    for (name, rows) in [
        ("out.tsv", "1\t1\n-5\t1\n=SUM(A1,B1)\t1\n"),
        ("out.csv", "vertex,label\n1,1\n-5,1\n\"'=SUM(A1,B1)\",1\n"),
        (
            "out.jsonl",
            "{\"vertex\":1,\"label\":1}\n{\"vertex\":\"-5\",\"label\":1}\n{\"vertex\":\"=SUM(A1,B1)\",\"label\":1}\n",
        ),
    ] {
        let outcome = sandbox.run(&format!("cc g.txt -w 2 --quiet -o {name}"));
        assert_eq!((outcome.stderr.clone(), outcome.rows()), (String::new(), String::new()));
        assert_eq!(sandbox.read(name), rows);
    }
}

#[test]
fn a_failed_run_leaves_old_files_as_they_were() {
    let sandbox = Sandbox::with_graph("1 2\n3\n").with("out", "precious");
    sandbox.run("cc g.txt -o out").refuses(&["line 2"]);
    sandbox.run("cc out -o ./out").refuses(&["another file"]);
    sandbox.run("cc g.txt -o absent/out").refuses(&["absent/out"]);
    assert_eq!(sandbox.read("out"), "precious");
    assert_eq!(sandbox.files(), ["g.txt", "out"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::with_graph(as_text(&graphs::path(50_000)).replace(" 1\n", "\n"));
    for workers in ["-w 2", "-n 2 --spawn"] {
        let mut child = sandbox.start(&format!("cc g.txt {workers}"));
        drop(child.stdout.take());
        assert_eq!(Outcome::of(child).fails(1, &[]).stderr, "");
    }
}

#[test]
fn statistics_add_up() {
    let sandbox = Sandbox::with_graph(as_text(&graphs::grid(6)));
    sandbox.run("cc g.txt -w 3 --algorithm sv --stats s.json").rows();
    let stats = sandbox.json("s.json");
    assert_eq!(
        (&stats["algorithm"], &stats["workers"], &stats["vertices"], &stats["edges"]),
        (&"sv".into(), &3.into(), &36.into(), &60.into())
    );
    for field in ["supersteps", "messages", "bytes"] {
        let sum: u64 =
            stats["phases"].as_array().unwrap().iter().map(|phase| phase[field].as_u64().unwrap()).sum();
        assert!(sum > 0 && stats[field] == sum, "{field}");
    }
    assert!(["load", "compute", "write"].iter().all(|part| stats["seconds"][part].as_f64().unwrap() > 0.0));
}

#[test]
fn a_bare_h_prints_help() {
    for line in ["-h", "cc -h", "cc g.txt -h -w 2", "cc --help"] {
        assert!(Sandbox::new().run(line).rows().contains("Examples:"), "{line}");
    }
}

#[test]
fn a_guarded_name_is_pointed_out_once() {
    let sandbox = Sandbox::with_graph("a b\nc d\n")
        .with("formulas.txt", "1 2\n3 4\n5 @ann\n6 =b\n")
        .with("u", "+ a @x\ncommit\n+ a @y\n");
    for (line, notes) in [
        ("cc formulas.txt -w 3", 1),
        ("cc formulas.txt -n 2 --spawn --shard-output", 1),
        ("cc formulas.txt --updates u", 1),
        ("cc g.txt --updates u --state s", 1),
        ("cc g.txt --updates u --final", 1),
        ("convert formulas.txt -w 2", 1),
        ("cc formulas.txt --no-formula-guard", 0),
        ("cc g.txt", 0),
    ] {
        let outcome = sandbox.run(&format!("{line} -o rows.csv")).fails(0, &[]);
        assert_eq!(outcome.stderr.matches("--no-formula-guard").count(), notes, "{line}: {outcome:?}");
    }
}

#[test]
fn a_report_shows_the_question_and_no_path() {
    let sandbox = Sandbox::new().with("private/g.txt", "1 2 3\n").with("private/u.txt", "+ 2 3 4\n");
    for (line, shown) in [
        (
            "cc private/g.txt --algorithm gd --beta 3 --seed 5 --sizes --min-weight 2 --columns 1,2,3 -w 2 -o private/o",
            "cc g.txt --algorithm gd --beta 3 --seed 5 --sizes --min-weight 2 --columns 1,2,3 -w 2 -n 1",
        ),
        (
            "msf private/g.txt --maximum --updates=private/u.txt --state private/s --stats private/j -n 2 --spawn",
            "msf g.txt --algorithm auto --maximum --updates u.txt --state … -w 1 -n 2",
        ),
        (
            "compare scc private/g.txt --algorithms 1pb --undirected --report r.html -- --sizes --temp-dir private",
            "compare scc g.txt --undirected --sizes",
        ),
    ] {
        let line =
            if line.contains("--report") { line.to_owned() } else { format!("{line} --report r.html") };
        sandbox.run(&line).rows();
        let page = sandbox.read("r.html");
        assert!(
            page.contains(&format!("<pre>tidegraph {shown}</pre>")) && !page.contains("private"),
            "{page}"
        );
    }
}
