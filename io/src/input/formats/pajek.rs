//! Pajek: numbered vertices, then sections of arcs and edges.

use serde::{Deserialize, Serialize};

use super::entries::{Entries, value, vertex, vertex_count};
use super::{Grammar, Opening, Promise, content, no_header};
use crate::input::{Fault, Format, Hints};
use crate::{Error, Result, excerpt};

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Section {
    Labels,
    Pairs {
        undirected: bool,
    },
    Lists {
        undirected: bool,
    },
    /// With the number of values read.
    Matrix(u64),
    /// A partition, a vector or the like, in a project file.
    Other,
}

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::input) struct Pajek {
    vertices: u64,
    /// In a two-mode network, the vertices of the first mode: the rows of its matrix.
    first_mode: Option<u64>,
    section: Section,
}

/// The shape of a `*Matrix` section.
struct Shape {
    rows: u64,
    columns: u64,
    /// The vertex before that of the first column.
    offset: u64,
}

fn keyword(line: &str) -> Option<String> {
    Some(line.strip_prefix('*')?.split_ascii_whitespace().next()?.to_lowercase())
}

/// The `*Vertices` line, which a title and `*Network` may stand above.
pub(super) fn header(text: &str) -> Option<(usize, &str)> {
    content(text, &['%', '#']).take(4).find(|(_, line)| keyword(line).is_some_and(|word| word == "vertices"))
}

pub(super) fn open(text: &str, is_whole: bool, _: &Hints) -> Result<Option<Opening>, Fault> {
    let Some((start, line)) = header(text) else {
        return no_header(text, is_whole, Format::Pajek, "a *Vertices line at its top");
    };
    let mut words = line.split_ascii_whitespace().skip(1);
    let vertices = vertex_count(words.next()).map_err(|error| Fault::new(start, error))?;
    let first_mode =
        words.next().and_then(|word| word.parse().ok()).filter(|count| (1..vertices).contains(count));
    let pajek = Pajek { vertices, first_mode, section: Section::Labels };
    let promise = Promise { vertices: Some([vertices, 0]), ..Promise::of(Format::Pajek) };
    Ok(Some(Opening::below(text, start, Grammar::Pajek(pajek), promise)))
}

impl Pajek {
    fn matrix_shape(&self) -> Shape {
        match self.first_mode {
            Some(rows) => Shape { rows, columns: self.vertices - rows, offset: rows },
            None => Shape { rows: self.vertices, columns: self.vertices, offset: 0 },
        }
    }

    fn enter(&mut self, keyword: &str, entries: &mut Entries) -> Result<()> {
        // If the keyword is refused and its line skipped, the lines below it are ignored.
        let previous = std::mem::replace(&mut self.section, Section::Other);
        self.section = match (keyword, previous) {
            ("partition" | "vector" | "permutation" | "cluster" | "hierarchy", _)
            | ("vertices", Section::Other) => Section::Other,
            ("arcs" | "edges", _) => Section::Pairs { undirected: keyword == "edges" },
            ("arcslist" | "edgeslist", _) => Section::Lists { undirected: keyword == "edgeslist" },
            ("matrix", _) => {
                // Each value takes one off again, so a whole matrix leaves the balance as it was.
                let Shape { rows, columns, .. } = self.matrix_shape();
                entries.tally.balance = entries.tally.balance.wrapping_add(rows * columns);
                Section::Matrix(0)
            }
            ("network" | "vertices", _) => {
                return Err(Error::input("a second network begins here").mend("save each in its own file"));
            }
            _ => {
                return Err(Error::input(format!("{} is no section of a Pajek network", excerpt(keyword)))
                    .mend("use *Arcs or *Edges"));
            }
        };
        Ok(())
    }

    pub(super) fn line(&mut self, line: &str, entries: &mut Entries) -> Result<()> {
        if line.is_empty() || line.starts_with(['%', '#']) {
            return Ok(());
        }
        if let Some(keyword) = keyword(line) {
            return self.enter(&keyword, entries);
        }
        // A number and a colon name the relation that the line belongs to.
        let mut words = line.split_ascii_whitespace().skip_while(|word| word.ends_with(':'));
        match self.section {
            Section::Other => {}
            Section::Labels => {
                vertex(words.next(), self.vertices)?;
            }
            Section::Pairs { undirected } => {
                let ends = [vertex(words.next(), self.vertices)?, vertex(words.next(), self.vertices)?];
                let is_attribute = |word: &&str| {
                    word.parse::<f64>().is_err()
                        && word.starts_with(|first: char| first.is_alphabetic() || first == '[')
                };
                let weight = words.next().filter(|word| !is_attribute(word));
                entries.edge(ends, value(weight.or(Some("1")), entries.hints)?, undirected);
                entries.tally.entries += 1;
            }
            Section::Lists { undirected } => {
                let ends = words.map(|word| vertex(Some(word.trim_start_matches('-')), self.vertices));
                let ends: Vec<u64> = ends.collect::<Result<_, _>>()?;
                for &other in ends.iter().skip(1) {
                    entries.edge([ends[0], other], 1.0, undirected);
                }
                entries.tally.entries += ends.len() as u64;
            }
            Section::Matrix(before) => {
                let Shape { rows, columns, offset } = self.matrix_shape();
                self.section = Section::Matrix(before + words.clone().count() as u64);
                for (at, word) in (before..).zip(words) {
                    if at >= rows * columns {
                        let cause = format!("the matrix has more than its {rows} by {columns} values");
                        return Err(Error::input(cause).mend("correct it"));
                    }
                    let weight = value(Some(word), entries.hints)?;
                    entries.tally.balance = entries.tally.balance.wrapping_sub(1);
                    entries.tally.entries += 1;
                    if weight != 0.0 {
                        entries.edge([at / columns + 1, offset + at % columns + 1], weight, offset > 0);
                    }
                }
            }
        }
        Ok(())
    }
}
