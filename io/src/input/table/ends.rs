//! Guesses which columns name the vertices, by their headings and their contents.

use std::collections::HashMap;

use super::headings::{self, Pair};
use super::{Hints, Ids, Table};
use crate::input::text::is_number;
use crate::input::time::is_date;
use crate::{Error, Phrase, Result, phrase, setting};

impl Table<'_> {
    fn holds_fractions(&self, column: usize) -> bool {
        self.holds(column, is_number) && !self.holds_whole_numbers(column)
    }

    /// Whether the column holds neither fractions nor dates.
    pub(super) fn may_hold_ends(&self, column: usize) -> bool {
        !self.holds_fractions(column) && !self.holds(column, is_date)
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

    /// The columns of the source and the target, which are none of those that are `taken`.
    pub(super) fn guess_ends(&self, taken: [Option<usize>; 2]) -> Result<[usize; 2]> {
        if let Some(ends) = headings::usual_ends(self.header) {
            return Ok(ends);
        }
        self.refuse_other_layouts()?;
        let candidates = self.candidates(taken);
        let first_two = [candidates[0], candidates[1]];
        let mut pairs = headings::pairs(self.header);
        pairs.retain(|pair| pair.ends.iter().all(|&column| self.may_hold_ends(column)));
        let in_front = |pair: &Pair| pair.ends.iter().filter(|column| first_two.contains(column)).count();
        let is_own_id = |pair: &Pair| headings::is_own_id(&pair.stem.concat());
        let rank = |pair: &&Pair| {
            let is_scope = pair.names_scope() && !pair.has_direction;
            (!is_own_id(pair), !pair.names_ids, is_scope, in_front(pair) < 2, !pair.has_direction, pair.ends)
        };
        let Some(best) = pairs.iter().min_by_key(rank) else { return Ok(first_two) };
        let is_split = pairs.iter().any(|pair| in_front(pair) == 1);
        let front = pairs.iter().find(|pair| in_front(pair) == 2);
        if in_front(best) < 2 && !is_split && !self.gives_way(first_two, front, best) {
            return Ok(first_two);
        }
        // An attribute follows from the id, so it has no more values, and is no less often the same at both ends.
        let is_rival = |pair: &&Pair| {
            let is_finer = self.loops(pair) < self.loops(best)
                || self.values_of(pair) > self.values_of(best) && (is_split || !best.has_direction);
            let is_as_fine =
                self.loops(pair) == self.loops(best) && self.values_of(pair) == self.values_of(best);
            let is_as_likely = !is_own_id(best) && (pair.has_direction || !best.has_direction);
            pair.competes_with(best) && is_as_likely && (is_finer || is_as_fine && in_front(pair) == 2)
        };
        let Some(rival) = pairs.iter().find(is_rival) else { return Ok(best.ends) };
        let [one, other] = [rival, best].map(|pair| pair.ends.map(|column| self.name(column)).join(" and "));
        Err(Error::input(format!("the ends may be {one}, or {other}")).mend("pick them with ${columns}"))
    }

    /// The rows that have the same value at both ends.
    fn loops(&self, Pair { ends: [one, other], .. }: &Pair) -> usize {
        self.rows.iter().filter(|row| row.cell(*one).is_some() && row.cell(*one) == row.cell(*other)).count()
    }

    fn values_of(&self, pair: &Pair) -> usize {
        (&self.distinct(pair.ends[0]) | &self.distinct(pair.ends[1])).len()
    }

    /// Whether the first two columns, which may be the pair `front`, are less likely to be the ends than a later pair.
    fn gives_way(&self, first_two: [usize; 2], front: Option<&Pair>, later: &Pair) -> bool {
        let names = first_two.map(|column| self.heading(column));
        let describes = |front: &Pair| {
            front.names_scope()
                || front.names_label() && later.names_ids
                || self.loops(front) > self.loops(later)
        };
        let is_no_end = |name: &str| headings::is_attribute(name) || headings::is_operation(name);
        if front.is_some_and(describes) || names.into_iter().all(is_no_end) {
            return true;
        }
        // Two columns that share their values are the ends of a graph, whatever stands after them.
        let is_graph = self.overlap(first_two) && !self.counts_rows(first_two[0]);
        let labels_rows = self.distinct(first_two[0]).len() == self.rows.len() && self.overlap(later.ends);
        !is_graph && (later.names_ids || later.has_direction || labels_rows)
    }

    fn refuse_other_layouts(&self) -> Result<()> {
        let is_update = |cell: &str| ["+", "-", "commit"].contains(&cell);
        if self.header.is_empty() && self.width() > 2 && self.holds(0, is_update) {
            return Err(
                Error::input("these lines are updates").mend("give them to ${updates}, or see ${columns}")
            );
        }
        // pandas numbers both the rows and the columns of a short list of edges.
        let labels_both_sides = |column: usize| {
            let others = (0..self.header.len()).filter(|&other| other != column);
            self.values(column).eq(others.map(|other| self.heading(other)).take(self.rows.len()))
                && (self.rows.len() > 3 || !self.holds(column, is_number))
        };
        let is_wide = (2..self.header.len()).contains(&self.rows.len());
        if is_wide && (labels_both_sides(0) || labels_both_sides(self.header.len() - 1)) {
            let cause = "its headings label its rows too, as those of an adjacency matrix do";
            return Err(Error::input(cause).mend("give it a row for each edge, or see ${columns}"));
        }
        Ok(())
    }

    /// A note, if other columns give a scope in which alone the ids may be unique. Fails if the ends were guessed, and the
    /// rows show that two records would become one.
    pub(super) fn check_scopes(&self, ends: [usize; 2], hints: &Hints) -> Result<Option<Phrase>> {
        let is_scope = |pair: &Pair| (pair.names_scope() || pair.names_kind()) && pair.ends != ends;
        let varies = |pair: &Pair| self.values_of(pair) > 1;
        let Some(pair) = headings::pairs(self.header).into_iter().filter(is_scope).find(varies) else {
            return Ok(None);
        };
        let mut scopes = HashMap::new();
        let mut is_shown = false;
        for row in self.rows {
            for (id, scope) in ends.into_iter().zip(pair.ends) {
                if let (Some(id), Some(scope)) = (row.cell(id), row.cell(scope)) {
                    is_shown |= *scopes.entry(id).or_insert(scope) != scope;
                }
            }
        }
        let joined =
            [0, 1].map(|side| format!("{}+{}", self.heading(pair.ends[side]), self.heading(ends[side])));
        let risk = format!("equal ids are one vertex even where {} differs", self.name(pair.ends[0]));
        let mend = phrase!["keep them apart with ", setting("columns").to(format!("'{}'", joined.join(",")))];
        if is_shown && pair.names_scope() && hints.ends.is_none() {
            return Err(Error::input(risk).mend(mend));
        }
        Ok((is_shown || hints.ends.is_none()).then(|| phrase![risk, "; if they repeat, ", mend]))
    }

    /// Whether the ends are tuples, such as the coordinates in a grid. Fails if one is a list of several vertices.
    pub(super) fn has_tuples(&self, ends: [usize; 2], hints: &Hints) -> Result<bool> {
        let are_lists = |column: usize| {
            let lists =
                self.values(column).filter(|cell| cell.starts_with(['[', '{']) && cell.ends_with([']', '}']));
            2 * lists.clone().count() >= self.values(column).count()
                && lists.clone().any(|cell| cell.contains([',', ' ']))
        };
        let Some(column) = ends.into_iter().find(|&column| are_lists(column)) else { return Ok(false) };
        let mut lengths = ends
            .into_iter()
            .flat_map(|end| self.values(end))
            .map(|cell| cell.split([',', ' ']).filter(|part| !part.is_empty()).count());
        let first = lengths.next();
        if hints.ids == Ids::Text
            || ends.into_iter().all(are_lists) && lengths.all(|length| Some(length) == first)
        {
            return Ok(true);
        }
        Err(Error::input(format!("{} holds lists, and a list is no vertex", self.name(column)))
            .mend("give each member a row of its own, or take the lists for names with ${ids=text}"))
    }
}
