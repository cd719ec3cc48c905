//! However a run ends, its output has what it committed, and its temporary files are gone.

use std::io::Write;
use std::process::{Child, ChildStdin};
use std::time::Duration;

use tidegraph::{Cancel, ErrorKind, Graph, cc};

use crate::sandbox::{Outcome, Sandbox, signal};

const BATCH: &str = "+ 2 3\ncommit\n";
const CHANGES: &str = "batch,sign,vertex,label\n0,+,1,1\n0,+,2,1\n1,+,3,1\n";
const ROWS: &str = "vertex,label\n1,1\n2,1\n3,1\n";

fn wait_until(is_done: impl Fn() -> bool) {
    while !is_done() {
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Gives a run one batch and the start of another, and waits until the first is committed.
fn feed(sandbox: &Sandbox, child: &mut Child) -> ChildStdin {
    let mut input = child.stdin.take().unwrap();
    input.write_all(format!("{BATCH}+ 3 4\n").as_bytes()).unwrap();
    wait_until(|| sandbox.run("info s").stdout.contains("at batch 1,"));
    input
}

#[test]
fn a_bad_line_leaves_the_committed_batches_in_every_format() {
    let sandbox =
        Sandbox::with_graph("1 2\n").with("good", BATCH).with("bad", format!("{BATCH}+ 3 4\noops\n"));
    let forms = ["-o o.tsv", "-o o.jsonl.gz -w 2", "--final -o o.parquet -w 2", "-o o.csv -n 2 --spawn"];
    for (at, form) in forms.into_iter().enumerate() {
        let name = sandbox.path(form.split(' ').find(|word| word.starts_with("o.")).unwrap());
        sandbox.run(&format!("cc g.txt --updates bad --state s{at} {form}")).refuses(&["bad, line 4"]);
        let kept = std::fs::read(&name).unwrap();
        sandbox.run(&format!("cc g.txt --updates good {form}")).rows();
        assert_eq!(kept, std::fs::read(&name).unwrap(), "{form}");
    }
    // Without a state, or before a first result, nothing is committed.
    sandbox.run("cc g.txt --updates bad -o o.csv --sizes").refuses(&["line 4"]);
    sandbox.run("cc absent --state t -o o.csv").refuses(&["absent"]);
    assert_eq!(sandbox.read("o.csv"), CHANGES);
}

#[test]
fn a_signal_or_a_lost_peer_leaves_the_committed_batches() {
    for (flags, written) in [("", CHANGES), ("--final", ROWS)] {
        for victim in [0, 1] {
            let sandbox = Sandbox::with_graph("1 2\n").with_hosts(2);
            let line = format!("cc g.txt --updates - --state s -o o.csv {flags} -n 2 -h hosts -p");
            let mut both = [0, 1].map(|index| sandbox.start(&format!("{line} {index}")));
            let _input = feed(&sandbox, &mut both[0]);
            signal(both[victim].id(), "TERM");
            let statuses = both.map(|child| Outcome::of(child).status);
            assert_eq!((statuses[victim], statuses[1 - victim]), (None, Some(1)));
            assert_eq!(sandbox.read("o.csv"), written);
            assert_eq!(sandbox.files(), ["g.txt", "hosts", "o.csv", "s"]);
        }
    }
}

#[test]
fn on_a_full_disk_the_output_and_the_state_end_with_the_same_batch() {
    let lines: String = (3..400).map(|vertex| format!("+ 1 {vertex}\ncommit\n")).collect();
    let sandbox = Sandbox::with_graph("1 2\n").with("u", lines);
    // JSON Lines fill the room before the log does, and the others after it.
    for (state, form) in [("a", "-o o.jsonl"), ("b", "-o o.csv"), ("c", "--final -o o.tsv")] {
        let line = format!("cc g.txt --updates u --state {state} {form}");
        Outcome::of(sandbox.with_little_room(2, &line).spawn().unwrap()).fails(1, &["room"]);
        let rows = sandbox.run(&format!("cc --state {state} --final")).rows().lines().count();
        let written = sandbox.read(form.rsplit(' ').next().unwrap());
        assert!(rows > 10 && written.ends_with('\n'));
        assert_eq!(written.lines().count(), rows + usize::from(form.ends_with("csv")), "{form}");
    }
}

/// A tar of many folders, without its end.
fn endless_archive() -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for at in 0..500 {
        let mut header = tar::Header::new_ustar();
        header.set_size(4);
        archive.append_data(&mut header, format!("{at}/g.txt"), &b"1 2\n"[..]).unwrap();
    }
    archive.get_ref().clone()
}

#[test]
fn a_signal_leaves_no_scratch_folder() {
    for line in ["cc -", "claims --size 100000 --only yan", "compare cc g.tar --repeat 1000"] {
        let archive = endless_archive();
        let sandbox = Sandbox::new().with("g.tar", [&archive[..], &[0; 1024]].concat());
        let scratch = Sandbox::new();
        let mut child = sandbox.command(line).env("TMPDIR", scratch.path("")).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        if line == "cc -" {
            // More than is read ahead, so that unpacking begins.
            input.write_all(&archive.repeat(8)).unwrap();
        }
        wait_until(|| !scratch.files().is_empty());
        signal(child.id(), "TERM");
        assert_eq!((Outcome::of(child).status, scratch.files()), (None, Vec::new()), "{line}");
    }
}

/// A program may exit as soon as its call returns, as Python does on Ctrl-C.
#[test]
fn a_cancelled_call_returns_only_once_its_files_are_gone() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkfifo pipe").rows();
    let cancel = Cancel::default();
    let graph = Graph::from_files([sandbox.path("pipe")]).cancelled_by(cancel.clone());
    let question = tidegraph::Question::connected_components(cc::Algorithm::Auto, Default::default());
    let output = tidegraph::Output::file(sandbox.path("rows"));
    let call = std::thread::spawn(move || graph.write(&question, &output));
    // It opens the pipe after its output, and then waits for what never comes.
    let _pipe = std::fs::File::options().write(true).open(sandbox.path("pipe")).unwrap();
    assert_eq!(sandbox.files().len(), 2);
    cancel.cancel();
    assert_eq!(call.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(sandbox.files(), ["pipe"]);
}
