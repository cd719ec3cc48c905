//! Rows whose cells have types: those of a Parquet file, and of a table in memory.

mod datum;
mod table;

pub(super) use datum::AsDatum;
pub use datum::Datum;
pub use table::{EdgeTable, InMemory};

use super::text::Chosen;
use super::{IdRules, Parser, Role, Side, joined};
use crate::{Place, Result, Token, Vertex};

/// The rows and the columns whose contents are looked at.
pub(super) const SAMPLE: [usize; 2] = [200, 32];

/// How the rows of one table are read.
pub(super) struct TypedRows<'a> {
    pub name: &'a str,
    /// Its place among the sources.
    pub index: usize,
    pub role: Role,
    pub chosen: Chosen,
}

/// The end that these columns make in a row, unless a part of it is missing. `spelled` may hold its name.
#[inline]
fn end<'a>(
    columns: &[&'a Vec<impl AsDatum>],
    row: usize,
    spelled: &'a mut String,
) -> Result<Option<Token<'a>>> {
    if let [only] = columns {
        return only[row].datum().vertex(spelled);
    }
    let mut spellings = vec![String::new(); columns.len()];
    let parts: Result<Vec<_>, _> =
        columns.iter().zip(&mut spellings).map(|(column, part)| column[row].datum().vertex(part)).collect();
    let Some(name) = joined(parts?.into_iter()) else { return Ok(None) };
    *spelled = name;
    Ok(Some(Token::Text(spelled)))
}

impl TypedRows<'_> {
    /// `values` holds the chosen columns in their order, and `first` rows come before them.
    pub fn take(&self, values: &[Vec<impl AsDatum>], first: u64, parser: &mut Parser) -> Result<()> {
        let (&Self { role, chosen, .. }, input) = (self, parser.input);
        let hints = &input.hints;
        let mut further = values[2..].iter();
        let [weights, times, directions] =
            [chosen.weight, chosen.time, chosen.direction].map(|column| column.and_then(|_| further.next()));
        let [mut one, mut other] = [String::new(), String::new()];
        let parts = [0, 1].map(|side| {
            let rest = further.by_ref().take(chosen.parts(side).count() - 1);
            std::iter::once(&values[side]).chain(rest).collect::<Vec<_>>()
        });
        if role == Role::Edges && directions.is_none() {
            parser.collector.set_undirected(false);
        }
        let is_bare = values.len() == 2 && role == Role::Edges && !hints.bipartite;
        for (at, row) in (0..values[0].len()).zip(first + 1..) {
            if is_bare
                && let Datum::Integer(from) = values[0][at].datum()
                && let Datum::Integer(to) = values[1][at].datum()
                && let (Ok(from), Ok(to)) = (u64::try_from(from), u64::try_from(to))
            {
                parser.collector.integers(from, to, 1.0);
                continue;
            }
            let mut take = || {
                let (ends, sides) = match [end(&parts[0], at, &mut one)?, end(&parts[1], at, &mut other)?] {
                    [Some(vertex), _] if role == Role::Vertices => {
                        return parser.collector.listed_vertex(vertex);
                    }
                    [Some(from), Some(to)] => ([from, to], Side::BOTH),
                    [from, to] => {
                        let declares =
                            IdRules { missing: hints.missing, ..IdRules::default() }.declares_lone(None)?;
                        parser.tally(self.index).lone_rows += 1;
                        let Some(end) = (if declares { from.or(to) } else { None }) else { return Ok(()) };
                        ([end; 2], [if from.is_some() { Side::Source } else { Side::Target }; 2])
                    }
                };
                let is_edge = sides == Side::BOTH;
                if is_edge && chosen.has_joined_ends() {
                    for (end, columns) in ends.iter().zip(&parts) {
                        if let Token::Text(name) = end {
                            parser.tally(self.index).look_at_joined(name, columns.len());
                        }
                    }
                }
                let weight = match weights {
                    Some(weights) if is_edge => weights[at].datum().weight(hints)?,
                    _ => 1.0,
                };
                if let Some(directions) = directions {
                    let is_directed = directions[at].datum().spelled().eq_ignore_ascii_case("directed");
                    parser.collector.set_undirected(!is_directed);
                }
                match times {
                    Some(times) => {
                        let apart =
                            hints.bipartite.then(|| [0, 1].map(|at| sides[at].vertex(&ends[at].into())));
                        let ends = apart.as_ref().map_or(ends, |names| names.each_ref().map(Vertex::token));
                        parser.collector.timed_edge(ends, weight, times[at].datum().time(hints)?, row);
                    }
                    None if is_edge => parser.collector.sided_edge(ends[0], ends[1], weight),
                    None => parser.collector.sided_vertex(ends[0], sides[0]),
                }
                Ok(())
            };
            match take() {
                Ok(()) => {}
                Err(error) if input.skip_bad_lines => parser.tally(self.index).skip(|| (row, error.phrase())),
                Err(error) => return Err(error.at(Place::row(self.name, row))),
            }
        }
        parser.deliver_timed_lines(self.name, Place::row);
        parser.collector.check()
    }
}
