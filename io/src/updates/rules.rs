//! From a row of cells to an update, by the rules that the graph's own rows were read with.

use tidegraph_engine::rows::{Update, Vertex};

use super::lines::Written;
use crate::input::table::{Cells, EdgeHeadings, Hints, Remarks, Table, WeightRules, whole_number};
use crate::input::text::Row;
use crate::input::{Datum, IdRules, Input, Needs, Side, sides};
use crate::{Error, Phrase, Result};

/// What a row of changes does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Add,
    Remove,
}

impl Sign {
    /// The update of an edge, with its weight if one was read.
    #[inline]
    pub(super) fn update(self, [source, target]: [Vertex; 2], weight: Option<f64>) -> Update {
        match (self, weight) {
            (Self::Add, weight) => Update::AddEdge(source, target, weight.unwrap_or(1.0)),
            (Self::Remove, Some(weight)) => Update::RemoveWeightedEdge(source, target, weight),
            (Self::Remove, None) => Update::RemoveEdge(source, target),
        }
    }
}

#[derive(Clone)]
pub struct UpdateRules {
    pub ids: IdRules,
    /// Whether the graph has had an edge from 0 to 0. Else a change feed means something other by removing it.
    pub may_have_zero_loop: bool,
    /// What users have said of the graph's files, and the headings that its edges had there.
    pub(super) hints: Hints,
    pub(super) headings: Option<EdgeHeadings>,
    /// If weights are read.
    weights: Option<WeightRules>,
    /// The workers add the letters of the sides to a program's edges.
    adds_sides_to_edges: bool,
    remarks: Remarks,
    /// The remarks that have been told.
    told: Remarks,
}

/// See [`UpdateRules::may_have_zero_loop`].
pub fn adds_zero_loop(update: &Update) -> bool {
    matches!(update, Update::AddEdge(a, b, _) if [a, b].iter().all(|end| end.as_integer() == Some(0)))
}

/// What the ends of a row's edge come to, under the rule for missing values.
pub(super) enum Ends {
    Both([Vertex; 2]),
    /// The one that is there is declared.
    Lone(Vertex),
    Skipped,
}

/// Where a row has its ends.
#[derive(Clone, Copy)]
enum Layout {
    /// One vertex, in so many cells, as the graph has it on this side.
    Vertex(Side, usize),
    /// The cells of the source and of the target. A weight may follow.
    Edge([usize; 2]),
}

/// The most rows that are held to learn from, when the graph has no vertex to go by.
pub(super) const MOST_SAMPLED: usize = 1 << 16;
/// Enough for two ends of the most columns.
const COLUMNS: [usize; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

impl Cells for &[Datum<'_>] {
    fn get(&self, column: usize) -> Option<Datum<'_>> {
        <[Datum]>::get(self, column).copied()
    }

    fn describe(&self) -> String {
        format!("({})", Vec::from_iter(self.iter().map(|cell| cell.spelled())).join(", "))
    }
}

impl UpdateRules {
    pub fn new(input: &Input, needs: Needs, ids: IdRules, headings: Option<EdgeHeadings>) -> Self {
        let hints = input.hints_for(needs);
        Self {
            ids,
            may_have_zero_loop: false,
            headings,
            weights: hints.weights.then(|| WeightRules::new(&hints)),
            adds_sides_to_edges: hints.bipartite,
            remarks: Remarks::default(),
            told: Remarks::default(),
            hints,
        }
    }

    /// A program gives each end in one cell, and a weight only where it means one.
    pub fn for_programs(mut self) -> Self {
        for parts in self.ids.ends.iter_mut().filter(|parts| parts.len() > 1) {
            parts.clear();
        }
        self.weights.get_or_insert_with(|| WeightRules::new(&Hints::default()));
        Self { adds_sides_to_edges: false, ..self }
    }

    pub fn takes_infinite_weights(&self) -> bool {
        self.weights.as_ref().is_some_and(|weights| weights.may_be_infinite)
    }

    /// An end of several columns may stand in as many cells, or in one as it is printed.
    fn layout(&self, row: &impl Cells, count: usize) -> Option<Layout> {
        let [first, second] = self.ids.widths();
        let is_whole = |at: usize, parts: usize| {
            parts == 1
                || row
                    .get(at)
                    .and_then(Datum::text)
                    .is_some_and(|name| name.matches('/').count() + 1 >= parts)
        };
        let is_empty = |at: usize| row.get(at).is_some_and(|cell| cell.spelled().is_empty());
        Some(match count {
            0 => return None,
            1 => Layout::Vertex(Side::Source, 1),
            2 | 3 if is_whole(0, first) && is_whole(1, second) => Layout::Edge([1, 1]),
            _ if count == first + second || count == first + second + 1 => Layout::Edge([first, second]),
            2 | 3 if is_whole(0, first) && is_empty(1) => Layout::Edge([1, 1]),
            _ if count == first => Layout::Vertex(Side::Source, count),
            _ if count == second => Layout::Vertex(Side::Target, count),
            _ => return None,
        })
    }

    /// Learns the conventions of a graph without a vertex from its first updates, as from a table's first rows.
    pub(super) fn settle(&mut self, rows: &[Row]) {
        let [first, second] = self.ids.widths();
        let ends = [COLUMNS[..first].to_vec(), COLUMNS[first..first + second].to_vec()];
        let table = Table { header: &[], rows };
        self.ids.learn(table, &ends, self.hints.ids);
        let mut ids = (0..first + second).flat_map(|column| table.values(column)).peekable();
        self.ids.is_open = ids.peek().is_none();
        let is_whole =
            |id: &str| whole_number(id).is_some() || self.ids.missing_values.iter().any(|mark| mark == id);
        let are_integers = !self.ids.is_open && ids.all(is_whole);
        self.ids.follow_integers(are_integers, self.hints.ids);
    }

    /// The updates in a program's rows, with `None` for each that is skipped.
    pub fn read_rows(&mut self, rows: &[(Sign, &[Datum])]) -> Result<Vec<Option<Update>>> {
        // A batch that is refused settles nothing.
        let unsettled = self.ids.is_open.then(|| self.ids.clone());
        if self.ids.is_open {
            let spelled = |cells: &[Datum]| Row {
                cells: cells.iter().map(|cell| cell.spelled().into()).collect(),
                ..Row::default()
            };
            self.settle(&Vec::from_iter(rows.iter().take(MOST_SAMPLED).map(|row| spelled(row.1))));
        }
        let updates: Result<Vec<_>> =
            rows.iter().map(|(sign, cells)| self.update(*sign, cells, cells.len())).collect();
        if let (Err(_), Some(ids)) = (&updates, unsettled) {
            self.ids = ids;
        }
        updates
    }

    /// The update in a row of so many cells, or `None` if it is skipped.
    #[inline]
    fn update(&mut self, sign: Sign, row: &impl Cells, count: usize) -> Result<Option<Update>> {
        let Some(layout) = self.layout(row, count) else {
            return Err(Error::input(format!("{} is not an update", row.describe()))
                .mend("give one vertex, or two and perhaps a weight; quote a name that has blanks in it"));
        };
        let [first, second] = match layout {
            Layout::Edge(widths) => widths,
            Layout::Vertex(side, cells) => {
                let Some(vertex) = self.end(row, side, &COLUMNS[..cells])? else {
                    return self.ids.declares_lone(&mut self.remarks, || row.lacks_end()).map(|_| None);
                };
                if self.hints.bipartite {
                    sides::check_lone(vertex.token())?;
                }
                return Ok(Some(if sign == Sign::Add {
                    Update::AddVertex(vertex)
                } else {
                    Update::RemoveVertex(vertex)
                }));
            }
        };
        let columns = [&COLUMNS[..first], &COLUMNS[first..first + second]];
        let ends = match self.ends(sign, row, columns, || row.lacks_end())? {
            Ends::Both(ends) => ends,
            Ends::Lone(vertex) => return Ok(Some(Update::AddVertex(vertex))),
            Ends::Skipped => return Ok(None),
        };
        let weight = self.weights_for(sign).zip(row.get(first + second));
        let weight = weight.map(|(rules, cell)| rules.read(cell, row)).transpose()?;
        Ok(Some(sign.update(ends, weight)))
    }

    #[inline(always)]
    fn end(&mut self, row: &impl Cells, side: Side, columns: &[usize]) -> Result<Option<Vertex>> {
        Ok(self.ids.end(row, (side, columns), &mut String::new(), &mut self.remarks)?.map(Vertex::from))
    }

    /// The ends that these columns of a row make. `refusal` is the error if one is missing and no rule says what to do.
    #[inline(always)]
    pub(super) fn ends(
        &mut self,
        sign: Sign,
        row: &impl Cells,
        columns: [&[usize]; 2],
        refusal: impl FnOnce() -> Error,
    ) -> Result<Ends> {
        let mut ends = [self.end(row, Side::Source, columns[0])?, self.end(row, Side::Target, columns[1])?];
        if self.adds_sides_to_edges || self.hints.bipartite && ends.contains(&None) {
            ends = [0, 1].map(|at| ends[at].as_ref().map(|end| Side::BOTH[at].vertex(end)));
        }
        let [Some(source), Some(target)] = ends else {
            // A removal that lacks an end must not take the other with it.
            let declares = self.ids.declares_lone(&mut self.remarks, refusal)? && sign == Sign::Add;
            let lone = ends.into_iter().flatten().next().filter(|_| declares);
            return Ok(lone.map_or(Ends::Skipped, Ends::Lone));
        };
        Ok(Ends::Both([source, target]))
    }

    /// The same for a line.
    #[inline]
    pub(super) fn written_update(&mut self, written: &Written) -> Result<Option<Update>> {
        // A spreadsheet pads each row to the longest, but an empty cell within an update is a missing value.
        let most = self.ids.widths().iter().sum::<usize>() + 1;
        self.update(written.sign, written, written.row.width.min(most).max(written.row.cells.len()))
    }

    /// The rules for the weight of such an update, if it is read.
    #[inline]
    pub(super) fn weights_for(&self, sign: Sign) -> Option<&WeightRules> {
        self.weights.as_ref().filter(|_| sign == Sign::Add || self.hints.multigraph)
    }

    /// Whether the weight of such an update in a table is read.
    #[inline]
    pub(super) fn reads_weight_of(&self, sign: Sign) -> bool {
        self.hints.weights && (sign == Sign::Add || self.hints.multigraph)
    }

    /// Whether two integers are an edge between the vertices that they spell.
    pub(super) fn has_plain_integers(&self) -> bool {
        self.ids.takes_all_integers() && self.ids.widths() == [1, 1] && !self.hints.bipartite
    }

    /// What was guessed since the last call, for the rules that tell of it.
    pub fn take_remarks(&mut self) -> Option<Remarks> {
        Some(std::mem::take(&mut self.remarks)).filter(|remarks| *remarks != Remarks::default())
    }

    pub fn add_remarks(&mut self, remarks: Remarks) {
        self.remarks.merge(remarks);
    }

    /// What was guessed since the last call. Each kind of guess is told once.
    pub fn take_notes(&mut self) -> Vec<Phrase> {
        self.remarks.news(&mut self.told).notes()
    }
}
