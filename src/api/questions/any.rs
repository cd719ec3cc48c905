//! Every question as a value.

use std::ffi::OsString;
use std::path::PathBuf;

use tidegraph_dataflows::{bcc, cc, coloring, matching, msf, scc, tree};
use tidegraph_io::input::Budget;

use crate::problems::blocks::Biconnected;
use crate::problems::catalog::{
    COMMANDS, {self},
};
use crate::problems::coloring::{Coloring, IndependentSet};
use crate::problems::components::Connected;
use crate::problems::distances::Distances;
use crate::problems::forest::LightestForest;
use crate::problems::matching::Matching;
use crate::problems::profiles::Profiles;
use crate::problems::strong::Strong;
use crate::problems::thresholds::ByThreshold;
use crate::problems::trees::Spanning;
use crate::verify::view::{BlockRows, StrongRows};
use crate::{Question, Result, Vertex, View};

/// Each constructor gives the rows of the [`Graph`](crate::Graph) method of its name.
impl Question {
    /// The question that a command and its own flags ask, such as `["cc", "--algorithm", "sv", "--sizes"]`.
    pub fn parse(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Result<Self> {
        catalog::parse(words)
    }

    /// Each command with each of its algorithms and their optimizations, as words for [`parse`](Self::parse)
    /// with blanks between. `bfs` also needs its `--source`.
    pub fn variants() -> Vec<String> {
        let mut lines = Vec::new();
        for command in COMMANDS {
            lines.extend(
                (command.variants)().iter().map(|variant| format!("{} --algorithm {variant}", command.name)),
            );
        }
        lines
    }

    /// Keeps the whole run within so many bytes, on one thread. Connected components then store no edges, and
    /// strong ones leave them on disk unless they surely fit. Other questions are refused.
    pub fn within_memory(self, bytes: u64) -> Self {
        Self { memory: Some(Budget::new(bytes)), ..self }
    }

    /// The folder for edges on disk, in place of the system's.
    pub fn temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { temp_dir: Some(folder.into()), ..self }
    }

    /// `cc`.
    pub fn connected_components(options: impl Into<cc::Options>, view: View) -> Self {
        Self::of(Connected { options: options.into(), view })
    }

    /// `cc --thresholds`.
    pub fn components_by_threshold(
        options: impl Into<cc::Options>,
        thresholds: impl IntoIterator<Item = f64>,
    ) -> Self {
        Self::of(ByThreshold::new(options.into(), Vec::from_iter(thresholds)))
    }

    /// `cc --profile`, of the components that the view shows.
    pub fn component_profiles(options: impl Into<cc::Options>, view: View) -> Self {
        Self::of(Profiles { options: options.into(), view, is_multigraph: false })
    }

    /// `scc --cyclic`.
    pub fn cyclic_components(options: impl Into<scc::Options>, view: View) -> Self {
        Self::strongly_connected_components(options, View { cyclic: true, ..view })
    }

    /// `scc`. `Auto` leaves the edges on disk if the files are larger than the free memory.
    pub fn strongly_connected_components(options: impl Into<scc::Options>, view: View) -> Self {
        Self::of(Strong::in_memory(options.into(), StrongRows::Labels(view)))
    }

    /// `scc` by an algorithm on disk, in half the free memory unless [`within_memory`](Self::within_memory) says.
    pub fn strongly_connected_components_on_disk(options: impl Into<scc::disk::Options>, view: View) -> Self {
        Self::of(Strong::on_disk(options.into(), view))
    }

    /// `scc --condensation`.
    pub fn condensation(options: impl Into<scc::Options>) -> Self {
        Self::of(Strong::in_memory(options.into(), StrongRows::Condensation))
    }

    /// `scc --topological`.
    pub fn topological_layers(options: impl Into<scc::Options>) -> Self {
        Self::of(Strong::in_memory(options.into(), StrongRows::Layers))
    }

    /// `bcc`.
    pub fn biconnected_components(options: impl Into<bcc::Options>) -> Self {
        Self::of(Biconnected::new(options.into(), BlockRows::Members))
    }

    /// `bcc --edges`.
    pub fn edge_blocks(options: impl Into<bcc::Options>) -> Self {
        Self::of(Biconnected::new(options.into(), BlockRows::Edges))
    }

    /// `bcc --sizes`.
    pub fn block_sizes(options: impl Into<bcc::Options>) -> Self {
        Self::of(Biconnected::new(options.into(), BlockRows::Sizes))
    }

    /// `bridges`.
    pub fn bridges(options: impl Into<bcc::Options>) -> Self {
        Self::of(Biconnected::new(options.into(), BlockRows::Bridges))
    }

    /// `cut-vertices`.
    pub fn cut_vertices(options: impl Into<bcc::Options>) -> Self {
        Self::of(Biconnected::new(options.into(), BlockRows::CutVertices))
    }

    /// `tree`.
    pub fn spanning_forest(algorithm: tree::Algorithm) -> Self {
        Self::of(Spanning(algorithm))
    }

    /// `bfs`.
    pub fn distances_from(sources: impl IntoIterator<Item = impl Into<Vertex>>) -> Self {
        Self::of(Distances {
            sources: sources.into_iter().map(Into::into).collect(),
            algorithm: Default::default(),
        })
    }

    /// `msf`.
    pub fn minimum_spanning_forest(options: impl Into<msf::Options>) -> Self {
        Self::of(LightestForest(options.into()))
    }

    /// `match`.
    pub fn greedy_matching(options: impl Into<matching::Options>) -> Self {
        Self::of(Matching(options.into()))
    }

    /// `color`.
    pub fn coloring(options: impl Into<coloring::Options>) -> Self {
        Self::of(Coloring(options.into()))
    }

    /// `mis`.
    pub fn maximal_independent_set(options: impl Into<coloring::Options>) -> Self {
        Self::of(IndependentSet(options.into()))
    }
}
