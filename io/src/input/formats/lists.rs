//! Lines of one vertex and any number of others: adjacency lists, Cytoscape's SIF, and `a -> b`.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::entries::Entries;
use super::{Grammar, Opening, Promise, content};
use crate::input::table::{Table, WeightRules, is_missing_mark, missing_end, whole_number};
use crate::input::text::{self, Delimiter, Row, Sample, is_number};
use crate::input::{Convention, Datum, Fault, Format, IdRules, Side};
use crate::{Error, Phrase, Result, either_format, excerpt};

/// The longer first, where one holds another.
const ARROWS: [(&str, Sense); 13] = [
    ("<->", Sense::Both),
    ("<=>", Sense::Both),
    ("-->", Sense::Forward),
    ("<--", Sense::Backward),
    ("->", Sense::Forward),
    ("=>", Sense::Forward),
    ("<-", Sense::Backward),
    ("→", Sense::Forward),
    ("←", Sense::Backward),
    ("↔", Sense::Both),
    ("--", Sense::Both),
    ("-", Sense::Both),
    (">", Sense::Forward),
];
/// The arrows of a lower rank than this need no separators.
const WEAK: usize = 10;
const SEPARATORS: [char; 4] = [' ', '\t', ',', ';'];

#[derive(Clone, Copy, PartialEq)]
enum Sense {
    Forward,
    Backward,
    Both,
}

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::input) enum Lists {
    Adjacency(Delimiter),
    Sif(Delimiter),
    Arrows {
        /// Whether a name may have blanks in it, which then separate nothing.
        has_long_names: bool,
        /// Whether a number after the target is its weight.
        has_weights: bool,
    },
}

/// Takes a line apart at its arrows, in time that is linear in its length.
struct Chain<'a> {
    /// What follows the last arrow that was taken.
    rest: &'a str,
    /// How many bytes at the end of the line have no tab or comma, and how many no blank.
    tail_without_commas: usize,
    tail_without_blanks: usize,
    /// The rest has no arrow of a lower rank, so a search can stop at one of this.
    best_rank: usize,
}

impl<'a> Chain<'a> {
    fn new(line: &'a str) -> Self {
        let tail = |marks: &[u8]| line.bytes().rev().take_while(|byte| !marks.contains(byte)).count();
        Self {
            rest: line,
            tail_without_commas: tail(b"\t,"),
            tail_without_blanks: tail(b" "),
            best_rank: WEAK - 1,
        }
    }

    /// Takes the next arrow, and returns what stands before it and its sense.
    fn next_arrow(&mut self) -> Option<(&'a str, Sense)> {
        let rest = self.rest;
        let quoted = rest.strip_prefix('"').and_then(|rest| rest.find('"')).map_or(0, |end| end + 2);
        let is_bare =
            rest.len() <= self.tail_without_commas && (rest.len() <= self.tail_without_blanks || quoted > 0);
        let rank_at = |at: usize| {
            let stands_alone = |arrow: &str| {
                rest[..at].ends_with(SEPARATORS) && rest[at + arrow.len()..].starts_with(SEPARATORS)
            };
            let mut ranks = (0..ARROWS.len()).filter(|&rank| rest[at..].starts_with(ARROWS[rank].0));
            ranks.find(|&rank| rank < WEAK && is_bare || stands_alone(ARROWS[rank].0))
        };
        let mut best: Option<(usize, usize)> = None;
        let starts =
            rest[quoted..].match_indices(['<', '-', '=', '>', '→', '←', '↔']).map(|found| quoted + found.0);
        for found in starts.filter_map(|at| Some((rank_at(at)?, at))) {
            best = Some(best.map_or(found, |best| best.min(found)));
            if found.0 <= self.best_rank {
                break;
            }
        }
        let (rank, at) = best?;
        let (arrow, sense) = ARROWS[rank];
        let before = Some(rest[..at].trim_matches(SEPARATORS)).filter(|before| !before.is_empty())?;
        self.best_rank = self.best_rank.max(rank);
        self.rest = rest[at + arrow.len()..].trim_matches(SEPARATORS);
        Some((before, sense))
    }
}

/// What stands before a line's first arrow, its sense, and what stands after it.
fn split_at_arrow(line: &str) -> Option<(&str, Sense, &str)> {
    let mut chain = Chain::new(line);
    chain.next_arrow().map(|(before, sense)| (before, sense, chain.rest))
}

/// The lines as arrows, if most of them are.
pub(super) fn arrows(text: &str) -> Option<Lists> {
    let lines: Vec<_> = content(text, &['#', '%']).take(200).map(|(_, line)| line).collect();
    // With a tab or a comma elsewhere, the arrow may be part of a name.
    let is_edge = |(before, _, after): &(&str, Sense, &str)| {
        let has_more_arrows = after.contains(['\t', ',']) && split_at_arrow(after).is_some();
        !has_more_arrows && (before.starts_with('"') || !before.contains(['\t', ',', ';']))
    };
    let is_dash_in_name = |line: &str| line.contains(" - ") && line.contains(['\t', ',', ';']);
    let candidates = lines.iter().filter(|line| !is_dash_in_name(line));
    let edges: Vec<_> = candidates.filter_map(|line| split_at_arrow(line).filter(is_edge)).collect();
    if 2 * edges.len() <= lines.len() {
        return None;
    }
    let has_long_names = edges.iter().any(|(before, ..)| before.contains(' ') && !before.starts_with('"'));
    let ends_in_weight = |(_, _, after): &(&str, Sense, &str)| {
        let split = after.rsplit_once(if has_long_names { &SEPARATORS[1..] } else { &SEPARATORS[..] });
        split.is_some_and(|(name, last)| {
            let is_one_name = has_long_names
                || name.starts_with('"')
                || !name.trim_matches(SEPARATORS).contains(SEPARATORS);
            is_weight(last.trim())
                && is_one_name
                && (last.contains('.') || !is_number(name.trim()) || !after.contains(", "))
        })
    };
    let has_weights = edges.iter().all(ends_in_weight);
    let has_words = edges.iter().any(|(_, _, after)| {
        !after.contains([',', '"'])
            && after.split(' ').skip(1).any(|word| word.starts_with(char::is_uppercase) && word.len() > 2)
    });
    let has_long_names = has_long_names || has_words && !has_weights;
    Some(Lists::Arrows { has_long_names, has_weights })
}

/// Whether the rows are ragged as those of an adjacency list are. Fails where they could as well be edges.
pub(super) fn is_adjacency(text: &str, sample: &Sample) -> Result<bool, Fault> {
    let table = Table { header: &[], rows: &sample.rows };
    let ends_in_colon =
        |(_, line): (usize, &str)| line.split(SEPARATORS).next().is_some_and(|head| head.ends_with(':'));
    if content(text, &['#', '%']).take(200).all(ends_in_colon) {
        return Ok(true);
    }
    if table.distinct(0).len() < sample.rows.len() || table.width() < 3 {
        return Ok(false);
    }
    let further: Vec<&str> =
        sample.rows.iter().flat_map(|row| row.cells.iter().skip(2)).map(|cell| &**cell).collect();
    let is_integer = |cell: &str| cell.parse::<u64>().is_ok();
    let vertices = &table.distinct(0) | &table.distinct(1);
    let are_vertices = if table.holds(0, is_integer) && table.holds(1, is_integer) {
        further.iter().all(|cell| is_integer(cell))
    } else {
        !further.iter().any(|cell| is_number(cell))
            && 3 * further.iter().filter(|cell| vertices.contains(*cell)).count() >= further.len()
    };
    let widths = BTreeSet::from_iter(sample.rows.iter().map(|row| row.cells.len()));
    if !are_vertices {
        return Ok(false);
    }
    let has_times = further.iter().any(|cell| cell.len() >= 9) && vertices.iter().all(|cell| cell.len() < 9);
    if widths.len() > 2 && table.width() > 3 && !has_times || is_symmetric(text, sample) && widths.len() > 1 {
        return Ok(true);
    }
    if is_symmetric(text, sample) {
        let error = Error::input("each vertex here lists those that list it, as in an adjacency list")
            .mend(either_format("adjlist"));
        return Err(Fault::new(sample.rows[0].start, error));
    }
    Ok(false)
}

/// Whether each cell after the first has a row that lists that first, where it has a row in sight at all.
fn is_symmetric(text: &str, sample: &Sample) -> bool {
    let longer = Sample::new(text, sample.rows[0].start, sample.syntax.clone(), 3000);
    let lists: BTreeMap<_, _> = longer.rows.iter().map(|row| (&row.cells[0], &row.cells[1..])).collect();
    let pairs: BTreeSet<_> =
        lists.iter().flat_map(|(&head, list)| list.iter().map(move |cell| (head, cell))).collect();
    let mut further = 0;
    for (head, list) in &lists {
        for (at, cell) in list.iter().enumerate() {
            match lists.get(cell) {
                Some(_)
                    if pairs.contains(&(cell, *head)) && cell != *head && (at == 0 || *cell != list[0]) =>
                {
                    further += usize::from(at > 0)
                }
                Some(_) => return false,
                None if longer.rows.len() < 3000 => return false,
                None => {}
            }
        }
    }
    lists.len() == longer.rows.len() && lists.len() > 3 && further >= 2
}

/// A relation, of which there are few, between a vertex and any number of others.
pub(super) fn is_sif(sample: &Sample) -> bool {
    let table = Table { header: &[], rows: &sample.rows };
    let widths = BTreeSet::from_iter(sample.rows.iter().map(|row| row.cells.len()));
    let relations = table.distinct(1);
    let is_elsewhere =
        |row: &Row| row.cells.iter().enumerate().any(|(at, cell)| at != 1 && relations.contains(&**cell));
    let are_usual = table.holds(1, |cell| ["pp", "pd", "pr"].contains(&cell));
    let are_few = table.holds(1, |cell| !is_number(cell))
        && 3 * relations.len() <= sample.rows.len()
        && !table.distinct(0).is_disjoint(&table.distinct(2));
    let is_ragged = widths.len() > 1 && !widths.contains(&2);
    is_ragged && (are_usual || are_few) && !sample.rows.iter().any(is_elsewhere)
}

impl Lists {
    pub(super) fn opening(self, notes: Vec<Phrase>) -> Opening {
        let promise = match self {
            Self::Adjacency(_) => Promise::of(Format::AdjacencyList),
            Self::Sif(_) => Promise::of(Format::Sif),
            Self::Arrows { has_weights, .. } => Promise { has_weights, ..Promise::of(Format::EdgeList) },
        };
        Opening { grammar: Grammar::Lists(self), body: 0, promise, notes }
    }

    pub(super) fn line(&self, line: &str, entries: &mut Entries) -> Result<()> {
        if line.is_empty() || line.starts_with(['#', '%']) && !matches!(self, Self::Sif(_)) {
            return Ok(());
        }
        match *self {
            Self::Adjacency(delimiter) => {
                let line = line.split_once(" #").map_or(line, |split| split.0);
                // As in `1: [2, 3]`.
                let listed = line.split_once(':').filter(|(head, rest)| {
                    !head.contains(SEPARATORS) && (rest.is_empty() || rest.starts_with(SEPARATORS))
                });
                let Some((head, rest)) = listed else {
                    return give(&cells(line, delimiter)?, Sense::Forward, 1.0, entries);
                };
                let mut names = names(rest.trim_matches([' ', '\t', '[', ']']), false)?;
                names.insert(0, head.to_owned());
                give(&names, Sense::Forward, 1.0, entries)
            }
            Self::Sif(delimiter) => {
                let mut names = cells(line, delimiter)?;
                if names.len() == 2 {
                    return Err(Error::input(format!("{} has a relation and no target", excerpt(line)))
                        .mend("add one, or leave the vertex alone on its line"));
                } else if names.len() > 2 {
                    names.remove(1);
                }
                give(&names, Sense::Forward, 1.0, entries)
            }
            Self::Arrows { has_long_names, has_weights } => {
                let Some((mut before, mut sense, mut after)) = split_at_arrow(line) else {
                    let lone = names(line, has_long_names).ok().filter(|names| names.len() == 1);
                    let lone = lone.ok_or_else(|| {
                        Error::input(format!("{} has no arrow, as the other lines do", excerpt(line)))
                            .mend("add one")
                    })?;
                    return give(&lone, Sense::Forward, 1.0, entries);
                };
                let source = |text: &str| match text.as_bytes() {
                    [b'"', ..] => cells(text, Delimiter::NONE),
                    _ => Ok(vec![text.to_owned()]),
                };
                // A dash between blanks may be part of a name, so a chain cannot have one.
                let has_dash = after.contains(" - ");
                let mut chain = Chain::new(after);
                while !has_dash && let Some((middle, next)) = chain.next_arrow() {
                    give(&[source(before)?, source(middle)?].concat(), sense, 1.0, entries)?;
                    (before, sense, after) = (middle, next, chain.rest);
                }
                let mut weight = 1.0;
                if let Some((name, last)) =
                    after.rsplit_once(SEPARATORS).filter(|(_, last)| has_weights && is_weight(last))
                {
                    after = name.trim_matches(SEPARATORS);
                    weight = if entries.hints.weights {
                        WeightRules::new(entries.hints).parse(last)?
                    } else {
                        1.0
                    };
                }
                let targets = names(after, has_long_names)?;
                let is_markup =
                    |name: &str| name.starts_with(['[', '{', '(', ':', '#']) || name.contains('=');
                let is_no_name =
                    |name: &String| is_markup(name) || is_number(name) && !is_number(&targets[0]);
                if targets.iter().skip(1).any(is_no_name) {
                    let cause = format!("more than names follows the arrow in {}", excerpt(line));
                    return Err(Error::input(cause).mend("give every line a weight, or none"));
                }
                give(&[source(before)?, targets].concat(), sense, weight, entries)
            }
        }
    }
}

fn is_weight(cell: &str) -> bool {
    is_number(cell) || text::infinity(cell).is_some()
}

fn cells(line: &str, delimiter: Delimiter) -> Result<Vec<String>> {
    let mut names = Row::of_cells(line, 0, delimiter).map_err(|fault| fault.error)?.headings();
    names.retain(|name| !name.is_empty());
    Ok(names)
}

/// Names with commas or tabs between, or else blanks.
fn names(text: &str, are_long: bool) -> Result<Vec<String>> {
    let delimiter = match () {
        () if text.contains(',') => Delimiter::COMMA,
        () if text.contains('\t') || are_long => Delimiter::TAB,
        () => Delimiter::Blanks,
    };
    cells(text, delimiter)
}

/// The edges from the first name to each of the others.
fn give(names: &[String], sense: Sense, weight: f64, entries: &mut Entries) -> Result<()> {
    let (Some(collector), [_, ..]) = (&mut entries.collector, names) else { return Ok(()) };
    if names.iter().any(|name| name.is_empty() || name.contains('\0')) {
        return Err(Error::input("a name is empty, or holds a zero byte").mend("correct the line"));
    }
    let (rules, remarks) = (IdRules::new(entries.hints), &mut entries.tally.remarks);
    let mut known = names.iter().filter(|name| !is_missing_mark(name)).peekable();
    let marks_are_missing = known.peek().is_some() && known.all(|name| whole_number(name).is_some());
    let convention = Convention { marks_are_missing, floats_are_integers: false };
    let mut rooms = vec![String::new(); names.len()];
    let ends = names
        .iter()
        .zip(&mut rooms)
        .map(|(name, room)| rules.vertex(Datum::Bare(name), convention, room, remarks));
    let ends: Vec<_> = ends.collect::<Result<_>>()?;
    let declares =
        ends.contains(&None) && rules.declares_lone(remarks, || missing_end(&excerpt(&names.join(" "))))?;
    if let [Some(alone)] = ends[..] {
        collector.sided_vertex(alone, Side::Source);
    }
    for &other in &ends[1..] {
        collector.set_undirected(sense == Sense::Both);
        match if sense == Sense::Backward { [other, ends[0]] } else { [ends[0], other] } {
            [Some(source), Some(target)] => collector.sided_edge(source, target, weight),
            [Some(end), None] if declares => collector.sided_vertex(end, Side::Source),
            [None, Some(end)] if declares => collector.sided_vertex(end, Side::Target),
            _ => {}
        }
    }
    Ok(())
}
