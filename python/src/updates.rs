//! A batch of updates, from tuples.

use arrow_array::types::{ArrowPrimitiveType, Float16Type};
use pyo3::prelude::*;
use tidegraph::{Datum, Update, Vertex};

use crate::errors::InputError;
use crate::memory;
use crate::objects::Cell;

type Half = <Float16Type as ArrowPrimitiveType>::Native;

pub struct Batch {
    pub updates: Vec<Update>,
    /// Whether any id was given as a text, even one that spells an integer.
    pub has_texts: bool,
}

impl Batch {
    /// A bad update refuses the whole batch. `thresholds` are what the weights will be compared with.
    pub fn read(items: &Bound<PyAny>, thresholds: &[f64]) -> PyResult<Self> {
        let mut reader = Reader { thresholds, has_texts: false };
        let updates = memory::collect(items, |item| reader.update(item))?;
        Ok(Self { updates, has_texts: reader.has_texts })
    }

    /// The vertices that it may add.
    pub fn added(&self) -> impl Iterator<Item = &Vertex> {
        self.updates.iter().filter(|update| update.adds()).flat_map(Update::ends)
    }
}

struct Reader<'a> {
    thresholds: &'a [f64],
    has_texts: bool,
}

impl Reader<'_> {
    fn vertex(&mut self, value: &Bound<PyAny>) -> PyResult<Vertex> {
        let cell = Cell::of(value)?;
        self.has_texts |= matches!(cell, Cell::Text(_));
        cell.vertex(value)
    }

    /// As in a table, a narrow float that is the nearest to a threshold stands for that threshold.
    fn weight(&self, value: &Bound<PyAny>) -> PyResult<f64> {
        let widened = |narrow: f32, round: fn(f64) -> f32| {
            self.thresholds.iter().copied().find(|&at| round(at) == narrow).unwrap_or(narrow.into())
        };
        let weight = match Cell::of(value)? {
            Cell::Plain(Datum::Integer(integer)) => integer as f64,
            Cell::Plain(Datum::Float(float)) => float,
            Cell::Plain(Datum::Single(float)) => widened(float, |wide| wide as f32),
            Cell::Plain(Datum::Half(float)) => widened(float, |wide| Half::from_f64(wide).to_f32()),
            Cell::Digits(digits) => digits.parse().unwrap_or(f64::NAN),
            _ => f64::NAN,
        };
        if !weight.is_finite() {
            let cause = format!("the weight {} is not finite, or no number; correct it", value.repr()?);
            return Err(InputError::new_err(cause));
        }
        Ok(weight)
    }

    fn update(&mut self, item: &Bound<PyAny>) -> PyResult<Update> {
        let is_short = item.len().is_ok_and(|cells| cells <= 4);
        let cells: Vec<Bound<PyAny>> = if is_short { item.extract().unwrap_or_default() } else { Vec::new() };
        let sign = cells.first().and_then(|sign| sign.extract::<char>().ok());
        Ok(match (sign, cells.get(1..).unwrap_or_default()) {
            (Some('+'), [only]) => Update::AddVertex(self.vertex(only)?),
            (Some('-'), [only]) => Update::RemoveVertex(self.vertex(only)?),
            (Some('+'), [a, b]) => Update::add(self.vertex(a)?, self.vertex(b)?),
            (Some('-'), [a, b]) => Update::remove(self.vertex(a)?, self.vertex(b)?),
            (Some('+'), [a, b, weight]) => {
                Update::AddEdge(self.vertex(a)?, self.vertex(b)?, self.weight(weight)?)
            }
            (Some('-'), [a, b, weight]) => {
                Update::RemoveWeightedEdge(self.vertex(a)?, self.vertex(b)?, self.weight(weight)?)
            }
            _ => {
                return Err(InputError::new_err(format!(
                    "{} is not an update; give a tuple of '+' or '-', then one vertex, or two and perhaps a weight",
                    item.repr()?
                )));
            }
        })
    }
}
