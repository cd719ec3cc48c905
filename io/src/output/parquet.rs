//! Rows as Parquet.
//!
//! All columns of vertices have one type, so that they can be joined: signed integers if every vertex fits,
//! else unsigned ones, else text.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use serde::{Deserialize, Serialize};

use super::relay::Relay;
use super::{Cell, ColumnKind, Heading, Rows, Sink};
use crate::files::{Decoder, Destination, Encoder};
use crate::{Mesh, Token};

const GROUP_ROWS: usize = 1 << 17;
const NO_COUNT: i64 = -1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Kind {
    Count,
    Signed,
    Unsigned,
    Text,
    Weight,
    /// One that may be absent, which an infinity stands for.
    OptionalWeight,
    /// The same for a count.
    OptionalCount,
    /// A lasting id, which a live result gives as a vertex.
    Id,
}

/// The type of each column, which all workers agree on in one superstep.
fn kinds(mesh: &mut Mesh, columns: &[Heading], rows: &Rows) -> Vec<Kind> {
    let narrowest = |heading: &Heading| match heading.1 {
        ColumnKind::Weights => Kind::Weight,
        ColumnKind::OptionalWeights => Kind::OptionalWeight,
        ColumnKind::OptionalCounts => Kind::OptionalCount,
        ColumnKind::Ids => Kind::Id,
        ColumnKind::Vertices | ColumnKind::Counts => Kind::Count,
    };
    let mut kinds: Vec<_> = columns.iter().map(narrowest).collect();
    rows.visit_while(|row| {
        for (kind, cell) in kinds.iter_mut().zip(row) {
            *kind = (*kind).max(match *cell {
                Cell::Vertex(Token::Text(_)) => Kind::Text,
                Cell::Vertex(Token::Integer(value)) if value > i64::MAX as u64 => Kind::Unsigned,
                Cell::Vertex(_) => Kind::Signed,
                Cell::Count(_) => Kind::Count,
                Cell::Weight(_) => Kind::Weight,
            });
        }
        true
    });
    let kinds = mesh.all_reduce(kinds, |a, b| a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect());
    let holds_vertices = |kind: &Kind| (Kind::Signed..=Kind::Text).contains(kind);
    let widest = kinds.iter().copied().filter(holds_vertices).max();
    kinds.into_iter().map(|kind| if holds_vertices(&kind) { widest.unwrap_or(kind) } else { kind }).collect()
}

pub(super) fn write(
    output: &Sink,
    mesh: &mut Mesh,
    destination: Option<&mut Destination>,
    columns: &[Heading],
    rows: &Rows,
) -> io::Result<()> {
    let kinds = kinds(mesh, columns, rows);
    let (mut file, opened) =
        match destination.map(|destination| Groups::new(destination, columns, &kinds)).transpose() {
            Ok(file) => (file, Ok(())),
            Err(cause) => (None, Err(as_io(cause))),
        };
    let (mut relay, mut encoder) = (Relay::new(file.as_mut()), Encoder::default());
    rows.visit_while(|row| {
        for (&cell, &kind) in row.iter().zip(&kinds) {
            match cell {
                Cell::Vertex(Token::Text(text)) => encoder.text(text),
                Cell::Vertex(Token::Integer(value)) if kind == Kind::Text => encoder.text(&value.to_string()),
                Cell::Vertex(Token::Integer(value)) | Cell::Count(value) => encoder.u64(value),
                Cell::Weight(_) if kind == Kind::OptionalCount => encoder.u64(NO_COUNT as u64),
                Cell::Weight(weight) => encoder.u64(weight.to_bits()),
            }
        }
        relay.pass_if_full(&mut encoder.0)
    });
    opened.and(relay.finish(output, mesh, encoder.0))?;
    let Some(mut file) = file else { return Ok(()) };
    file.write_group().and_then(|()| file.writer.close().map(drop)).map_err(as_io)
}

fn as_io(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |cause| *cause),
        other => io::Error::other(other),
    }
}

/// Takes chunks of encoded rows, and writes them by column.
struct Groups<'a> {
    writer: SerializedFileWriter<&'a mut Destination>,
    /// Each uses one of its two lists.
    columns: Vec<(Kind, Vec<i64>, Vec<ByteArray>)>,
    rows: usize,
}

impl<'a> Groups<'a> {
    fn new(destination: &'a mut Destination, columns: &[Heading], kinds: &[Kind]) -> Result<Self> {
        let field = |((name, _), kind): (&Heading, &Kind)| match kind {
            Kind::Count | Kind::Signed | Kind::Id => format!("required int64 {name};"),
            Kind::OptionalCount => format!("optional int64 {name};"),
            Kind::Unsigned => format!("required int64 {name} (integer(64, false));"),
            Kind::Text => format!("required binary {name} (string);"),
            Kind::Weight => format!("required double {name};"),
            Kind::OptionalWeight => format!("optional double {name};"),
        };
        let fields: String = columns.iter().zip(kinds).map(field).collect();
        let schema = parquet::schema::parser::parse_message_type(&format!("message rows {{ {fields} }}"))?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        Ok(Self {
            writer: SerializedFileWriter::new(destination, Arc::new(schema), Arc::new(properties))?,
            columns: kinds.iter().map(|&kind| (kind, Vec::new(), Vec::new())).collect(),
            rows: 0,
        })
    }

    fn write_group(&mut self) -> Result<()> {
        let mut group = self.writer.next_row_group()?;
        for (kind, numbers, texts) in &mut self.columns {
            let mut column = group.next_column()?.expect("a column for each kind");
            match kind {
                Kind::Text => column.typed::<ByteArrayType>().write_batch(texts, None, None),
                Kind::Weight | Kind::OptionalWeight => {
                    let mut weights: Vec<f64> =
                        numbers.iter().map(|&bits| f64::from_bits(bits as u64)).collect();
                    let levels: Vec<i16> = weights.iter().map(|weight| weight.is_finite().into()).collect();
                    weights.retain(|weight| weight.is_finite());
                    let levels = (*kind == Kind::OptionalWeight).then_some(&levels[..]);
                    column.typed::<DoubleType>().write_batch(&weights, levels, None)
                }
                Kind::OptionalCount => {
                    let levels: Vec<i16> = numbers.iter().map(|&count| (count != NO_COUNT).into()).collect();
                    numbers.retain(|&count| count != NO_COUNT);
                    column.typed::<Int64Type>().write_batch(numbers, Some(&levels), None)
                }
                _ => column.typed::<Int64Type>().write_batch(numbers, None, None),
            }?;
            column.close()?;
            numbers.clear();
            texts.clear();
        }
        self.rows = 0;
        group.close().map(drop)
    }
}

impl Write for Groups<'_> {
    fn write(&mut self, chunk: &[u8]) -> io::Result<usize> {
        let mut decoder = Decoder(chunk);
        while !decoder.0.is_empty() {
            if self.rows == GROUP_ROWS {
                self.write_group().map_err(as_io)?;
            }
            for (kind, numbers, texts) in &mut self.columns {
                match kind {
                    Kind::Text => texts.push(decoder.text().expect("whole rows").into()),
                    _ => numbers.push(decoder.u64().expect("whole rows") as i64),
                }
            }
            self.rows += 1;
        }
        Ok(chunk.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
