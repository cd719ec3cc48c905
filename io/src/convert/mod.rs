//! `convert` and `info`: the graph itself, not an answer about it.

mod describe;
mod documents;
mod numbered;
mod tide;

use std::path::PathBuf;
use std::sync::Arc;

pub use describe::{Info, describe};
use tidegraph_engine::pregel::{Layout, Mesh, VertexId};

use crate::files::{Compression, Destination, is_written_through};
use crate::input::{Facts, Format, Input, Loaded, Needs, load};
use crate::names::Names;
use crate::output::{Cell, EDGE_HEADINGS, RowFormat, Rows, Sink, commit};
use crate::{Error, Event, Phrase, Progress, Result};

/// What `Graph::convert` wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Converted {
    /// The format.
    pub format: Format,
    /// The graph's vertices.
    pub vertices: u64,
    /// Its edges, with repeats.
    pub edges: u64,
    /// What was guessed about the input, and what a reader of the output should know.
    pub notes: Vec<String>,
}

type Ends = [VertexId; 2];
type Line = (Ends, f64);

/// One worker's vertices, and the edges from them.
pub struct Listing {
    pub names: Arc<Names>,
    /// Sorted, and without repeats unless it is a multigraph. If undirected, the smaller end comes first.
    lines: Vec<Line>,
    /// Whether any weight is other than 1.
    weighted: bool,
    /// Whether it is said to be one, or has edges between the same ends.
    is_multigraph: bool,
    /// The vertices that exist even without an edge, ascending.
    declared: Vec<VertexId>,
    /// Those that have no edge, not even a loop.
    isolated: Vec<VertexId>,
    /// The first of its lines as they were read.
    first: Vec<Ends>,
    pub facts: Facts,
}

impl Listing {
    pub fn load(mesh: &mut Mesh, input: &Input, progress: &Progress) -> Result<Self> {
        let keeps_weights = !input.ignores_weights;
        let weights = keeps_weights || input.kept.is_bounded();
        let needs = Needs {
            direction: true,
            weights,
            only_compares: !keeps_weights,
            every_line: true,
            ..Needs::default()
        };
        let Loaded { edges, names, mut declared, mut facts, .. } = load(mesh, input, needs, progress)?;
        progress.stage("sorting");
        let layout = edges.layout;
        let first = edges.ends.iter().copied().take(describe::SHOWN.min(facts.edges as usize)).collect();
        let all =
            edges.ends.into_iter().zip(edges.weights.into_iter().flatten().chain(std::iter::repeat(1.0)));
        let kept = all.filter(|&([from, to], weight)| {
            let is_light = !input.kept.admits(weight);
            if is_light {
                declared.extend([from, to]);
            }
            !is_light && (from <= to || !facts.undirected)
        });
        let kept = kept.map(|(ends, weight)| (ends, if keeps_weights { weight } else { 1.0 }));
        let mut lines = mesh.route(kept.map(|line| (layout.owner(line.0[0]), line)));
        facts.edges = mesh.sum(lines.len() as u64);
        lines.sort_unstable_by(|a: &Line, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        if !input.hints.multigraph {
            lines.dedup();
        }
        let mut declared = mesh.route(declared.into_iter().map(|id| (layout.owner(id), id)));
        declared.sort_unstable();
        declared.dedup();
        let degrees = degrees(mesh, names.layout(), lines.iter().map(|line| line.0));
        let isolated = declared.iter().copied().filter(|&id| degrees[layout.slot(id)] == [0, 0]).collect();
        let weighted = mesh.any(lines.iter().any(|line| line.1 != 1.0));
        let is_multigraph =
            mesh.any(input.hints.multigraph || lines.windows(2).any(|pair| pair[0].0 == pair[1].0));
        Ok(Self { names, lines, weighted, is_multigraph, declared, isolated, first, facts })
    }

    /// The lines, then a loop for each isolated vertex, which a format of edges alone cannot declare.
    fn with_loops(&self) -> impl Iterator<Item = Line> + Clone {
        self.lines.iter().copied().chain(self.isolated.iter().map(|&id| ([id; 2], 1.0)))
    }

    fn width(&self) -> usize {
        2 + usize::from(self.weighted)
    }

    fn has_texts(&self) -> bool {
        self.names.integer_count() < self.names.layout().vertices()
    }
}

/// One worker's part in writing a graph.
struct Writing<'a> {
    mesh: &'a mut Mesh,
    graph: &'a Listing,
    target: &'a Target,
    file: Option<Destination>,
    /// The files beside it, which get their names only when the graph is whole.
    companions: Vec<Option<Destination>>,
}

impl Writing<'_> {
    /// Writes every worker's pieces, in worker order.
    fn bytes(&mut self, pieces: impl IntoIterator<Item = Vec<u8>>) -> Result<()> {
        self.target.output().write_bytes(self.mesh, &mut self.file, pieces)
    }

    /// Writes lines under the vertices' own names.
    fn named_lines(&mut self, format: RowFormat, lines: impl Iterator<Item = Line> + Clone) -> Result<()> {
        let names = self.graph.names.resolve(self.mesh, lines.clone().flat_map(|line| line.0));
        let width = self.graph.width();
        let rows = Rows::Made(&|visit| {
            for (ends, weight) in lines.clone() {
                let [from, to] = ends.map(|end| Cell::Vertex(names.token(end)));
                if !visit(&[from, to, Cell::Weight(weight)][..width]) {
                    return;
                }
            }
        });
        let output = Sink { format, ..self.target.output() };
        output.write(self.mesh, &mut self.file, &EDGE_HEADINGS[..width], rows)
    }
}

/// For each slot, its edges out and in. Each worker gives the edges from its own vertices.
fn degrees(mesh: &mut Mesh, layout: Layout, edges: impl Iterator<Item = Ends> + Clone) -> Vec<[u64; 2]> {
    let mut degrees = vec![[0; 2]; layout.owned()];
    for [from, _] in edges.clone() {
        degrees[layout.slot(from)][0] += 1;
    }
    mesh.scatter(edges.map(|[_, to]| (layout.owner(to), to)), |batch| {
        for to in batch {
            degrees[layout.slot(to)][1] += 1;
        }
    });
    degrees
}

/// What to write, and where.
#[derive(Clone)]
pub struct Target {
    pub path: Option<PathBuf>,
    pub format: Format,
    pub guard_formulas: bool,
}

impl Target {
    /// Reads the graph and writes it. Every worker calls this.
    pub fn convert(&self, mesh: &mut Mesh, input: &Input, progress: &Progress) -> Result<Converted> {
        let file = self.output().open(mesh)?;
        let graph = Listing::load(mesh, input, progress)?;
        progress.tell(if self.path.is_some() { Event::Stage("writing") } else { Event::Printing });
        let notes = progress.spell_all(&[self.write(mesh, &graph, file)?, graph.facts.notes].concat());
        progress.notes(mesh, &notes);
        let vertices = graph.names.layout().vertices().into();
        Ok(Converted { format: self.format, vertices, edges: graph.facts.edges, notes })
    }

    pub fn output(&self) -> Sink {
        Sink::new(self.path.clone(), RowFormat::bare(b' '))
    }

    pub fn check(&self) -> Result<()> {
        use Format::{AdjacencyList, Gexf, Gml, Matrix, Sif};
        if matches!(self.format, AdjacencyList | Matrix | Sif | Gml | Gexf) {
            let cause = format!("tidegraph reads the format {} and does not write it", self.format.name());
            return Err(Error::input(cause).mend("write graphml, dot, json or edges"));
        }
        Ok(())
    }

    /// The files that may be written beside the graph.
    pub fn companions(&self) -> Vec<PathBuf> {
        let endings: &[&str] = match self.format {
            Format::EdgeList | Format::Parquet | Format::Tide | Format::JsonLines => &[],
            _ if self.format.is_document() => &[],
            Format::Graphalytics => &[numbered::NAMES, "v", "properties"],
            _ => &[numbered::NAMES],
        };
        endings.iter().filter_map(|ending| self.beside(ending)).collect()
    }

    fn beside(&self, ending: &str) -> Option<PathBuf> {
        let path = self.path.as_deref().filter(|path| !is_written_through(path))?;
        let inner = Compression::split_name(path).1;
        let is_added = ending == numbered::NAMES;
        Some(if is_added { inner.with_added_extension(ending) } else { inner.with_extension(ending) })
    }

    /// Writes the graph, and returns notes for its readers. Every worker calls this, with the file that it opened.
    pub fn write(&self, mesh: &mut Mesh, graph: &Listing, file: Option<Destination>) -> Result<Vec<Phrase>> {
        let mut writing = Writing { mesh, graph, target: self, file, companions: Vec::new() };
        let mut notes = Vec::new();
        match self.format {
            Format::Tide => tide::write(&mut writing)?,
            format if format.is_document() => documents::write(&mut writing)?,
            Format::EdgeList | Format::Parquet | Format::JsonLines => {
                let format = match RowFormat::of(self.path.as_deref()) {
                    _ if self.format == Format::Parquet => RowFormat::Parquet,
                    _ if self.format == Format::JsonLines => RowFormat::JsonLines,
                    // With a header, a first edge between names cannot be taken for one.
                    RowFormat::Rows | RowFormat::Parquet => RowFormat::Quoted {
                        delimiter: b'\t',
                        header: graph.has_texts(),
                        guard_formulas: false,
                    },
                    format => format.guarding_formulas(self.guard_formulas),
                };
                writing.named_lines(format, graph.with_loops())?;
                if writing.file.as_ref().is_some_and(|file| file.has_guarded_name) {
                    notes.push(crate::output::GUARDED_NAMES.into());
                }
                if graph.facts.undirected {
                    notes.push("each edge is written once, so read the file with ${undirected}".into());
                }
            }
            _ => notes = numbered::write(&mut writing)?,
        }
        for file in writing.companions.into_iter().chain([writing.file]) {
            commit(writing.mesh, file)?;
        }
        Ok(notes)
    }
}
