//! The first rows of a table, and the columns that are read of it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Column, Hints, Role, is_missing_mark, whole_number};
use crate::input::text::{Row, infinity, is_number};
use crate::{Error, Result, excerpt, phrase, setting};

pub(super) const MOST_PARTS: usize = 8;

/// The columns that are read, from 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Chosen {
    /// Those that each end is made of.
    pub ends: [Vec<usize>; 2],
    /// Only if weights are read.
    pub weight: Option<usize>,
    pub time: Option<usize>,
    /// A column that says of each edge whether it is directed.
    pub direction: Option<usize>,
}

impl Chosen {
    pub fn all(&self) -> impl Iterator<Item = usize> {
        self.ends.iter().flatten().copied().chain(self.weight).chain(self.time).chain(self.direction)
    }

    /// The first column of each end.
    pub fn firsts(&self) -> [usize; 2] {
        [self.ends[0][0], self.ends[1][0]]
    }

    /// The columns of the same names under another header.
    pub fn moved(&self, from: &[String], to: &[String]) -> Option<Self> {
        let mut moved = self.clone();
        let others = [&mut moved.weight, &mut moved.time, &mut moved.direction].into_iter().flatten();
        for column in moved.ends.iter_mut().flatten().chain(others) {
            *column = Column::named(from.get(*column)?).find_name(to)?;
        }
        Some(moved)
    }
}

/// The headings of a table's edges, by which its tables of changes are read. A state stores them as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EdgeHeadings {
    pub(crate) ends: [Vec<String>; 2],
    pub(crate) weight: Option<String>,
}

impl EdgeHeadings {
    pub(super) fn of(header: &[String], chosen: &Chosen, hints: &Hints) -> Option<Self> {
        let names =
            |parts: &[usize]| parts.iter().map(|&column| header.get(column).cloned()).collect::<Option<_>>();
        let weight = chosen.weight.or_else(|| hints.weight.as_ref()?.find(header).ok());
        let weight = weight.and_then(|column| header.get(column).cloned());
        Some(Self { ends: [names(&chosen.ends[0])?, names(&chosen.ends[1])?], weight })
    }

    pub(crate) fn contains(&self, heading: &str) -> bool {
        self.ends.iter().flatten().chain(&self.weight).any(|own| own == heading)
    }
}

/// The start of a table. Cells that have types are spelled as a file of text would have them.
#[derive(Clone, Copy)]
pub(crate) struct Table<'a> {
    /// Empty if it has none.
    pub header: &'a [String],
    pub rows: &'a [Row<'a>],
}

impl Table<'_> {
    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).max(self.header.len())
    }

    /// A column's values, without those that are missing or infinite.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        let cells = self.rows.iter().filter_map(move |row| row.cell(column));
        cells.filter(|cell| !is_missing_mark(cell) && infinity(cell).is_none())
    }

    /// Whether the column has values, and all pass.
    pub fn holds(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.values(column).next().is_some() && self.values(column).all(test)
    }

    pub fn distinct(&self, column: usize) -> BTreeSet<&str> {
        self.values(column).collect()
    }

    pub fn holds_whole_numbers(&self, column: usize) -> bool {
        self.holds(column, |cell| whole_number(cell).is_some())
    }

    /// Whether the column goes up by one from row to row.
    pub fn counts_rows(&self, column: usize) -> bool {
        let number = |row: &Row| row.cell(column)?.parse::<u64>().ok();
        let Some(first) = self.rows.first().and_then(number) else { return false };
        self.rows.iter().zip(0..).all(|(row, at)| number(row) == Some(first.wrapping_add(at)))
    }

    pub(super) fn overlap(&self, [one, other]: [usize; 2]) -> bool {
        !self.distinct(one).is_disjoint(&self.distinct(other))
    }

    pub(super) fn heading(&self, column: usize) -> &str {
        self.header.get(column).map_or("", String::as_str)
    }

    /// A column as a message names it.
    pub(super) fn name(&self, column: usize) -> String {
        self.header.get(column).map_or_else(|| format!("column {}", column + 1), |heading| excerpt(heading))
    }

    /// The columns of numbers that are no ends.
    pub fn numeric_columns(&self, chosen: &Chosen) -> Vec<usize> {
        let is_free =
            |column: &usize| !chosen.ends.iter().flatten().chain(&chosen.time).any(|used| used == column);
        (0..self.width()).filter(|column| is_free(column) && self.holds(*column, is_number)).collect()
    }

    pub fn choose(&self, role: Role, hints: &Hints) -> Result<Chosen> {
        if role == Role::Vertices {
            let parts = match &hints.vertex {
                Some(column) => column.find_parts(self.header)?,
                None => vec![self.guess_vertex(hints)?],
            };
            return Ok(Chosen { ends: [parts.clone(), parts], ..Chosen::default() });
        }
        let find =
            |column: &Option<Column>| column.as_ref().map(|column| column.find(self.header)).transpose();
        let time = find(&hints.time)?;
        let mut weight = find(&hints.weight)?.or_else(|| Column::named("weight").find_name(self.header));
        let ends = match &hints.ends {
            Some([source, target]) => [source.find_parts(self.header)?, target.find_parts(self.header)?],
            None => self.guess_ends([weight, time])?.map(|column| vec![column]),
        };
        if ends[0] == ends[1] {
            return Err(Error::input("${columns} picks one column for both ends").mend("pick two"));
        }
        if ends.iter().any(|parts| parts.len() > MOST_PARTS) {
            let cause = format!("an end can be made of up to {MOST_PARTS} columns");
            return Err(Error::input(cause).mend("pick fewer"));
        }
        let is_free = |column: &usize| !ends.iter().flatten().chain(&time).any(|used| used == column);
        if self.header.is_empty() && weight.is_none() {
            // The third column, or if a guessed end is there, the numbers that stand in its place.
            let stands_in =
                |&column: &usize| hints.ends.is_none() && time.is_none() && self.holds(column, is_number);
            weight = if is_free(&2) { Some(2) } else { (0..4).filter(is_free).find(stands_in) };
        }
        let words = ["directed", "undirected", "mutual"];
        let says_direction = |cell: &str| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
        let direction =
            (0..self.header.len()).filter(is_free).find(|&column| self.holds(column, says_direction));
        Ok(Chosen { ends, weight: if hints.weights { weight } else { None }, time, direction })
    }

    /// The error for weights that are needed, where no heading says which they are.
    pub fn no_weights(&self, chosen: &Chosen, need: &str) -> Error {
        let numeric: Vec<_> =
            self.numeric_columns(chosen).into_iter().map(|column| self.name(column)).collect();
        if numeric.is_empty() {
            return Error::input(format!("{need} needs weights, and no other column holds numbers"))
                .mend("drop it");
        }
        let [source, target] = chosen.firsts().map(|column| self.heading(column));
        Error::input(format!("{need} needs weights, and no column is headed \"weight\"")).mend(phrase![
            format!("pick one of {} with ", numeric.join(", ")),
            setting("weight_column").to(format!("'{source},{target},WEIGHT'"))
        ])
    }
}
