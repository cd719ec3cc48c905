//! Following a database: tables of changes, lasting ids, and resuming.

use std::fs::File;
use std::sync::Arc;

use parquet::data_type::{ByteArrayType, Int64Type};
use parquet::file::writer::SerializedFileWriter;

use crate::Flags;
use crate::measure::{Run, binary, heading};
use crate::streams::{Stream, batches};
use crate::updates::GRAPHS;

/// One update as a row of a table.
struct Change {
    batch: i64,
    word: &'static str,
    ends: [u64; 2],
}

/// Writes the updates of a stream as CSV, as Debezium's events and as Parquet.
pub fn write_tables(updates: &str) {
    let mut changes = Vec::new();
    for (batch, updates) in (1..).zip(batches(updates)) {
        let change = |(adds, ends, _)| Change { batch, word: if adds { "c" } else { "d" }, ends };
        changes.extend(updates.into_iter().map(change));
    }
    let (mut csv, mut events) = ("batch,op,source,target\n".to_owned(), String::new());
    for Change { batch, word, ends: [a, b] } in &changes {
        csv += &format!("{batch},{word},{a},{b}\n");
        let (new, none) = if *word == "c" { ("after", "before") } else { ("before", "after") };
        let row = format!(r#"{{"source":{a},"target":{b}}}"#);
        events += &format!(r#"{{"{none}":null,"{new}":{row},"op":"{word}","source":{{"batch":{batch}}}}}"#);
        events.push('\n');
    }
    std::fs::write(format!("{updates}.csv"), csv).expect("room");
    std::fs::write(format!("{updates}.jsonl"), events).expect("room");
    write_parquet(File::create(format!("{updates}.parquet")).expect("room"), &changes).expect("room");
}

fn write_parquet(file: File, changes: &[Change]) -> parquet::errors::Result<()> {
    let fields =
        "required int64 batch; required int64 source; required int64 target; required binary op (UTF8);";
    let schema = parquet::schema::parser::parse_message_type(&format!("message changes {{ {fields} }}"))?;
    let mut writer = SerializedFileWriter::new(file, Arc::new(schema), Default::default())?;
    let mut group = writer.next_row_group()?;
    let integers: [fn(&Change) -> i64; 3] =
        [|row| row.batch, |row| row.ends[0] as i64, |row| row.ends[1] as i64];
    for value in integers {
        let mut column = group.next_column()?.expect("it is in the schema");
        column.typed::<Int64Type>().write_batch(&Vec::from_iter(changes.iter().map(value)), None, None)?;
        column.close()?;
    }
    let mut column = group.next_column()?.expect("it is in the schema");
    let words = Vec::from_iter(changes.iter().map(|row| row.word.into()));
    column.typed::<ByteArrayType>().write_batch(&words, None, None)?;
    column.close()?;
    group.close()?;
    writer.close().map(drop)
}

impl Flags {
    /// The seconds from the first result to the last, reading included, of the quickest run of each way. The ways take turns.
    fn streaming<const N: usize>(&self, ways: [(String, [&str; 3]); N]) -> [f64; N] {
        let mut quickest = [f64::INFINITY; N];
        for _ in 0..self.repeat.max(1) {
            for ((words, paths), quickest) in ways.iter().zip(&mut quickest) {
                *quickest = quickest.min(crate::measure::after_first_result(binary(words, paths)));
            }
        }
        quickest
    }
}

pub fn tables(flags: &Flags) {
    heading("`cc -w 2` | batch | lines, updates a second | CSV over that | Debezium | Parquet");
    for name in GRAPHS {
        for batch in [100, 10_000] {
            let Stream { graph, updates, count } = flags.stream("cc", name, &flags.stream, batch);
            flags.once().baseline(&["tables", &updates]);
            let files = ["", ".csv", ".jsonl", ".parquet"].map(|ending| format!("{updates}{ending}"));
            let [lines, others @ ..] = flags.streaming(files.each_ref().map(|file| {
                let column = if *file == updates { "" } else { "--batch-column batch" };
                (format!("cc -q -w 2 {column}"), [&graph[..], "--updates", file])
            }));
            let speeds = others.map(|seconds| format!("{:.2}", lines / seconds));
            println!("| {name} | {batch} | {:.2} M | {} |", count as f64 / lines / 1e6, speeds.join(" | "));
        }
    }
}

pub fn lasting_ids(flags: &Flags) {
    heading("with `--stable-ids` over without: batches of 1, 100, 10,000 | social | road | records");
    for command in ["cc", "scc"].into_iter().filter(|command| flags.wants(command)) {
        let cells = GRAPHS.map(|name| {
            let speeds = [1, 100, 10_000].map(|batch| {
                let Stream { graph, updates, .. } = flags.stream(command, name, &flags.stream, batch);
                let way = |flag| (format!("{command} -q -w 2 {flag}"), [&graph[..], "--updates", &updates]);
                let [plain, lasting] = flags.streaming(["", "--stable-ids"].map(way));
                format!("{:.2}", plain / lasting)
            });
            speeds.join(", ")
        });
        println!("| `{command}` | {} |", cells.join(" | "));
    }
}

/// The state has had a stream. A fresh run loads a graph of the same size, and has `--updates` with none in it.
pub fn resume(flags: &Flags) {
    heading("CPU time of a resume over a fresh run's; on other workers | social | road | records");
    let commands = ["cc", "cc --stable-ids", "scc", "bcc", "msf", "match", "color"];
    for words in commands.into_iter().filter(|words| flags.wants(words)) {
        let cells = GRAPHS.map(|name| {
            let command = words.split(' ').next().expect("a command");
            let Stream { graph, updates, .. } = flags.stream_at(0.5, command, name, &flags.stream, 10_000);
            let folder = tempfile::tempdir_in(&flags.data).expect("room");
            let state = folder.path().join("state").display().to_string();
            let run =
                |workers: usize, paths: &[&str]| flags.tidegraph(&format!("{words} -w {workers}"), paths);
            flags
                .once()
                .tidegraph(&format!("{words} -w 2"), &[&graph, "--updates", &updates, "--state", &state]);
            let over_fresh = |workers: usize| {
                let [resumed, fresh]: [Run; 2] =
                    [run(workers, &["--state", &state]), run(workers, &[&graph, "--updates", "/dev/null"])];
                (resumed.cpu_seconds / fresh.cpu_seconds, fresh.cpu_seconds)
            };
            let ((same, fresh), (other, _)) = (over_fresh(2), over_fresh(1));
            format!("{same:.2} of {fresh:.1} s; {other:.2}")
        });
        println!("| `{words}` | {} |", cells.join(" | "));
    }
}
