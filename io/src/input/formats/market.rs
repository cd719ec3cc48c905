//! Matrix Market: the entry in row i and column j is an edge from i to j.

use serde::{Deserialize, Serialize};

use super::entries::{Entries, count, value, vertex, vertex_count};
use super::{Grammar, Opening, Promise, content, no_header};
use crate::input::{Fault, Format, Hints};
use crate::{Error, Result, excerpt, or_another_format};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Field {
    Pattern,
    Real,
    Complex,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::input) struct Matrix {
    field: Field,
    symmetry: Symmetry,
    size: [u64; 2],
    /// In array form, the row and the column of the next value.
    next: Option<[u64; 2]>,
    /// Whether each entry is one edge that goes both ways.
    is_undirected: bool,
    /// In a multigraph, whether the triangle that is stored is the upper one. The other would repeat its edges.
    stores_upper: Option<bool>,
}

pub(super) fn has_banner(first_line: &str) -> bool {
    let words = first_line.trim_start_matches('%').to_lowercase();
    first_line.starts_with('%') && words.trim_start().starts_with("matrixmarket ")
        || first_line.starts_with("%%") && words.starts_with("matrix")
}

/// What the first line says.
struct Banner {
    is_array: bool,
    field: Field,
    symmetry: Symmetry,
}

fn read_banner(line: &str) -> Result<Banner> {
    fn pick<T: Copy>(word: Option<&str>, what: &str, choices: &[(&str, T)]) -> Result<T> {
        choices.iter().find(|choice| Some(choice.0) == word).map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            Error::input(format!("the banner has {} for its {what}", excerpt(word.unwrap_or(""))))
                .mend(format!("write {}", names.join(" or ")))
        })
    }
    let lower = line.trim_start_matches('%').to_lowercase();
    let mut words = lower.split_whitespace();
    if !line.starts_with('%') || words.next() != Some("matrixmarket") {
        return Err(Error::input(format!("{} is no banner", excerpt(line)))
            .mend(or_another_format("begin the file with %%MatrixMarket")));
    }
    match words.next() {
        Some("vector") => {
            return Err(Error::input("this holds a vector, which is no graph").mend("give a matrix"));
        }
        object => pick(object, "object", &[("matrix", ())])?,
    }
    let is_array = pick(words.next(), "form", &[("coordinate", false), ("array", true)])?;
    let fields = [
        ("pattern", Field::Pattern),
        ("real", Field::Real),
        ("double", Field::Real),
        ("integer", Field::Real),
        ("unsigned-integer", Field::Real),
        ("complex", Field::Complex),
    ];
    // An array is nothing but values, so it cannot be a pattern.
    let fields = if is_array { &fields[1..] } else { &fields[..] };
    let field = pick(words.next(), "field", fields)?;
    let symmetries = [
        ("general", Symmetry::General),
        ("symmetric", Symmetry::Symmetric),
        ("skew-symmetric", Symmetry::Skew),
        ("hermitian", Symmetry::Symmetric),
    ];
    let symmetry = pick(words.next(), "symmetry", &symmetries)?;
    Ok(Banner { is_array, field, symmetry })
}

pub(super) fn open(text: &str, is_whole: bool, hints: &Hints) -> Result<Option<Opening>, Fault> {
    let missing = || no_header(text, is_whole, Format::MatrixMarket, "the line of sizes");
    let Some((start, banner)) = content(text, &[]).next() else { return missing() };
    let Banner { is_array, field, symmetry } =
        read_banner(banner).map_err(|error| Fault::new(start, error))?;
    let Some((start, sizes)) = content(text, &['%']).next() else { return missing() };
    let read_sizes = || {
        let mut words = sizes.split_ascii_whitespace();
        let [rows, columns] = [vertex_count(words.next())?, vertex_count(words.next())?];
        let entries = match symmetry {
            Symmetry::Symmetric | Symmetry::Skew if rows != columns => {
                return Err(Error::input("a matrix with a symmetry must be square")
                    .mend("correct the sizes or the banner"));
            }
            _ if !is_array => count(words.next(), "entries")?,
            Symmetry::General => rows * columns,
            Symmetry::Symmetric => rows * (rows + 1) / 2,
            Symmetry::Skew => rows * rows.saturating_sub(1) / 2,
        };
        Ok(([rows, columns], entries))
    };
    let (size, entries) = read_sizes().map_err(|error| Fault::new(start, error))?;
    let weights = hints.weights;
    // The halves of a skew matrix differ only in sign, and a multigraph would take two arcs for two edges.
    let is_undirected = match symmetry {
        Symmetry::General => false,
        Symmetry::Symmetric => true,
        Symmetry::Skew => hints.multigraph && !(weights && field == Field::Real),
    };
    let has_triangle = hints.multigraph && symmetry != Symmetry::General && !is_array;
    let stores_upper = has_triangle.then(|| begins_above_diagonal(&text[start..]));
    let mut matrix = Matrix { field, symmetry, size, next: None, is_undirected, stores_upper };
    matrix.next = is_array.then(|| matrix.top_of(1));
    let promise = Promise {
        undirected: Some(is_undirected),
        vertices: Some(if size[0] == size[1] { [size[0], 0] } else { size }),
        entries: Some(entries),
        has_weights: field != Field::Pattern,
        ..Promise::of(Format::MatrixMarket)
    };
    let mut opening = Opening::below(text, start, Grammar::Matrix(matrix), promise);
    if hints.multigraph && !is_undirected && size[0] == size[1] && !hints.bipartite {
        opening
            .notes
            .push("the entries (i, j) and (j, i) are two edges; if they are one, drop ${multigraph}".into());
    }
    Ok(Some(opening))
}

/// Whether the first entry off the diagonal lies above it. The text begins with the line of sizes.
fn begins_above_diagonal(text: &str) -> bool {
    let is_above = |(_, line): (usize, &str)| {
        let mut numbers = line.split_ascii_whitespace().map(str::parse::<u64>);
        let (row, column) = (numbers.next()?.ok()?, numbers.next()?.ok()?);
        (row != column).then_some(row < column)
    };
    content(text, &['%']).skip(1).find_map(is_above) == Some(true)
}

impl Matrix {
    pub fn is_coordinate(&self) -> bool {
        self.next.is_none()
    }

    /// The first place in a column that an array stores.
    fn top_of(&self, column: u64) -> [u64; 2] {
        match self.symmetry {
            Symmetry::General => [1, column],
            Symmetry::Symmetric => [column, column],
            Symmetry::Skew => [column + 1, column],
        }
    }

    pub(super) fn line(&mut self, line: &str, entries: &mut Entries) -> Result<()> {
        let mut words = line.split_ascii_whitespace().take_while(|word| !word.starts_with('%')).peekable();
        while words.peek().is_some() {
            let place = match self.next {
                Some([row, column]) => {
                    self.next =
                        Some(if row < self.size[0] { [row + 1, column] } else { self.top_of(column + 1) });
                    [row, column]
                }
                None => [vertex(words.next(), self.size[0])?, vertex(words.next(), self.size[1])?],
            };
            let weight = match self.field {
                Field::Pattern => 1.0,
                Field::Real => value(words.next(), entries.hints)?,
                Field::Complex => value(words.next(), entries.hints)?
                    .hypot(value(words.next(), entries.hints)?)
                    .min(f64::MAX),
            };
            // A coordinate line holds one entry, so the rest of it is used up here.
            let surplus = if self.is_coordinate() { words.by_ref().count() } else { 0 };
            if surplus > 0 && entries.hints.weights {
                return Err(Error::input(format!("{} has more values than the banner says", excerpt(line)))
                    .mend("correct the banner's field"));
            }
            if self
                .stores_upper
                .is_some_and(|is_upper| place[0] != place[1] && is_upper != (place[0] < place[1]))
            {
                let cause = "this symmetric matrix has entries in both triangles, so an edge may stand twice";
                return Err(Error::input(cause).mend("keep one triangle, or drop ${multigraph}"));
            }
            entries.tally.entries += 1;
            // An array stores its zeros too, and they are no edges.
            if weight == 0.0 && !self.is_coordinate() {
                continue;
            }
            if self.size[0] != self.size[1] {
                entries.two_sided_edge(place, weight);
            } else {
                entries.edge(place, weight, self.is_undirected);
                if self.symmetry == Symmetry::Skew && !self.is_undirected {
                    let is_signed = self.field == Field::Real;
                    entries.edge([place[1], place[0]], if is_signed { 0.0 - weight } else { weight }, false);
                }
            }
        }
        Ok(())
    }
}
