//! Finds the columns of a table of changes: its edges as in the graph, and what says how they change.

use super::ChangeColumns;
use super::operation::{self, Vocabulary};
use crate::input::Column;
use crate::input::rowwise::Style;
use crate::input::table::{Chosen, EdgeHeadings, Hints, Role, Schema, Table, WeightRules, headings};
use crate::input::text::{Row, guess_decimal_mark};
use crate::updates::Sign;
use crate::{Error, Phrase, Result, excerpt, phrase};

/// The column that a row lacks.
const ABSENT: usize = usize::MAX;

/// Where a row has an edge.
#[derive(Clone)]
pub(in crate::updates) struct EdgeColumns {
    pub ends: [Vec<usize>; 2],
    pub weight: Option<usize>,
}

pub(super) enum Shape {
    /// Each row has one edge.
    Flat(EdgeColumns),
    /// Each row has an edge as it was and as it is. Where it has nothing else, the ends are its key, which no update changes.
    Events { before: EdgeColumns, after: EdgeColumns, has_only_edges: bool },
}

pub(super) struct Layout {
    pub shape: Shape,
    pub operation: Option<(usize, Vocabulary)>,
    /// Whether it is Debezium's, as events or flattened.
    pub fills_in_zeros: bool,
    /// The batch column, or else the versions of a Delta table, which should ascend.
    pub order: Option<usize>,
    /// Materialize's mark of a row that only says how far time has come.
    pub progress: Option<usize>,
    pub weights: WeightRules,
    /// Why a row that adds an edge must have its weight, if it must.
    pub no_weight: Option<Error>,
    pub headings: Option<EdgeHeadings>,
    /// The ends in the first rows.
    pub first_ends: Vec<Row<'static>>,
    pub notes: Vec<Phrase>,
}

/// What is known of a table before its header is.
pub(super) struct Expected<'a> {
    pub hints: &'a Hints,
    /// The headings of the edges in the graph, or in this table so far.
    pub headings: Option<&'a EdgeHeadings>,
    pub columns: &'a ChangeColumns,
    /// What every row does, if the table is a plain one.
    pub sign: Option<Sign>,
}

/// Whether a change feed adds this column to those of its table.
fn is_metadata(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    let starts = ["_commit_", "_change_", "mz_", "metadata$", "__$", "__source_", "__ts_"];
    operation::is_own_heading(&heading) || starts.iter().any(|start| heading.starts_with(start))
}

/// Whether Debezium gives this heading to the operations of flattened events.
fn is_debeziums(heading: &str) -> bool {
    ["__op", "__deleted"].contains(&heading)
}

pub(super) fn only_a_key() -> Error {
    no_old_edge("an end of the old edge is missing")
}

/// Debezium has 0 for a column of integers that cannot be null, and that the source has left out.
pub(super) fn only_zeros() -> Error {
    no_old_edge("both ends of the old edge are 0, which stands for missing ones")
}

fn no_old_edge(cause: &str) -> Error {
    let mend = "have the source send the whole old row: REPLICA IDENTITY FULL in PostgreSQL, binlog_row_image=FULL in \
        MySQL, supplemental logging of all columns in Oracle";
    Error::input(format!("{cause}, so this names no edge to remove")).mend(mend)
}

impl Expected<'_> {
    fn graph_ends(&self, header: &[String]) -> Option<[Column; 2]> {
        let ends = self.headings?.ends.each_ref().map(|parts| Column::named(&parts.join("+")));
        ends.iter().all(|end| end.is_named_in(header)).then_some(ends)
    }

    /// Whether a first row names a column that a table of changes would have.
    pub fn is_header(&self, row: &[String]) -> bool {
        let ChangeColumns { operation, batch } = self.columns;
        let has_operations =
            operation::candidates(row).next().is_some() || operation.is_some() || batch.is_some();
        self.graph_ends(row).is_some() || self.sign.is_none() && has_operations
    }

    fn operation_column(&self, table: Table) -> Result<Option<usize>> {
        if let Some(column) = self.columns.operation.as_ref().filter(|_| self.sign.is_none()) {
            return column.find_within(table.header).map(Some);
        }
        let is_of_edge = |column: usize| self.headings.is_some_and(|own| own.contains(&table.header[column]));
        let candidates = Vec::from_iter(operation::candidates(table.header).filter(|&at| !is_of_edge(at)));
        let holds_operations = |&column: &usize| {
            let vocabulary = Vocabulary::under(&table.header[column]);
            table.values(column).all(|cell| vocabulary.read(crate::input::Datum::Bare(cell)).is_ok())
        };
        let is_sure =
            |column: &usize| operation::is_own_heading(&table.header[*column]) || holds_operations(column);
        Ok(candidates.iter().copied().find(is_sure).or(candidates.first().copied()))
    }

    /// The hints for a table's own columns. Names come before positions, which the graph may have otherwise.
    fn hints_for(&self, header: &[String]) -> Hints {
        let mut hints = Hints { weights: true, ..self.hints.clone() };
        let are_named =
            hints.ends.as_ref().is_some_and(|ends| ends.iter().all(|end| end.is_named_in(header)));
        let graph_ends = self.graph_ends(header).filter(|_| !are_named);
        let graph_weight = self.headings.and_then(|own| own.weight.as_deref()).map(Column::named);
        let is_there = |column: &Column| column.is_named_in(header);
        // A position in a header stood for a name, and says nothing of another header.
        let has_other_header = self.headings.is_some() && !header.is_empty();
        let by_position = |column: &Column| {
            !has_other_header && column.position().is_some_and(|at| header.is_empty() || at <= header.len())
        };
        hints.ends.take_if(|ends| has_other_header && ends.iter().all(Column::has_only_positions));
        let said = hints.weight.take();
        hints.weight =
            said.clone().filter(is_there).or(graph_weight.filter(is_there)).or(said.filter(by_position));
        hints.ends = graph_ends.or(hints.ends);
        hints
    }

    pub fn layout(&self, table: Table, style: Style) -> Result<Layout> {
        let header = table.header;
        if header.is_empty() && self.sign.is_none() {
            return Err(Error::input("this is neither an update nor the header of a table of changes")
                .mend("begin the line with + or -, write commit, or name the table's columns"));
        }
        let operation = self.operation_column(table)?;
        let batch = self.columns.batch.as_ref().filter(|_| self.sign.is_none());
        let in_event = |column: &Column| {
            ["after", "source", "transaction"].iter().find_map(|part| column.within(part).find_name(header))
        };
        let batch = batch
            .map(|column| column.find_within(header).or_else(|error| in_event(column).ok_or(error)))
            .transpose()?;

        // The table's own columns, each with where a row has it before and after its change.
        let image =
            |part: &str, name: &str| Column::named(name).within(part).find_name(header).unwrap_or(ABSENT);
        let mut names: Vec<String> = Vec::new();
        for heading in header.iter().filter(|_| self.sign.is_none()) {
            let name = heading.strip_prefix("after.").or(heading.strip_prefix("before."));
            names.extend(name.filter(|&name| !names.iter().any(|known| known == name)).map(String::from));
        }
        let has_events = !names.is_empty();
        let mut sources =
            Vec::from_iter(names.iter().map(|name| [image("before", name), image("after", name)]));
        if !has_events {
            let is_own = |&column: &usize| {
                ![operation, batch].contains(&Some(column))
                    && !header.get(column).is_some_and(|name| is_metadata(name))
            };
            sources = (0..table.width()).filter(is_own).map(|column| [column; 2]).collect();
            names = sources.iter().filter_map(|source| header.get(source[0]).cloned()).collect();
        }
        let rows = Vec::from_iter(table.rows.iter().map(|row| projected(row, sources.iter().copied())));
        let own = Table { header: &names, rows: &rows };

        let mut hints = self.hints_for(&names);
        let chosen = own.choose(Role::Edges, &hints).and_then(|chosen| {
            let has_ends =
                header.is_empty() || chosen.ends.iter().flatten().all(|&column| column < names.len());
            let no_ends =
                || Error::input("it has no two columns for the ends of an edge").mend("see ${columns}");
            if has_ends { Ok(Chosen { direction: None, ..chosen }) } else { Err(no_ends()) }
        });
        let has_no_new_row = has_events && sources.iter().all(|source| source[1] == ABSENT);
        let chosen = chosen.map_err(|error| if has_no_new_row { only_a_key() } else { error })?;
        if let Style::Delimited(delimiter) = style {
            hints.decimal_mark =
                hints.decimal_mark.or_else(|| guess_decimal_mark(&rows, chosen.weight?, delimiter));
        }
        hints.weights = self.hints.weights && self.sign != Some(Sign::Remove);
        let (schema, mut notes) = Schema::new(own, Role::Edges, chosen.clone(), &hints)?;
        notes.extend(self.note_on_operations(&names, operation.map(|column| &*header[column]), has_events));

        let columns = |image: usize| {
            let source = |&column: &usize| {
                sources
                    .get(column)
                    .map_or(if header.is_empty() { column } else { ABSENT }, |source| source[image])
            };
            EdgeColumns {
                ends: chosen.ends.each_ref().map(|parts| parts.iter().map(source).collect()),
                weight: chosen.weight.as_ref().map(source),
            }
        };
        let shape = match has_events {
            true => Shape::Events {
                before: columns(0),
                after: columns(1),
                has_only_edges: chosen.all().count() == names.len(),
            },
            false => Shape::Flat(columns(1)),
        };
        let ends = chosen.ends.iter().flatten().map(|&column| [column; 2]);
        Ok(Layout {
            shape,
            operation: operation
                .filter(|_| self.sign.is_none())
                .map(|at| (at, Vocabulary::under(&header[at]))),
            fills_in_zeros: has_events || operation.is_some_and(|at| is_debeziums(&header[at])),
            order: batch
                .or(Column::named("_commit_version").find_name(header).filter(|_| self.sign.is_none())),
            progress: Column::named("mz_progressed").find_name(header),
            no_weight: self.no_weight(own, &chosen, style),
            weights: schema.weights,
            headings: schema.headings,
            first_ends: rows.iter().map(|row| projected(row, ends.clone())).collect(),
            notes,
        })
    }

    /// As in the graph, a weight may be left out of a line of JSON or of a table without a header, unless it was asked for.
    fn no_weight(&self, table: Table, chosen: &Chosen, style: Style) -> Option<Error> {
        let is_asked_for = self.hints.weight.is_some() || !self.hints.thresholds.is_empty();
        let error = Error::input("the weight of this edge is missing");
        match chosen.weight {
            None if is_asked_for => {
                Some(error.mend("give the table a column for it, and see ${weight_column}"))
            }
            Some(_) if is_asked_for || style != Style::Json && !table.header.is_empty() => {
                Some(error.mend("give it one"))
            }
            _ => None,
        }
    }

    fn note_on_operations(&self, names: &[String], column: Option<&str>, has_events: bool) -> Option<Phrase> {
        let does = if self.sign == Some(Sign::Remove) { "removes" } else { "adds" };
        let passed_over =
            |heading: &str| format!("every row {does} an edge, whatever {} says", excerpt(heading));
        match (self.sign, column) {
            (Some(_), heading) => Some(phrase![passed_over(heading?), "; changes go to ${updates}"]),
            (None, Some(heading)) => {
                let caveat = if is_debeziums(heading) {
                    "; an update that changes an end leaves the old edge"
                } else {
                    ""
                };
                Some(Phrase::from(format!("{} says what each row does{caveat}", excerpt(heading))).routine())
            }
            _ if has_events => None,
            _ => {
                let is_likely =
                    |name: &&String| operation::may_head_operations(name) || headings::is_operation(name);
                Some(phrase![passed_over(names.iter().find(is_likely)?), "; ${op_column} has it count"])
            }
        }
    }
}

/// A row of these columns, each from its later place if that has a value.
fn projected(row: &Row, sources: impl Iterator<Item = [usize; 2]>) -> Row<'static> {
    let mut own = Row::default();
    for [before, after] in sources {
        let column = if row.cell(after).is_some() { after } else { before };
        own.quoted |= u128::from(row.is_quoted(column)).unbounded_shl(own.cells.len() as u32);
        own.cells.push(row.cell(column).unwrap_or_default().to_owned().into());
    }
    own
}

impl Layout {
    /// Where a row has its edge, or the edge that it leaves.
    pub fn edge(&self) -> &EdgeColumns {
        let (Shape::Flat(edge) | Shape::Events { after: edge, .. }) = &self.shape;
        edge
    }

    /// The columns that are read.
    pub fn wanted(&self, reads_weights: bool) -> Vec<usize> {
        let edges = match &self.shape {
            Shape::Flat(edge) => vec![edge],
            Shape::Events { before, after, .. } => vec![before, after],
        };
        let mut wanted = Vec::from_iter(
            self.operation.map(|operation| operation.0).into_iter().chain(self.order).chain(self.progress),
        );
        for edge in edges {
            wanted.extend(edge.ends.iter().flatten().copied().chain(edge.weight.filter(|_| reads_weights)));
        }
        wanted.sort_unstable();
        wanted.dedup();
        wanted
    }
}
