//! `--state`: what was acknowledged survives, and what is damaged is refused.

use std::collections::BTreeSet;
use std::io::{BufReader, Read, Write};
use std::time::Duration;

use crate::churn::{Churn, as_lines, replay};
use crate::graphs::{self, as_text};
use crate::oracle;
use crate::sandbox::{Outcome, Sandbox, read_through, signal};

fn last_commit(printed: &str) -> Option<usize> {
    let whole = &printed[..printed.rfind('\n')?];
    whole.lines().rev().find_map(|line| line.strip_prefix("commit\t")?.parse().ok())
}

#[test]
fn every_command_resumes_on_other_workers_as_if_it_had_never_stopped() {
    let steps = Churn { vertices: 30, edges: 45, batches: 40, directed: true, seed: 3 }.steps();
    let sandbox = Sandbox::with_graph(as_text(&steps[0].graph))
        .with("all", as_lines(&steps[1..]))
        .with("early", as_lines(&steps[1..20]))
        .with("late", as_lines(&steps[20..]));
    let commands =
        ["cc", "scc", "bcc", "bridges", "cut-vertices", "msf", "msf --maximum", "match", "color --seed 4"];
    let readings = ["--min-weight 2", "--undirected", ""];
    for (at, (command, reading)) in commands.into_iter().zip(readings.into_iter().cycle()).enumerate() {
        let whole = replay(&sandbox.run(&format!("{command} g.txt {reading} --updates all")).rows());
        let limit = ["1", "300", "1M"][at / 3];
        sandbox
            .run(&format!("{command} g.txt {reading} --updates early --state s{at} --log-limit {limit} -w 3"))
            .rows();
        let resumed = sandbox.run(&format!("{command} --updates late --state s{at} -n 2 --spawn")).rows();
        assert_eq!((replay(&resumed), last_commit(&resumed)), (whole[19..].to_vec(), Some(40)), "{command}");
        let last = sandbox.run(&format!("{command} --state s{at} --final -w 1 --verify")).rows();
        assert_eq!(last.lines().map(String::from).collect::<BTreeSet<_>>(), whole[40], "{command}");
    }
}

/// `TIDEGRAPH_KILLS=200` makes this the long version.
#[test]
fn kills_at_seeded_moments_lose_no_acknowledged_batch() {
    let kills = std::env::var("TIDEGRAPH_KILLS").map_or(16, |count| count.parse().unwrap());
    for seed in 0..kills / 8 {
        let steps = Churn { vertices: 60, edges: 70, batches: 900, directed: false, seed }.steps();
        let (sandbox, mut random) =
            (Sandbox::with_graph(as_text(&steps[0].graph)), fastrand::Rng::with_seed(seed));
        let mut saved = None;
        for kill in 0..8 {
            let (graph, next) = saved.map_or(("g.txt", 0), |batch| ("", batch));
            std::fs::write(sandbox.path("u"), as_lines(&steps[next + 1..])).unwrap();
            // With a limit of 1, most of the time goes to snapshots.
            let (limit, threads) = (["1", "400"][kill % 2], random.usize(1..4));
            let mut child =
                sandbox.start(&format!("cc {graph} --updates u --state s --log-limit {limit} -w {threads}"));
            let mut output = BufReader::new(child.stdout.take().unwrap());
            let awaited = (kill % 4 > 0).then(|| (next + random.usize(..12)).min(900));
            let mut printed =
                awaited.map_or(String::new(), |batch| read_through(&mut output, &format!("commit\t{batch}")));
            std::thread::sleep(Duration::from_micros(
                random.u64(..if awaited.is_some() { 3_000 } else { 30_000 }),
            ));
            child.kill().and_then(|()| child.wait()).unwrap();
            output.read_to_string(&mut printed).unwrap();
            let acknowledged = last_commit(&printed).or(saved);

            let resumed = sandbox.run(&format!("cc --state s -w {}", random.usize(1..4)));
            if acknowledged.is_none() && resumed.stderr.contains("no state") {
                continue;
            }
            let resumed = resumed.rows();
            let batch = last_commit(&resumed).unwrap();
            assert!(
                batch == acknowledged.unwrap_or(0) || Some(batch - 1) == acknowledged,
                "{batch} after {acknowledged:?}"
            );
            let expected = oracle::as_rows(&oracle::components(&steps[batch].graph));
            assert_eq!(
                replay(&resumed),
                [expected.lines().map(String::from).collect()],
                "seed {seed}, kill {kill}"
            );
            let files = sandbox.path("s").read_dir().unwrap().map(|entry| entry.unwrap().file_name());
            assert_eq!(files.filter(|name| !name.to_str().unwrap().starts_with("batches-")).count(), 3);
            saved = Some(batch);
        }
    }
}

fn with_two_batches() -> Sandbox {
    let sandbox = Sandbox::with_graph("1 2\n");
    sandbox.pipe("cc g.txt --state s --updates -", "+ 2 3\ncommit\n+ 3 x\n- 1\ncommit\n").rows();
    sandbox
}

#[test]
fn a_torn_last_batch_is_dropped() {
    let sandbox = with_two_batches();
    let log = std::fs::read(sandbox.path("s/updates.log")).unwrap();
    let garbled = [&log[..log.len() - 1], b"?"].concat();
    let torn = (1..38).step_by(6).map(|lost| log[..log.len() - lost].to_vec()).chain([garbled]);
    for bytes in torn {
        std::fs::write(sandbox.path("s/updates.log"), bytes).unwrap();
        let resumed = sandbox.pipe("cc --state s --updates -", "- 2 3\n").says(&["updates.log", "dropped"]);
        assert_eq!(resumed.brief(), "+|1|1 +|2|1 +|3|1 commit|1 -|3|1 commit|2");
        assert_eq!(sandbox.run("cc --state s").brief(), "+|1|1 +|2|1 commit|2");
    }
    std::fs::write(sandbox.path("s/updates.log"), [log, vec![0; 100]].concat()).unwrap();
    assert_eq!(sandbox.run("cc --state s --final").brief(), "2|2 3|2 x|2");
}

#[test]
fn a_batch_of_several_frames_counts_only_when_whole() {
    let sandbox = Sandbox::with_graph("1 2\n");
    let name = |at: u32| format!("{}{at}", "long".repeat(100));
    let updates: String = (0..4000).map(|at| format!("+ {} {}\n", name(at), name(at + 1))).collect();
    let rows = sandbox.pipe("cc g.txt --state s --updates - --log-limit 1G --final", updates).rows();
    let log = std::fs::read(sandbox.path("s/updates.log")).unwrap();
    assert!(log.len() > 3 << 20 && rows.lines().count() == 4003);
    assert!(sandbox.run("cc --state s --log-limit 1G --final").rows() == rows);
    let cut = &log[..log.len() / 2];
    for torn in [cut.to_vec(), [cut, &vec![0; log.len() - cut.len()]].concat()] {
        std::fs::write(sandbox.path("s/updates.log"), torn).unwrap();
        assert_eq!(sandbox.run("cc --state s").says(&["dropped"]).brief(), "+|1|1 +|2|1 commit|0");
    }
}

#[test]
fn a_lost_page_is_a_tear_in_the_last_batch_and_damage_before_it() {
    let sandbox = Sandbox::with_graph("1 2\n");
    let long: String = (0..30).map(|at| format!("+ {}{at}\n", "long".repeat(100))).collect();
    sandbox.pipe("cc g.txt --state s --updates -", format!("+ 2 3\ncommit\n{long}")).rows();
    let two = std::fs::read(sandbox.path("s/updates.log")).unwrap();
    sandbox.pipe("cc --state s --updates -", "+ 3 4\n").rows();
    let three = std::fs::read(sandbox.path("s/updates.log")).unwrap();
    // After the file's head, and the first frame's header and payload.
    let second = 16 + 16 + usize::from(two[20]);
    for lost in [second..second + 16, second..4096, 4096..8192] {
        let without = |log: &[u8]| {
            let mut log = log.to_vec();
            log[lost.clone()].fill(0);
            std::fs::write(sandbox.path("s/updates.log"), log).unwrap();
        };
        without(&three);
        for line in ["cc --state s", "info s"] {
            sandbox.run(line).refuses(&["updates.log", &format!("damaged at byte {second}")]);
        }
        without(&two);
        assert!(sandbox.run("info s").rows().contains("at batch 1,"));
        assert_eq!(sandbox.run("cc --state s").says(&["dropped"]).brief(), "+|1|1 +|2|1 +|3|1 commit|1");
    }
}

#[test]
fn info_reads_a_state_that_a_run_holds() {
    let sandbox = Sandbox::with_graph("1 2\n");
    let mut child = sandbox.start("cc g.txt --sizes --state a/b/s --updates -");
    child.stdin.as_mut().unwrap().write_all(b"+ 9\ncommit\ncommit\n").unwrap();
    read_through(&mut BufReader::new(child.stdout.as_mut().unwrap()), "commit\t2");
    let info: serde_json::Value = serde_json::from_str(&sandbox.run("info a/b/s --json").rows()).unwrap();
    assert_eq!(
        info,
        serde_json::json!({"command": "cc", "settings": ["--sizes"], "batch": 2, "token": null})
    );
    Outcome::of(child).rows();
    sandbox.run("cc --state a/b/s --log-limit 1").rows();
    assert_eq!(
        sandbox.run("info a/b/s").rows(),
        "a state of the command cc --sizes, at batch 2, with no token\n"
    );
    sandbox.run("cc a/b/s").refuses(&["a state, not a graph", "--state"]);
    sandbox.run("cc absent.txt --state begun").refuses(&["absent.txt"]);
    sandbox.run("info begun").refuses(&["no first result yet"]);
}

#[test]
fn a_resumed_runs_summary_counts_the_logged_batches() {
    let sandbox = with_two_batches();
    sandbox.run("cc --state s --stats s.json").says(&["3 vertices, 2 edges: 0 batches later"]).rows();
    assert_eq!(sandbox.json("s.json")["vertices"], 3);
}

#[test]
fn any_other_damage_is_refused_and_nothing_is_overwritten() {
    let sandbox = with_two_batches();
    // Damage to the last batch cannot be told from a tear. It follows the file's head and the first frame.
    let log = std::fs::read(sandbox.path("s/updates.log")).unwrap();
    let last_batch = log.len() - (16 + 16 + usize::from(log[20]));
    for (name, spared) in [("s/graph.snapshot", 0), ("s/updates.log", last_batch)] {
        let whole = std::fs::read(sandbox.path(name)).unwrap();
        let flipped = (0..whole.len() - spared)
            .step_by(5)
            .map(|at| [&whole[..at], &[whole[at] ^ 16], &whole[at + 1..]].concat());
        for bytes in flipped.chain([whole[..if spared == 0 { whole.len() - 24 } else { 9 }].to_vec()]) {
            std::fs::write(sandbox.path(name), &bytes).unwrap();
            sandbox.run("cc --state s -w 2").refuses(&[name, "nothing was changed"]);
            assert_eq!(std::fs::read(sandbox.path(name)).unwrap(), bytes);
        }
        std::fs::remove_file(sandbox.path(name)).unwrap();
        sandbox.run("cc --state s").refuses(&[name]);
        sandbox.run("cc g.txt --state s").refuses(&["already"]);
        std::fs::write(sandbox.path(name), whole).unwrap();
    }
}

#[test]
fn another_reading_of_a_state_is_refused() {
    let sandbox = with_two_batches();
    sandbox.run("msf g.txt --maximum --state m").rows();
    for (line, words) in [
        ("cc g.txt --state s", ["already", "GRAPH"]),
        ("scc --state s", ["made by cc", "scc"]),
        ("cc --state s --min-weight 1", ["made with", "--min-weight"]),
        ("cc --state s --undirected", ["made without", "--undirected"]),
        ("cc --state s -o s/updates.log", ["updates.log", "another file"]),
        ("cc --state s --vertices g.txt", ["required", "GRAPH"]),
        ("msf --state m", ["made with", "--maximum"]),
        ("cc --state absent", ["no state", "GRAPH"]),
        ("tree g.txt --state t", ["cannot be kept current", "--state"]),
    ] {
        sandbox.run(line).refuses(&words);
    }
    assert_eq!(sandbox.files(), ["g.txt", "m", "s"]);
}

#[test]
fn a_signal_leaves_no_partial_file_and_frees_the_lock() {
    for name in ["INT", "TERM"] {
        let sandbox = with_two_batches();
        let mut child = sandbox.start("cc --state s --updates - --stats stats.json -n 2 --spawn");
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"+ 9\ncommit\n").unwrap();
        read_through(&mut BufReader::new(child.stdout.as_mut().unwrap()), "commit\t3");
        sandbox.run("cc --state s").refuses(&["another tidegraph"]);
        // A shell may have started the tests with SIGINT ignored, and then tidegraph rightly ignores it too.
        signal(child.id(), name);
        signal(child.id(), "TERM");
        assert_eq!(Outcome::of(child).status, None);
        assert_eq!(sandbox.files(), ["g.txt", "s"]);
        assert_eq!(sandbox.run("cc --state s --final").brief(), "2|2 3|2 9|9 x|2");
    }
}

#[test]
fn a_full_disk_or_a_closed_pipe_leaves_a_state_that_resumes() {
    let lines: String = (3..400).map(|vertex| format!("+ 1 {vertex}\ncommit\n")).collect();
    let sandbox = Sandbox::with_graph("1 2\n")
        .with("u", lines)
        .with("big.txt", as_text(&graphs::path(2000)).replace(" 1\n", "\n"));
    let full =
        |line: &str| Outcome::of(sandbox.with_little_room(2, line).spawn().unwrap()).fails(1, &["room"]);
    for (state, limit) in [("log", "1M"), ("snapshot", "1")] {
        let acknowledged =
            last_commit(&full(&format!("cc g.txt --updates u --state {state} --log-limit {limit}")).stdout);
        let resumed = sandbox.run(&format!("cc --state {state}")).rows();
        assert_eq!((last_commit(&resumed), Some(resumed.lines().count() - 3)), (acknowledged, acknowledged));
    }
    full("cc big.txt -o rows.tsv");
    assert_eq!(sandbox.files(), ["big.txt", "g.txt", "log", "snapshot", "u"]);

    let mut child = sandbox.start("cc big.txt --updates - --state piped");
    read_through(&mut BufReader::new(child.stdout.take().unwrap()), "commit\t0");
    child.stdin.take().unwrap().write_all(b"- 0\n").unwrap();
    assert_eq!(Outcome::of(child).fails(1, &[]).stderr, "");
    assert_eq!(sandbox.run("cc --state piped --final").rows().lines().count(), 1999);
}

/// These files stay as they are: every later release must open them.
#[test]
fn what_format_version_1_stored_still_opens() {
    let sandbox = Sandbox::new()
        .with("g.tide", include_bytes!("../fixtures/version-1/graph.tide"))
        .with("s/graph.snapshot", include_bytes!("../fixtures/version-1/state/graph.snapshot"))
        .with("s/updates.log", include_bytes!("../fixtures/version-1/state/updates.log"));
    assert_eq!(sandbox.run("msf g.tide -w 2").brief(), "1|2|2.5 2|Zoë|3 7|18446744073709551615|-1");
    let rows = sandbox.run("scc g.tide").brief();
    assert_eq!(rows, "1|1 2|1 5|5 7|7 18446744073709551615|18446744073709551615 Zoë|Zoë alone|alone");
    let rows = sandbox
        .pipe("msf --state s --updates -", "- 7 18446744073709551615\n+ 1,a b,0.5\n+ 5 alone 4\n")
        .brief();
    assert_eq!(rows, "+|1|new|6 +|2|Zoë|3 commit|2 +|5|alone|4 commit|3");
    sandbox.run("msf --state s").says(&["later, 7 vertices"]);
}

#[test]
fn what_format_version_2_stored_still_opens() {
    let sandbox = Sandbox::new()
        .with("s/graph.snapshot", include_bytes!("../fixtures/version-2/state/graph.snapshot"))
        .with("s/updates.log", include_bytes!("../fixtures/version-2/state/updates.log"));
    // It has the lines x,1,1 of weights 1, 2 and 3 and x,2,2 of weight 9, then lost that of weight 1.
    let rows = sandbox.pipe("msf --state s --updates -", "- x 1 x 1 2\n+ x 3 x 3 6\n").brief();
    assert_eq!(rows, "+|cx/1|rx/1|2 commit|1 -|cx/1|rx/1|2 +|cx/1|rx/1|3 commit|2");
}

#[test]
fn what_format_version_3_stored_still_opens() {
    let sandbox = Sandbox::new()
        .with("s/graph.snapshot", include_bytes!("../fixtures/version-3/state/graph.snapshot"))
        .with("s/updates.log", include_bytes!("../fixtures/version-3/state/updates.log"));
    // -1 is its mark for a missing end. Its lines weigh infinity, 0.25 and 7, against a threshold of 0.5.
    let rows = sandbox.pipe("cc --state s --updates - --final", "-,c,4,a,1,6\n+,d,5.0,d,-1\n").brief();
    assert_eq!(rows, "a/1|a/1 b/2|a/1 b/3|b/3 c/4|a/1 d/5|d/5");
}

/// Each was written on two workers by another build.
#[test]
fn what_format_version_4_stored_still_opens() {
    let mut sandbox = Sandbox::new();
    let fixtures = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/version-4");
    for state in ["components", "cycles", "forest"] {
        for file in fixtures.join(state).read_dir().unwrap().map(Result::unwrap) {
            let name = format!("{state}/{}", file.file_name().display());
            sandbox = sandbox.with(&name, std::fs::read(file.path()).unwrap());
        }
    }
    let missed = sandbox.run("cc --state components --since 1 --events e.csv -w 2").brief();
    assert_eq!(missed, "-|x|5 +|lone|6 commit|2|t2 -|1|1 -|2|1 +|1|7 +|2|7 +|p|8 +|q|8 commit|3|t3");
    assert!(sandbox.read("e.csv").ends_with("2,removed,5,,1\n3,created,,8,2\n3,split,1,7,2\n"));
    let rows = sandbox.pipe("cc --state components --updates - --final -w 3", "- a b\n+ 9\n").brief();
    assert_eq!(rows, "1|7 2|7 3|1 7|1 8|1 9|9 b|3 c|4 lone|6 p|8 q|8");
    let rows = sandbox.pipe("scc --state cycles --updates - --final -w 2", "+ 3 1 1\n+ c a 1\n").brief();
    assert_eq!(rows, "1|1 2|1 3|1 7|7 8|7 a|a b|b c|c x|x");
    let rows = sandbox.pipe("msf --state forest --updates - --final -w 2", "- 7 8 1\n- 1 2 1\n").brief();
    assert_eq!(rows, "1|2|5 2|3|1 7|8|2 a|b|1 b|c|0.1");
}
