//! Recognizes a header, and finds columns in it.

use super::cells::Row;
use super::number::is_number;
use super::{Column, Hints, Role};
use crate::input::Format;

const END_NAMES: &[[&str; 2]] = &[
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["source", "sink"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["src", "trg"],
    ["from", "to"],
    ["origin", "destination"],
    ["origin", "dest"],
    ["start", "end"],
    ["head", "tail"],
    ["parent", "child"],
    ["left", "right"],
    ["sender", "receiver"],
    ["sender", "recipient"],
];
/// Words for a vertex, which column names add to those above or number.
const VERTEX_NAMES: &[&str] = &["nodeid", "vertexid", "node", "vertex", "id", "name"];

fn simplified(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The columns that usual names give to the source and the target, or to the vertex twice.
pub(super) fn usual_ends(row: &Row, role: Role) -> Option<[usize; 2]> {
    let names: Vec<String> = row.cells.iter().map(|cell| simplified(cell)).collect();
    let column = |wanted: &str| names.iter().position(|name| name == wanted);
    if role == Role::Vertices {
        return VERTEX_NAMES.iter().find_map(|name| column(name)).map(|column| [column; 2]);
    }
    let both = |[source, target]: [String; 2]| Some([column(&source)?, column(&target)?]);
    let worded = [""].iter().chain(VERTEX_NAMES).flat_map(|word| {
        END_NAMES.iter().flat_map(move |pair| {
            [pair.map(|end| format!("{end}{word}")), pair.map(|end| format!("{word}{end}"))]
        })
    });
    // `node1 node2` is left out: it is as likely to be an edge.
    let sided = VERTEX_NAMES.iter().map(|word| ["l", "r"].map(|side| format!("{word}{side}")));
    worded.chain(sided).find_map(both)
}

/// Whether the row's names say that it is a header.
pub(super) fn is_named_header(row: &Row, role: Role, hints: &Hints) -> bool {
    let mut asked = hints.columns().filter(|column| column.position().is_none()).peekable();
    if asked.peek().is_some() {
        return asked.all(|column| column.find_name(row).is_some());
    }
    let has_weight = role == Role::Edges
        && row.cells.len() > 2
        && Column::from("weight").find_name(row).is_some_and(|column| column >= 2);
    has_no_number(row) && (has_weight || usual_ends(row, role).is_some())
}

pub(super) fn has_no_number(row: &Row) -> bool {
    !row.cells.iter().any(|cell| is_number(cell))
}

/// Whether the first column is the row number that pandas and R write.
pub(super) fn has_index_column(header: &Row) -> bool {
    header.cells.len() > 2 && matches!(&*header.cells[0], "" | "Unnamed: 0")
}

impl Hints {
    /// Refuses to be used on a format that has no columns.
    pub(in crate::input) fn refuse_for(&self, format: Format) -> Result<(), String> {
        let flags = [
            ("--columns", self.ends.is_some() || self.weight.is_some()),
            ("--time-column", self.time.is_some()),
            ("--header or --no-header", self.header.is_some()),
            ("--delimiter", self.delimiter.is_some()),
            ("--decimal-mark", self.decimal_mark.is_some()),
        ];
        for (flag, is_given) in flags {
            if is_given {
                return Err(format!(
                    "{flag} does not apply to the format {}; drop it, or say --format edges",
                    format.name()
                ));
            }
        }
        Ok(())
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = &Column> {
        self.ends.iter().flatten().chain(&self.weight).chain(&self.time)
    }
}

impl Column {
    pub(super) fn position(&self) -> Option<usize> {
        self.0.parse().ok()
    }

    pub(super) fn find_name(&self, header: &Row) -> Option<usize> {
        let exact = header.cells.iter().position(|cell| *cell == self.0);
        exact.or_else(|| {
            header.cells.iter().position(|cell| cell.trim().to_lowercase() == self.0.to_lowercase())
        })
    }

    /// The column's index from 0, or the cause and the mend.
    pub(in crate::input) fn find(&self, header: Option<&Row>) -> Result<usize, String> {
        match (self.position(), header) {
            (Some(position), _) => {
                position.checked_sub(1).ok_or_else(|| "columns count from 1, not 0".to_owned())
            }
            (None, None) => {
                Err(format!("with no header there is no column {:?}; give its position from 1", self.0))
            }
            (None, Some(header)) => self.find_name(header).ok_or_else(|| {
                let names = crate::common::excerpt(&header.cells.join(", "));
                format!("the header has no column {:?}; pick from {names}, or give a position from 1", self.0)
            }),
        }
    }
}
