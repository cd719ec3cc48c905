//! What a file's header promises, held against what its lines turned out to be.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::Token;
use tidegraph_dataflows::pregel::Mesh;

use crate::input::Format;
use crate::input::collect::Collector;

/// A header alone makes tidegraph allocate no more vertices than these.
const MOST_ISOLATED: u64 = 100_000_000;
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
    pub examples: Vec<(u64, String)>,
    /// A comment looked like a row whose first name begins with `#` or `%`.
    pub has_commented_names: bool,
}

impl Promise {
    pub fn of(format: Format) -> Self {
        Self { format, undirected: None, vertices: None, entries: None }
    }

    /// Declares this worker's share of the numbered vertices.
    pub fn declare(&self, mesh: &Mesh, collector: &mut Collector) {
        let me = u64::from(mesh.me().0);
        let workers = mesh.workers().len() as u64;
        let share = |count: u64| count * me / workers + 1..=count * (me + 1) / workers;
        match self.vertices {
            None => {}
            Some([count, 0]) => {
                for number in share(count) {
                    collector.vertex(Token::Integer(number));
                }
            }
            Some(sides) => {
                for (side, count) in ['r', 'c'].into_iter().zip(sides) {
                    for number in share(count) {
                        collector.vertex(Token::Text(&format!("{side}{number}")));
                    }
                }
            }
        }
    }
}

impl Tally {
    /// Counts a bad line. `example` is asked for only if it will be shown.
    pub fn skip(&mut self, example: impl FnOnce() -> (u64, String)) {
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
        self.examples.sort();
        self.examples.truncate(MOST_EXAMPLES);
        self.has_commented_names |= other.has_commented_names;
    }

    /// Of the whole file: why it cannot be right, if so.
    pub fn check(&self) -> Result<(), String> {
        let Some(Promise { format, vertices, entries, undirected }) = self.promise else { return Ok(()) };
        let found = self.entries + self.bad_lines;
        // A bad line of these formats holds any number of entries.
        let is_countable = self.bad_lines == 0 || !matches!(format, Format::Metis | Format::Pajek);
        if is_countable && let Some(promised) = entries {
            let counts_both_ways = format == Format::Dimacs
                && undirected == Some(true)
                && (2 * found == promised || found / 2 == promised);
            let what = if format == Format::Metis { "ends of edges" } else { "entries" };
            if found < promised && !counts_both_ways {
                return Err(format!(
                    "the header promises {promised} {what}, and there are only {found}; the file is cut short, so get a whole copy"
                ));
            }
            if self.entries > promised
                && !counts_both_ways
                && matches!(format, Format::MatrixMarket | Format::Dimacs)
            {
                return Err(format!(
                    "the header promises {promised} {what}, and there are {}; correct the header",
                    self.entries
                ));
            }
        }
        if self.balance != 0 && is_countable {
            return Err(match format {
                Format::Metis => "an edge stands at only one of its ends, or with two weights; list it alike at both, or name another --format",
                _ => "a matrix has fewer values than its vertices need; the file is cut short, so get a whole copy",
            }.to_owned());
        }
        let declared = vertices.map_or(0, |[rows, columns]| rows + columns);
        if declared > 2 * self.entries + MOST_ISOLATED {
            return Err(format!(
                "the header counts {declared} vertices for {found} entries; tidegraph takes up to {MOST_ISOLATED} without an edge, so correct the header"
            ));
        }
        Ok(())
    }
}
