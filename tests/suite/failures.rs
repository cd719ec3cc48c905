//! Real processes on loopback that are absent, different, strangers, dead or frozen.

use std::io::{BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStdin};
use std::time::Duration;

use tidegraph::pregel::WorkerIndex;
use tidegraph::{Cluster, Graph};

use crate::graphs::{self, as_text};
use crate::sandbox::{Outcome, Sandbox, free_addresses, read_through, signal};

const SECRET: &str = "TIDEGRAPH_CLUSTER_SECRET";

fn cluster(processes: usize) -> Sandbox {
    Sandbox::with_graph("1 2\n3 4\n").with_hosts(processes)
}

/// A connection to process 0, once it listens.
fn stranger(sandbox: &Sandbox) -> TcpStream {
    let hosts = sandbox.read("hosts");
    let attempt = |_| {
        TcpStream::connect(hosts.lines().next().unwrap())
            .inspect_err(|_| std::thread::sleep(Duration::from_millis(10)))
            .ok()
    };
    (0..3000).find_map(attempt).unwrap()
}

#[track_caller]
fn fails_in_one_line(child: Child, status: i32, words: &[&str]) {
    let outcome = Outcome::of(child).fails(status, words);
    assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
}

/// Three processes that have printed their first result and wait for updates.
fn idle(sandbox: &Sandbox, flags: &str) -> ([Child; 3], ChildStdin) {
    let mut all = [0, 1, 2]
        .map(|index| sandbox.start(&format!("cc g.txt --updates - -n 3 -p {index} -h hosts {flags}")));
    read_through(&mut BufReader::new(all[0].stdout.as_mut().unwrap()), "commit\t0");
    let input = all[0].stdin.take().unwrap();
    (all, input)
}

#[test]
fn a_difference_between_processes_is_named_by_both() {
    for (other, word) in [
        ("scc g.txt", "the command"),
        ("cc g.txt --algorithm gd", "--algorithm"),
        ("cc g.txt -w 2", "threads"),
        ("cc other.txt", "the input"),
        ("cc absent.txt", "absent.txt"),
    ] {
        let sandbox = cluster(2).with("other.txt", "1 2\n3 5\n");
        let both = [(other, 1), ("cc g.txt", 0)]
            .map(|(line, index)| sandbox.start(&format!("{line} -n 2 -p {index} -h hosts")));
        for child in both {
            fails_in_one_line(child, 2, &["differs", word]);
        }
    }
}

#[test]
fn an_absent_process_is_named() {
    let sandbox = cluster(2);
    fails_in_one_line(
        sandbox.start("cc g.txt -n 2 -p 0 -h hosts --connect-timeout 0.2"),
        1,
        &["process 1 at 127.0.0.1", "--connect-timeout"],
    );
    fails_in_one_line(
        sandbox.start("cc g.txt -n 2 -p 1 -h hosts --connect-timeout 0.2"),
        1,
        &["process 0 at 127.0.0.1"],
    );
}

#[test]
fn a_process_that_dies_before_all_have_joined_is_missed() {
    let sandbox = cluster(3);
    let [mut first, mut second] =
        [0, 1].map(|index| sandbox.start(&format!("cc g.txt -n 3 -p {index} -h hosts -r")));
    read_through(&mut BufReader::new(first.stderr.as_mut().unwrap()), "connected to process 1");
    second.kill().and_then(|()| second.wait()).unwrap();
    fails_in_one_line(first, 1, &["lost process 1"]);
}

#[test]
fn hostfiles_may_be_untidy_but_not_short_or_repeated() {
    let [a, b] = <[String; 2]>::try_from(free_addresses(2)).unwrap();
    let sandbox = cluster(0)
        .with("hosts", format!("# two\r\n\r\n {a} # first\r\n{b}\r\n"))
        .with("twice", format!("{a}\n{a}\n"));
    let both = [0, 1].map(|index| sandbox.start(&format!("cc g.txt -n 2 -p {index} -h hosts")));
    assert_eq!(both.map(|child| Outcome::of(child).brief()), ["1|1 2|1 3|3 4|3", ""]);
    sandbox.run("cc g.txt -n 3 -h hosts").refuses(&["hosts", "lists 2"]);
    sandbox.run("cc g.txt -n 2 -h twice").refuses(&["twice, line 2", "repeated"]);
}

#[test]
fn strangers_and_wrong_secrets_disturb_nothing() {
    let sandbox = cluster(2);
    let start = |index, secret| {
        sandbox.command(&format!("cc g.txt -n 2 -p {index} -h hosts")).env(SECRET, secret).spawn().unwrap()
    };
    let first = start(0, "right");
    let _silent = stranger(&sandbox);
    stranger(&sandbox).write_all(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();

    // Without the secret, a stranger gets a challenge, zeros for a proof, and no word of the run.
    let (mut guesser, mut heard) = (stranger(&sandbox), Vec::new());
    guesser.write_all(&[&b"tidegraph peer 1"[..], &[7; 64]].concat()).unwrap();
    guesser.read_to_end(&mut heard).unwrap();
    assert_eq!(heard[16 + 32..], [0; 32]);
    for secret in ["wrong", ""] {
        fails_in_one_line(start(1, secret), 2, &[SECRET]);
    }
    assert_eq!(Outcome::of(start(1, "right")).rows(), "");
    assert_eq!(Outcome::of(first).brief(), "1|1 2|1 3|3 4|3");
}

#[test]
fn when_one_dies_the_others_end_idle_or_busy() {
    for (victim, is_busy) in [(0, false), (2, false), (1, true)] {
        let sandbox = cluster(3);
        let (mut all, mut input) = idle(&sandbox, "");
        if is_busy {
            input.write_all("+ 2 3\ncommit\n- 2 3\ncommit\n".repeat(500).as_bytes()).unwrap();
        }
        all[victim].kill().unwrap();
        for (index, child) in all.into_iter().enumerate() {
            if index == victim {
                drop(Outcome::of(child))
            } else {
                fails_in_one_line(child, 1, &[&format!("lost process {victim}")])
            }
        }
    }
}

#[test]
fn bad_input_on_one_ends_them_all() {
    let sandbox = cluster(3).with("g.txt", as_text(&graphs::path(3000)) + "7\n");
    let all = [0, 1, 2].map(|index| sandbox.start(&format!("cc g.txt -n 3 -p {index} -h hosts -o rows")));
    for child in all {
        fails_in_one_line(child, 2, &["g.txt, line 3000"]);
    }
    assert_eq!(sandbox.files(), ["g.txt", "hosts"]);
}

#[test]
fn a_frozen_process_is_noticed_and_an_idle_one_is_not() {
    let sandbox = cluster(3);
    let ([mut first, mut frozen, last], mut input) = idle(&sandbox, "--peer-timeout 2");
    std::thread::sleep(Duration::from_secs(3));
    input.write_all(b"commit\n").unwrap();
    read_through(&mut BufReader::new(first.stdout.as_mut().unwrap()), "commit\t1");
    signal(frozen.id(), "STOP");
    for child in [first, last] {
        fails_in_one_line(child, 1, &["lost process 1", "--peer-timeout"]);
    }
    frozen.kill().and_then(|()| frozen.wait()).unwrap();
}

#[test]
fn spawned_processes_do_not_outlive_their_parent() {
    let sandbox = cluster(0);
    let mut parent = sandbox.start("cc g.txt --updates - -n 3 --spawn");
    let _input = parent.stdin.take();
    read_through(&mut BufReader::new(parent.stdout.as_mut().unwrap()), "commit\t0");
    parent.kill().unwrap();
    // The children share its standard error, so that ends only when they all have.
    assert_eq!(Outcome::of(parent).status, None);
}

#[test]
fn a_panic_in_a_users_program_ends_the_other_process_too() {
    let addresses = free_addresses(2);
    let both = [0, 1].map(|index| {
        let graph = Graph::from_edges([(1, 2)]).on(Cluster::threads(2).processes(index, addresses.clone()));
        std::thread::spawn(move || {
            graph.run(|mesh, edges, _| {
                assert!(mesh.me() != WorkerIndex(3), "a fault in the program");
                vec![mesh.sum(1); edges.layout.owned()]
            })
        })
    });
    let [bystander, culprit] = both.map(|thread| thread.join().unwrap().unwrap_err().to_string());
    assert!(bystander.contains("lost"), "{bystander}; {culprit}");
    assert!(culprit.contains("a fault in the program"), "{bystander}; {culprit}");
}

/// The harness hides what threads print, so that test runs again in a process of its own.
#[test]
fn a_library_caller_sees_no_panic_but_its_own() {
    let name = "failures::a_panic_in_a_users_program_ends_the_other_process_too";
    let mut command = std::process::Command::new("sh");
    command
        .args(["-c", &format!("\"$0\" --exact {name} --nocapture 2>&1")])
        .arg(std::env::current_exe().unwrap());
    let output = String::from_utf8(command.output().unwrap().stdout).unwrap();
    // After this the harness removes every panic hook.
    let (printed, _) = output.split_once("test result: ok").expect(&output);
    assert!(printed.contains("a fault in the program"), "{printed}");
    assert_eq!(printed.matches("panicked").count(), 1, "{printed}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_process_that_cannot_start_its_threads_ends_them_all() {
    let sandbox = cluster(2);
    let line = "cc g.txt -w 64 -n 2 -h hosts";
    let first = sandbox.start(&format!("{line} -p 0"));
    // The stacks of its first threads fit, and those of all its workers do not.
    let limits = "ulimit -v 2000000; export RUST_MIN_STACK=100000000 MALLOC_ARENA_MAX=1";
    sandbox
        .shell(&format!("{limits}; tidegraph {line} -p 1"))
        .fails(1, &["cannot start a thread", "lower -w"]);
    fails_in_one_line(first, 1, &["lost process 1", "cannot start a thread"]);
}
