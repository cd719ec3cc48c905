//! What the drivers know of a problem.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Arc;

use tidegraph_dataflows::live::Maintainer;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::{Repeats, Table};
use tidegraph_dataflows::scc::disk;
use tidegraph_io::common::setting;
use tidegraph_io::input::Needs;
use tidegraph_io::output::Heading;
use tidegraph_io::phrase;

use super::lasting::Labeling;
use crate::verify::{Row, Whole};
use crate::{AtThreshold, ColumnKind, Error, IdEvent, Names, Phrase, Result, Setting, Vertex, View};

type Solver = dyn Fn(&mut Mesh, EdgeList, &Names) -> Result<Solution> + Send + Sync;
type Checker = dyn Fn(&Whole, &[Row]) -> Result<Vec<Row>, String> + Send + Sync;

/// A problem with its algorithm and its rows.
pub(crate) struct Problem {
    /// The command's name. A state folder keeps it.
    pub command: &'static str,
    /// The algorithm's name, for the statistics.
    pub algorithm: &'static str,
    /// All else that it was asked with, apart from defaults. Processes compare these, and a report shows them.
    pub settings: Vec<Setting>,
    /// What tells a user's own dataflow from the others in its executable.
    pub program: Option<String>,
    pub columns: Vec<Heading>,
    pub needs: Needs,
    pub storage: Storage,
    /// An error if its settings cannot work.
    pub validity: Result<()>,
    /// The least weights at which it looks at the graph, if it has several.
    pub thresholds: Vec<f64>,
    /// The same problem where each line is an edge of its own, if that makes a difference.
    pub for_multigraph: Option<Arc<Self>>,
    /// What users should know of their graph before they trust the rows. Every worker calls it.
    pub caution: fn(&mut Mesh, &EdgeList) -> Option<Phrase>,
    /// Runs on every worker, and may fail only on all of them together. Without it, a graph at rest is answered as a first batch.
    pub solver: Option<Box<Solver>>,
    /// Gives the rows by an independent method. Where several results are right, it gives the one closest to the rows found.
    pub checker: Option<Box<Checker>>,
    /// The way to keep the rows current, or why there is none.
    pub maintenance: Result<Maintenance>,
}

impl Problem {
    pub(super) fn new(command: &'static str, algorithm: &'static str, columns: &[Heading]) -> Self {
        let at_rest_only = Error::input("this result cannot be kept current");
        Self {
            command,
            algorithm,
            settings: Vec::new(),
            program: None,
            columns: columns.to_vec(),
            needs: Needs::default(),
            storage: Storage::Memory,
            validity: Ok(()),
            thresholds: Vec::new(),
            for_multigraph: None,
            caution: |_, _| None,
            solver: None,
            checker: None,
            maintenance: Err(at_rest_only.mend("drop ${updates}, ${window} and ${state}")),
        }
    }

    /// Lists the switches that are on among its settings.
    pub(super) fn with_switches<const N: usize>(mut self, switches: [(&str, bool); N]) -> Self {
        self.settings.extend(switches.iter().filter(|switch| switch.1).map(|switch| setting(switch.0)));
        self
    }

    /// Lists a setting once for each of its values.
    pub(super) fn with_values(mut self, name: &str, values: impl IntoIterator<Item = impl Display>) -> Self {
        self.settings.extend(values.into_iter().map(|value| setting(name).to(value)));
        self
    }

    /// Lists a setting unless it has its default.
    pub(super) fn with_changed<T: Display + PartialEq>(self, name: &str, value: T, default: T) -> Self {
        self.with_values(name, (value != default).then_some(value))
    }

    pub(super) fn with_view(
        mut self,
        View { sizes, min_size, largest, consecutive, stable_ids, cyclic }: View,
    ) -> Self {
        if stable_ids && (consecutive || self.id_column().is_none()) {
            let error = Error::input("${stable_ids} cannot be used with ${consecutive} or ${profile}");
            self.validity = Err(error.mend("drop one of them"));
        }
        self.with_switches([
            ("sizes", sizes),
            ("largest", largest),
            ("consecutive", consecutive),
            ("stable_ids", stable_ids),
            ("cyclic", cyclic),
        ])
        .with_values("min_size", min_size)
    }

    pub(super) fn needing(self, needs: Needs) -> Self {
        Self { needs, ..self }
    }

    pub(super) fn solved_by(
        self,
        solver: impl Fn(&mut Mesh, EdgeList, &Names) -> Result<Solution> + Send + Sync + 'static,
    ) -> Self {
        Self { solver: Some(Box::new(solver)), ..self }
    }

    pub(super) fn checked_by(
        self,
        checker: impl Fn(&Whole, &[Row]) -> Result<Vec<Row>, String> + Send + Sync + 'static,
    ) -> Self {
        Self { checker: Some(Box::new(checker)), ..self }
    }

    pub(super) fn maintained_by(self, mut maintenance: Result<Maintenance>) -> Self {
        if maintenance.is_ok() && !["auto", "differential"].contains(&self.algorithm) {
            let error = Error::input(format!("{} cannot follow updates", self.algorithm));
            maintenance = Err(error.mend("use the algorithm auto or differential"));
        }
        Self { maintenance, ..self }
    }

    /// The column of its lasting ids, if it has any.
    pub fn id_column(&self) -> Option<usize> {
        self.columns.iter().position(|heading| heading.1 == ColumnKind::Ids)
    }

    /// Refuses a setting that is given, unless it has lasting ids.
    pub fn require_ids_for(&self, name: &str, is_given: bool) -> Result<()> {
        if !is_given || self.id_column().is_some() {
            return Ok(());
        }
        let error = Error::input(phrase![setting(name), " applies only to cc and scc with ${stable_ids}"]);
        Err(error.mend("add that, or drop it"))
    }

    pub fn maintenance(&self) -> Result<&Maintenance> {
        self.maintenance.as_ref().map_err(Error::clone)
    }

    pub fn expected(&self, graph: &Whole, rows: &[Row]) -> Result<Vec<Row>, String> {
        self.checker.as_ref().ok_or("there is no check for these rows")?(graph, rows)
    }
}

/// Where a problem can keep its edges.
#[derive(Clone, Copy)]
pub(crate) enum Storage {
    Memory,
    /// Nowhere, so a memory budget need only cover the vertices.
    None,
    /// In memory if they fit, and else on disk. The labels that come from there allow only some rows.
    Either(Option<View>),
    Disk(disk::Options, View),
}

/// How a problem follows updates.
pub(crate) struct Maintenance {
    /// Which of an edge's repeated lines counts, if weights matter.
    pub repeats: Option<Repeats>,
    /// The settings that change the rows. A state folder keeps them.
    pub stored: Vec<Setting>,
    /// Whether a run that resumes without such settings takes the state's.
    pub adopts_stored: bool,
    /// Vertices without which there may be no rows.
    pub awaited: Vec<Vertex>,
    /// Called on every worker.
    pub start: Box<dyn Fn(&mut Mesh) -> Maintainer + Send + Sync>,
}

impl Maintenance {
    pub(super) fn new(start: impl Fn(&mut Mesh) -> Maintainer + Send + Sync + 'static) -> Self {
        let start = Box::new(start);
        Self { repeats: None, stored: Vec::new(), adopts_stored: false, awaited: Vec::new(), start }
    }
}

/// One worker's rows, and a few words on the whole result.
pub(crate) struct Solution {
    pub table: Table,
    pub summary: String,
    /// In a traced run that finds components, how many there are of each size.
    pub sizes: Vec<(u64, u64)>,
    pub thresholds: Vec<AtThreshold>,
    /// In place of the rows, until they [have their lasting ids](Self::give_ids). The leader then has the events.
    pub(super) labeling: Option<Labeling>,
    pub events: Vec<IdEvent>,
}

impl Solution {
    pub(super) fn new(table: Table, summary: String) -> Self {
        Self { table, summary, sizes: Vec::new(), thresholds: Vec::new(), labeling: None, events: Vec::new() }
    }
}

/// How many of all workers' sizes there are of each, if the run is traced. Zeros do not count.
pub(super) fn histogram(mesh: &mut Mesh, sizes: &[u32]) -> Vec<(u64, u64)> {
    if !mesh.is_traced() {
        return Vec::new();
    }
    let mut own = BTreeMap::<u64, u64>::new();
    for &size in sizes.iter().filter(|&&size| size > 0) {
        *own.entry(size.into()).or_default() += 1;
    }
    let mut counts = BTreeMap::new();
    for (size, count) in mesh.all_gather(own).into_iter().flatten() {
        *counts.entry(size).or_default() += count;
    }
    counts.into_iter().collect()
}
