//! Turns the rows of tables of changes into batches.

mod columns;
mod open_batch;
mod operation;
mod plain;

use std::collections::VecDeque;
use std::ops::Range;

use tidegraph_engine::rows::{Token, Update, Vertex};

pub(super) use self::columns::EdgeColumns;
use self::columns::{Expected, Layout, Shape, only_a_key, only_zeros};
use self::open_batch::OpenBatch;
pub use self::open_batch::RowPlaces;
use self::operation::Operation;
use super::commit::Commits;
use super::rules::Ends;
use super::{Batch, Origin, Sign, UpdateRules};
use crate::input::rowwise::{RowTaker, Run, Style};
use crate::input::table::{Cells, EdgeHeadings, Hints, Table, typed};
use crate::input::{Column, Datum, EdgeTable};
use crate::{Error, Phrase, Result, phrase};

/// The columns of a table of changes that users have named.
#[derive(Clone, Debug, Default)]
pub struct ChangeColumns {
    pub operation: Option<Column>,
    pub batch: Option<Column>,
}

/// Reads tables one after another.
pub(super) struct ChangeTables {
    pub rules: UpdateRules,
    columns: ChangeColumns,
    pub commits: Commits,
    /// The current table's name, what all its rows do if it is a plain one, and its columns once they are known.
    name: String,
    sign: Option<Sign>,
    layout: Option<Box<Layout>>,
    pub had_commits: bool,
    has_plain_integers: bool,
    open: OpenBatch,
    /// Whether a row has come since the last batch, and its value in the batch column.
    pub has_rows: bool,
    value: BatchValue,
    last_number: Option<i128>,
    was_out_of_order: bool,
    pub ready: VecDeque<Batch>,
    /// The notes for the next batch, and all that there have been.
    pub notes: Vec<Phrase>,
    told: Vec<Phrase>,
}

/// A cell of the batch column. One that is an integer is compared as that, which is quicker.
#[derive(Default)]
struct BatchValue {
    token: Option<String>,
    integer: Option<i128>,
}

fn token_of(cell: Datum) -> Result<String> {
    let token = match (cell, cell.text()) {
        (_, Some(text)) => text.to_owned(),
        (Datum::Time(time), _) => {
            jiff::Timestamp::from_nanosecond(time).map_or(time.to_string(), |time| time.to_string())
        }
        _ => cell.spelled(),
    };
    if token.is_empty() || matches!(cell, Datum::Bare("\\N")) || cell.float().is_some_and(f64::is_nan) {
        return Err(Error::input("the value of ${batch_column} is missing").mend("give each row one"));
    }
    Ok(token)
}

impl ChangeTables {
    pub fn new(rules: UpdateRules, columns: ChangeColumns, commits: Commits) -> Self {
        let (name, open, value, ready, notes, told) = Default::default();
        Self {
            rules,
            columns,
            commits,
            name,
            sign: None,
            layout: None,
            had_commits: false,
            has_plain_integers: false,
            open,
            has_rows: false,
            value,
            last_number: None,
            was_out_of_order: false,
            ready,
            notes,
            told,
        }
    }

    /// Goes on to another table.
    pub fn enter(&mut self, name: String, sign: Option<Sign>) {
        (self.name, self.sign, self.layout, self.had_commits) = (name, sign, None, false);
    }

    /// Whether the last file was a table.
    pub fn has_begun(&self) -> bool {
        self.layout.is_some()
    }

    pub fn has_batch_column(&self) -> bool {
        self.columns.batch.is_some()
    }

    pub fn names_columns(&self) -> bool {
        self.columns.batch.is_some() || self.columns.operation.is_some()
    }

    /// The hints for the current table, and the test for its header.
    pub fn expectations(&self) -> (Hints, impl Fn(&[String]) -> bool + use<>) {
        let (mut hints, headings) = (self.rules.hints.clone(), self.rules.headings.clone());
        if self.sign.is_none() {
            hints.header = hints.header.filter(|&has_header| has_header);
        }
        let (columns, sign, own) = (self.columns.clone(), self.sign, hints.clone());
        (hints, move |row: &[String]| {
            Expected { hints: &own, headings: headings.as_ref(), columns: &columns, sign }.is_header(row)
        })
    }

    /// Ends the open batch. Its token is its value in the batch column, unless one is given.
    pub fn close(&mut self, token: Option<String>) -> Result<()> {
        let rules = &self.rules;
        let update = |sign: Sign, ends, weight: Option<f64>| {
            sign.update(ends, weight.filter(|_| rules.reads_weight_of(sign)))
        };
        let batch = self.open.close(rules.hints.multigraph, update)?;
        let (remarks, notes) = (self.rules.take_remarks(), std::mem::take(&mut self.notes));
        let token = token.or(std::mem::take(&mut self.value).token.filter(|_| self.has_batch_column()));
        self.ready.push_back(Batch { token, remarks, notes, ..batch });
        self.has_rows = false;
        Ok(())
    }

    /// Ends the open batch if a row has another value in the batch column.
    #[inline]
    fn follow_batch_column(&mut self, cell: Datum) -> Result<()> {
        let integer = if let Datum::Integer(value) = cell { Some(value) } else { None };
        if integer.is_some() && integer == self.value.integer
            || cell.text().is_some() && cell.text() == self.value.token.as_deref()
        {
            return Ok(());
        }
        let token = if self.has_batch_column() { token_of(cell)? } else { cell.spelled() };
        if self.has_batch_column() && self.has_rows && Some(&token) != self.value.token.as_ref() {
            self.close(None)?;
        }
        self.watch_order(&token);
        self.value = BatchValue { token: Some(token), integer };
        Ok(())
    }

    /// Tells once of numbers that go down. A query of a change feed need not give its rows in order.
    fn watch_order(&mut self, token: &str) {
        let Ok(number) = token.parse() else { return };
        if let Some(last) = self.last_number.replace(number).filter(|&last| last > number)
            && !std::mem::replace(&mut self.was_out_of_order, true)
        {
            let note = format!(
                "the changes of {number} are applied after those of {last}; sort the rows if that is wrong"
            );
            self.notes.push(phrase![self.name.clone(), ": ", note]);
        }
    }

    #[inline]
    fn take_changes(&mut self, layout: &Layout, row: &impl Cells, number: u64) -> Result<()> {
        let cell = |column: usize| row.get(column).unwrap_or(Datum::Null);
        if let Some(column) = layout.order {
            self.follow_batch_column(cell(column))?;
        }
        if layout.progress.is_some_and(|column| {
            ["t", "true", "1"].contains(&cell(column).spelled().to_lowercase().as_str())
        }) {
            return Ok(());
        }
        self.has_rows = true;
        let operation =
            layout.operation.map(|(column, vocabulary)| vocabulary.read(cell(column))).transpose()?;
        let (before, after, has_only_edges) = match &layout.shape {
            Shape::Events { before, after, has_only_edges } => (before, after, *has_only_edges),
            Shape::Flat(edge) => {
                return match operation {
                    Some(Operation::Count(count)) => self.take_count(count, layout, edge, row, number),
                    Some(Operation::Nothing) => Ok(()),
                    Some(Operation::Remove) => self.take_edge(Sign::Remove, layout, edge, row, number),
                    _ => self.take_edge(self.sign.unwrap_or(Sign::Add), layout, edge, row, number),
                };
            }
        };
        let is_there =
            |edge: &EdgeColumns| edge.ends.iter().flatten().any(|&column| cell(column) != Datum::Null);
        let (removes, adds) = match operation {
            Some(Operation::Add) => (is_there(before), true),
            Some(Operation::Remove) => (true, false),
            Some(Operation::Update) => (is_there(before) || !has_only_edges, true),
            Some(Operation::Nothing) => (false, false),
            _ => (is_there(before) || !is_there(after), is_there(after)),
        };
        if removes {
            self.take_edge(Sign::Remove, layout, before, row, number)?;
        }
        if adds {
            self.take_edge(Sign::Add, layout, after, row, number)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn ends(&mut self, sign: Sign, edge: &EdgeColumns, row: &impl Cells) -> Result<Ends> {
        let integer = |columns: &[usize]| match row.get(*columns.first().filter(|_| columns.len() == 1)?)? {
            Datum::Integer(value) => u64::try_from(value).ok(),
            Datum::Bare(text) => {
                if let Token::Integer(value) = Token::parse(text) {
                    Some(value)
                } else {
                    None
                }
            }
            _ => None,
        };
        if self.has_plain_integers
            && let (Some(source), Some(target)) = (integer(&edge.ends[0]), integer(&edge.ends[1]))
        {
            return Ok(Ends::Both([source.into(), target.into()]));
        }
        self.any_ends(sign, edge, row)
    }

    fn any_ends(&mut self, sign: Sign, edge: &EdgeColumns, row: &impl Cells) -> Result<Ends> {
        let columns = [&edge.ends[0][..], &edge.ends[1][..]];
        if sign == Sign::Add {
            return self.rules.ends(sign, row, columns, || row.lacks_end());
        }
        let ends = self.rules.ends(sign, row, columns, only_a_key)?;
        // A rule for missing values is about a row's own, and not about those that the source has left out.
        let is_left_out = |&column: &usize| row.get(column).is_none();
        if !matches!(ends, Ends::Both(_)) && edge.ends.iter().flatten().all(is_left_out) {
            return Err(only_a_key());
        }
        Ok(ends)
    }

    /// The weight of an edge, if it is read. A removal without one takes any line of a multigraph.
    #[inline(always)]
    fn weight(
        &self,
        sign: Sign,
        layout: &Layout,
        edge: &EdgeColumns,
        row: &impl Cells,
    ) -> Result<Option<f64>> {
        if !self.rules.reads_weight_of(sign) {
            return Ok(None);
        }
        match (sign, edge.weight.and_then(|column| row.get(column))) {
            (Sign::Remove, None | Some(Datum::Null | Datum::Bare("" | "\\N"))) => Ok(None),
            (_, Some(cell)) => layout.weights.read(cell, row).map(Some),
            (_, None) => layout.no_weight.clone().map_or(Ok(None), Err),
        }
    }

    #[inline(always)]
    fn take_edge(
        &mut self,
        sign: Sign,
        layout: &Layout,
        edge: &EdgeColumns,
        row: &impl Cells,
        number: u64,
    ) -> Result<()> {
        let update = match self.ends(sign, edge, row)? {
            Ends::Both(ends) => {
                if ends.iter().all(|end| end.as_integer() == Some(0)) {
                    self.rules.may_have_zero_loop |= sign == Sign::Add;
                    if layout.fills_in_zeros && !self.rules.may_have_zero_loop {
                        return Err(only_zeros());
                    }
                }
                sign.update(ends, self.weight(sign, layout, edge, row)?)
            }
            Ends::Lone(vertex) => Update::AddVertex(vertex),
            Ends::Skipped => return Ok(()),
        };
        self.open.push(update, number);
        Ok(())
    }

    #[inline]
    fn take_count(
        &mut self,
        count: i64,
        layout: &Layout,
        edge: &EdgeColumns,
        row: &impl Cells,
        number: u64,
    ) -> Result<()> {
        let sign = if count > 0 { Sign::Add } else { Sign::Remove };
        match self.ends(sign, edge, row)? {
            Ends::Both(ends) => self.count_edge((ends, count), layout, edge, row, number)?,
            Ends::Lone(vertex) => self.open.push(Update::AddVertex(vertex), number),
            Ends::Skipped => {}
        }
        Ok(())
    }

    #[inline]
    fn count_edge(
        &mut self,
        (ends, count): ([Vertex; 2], i64),
        layout: &Layout,
        edge: &EdgeColumns,
        row: &impl Cells,
        number: u64,
    ) -> Result<()> {
        let sign = if count > 0 { Sign::Add } else { Sign::Remove };
        // Weights tell counts apart even where nothing else reads them.
        let unread = || layout.weights.read(row.get(edge.weight?)?, row).ok();
        self.open.count(ends, self.weight(sign, layout, edge, row)?.or_else(unread), count, number);
        Ok(())
    }
}

impl RowTaker for ChangeTables {
    fn begin(&mut self, table: Table, style: Style) -> Result<Vec<usize>> {
        // New keys of JSON must not move the ends.
        let known: Option<EdgeHeadings> = self.layout.take().and_then(|layout| layout.headings);
        let headings = known.as_ref().or(self.rules.headings.as_ref());
        let expected =
            Expected { hints: &self.rules.hints, headings, columns: &self.columns, sign: self.sign };
        let mut layout = expected.layout(table, style)?;
        if self.rules.ids.is_open {
            self.rules.settle(&layout.first_ends);
        }
        for note in std::mem::take(&mut layout.notes) {
            if !self.told.contains(&note) {
                self.notes.push(phrase![self.name.clone(), ": ", note.clone()]);
                self.told.push(note);
            }
        }
        self.open.enter(&self.name, style);
        self.has_plain_integers = self.rules.has_plain_integers();
        let may_count = layout
            .operation
            .is_some_and(|(column, _)| table.values(column).all(|cell| cell.parse::<f64>().is_ok()));
        Ok(self.layout.insert(Box::new(layout)).wanted(self.rules.hints.weights || may_count))
    }

    #[inline]
    fn take(&mut self, row: &impl Cells, number: u64) -> Result<()> {
        let layout = self.layout.take().expect("the table has begun");
        let taken = self.take_changes(&layout, row, number);
        self.layout = Some(layout);
        taken
    }

    #[inline]
    fn take_plain(&mut self, columns: &[Run], rows: Range<usize>, before: u64) -> usize {
        let layout = self.layout.take().expect("the table has begun");
        let next = self.take_integer_rows(&layout, columns, rows.clone(), before).unwrap_or(rows.start);
        self.layout = Some(layout);
        next
    }

    fn take_other(&mut self, line: &str) -> Result<bool> {
        let Some(token) = self.commits.read(line).filter(|_| self.sign.is_none()) else { return Ok(false) };
        self.had_commits = true;
        self.close(token?).map(|()| true)
    }
}

/// The updates in a program's table of changes.
#[doc(hidden)]
pub struct TableUpdates {
    pub updates: Vec<Update>,
    /// The row of each, from 0.
    pub rows: Vec<usize>,
    /// The columns that each end was read from.
    pub ends: [Vec<usize>; 2],
    /// What was guessed, and could be wrong.
    pub doubts: Vec<Phrase>,
}

impl UpdateRules {
    /// Reads a table as one batch. One that is refused settles nothing.
    pub fn read_table(&mut self, table: &dyn EdgeTable, operation: Option<Column>) -> Result<TableUpdates> {
        const NAME: &str = "the table of changes";
        let mut tables =
            ChangeTables::new(self.clone(), ChangeColumns { operation, batch: None }, Commits::default());
        tables.enter(NAME.to_owned(), None);
        // A table without rows may have no columns either.
        if table.rows() > 0 {
            typed::give_all(table, NAME, &mut tables)?;
        }
        tables.close(None)?;
        let Some(Batch { updates, origin: Origin::Rows(places), remarks, mut notes, .. }) =
            tables.ready.pop_front()
        else {
            unreachable!("a batch of rows was closed")
        };
        *self = tables.rules;
        self.add_remarks(remarks.unwrap_or_default());
        notes.extend(self.take_notes());
        notes.retain(|note| !note.is_routine());
        let rows = (0..updates.len()).map(|at| places.number(at) as usize - 1).collect();
        let ends = tables.layout.map(|layout| layout.edge().ends.clone()).unwrap_or_default();
        Ok(TableUpdates { updates, rows, ends, doubts: notes })
    }
}
