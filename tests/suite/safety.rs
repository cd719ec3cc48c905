//! Users' files are kept, and so are the limits on memory.

use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::graphs::{self, as_text};
use crate::sandbox::{Outcome, Sandbox};

const ROWS: &str = "1\t1\n2\t1\n3\t3\n4\t3\n";

fn small() -> Sandbox {
    Sandbox::with_graph("1 2\n3 4\n")
}

#[test]
fn a_name_for_a_descriptor_is_written_through() {
    let sandbox = small();
    symlink("/dev/stdout", sandbox.path("link")).unwrap();
    for (line, written) in [
        ("tidegraph cc g.txt -o /dev/stdout >>log", ROWS),
        ("tidegraph cc g.txt -o link >>log", ROWS),
        ("tidegraph cc g.txt -o /dev/fd/3 3>>log", ROWS),
        ("tidegraph cc g.txt -o /dev/stdout --stats /dev/stdout >>log", "supersteps"),
        ("tidegraph convert g.txt -o /dev/stdout >>log", "4"),
        ("tidegraph generate grid --vertices 4 -o /dev/stdout >>log", "3"),
    ] {
        sandbox.shell(&format!("echo before >log; {line}; echo after >>log")).rows();
        let log = sandbox.read("log");
        assert!(log.starts_with("before\n"), "{line}: {log}");
        assert!(log.contains(written) && log.ends_with("after\n"), "{line}: {log}");
    }
    sandbox.shell("{ echo before; tidegraph cc g.txt -w 2 -o /dev/stdout; echo after; } >log").rows();
    assert_eq!(sandbox.read("log"), format!("before\n{ROWS}after\n"));
    sandbox.shell("tidegraph cc g.txt -o /dev/stdout >>g.txt").refuses(&["already read"]);
    sandbox.shell("tidegraph cc g.txt -o log --stats /dev/stdout >>log").refuses(&["already"]);
}

#[test]
fn a_link_is_followed_and_a_replaced_file_keeps_its_owner() {
    let sandbox = small().with("old", "");
    symlink("absent", sandbox.path("link")).unwrap();
    sandbox.run("cc g.txt -o link").rows();
    assert!(sandbox.path("link").is_symlink());
    assert_eq!(sandbox.read("absent"), ROWS);

    // Only root can give it away; for others this checks the mode.
    let _ = chown(sandbox.path("old"), Some(1234), Some(4321));
    std::fs::set_permissions(sandbox.path("old"), PermissionsExt::from_mode(0o640)).unwrap();
    let owner = || sandbox.path("old").metadata().map(|file| [file.uid(), file.gid(), file.mode()]).unwrap();
    let before = owner();
    sandbox.run("cc g.txt -o old").rows();
    assert_eq!((owner(), sandbox.read("old").as_str()), (before, ROWS));
}

#[test]
fn parts_replace_all_of_an_earlier_run_or_none() {
    let sandbox = small().with("bad.txt", "1\n").with("rows.part-7.tsv", "no part");
    let run = |graph: &str, processes: u32| {
        sandbox.run(&format!("cc {graph} -n {processes} --spawn --shard-output -o rows.tsv"))
    };
    run("g.txt", 3).rows();
    let three = sandbox.files();
    run("bad.txt", 2).refuses(&["bad.txt"]);
    run("rows.part-00001.tsv", 2).refuses(&["rows.part-00001.tsv", "already read"]);
    run("rows.part-00002.tsv", 2).refuses(&["rows.part-00002.tsv", "already read"]);
    assert_eq!(sandbox.files(), three);
    run("g.txt", 2).rows();
    assert_eq!(
        sandbox.files(),
        ["bad.txt", "g.txt", "rows.part-00000.tsv", "rows.part-00001.tsv", "rows.part-7.tsv"]
    );
    assert_eq!(sandbox.read("rows.part-00000.tsv") + &sandbox.read("rows.part-00001.tsv"), ROWS);
}

#[test]
fn a_descriptor_as_the_graph_is_read_by_process_zero() {
    let sandbox = small();
    for line in ["/dev/stdin <g.txt", "/dev/fd/0 <g.txt", "/dev/fd/5 5<g.txt"] {
        assert_eq!(sandbox.shell(&format!("tidegraph cc -n 2 --spawn {line}")).rows(), ROWS);
    }
    let both = "tidegraph cc /dev/fd/9 -n 2 -p 1 -h hosts & cat g.txt | tidegraph cc /dev/fd/9 -n 2 -p 0 -h hosts 9<&0";
    assert_eq!(sandbox.with_hosts(2).shell(both).rows(), ROWS);
}

#[test]
fn processes_notice_a_difference_deep_in_their_files() {
    let differs = |lines: usize, at: usize, flags: &str| {
        let mut text = "1 2\n".repeat(lines).into_bytes();
        let sandbox = Sandbox::with_graph(&text).with_hosts(2);
        text[4 * at] = b'3';
        let sandbox = sandbox.with("other.txt", text);
        let both = [("g.txt", 0), ("other.txt", 1)]
            .map(|(file, index)| sandbox.start(&format!("cc {file} -n 2 -p {index} -h hosts {flags}")));
        for child in both {
            Outcome::of(child).refuses(&["differs in the input"]);
        }
    };
    differs(500_000, 333_333, "");
    // Of 40 MB every other block of 2,048 lines is compared, and the border between the shares.
    differs(10_000_000, 5_000_000, "");
    differs(10_000_000, 2048 * 1001, "--checksum-all");
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_or_threads_is_one_line_and_leaves_no_file() {
    let sandbox = small().with("wide.graph", "90000000 0\n");
    for (line, word) in [("scc wide.graph -w 1", "out of memory"), ("cc g.txt -w 500", "lower -w")] {
        let outcome =
            sandbox.shell(&format!("ulimit -v 500000; tidegraph {line} -q -o rows")).fails(1, &[word]);
        assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
        assert_eq!(sandbox.files(), ["g.txt", "wide.graph"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_budget_is_kept_or_refused_with_a_size_that_is() {
    let text = as_text(&graphs::random(30_000, 60_000, 3, 1));
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(27).unwrap();
    std::io::Write::write_all(&mut encoder, text.as_bytes()).unwrap();
    let sandbox = Sandbox::with_graph(text).with("long.zst", encoder.finish().unwrap());
    for line in ["cc g.txt", "scc g.txt", "cc g.txt --verify", "scc g.txt --verify", "scc g.txt -o r.parquet"]
    {
        let refusal = sandbox.run(&format!("{line} --memory 1M")).fails(2, &["too small"]).stderr;
        let enough = refusal.split_whitespace().last().unwrap();
        sandbox.run(&format!("{line} --memory {enough} --stats s.json")).rows();
        let bytes = enough.trim_end_matches('M').parse::<u64>().unwrap() << 20;
        assert!(sandbox.json("s.json")["peak_memory"].as_u64().unwrap() <= bytes, "{line}: {enough}");
    }
    sandbox.run("cc long.zst --memory 100M").refuses(&["long.zst", "129M", "--memory"]);
}
