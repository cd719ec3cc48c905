//! One table gives one graph, whether it comes as CSV, as Parquet, in typed columns or as a first batch of updates.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use parquet::data_type::{ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use proptest::prelude::*;
use tidegraph::{Cluster, Datum, EdgeTable, ErrorKind, Graph, Missing, Vertex, cc};

use crate::graphs::seeded;
use crate::oracle;
use crate::sandbox::Sandbox;

/// How a writer has stored the ids.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Storage {
    Integers,
    Floats,
    /// Texts that spell integers, among which `NA` is a missing value.
    Digits,
    /// Texts such as `7.0`.
    SpelledFloats,
    Names,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    Id(i64),
    Null,
    /// The user's own mark, -9.
    Marked,
}

#[derive(Clone, Debug)]
enum Cell {
    Null,
    Integer(i64),
    Float(f64),
    Text(String),
}

impl Storage {
    fn cell(self, end: End) -> Cell {
        let value = match end {
            End::Null if self == Self::Digits => return Cell::Text("NA".into()),
            End::Null => return Cell::Null,
            End::Marked => -9,
            End::Id(value) => value,
        };
        match self {
            Self::Integers => Cell::Integer(value),
            Self::Floats => Cell::Float(value as f64),
            Self::SpelledFloats => Cell::Text(format!("{value}.0")),
            Self::Names if end != End::Marked => Cell::Text(format!("n {value}")),
            Self::Digits | Self::Names => Cell::Text(value.to_string()),
        }
    }

    fn vertex(self, end: End) -> Option<Vertex> {
        let End::Id(value) = end else { return None };
        Some(if self == Self::Names { format!("n {value}").into() } else { value.into() })
    }
}

#[derive(Clone)]
struct Columns([Vec<Cell>; 3]);

impl EdgeTable for Columns {
    fn headings(&self) -> Vec<String> {
        ["source", "target", "weight"].map(String::from).into()
    }

    fn rows(&self) -> usize {
        self.0[0].len()
    }

    fn read<'a>(&'a self, column: usize, rows: Range<usize>, cells: &mut Vec<Datum<'a>>) {
        cells.extend(self.0[column][rows].iter().map(|cell| match cell {
            Cell::Null => Datum::Null,
            Cell::Integer(value) => Datum::Integer((*value).into()),
            Cell::Float(value) => Datum::Float(*value),
            Cell::Text(text) => Datum::Text(text),
        }));
    }
}

pub fn write_column<T: DataType>(
    group: &mut SerializedRowGroupWriter<std::fs::File>,
    cells: Vec<Option<T::T>>,
) {
    let levels: Vec<i16> = cells.iter().map(|cell| cell.is_some().into()).collect();
    let mut column = group.next_column().unwrap().unwrap();
    column
        .typed::<T>()
        .write_batch(&Vec::from_iter(cells.into_iter().flatten()), Some(&levels), None)
        .unwrap();
    column.close().unwrap();
}

pub fn parquet_writer(path: &Path, fields: &str) -> SerializedFileWriter<std::fs::File> {
    let schema =
        parquet::schema::parser::parse_message_type(&format!("message table {{ {fields} }}")).unwrap();
    SerializedFileWriter::new(std::fs::File::create(path).unwrap(), Arc::new(schema), Default::default())
        .unwrap()
}

impl Columns {
    fn lines(&self, start: &str) -> String {
        let spelled = |cell: &Cell| match cell {
            Cell::Null => String::new(),
            Cell::Integer(value) => value.to_string(),
            Cell::Float(value) => format!("{value:?}"),
            Cell::Text(text) => text.clone(),
        };
        let line = |row: usize| self.0.each_ref().map(|column| spelled(&column[row])).join(",");
        (0..self.rows()).map(|row| format!("{start}{}\n", line(row))).collect()
    }

    fn write_parquet(&self, path: &Path, storage: Storage) {
        let (kind, mark) = match storage {
            Storage::Integers => ("int64", ""),
            Storage::Floats => ("double", ""),
            _ => ("binary", "(UTF8)"),
        };
        let fields =
            format!("optional {kind} source {mark}; optional {kind} target {mark}; optional double weight;");
        let mut writer = parquet_writer(path, &fields);
        for start in (0..self.rows()).step_by(9) {
            let mut group = writer.next_row_group().unwrap();
            for (column, kind) in self.0.iter().zip([kind, kind, "double"]) {
                let cells = column.iter().skip(start).take(9);
                match kind {
                    "int64" => {
                        let value =
                            |cell: &Cell| if let Cell::Integer(value) = cell { Some(*value) } else { None };
                        write_column::<Int64Type>(&mut group, cells.map(value).collect());
                    }
                    "double" => {
                        let value =
                            |cell: &Cell| if let Cell::Float(value) = cell { Some(*value) } else { None };
                        write_column::<DoubleType>(&mut group, cells.map(value).collect());
                    }
                    _ => {
                        let value = |cell: &Cell| {
                            if let Cell::Text(text) = cell { Some(text.as_str().into()) } else { None }
                        };
                        write_column::<ByteArrayType>(&mut group, cells.map(value).collect());
                    }
                }
            }
            group.close().unwrap();
        }
        writer.close().unwrap();
    }
}

type Row = (End, End, Option<f64>);

/// The labels at a threshold of 0.5, or `None` if the table must be refused.
fn expected(rows: &[Row], storage: Storage, missing: Missing) -> Option<Vec<(Vertex, Vertex)>> {
    let mut edges = Vec::new();
    for &(source, target, weight) in rows {
        match [source, target].map(|end| storage.vertex(end)) {
            [Some(source), Some(target)] if weight? >= 0.5 => edges.push((source, target, 1.0)),
            [None, _] | [_, None] if missing == Missing::Error => return None,
            [None, _] | [_, None] if missing == Missing::Skip => {}
            ends => edges.extend(ends.into_iter().flatten().map(|end| (end.clone(), end, 1.0))),
        }
    }
    Some(oracle::components(&edges))
}

fn any_rows() -> impl Strategy<Value = Vec<Row>> {
    let end =
        || prop_oneof![24 => (-2..25_i64).prop_map(End::Id), 1 => Just(End::Null), 1 => Just(End::Marked)];
    let weights = prop::sample::select(vec![0.25, 0.5, 3.0, f64::INFINITY, f64::NEG_INFINITY]);
    prop::collection::vec((end(), end(), prop::option::weighted(0.99, weights)), 0..30)
}

proptest! {
    #![proptest_config(seeded(120))]
    #[test]
    fn one_table_gives_one_graph_from_every_source(
        mut rows in any_rows(),
        storage in prop::sample::select(vec![Storage::Integers, Storage::Floats, Storage::Digits, Storage::SpelledFloats, Storage::Names]),
        missing in prop::sample::select(vec![Missing::Error, Missing::Lone, Missing::Skip]),
        threads in 1..4_usize,
    ) {
        // With updates, an edge that comes again has its weight replaced.
        let mut weights = BTreeMap::new();
        for (source, target, weight) in &mut rows {
            let mut ends = [*source, *target].map(|end| storage.vertex(end));
            ends.sort();
            *weight = *weights.entry(ends).or_insert(*weight);
        }
        rows.insert(0, (End::Id(100), End::Id(101), Some(1.0)));
        let columns = Columns([
            rows.iter().map(|row| storage.cell(row.0)).collect(),
            rows.iter().map(|row| storage.cell(row.1)).collect(),
            rows.iter().map(|row| row.2.map_or(Cell::Null, Cell::Float)).collect(),
        ]);
        let sandbox = Sandbox::with_graph(format!("source,target,weight\n{}", columns.lines("")))
            .with("empty", "")
            .with("updates", columns.lines("+,"));
        columns.write_parquet(&sandbox.path("g.parquet"), storage);
        let file = |name: &str| Graph::from_files([sandbox.path(name)]);
        let read = |graph: Graph| {
            let graph = graph.on(Cluster::threads(threads)).min_weight(0.5).missing_values(["-9"]);
            if missing == Missing::Error { graph } else { graph.missing(missing) }
        };
        let at_rest = |graph| read(graph).connected_components(cc::Algorithm::Auto).map(|answer| answer.rows);
        let updated = || {
            let graph = read(file("empty")).updates_from(sandbox.path("updates"));
            let mut live = graph.live_connected_components(cc::Algorithm::Auto)?;
            live.advance()?;
            live.rows()
        };
        let expected = expected(&rows, storage, missing).ok_or(ErrorKind::Input);
        for (source, found) in [
            ("CSV", at_rest(file("g.txt"))),
            ("Parquet", at_rest(file("g.parquet"))),
            ("columns", at_rest(Graph::from_table(columns))),
            ("updates", updated()),
        ] {
            prop_assert_eq!(&found.map_err(|error| error.kind()), &expected, "{}", source);
        }
    }
}
