//! Reads the rows of any table as edges or vertices.

use serde::{Deserialize, Serialize};

use super::{Cells, Chosen, Datum, EdgeHeadings, Hints, IdRules, Ids, Remarks, Role, Table, WeightRules};
use crate::input::{Collector, DateOrder, Side};
use crate::{Error, Phrase, Result};

/// All that decides what a table's rows mean.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Schema {
    pub role: Role,
    pub chosen: Chosen,
    /// If it has a header.
    pub headings: Option<EdgeHeadings>,
    pub ids: IdRules,
    pub weights: WeightRules,
    /// Whether a row may end before its weight, and then weighs 1.
    pub weight_is_optional: bool,
    /// Whether a value in brackets is a name.
    pub has_tuples: bool,
    /// Whether sources and targets are numbered apart.
    is_two_sided: bool,
    date_order: Option<DateOrder>,
}

impl Schema {
    /// Settles what the first rows show of the chosen columns. It comes with notes on what was guessed.
    pub fn new(table: Table, role: Role, chosen: Chosen, hints: &Hints) -> Result<(Self, Vec<Phrase>)> {
        if chosen.weight.is_none() && hints.needs_weights() && !table.header.is_empty() {
            return Err(table.no_weights(&chosen, "a threshold"));
        }
        let mut notes = table.notes(role, &chosen, hints);
        if role == Role::Edges && chosen.ends.iter().all(|parts| parts.len() == 1) {
            notes.extend(table.check_scopes(chosen.firsts(), hints)?);
        }
        let mut ids = IdRules::new(hints);
        ids.learn(table, &chosen.ends, hints.ids);
        // Other ids are settled when all are known, but a window gives its lines out as they come.
        ids.floats_are_integers = hints.time.is_some()
            && hints.ids == Ids::Auto
            && chosen.firsts().iter().all(|&end| table.holds_whole_numbers(end));
        let shown_order = || table.values(chosen.time?).find_map(DateOrder::shown_by);
        let schema = Self {
            role,
            headings: EdgeHeadings::of(table.header, &chosen, hints),
            ids,
            weights: WeightRules::new(hints),
            weight_is_optional: false,
            has_tuples: table.has_tuples(chosen.firsts(), hints)?,
            is_two_sided: hints.bipartite && role == Role::Edges,
            date_order: hints.date_order.or_else(shown_order),
            chosen,
        };
        Ok((schema, notes))
    }

    /// Whether a row with two integers for its ends is just the edge between them, so that a quicker route may take it.
    pub fn is_plain(&self) -> bool {
        let Chosen { ends, time: None, direction: None, .. } = &self.chosen else { return false };
        let are_whole = ends.iter().all(|parts| parts.len() == 1);
        self.role == Role::Edges && are_whole && !self.is_two_sided && self.ids.takes_all_integers()
    }
}

/// Gives rows to a collector.
pub(in crate::input) struct RowReader<'a> {
    schema: &'a Schema,
    pub collector: &'a mut Collector,
    remarks: &'a mut Remarks,
    /// Room to spell each end in, and each with its side.
    names: [String; 4],
}

impl<'a> RowReader<'a> {
    pub fn new(schema: &'a Schema, collector: &'a mut Collector, remarks: &'a mut Remarks) -> Self {
        Self { schema, collector, remarks, names: Default::default() }
    }

    /// `place` is that of a [`TimedEdge`](crate::input::TimedEdge).
    #[inline]
    pub fn take(&mut self, row: &impl Cells, place: u64) -> Result<()> {
        let Self { schema, collector, remarks, names: [one, other, sided_one, sided_other] } = self;
        let Schema { chosen, ids, .. } = schema;
        let source = ids.end(row, (Side::Source, &chosen.ends[0]), one, remarks)?;
        if schema.role == Role::Vertices {
            return match source {
                Some(vertex) => collector.listed_vertex(vertex),
                None => ids.declares_lone(remarks, || row.lacks_end()).map(drop),
            };
        }
        // A vertex that stands alone is at both ends, on one side.
        let (mut ends, sides) = match (source, ids.end(row, (Side::Target, &chosen.ends[1]), other, remarks)?)
        {
            (Some(source), Some(target)) => ([source, target], Side::BOTH),
            _ if !ids.declares_lone(remarks, || row.lacks_end())? => return Ok(()),
            (Some(end), None) => ([end; 2], [Side::Source; 2]),
            (None, Some(end)) => ([end; 2], [Side::Target; 2]),
            (None, None) => return Ok(()),
        };
        if schema.is_two_sided {
            ends = [sides[0].spell(ends[0], sided_one), sides[1].spell(ends[1], sided_other)];
        }
        let is_edge = sides == Side::BOTH;
        let cell = |column: usize| row.get(column).unwrap_or(Datum::Null);
        let weight = match chosen.weight.map(|column| row.get(column)) {
            Some(None) if schema.weight_is_optional => 1.0,
            Some(weight) if is_edge => schema.weights.read(weight.unwrap_or(Datum::Null), row)?,
            _ => 1.0,
        };
        if is_edge && let Some(column) = chosen.direction {
            collector.set_undirected(match cell(column).spelled().to_lowercase().as_str() {
                "directed" => false,
                "undirected" | "mutual" => true,
                _ => {
                    let cause = format!("column {} says neither Directed nor Undirected", column + 1);
                    return Err(Error::input(cause).mend("write one of them"));
                }
            });
        }
        match chosen.time {
            Some(column) => collector.timed_edge(ends, weight, cell(column).time(schema.date_order)?, place),
            None if is_edge => collector.edge(ends[0], ends[1], weight),
            None => collector.vertex(ends[0]),
        }
        Ok(())
    }
}
