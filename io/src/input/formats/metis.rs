//! METIS: a line of neighbors for each vertex.

use serde::{Deserialize, Serialize};
use tidegraph_engine::local::stable_hash;

use super::entries::{Entries, count, value, vertex, vertex_count};
use super::promise::FirstCounts;
use super::{Grammar, Opening, Promise, content, lines, no_header};
use crate::input::{Fault, Format, Hints};
use crate::{Error, Result, either_format, excerpt, or_another_format, phrase};

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::input) struct Metis {
    vertices: u64,
    /// The vertex of the last line.
    vertex: u64,
    /// The numbers that describe a vertex before its neighbors.
    leading: usize,
    has_weights: bool,
}

type Neighbors = Vec<(u64, f64)>;

/// With so many pairs of vertices that list each other, and none that does not, lines are no edge list.
const CONVINCING: usize = 50;

/// What the lines show if they are read as METIS.
struct Trial {
    /// The edges that stand at both their ends.
    pairs: usize,
    is_symmetric: bool,
    keeps_promise: bool,
}

/// Reads up to `most` lines as METIS. `None` if they cannot be.
fn try_lines(text: &str, most: usize) -> Option<Trial> {
    let Ok(Some(Opening { grammar: Grammar::Metis(mut metis), body, promise, .. })) =
        open(text, true, &Hints::default())
    else {
        return None;
    };
    let mut lists = Vec::new();
    for (_, line) in lines(&text[body..]).take(most) {
        if let Some((_, neighbors)) = metis.neighbors(line, &Hints::default()).ok()? {
            let mut list: Vec<u64> = neighbors.into_iter().map(|(other, _)| other).collect();
            list.sort_unstable();
            lists.push(list);
        }
    }
    let mut ends = 0;
    let mut is_symmetric = true;
    for (list, own) in lists.iter().zip(1..) {
        let others = list.iter().filter(|&&other| other != own);
        for back in others.filter_map(|&other| lists.get(other as usize - 1)) {
            ends += 1;
            is_symmetric &= back.binary_search(&own).is_ok();
        }
    }
    let keeps_promise = promise.entries == Some(lists.iter().map(|list| list.len() as u64).sum())
        && lists.iter().flatten().all(|&other| other <= lists.len() as u64);
    Some(Trial { pairs: ends / 2, is_symmetric, keeps_promise })
}

/// Whether the text is METIS. Fails if it could as well be an edge list.
pub(super) fn is_shown_by(text: &str, is_whole: bool) -> Result<bool, Fault> {
    let widths = content(text, &['%']).take(200).map(|(_, line)| line.split_ascii_whitespace().count());
    let widths = std::collections::BTreeSet::from_iter(widths).len();
    if try_lines(text, 200).is_none_or(|trial| !trial.is_symmetric && widths <= 3) {
        return Ok(false);
    }
    let Some(trial) = try_lines(text, usize::MAX) else { return Ok(false) };
    let is_whole_graph = is_whole && trial.is_symmetric && trial.keeps_promise && trial.pairs > 0;
    let is_ragged = widths > 3 && (trial.is_symmetric || is_whole && trial.keeps_promise);
    if is_ragged || trial.is_symmetric && trial.pairs >= CONVINCING || is_whole_graph && widths > 1 {
        return Ok(true);
    }
    if is_whole_graph {
        let cause = "this reads both as METIS and as an edge list";
        return Err(Fault::new(0, Error::input(cause).mend(either_format("metis"))));
    }
    Ok(false)
}

/// The first line's two numbers, and whether what is in sight could be METIS with those counts.
pub(super) fn possible_counts(text: &str) -> Option<FirstCounts> {
    let mut words = content(text, &['%', '#']).next()?.1.split_ascii_whitespace().map(str::parse::<u64>);
    let (vertices, edges) = (words.next()?.ok()?, words.next()?.ok()?);
    let may_be_metis = try_lines(text, 2000).is_some_and(|trial| trial.is_symmetric);
    Some(FirstCounts { vertices, edges, may_be_metis })
}

pub(super) fn open(text: &str, is_whole: bool, _: &Hints) -> Result<Option<Opening>, Fault> {
    let Some((start, header)) = content(text, &['%']).next() else {
        return no_header(text, is_whole, Format::Metis, "the counts of vertices and edges");
    };
    let read_header = || {
        let mut words = header.split_ascii_whitespace();
        let vertices = vertex_count(words.next())?;
        let edges = count(words.next(), "edges")?;
        let switches = words.next().unwrap_or("0");
        let Ok(switches @ ..8) = u8::from_str_radix(switches, 2) else {
            return Err(Error::input(format!("{} is not up to three digits 0 or 1", excerpt(switches)))
                .mend(or_another_format("correct the header")));
        };
        let vertex_weights = count(words.next().or(Some("1")), "vertex weights")?.clamp(1, 1 << 30) as usize;
        // From the left, the digits switch on a vertex's size, its weights, and the weights of edges.
        let leading = usize::from(switches & 4 > 0) + if switches & 2 > 0 { vertex_weights } else { 0 };
        Ok((Metis { vertices, vertex: 0, leading, has_weights: switches & 1 > 0 }, edges))
    };
    let (metis, edges) = read_header().map_err(|error| Fault::new(start, error))?;
    let promise = Promise {
        undirected: Some(true),
        vertices: Some([metis.vertices, 0]),
        entries: Some(edges.saturating_mul(2)),
        has_weights: metis.has_weights,
        ..Promise::of(Format::Metis)
    };
    Ok(Some(Opening::below(text, start, Grammar::Metis(metis), promise)))
}

impl Metis {
    /// Moves on to the vertex whose line this is, unless it is a comment.
    pub(super) fn vertex_of(&mut self, line: &str) -> Option<u64> {
        if line.starts_with('%') {
            return None;
        }
        self.vertex += 1;
        Some(self.vertex)
    }

    /// The vertex whose line this is, with its neighbors and their weights.
    fn neighbors(&mut self, line: &str, hints: &Hints) -> Result<Option<(u64, Neighbors)>> {
        let Some(own) = self.vertex_of(line) else { return Ok(None) };
        // An empty line is a vertex without neighbors, so it was counted above.
        if line.is_empty() {
            return Ok(Some((own, Vec::new())));
        }
        let mend = |error: Error| {
            let first = error.remedy().map(|mend| phrase![mend.clone(), "; "]).unwrap_or_default();
            error.mend(phrase![first, "if this is no METIS file, name its ${format}"])
        };
        if own > self.vertices {
            let cause =
                format!("the header counts {} vertices, and this is the line of another", self.vertices);
            return Err(mend(Error::input(cause)));
        }
        let mut words = line.split_ascii_whitespace().skip(self.leading);
        let mut neighbors = Vec::new();
        while let Some(word) = words.next() {
            let other = vertex(Some(word), self.vertices).map_err(mend)?;
            let weight = if self.has_weights { value(words.next(), hints)? } else { 1.0 };
            neighbors.push((other, weight));
        }
        Ok(Some((own, neighbors)))
    }

    pub(super) fn line(&mut self, line: &str, entries: &mut Entries) -> Result<()> {
        // The whole line is read before any edge is taken, so that a bad line adds none.
        let Some((own, neighbors)) = self.neighbors(line, entries.hints)? else { return Ok(()) };
        entries.tally.last_vertex = own;
        for (other, weight) in neighbors {
            // Each edge is taken at its smaller end, and the balance shows that the larger has it too.
            let weight_bits = if entries.hints.weights { weight.to_bits() } else { 0 };
            let hash = stable_hash(0, &(own.min(other), own.max(other), weight_bits));
            // The smaller end subtracts the hash and the larger adds it; a loop does neither.
            let sign = own.cmp(&other) as i64 as u64;
            entries.tally.balance = entries.tally.balance.wrapping_add(hash.wrapping_mul(sign));
            entries.tally.entries += 1 + u64::from(own == other);
            if own <= other {
                entries.edge([own, other], weight, true);
            }
        }
        Ok(())
    }
}
