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

/// Replays a path whose edges have these times, in weeks.
fn weekly(times: &[&str]) -> Outcome {
    let lines: String = times.iter().zip(1..).map(|(time, at)| format!("{at},{},{time}\n", at + 1)).collect();
    Sandbox::with_graph(lines).run("cc g.txt --window 7d --step 7d --time-column 3 --final")
}

#[test]
fn a_time_that_means_never_is_left_out() {
    for times in [
        ["9999-12-31", "2021-05-01", "2021-05-09"],
        ["9999-12-31T23:59:59.9999999Z", "2021-05-01", "2021-05-09"],
        ["infinity", "2021-05-01", "2021-05-09"],
        ["12/31/2999", "5/13/2021", "5/21/2021"],
        ["99991231", "20210501", "20210509"],
        ["253402300799", "1620000000", "1620700000"],
        ["9223372036854775807", "1620000000000", "1620700000000"],
    ] {
        assert_eq!(weekly(&times).says(&["left out 1 edge"]).brief(), "3|3 4|3", "{times:?}");
    }
    // Among its like, it is a time as any other.
    assert_eq!(weekly(&["2099-12-01", "2099-12-31"]).brief(), "2|2 3|2");
    assert_eq!(weekly(&["3000-01-01", "3000-01-02"]).brief(), "1|1 2|1 3|1");
}

#[test]
fn a_zone_counts_unless_its_name_is_unclear() {
    assert_eq!(weekly(&["2021-01-01 00:00 UTC", "2021-01-07 20:00 EST"]).brief(), "2|2 3|2");
    for time in ["2021-01-07 20:00 IST", "2021-01-07T20:00[Asia/Tokyo]"] {
        weekly(&["2021-01-01", time]).refuses(&["line 2", "zone", "offset"]);
    }
}

#[test]
fn one_time_far_ahead_makes_no_line_of_a_pipe_late() {
    for first in ["1 2 0\n8 9 900\n3 4 10\n", "8 9 900\n1 2 0\n3 4 10\n"] {
        let sandbox = Sandbox::new();
        let mut child = sandbox.start("cc - --window 10 --step 10 --time-column 3");
        let mut input = child.stdin.take().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        input.write_all(first.as_bytes()).unwrap();
        assert_eq!(read_through(&mut output, "commit\t0"), "+\t1\t1\n+\t2\t1\ncommit\t0\n");
        input.write_all(b"4 5 11\n").unwrap();
        drop(input);
        assert!(read_through(&mut output, "commit\t1").contains("+\t5\t3\n"));
        assert!(read_through(&mut output, "commit\t90").ends_with("+\t9\t8\ncommit\t90\n"));
        Outcome::of(child).rows();
    }
}
