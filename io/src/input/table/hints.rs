//! What users say about their files.

use serde::{Deserialize, Serialize};

use super::{Ids, Missing, Role};
use crate::input::text::Delimiter;
use crate::input::{DateOrder, DecimalMark, Format};
use crate::{Error, Result, excerpt, or_edge_list, phrase};

/// A column of an edge list. It converts from a name in the header, and from a position counted from 1. For an
/// end, `source+id` stands for several columns, whose cells are joined by `/`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column(String);

impl From<&str> for Column {
    fn from(name: &str) -> Self {
        Self(name.trim().to_owned())
    }
}

impl From<usize> for Column {
    fn from(position: usize) -> Self {
        Self(position.to_string())
    }
}

crate::choices! {
    /// What a row that begins with `#` or `%` is.
    #[derive(Serialize, Deserialize)]
    pub enum MarkedRows {
        /// Every one is a comment
        Comments = "comments",
        /// It is data, unless a blank or the end of the line follows the mark
        Data = "data",
    }
}

/// What the user has said about a file; the rest is worked out from its first rows.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    pub header: Option<bool>,
    pub delimiter: Option<Delimiter>,
    pub decimal_mark: Option<DecimalMark>,
    pub ends: Option<[Column; 2]>,
    pub weight: Option<Column>,
    pub time: Option<Column>,
    /// The column of a table of vertices.
    pub vertex: Option<Column>,
    /// Some ids of the edges, to guess that column by.
    pub first_ids: Vec<String>,
    pub date_order: Option<DateOrder>,
    pub missing: Option<Missing>,
    pub missing_values: Vec<String>,
    pub ids: Ids,
    pub marked_rows: Option<MarkedRows>,
    /// Whether sources and targets are kept apart.
    pub bipartite: bool,
    /// Whether each line is an edge of its own.
    pub multigraph: bool,
    /// Whether weights are read at all.
    pub weights: bool,
    /// What they are compared with.
    pub thresholds: Vec<f64>,
    /// Whether nothing else reads them, so that they may be infinite.
    pub only_compares_weights: bool,
    /// Whether updates may bring the weights that the files lack.
    pub expects_updates: bool,
}

impl Hints {
    /// Fails if a setting does not apply to this format, which has no columns.
    pub(in crate::input) fn refuse_for(&self, format: Format) -> Result<()> {
        let has_columns = self.ends.is_some() || self.weight.is_some();
        let is_delimited = matches!(format, Format::Matrix | Format::AdjacencyList);
        let has_marks = matches!(format, Format::AdjacencyList | Format::Sif | Format::NodeLink);
        let settings = [
            // In a document the third name picks an attribute.
            ("${columns}", has_columns && !(format.is_document() && self.weight.is_some())),
            // The other formats have one set of vertices by their nature, or name the sides themselves.
            ("${bipartite}", self.bipartite && !is_delimited && format != Format::MatrixMarket),
            // Its two halves would be taken for two edges.
            ("${multigraph}", self.multigraph && format == Format::Matrix),
            ("${time_column}", self.time.is_some()),
            ("${missing_values}", !self.missing_values.is_empty() && !has_marks && !self.expects_updates),
            ("${header=true} or ${header=false}", self.header.is_some()),
            ("${delimiter}", self.delimiter.is_some() && !is_delimited),
            ("${decimal_mark}", self.decimal_mark.is_some() && format != Format::Matrix),
        ];
        let Some((name, _)) = settings.into_iter().find(|(_, is_refused)| *is_refused) else { return Ok(()) };
        let cause = phrase![name, " does not apply to the format ", format.name()];
        Err(Error::input(cause).mend(or_edge_list("drop it")))
    }

    /// The hints for a table with such rows. Those about the edges' layout do not hold for a list of vertices.
    pub(in crate::input) fn of(&self, role: Role) -> Self {
        let Self { missing, missing_values, ids, marked_rows, vertex, first_ids, ends, .. } = self.clone();
        match role {
            Role::Edges => Self { vertex: None, ..self.clone() },
            Role::Vertices => {
                Self { missing, missing_values, ids, marked_rows, vertex, first_ids, ends, ..Self::default() }
            }
        }
    }

    /// How many columns each end is made of, as far as that can be told without a header.
    pub fn end_widths(&self) -> [usize; 2] {
        self.ends.as_ref().map_or([1, 1], |ends| ends.each_ref().map(|end| end.parts().count()))
    }

    /// Makes the weight and the time go by their names in this header.
    pub(in crate::input) fn name_positions(&mut self, header: &[String]) {
        for column in self.weight.iter_mut().chain(&mut self.time) {
            if let Some(name) = column.position().and_then(|position| header.get(position.checked_sub(1)?)) {
                *column = Column::named(name);
            }
        }
    }

    pub(in crate::input) fn needs_weights(&self) -> bool {
        !self.thresholds.is_empty() && !self.expects_updates
    }

    /// The name of the attribute that holds the weight.
    pub(in crate::input) fn weight_name(&self) -> &str {
        self.weight.as_ref().filter(|column| column.position().is_none()).map_or("weight", |column| &column.0)
    }

    /// The columns that are asked for by name.
    pub(in crate::input) fn named_columns(&self, role: Role) -> impl Iterator<Item = Column> {
        let ends =
            if role == Role::Edges { self.ends.as_slice().as_flattened() } else { self.vertex.as_slice() };
        let ends = ends.iter().flat_map(Column::parts);
        ends.chain(self.weight.clone()).chain(self.time.clone()).filter(|column| column.position().is_none())
    }
}

impl Column {
    pub(crate) fn named(name: &str) -> Self {
        Self(name.to_owned())
    }

    pub(crate) fn position(&self) -> Option<usize> {
        self.0.parse().ok()
    }

    pub(crate) fn find_name(&self, header: &[String]) -> Option<usize> {
        let loosely = |name: &str| name.trim().trim_start_matches('#').to_lowercase();
        let exact = header.iter().position(|heading| *heading == self.0);
        exact.or_else(|| header.iter().position(|heading| loosely(heading) == loosely(&self.0)))
    }

    /// The same column inside a struct.
    pub(crate) fn within(&self, parent: &str) -> Self {
        Self(format!("{parent}.{}", self.0))
    }

    pub(crate) fn has_only_positions(&self) -> bool {
        self.parts().all(|part| part.position().is_some())
    }

    /// Whether a header has it, or all its parts, by name.
    pub(crate) fn is_named_in(&self, header: &[String]) -> bool {
        let is_named = |column: &Self| column.position().is_none() && column.find_name(header).is_some();
        is_named(self) || self.parts().all(|part| is_named(&part))
    }

    /// As [`find`](Self::find), where a position must be one of the header's too.
    pub(crate) fn find_within(&self, header: &[String]) -> Result<usize> {
        let mend = || format!("pick from {}", excerpt(&header.join(", ")));
        let column = Some(self.find(header)?).filter(|&column| column < header.len());
        column.ok_or_else(|| Error::input(format!("it has no column {}", self.0)).mend(mend()))
    }

    fn parts(&self) -> impl Iterator<Item = Self> {
        self.0.split('+').map(Self::from)
    }

    /// The columns of an end. A heading with a plus sign in it is one column.
    pub(super) fn find_parts(&self, header: &[String]) -> Result<Vec<usize>> {
        if self.position().is_some() || self.find_name(header).is_some() {
            return Ok(vec![self.find(header)?]);
        }
        self.parts().map(|part| part.find(header)).collect()
    }

    /// The column's index from 0.
    pub(super) fn find(&self, header: &[String]) -> Result<usize> {
        if let Some(position) = self.position() {
            return position.checked_sub(1).ok_or_else(|| Error::input("columns count from 1, not 0"));
        }
        if header.is_empty() {
            let cause = format!("with no header there is no column {:?}", self.0);
            return Err(Error::input(cause).mend("give its position from 1"));
        }
        self.find_name(header).ok_or_else(|| {
            let mend = format!("pick from {}, or give a position from 1", excerpt(&header.join(", ")));
            Error::input(format!("the header has no column {:?}", self.0)).mend(mend)
        })
    }
}
