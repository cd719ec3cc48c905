//! Strong components with the edges on disk, on a single worker.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use tidegraph_dataflows::pregel::Mesh;
use tidegraph_dataflows::scc::disk::{self, BLOCK, EdgeFile, Scanner};
use tidegraph_io::input::{self, Budget, Needs, load};

use super::Setup;
use super::once::Computed;
use crate::problems::{Solution, labels, scc};
use crate::report::Stats;
use crate::verify::view::View;
use crate::{Error, Result, Vertex, verify};

pub(super) struct OnDisk {
    pub options: disk::Options,
    pub view: View,
    pub budget: Budget,
    pub folder: PathBuf,
}

impl OnDisk {
    pub fn solve(
        &self,
        mesh: &mut Mesh,
        setup: &Setup,
        previous: Option<Vec<(Vertex, u64)>>,
    ) -> Result<Computed<Solution>> {
        let Setup { input, progress, .. } = setup;
        let problem = scc::on_disk(self.options, self.view);
        if input.verify && input.has_pipe() {
            return Err(Error::input("with the edges on disk, ${verify} reads the graph twice")
                .mend("give files, not a pipe"));
        }
        let started = Instant::now();
        let input::OnDisk { mut edges, ids, memory, naming, mut facts } =
            input::OnDisk::load(mesh, input, self.budget, &self.folder, progress)?;
        let mut stats = Stats::of_input(mesh, &facts, started);
        let first_copy = edges.edges().div_ceil(BLOCK as u64);

        let observer = |number, read, edges| progress.scanned(number, read, edges);
        let mut scanner = Scanner::new(mesh, &mut edges, &observer);
        let found = disk::components(&mut scanner, ids, memory, &self.options);
        stats.by_scan = scanner.scans;
        let found = found.map_err(|cause| edges.error(&cause))?;
        drop(edges);

        if found.handed_over {
            facts.notes.insert(0, "em made no more progress, so 1pb finished the graph".into());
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
        stats.blocks = Some(first_copy + moved.sum::<u64>());
        stats.scans = Some(stats.by_scan.len() as u64);
        problem.algorithm.clone_into(&mut stats.algorithm);
        let mut result = labels::show(mesh, self.view, names.layout(), labels);
        result.give_ids(mesh, &names, previous);
        stats.seconds.compute = started.elapsed().as_secs_f64() - stats.seconds.load;
        if input.verify {
            let edges = load(mesh, input, Needs { direction: true, ..Needs::default() }, progress)?.edges;
            verify::table(mesh, &|graph, rows| problem.expected(graph, rows), edges, &names, &result.table)?;
        }
        Ok(Computed { result, names: Arc::new(names), stats, notes: progress.spell_all(&facts.notes) })
    }
}
