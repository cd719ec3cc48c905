//! Loads a graph onto the workers.

use tidegraph_dataflows::pregel::{EdgeList, Mesh, VertexId};

use super::collect::Collector;
use super::plan::{Access, Source, plan};
use super::ranges::{self, Stop};
use super::text::{Delimiter, Dialect, Fault, Hints};
use super::{Input, Names, Needs, numbering, streams};
use crate::error::agree;
use crate::report::Progress;
use crate::updates::TimedEdge;
use crate::{Error, Result};

/// One worker's share of a loaded graph.
pub(crate) struct Loaded {
    pub edges: EdgeList,
    pub names: Names,
    /// Only with [`Needs::every_line`].
    pub declared: Vec<VertexId>,
    pub timed: Vec<TimedEdge>,
    /// What separates the cells of the edge lists, if there are any.
    pub delimiter: Option<Delimiter>,
    /// The edges that all workers read.
    pub edge_count: u64,
    /// What was guessed about the files.
    pub notes: Vec<String>,
}

/// A worker in the middle of reading.
pub(super) struct Reading<'a> {
    pub input: &'a Input,
    pub hints: Hints,
    pub progress: &'a Progress,
    collector: Collector,
    delimiter: Option<Delimiter>,
    notes: Vec<String>,
}

impl Reading<'_> {
    /// Parses whole rows.
    pub fn parse(&mut self, source: &Source, dialect: &Dialect, rows: &[u8]) -> Result<(), Fault> {
        self.collector.set_undirected(self.input.undirected);
        self.delimiter = self.delimiter.or(dialect.edge_delimiter());
        if dialect.parse(rows, &mut self.collector)?.commented_names {
            self.note(
                source,
                "rows that begin with # or % are comments; put such a name in quotes to keep it",
            );
        }
        Ok(())
    }

    pub fn note(&mut self, source: &Source, note: &str) {
        let note = format!("{}: {note}", source.name());
        if self.notes.last() != Some(&note) {
            self.notes.push(note);
        }
    }

    fn take_from_memory(&mut self, mesh: &Mesh) -> Result<()> {
        fn share<'a, T>(items: &'a [T], mesh: &Mesh) -> &'a [T] {
            items
                .chunks(items.len().div_ceil(mesh.workers().len()).max(1))
                .nth(mesh.me().0 as usize)
                .unwrap_or(&[])
        }
        self.collector.set_undirected(self.input.undirected);
        share(&self.input.vertices, mesh).iter().for_each(|vertex| self.collector.vertex(vertex.token()));
        for (source, target, weight) in share(&self.input.edges, mesh) {
            if self.hints.weights && !weight.is_finite() {
                return Err(Error::input(format!(
                    "the edge from {source} to {target} has weight {weight}; give it a finite one"
                )));
            }
            self.collector.edge(source.token(), target.token(), *weight);
        }
        Ok(())
    }
}

/// Reads the input. Every worker calls this, and all get the same error if any meets one.
pub(crate) fn load(mesh: &mut Mesh, input: &Input, needs: Needs, progress: &Progress) -> Result<Loaded> {
    let hints = Hints { weights: needs.weights || input.min_weight.is_some(), ..input.hints.clone() };
    let mut sources = plan(mesh, input, &hints)?;
    let size = sources.iter().map(Source::size).fold(16 * input.edges.len() as u64, u64::saturating_add);
    let start = || Reading {
        input,
        hints: hints.clone(),
        progress,
        collector: Collector::new(needs, input.min_weight, size),
        delimiter: None,
        notes: Vec::new(),
    };

    let mut reading = start();
    match ranges::read(mesh, &sources, &mut reading) {
        Ok(()) => {}
        Err(Stop::Failed(error)) => return Err(error),
        Err(Stop::NeedsStream) => {
            reading = start();
            for source in sources.iter_mut().filter(|source| matches!(source.access, Access::Ranges { .. })) {
                source.access = Access::Stream { size: source.size() };
            }
        }
    }
    for source in sources.iter().filter(|_| mesh.is_leader()) {
        if let Access::Ranges { notes, .. } = &source.access {
            notes.iter().for_each(|note| reading.note(source, note));
        }
    }
    streams::read(mesh, &sources, &mut reading)?;
    let from_memory = reading.take_from_memory(mesh);
    agree(mesh, from_memory)?;

    progress.stage("numbering the vertices");
    let mut notes = mesh.all_gather(reading.notes).concat();
    notes.sort();
    notes.dedup();
    let delimiter = mesh.all_reduce(reading.delimiter, Option::or);
    let mut collected = reading.collector.finish();
    let edge_count = mesh.sum(collected.edges);
    let (names, renumbering) = numbering::number(mesh, collected.interner)?;
    let mut edges = EdgeList::new(names.layout(), renumbering.apply(collected.ends));
    let mut declared = Vec::new();
    for &at in collected.declarations.iter().rev() {
        declared.push(edges.ends.swap_remove(at)[0]);
        if needs.weights {
            collected.weights.swap_remove(at);
        }
    }
    if needs.weights {
        edges = edges.with_weights(collected.weights);
    }
    Ok(Loaded { edges, names, declared, timed: collected.timed, delimiter, edge_count, notes })
}
