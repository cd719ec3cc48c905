//! Chooses a table's columns, by their headings and their contents.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use super::cells::Row;
use super::headings::Pair;
use super::number::is_number;
use super::{Column, Hints, Role, headings};
use crate::input::ids::rules::{is_missing_mark, whole_number};
use crate::input::time::is_date;
use crate::{Error, Phrase, Result, excerpt, overruled, phrase, setting};

const MOST_PARTS: usize = 8;
/// The columns of an end after its first.
type Further = [Option<usize>; MOST_PARTS - 1];

/// The columns that are read, from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::input) struct Chosen {
    pub ends: [usize; 2],
    /// Only if weights are read.
    pub weight: Option<usize>,
    pub time: Option<usize>,
    /// A column that says of each edge whether it is directed.
    pub direction: Option<usize>,
    pub further: [Further; 2],
}

impl Chosen {
    pub fn all(self) -> impl Iterator<Item = usize> {
        let further = self.further.into_iter().flatten().flatten();
        self.ends.into_iter().chain(self.weight).chain(self.time).chain(self.direction).chain(further)
    }

    /// The columns of one end.
    pub fn parts(&self, side: usize) -> impl Iterator<Item = usize> {
        std::iter::once(self.ends[side]).chain(self.further[side].into_iter().flatten())
    }

    #[inline]
    pub fn has_joined_ends(&self) -> bool {
        self.further[0][0].is_some() || self.further[1][0].is_some()
    }

    /// How many columns each end has, if either has several.
    pub fn end_columns(&self) -> Option<[usize; 2]> {
        self.has_joined_ends().then(|| [0, 1].map(|side| self.parts(side).count()))
    }

    pub fn renumbered(self, new: impl Fn(usize) -> usize + Copy) -> Self {
        Self {
            ends: self.ends.map(new),
            weight: self.weight.map(new),
            time: self.time.map(new),
            direction: self.direction.map(new),
            further: self.further.map(|columns| columns.map(|column| column.map(new))),
        }
    }

    /// The columns of the same names under another header.
    pub fn moved(self, from: &[String], to: &[String]) -> Option<Self> {
        let find = |column: usize| Column::named(from.get(column)?).find_name(to);
        let places: HashMap<usize, usize> =
            self.all().map(|column| Some((column, find(column)?))).collect::<Option<_>>()?;
        Some(self.renumbered(|column| places[&column]))
    }
}

/// The start of a table.
#[derive(Clone, Copy)]
pub(in crate::input) struct Table<'a> {
    /// Empty if it has none.
    pub header: &'a [String],
    pub rows: &'a [Row<'a>],
}

impl Table<'_> {
    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).max(self.header.len())
    }

    /// A column's values, without those that are missing.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows.iter().filter_map(move |row| row.cell(column)).filter(|cell| !is_missing_mark(cell))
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

    fn holds_fractions(&self, column: usize) -> bool {
        self.holds(column, is_number) && !self.holds_whole_numbers(column)
    }

    /// Whether the column holds neither fractions nor dates.
    fn may_hold_ends(&self, column: usize) -> bool {
        !self.holds_fractions(column) && !self.holds(column, is_date)
    }

    /// Whether the column goes up by one from row to row.
    pub fn counts_rows(&self, column: usize) -> bool {
        let number = |row: &Row| row.cell(column)?.parse::<u64>().ok();
        let Some(first) = self.rows.first().and_then(number) else { return false };
        self.rows.iter().zip(0..).all(|(row, at)| number(row) == Some(first.wrapping_add(at)))
    }

    fn overlap(&self, [one, other]: [usize; 2]) -> bool {
        !self.distinct(one).is_disjoint(&self.distinct(other))
    }

    fn heading(&self, column: usize) -> &str {
        self.header.get(column).map_or("", String::as_str)
    }

    /// Whether `middle` holds a few words that are no vertices, between two columns that are alike.
    fn is_relation(&self, [before, middle, after]: [usize; 3]) -> bool {
        if self.header.is_empty() && self.holds(middle, |cell| ["pp", "pd", "pr"].contains(&cell)) {
            return true;
        }
        let [sources, words, targets] = [before, middle, after].map(|column| self.distinct(column).len());
        let are_numbers = [before, after].map(|column| self.holds(column, is_number));
        let are_alike = match are_numbers {
            [true, true] => {
                words < targets && 2 * targets >= sources && (words == 1 || self.overlap([before, after]))
            }
            [false, false] => words <= targets && self.overlap([before, after]),
            _ => false,
        };
        let stands_apart = !self.overlap([before, middle]) && !self.overlap([middle, after]);
        headings::is_relation(self.heading(middle))
            || self.holds(middle, |cell| !is_number(cell)) && are_alike && stands_apart
    }

    /// The columns that may hold an end, in their order.
    fn candidates(&self, taken: [Option<usize>; 2]) -> Vec<usize> {
        let width = self.width();
        let is_index =
            |column: usize| width > 2 && self.header.get(column).is_some_and(|name| headings::is_index(name));
        let free: Vec<_> =
            (0..width.max(4)).filter(|&at| !taken.contains(&Some(at)) && !is_index(at)).collect();
        let mut fit: Vec<_> =
            free.iter().copied().filter(|&at| at < width && self.may_hold_ends(at)).take(8).collect();
        // Versions and coordinates look like fractions, and come in twos.
        if fit.len() < 2
            || self.header.is_empty() && free.iter().take(2).all(|&column| self.holds_fractions(column))
        {
            return free.into_iter().chain(width.max(4)..width.max(4) + 2).collect();
        }
        if let [first, second, third, ..] = fit[..] {
            let numbers_rows = !self.header.is_empty()
                && headings::may_number_rows(self.heading(first))
                && self.counts_rows(first)
                && !headings::refers_to_a_row(self.heading(second))
                && !headings::is_attribute(self.heading(third))
                && self.holds(second, is_number) == self.holds(third, is_number);
            if numbers_rows || headings::is_relation(self.heading(first)) {
                fit.remove(0);
            } else if self.is_relation([first, second, third]) {
                fit.remove(1);
            }
        }
        fit
    }

    fn guess_ends(&self, taken: [Option<usize>; 2]) -> [usize; 2] {
        if let Some(ends) = headings::usual_ends(self.header) {
            return ends;
        }
        let candidates = self.candidates(taken);
        let first_two = [candidates[0], candidates[1]];
        let mut pairs = headings::pairs(self.header);
        pairs.retain(|pair| pair.ends.iter().all(|&column| self.may_hold_ends(column)));
        let in_front = |pair: &Pair| pair.ends.iter().filter(|column| first_two.contains(column)).count();
        let is_split = pairs.iter().any(|pair| in_front(pair) == 1);
        let rank = |pair: &&Pair| (!pair.names_ids, in_front(pair) < 2, !pair.has_direction, pair.ends);
        let Some(best) = pairs.iter().min_by_key(rank) else { return first_two };
        // Two columns that share their values are the ends of a graph, whatever stands after them.
        let is_graph = self.overlap(first_two) && !self.counts_rows(first_two[0]);
        let labels_rows = self.distinct(first_two[0]).len() == self.rows.len() && self.overlap(best.ends);
        let says_ends = best.names_ids || best.has_direction || labels_rows;
        if in_front(best) == 2 || is_split || !is_graph && says_ends { best.ends } else { first_two }
    }

    pub fn choose(&self, role: Role, hints: &Hints) -> Result<Chosen> {
        if role == Role::Vertices {
            let after_index = usize::from(self.header.len() > 1 && headings::is_index(self.heading(0)));
            let column = headings::usual_vertex(self.header).unwrap_or(after_index);
            return Ok(Chosen { ends: [column; 2], ..Chosen::default() });
        }
        let find =
            |column: &Option<Column>| column.as_ref().map(|column| column.find(self.header)).transpose();
        let time = find(&hints.time)?;
        let mut weight = find(&hints.weight)?.or_else(|| Column::named("weight").find_name(self.header));
        let parts = match &hints.ends {
            Some([source, target]) => [source.find_parts(self.header)?, target.find_parts(self.header)?],
            None => self.guess_ends([weight, time]).map(|column| vec![column]),
        };
        if parts[0] == parts[1] {
            return Err(Error::input("${columns} picks one column for both ends").mend("pick two"));
        }
        let ends = parts.each_ref().map(|parts| parts[0]);
        let further = parts.each_ref().map(|parts| std::array::from_fn(|at| parts.get(at + 1).copied()));
        if parts.iter().any(|parts| parts.len() > MOST_PARTS) {
            let cause = format!("an end can be made of up to {MOST_PARTS} columns");
            return Err(Error::input(cause).mend("pick fewer"));
        }
        if self.header.is_empty() && weight.is_none() {
            let guess = self.unheaded_weight(ends, time, hints.ends.is_none());
            weight = guess.filter(|column| !parts.concat().contains(column));
        }
        let words = ["directed", "undirected", "mutual"];
        let says_direction = |cell: &str| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
        let direction = (0..self.header.len())
            .find(|&column| !ends.contains(&column) && self.holds(column, says_direction));
        Ok(Chosen { ends, weight: if hints.weights { weight } else { None }, time, direction, further })
    }

    /// The third column, or if a guessed end is there, the numbers that stand in its place.
    pub fn unheaded_weight(&self, ends: [usize; 2], time: Option<usize>, are_guessed: bool) -> Option<usize> {
        let is_free = |column: &usize| !ends.contains(column) && time != Some(*column);
        let stands_in = |&column: &usize| are_guessed && time.is_none() && self.holds(column, is_number);
        if is_free(&2) { Some(2) } else { (0..4).filter(is_free).find(stands_in) }
    }

    /// Fails if there is a threshold and no column of weights.
    pub fn refuse_threshold(&self, chosen: &Chosen, hints: &Hints) -> Result<()> {
        if chosen.weight.is_some() || !hints.needs_weights() || self.header.is_empty() {
            return Ok(());
        }
        let numeric = (0..self.header.len())
            .filter(|column| !chosen.ends.contains(column) && self.holds(*column, is_number));
        let numeric: Vec<_> = numeric.map(|column| excerpt(self.heading(column))).collect();
        let [source, target] = chosen.ends.map(|column| self.heading(column));
        Err(if numeric.is_empty() {
            Error::input("a threshold needs weights, and no other column holds numbers").mend("drop it")
        } else {
            Error::input("a threshold needs weights, and no column is headed \"weight\"").mend(phrase![
                format!("pick one of {} with ", numeric.join(", ")),
                setting("weight_column").to(format!("'{source},{target},WEIGHT'"))
            ])
        })
    }

    /// What was guessed of the columns.
    pub fn notes(&self, chosen: &Chosen, hints: &Hints) -> Vec<Phrase> {
        let name = |column: usize| match self.header.get(column) {
            Some(heading) => excerpt(heading),
            None => format!("column {}", column + 1),
        };
        let mut notes = Vec::new();
        let is_used = |column: usize| chosen.all().any(|used| used == column);
        let unused: Vec<_> = (0..self.width()).filter(|&column| !is_used(column)).map(name).collect();
        if hints.ends.is_none() && (!unused.is_empty() || !self.header.is_empty()) {
            let rest = match &unused[..] {
                [] => String::new(),
                [_, _, _, _, _, _, ..] => format!(", and {} other columns are not read", unused.len()),
                names => format!(", and not read: {}", names.join(", ")),
            };
            let [source, target] = chosen.ends.map(name);
            notes.push(overruled(format!("edges run from {source} to {target}{rest}"), "${columns}"));
        }
        if let Some(column) = chosen.direction {
            notes.push(format!("{} says which edges are directed", name(column)).into());
        }
        if hints.weights && chosen.weight.is_none() {
            let guess = "no column is headed \"weight\", so every edge weighs 1";
            notes.push(phrase![guess, "; ${weight_column=SRC,DST,WEIGHT} picks one"]);
        }
        notes
    }
}
