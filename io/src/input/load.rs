//! Loads a graph onto the workers.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use tidegraph_engine::pregel::{EdgeList, Mesh, VertexId};

use super::collect::{Collected, floats};
use super::plan::plan;
use super::ranges::{self, Stop};
use super::spill::Spill;
use super::table::Remarks;
use super::text::Delimiter;
use super::{
    Access, Collector, Convention, EdgeHeadings, Format, Hints, Ids, Input, Missing, Needs, Parser, Part,
    Source, parts, streams, tide,
};
use crate::names::Names;
use crate::names::numbering::{self, Renumbering};
use crate::{Error, Phrase, Progress, Result, agree, excerpt};

/// One worker's share of a loaded graph.
pub struct Loaded {
    pub edges: EdgeList,
    pub names: Arc<Names>,
    /// Only if loops are true ones.
    pub declared: Vec<VertexId>,
    pub facts: Facts,
}

/// What all workers know of the input once it is read.
#[derive(Clone, Default)]
pub struct Facts {
    pub edges: u64,
    pub bytes: u64,
    pub skipped_lines: u64,
    /// Whether every edge stands for its reverse too.
    pub undirected: bool,
    /// Whether only some do.
    pub is_partly_undirected: bool,
    /// The file to name if a threshold is asked for, when none has weights.
    pub unweighted: Option<String>,
    /// Those of the columns that each end of a table's rows is made of.
    pub conventions: Option<[Vec<Convention>; 2]>,
    pub headings: Option<EdgeHeadings>,
    /// What separates the cells of the edge lists, if there are any.
    pub delimiter: Option<Delimiter>,
    pub formats: BTreeSet<Format>,
    /// What was guessed about the files.
    pub notes: Vec<Phrase>,
}

impl Facts {
    pub(super) fn refuse_threshold(&self, input: &Input) -> Result<()> {
        match &self.unweighted {
            Some(file) if input.hints.needs_weights() => {
                let cause = "a threshold needs weights, and this has none";
                Err(Error::input(cause).mend("drop it, or see ${weight_column}").in_file(file))
            }
            _ => Ok(()),
        }
    }
}

impl Input {
    /// Its hints, with what a problem and the thresholds make of the weights.
    pub(crate) fn hints_for(&self, needs: Needs) -> Hints {
        let mut hints = self.hints.clone();
        hints.weights = needs.weights || self.kept.is_bounded();
        hints.only_compares_weights = !needs.weights || needs.only_compares;
        hints.thresholds.extend(self.kept.least.into_iter().chain(self.kept.most));
        hints
    }
}

/// Reads the input. Every worker calls this, and all get the same error if any meets one.
pub fn load(mesh: &mut Mesh, input: &Input, needs: Needs, progress: &Progress) -> Result<Loaded> {
    if let Some(shares) = input.shares.as_ref().filter(|shares| shares.can_serve(input, needs)) {
        return shares.copy(mesh, input, needs);
    }
    let (collected, names, facts) = read(mesh, input, needs, None, progress)?;
    let mut loaded = assemble(mesh, collected, names, needs, facts)?;
    // One text among integers, such as -1, may stand for none of them, and would join all that it is paired with.
    if input.hints.missing != Some(Missing::Name) && input.edges.is_empty() {
        let mark = loaded.names.only_text(mesh).map(|mark| mark.chars().take(60).collect());
        let notes = Remarks { mark, ..Remarks::default() }.notes();
        loaded.facts.notes.extend(notes);
    }
    progress.doubts(mesh, &loaded.facts.notes);
    Ok(loaded)
}

/// As [`load`], with edges that `feed` gives each worker's collector. `size` is a rough length of them as text.
pub(crate) fn load_from(
    mesh: &mut Mesh,
    needs: Needs,
    size: u64,
    feed: impl FnOnce(&mut Mesh, &mut Collector) -> Result<Facts>,
) -> Result<Loaded> {
    let mut collector = Collector::new(needs, &Input::default(), size, None);
    let mut facts = feed(mesh, &mut collector)?;
    let collected = finish(mesh, collector, &mut facts)?;
    assemble(mesh, collected, None, needs, facts)
}

/// Reads every file. The names come with it if the edges are between shared ids already.
pub(super) fn read(
    mesh: &mut Mesh,
    input: &Input,
    needs: Needs,
    spill_to: Option<&Path>,
    progress: &Progress,
) -> Result<(Collected, Option<Names>, Facts)> {
    if let Some((least, most)) = input.kept.least.zip(input.kept.most).filter(|(least, most)| least > most) {
        return Err(Error::input(format!("no weight is at least {least} and at most {most}"))
            .mend("swap ${min_weight} and ${max_weight}"));
    }
    let mut input = input.clone();
    input.hints = input.hints_for(needs);
    if input.hints.vertex.is_none() && (input.vertex_file.is_some() || input.vertex_table.is_some()) {
        input.hints.first_ids = parts::first_ids(&input);
    }
    let input = &input;
    let mut unpacked = Vec::new();
    let mut sources = plan(mesh, input, &mut unpacked)?;
    let in_memory = input.edges.len() + input.table.as_ref().map_or(0, |table| table.0.rows());
    let size = sources.iter().map(Source::text_size).fold(16 * in_memory as u64, u64::saturating_add);
    let start = || {
        let spill = spill_to.map(Spill::create).transpose()?;
        Ok(Parser::new(input, progress, Collector::new(needs, input, size, spill)))
    };

    let mut parser = start()?;
    let mut names = None;
    let has_only_files = input.edges.is_empty() && input.vertices.is_empty() && input.vertex_table.is_none();
    if let [source @ Source { access: Access::Parts(Format::Tide), .. }] = &sources[..]
        && needs.budget.is_none()
        && has_only_files
    {
        names = Some(tide::read_by_id(mesh, source, &mut parser)?);
    } else {
        match ranges::read(mesh, &sources, &mut parser) {
            Ok(()) => {}
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::NeedsStream) => {
                drop(parser);
                parser = start()?;
                for source in sources.iter_mut().filter(|source| matches!(source.access, Access::Ranges(_))) {
                    source.access = Access::Stream;
                }
            }
        }
        streams::read(mesh, &sources, &mut parser)?;
        let parts = read_parts(mesh, &sources, &mut parser);
        let rest = parts.and_then(|()| parser.take_from_memory(mesh, sources.len()));
        agree(mesh, rest)?;
    }
    let mut facts = parser.conclude(mesh, &sources)?;
    progress.stage("numbering the vertices");
    let mut collected = finish(mesh, parser.collector, &mut facts)?;
    // A binary graph and a program's own vertices are ids already.
    let has_cells = input.table.is_some() || facts.formats.iter().any(|&format| format != Format::Tide);
    if input.hints.ids == Ids::Auto && has_cells {
        floats::merge(mesh, &mut collected, &mut facts, input.hints.bipartite)?;
    }
    facts.undirected |= input.undirected;
    facts.is_partly_undirected &= !facts.undirected;
    Ok((collected, names, facts))
}

/// Reads this worker's parts of the binary files.
fn read_parts(mesh: &Mesh, sources: &[Source], parser: &mut Parser) -> Result<()> {
    let workers = mesh.workers().len();
    for source in sources {
        let Access::Parts(format) = source.access else { continue };
        let file =
            File::open(source.file.path()).map_err(|cause| Error::reading(source.file.name(), &cause))?;
        // Files of one part each then go round the workers.
        let index = (mesh.me().0 as usize + source.index) % workers;
        parser.binary(source, format, file, Part { index, of: workers })?;
    }
    Ok(())
}

fn finish(mesh: &mut Mesh, collector: Collector, facts: &mut Facts) -> Result<Collected> {
    let collected = agree(mesh, collector.finish())?;
    let merge = |a: (u64, [bool; 2]), b: (u64, [bool; 2])| (a.0 + b.0, [a.1[0] | b.1[0], a.1[1] | b.1[1]]);
    let (edges, directions) = mesh.all_reduce((collected.edges, collected.directions), merge);
    facts.edges = edges;
    facts.undirected |= directions == [false, true];
    facts.is_partly_undirected = directions == [true; 2];
    Ok(collected)
}

fn assemble(
    mesh: &mut Mesh,
    mut collected: Collected,
    names: Option<Names>,
    needs: Needs,
    mut facts: Facts,
) -> Result<Loaded> {
    let (names, renumbering) = match names {
        Some(names) => (names, Renumbering::Subtract(0)),
        None => numbering::number(mesh, collected.interner)?,
    };
    if let Some(name) = names.respelled_integer(mesh) {
        let mend = "if it should be one, save its column as plain integers";
        facts.notes.push(format!("the vertex {} is a text, not an integer; {mend}", excerpt(&name)).into());
    }
    let mut edges = EdgeList::new(names.layout(), renumbering.apply(collected.ends));
    let mut declared = Vec::new();
    if !collected.declarations.is_empty() {
        declared.extend(collected.declarations.iter().map(|&at| edges.ends[at][0]));
        remove_at(&mut edges.ends, &collected.declarations);
        remove_at(&mut collected.weights, &collected.declarations);
    }
    if needs.weights {
        edges = edges.with_weights(collected.weights);
    }
    Ok(Loaded { edges, names: Arc::new(names), declared, facts })
}

/// `positions` ascend.
fn remove_at<T>(items: &mut Vec<T>, positions: &[usize]) {
    let mut positions = positions.iter().copied().peekable();
    let mut next = 0;
    items.retain(|_| {
        next += 1;
        positions.next_if_eq(&(next - 1)).is_none()
    });
}
