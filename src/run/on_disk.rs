//! Components under a memory budget, on a single worker.

use std::path::PathBuf;
use std::time::Instant;

use tidegraph_dataflows::pregel::Mesh;
use tidegraph_dataflows::scc::disk::{self, Algorithm, BLOCK, EdgeFile, Scanner};

use super::components::View;
use super::strong::StrongRows;
use super::{Computed, Named, Question, Solution};
use crate::common::Progress;
use crate::input::{Budget, Input, Needs, OnDisk, load};
use crate::verify::{self, Claim};
use crate::{Error, Result, Stats};

impl Named for Algorithm {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::SinglePhaseBatched, "1pb", "on disk: one tree, and the edges in batches; the fastest there"),
        (Self::SinglePhase, "1p", "on disk: one tree, reshaped and contracted edge by edge"),
        (Self::TwoPhase, "2p", "on disk: builds a tree, then searches it"),
        (Self::DepthFirst, "dfs", "on disk: two depth-first searches"),
        (Self::Contraction, "em", "on disk: contracts each part of the file; 1pb takes over if it stalls"),
    ];
}

pub(crate) struct StrongOnDisk {
    pub options: disk::Options,
    pub view: View,
    pub budget: Budget,
    pub folder: PathBuf,
}

impl Question for StrongOnDisk {
    fn column_names(&self) -> &'static [&'static str] {
        self.view.columns()
    }

    fn claim(&self) -> Claim {
        Claim::Strong(StrongRows::Labels(self.view))
    }

    fn answer(&self, mesh: &mut Mesh, input: &Input, progress: &Progress) -> Result<Computed<Solution>> {
        if input.verify && input.files().iter().any(|path| !path.is_file()) {
            return Err(Error::input(
                "with the edges on disk, --verify reads the graph twice; give files, not a pipe",
            ));
        }
        let started = Instant::now();
        let OnDisk { mut edges, ids, memory, naming, mut facts } =
            OnDisk::load(mesh, input, self.budget, &self.folder, progress)?;
        let mut stats = Stats::of_input(mesh, &facts, started);
        let first_copy = edges.edges().div_ceil(BLOCK as u64);

        let observer = |scan, read, edges| progress.scan(scan, read, edges);
        let mut scanner = Scanner::new(mesh, &mut edges, &observer);
        let found = disk::components(&mut scanner, ids, memory, &self.options);
        stats.by_scan = scanner.scans;
        let found = found.map_err(|cause| edges.error(&cause))?;
        drop(edges);

        if found.handed_over {
            facts.notes.insert(0, "em made no more progress, so 1pb finished the graph".to_owned());
        }

        mesh.unmetered();
        let (names, labels) = naming.labels(mesh, found.roots)?;
        stats.vertices = labels.len() as u64;
        stats.take_counts(mesh);
        for scan in &mut stats.by_scan {
            // Unused ids count as vertices until they are rejected.
            scan.vertices_left = scan.vertices_left.min(stats.vertices);
        }
        let moved = stats.by_scan.iter().map(|scan| scan.blocks_read + scan.blocks_written);
        (stats.scans, stats.blocks) =
            (Some(stats.by_scan.len() as u64), Some(first_copy + moved.sum::<u64>()));
        self.options.algorithm.name().clone_into(&mut stats.algorithm);
        let result = self.view.show(mesh, names.layout(), labels);
        stats.seconds.compute = started.elapsed().as_secs_f64() - stats.seconds.load;
        if input.verify {
            let edges = load(mesh, input, Needs { direction: true, ..Needs::default() }, progress)?.edges;
            verify::table(mesh, &self.claim(), edges, &names, &result.table)?;
        }
        Ok(Computed { result, names, stats, notes: facts.notes })
    }
}
