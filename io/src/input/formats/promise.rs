//! What a file's header promises, held against what its lines turned out to be.

use serde::{Deserialize, Serialize};

use crate::input::table::Remarks;
use crate::input::{Collector, Format, Side};
use crate::{Error, Mesh, Phrase, Result, Token, counted, either_format, or_another_format, phrase};

/// A header alone makes tidegraph allocate no more vertices than these.
const MOST_ISOLATED: u64 = 100_000_000;
/// The empty lines of isolated vertices that a METIS file may have lost at its end, as editors trim them.
const MOST_TRIMMED: u64 = 1000;
/// Bad lines beyond these, in one file, are only counted.
const MOST_EXAMPLES: usize = 5;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::input) struct Promise {
    pub format: Format,
    /// `None` if the lines say.
    pub undirected: Option<bool>,
    /// The numbered vertices, and if the graph has two sides, those of the second.
    pub vertices: Option<[u64; 2]>,
    pub entries: Option<u64>,
    /// Whether it is known to have weights, which may all be 1.
    pub has_weights: bool,
    pub first_counts: Option<FirstCounts>,
}

/// The first line of what was taken for an edge list, in case it counts the vertices and the edges.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::input) struct FirstCounts {
    pub vertices: u64,
    pub edges: u64,
    pub may_be_metis: bool,
}

/// What some of a file's lines held.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::input) struct Tally {
    /// Only the worker that read the header has it.
    pub promise: Option<Promise>,
    pub entries: u64,
    /// Things that must pair up are added and subtracted here.
    pub balance: u64,
    pub bad_lines: u64,
    /// The number and the fault of the first bad lines.
    pub examples: Vec<(u64, Phrase)>,
    /// A comment looked like a row whose first name begins with `#` or `%`.
    pub has_commented_rows: bool,
    /// A name in a later column began so.
    pub has_marked_names: bool,
    pub remarks: Remarks,
    /// In METIS, the last vertex that had a line.
    pub last_vertex: u64,
}

impl Promise {
    pub fn of(format: Format) -> Self {
        Self {
            format,
            undirected: None,
            vertices: None,
            entries: None,
            has_weights: false,
            first_counts: None,
        }
    }

    /// The numbered vertices of both sides together.
    pub fn declared(&self) -> u64 {
        self.vertices.map_or(0, |[rows, columns]| rows.saturating_add(columns))
    }

    /// Declares this worker's share of the numbered vertices.
    pub fn declare(&self, mesh: &Mesh, collector: &mut Collector) {
        let me = u64::from(mesh.me().0);
        let workers = mesh.workers().len() as u64;
        let share = |count: u64| count * me / workers + 1..=count * (me + 1) / workers;
        let both_sides = |[rows, columns]: [u64; 2]| {
            [rows, if columns == 0 && collector.is_bipartite { rows } else { columns }]
        };
        match self.vertices.map(both_sides) {
            None => {}
            Some([count, 0]) => {
                for number in share(count) {
                    collector.vertex(Token::Integer(number));
                }
            }
            Some(sides) => {
                for (side, count) in Side::BOTH.into_iter().zip(sides) {
                    for number in share(count) {
                        collector.vertex(side.spell(Token::Integer(number), &mut String::new()));
                    }
                }
            }
        }
    }
}

impl Tally {
    /// Counts a bad line. `example` is asked for only if it will be shown.
    pub fn skip(&mut self, example: impl FnOnce() -> (u64, Phrase)) {
        self.bad_lines += 1;
        if self.examples.len() < MOST_EXAMPLES {
            self.examples.push(example());
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.promise = self.promise.or(other.promise);
        self.entries += other.entries;
        self.balance = self.balance.wrapping_add(other.balance);
        self.bad_lines += other.bad_lines;
        self.examples.extend(other.examples);
        self.examples.sort_by_key(|example| example.0);
        self.examples.truncate(MOST_EXAMPLES);
        self.has_commented_rows |= other.has_commented_rows;
        self.has_marked_names |= other.has_marked_names;
        self.remarks.merge(other.remarks);
        self.last_vertex = self.last_vertex.max(other.last_vertex);
    }

    /// The notes for users. The tally must be that of a whole file.
    pub fn notes(&self) -> Vec<Phrase> {
        let mut notes = self.remarks.notes();
        if self.has_commented_rows {
            let note = "rows that begin with # or % are comments; if they are edges, say ${marked_rows=data}";
            notes.push(note.into());
        }
        let counts = self.promise.and_then(|promise| promise.first_counts);
        if counts.is_some_and(|counts| counts.edges > 2 && self.entries.checked_sub(1) == Some(counts.edges))
        {
            let mend = "if it counts the vertices and the edges, say ${header=true}";
            notes.push(phrase!["the first line is taken for an edge; ", mend]);
        }
        if self.bad_lines > 0 {
            let is_parquet = self.promise.is_some_and(|promise| promise.format == Format::Parquet);
            let unit = if is_parquet { "row" } else { "line" };
            let mut note = phrase!["skipped ", counted(self.bad_lines, "bad line", "bad lines")];
            for (line, fault) in &self.examples {
                note = phrase![note, format!("\n  {unit} {line}: "), fault.clone()];
            }
            notes.push(note);
        }
        notes
    }

    /// Fails if a whole file's tally contradicts its header.
    pub fn check(&self) -> Result<()> {
        let Some(promise) = self.promise else { return Ok(()) };
        let Promise { format, entries, undirected, first_counts, .. } = promise;
        let found = self.entries + self.bad_lines + self.remarks.lone_rows;
        let fits_metis = |counts: FirstCounts| counts.vertices > 1000 && found == counts.vertices + 1;
        if first_counts.is_some_and(|counts| counts.may_be_metis && fits_metis(counts)) {
            let cause = "it has a line for each vertex that its first line counts, as METIS does";
            return Err(Error::input(cause).mend(either_format("metis")));
        }
        // A bad line of these formats holds any number of entries.
        let is_countable = self.bad_lines == 0 || !matches!(format, Format::Metis | Format::Pajek);
        if is_countable && let Some(promised) = entries {
            let counts_both_ways = format == Format::Dimacs
                && undirected == Some(true)
                && (2 * found == promised || found / 2 == promised);
            let what = if format == Format::Metis { "ends of edges" } else { "entries" };
            if found < promised && !counts_both_ways {
                let cause = format!("the header promises {promised} {what}, and there are only {found}");
                return Err(Error::input(cause).mend("the file is cut short, so get a whole copy"));
            }
            let is_exact = matches!(format, Format::MatrixMarket | Format::Dimacs);
            if self.entries > promised && is_exact && !counts_both_ways {
                let cause = format!("the header promises {promised} {what}, and there are {}", self.entries);
                return Err(Error::input(cause).mend("correct the header"));
            }
        }
        if self.balance != 0 && is_countable {
            return Err(match format {
                Format::Metis => Error::input("an edge stands at only one of its ends, or with two weights")
                    .mend(or_another_format("list it alike at both")),
                _ => Error::input("a matrix has fewer values than its vertices need")
                    .mend("the file is cut short, so get a whole copy"),
            });
        }
        let (declared, lines) = (promise.declared(), self.last_vertex);
        if format == Format::Metis && lines > 0 && declared.saturating_sub(lines) > MOST_TRIMMED {
            let cause =
                format!("the header promises a line for each of {declared} vertices, and {lines} have one");
            return Err(Error::input(cause).mend("correct the header, or get a whole copy"));
        }
        check_isolated(declared, self.entries)
    }
}

/// Fails if a header counts far more vertices than the entries can name.
pub(in crate::input) fn check_isolated(declared: u64, entries: u64) -> Result<()> {
    if declared > 2 * entries + MOST_ISOLATED {
        let cause = format!("the header counts {declared} vertices for {entries} entries");
        let mend = format!("tidegraph takes up to {MOST_ISOLATED} without an edge, so correct the header");
        return Err(Error::input(cause).mend(mend));
    }
    Ok(())
}
