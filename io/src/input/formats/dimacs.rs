//! DIMACS: directed `a` lines, undirected `e` lines, and PACE's undirected bare pairs.

use serde::{Deserialize, Serialize};

use super::entries::{Entries, count, value, vertex, vertex_count};
use super::{Grammar, Opening, Promise, content, no_header};
use crate::input::{Fault, Format, Hints};
use crate::{Error, Result, excerpt, or_another_format, overruled};

const DIRECTED_PROBLEMS: [&str; 4] = ["sp", "max", "min", "asn"];
const UNDIRECTED_PROBLEMS: [&str; 11] =
    ["edge", "edges", "col", "clq", "tw", "td", "tdp", "ds", "vc", "cep", "tww"];

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::input) struct Dimacs {
    /// `None` without a problem line: any integer is a vertex then.
    vertices: Option<u64>,
    needs_weight: bool,
    /// Whether an arc has two bounds on its flow before its cost.
    has_bounds: bool,
}

fn statements(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> + Clone {
    let split = content(text, &['c', '%', '#'])
        .map(|(start, line)| (start, line.split_ascii_whitespace().take(6).collect()));
    split.filter(|(_, words): &(_, Vec<_>)| !words.is_empty())
}

/// `is_named` says that the file's name suggests this format. Without that, `e 1 2` is as likely an edge from e.
pub(super) fn is_shown_by(text: &str, is_named: bool) -> bool {
    let is_integer = |word: &str| word.parse::<u64>().is_ok();
    let has_only_comments_before = |start: usize| {
        content(&text[..start], &['%', '#'])
            .all(|(_, line)| is_named || line == "c" || line.starts_with("c ") || line.starts_with("c\t"))
    };
    let mut sample = statements(text).take(200).peekable();
    match sample.peek().map(|(start, words)| (*start, words.as_slice())) {
        Some((start, ["p", problem, n, m, ..])) if is_integer(n) && is_integer(m) => {
            let mut known = DIRECTED_PROBLEMS.iter().chain(&UNDIRECTED_PROBLEMS);
            let is_known = known.any(|known| problem.eq_ignore_ascii_case(known));
            (is_named || is_known) && has_only_comments_before(start)
        }
        Some((start, _)) if has_only_comments_before(start) => sample.all(|(_, words)| match words[..] {
            ["a", source, target, _] => is_integer(source) && is_integer(target),
            ["a" | "e" | "n" | "p", ..] => is_named,
            _ => false,
        }),
        _ => false,
    }
}

pub(super) fn open(text: &str, is_whole: bool, hints: &Hints) -> Result<Option<Opening>, Fault> {
    let Some((start, words)) = statements(text).next() else {
        return no_header(text, is_whole, Format::Dimacs, "the problem line");
    };
    let mut dimacs = Dimacs { vertices: None, needs_weight: false, has_bounds: false };
    let mut promise = Promise::of(Format::Dimacs);
    let ["p", problem, counts @ ..] = &words[..] else {
        let notes = vec![overruled("read as DIMACS without a problem line", "${format=edges}")];
        return Ok(Some(Opening { grammar: Grammar::Dimacs(dimacs), body: start, promise, notes }));
    };
    let fault = |error| Fault::new(start, error);
    let problem = problem.to_lowercase();
    dimacs.vertices = Some(vertex_count(counts.first().copied()).map_err(fault)?);
    dimacs.needs_weight = problem == "sp";
    dimacs.has_bounds = problem == "min";
    promise.has_weights = DIRECTED_PROBLEMS.contains(&problem.as_str());
    promise.vertices = dimacs.vertices.map(|vertices| [vertices, 0]);
    promise.entries = Some(count(counts.get(1).copied(), "edges").map_err(fault)?);
    promise.undirected = Some(!DIRECTED_PROBLEMS.contains(&problem.as_str()));
    let mut opening = Opening::below(text, start, Grammar::Dimacs(dimacs), promise);
    if hints.weights && problem == "min" {
        opening.notes.push("an arc's weight is its cost".into());
    }
    Ok(Some(opening))
}

impl Dimacs {
    pub(super) fn line(&self, line: &str, entries: &mut Entries) -> Result<()> {
        let (undirected, rest) = match line.as_bytes() {
            [] | [b'c' | b'%' | b'#', ..] | [b'n' | b'd' | b'v' | b'x', b' ' | b'\t', ..] => return Ok(()),
            [tag @ (b'a' | b'e'), b' ' | b'\t', ..] => (*tag == b'e', &line[2..]),
            [b'0'..=b'9', ..] => (true, line),
            _ => {
                return Err(Error::input(format!("{} is no DIMACS edge", excerpt(line)))
                    .mend(or_another_format("write `a u v w` or `e u v` below one problem line")));
            }
        };
        let mut words = rest.split_ascii_whitespace();
        let mut end = || match (words.next(), self.vertices) {
            (Some("0"), None) => Ok(0),
            (word, vertices) => vertex(word, vertices.unwrap_or(u64::MAX)),
        };
        let ends = [end()?, end()?];
        let bounds = if self.has_bounds && words.clone().count() == 3 { 2 } else { 0 };
        let weight = match words.nth(bounds) {
            None if !self.needs_weight => 1.0,
            word => value(word, entries.hints)?,
        };
        if entries.hints.weights && words.next().is_some() {
            let cause = format!("{} has several values", excerpt(line));
            return Err(Error::input(cause).mend("keep only the weight"));
        }
        entries.tally.entries += 1;
        entries.edge(ends, weight, undirected);
        Ok(())
    }
}
