//! A batch's changes as text. Each worker formats its own range of them.

use std::io::Write;

use serde::{Deserialize, Serialize};
use tidegraph_engine::rows::Row;

use super::RowWriter;
use super::table::with_cells;
use crate::Result;
use crate::files::Destination;

/// The bytes up to which a batch is gathered, so that it takes one write.
const GATHERED: usize = 1 << 16;

#[derive(Clone, Serialize, Deserialize)]
pub struct ChangeText {
    /// The rows that go, and then those that come.
    text: String,
    removed_bytes: usize,
    has_guarded_name: bool,
}

impl ChangeText {
    pub fn new<'a>(
        writer: &mut RowWriter,
        batch: u64,
        removed: impl Iterator<Item = &'a Row>,
        added: impl Iterator<Item = &'a Row>,
    ) -> Self {
        writer.begin_changes(batch, '-');
        for row in removed {
            with_cells(row, |cells| writer.row(cells));
        }
        let removed_bytes = writer.bytes.len();
        writer.begin_changes(batch, '+');
        for row in added {
            with_cells(row, |cells| writer.row(cells));
        }
        let text = str::from_utf8(&writer.bytes).expect("rows are text").to_owned();
        writer.bytes.clear();
        writer.bytes.shrink_to(16 * GATHERED);
        Self { text, removed_bytes, has_guarded_name: writer.has_guarded_name }
    }
}

/// Prints the workers' ranges of what a batch removed, then those of what it added, and flushes.
pub fn write_changes(
    destination: &mut Destination,
    writer: &mut RowWriter,
    (batch, token): (u64, Option<&str>),
    texts: &[ChangeText],
) -> Result<()> {
    let removed = texts.iter().map(|part| &part.text[..part.removed_bytes]);
    let added = texts.iter().map(|part| &part.text[part.removed_bytes..]);
    let write = |destination: &mut Destination, writer: &mut RowWriter| {
        for text in removed.chain(added) {
            if writer.bytes.len() + text.len() > GATHERED {
                destination.write_all(&writer.bytes)?;
                writer.bytes.clear();
            }
            if text.len() > GATHERED {
                destination.write_all(text.as_bytes())?;
            } else {
                writer.bytes.extend_from_slice(text.as_bytes());
            }
        }
        writer.end_batch(batch, token);
        destination.write_all(&writer.bytes)
    };
    let written = write(destination, writer);
    writer.bytes.clear();
    destination.has_guarded_name |= texts.iter().any(|part| part.has_guarded_name);
    destination.settle(written)
}
