//! Tables of changes: each prints what the same changes do as update lines, or is refused.

use std::io::{BufReader, Write};
use std::ops::Range;

use parquet::data_type::{ByteArrayType, DoubleType, Int32Type, Int64Type};
use serde_json::json;
use tidegraph::{Datum, EdgeTable, Graph, Vertex, cc};

use crate::sandbox::{Outcome, Sandbox, gzip, read_through};
use crate::sources::{parquet_writer, write_column};

const GRAPH: &str = "left,right,score\n1,2,0.5\n2,3,0.5\n";
/// What Debezium has for an old row whose key alone was sent, if the ends cannot be null.
const ZEROS: &str = r#"{"id": 1, "left": 0, "right": 0}"#;

/// A row of a source's table that goes or comes.
#[derive(Clone, Copy)]
struct Change {
    batch: i64,
    adds: bool,
    ends: [i64; 2],
    weight: f64,
}

/// A table keyed by its ends, where a new weight removes the old row and adds the new one.
fn feed(batches: i64, length: usize) -> Vec<Change> {
    let (mut random, mut changes) = (fastrand::Rng::with_seed(1), Vec::new());
    let mut rows = std::collections::BTreeMap::from([([1, 2], 0.5), ([2, 3], 0.5)]);
    for batch in (1..=batches).flat_map(|batch| std::iter::repeat_n(100 + batch, length)) {
        let first = random.i64(0..9);
        let ends = [first, first + random.i64(1..4)];
        changes.extend(rows.remove(&ends).map(|weight| Change { batch, adds: false, ends, weight }));
        if random.bool() || changes.last().is_none_or(|last| last.batch != batch) {
            let weight = f64::from(random.u8(1..9)) / 4.0;
            rows.insert(ends, weight);
            changes.push(Change { batch, adds: true, ends, weight });
        }
    }
    changes
}

fn as_lines(changes: &[Change]) -> String {
    let line = |&Change { adds, ends: [a, b], weight, .. }: &Change| {
        if adds { format!("+ {a} {b} {weight}\n") } else { format!("- {a} {b}\n") }
    };
    let batches = changes.chunk_by(|a, b| a.batch == b.batch);
    batches
        .map(|batch| format!("{}commit {}\n", String::from_iter(batch.iter().map(line)), batch[0].batch))
        .collect()
}

/// The ends are not where the graph has them.
fn as_csv(changes: &[Change], heading: &str, words: [&str; 2]) -> String {
    let line = |&Change { batch, adds, ends: [a, b], weight }: &Change| {
        format!("{weight},{},{b},{batch},{a}\n", words[usize::from(adds)])
    };
    format!("score,{heading},right,at,left\n") + &String::from_iter(changes.iter().map(line))
}

fn as_json(changes: &[Change], wrap: impl Fn(&Change, serde_json::Value) -> serde_json::Value) -> String {
    let row = |change: &Change| json!({"id": 7, "left": change.ends[0], "right": change.ends[1], "score": change.weight});
    changes.iter().map(|change| format!("{}\n", wrap(change, row(change)))).collect()
}

fn debezium(change: &Change, row: serde_json::Value) -> serde_json::Value {
    let (before, after, op) = if change.adds { (json!(null), row, "c") } else { (row, json!(null), "d") };
    json!({"before": before, "after": after, "op": op, "source": {"at": change.batch, "table": "t"}})
}

fn write_parquet(sandbox: &Sandbox, name: &str, changes: &[Change]) {
    let fields = "optional int64 left; optional int64 right; optional double score; \
        optional binary _change_type (UTF8); optional int64 at;";
    let mut writer = parquet_writer(&sandbox.path(name), fields);
    for rows in changes.chunks(9000) {
        let mut group = writer.next_row_group().unwrap();
        for end in 0..2 {
            write_column::<Int64Type>(&mut group, rows.iter().map(|row| Some(row.ends[end])).collect());
        }
        write_column::<DoubleType>(&mut group, rows.iter().map(|row| Some(row.weight)).collect());
        let word = |row: &Change| Some(if row.adds { "update_postimage" } else { "update_preimage" }.into());
        write_column::<ByteArrayType>(&mut group, rows.iter().map(word).collect());
        write_column::<Int64Type>(&mut group, rows.iter().map(|row| Some(row.batch)).collect());
        group.close().unwrap();
    }
    writer.close().unwrap();
}

#[test]
fn every_spelling_of_a_feed_prints_what_its_lines_do() {
    let changes = feed(40, 400);
    let sandbox = Sandbox::new().with("g.csv", GRAPH).with("lines", as_lines(&changes));
    let expected = sandbox.run("msf g.csv --columns left,right,score --updates lines").rows();
    let flat = |change: &Change, mut row: serde_json::Value| {
        (row["__deleted"], row["at"]) = (json!(!change.adds), json!(change.batch));
        row
    };
    let enveloped =
        |change: &Change, row| json!({"schema": {"type": "struct"}, "payload": debezium(change, row)});
    let plain = as_csv(&changes, "op", ["delete", "insert"]);
    let tables = [
        (plain.clone(), ""),
        (format!("\u{feff}{}", plain.replace('\n', "\r\n")), ""),
        (as_csv(&changes, "Action", ["REMOVE", "Add"]).replace(',', "\t"), ""),
        (as_csv(&changes, "__op", ["d", "u"]).replace(',', ";"), ""),
        (as_csv(&changes, "mz_diff", ["-1", "1"]), ""),
        (as_csv(&changes, "__$operation", ["3", "4"]), ""),
        (as_csv(&changes, "kind", ["-", "+"]), "--op-column kind"),
        (as_json(&changes, flat), ""),
        (as_json(&changes, debezium).replace("\"t\"}}\n", "\"t\"}}\nnull\n"), ""),
        (as_json(&changes, enveloped), ""),
    ];
    let line = "msf g.csv --columns left,right,score --batch-column at --updates";
    for (at, (table, flags)) in tables.iter().enumerate() {
        std::fs::write(sandbox.path("u"), table).unwrap();
        let workers = ["-w 1", "-w 3", "-n 2 --spawn"][at % 3];
        assert!(sandbox.run(&format!("{line} u {flags} {workers}")).rows() == expected, "table {at}");
        assert!(sandbox.pipe(&format!("{line} - {flags}"), table.clone()).rows() == expected, "table {at}");
    }

    // A batch may go on in the next file of a folder.
    let sandbox = sandbox
        .with("parts/1.csv.gz", gzip(&as_csv(&changes[..777], "op", ["d", "c"])))
        .with("parts/_SUCCESS", "");
    write_parquet(&sandbox, "parts/2.parquet", &changes[777..]);
    assert!(sandbox.run(&format!("{line} parts")).rows() == expected);
    write_parquet(&sandbox, "u", &changes);
    assert!(sandbox.pipe(&format!("{line} -"), std::fs::read(sandbox.path("u")).unwrap()).rows() == expected);
}

#[test]
fn parquet_columns_of_every_form_mean_the_same() {
    let run = |fields: &str, lefts: [Option<i64>; 4], words: [Option<&str>; 4]| {
        let sandbox = Sandbox::new().with("g.csv", GRAPH);
        let fields =
            format!("optional int64 left {fields}; optional int32 right; optional binary op (UTF8);");
        let mut writer = parquet_writer(&sandbox.path("u"), &fields);
        let mut group = writer.next_row_group().unwrap();
        write_column::<Int64Type>(&mut group, lefts.into());
        write_column::<Int32Type>(&mut group, [2, 7, 8, 9].map(Some).into());
        write_column::<ByteArrayType>(&mut group, words.map(|word| word.map(Into::into)).into());
        group.close().and_then(|_| writer.close()).unwrap();
        sandbox.run("bridges g.csv --updates u --final")
    };
    let (lefts, words) = ([1, 3, -1, 4].map(Some), ["d", "c", "c", "d"].map(Some));
    assert_eq!(run("", lefts, words).says(&["u, row 4"]).brief(), "2|3 3|7 8|-1");
    assert_eq!(run("(UINT_64)", lefts, words).brief(), "2|3 3|7 8|18446744073709551615");
    assert_eq!(run("", lefts, ["-1", "1", "0", "2"].map(Some)).brief(), "2|3 3|7 4|9");
    run("", [Some(1), Some(3), None, Some(4)], words).refuses(&["u, row 3", "missing"]);
    let lefts = [1, 3, 5, 4].map(Some);
    run("", lefts, [Some("d"), Some("c"), None, Some("c")]).refuses(&["u, row 3", "operation is missing"]);
    run("", lefts, ["d", "c", "c", "?"].map(Some)).refuses(&["u, row 4", "no operation"]);
}

#[track_caller]
fn bridges_after(flags: &str, table: &str) -> Outcome {
    Sandbox::new()
        .with("g.csv", GRAPH)
        .with("u", table)
        .run(&format!("bridges g.csv --updates u --final {flags}"))
}

#[test]
fn counts_are_summed_and_other_rows_apply_in_order() {
    assert_eq!(
        bridges_after("", "left,right,op\n3,4,add\n3,4,remove\n1,2,remove\n1,2,add\n").brief(),
        "1|2 2|3"
    );
    assert_eq!(
        bridges_after("", "left,right,diff\n3,4,-1\n3,4,2\n1,2,1\n1,2,-1\n2,3,-3\n").brief(),
        "1|2 3|4"
    );
    assert_eq!(bridges_after("", "left,right,score,diff\n1,2,0.9,1\n1,2,0.5,-1\n").brief(), "1|2 2|3");
    assert_eq!(
        bridges_after("--multigraph", "left,right,diff\n3,4,3\n3,4,-1\n4,5,1\n").brief(),
        "1|2 2|3 4|5"
    );
    assert_eq!(bridges_after("", "right,left\n3,4\n").brief(), "1|2 2|3 3|4");
    let moved = r#"{"before": {"id": 1, "left": 1, "right": 2}, "after": {"id": 1, "left": 1, "right": 9}, "op": "u"}"#;
    assert_eq!(bridges_after("", moved).brief(), "1|9 2|3");
    bridges_after("", "left,right,op\n7,8,d\n").says(&["u, line 2"]).rows();
    bridges_after("", "left,right,is_deleted\n1,2,true\n").says(&["is_deleted", "--op-column"]).rows();
    assert_eq!(bridges_after("--op-column is_deleted", "left,right,is_deleted\n1,2,true\n").brief(), "2|3");
}

#[test]
fn a_loop_at_zero_can_be_removed() {
    let (added, removed) = (
        format!("{{\"after\": {ZEROS}, \"op\": \"c\"}}\n"),
        format!("{{\"before\": {ZEROS}, \"op\": \"d\"}}\n"),
    );
    let sandbox = Sandbox::new().with("g.csv", GRAPH).with("loop.csv", "left,right\n0,0\n1,2\n");
    assert_eq!(sandbox.pipe("cc loop.csv --updates - --final -w 3", removed.clone()).brief(), "1|1 2|1");
    sandbox.pipe("cc g.csv --updates - --state s", format!("{added}{removed}{added}")).rows();
    assert_eq!(sandbox.pipe("cc --state s --since 1 --updates -", removed).brief(), "-|0|0 commit|2");
}

#[test]
fn versions_that_go_down_get_a_note() {
    let table = "left,right,_change_type,_commit_version\n3,4,insert,3\n3,4,delete,2\n";
    for flags in ["", "--batch-column _commit_version"] {
        bridges_after(flags, table).says(&["changes of 2 are applied after those of 3"]).rows();
    }
    let sandbox = Sandbox::new().with("g.csv", GRAPH);
    let sorted = sandbox.pipe("bridges g.csv --updates -", table.replace(",2\n", ",4\n"));
    assert!(!sorted.stderr.contains("sort") && sorted.stdout.ends_with("commit\t0\ncommit\t1\n"));
}

#[test]
fn a_bad_row_refuses_its_whole_batch() {
    let event = |before: &str, op: &str| {
        format!(
            "{{\"before\": {before}, \"after\": {{\"id\": 1, \"left\": 1, \"right\": 5}}, \"op\": \"{op}\"}}\n"
        )
    };
    for (table, words) in [
        ("op,left,right\nadd,3,4\nmerge,4,5\n".to_owned(), &["u, line 3", "\"merge\"", "--op-column"][..]),
        ("op,left,right\nadd,3,4\n,4,5\n".into(), &["u, line 3", "operation is missing"]),
        ("op,left,right\nadd,3,4\nadd,4,\n".into(), &["u, line 3", "missing"]),
        ("op,left,right\nadd,3,4\nremove,1,\n".into(), &["u, line 3", "missing"]),
        ("op,id,left,right\nc,1,3,4\nd,1,,\n".into(), &["u, line 3", "REPLICA IDENTITY FULL"]),
        ("diff,left,right\n1,3,4\n0.5,4,5\n".into(), &["u, line 3", "\"0.5\""]),
        ("__op,id,left,right\nc,1,3,4\nd,1,0,0\n".into(), &["u, line 3", "REPLICA IDENTITY FULL"]),
        (event("null", "c") + &event(ZEROS, "d"), &["u, line 2", "are 0", "REPLICA IDENTITY FULL"]),
        (event("null", "c") + &event("null", "u"), &["u, line 2", "REPLICA IDENTITY FULL"]),
        (event("null", "c") + &event("{\"id\": 1}", "u"), &["u, line 2", "REPLICA IDENTITY FULL"]),
        (
            event("null", "c") + "{\"before\": null, \"after\": null, \"op\": \"t\"}\n",
            &["u, line 2", "empties"],
        ),
        (event("null", "c") + "{\"before\": null, \"aft", &["u, line 2"]),
    ] {
        let sandbox = Sandbox::new().with("g.csv", GRAPH).with("u", &table);
        let stopped = sandbox.run("bridges g.csv --updates u --state s").fails(2, words);
        assert!(stopped.stdout.ends_with("commit\t0\n"), "{table}");
        assert_eq!(sandbox.run("bridges --state s").brief(), "+|1|2 +|2|3 commit|0");
    }
    let sandbox =
        Sandbox::new().with("g.csv", GRAPH).with("u", "at,op,left,right\n1,add,3,4\n2,add,4,5\n2,?,5,6\n");
    let stopped = sandbox.run("bridges g.csv --updates u --batch-column at").fails(2, &["u, line 4"]);
    assert!(stopped.stdout.ends_with("+\t3\t4\ncommit\t1\t1\n"));
    sandbox
        .run("bridges g.csv --updates u --batch-column when")
        .fails(2, &["\"when\"", "at, op, left, right"]);
}

#[test]
fn a_pipe_is_answered_as_soon_as_its_batch_has_ended() {
    for (first, second) in [
        ("at,op,left,right\n1,add,3,4\n2,add,4,5\n", "3,add,5,6\n"),
        ("at,mz_progressed,mz_diff,left,right\n1,f,1,3,4\n2,t,\\N,\\N,\\N\n", "2,f,1,4,5\n3,t,\\N,\\N,\\N\n"),
        (
            "{\"at\": 1, \"left\": 3, \"right\": 4}\ncommit 1\n",
            "{\"at\": 2, \"left\": 4, \"right\": 5}\ncommit\n",
        ),
    ] {
        let sandbox = Sandbox::new().with("g.csv", GRAPH);
        let mut child = sandbox.start("bridges g.csv --updates - --batch-column at");
        let mut output = BufReader::new(child.stdout.take().unwrap());
        for (rows, last) in [(first, "+\t3\t4\ncommit\t1\t1"), (second, "+\t4\t5\ncommit\t2\t2")] {
            child.stdin.as_mut().unwrap().write_all(rows.as_bytes()).unwrap();
            read_through(&mut output, last);
        }
        assert_eq!(Outcome::of(child).status, Some(0));
    }
}

#[test]
fn files_are_batches_and_two_plain_tables_are_one() {
    let sandbox = Sandbox::new()
        .with("g.csv", GRAPH)
        .with("days/2026-01-02.csv", "op,left,right\nremove,3,4\n")
        .with("days/2026-01-01.jsonl", "{\"left\": 3, \"right\": 4}\n")
        .with("days/2026-01-03.csv", "op,left,right\n")
        .with("gone.csv", "left,right\n1,2\n2,3\n")
        .with("new.txt", "2 3\n5 6\n");
    assert_eq!(
        sandbox.run("bridges g.csv --updates days").brief(),
        "+|1|2 +|2|3 commit|0 +|3|4 commit|1 -|3|4 commit|2 commit|3"
    );
    let both = sandbox.run("bridges g.csv --add new.txt --remove gone.csv --state s").brief();
    assert_eq!(both, "+|1|2 +|2|3 commit|0 -|1|2 +|5|6 commit|1");

    // The state remembers which columns were the ends.
    let table = "op,weight,right,id,left\nadd,1,3,77,4\n";
    assert_eq!(sandbox.pipe("bridges --state s --since 1 --updates -", table).brief(), "+|3|4 commit|2");
}

#[test]
fn kept_vertices_outlast_their_edges_and_a_restart() {
    let sandbox = Sandbox::with_graph("switch h1\nswitch h2\n");
    assert_eq!(
        sandbox
            .pipe("cc g.txt --keep-vertices --state s --updates - --final -w 3", "- switch\n+ a b\n")
            .brief(),
        "a|a b|a h1|h1 h2|h2"
    );
    assert_eq!(sandbox.pipe("cc --state s --updates - --final", "- a b\n- h1\n").brief(), "a|a b|b h2|h2");
}

struct Rows(&'static [[&'static str; 3]]);

impl EdgeTable for Rows {
    fn headings(&self) -> Vec<String> {
        self.0[0].map(String::from).into()
    }

    fn rows(&self) -> usize {
        self.0.len() - 1
    }

    fn read<'a>(&'a self, column: usize, rows: Range<usize>, cells: &mut Vec<Datum<'a>>) {
        cells.extend(self.0[1..][rows].iter().map(|row| Datum::Text(row[column])));
    }
}

#[test]
fn a_programs_table_is_one_batch() {
    let mut live = Graph::from_edges([("a", "b")]).live_connected_components(cc::Algorithm::Auto).unwrap();
    let bad = Rows(&[["op", "source", "target"], ["add", "b", "c"], ["?", "c", "d"]]);
    assert!(live.apply_table(&bad, None).unwrap_err().to_string().contains("row 2"));
    let good = Rows(&[["source", "target", "op"], ["b", "x", "add"], ["p", "q", "remove"]]);
    let changes = live.apply_table(&good, Some("17")).unwrap();
    assert_eq!((changes.batch, changes.token.as_deref(), changes.absent), (1, Some("17"), vec![1]));
    assert_eq!(live.members("x").unwrap(), ["a", "b", "x"].map(Vertex::from));
}
