//! Guesses which column of a table of vertices names them, by its heading and by the ids that the edges have.

use super::{Hints, Table, headings, whole_number};
use crate::{Error, Result};

/// How well a column goes with the edges' first ids.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Likeness {
    /// It has numbers where they have names, or names where they have numbers.
    OtherKind,
    SameKind,
    Shares,
}

impl Table<'_> {
    fn likeness(&self, column: usize, ids: &[String]) -> Likeness {
        let is_whole = |id: &str| whole_number(id).is_some();
        let (own, has_numbers) = (self.distinct(column), self.holds_whole_numbers(column));
        if ids.iter().any(|id| own.contains(id.as_str())) {
            Likeness::Shares
        } else if ids.is_empty() || ids.iter().any(|id| is_whole(id) == has_numbers) {
            Likeness::SameKind
        } else {
            Likeness::OtherKind
        }
    }

    pub(super) fn guess_vertex(&self, hints: &Hints) -> Result<usize> {
        let numbers_rows = |column: usize| {
            let heading = self.heading(column);
            let may_count = headings::may_number_rows(heading) && !headings::is_own_id(heading);
            self.header.len() > 1 && (headings::is_index(heading) || may_count && self.counts_rows(column))
        };
        let first = usize::from(numbers_rows(0));
        let usual = headings::usual_vertex(self.header).unwrap_or(first);
        let refusal = |cause: String| {
            Err(Error::input(cause).mend("say what names the vertices with ${vertex_column}"))
        };
        if hints.end_widths() != [1, 1]
            && self.width() > 1
            && !self.values(usual).all(|cell| cell.contains('/'))
        {
            return refusal(format!(
                "the graph's ends are made of several columns, and {} is one",
                self.name(usual)
            ));
        }
        let likeness = |column: usize| self.likeness(column, &hints.first_ids);
        let is_unique = |column: usize| self.distinct(column).len() == self.values(column).count();
        let is_key = |column: usize| is_unique(column) && headings::names_key(self.heading(column));
        let is_named_id = headings::is_own_id(self.heading(usual));
        let is_rival = |&other: &usize| match (likeness(other), likeness(usual)) {
            _ if other == usual || other < first => false,
            (Likeness::Shares, own) if own < Likeness::Shares => is_unique(other),
            (theirs, own) => {
                let is_likely = is_key(other) || other == first && is_unique(other);
                !is_named_id && is_likely && (theirs > own || theirs == own && !is_key(usual))
            }
        };
        let rivals: Vec<usize> = (0..self.header.len()).filter(is_rival).collect();
        match rivals[..] {
            [] => Ok(usual),
            [only] if !is_named_id && likeness(only) > likeness(usual) && (is_key(only) || only == first) => {
                Ok(only)
            }
            [rival, ..] => {
                refusal(format!("the vertices may be {} or {}", self.name(usual), self.name(rival)))
            }
        }
    }
}
