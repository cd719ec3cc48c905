//! The table of a comparison, in each of its forms.

use indicatif::HumanCount;
use serde_json::{Value, json};
use tidegraph_dataflows::Token;
use tidegraph_io::output::{Cell, RowFormat, RowWriter};

use super::trial::{Run, Workers};
use crate::report::{Page, Words};
use crate::{Error, Result};

const COLUMNS: [&str; 12] = [
    "algorithm",
    "workers",
    "seconds",
    "compute_seconds",
    "supersteps",
    "messages",
    "bytes",
    "peak_memory",
    "blocks",
    "result",
    "span",
    "arranged",
];

pub(crate) struct Line {
    pub algorithm: String,
    pub workers: Workers,
    pub best: Option<Run>,
    pub verdict: Verdict,
}

pub(crate) enum Verdict {
    /// The same rows as the first run that finished.
    Agrees,
    Valid,
    Differs,
    OutOfTime,
    Failed(String),
}

impl Verdict {
    fn word(&self) -> &'static str {
        match self {
            Self::Agrees => "agrees",
            Self::Valid => "valid",
            Self::Differs => "differs",
            Self::OutOfTime => "time limit",
            Self::Failed(_) => "failed",
        }
    }

    pub fn explained(&self) -> &str {
        match self {
            Self::Failed(cause) => cause,
            _ => "its rows differ from those of the first run; --verify on each shows which is wrong",
        }
    }
}

impl Line {
    /// Under `COLUMNS`.
    fn values(&self) -> [Value; 12] {
        let (seconds, stats) = self.best.as_ref().map(|run| (run.seconds, &run.stats)).unzip();
        [
            json!(self.algorithm),
            json!(self.workers.to_string()),
            json!(seconds),
            json!(stats.map(|stats| stats.seconds.compute)),
            json!(stats.map(|stats| stats.supersteps)),
            json!(stats.map(|stats| stats.messages)),
            json!(stats.map(|stats| stats.bytes)),
            json!(stats.and_then(|stats| stats.peak_memory)),
            json!(stats.and_then(|stats| stats.blocks)),
            json!(self.verdict.word()),
            json!(stats.map(|stats| stats.span)),
            json!(stats.and_then(|stats| stats.arranged)),
        ]
    }
}

/// An error if any run failed, or gave other rows than the first.
pub(crate) fn first_failure(lines: &[Line]) -> Result<()> {
    let Some(line) = lines.iter().find(|line| matches!(line.verdict, Verdict::Differs | Verdict::Failed(_)))
    else {
        return Ok(());
    };
    let cause = format!("{} with workers {}: {}", line.algorithm, line.workers, line.verdict.explained());
    Err(Error::other(cause))
}

/// The header and the rows, for people. The column of blocks is left out unless something ran on disk.
fn cells(lines: &[Line]) -> Vec<Vec<String>> {
    let cell = |(column, value): (&str, Value)| match (value.as_u64(), value.as_f64()) {
        (Some(bytes), _) if column == "peak_memory" => format!("{:.0} MB", bytes as f64 / 1e6),
        (Some(count), _) => HumanCount(count).to_string(),
        (_, Some(seconds)) => format!("{seconds:.3}"),
        _ => value.as_str().unwrap_or("-").to_owned(),
    };
    let header = COLUMNS.map(|column| column.replace("_seconds", "").replace('_', " ")).into();
    let rows = lines.iter().map(|line| COLUMNS.into_iter().zip(line.values()).map(cell).collect());
    let mut rows: Vec<Vec<String>> = std::iter::once(header).chain(rows).collect();
    if rows[1..].iter().all(|row| row[8] == "-") {
        for row in &mut rows {
            row.remove(8);
        }
    }
    rows
}

pub(crate) fn aligned(lines: &[Line]) -> String {
    let rows = cells(lines);
    let pad = |(column, cell): (usize, &String)| {
        let width = rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        if column == 0 { format!("{cell:<width$}") } else { format!("  {cell:>width$}") }
    };
    rows.iter().map(|row| row.iter().enumerate().map(pad).collect::<String>() + "\n").collect()
}

pub(crate) fn csv(lines: &[Line]) -> String {
    let mut writer = RowWriter::new(
        RowFormat::Quoted { delimiter: b',', header: true, guard_formulas: true },
        &COLUMNS.map(|name| (name, tidegraph_io::output::ColumnKind::Vertices)),
    );
    writer.header();
    for line in lines {
        let texts = line.values().map(|value| {
            if value.is_number() { value.to_string() } else { value.as_str().unwrap_or("").to_owned() }
        });
        writer.row(&texts.each_ref().map(|text| Cell::Vertex(Token::Text(text))));
    }
    String::from_utf8_lossy(&writer.bytes).into_owned()
}

pub(crate) fn json(lines: &[Line]) -> String {
    let object = |line: &Line| Value::from_iter(COLUMNS.into_iter().zip(line.values()));
    format!("{:#}\n", Value::from_iter(lines.iter().map(object)))
}

pub(super) fn page(command: &str, words: &Words, lines: &[Line]) -> String {
    let mut page = Page::new(&format!("tidegraph compare {command}"));
    page.element("pre", &words.to_string());
    page.table(&cells(lines));
    let name = |line: &Line| format!("{}, workers {}", line.algorithm, line.workers);
    for (column, heading, scale, unit) in [
        (2, "Time", 1.0, "s"),
        (10, "Span: the time with a core for each worker", 1.0, "s"),
        (4, "Supersteps", 1.0, ""),
        (5, "Messages", 1.0, ""),
        (6, "Bytes between workers", 1e6, "MB"),
        (7, "Peak memory", 1e6, "MB"),
    ] {
        let bar = |line: &Line| Some((name(line), line.values()[column].as_f64()? / scale));
        let bars = Vec::from_iter(lines.iter().filter_map(bar));
        page.bars(heading, &bars, unit);
    }
    for (line, run) in lines.iter().filter_map(|line| Some((line, line.best.as_ref()?))) {
        page.phases(&format!("Time by phase: {}", name(line)), &run.stats);
    }
    page.into_html()
}
