//! What users are told about a table: what was guessed of its columns, and what its rows turned out to hold.

use serde::{Deserialize, Serialize};

use super::{Chosen, Hints, Role, Table, headings};
use crate::input::text::is_number;
use crate::{Phrase, counted, excerpt, overruled, phrase};

/// What a row of a table of changes may be said to do.
const OPERATIONS: &str =
    "+ - c r u d add insert update remove delete update_preimage update_postimage true false";

/// What some rows held that their reader may not have meant.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Remarks {
    /// A word such as `NA` that was taken for a name.
    pub mark: Option<String>,
    /// An id that was spelled as a float, and taken for an integer.
    pub float: Option<String>,
    /// A name of several columns that other cells could spell as well.
    pub ambiguous_name: Option<String>,
    /// The rows that lacked an end.
    pub lone_rows: u64,
}

impl Remarks {
    pub fn merge(&mut self, other: Self) {
        self.mark = self.mark.take().or(other.mark);
        self.float = self.float.take().or(other.float);
        self.ambiguous_name = self.ambiguous_name.take().or(other.ambiguous_name);
        self.lone_rows += other.lone_rows;
    }

    /// The guesses of a kind that has not been `told`, and now is.
    pub fn news(&self, told: &mut Self) -> Self {
        let news = |own: &Option<String>, told: &mut Option<String>| {
            if told.is_some() { None } else { Some(told.insert(own.clone()?).clone()) }
        };
        Self {
            mark: news(&self.mark, &mut told.mark),
            float: news(&self.float, &mut told.float),
            ambiguous_name: news(&self.ambiguous_name, &mut told.ambiguous_name),
            lone_rows: 0,
        }
    }

    pub fn notes(&self) -> Vec<Phrase> {
        let mut notes = Vec::new();
        if let Some(mark) = &self.mark {
            let mend = "; if it marks a missing value, give it to ${missing_values}, and say ${missing=lone} or skip";
            notes.push(phrase![format!("{mark} is taken for a name"), mend]);
        }
        if let Some(id) = &self.float {
            let guess = format!("ids such as {} are read as integers", excerpt(id));
            notes.push(phrase![guess, "; ${ids=text} keeps the spellings apart"]);
        }
        if let Some(name) = &self.ambiguous_name {
            let risk = "so the cells a/b,c and a,b/c would be one vertex; replace it if such ends differ";
            notes.push(format!("a cell of {} has a / itself, {risk}", excerpt(name)).into());
        }
        if self.lone_rows > 0 {
            notes.push(
                Phrase::from(format!("{} lacked an end", counted(self.lone_rows, "row", "rows"))).routine(),
            );
        }
        notes
    }
}

impl Table<'_> {
    /// What was guessed of the columns.
    pub(super) fn notes(&self, role: Role, chosen: &Chosen, hints: &Hints) -> Vec<Phrase> {
        let mut notes = Vec::new();
        if role == Role::Vertices {
            if hints.vertex.is_none() && self.width() > 1 {
                let [column, _] = chosen.firsts();
                let note = overruled(format!("the vertices are {}", self.name(column)), "${vertex_column}");
                notes.push(if headings::is_own_id(self.heading(column)) { note.routine() } else { note });
            }
            return notes;
        }
        if hints.ends.is_none() {
            notes.extend(self.note_on_ends(chosen));
        }
        if let Some(column) = chosen.direction {
            notes
                .push(Phrase::from(format!("{} says which edges are directed", self.name(column))).routine());
        }
        if hints.weights && chosen.weight.is_none() {
            let guess = "no column is headed \"weight\", so every edge weighs 1";
            let note = phrase![guess, "; ${weight_column=SRC,DST,WEIGHT} picks one"];
            notes.push(if self.numeric_columns(chosen).is_empty() { note.routine() } else { note });
        }
        if let Some(Ok(column)) = hints.weight.as_ref().map(|column| column.find(self.header))
            && !hints.weights
            && self.holds(column, |cell| !is_number(cell))
        {
            let guess = format!("{} is picked for the weight, but holds no numbers", self.name(column));
            notes.push(format!("{guess}; it links nothing, since an edge has two ends").into());
        }
        let is_operation = |cell: &str| {
            cell.parse::<i8>().is_ok() || OPERATIONS.split(' ').any(|word| word.eq_ignore_ascii_case(cell))
        };
        let says_what_to_do = |&column: &usize| {
            headings::is_operation(self.heading(column))
                && self.holds(column, is_operation)
                && !chosen.all().any(|used| used == column)
        };
        if let Some(column) = (0..self.header.len()).find(says_what_to_do) {
            let guess = format!("every row is an edge, whatever {} says", self.name(column));
            notes.push(phrase![guess, "; changes go to ${updates}"]);
        }
        notes
    }

    fn note_on_ends(&self, chosen: &Chosen) -> Option<Phrase> {
        let ends = chosen.firsts();
        let is_unread = |&column: &usize| {
            !chosen.all().any(|used| used == column) && !self.heading(column).eq_ignore_ascii_case("weight")
        };
        let unread: Vec<_> = (0..self.width()).filter(is_unread).collect();
        if self.header.is_empty()
            && ends == [0, 1]
            && !unread.iter().take(8).any(|&column| self.may_be_meant(column))
        {
            return None;
        }
        let rest = match unread.len() {
            0 => String::new(),
            1..6 => format!(
                ", and not read: {}",
                Vec::from_iter(unread.iter().map(|&at| self.name(at))).join(", ")
            ),
            count => format!(", and {count} other columns are not read"),
        };
        let [source, target] = ends.map(|column| self.name(column));
        let note = overruled(format!("edges run from {source} to {target}{rest}"), "${columns}");
        let are_the_only_pair = matches!(&headings::pairs(self.header)[..], [pair] if pair.ends == ends);
        let is_sure = headings::usual_ends(self.header).is_some() || are_the_only_pair || unread.is_empty();
        Some(if is_sure { note.routine() } else { note })
    }

    /// Whether a further column of a table without a header looks more like an end than like a weight or a time.
    fn may_be_meant(&self, column: usize) -> bool {
        if !self.may_hold_ends(column) || self.holds(column, |cell| cell.starts_with('{')) {
            return false;
        }
        if !self.holds(column, is_number) {
            return self.values(column).next().is_some();
        }
        let largest = |column: usize| self.values(column).filter_map(|cell| cell.parse::<u64>().ok()).max();
        let [Some(first), Some(second), Some(own)] = [0, 1, column].map(largest) else { return false };
        let is_like = |other: u64| own / 2 <= other && other / 2 <= own;
        let shared = |one: usize, other: usize| (&self.distinct(one) & &self.distinct(other)).len();
        // As in `edge source target`, and in `head relation tail`.
        let follows_row_numbers = self.counts_rows(0) && is_like(second) && shared(1, column) > shared(0, 1);
        let follows_relation = is_like(first) && second < own / 10;
        self.rows.len() > 2 && (follows_row_numbers || follows_relation)
    }
}
