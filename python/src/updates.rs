//! A batch of updates, from tuples or from a table.

use pyo3::prelude::*;
use tidegraph::{Datum, Sign, TableUpdates, Update, Vertex};

use crate::errors::InputError;
use crate::live::Handle;
use crate::memory;
use crate::objects::Cell;
use crate::table::Table;

/// One tuple: a vertex, or two and perhaps a weight.
pub struct Row {
    sign: Sign,
    cells: Vec<Cell>,
}

pub struct Batch {
    pub updates: Vec<Update>,
    /// The row that each came from. A row that lacks an end may have been skipped.
    pub positions: Vec<usize>,
    /// Whether any id was given as a text, even one that spells an integer.
    pub has_texts: bool,
    pub doubts: Vec<String>,
}

pub fn rows(items: &Bound<PyAny>) -> PyResult<Vec<Row>> {
    memory::collect(items, |item| {
        let is_short = item.len().is_ok_and(|cells| (2..=4).contains(&cells));
        let cells: Vec<Bound<PyAny>> = if is_short { item.extract().unwrap_or_default() } else { Vec::new() };
        let sign = match cells.first().and_then(|sign| sign.extract::<char>().ok()) {
            Some('+') => Sign::Add,
            Some('-') => Sign::Remove,
            _ => {
                return Err(InputError::new_err(format!(
                    "{} is not an update; give a tuple of '+' or '-', then one vertex, or two and perhaps a weight",
                    item.repr()?
                )));
            }
        };
        Ok(Row { sign, cells: cells[1..].iter().map(Cell::of).collect::<PyResult<_>>()? })
    })
}

impl Batch {
    /// Reads the rows by the rules of the live result's graph. A bad one refuses the whole batch.
    pub fn read(rows: &[Row], handle: &mut Handle) -> tidegraph::Result<Self> {
        let cells: Vec<Datum> = rows.iter().flat_map(|row| &row.cells).map(Cell::datum).collect();
        let mut rest = &cells[..];
        let typed =
            rows.iter().map(|row| (row.sign, rest.split_off(..row.cells.len()).expect("its own cells")));
        let (updates, notes) = handle.read_updates(&Vec::from_iter(typed))?;
        let is_text = |cell: &Cell| matches!(cell, Cell::Text(_));
        Ok(Self {
            positions: (0..updates.len()).filter(|&at| updates[at].is_some()).collect(),
            updates: updates.into_iter().flatten().collect(),
            has_texts: rows.iter().any(|row| row.cells.iter().take(2).any(is_text)),
            doubts: notes.iter().map(|note| note.spelled(crate::errors::keyword)).collect(),
        })
    }

    pub fn of_table(table: &Table, op_column: Option<&str>, handle: &mut Handle) -> tidegraph::Result<Self> {
        let TableUpdates { updates, rows, ends, doubts } =
            handle.read_table(table, op_column.map(Into::into))?;
        let doubts = doubts.iter().map(|note| note.spelled(crate::errors::keyword)).collect();
        let has_texts = updates.iter().any(Update::adds) && table.id_type(&ends).is_text();
        Ok(Self { updates, positions: rows, has_texts, doubts })
    }

    /// The vertices that it may add.
    pub fn added(&self) -> impl Iterator<Item = &Vertex> {
        self.updates.iter().filter(|update| update.adds()).flat_map(Update::ends)
    }
}
