//! The short way for the commonest rows of a typed table: two integers, in the batch of the row before.

use std::ops::Range;

use super::ChangeTables;
use super::columns::{Layout, Shape};
use super::operation::Operation;
use crate::input::rowwise::{RowIn, Run};
use crate::updates::Sign;

impl ChangeTables {
    /// Takes the first of these rows up to one that is otherwise or bad, and returns that. `None` if the table has no such
    /// rows.
    pub(super) fn take_integer_rows(
        &mut self,
        layout: &Layout,
        columns: &[Run],
        rows: Range<usize>,
        before: u64,
    ) -> Option<usize> {
        let Shape::Flat(edge) = &layout.shape else { return None };
        let integers = |parts: &[usize]| match columns.get(*parts.first().filter(|_| parts.len() == 1)?)? {
            Run::Integers(values) => Some(*values),
            _ => None,
        };
        let (sources, targets) = (integers(&edge.ends[0])?, integers(&edge.ends[1])?);
        if !self.has_plain_integers || layout.progress.is_some() {
            return None;
        }
        let batch = layout.order.map(|column| &columns[column]);
        let mut by_code = [None; 16];
        let mut operation = |at: usize| {
            let Some((column, vocabulary)) = layout.operation else { return Some(Operation::Add) };
            let read = || vocabulary.read(columns[column].get(at)?).ok();
            let Run::Coded { codes, .. } = columns[column] else { return read() };
            let Some(known) = by_code.get_mut(usize::from(codes[at])) else { return read() };
            *known = known.or_else(read);
            *known
        };
        for at in rows.clone() {
            let (Ok(source), Ok(target)) = (u64::try_from(sources[at]), u64::try_from(targets[at])) else {
                return Some(at);
            };
            if source | target == 0 || batch.is_some_and(|batch| !batch.repeats(at)) {
                return Some(at);
            }
            let (ends, row, number) =
                ([source.into(), target.into()], RowIn(columns, at), before + at as u64 + 1);
            let sign = match operation(at) {
                Some(Operation::Add | Operation::Update) => self.sign.unwrap_or(Sign::Add),
                Some(Operation::Remove) => Sign::Remove,
                Some(Operation::Count(count)) => {
                    match self.count_edge((ends, count), layout, edge, &row, number) {
                        Ok(()) => continue,
                        Err(_) => return Some(at),
                    }
                }
                _ => return Some(at),
            };
            let Ok(weight) = self.weight(sign, layout, edge, &row) else { return Some(at) };
            self.open.push(sign.update(ends, weight), number);
        }
        Some(rows.end)
    }
}
