//! The rows of an earlier result, whose lasting ids the next one takes over.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tidegraph_engine::distributed::relabel::worker_by_hash;

use super::rowwise::{ArrivingText, Contents, DelimitedRows, JsonRows, RowTaker, Rows, Style, TableFile};
use super::table::{Cells, Hints, Remarks, Table, headings, typed, whole_number};
use super::text::{Delimiter, line};
use super::{Column, Convention, Datum, IdRules, InMemory, MarkedRows, Missing};
use crate::common::is_formula;
use crate::files::inner_ending;
use crate::{Error, Mesh, Result, Vertex, agree, excerpt};

/// It leaves room for all later ones in a signed 64-bit column.
const LARGEST_ID: u64 = 9_000_000_000_000_000_000;
/// The rows that the leader reads before it deals them out.
const AT_A_TIME: usize = 1 << 16;

/// Where the rows of an earlier result are.
#[derive(Clone, Debug)]
pub enum Previous {
    /// A file, a pipe, or a folder of parts.
    Path(PathBuf),
    Table(InMemory),
    Rows(Arc<Vec<(Vertex, u64)>>),
}

/// A row, with the number of its file and its own there.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Placed {
    vertex: Vertex,
    file: u32,
    number: u64,
    id: u64,
}

#[derive(Default)]
struct Taker {
    rows: Vec<Placed>,
    files: Vec<(String, Style)>,
    name: String,
    /// Those of the vertex and of its id.
    columns: [usize; 2],
    /// Whether a name may have the apostrophe that keeps a spreadsheet from running it.
    may_be_guarded: bool,
}

fn id_in(cell: Datum) -> Result<u64> {
    let id = match cell {
        Datum::Integer(value) => Some(value),
        _ => whole_number(&cell.spelled()).filter(|whole| whole.is_exact).map(|whole| whole.value),
    };
    id.and_then(|id| u64::try_from(id).ok()).filter(|id| (1..=LARGEST_ID).contains(id)).ok_or_else(|| {
        Error::input(format!(
            "{} is no lasting id, which is a whole number from 1 to 9e18",
            excerpt(&cell.spelled())
        ))
        .mend("give the rows of a run with ${stable_ids}")
    })
}

fn not_labels() -> Error {
    Error::input("its rows are not a vertex and its label").mend(
        "give the rows of a run with ${stable_ids} and without ${sizes}, and with updates those of ${final}",
    )
}

impl Taker {
    fn enter(&mut self, style: Style) {
        self.files.push((self.name.clone(), style));
    }

    fn push(&mut self, vertex: Vertex, id: u64, number: u64) {
        self.rows.push(Placed { vertex, file: self.files.len() as u32 - 1, number, id });
    }

    /// Takes the lines that have arrived of rows as the command prints them, and tells whether any may follow.
    fn take_printed(&mut self, text: &mut ArrivingText) -> Result<bool> {
        while !text.lines().is_empty() {
            let row = line(text.lines(), 0);
            if !row.is_empty() {
                let cells =
                    row.split_once('\t').filter(|cells| !cells.1.contains('\t')).ok_or_else(not_labels);
                let (name, id) = cells
                    .and_then(|(name, id)| Ok((name, id_in(Datum::Bare(id))?)))
                    .map_err(|error| text.here(error))?;
                self.push(unescaped(name), id, text.line);
            }
            text.advance((row.len() + 1).min(text.lines().len()));
        }
        text.fill()
    }
}

fn unescaped(name: &str) -> Vertex {
    if !name.contains('\\') {
        return name.into();
    }
    let pieces =
        name.split("\\\\").map(|piece| piece.replace("\\t", "\t").replace("\\n", "\n").replace("\\r", "\r"));
    Vec::from_iter(pieces).join("\\").into()
}

impl RowTaker for Taker {
    fn begin(&mut self, table: Table, style: Style) -> Result<Vec<usize>> {
        let find = |names: &[&str]| names.iter().find_map(|name| Column::named(name).find_name(table.header));
        let label = find(&["label", "cluster_id", "cluster", "component_id", "component"]);
        let vertex = find(&["vertex"]).or_else(|| headings::usual_vertex(table.header));
        let is_other_result =
            find(&["sign"]).is_some() || label.is_some() && find(&["size"]).is_some() && vertex.is_none();
        self.columns = match (vertex, label) {
            _ if is_other_result => return Err(not_labels()),
            (Some(vertex), Some(label)) => [vertex, label],
            (None, Some(label)) if table.width() == 2 => [1 - label, label],
            _ if table.width() == 2 => [0, 1],
            _ => return Err(not_labels()),
        };
        self.enter(style);
        Ok(self.columns.into())
    }

    fn take(&mut self, row: &impl Cells, number: u64) -> Result<()> {
        let [vertex, id] = self.columns.map(|column| row.get(column).unwrap_or(Datum::Null));
        let guarded = vertex.text().and_then(|name| name.strip_prefix('\''));
        let vertex =
            guarded.filter(|name| self.may_be_guarded && is_formula(name)).map_or(vertex, Datum::Quoted);
        let (rules, mut room) =
            (IdRules { missing: Some(Missing::Name), ..IdRules::default() }, String::new());
        let vertex = rules.vertex(vertex, Convention::default(), &mut room, &mut Remarks::default())?;
        let vertex = vertex.ok_or_else(|| Error::input("the vertex is missing").mend("remove the row"))?;
        self.push(vertex.into(), id_in(id)?, number);
        Ok(())
    }
}

enum Reading {
    Printed(ArrivingText),
    Table(Rows),
}

/// The leader's way through the files.
struct Files {
    rest: std::vec::IntoIter<TableFile>,
    current: Option<Reading>,
}

impl Files {
    fn open(mut file: TableFile, taker: &mut Taker) -> Result<Option<Reading>> {
        taker.name = file.name();
        taker.may_be_guarded = false;
        let mut text = match file.open(None)? {
            Contents::Parquet(rows) => return Ok(Some(Reading::Table(Rows::Parquet(rows)))),
            Contents::Text(text) => text,
        };
        while text.lines().trim().is_empty() && text.fill()? {}
        let Some(first) = text.lines().lines().find(|line| !line.trim().is_empty()) else { return Ok(None) };
        let is_csv = inner_ending(Path::new(&taker.name)) == "csv";
        if !is_csv && first.rsplit_once('\t').is_some_and(|cells| cells.1.trim().parse::<u64>().is_ok()) {
            taker.enter(Style::Delimited(Delimiter::TAB));
            return Ok(Some(Reading::Printed(text)));
        }
        if JsonRows::begin_with(first) {
            return Ok(Some(Reading::Table(Rows::Json(JsonRows::new(text, &[])))));
        }
        taker.may_be_guarded = true;
        let hints = Hints { marked_rows: Some(MarkedRows::Data), ..Hints::default() };
        let is_header = |row: &[String]| row.len() > 1 && row.iter().all(|cell| whole_number(cell).is_none());
        let rows = DelimitedRows::open(text, (&[], &hints), is_header, taker)?;
        Ok(Some(Reading::Table(Rows::Delimited(rows))))
    }

    /// Reads some more rows, and tells whether any may follow.
    fn read_some(&mut self, taker: &mut Taker) -> Result<bool> {
        while taker.rows.len() < AT_A_TIME {
            let goes_on = match &mut self.current {
                Some(Reading::Printed(text)) => taker.take_printed(text)?,
                Some(Reading::Table(rows)) => rows.read_some(taker)?,
                None => false,
            };
            if !goes_on {
                let Some(file) = self.rest.next() else { return Ok(false) };
                self.current = Self::open(file, taker)?;
            }
        }
        Ok(true)
    }
}

impl Previous {
    pub fn path(&self) -> Option<&Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    /// Begins on the leader. What is in memory is taken at once.
    fn open(&self, taker: &mut Taker) -> Result<Files> {
        const NAME: &str = "the previous rows";
        NAME.clone_into(&mut taker.name);
        let mut files = Vec::new();
        match self {
            Self::Path(path) => files = TableFile::list(path, &mut Vec::new())?,
            Self::Table(table) => typed::give_all(&*table.0, NAME, taker)?,
            Self::Rows(rows) => {
                taker.enter(Style::Typed);
                for ((vertex, id), number) in rows.iter().zip(1..) {
                    let id = id_in(Datum::Integer((*id).into()))
                        .map_err(|error| error.at(Style::Typed.place(NAME, number)))?;
                    taker.push(vertex.clone(), id, number);
                }
            }
        }
        Ok(Files { rest: files.into_iter(), current: None })
    }

    /// This worker's share of the rows, in which no vertex is twice. The leader reads them. Every worker calls this.
    pub fn read(&self, mesh: &mut Mesh) -> Result<Vec<(Vertex, u64)>> {
        let (mut taker, mut own, workers) = (Taker::default(), Vec::new(), mesh.workers().len());
        let mut files = agree(mesh, mesh.is_leader().then(|| self.open(&mut taker)).transpose())?;
        loop {
            let goes_on = agree(mesh, files.as_mut().map_or(Ok(false), |files| files.read_some(&mut taker)))?;
            let rows = taker.rows.drain(..).map(|row| (worker_by_hash(&row.vertex, workers), row));
            mesh.scatter(rows, |batch| own.extend(batch));
            if !mesh.any(goes_on) {
                break;
            }
        }
        // The stable sort makes use of runs, and a result is sorted.
        own.sort();
        own.dedup_by(|later, first| later.vertex == first.vertex && later.id == first.id);
        let twice =
            own.windows(2).filter(|pair| pair[0].vertex == pair[1].vertex).map(|pair| pair[1].clone());
        let by_place = |row: &Placed| (row.file, row.number);
        let first = mesh.gather(Vec::from_iter(twice.min_by_key(by_place))).into_iter().min_by_key(by_place);
        let refusal = first.map(|Placed { vertex, file, number, .. }| {
            let (name, style) = &taker.files[file as usize];
            let error = Error::input(format!(
                "{} has had another id in an earlier row",
                excerpt(&vertex.to_string())
            ));
            error.mend("give each vertex one").at(style.place(name, number))
        });
        agree(mesh, refusal.map_or(Ok(()), Err))?;
        Ok(own.into_iter().map(|row| (row.vertex, row.id)).collect())
    }
}
