//! METIS: a line of neighbors for each vertex.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::local::stable_hash;

use super::entries::{Entries, count, value, vertex, vertex_count};
use super::{Grammar, Opening, Promise, Tally, content, lines, no_header};
use crate::common::excerpt;
use crate::input::Format;
use crate::input::text::Fault;

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::input) struct Metis {
    vertices: u64,
    /// The vertex of the last line.
    vertex: u64,
    /// The numbers that describe a vertex before its neighbors.
    leading: usize,
    has_weights: bool,
    weights: bool,
}

/// Whether the text reads as METIS, and its rows are too ragged for an edge list.
pub(super) fn is_shown_by(text: &str, is_whole: bool) -> bool {
    let widths = content(text, &['%']).take(200).map(|(_, line)| line.split_ascii_whitespace().count());
    let widths = std::collections::BTreeSet::from_iter(widths);
    let is_ragged = widths.len() > 2 || widths.len() == 2 && is_whole;
    if !is_ragged {
        return false;
    }
    let Ok(Some(Opening { grammar: Grammar::Metis(mut metis), body, promise, .. })) =
        open(text, is_whole, false)
    else {
        return false;
    };
    let mut entries = Entries { collector: None, tally: &mut Tally::default() };
    for (_, line) in lines(&text[body..]) {
        if metis.line(line, &mut entries).is_err() {
            return false;
        }
    }
    let keeps_promise = entries.tally.balance == 0 && promise.entries == Some(entries.tally.entries);
    widths.len() > 3 || is_whole && keeps_promise
}

pub(super) fn open(text: &str, is_whole: bool, weights: bool) -> Result<Option<Opening>, Fault> {
    let Some((start, header)) = content(text, &['%']).next() else {
        return no_header(text, is_whole, Format::Metis, "the counts of vertices and edges");
    };
    let read_header = || {
        let mut words = header.split_ascii_whitespace();
        let vertices = vertex_count(words.next())?;
        let edges = count(words.next(), "edges")?;
        let switches = words.next().unwrap_or("0");
        let Ok(switches @ ..8) = u8::from_str_radix(switches, 2) else {
            return Err(format!(
                "{} is not up to three digits 0 or 1; correct the header, or name another --format",
                excerpt(switches)
            ));
        };
        let vertex_weights = count(words.next().or(Some("1")), "vertex weights")?.clamp(1, 1 << 30) as usize;
        // From the left, the digits switch on a vertex's size, its weights, and the weights of edges.
        let leading = usize::from(switches & 4 > 0) + if switches & 2 > 0 { vertex_weights } else { 0 };
        Ok((Metis { vertices, vertex: 0, leading, has_weights: switches & 1 > 0, weights }, edges))
    };
    let (metis, edges) = read_header().map_err(|cause| Fault::new(start, cause))?;
    let promise = Promise {
        format: Format::Metis,
        undirected: Some(true),
        vertices: Some([metis.vertices, 0]),
        entries: Some(edges.saturating_mul(2)),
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

    pub(super) fn line(&mut self, line: &str, entries: &mut Entries) -> Result<(), String> {
        let Some(own) = self.vertex_of(line) else { return Ok(()) };
        // An empty line is a vertex without neighbors, so it was counted above.
        if line.is_empty() {
            return Ok(());
        }
        let mend = |cause: String| format!("{cause}; if this is no METIS file, name its --format");
        if own > self.vertices {
            return Err(mend(format!(
                "the header counts {} vertices, and this is the line of another",
                self.vertices
            )));
        }
        let mut words = line.split_ascii_whitespace().skip(self.leading);
        // The whole line is read before any edge is taken, so that a bad line adds none.
        let mut neighbors = Vec::new();
        while let Some(word) = words.next() {
            let other = vertex(Some(word), self.vertices).map_err(mend)?;
            let weight = if self.has_weights { value(words.next(), self.weights)? } else { 1.0 };
            neighbors.push((other, weight));
        }
        for (other, weight) in neighbors {
            // Each edge is taken at its smaller end, and the balance shows that the larger has it too.
            let weight_bits = if self.weights { weight.to_bits() } else { 0 };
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
