//! Sliding windows, over files and pipes.

use std::io::{BufReader, Write};
use std::path::PathBuf;

use tidegraph::{Graph, Output, Question, Window};

use crate::churn::replay;
use crate::graphs::{self, Edge};
use crate::oracle;
use crate::sandbox::{Outcome, Sandbox, read_through};

/// Holds each printed result against the lines that are inside its window.
fn check(printed: &str, lines: &[(Edge, u64)], [span, step]: [u64; 2], oracle: impl Fn(&[Edge]) -> String) {
    let first = lines.iter().map(|line| line.1).min().unwrap();
    let last = lines.iter().map(|line| line.1).max().unwrap();
    let results = replay(printed);
    assert_eq!(results.len() as u64, (last + 1 - span - first).div_ceil(step) + 1);
    for (rows, start) in results.iter().zip((first..).step_by(step as usize)) {
        let inside = lines.iter().filter(|line| (start..start + span).contains(&line.1));
        let inside: Vec<_> = inside.map(|line| line.0.clone()).collect();
        assert_eq!(*rows, oracle(&inside).lines().map(String::from).collect());
    }
}

fn as_text(lines: &[(Edge, u64)]) -> String {
    lines.iter().map(|((a, b, weight), time)| format!("{a} {b} {weight} {time}\n")).collect()
}

fn components(edges: &[Edge]) -> String {
    oracle::as_rows(&oracle::components(edges))
}

#[test]
fn a_window_holds_an_edge_while_any_of_its_lines_is_inside() {
    let mut random = fastrand::Rng::with_seed(4);
    let lines: Vec<_> =
        graphs::random(12, 150, 3, 4).into_iter().map(|edge| (edge, random.u64(1_000..1_100))).collect();
    let sandbox = Sandbox::with_graph(as_text(&lines));
    for shape @ [span, step] in [[9, 4], [3, 7]] {
        let flags = format!("--window {span} --step {step} --time-column 4 -w 3");
        check(&sandbox.run(&format!("cc g.txt {flags}")).rows(), &lines, shape, components);
        check(&sandbox.pipe(&format!("cc - {flags}"), as_text(&lines)).rows(), &lines, shape, components);
        check(&sandbox.run(&format!("scc g.txt --undirected {flags}")).rows(), &lines, shape, components);
        check(&sandbox.run(&format!("msf g.txt {flags}")).rows(), &lines, shape, |edges| {
            graphs::as_text(&oracle::forest(edges, 1.0)).replace(' ', "\t")
        });
    }
}

#[test]
fn a_long_file_is_read_twice_and_its_lateness_is_measured() {
    let mut random = fastrand::Rng::with_seed(5);
    let timed = |(edge, at): (Edge, u64)| (edge, at / 10 + random.u64(..300));
    let lines: Vec<_> = graphs::random(4000, 20_000, 0, 5).into_iter().zip(0..).map(timed).collect();
    let sandbox = Sandbox::with_graph(as_text(&lines));
    let printed =
        sandbox.run("cc g.txt --window 150 --step 110 --time-column 4 --stats s.json -n 2 --spawn").rows();
    check(&printed, &lines, [150, 110], components);
    assert_eq!(sandbox.json("s.json")["edges"], 20_000);

    let window = Window::new("150".parse().unwrap(), "110".parse().unwrap(), "4").most_held(1000);
    let replayed = |path: PathBuf| {
        let graph = Graph::from_files([path]).window(window.clone());
        let outcome = graph.write(&Question::parse(["cc"]).unwrap(), &Output::file(sandbox.path("out.txt")));
        (outcome.unwrap().stats.edges, sandbox.read("out.txt"))
    };
    let (edges, written) = replayed(sandbox.path("g.txt"));
    check(&written, &lines, [150, 110], components);
    assert_eq!(edges, 20_000);

    // A pipe cannot be read twice, so its lines wait for its end.
    #[cfg(unix)]
    {
        let (reader, mut writer) = std::io::pipe().unwrap();
        let text = as_text(&lines);
        std::thread::spawn(move || writer.write_all(text.as_bytes()));
        let (_, written) = replayed(format!("/dev/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&reader)).into());
        check(&written, &lines, [150, 110], components);
    }
}

#[test]
fn a_pipe_gets_each_batch_once_a_later_time_has_closed_it() {
    let sandbox = Sandbox::new();
    for (flags, first, second) in
        [("", "1 2 0\n3 4 10\n", "5 6 20\n"), ("--lateness 5", "3 4 12\n1 2 0\n7 8 15\n", "5 6 25\n")]
    {
        let mut child = sandbox.start(&format!("cc - --window 10 --step 10 --time-column 3 {flags}"));
        let mut input = child.stdin.take().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        input.write_all(first.as_bytes()).unwrap();
        assert_eq!(read_through(&mut output, "commit\t0"), "+\t1\t1\n+\t2\t1\ncommit\t0\n");
        input.write_all(second.as_bytes()).unwrap();
        assert!(read_through(&mut output, "commit\t1").contains("+\t4\t3\n"));
        input.write_all(b"1 9 3\n").unwrap();
        Outcome::of(child).fails(2, &["standard input, line", "the time 3", "--lateness"]);
    }
}

#[test]
fn times_may_be_dates() {
    let sandbox = Sandbox::with_graph(
        "when,a,b\n2024-03-03,3,4\n2024-03-01 12:00:00,1,2\n2024-03-02T14:00:00+01:00,2,3\n",
    )
    .with("bad.txt", "1 2 soon\n");
    let rows = sandbox.run("cc g.txt --window 1d --step 24h --time-column when --final").brief();
    assert_eq!(rows, "2|2 3|2 4|2");
    sandbox.run("cc bad.txt --window 1 --step 1 --time-column 3").refuses(&["bad.txt, line 1", "soon"]);
}

#[test]
fn a_window_of_endless_batches_is_refused_at_once() {
    let sandbox = Sandbox::with_graph("1 2 0\n# far\n2 3 1e18\n");
    for outcome in [
        sandbox.run("cc g.txt --window 1 --step 1 --time-column 3"),
        sandbox.pipe("cc - --window 1 --step 1 --time-column 3", sandbox.read("g.txt")),
    ] {
        outcome.refuses(&["line 3", "line 1", "the time 0", "1000000000000000000", "--step"]);
    }
}
