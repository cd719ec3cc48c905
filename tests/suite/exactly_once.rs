//! A sender and a reader on either side of a state, of whom neither misses nor doubles a batch.

use std::collections::BTreeSet;
use std::io::{BufReader, Read, Write};
use std::time::Duration;

use tidegraph::{Cluster, Graph, Update, cc};

use crate::churn::{Churn, Step, as_lines, replay};
use crate::graphs::as_text;
use crate::sandbox::{Outcome, Sandbox, read_through};
use crate::{lasting, oracle};

/// The batches after an offset, each with its own for a token.
fn from_offset(steps: &[Step], offset: usize) -> String {
    let with_token = |at: usize| as_lines(&steps[at..=at]).replace("commit\n", &format!("commit lsn/{at}\n"));
    (offset + 1..steps.len()).map(with_token).collect()
}

/// Keeps a table from what is printed, a whole batch at a time.
#[derive(Default)]
struct Reader {
    rows: BTreeSet<String>,
    batch: Option<usize>,
}

impl Reader {
    fn read(&mut self, printed: &str, results: &[BTreeSet<String>]) {
        let mut rows = self.rows.clone();
        for line in printed.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n')) {
            match line.split_once('\t').unwrap() {
                ("+", row) => assert!(rows.insert(row.to_owned())),
                ("-", row) => assert!(rows.remove(row)),
                (_, rest) => {
                    let batch: usize = rest.split('\t').next().unwrap().parse().unwrap();
                    assert!(
                        self.batch.is_none_or(|last| batch == last + 1),
                        "{batch} after {:?}",
                        self.batch
                    );
                    assert!(batch == 0 || rest == format!("{batch}\tlsn/{batch}"), "{rest}");
                    assert_eq!(rows, results[batch]);
                    (self.rows, self.batch) = (rows.clone(), Some(batch));
                }
            }
        }
    }
}

#[test]
fn a_hundred_kills_neither_miss_nor_double_a_batch() {
    let mut fetched_again = 0;
    for seed in 0..4 {
        let (command, components) =
            [("cc", oracle::components as fn(&_) -> _), ("scc", oracle::strong_components)][seed % 2];
        let churn = Churn {
            vertices: 30,
            edges: [22, 45][seed % 2],
            batches: 400,
            directed: true,
            seed: seed as u64,
        };
        let steps = Churn { directed: command == "scc", ..churn }.steps();
        let results = lasting::expected(steps.iter().map(|step| &step.graph), components).0;
        let sandbox = Sandbox::with_graph(as_text(&steps[0].graph));
        let (mut reader, mut random) = (Reader::default(), fastrand::Rng::with_seed(seed as u64));
        for kill in 0..=25 {
            let info = serde_json::from_str::<serde_json::Value>(&sandbox.run("info s --json").stdout).ok();
            let offset =
                info.as_ref().and_then(|info| info["token"].as_str()?.strip_prefix("lsn/")?.parse().ok());
            fetched_again += usize::from(reader.batch.is_some() && offset > reader.batch);
            let line = format!(
                "{command} {} --stable-ids --state s --updates - --require-commit {} -w {} --log-limit {}",
                if info.is_some() { "" } else { "g.txt" },
                reader.batch.map_or(String::new(), |batch| format!("--since {batch}")),
                [2, 2, 1, 3][random.usize(..4)],
                ["1", "600", "1M"][random.usize(..3)],
            );
            let input = from_offset(&steps, offset.unwrap_or(0));
            if kill == 25 {
                reader.read(&sandbox.pipe(&line, input).rows(), &results);
                break;
            }
            // The sender stops anywhere, and does not close the pipe.
            let mut child = sandbox.start(&line);
            let sent = &input[..random.usize(..800).min(input.len())];
            child.stdin.as_mut().unwrap().write_all(sent.as_bytes()).unwrap();
            let mut output = BufReader::new(child.stdout.take().unwrap());
            let awaited = offset.unwrap_or(0) + 1;
            let is_awaited = kill % 3 > 0 && sent.contains(&format!("lsn/{awaited}\n"));
            let mut printed =
                if is_awaited { read_through(&mut output, &format!("lsn/{awaited}")) } else { String::new() };
            std::thread::sleep(Duration::from_micros(random.u64(..if is_awaited { 4_000 } else { 40_000 })));
            child.kill().unwrap();
            assert_eq!(Outcome::of(child).status, None, "{line}");
            output.read_to_string(&mut printed).unwrap();
            // The reader dies too, with some of that unread.
            reader.read(&printed[..printed.len().saturating_sub(random.usize(..30))], &results);
        }
        assert_eq!(reader.batch, Some(400));
    }
    assert!(fetched_again > 10);
}

#[test]
fn missed_batches_come_again_as_they_were_printed() {
    let steps = Churn { vertices: 30, edges: 40, batches: 30, directed: false, seed: 7 }.steps();
    let sandbox = Sandbox::with_graph(as_text(&steps[0].graph)).with("u", from_offset(&steps, 0));
    for (at, command) in ["cc", "cc --sizes", "bcc", "cut-vertices", "msf", "color"].into_iter().enumerate() {
        let limit = ["1", "700", "1M"][at % 3];
        let printed = sandbox
            .run(&format!("{command} g.txt --updates u --state s{at} --log-limit {limit} -w 2"))
            .rows();
        for (since, workers) in [(0, "-w 3"), (17, "-n 2 --spawn"), (30, "-w 1")] {
            let commit = if since == 0 { "commit\t0\n".to_owned() } else { format!("\tlsn/{since}\n") };
            let again = sandbox.run(&format!("{command} --state s{at} --since {since} {workers}")).rows();
            assert_eq!(again, printed.split_once(&commit).unwrap().1, "{command} since {since}");
        }
        assert!(sandbox.run(&format!("{command} --state s{at}")).rows().ends_with("commit\t30\tlsn/30\n"));
    }
    sandbox.run("cc --state s0 --since 31").refuses(&["no batch 31", "30"]);
    sandbox.run("cc g.txt --updates u --since 1").refuses(&["--state"]);
    sandbox.run("cc --state s0 --since 1 --final").refuses(&["--final"]);
}

#[test]
fn only_so_many_batches_are_kept() {
    let steps = Churn { vertices: 30, edges: 40, batches: 60, directed: false, seed: 1 }.steps();
    for limit in ["1", "1M"] {
        let sandbox = Sandbox::with_graph(as_text(&steps[0].graph)).with("u", as_lines(&steps[1..]));
        let printed = sandbox
            .run(&format!("cc g.txt --updates u --state s --keep-batches 5 --log-limit {limit}"))
            .rows();
        assert_eq!(
            sandbox.run("cc --state s --since 55").rows(),
            printed.split_once("commit\t55\n").unwrap().1
        );
        sandbox.run("cc --state s --since 54").refuses(&["batch 55", "--keep-batches"]);
        assert!(sandbox.path("s").read_dir().unwrap().count() <= 3 + 5);
        sandbox.pipe("cc --state s --keep-batches 0 --updates -", "+ 1 2\n").rows();
        assert_eq!(sandbox.run("cc --state s --since 61").rows(), "");
        sandbox.run("cc --state s --since 60").refuses(&["batch 61"]);
    }
}

#[test]
fn a_sender_that_dies_leaves_no_part_of_a_batch() {
    for rest in ["- 100", "- 100 200\n", "- 100 200\ncommit 1"] {
        let sandbox = Sandbox::with_graph("100 200\n");
        let line = "cc g.txt --state s --updates - --require-commit -o rows.txt";
        sandbox.pipe(line, format!("+ 3 4\ncommit 17\n{rest}")).fails(2, &["dropped"]);
        assert_eq!(replay(&sandbox.read("rows.txt")).len(), 2);
        assert_eq!(sandbox.run("cc --state s").brief(), "+|3|3 +|4|3 +|100|100 +|200|100 commit|1|17");
    }
    let sandbox = Sandbox::with_graph("1 2\n");
    let table = "op,source,target\nadd,2,3\ncommit 5\nremove,1,2\n";
    let died = sandbox.pipe("bridges g.txt --updates - --require-commit", table).fails(2, &["dropped"]);
    assert!(died.stdout.ends_with("+\t2\t3\ncommit\t1\t5\n"));
}

#[test]
fn info_gives_the_token_of_a_state_that_a_run_holds() {
    let sandbox = Sandbox::with_graph("1 2\n");
    let mut child = sandbox.start("cc g.txt --state s --updates - --log-limit 100");
    let mut output = BufReader::new(child.stdout.take().unwrap());
    for (batch, token) in ["0/16B3", "{\"a\": 1}", "", "Zoë"].into_iter().enumerate() {
        writeln!(child.stdin.as_mut().unwrap(), "+ 9 {batch}\ncommit {token}").unwrap();
        read_through(&mut output, format!("commit\t{}\t{token}", batch + 1).trim_end());
        let info: serde_json::Value = serde_json::from_str(&sandbox.run("info s --json").rows()).unwrap();
        assert_eq!(
            (info["batch"].as_u64(), info["token"].as_str()),
            (Some(batch as u64 + 1), Some(token).filter(|token| !token.is_empty()))
        );
    }
    Outcome::of(child).rows();
}

#[test]
fn a_program_asks_for_its_token_and_for_what_it_missed() {
    let (sandbox, threads) = (Sandbox::new(), Cluster::threads(2));
    let graph = Graph::from_edges([(1, 2)]).state(sandbox.path("s")).keep_batches(2).on(threads.clone());
    let mut live = graph.live_connected_components(cc::Algorithm::Auto).unwrap();
    let batches =
        [(Update::add(3, 4), Some("a")), (Update::add(2, 3), None), (Update::remove(1, 2), Some("c"))];
    let changes = batches.map(|(update, token)| live.apply_with_token([update], token).unwrap());
    live.close().unwrap();

    let mut live = Graph::from_state(sandbox.path("s"))
        .on(threads)
        .live_connected_components(cc::Algorithm::Auto)
        .unwrap();
    assert_eq!((live.batch(), live.token()), (3, Some("c")));
    let missed = live.changes_since(1).unwrap();
    assert_eq!(missed, changes[1..]);
    assert_eq!(
        Vec::from_iter(missed.iter().map(|changes| (changes.batch, changes.token.as_deref()))),
        [(2, None), (3, Some("c"))]
    );
    assert!(live.changes_since(0).unwrap_err().to_string().contains("not kept"));
    assert_eq!(live.apply([Update::add(8, 9)]).unwrap().batch, 4);
    assert_eq!(live.changes_since(3).unwrap().len(), 1);

    let mut live = Graph::from_edges([(1, 2)]).live_connected_components(cc::Algorithm::Auto).unwrap();
    assert!(live.changes_since(0).unwrap_err().to_string().contains("state"));
}
