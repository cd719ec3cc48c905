//! Strongly connected components, in memory or with the edges on disk, and the acyclic graph between them.

use std::path::PathBuf;

use clap::Args;
use tidegraph_dataflows::distributed::relabel;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::Table;
use tidegraph_dataflows::scc::{
    Algorithm, disk, {self},
};
use tidegraph_io::input::{Budget, Names, Needs, Size};
use tidegraph_io::output::ColumnKind::{Counts, Vertices};
use tidegraph_io::output::Heading;

use self::Choice::{InMemory, OnDisk};
use super::catalog::{Flags, Listed, Named, Shared, listed, only_for};
use super::labels::{
    ViewFlags, {self},
};
use super::{Problem, Question, Solution, Storage, Upkeep};
use crate::verify::Claim;
use crate::verify::view::{StrongRows, View};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    InMemory(Algorithm),
    OnDisk(disk::Algorithm),
}

const AUTO: Choice = InMemory(Algorithm::Auto);
const COLORING: Choice = InMemory(Algorithm::Coloring);
const MIN_LABEL: Choice = InMemory(Algorithm::MinLabel);
const MULTI_LABEL: Choice = InMemory(Algorithm::MultiLabel);
const BATCHED: Choice = OnDisk(disk::Algorithm::SinglePhaseBatched);
const SINGLE_PHASE: Choice = OnDisk(disk::Algorithm::SinglePhase);

impl Named for Choice {
    const ALL: &'static [Listed<Self>] = &[
        listed(AUTO, "auto", "one pivot, and Tarjan's search in each worker; the fastest"),
        listed(COLORING, "coloring", "trim, color forward, search backward").also(&[
            "--pivot",
            "--serial-backward",
            "--serial-threshold 100000",
        ]),
        listed(MIN_LABEL, "min-label", "smallest labels both ways, which split the graph")
            .also(&["--trim", "--trim --subgraph-threshold 50000"]),
        listed(MULTI_LABEL, "multi-label", "searches from several vertices at once, then min-label")
            .also(&["--trim"]),
        listed(InMemory(Algorithm::Differential), "differential", "a purely differential dataflow"),
        listed(BATCHED, "1pb", "on disk: one tree, and the edges in batches; the fastest there"),
        listed(SINGLE_PHASE, "1p", "on disk: one tree, reshaped and contracted edge by edge"),
        listed(OnDisk(disk::Algorithm::TwoPhase), "2p", "on disk: builds a tree, then searches it"),
        listed(OnDisk(disk::Algorithm::DepthFirst), "dfs", "on disk: two depth-first searches"),
        listed(
            OnDisk(disk::Algorithm::Contraction),
            "em",
            "on disk: contracts each part of the file; 1pb takes over if it stalls",
        ),
    ];
}

fn on_disk() -> impl Iterator<Item = Choice> {
    Choice::ALL.iter().map(|entry| entry.algorithm).filter(|choice| matches!(choice, OnDisk(_)))
}

pub(crate) fn is_on_disk(algorithm: &str) -> bool {
    on_disk().any(|choice| choice.name() == algorithm)
}

pub(crate) fn needs_edges_in_memory() -> Error {
    Error::input(
        "--condensation, --topological and --cyclic need the edges in memory; drop --memory and use the algorithm auto",
    )
}

#[derive(Args)]
pub(super) struct SccFlags {
    /// How to find them
    #[arg(long, default_value = "auto", value_parser = Choice::parser())]
    algorithm: Choice,
    /// For min-label and multi-label: remove vertices without edges in or out before each round
    #[arg(long)]
    trim: bool,
    /// For coloring: look for the giant component from one random vertex first
    #[arg(long)]
    pivot: bool,
    /// For multi-label: the sources in each subgraph, up to 64 [default: 10]
    #[arg(long, value_name = "K")]
    labels: Option<u32>,
    /// For min-label and multi-label: give each smaller subgraph to one worker
    #[arg(long, value_name = "VERTICES")]
    subgraph_threshold: Option<u64>,
    /// For coloring: finish a backward search on one worker, within --serial-threshold or 5,000,000 edges
    #[arg(long)]
    serial_backward: bool,
    /// The threshold of --serial-backward alone
    #[arg(long, value_name = "EDGES", requires = "serial_backward")]
    backward_threshold: Option<u64>,
    #[command(flatten)]
    view: ViewFlags,
    /// Print only the vertices that are on a cycle; a loop is one
    #[arg(long, conflicts_with_all = ["condensation", "topological"])]
    cyclic: bool,
    /// Print the edges between components, as rows of two labels
    #[arg(long, conflicts_with_all = ["ViewFlags", "topological"])]
    condensation: bool,
    /// Print each component's label and its layer: the length of the longest path of components to it
    #[arg(long, conflicts_with = "ViewFlags")]
    topological: bool,
    /// Keep the whole run within this much memory, such as 512M; auto then picks 1pb unless the graph surely fits [default for the algorithms on disk: half of what is free]
    #[arg(long, value_name = "SIZE", help_heading = "Edges on disk")]
    memory: Option<Size>,
    /// The folder for the edges, at 8 bytes each [default: the system's]
    #[arg(long, value_name = "DIR", help_heading = "Edges on disk")]
    temp_dir: Option<PathBuf>,
    /// For 1pb and 1p: never rewrite the file without the edges inside components
    #[arg(long, help_heading = "Edges on disk")]
    no_early_acceptance: bool,
    /// For 1pb and 1p: keep the vertices that are known to be on no cycle
    #[arg(long, help_heading = "Edges on disk")]
    no_early_rejection: bool,
}

impl SccFlags {
    fn check(&self, shared: &Shared) -> Result<()> {
        let only = |flag, given, takers: &[Choice]| only_for(flag, given, self.algorithm, takers);
        let may_use_disk: Vec<_> = std::iter::once(AUTO).chain(on_disk()).collect();
        only("--trim", self.trim, &[MIN_LABEL, MULTI_LABEL])?;
        only("--subgraph-threshold", self.subgraph_threshold.is_some(), &[MIN_LABEL, MULTI_LABEL])?;
        only("--labels", self.labels.is_some(), &[MULTI_LABEL])?;
        only("--pivot", self.pivot, &[COLORING])?;
        only("--serial-backward", self.serial_backward, &[COLORING])?;
        shared.threshold_for(self.algorithm, &[AUTO, COLORING])?;
        only("--memory", self.memory.is_some(), &may_use_disk)?;
        only("--temp-dir", self.temp_dir.is_some(), &may_use_disk)?;
        only("--no-early-acceptance", self.no_early_acceptance, &[BATCHED, SINGLE_PHASE])?;
        only("--no-early-rejection", self.no_early_rejection, &[BATCHED, SINGLE_PHASE])
    }

    fn rows(&self) -> StrongRows {
        if self.condensation {
            StrongRows::Condensation
        } else if self.topological {
            StrongRows::Layers
        } else {
            StrongRows::Labels(View { cyclic: self.cyclic, ..self.view.view() })
        }
    }
}

impl Flags for SccFlags {
    type Algorithm = Choice;
    const NAME: &str = "scc";
    const ABOUT: &str =
        "Strongly connected components: rows of a vertex and the smallest vertex of its component";
    const EXAMPLES: &str = "Examples:
  tidegraph scc links.txt --sizes --min-size 2
  tidegraph scc imports.csv --cyclic
  tidegraph scc imports.csv --topological
  tidegraph scc links.txt --algorithm min-label --trim --subgraph-threshold 50000
  tidegraph scc huge.txt.zst --memory 2G --temp-dir /scratch";

    fn question(self, shared: &Shared) -> Result<Question> {
        self.check(shared)?;
        let problem = match (self.algorithm, self.rows()) {
            (InMemory(algorithm), rows) => {
                let mut options = scc::Options::from(algorithm);
                options.trim = self.trim;
                options.pivot = self.pivot;
                options.labels = self.labels.unwrap_or(options.labels);
                options.subgraph_threshold = self.subgraph_threshold;
                options.serial_backward = self.serial_backward;
                options.backward_threshold = self.backward_threshold;
                options.serial_threshold = shared.serial_threshold;
                options.seed = shared.seed;
                Strong::in_memory(options, rows)
            }
            (OnDisk(algorithm), StrongRows::Labels(view)) if !view.cyclic => {
                let mut options = disk::Options::from(algorithm);
                options.early_acceptance = !self.no_early_acceptance;
                options.early_rejection = !self.no_early_rejection;
                Strong::on_disk(options, view)
            }
            (OnDisk(_), _) => return Err(needs_edges_in_memory()),
        };
        Ok(Question {
            memory: self.memory.map(Budget::of_process),
            temp_dir: self.temp_dir,
            ..Question::of(problem)
        })
    }
}

pub(crate) struct Strong {
    options: scc::Options,
    rows: StrongRows,
    storage: Storage,
}

impl Strong {
    pub fn in_memory(options: scc::Options, rows: StrongRows) -> Self {
        let storage = match (options.algorithm, rows) {
            (Algorithm::Auto, StrongRows::Labels(view)) if !view.cyclic => Storage::Either(Some(view)),
            (Algorithm::Auto, _) => Storage::Either(None),
            _ => Storage::Memory,
        };
        Self { options, rows, storage }
    }

    pub fn on_disk(options: disk::Options, view: View) -> Self {
        Self {
            options: Default::default(),
            rows: StrongRows::Labels(view),
            storage: Storage::Disk(options, view),
        }
    }

    fn cycles(&self, mesh: &mut Mesh, edges: EdgeList, view: View) -> Solution {
        let layout = edges.layout;
        let loops: Vec<_> =
            edges.ends.iter().filter(|[a, b]| a == b).map(|&[end, _]| (layout.owner(end), end)).collect();
        let labels = scc::labels(mesh, edges, &self.options);
        mesh.unmetered();
        let all_sizes = relabel::sizes(mesh, layout, &labels);
        let mut sizes: Vec<u32> = all_sizes.iter().map(|&size| if size > 1 { size } else { 0 }).collect();
        for slot in mesh.route(loops).into_iter().map(|vertex| layout.slot(vertex)) {
            sizes[slot] = all_sizes[slot];
        }
        labels::show_sized(mesh, view, layout, labels, &sizes)
    }
}

impl Problem for Strong {
    fn command(&self) -> &'static str {
        SccFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        match self.storage {
            Storage::Disk(options, _) => OnDisk(options.algorithm).name(),
            _ => InMemory(self.options.algorithm).name(),
        }
    }

    fn columns(&self) -> &'static [Heading] {
        match self.rows {
            StrongRows::Labels(view) => labels::columns(view),
            StrongRows::Condensation => &[("source", Vertices), ("target", Vertices)],
            StrongRows::Layers => &[("label", Vertices), ("layer", Counts)],
        }
    }

    fn claim(&self) -> Claim {
        Claim::Strong(self.rows)
    }

    fn needs(&self) -> Needs {
        let true_loops = matches!(self.rows, StrongRows::Labels(view) if view.cyclic);
        Needs { direction: true, true_loops, ..Needs::default() }
    }

    fn storage(&self) -> Storage {
        self.storage
    }

    fn check(&self) -> Result<()> {
        match self.options.labels {
            1..=64 => Ok(()),
            labels => Err(Error::input(format!("{labels} labels cannot work; give a number from 1 to 64"))),
        }
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        if let StrongRows::Labels(view) = self.rows {
            if view.cyclic {
                return Ok(self.cycles(mesh, edges, view));
            }
            let labels = scc::labels(mesh, edges, &self.options);
            return Ok(labels::show(mesh, view, layout, labels));
        }
        let labels = scc::labels(mesh, edges.clone(), &self.options);
        let graph = scc::condensation(mesh, edges, &labels);
        let table = if let StrongRows::Layers = self.rows {
            let layers = scc::layers(mesh, &graph);
            let own = layout.slots().filter(|&slot| labels[slot] == layout.id(slot));
            Table::of_vertices(own.clone().map(|slot| [labels[slot]])).counts(own.map(|slot| layers[slot]))
        } else {
            Table::of_vertices(graph.arcs())
        };
        Ok(Solution { table, ..labels::show(mesh, View::default(), layout, labels) })
    }

    fn upkeep(&self) -> Result<Upkeep> {
        let StrongRows::Labels(view) = self.rows else {
            return Err(Error::input("--condensation and --topological do not apply to updates; drop them"));
        };
        let options = self.options;
        labels::upkeep(self.algorithm(), view, move |mesh, selection| {
            scc::maintainer(mesh, &options, selection)
        })
    }
}
