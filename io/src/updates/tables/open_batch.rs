//! The updates of a batch whose end has not come yet.

use foldhash::HashMap;
use tidegraph_engine::rows::{Update, Vertex};

use crate::input::rowwise::Style;
use crate::updates::{Batch, Origin, Sign};
use crate::{Error, Place, Result};

/// The most lines of a multigraph that one count may stand for.
const MOST_COPIES: u128 = 1 << 24;

/// The rows that the updates of a batch came from.
#[derive(Default)]
pub struct RowPlaces {
    files: Vec<(String, Style)>,
    /// The first update of each run that came from consecutive rows, with its row.
    runs: Vec<(usize, RowPlace)>,
}

#[derive(Clone, Copy, PartialEq)]
struct RowPlace {
    file: u32,
    number: u64,
}

impl RowPlaces {
    /// The place of the update with this index.
    pub fn place(&self, update: usize) -> Place {
        self.of(self.row(update))
    }

    /// Its row or line, from 1.
    pub(super) fn number(&self, update: usize) -> u64 {
        self.row(update).number
    }

    fn row(&self, update: usize) -> RowPlace {
        let (first, place) = self.runs[self.runs.partition_point(|run| run.0 <= update) - 1];
        RowPlace { number: place.number + (update - first) as u64, ..place }
    }

    #[inline]
    fn push(&mut self, update: usize, place: RowPlace) {
        let goes_on = |&(first, start): &(usize, RowPlace)| {
            RowPlace { number: start.number + (update - first) as u64, ..start } == place
        };
        if !self.runs.last().is_some_and(goes_on) {
            self.runs.push((update, place));
        }
    }

    fn of(&self, RowPlace { file, number }: RowPlace) -> Place {
        let (name, style) = &self.files[file as usize];
        style.place(name, number)
    }

    pub(in crate::updates) fn last_file(&self) -> &str {
        self.files.last().map_or("", |file| &file.0)
    }
}

/// The sum of the signed counts of an edge with one weight.
struct Counted {
    ends: [Vertex; 2],
    weight: Option<f64>,
    count: i128,
    first_row: RowPlace,
}

#[derive(Default)]
pub(super) struct OpenBatch {
    updates: Vec<Update>,
    places: RowPlaces,
    /// In the order of their first rows, and by their ends and the bits of their weight.
    counted: Vec<Counted>,
    numbers: HashMap<([Vertex; 2], Option<u64>), usize>,
}

impl OpenBatch {
    /// Says where the next rows come from.
    pub fn enter(&mut self, file: &str, style: Style) {
        if self.places.files.last().is_none_or(|last| last.0 != file) {
            self.places.files.push((file.to_owned(), style));
        }
    }

    #[inline]
    fn place(&self, number: u64) -> RowPlace {
        RowPlace { file: self.places.files.len() as u32 - 1, number }
    }

    #[inline]
    pub fn push(&mut self, update: Update, number: u64) {
        self.places.push(self.updates.len(), self.place(number));
        self.updates.push(update);
    }

    #[inline]
    pub fn count(&mut self, ends: [Vertex; 2], weight: Option<f64>, count: i64, number: u64) {
        let first_row = self.place(number);
        let at = *self.numbers.entry((ends.clone(), weight.map(f64::to_bits))).or_insert_with(|| {
            self.counted.push(Counted { ends, weight, count: 0, first_row });
            self.counted.len() - 1
        });
        self.counted[at].count += i128::from(count);
    }

    /// Ends it, and leaves an empty one with room for as much. The counts that are negative remove, and after them the
    /// positive ones add. `update` makes one update of each.
    pub fn close(
        &mut self,
        is_multigraph: bool,
        update: impl Fn(Sign, [Vertex; 2], Option<f64>) -> Update,
    ) -> Result<Batch> {
        for sign in [Sign::Remove, Sign::Add] {
            for counted in self
                .counted
                .iter()
                .filter(|counted| counted.count.signum() == if sign == Sign::Add { 1 } else { -1 })
            {
                let copies = if is_multigraph { counted.count.unsigned_abs() } else { 1 };
                if copies > MOST_COPIES {
                    let error = Error::input(format!(
                        "a count can add or remove up to {MOST_COPIES} edges of a multigraph"
                    ));
                    return Err(error
                        .mend("check the column, and see ${op_column}")
                        .at(self.places.of(counted.first_row)));
                }
                for _ in 0..copies {
                    self.places.push(self.updates.len(), counted.first_row);
                    self.updates.push(update(sign, counted.ends.clone(), counted.weight));
                }
            }
        }
        let room = self.updates.len().min(1 << 16);
        let files = Vec::from_iter(self.places.files.last().cloned());
        let numbers = HashMap::with_capacity_and_hasher(self.counted.len().min(room), Default::default());
        let places = RowPlaces { files, runs: Vec::new() };
        let next = Self { updates: Vec::with_capacity(room), places, counted: Vec::new(), numbers };
        let Self { updates, places, .. } = std::mem::replace(self, next);
        Ok(Batch { updates, origin: Origin::Rows(places), ..Batch::default() })
    }
}
