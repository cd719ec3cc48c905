//! Edges that a program holds in columns of its own.

use std::ops::Range;
use std::sync::Arc;

use super::{Datum, SAMPLE, TypedRows};
use crate::input::text::{Chosen, Row, Table};
use crate::input::{Hints, Parser, Role};
use crate::{Error, Mesh, Phrase, Result};

/// The rows that are read at a time, few enough to stay in the cache.
const BLOCK: usize = 1024;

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

impl InMemory {
    pub const NAME: &str = "the table";

    /// The columns to read, and what was guessed.
    fn choose(&self, hints: &Hints) -> Result<(Chosen, Vec<Phrase>)> {
        let header = self.0.headings();
        let mut rows = vec![Row::default(); self.0.rows().min(SAMPLE[0])];
        for column in 0..header.len().min(SAMPLE[1]) {
            let mut cells = Vec::new();
            self.0.read(column, 0..rows.len(), &mut cells);
            for (row, cell) in rows.iter_mut().zip(cells) {
                row.cells.push(cell.spelled().into());
            }
        }
        let table = Table { header: &header, rows: &rows };
        let refusal = |error: Error| error.in_file(Self::NAME);
        let chosen = table.choose(Role::Edges, hints).map_err(refusal)?;
        if let Some(column) = chosen.all().find(|&column| column >= header.len()) {
            let cause = format!("it has no column {}", column + 1);
            return Err(refusal(Error::input(cause).mend("an edge needs two, so see ${columns}")));
        }
        table.refuse_threshold(&chosen, hints).map_err(refusal)?;
        let mut notes = table.notes(&chosen, hints);
        // Nothing was guessed of a table that has just these columns.
        let usual = ["source", "target", "weight"];
        if header.len() <= 3 && header.iter().zip(usual).all(|(given, usual)| given == usual) {
            notes.retain(|note| !note.to_string().starts_with("edges run"));
        }
        Ok((chosen, notes))
    }

    pub fn end_columns(&self, hints: &Hints) -> Result<[Vec<usize>; 2]> {
        let chosen = self.choose(hints)?.0;
        Ok([0, 1].map(|side| chosen.parts(side).collect()))
    }

    /// Reads this worker's share. `index` is the table's place among the sources.
    pub(in crate::input) fn read(&self, mesh: &Mesh, index: usize, parser: &mut Parser) -> Result<()> {
        let (chosen, notes) = self.choose(&parser.input.hints)?;
        parser.note(Self::NAME, notes);
        parser.findings.end_columns = chosen.end_columns();
        parser.collector.saw_weights |= chosen.weight.is_some();
        let typed = TypedRows { name: Self::NAME, index, role: Role::Edges, chosen };
        let border = |worker: usize| self.0.rows() * worker / mesh.workers().len();
        let share = border(mesh.me().0 as usize)..border(mesh.me().0 as usize + 1);
        let mut values = vec![Vec::new(); chosen.all().count()];
        for start in share.clone().step_by(BLOCK) {
            let rows = start..share.end.min(start + BLOCK);
            for (cells, column) in values.iter_mut().zip(chosen.all()) {
                cells.clear();
                self.0.read(column, rows.clone(), cells);
                assert_eq!(cells.len(), rows.len(), "an EdgeTable must give a cell for each row");
            }
            typed.take(&values, start as u64, parser)?;
            parser.progress.end_if_cancelled();
        }
        Ok(())
    }
}
