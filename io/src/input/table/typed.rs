//! Tables that come in columns with types: a Parquet file, or one that a program holds.

use std::ops::Range;
use std::sync::Arc;

use super::{Cells, Chosen, Datum, Hints, Role, RowReader, Schema, Table};
use crate::input::Parser;
use crate::input::rowwise::{RowTaker, Run, Style, runs};
use crate::input::text::Row;
use crate::{Error, Mesh, Phrase, Place, Result, excerpt, phrase};

/// The rows and the columns whose contents are looked at.
pub const SAMPLED_ROWS: usize = 200;
const SAMPLED_COLUMNS: usize = 32;
/// The rows in memory that are read at a time, few enough to stay in the cache.
const BLOCK: usize = 1024;

/// A value that owns what its cell may borrow.
pub trait AsDatum {
    fn datum(&self) -> Datum<'_>;
}

impl AsDatum for Datum<'_> {
    #[inline]
    fn datum(&self) -> Datum<'_> {
        *self
    }
}

/// Puts values in a column of the first rows, as a file of text would have them.
fn spell(rows: &mut Vec<Row>, column: usize, values: &[impl AsDatum]) {
    rows.resize(rows.len().max(values.len()), Row::default());
    for (row, value) in rows.iter_mut().zip(values) {
        row.cells.resize(row.cells.len().max(column + 1), "".into());
        row.cells[column] = value.datum().spelled().into();
    }
}

/// The first rows of a table with so many columns. `sample` gives a column's first values.
pub(in crate::input) fn first_rows<V: AsDatum>(
    columns: usize,
    sample: impl Fn(usize) -> Vec<V>,
) -> Vec<Row<'static>> {
    let mut rows = Vec::new();
    for column in 0..columns.min(8 * SAMPLED_COLUMNS) {
        spell(&mut rows, column, &sample(column));
    }
    rows
}

/// Gives a taker all rows of a table in memory, which has this name in messages.
pub(crate) fn give_all(table: &dyn EdgeTable, name: &str, taker: &mut impl RowTaker) -> Result<()> {
    let read = |column: usize, rows: Range<usize>| {
        let mut cells = Vec::new();
        table.read(column, rows.clone(), &mut cells);
        assert_eq!(cells.len(), rows.len(), "an EdgeTable must give a cell for each row");
        cells
    };
    let header = table.headings();
    let rows = first_rows(header.len(), |column| read(column, 0..table.rows().min(SAMPLED_ROWS)));
    let wanted = taker.begin(Table { header: &header, rows: &rows }, Style::Typed);
    let wanted = wanted.map_err(|error| error.in_file(name))?;
    let mut columns = Vec::from_iter(header.iter().map(|_| Run::Cells(Vec::new())));
    for start in (0..table.rows()).step_by(BLOCK) {
        let rows = start..table.rows().min(start + BLOCK);
        for &column in wanted.iter().filter(|&&column| column < header.len()) {
            columns[column] = Run::Cells(read(column, rows.clone()));
        }
        runs::give(&columns, rows.len(), (name, start as u64), taker)?;
    }
    Ok(())
}

/// The schema of a table whose columns are `chosen` already, or not yet. `sample` gives a column's first values.
pub fn schema<V: AsDatum>(
    header: &[String],
    sample: impl Fn(usize) -> Vec<V>,
    (role, chosen): (Role, Option<Chosen>),
    hints: &Hints,
) -> Result<(Schema, Vec<Phrase>)> {
    let look_at = |column: usize, rows: &mut Vec<Row>| spell(rows, column, &sample(column));
    let mut rows = Vec::new();
    let seen = if chosen.is_some() { 0 } else { header.len().min(SAMPLED_COLUMNS) };
    let may_say_direction =
        |column: usize| ["type", "direction"].contains(&header[column].to_lowercase().as_str());
    for column in (0..header.len()).filter(|&column| column < seen || seen > 0 && may_say_direction(column)) {
        look_at(column, &mut rows);
    }
    let chosen = chosen.map_or_else(|| Table { header, rows: &rows }.choose(role, hints), Ok)?;
    for column in chosen.all().filter(|&column| column >= seen) {
        if column >= header.len() {
            let mend = phrase![format!("pick from {} with ", excerpt(&header.join(", "))), "${columns}"];
            return Err(Error::input(format!("it has no column {}", column + 1)).mend(mend));
        }
        look_at(column, &mut rows);
    }
    Schema::new(Table { header, rows: &rows }, role, chosen, hints)
}

/// Some rows of one source. The columns that are not read are empty.
pub struct Block<'a, V> {
    pub name: &'a str,
    /// The source's place among all.
    pub index: usize,
    /// The rows before these.
    pub first: u64,
    pub columns: &'a [Vec<V>],
}

struct RowOf<'a, V>(&'a [Vec<V>], usize);

impl<V: AsDatum> Cells for RowOf<'_, V> {
    #[inline]
    fn get(&self, column: usize) -> Option<Datum<'_>> {
        Some(self.0.get(column)?.get(self.1)?.datum())
    }
}

impl<V: AsDatum> Block<'_, V> {
    pub(in crate::input) fn read(&self, schema: &Schema, parser: &mut Parser) -> Result<()> {
        let skips_bad_rows = parser.input.skip_bad_lines;
        let (collector, tally) = parser.collector_and_tally(self.index);
        let [sources, targets] = schema.chosen.firsts().map(|column| &self.columns[column]);
        let (is_plain, weights) =
            (schema.is_plain(), schema.chosen.weight.map(|column| &self.columns[column]));
        if schema.role == Role::Edges && schema.chosen.direction.is_none() {
            collector.set_undirected(false);
        }
        let mut reader = RowReader::new(schema, collector, &mut tally.remarks);
        let mut faults = Vec::new();
        for (at, row) in (0..sources.len()).zip(self.first + 1..) {
            if is_plain
                && let (Datum::Integer(from), Datum::Integer(to)) = (sources[at].datum(), targets[at].datum())
                && let (Ok(from), Ok(to)) = (u64::try_from(from), u64::try_from(to))
                && let Some(weight) = weights.map_or(Some(1.0), |weights| weights[at].datum().plain_weight())
            {
                reader.collector.integers(from, to, weight);
                continue;
            }
            match reader.take(&RowOf(self.columns, at), row) {
                Ok(()) => {}
                Err(error) if skips_bad_rows => faults.push((row, error)),
                Err(error) => return Err(error.at(Place::row(self.name, row))),
            }
        }
        for (row, error) in faults {
            tally.skip(|| (row, error.phrase()));
        }
        parser.deliver_timed_lines(self.name, Place::row);
        parser.collector.check()
    }
}

/// A table in your program's memory, with an edge in each row. The workers read their shares of it in place. See
/// `Graph::from_table`.
pub trait EdgeTable: Send + Sync + 'static {
    /// The names of its columns.
    fn headings(&self) -> Vec<String>;

    /// The number of its rows.
    fn rows(&self) -> usize;

    /// Pushes one cell for each of these rows of a column. Both count from 0.
    fn read<'a>(&'a self, column: usize, rows: Range<usize>, cells: &mut Vec<Datum<'a>>);
}

#[derive(Clone)]
pub struct InMemory(pub Arc<dyn EdgeTable>);

impl std::fmt::Debug for InMemory {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_tuple("InMemory").field(&self.0.headings()).finish()
    }
}

impl Role {
    pub(in crate::input) fn name_in_memory(self) -> &'static str {
        if self == Self::Edges { "the table" } else { "the table of vertices" }
    }
}

impl InMemory {
    fn schema(&self, role: Role, hints: &Hints) -> Result<(Schema, Vec<Phrase>)> {
        let sample = |column: usize| {
            let mut cells = Vec::new();
            self.0.read(column, 0..self.0.rows().min(SAMPLED_ROWS), &mut cells);
            cells
        };
        schema(&self.0.headings(), sample, (role, None), &hints.of(role))
            .map_err(|error| error.in_file(role.name_in_memory()))
    }

    pub(in crate::input) fn first_ids(&self, hints: &Hints) -> Option<Vec<String>> {
        let mut cells = Vec::new();
        for column in self.schema(Role::Edges, hints).ok()?.0.chosen.firsts() {
            self.0.read(column, 0..self.0.rows().min(SAMPLED_ROWS), &mut cells);
        }
        Some(cells.into_iter().map(Datum::spelled).collect())
    }

    pub fn end_columns(&self, hints: &Hints) -> Result<[Vec<usize>; 2]> {
        Ok(self.schema(Role::Edges, hints)?.0.chosen.ends)
    }

    /// Reads this worker's share. `index` is the table's place among the sources.
    pub(in crate::input) fn read(
        &self,
        mesh: &Mesh,
        role: Role,
        index: usize,
        parser: &mut Parser,
    ) -> Result<()> {
        let (headings, name) = (self.0.headings(), role.name_in_memory());
        let (schema, mut notes) = self.schema(role, &parser.input.hints)?;
        // Nothing was guessed of a table that has just these columns.
        if headings.iter().eq(["source", "target", "weight"].iter().take(headings.len())) {
            notes.retain(|note| !note.to_string().starts_with("edges run"));
        }
        parser.note(name, notes);
        parser.follow(&schema);
        parser.collector.saw_weights |= schema.chosen.weight.is_some();
        let border = |worker: usize| self.0.rows() * worker / mesh.workers().len();
        let share = border(mesh.me().0 as usize)..border(mesh.me().0 as usize + 1);
        let mut columns = vec![Vec::new(); headings.len()];
        for start in share.clone().step_by(BLOCK) {
            let rows = start..share.end.min(start + BLOCK);
            for column in schema.chosen.all() {
                columns[column].clear();
                self.0.read(column, rows.clone(), &mut columns[column]);
                assert_eq!(columns[column].len(), rows.len(), "an EdgeTable must give a cell for each row");
            }
            Block { name, index, first: start as u64, columns: &columns }.read(&schema, parser)?;
            parser.progress.end_if_cancelled();
        }
        Ok(())
    }
}
