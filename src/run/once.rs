//! Takes one question from the input to each worker's rows.

use std::sync::Arc;
use std::time::Instant;

use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::scc::disk;
use tidegraph_io::common::free_memory;
use tidegraph_io::input::{Budget, Loaded, Needs, load};
use tidegraph_io::names::Names;

use super::Setup;
use super::on_disk::OnDisk;
use crate::cluster::Cluster;
use crate::problems::{Question, Solution, Storage, scc};
use crate::report::Stats;
use crate::{Error, Result, View, verify};

/// What a worker takes for its stack and buffers.
const WORKER_MEMORY: u64 = 4 << 20;

/// What loading and computing leave on one worker.
pub(crate) struct Computed<T> {
    pub result: T,
    pub names: Arc<Names>,
    pub stats: Stats,
    pub notes: Vec<String>,
}

/// A question, and the way to answer it.
pub(crate) struct Plan {
    pub setup: Setup,
    pub question: Question,
    method: Method,
}

enum Method {
    InMemory(Needs),
    OnDisk(OnDisk),
}

impl Plan {
    /// Refuses what cannot work, and chooses between memory and disk.
    pub fn new(call: &str, setup: &Setup, question: &Question) -> Result<Self> {
        question.problem.validity.clone()?;
        question.problem.require_ids_for("previous", setup.previous.is_some() && !setup.input.resumes)?;
        setup.refuse_state_as_graph()?;
        setup.refuse_sharing_stdin()?;
        let method = choose(setup, question)?;
        let mut setup = setup.begin_for(call, question);
        // A memory budget holds for a single worker.
        if !matches!(method, Method::InMemory(Needs { budget: None, .. })) {
            setup.cluster.threads = 1;
            setup.input.shares = None;
        }
        Ok(Self { question: question.of_input(&setup.input), setup, method })
    }

    /// Runs `work` on every worker, and returns what it gave on this process's first.
    pub fn execute<T: Send + 'static>(
        self,
        work: impl Fn(&mut Mesh, &Self) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.setup.cluster.clone().execute(move |mesh| work(mesh, &self))
    }

    /// Runs on every worker. It may fail only on all of them together.
    pub fn solve(&self, mesh: &mut Mesh) -> Result<Computed<Solution>> {
        let (Setup { input, progress, .. }, problem) = (&self.setup, &self.question.problem);
        let previous = self.setup.read_previous(mesh)?;
        let mut needs = match &self.method {
            Method::OnDisk(on_disk) => return on_disk.solve(mesh, &self.setup, previous),
            Method::InMemory(needs) => *needs,
        };
        needs.forest_only &= !input.verify;
        let solver =
            problem.solver.as_ref().ok_or_else(|| Error::input("this result is only kept current"))?;
        let (mut copy, mut caution) = (None, None);
        let mut solved = load_and_compute(mesh, &self.setup, needs, |mesh, edges, names| {
            copy = input.verify.then(|| edges.clone());
            caution = (problem.caution)(mesh, &edges);
            let mut solution = solver(mesh, edges, names)?;
            solution.give_ids(mesh, names, previous);
            Ok(solution)
        })?;
        progress.doubts(mesh, caution.as_slice());
        solved.notes.extend(caution.map(|caution| progress.spell(&caution)));
        solved.stats.thresholds = std::mem::take(&mut solved.result.thresholds);
        problem.algorithm.clone_into(&mut solved.stats.algorithm);
        if let Some(edges) = copy {
            progress.stage("verifying");
            let table = &solved.result.table;
            verify::table(mesh, &|graph, rows| problem.expected(graph, rows), edges, &solved.names, table)?;
        }
        Ok(solved)
    }
}

fn choose(setup: &Setup, question: &Question) -> Result<Method> {
    let (storage, needs) = (question.problem.storage, question.problem.needs);
    if question.memory.is_some() || matches!(storage, Storage::Disk(..)) {
        refuse_processes(&setup.cluster)?;
    }
    if question.memory.is_some() && question.problem.id_column().is_some() {
        return Err(Error::input("${stable_ids} cannot be used with ${memory}").mend("drop one of them"));
    }
    let memory = question.memory.map(|budget| budget.verifying(setup.input.verify));
    let on_disk = |options: disk::Options, view| {
        // Ranking the components takes as much as the hungriest algorithm.
        let bytes = if view == View::default() {
            options.algorithm.bytes_per_vertex()
        } else {
            disk::BYTES_PER_VERTEX
        };
        let budget = memory.unwrap_or_else(Budget::sensible).at_bytes_per_vertex(bytes);
        let folder = question.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        Ok(Method::OnDisk(OnDisk { options, view, budget, folder }))
    };
    let footprint = || setup.input.footprint().ok();
    match (storage, memory) {
        (Storage::Disk(options, view), _) => on_disk(options, view),
        (Storage::None, budget) => Ok(Method::InMemory(Needs { budget, ..needs })),
        (Storage::Memory, Some(_)) => Err(Error::input(
            "a memory budget applies only to cc and scc by the algorithm auto, and to the algorithms on disk",
        )
        .mend("drop it")),
        // With a budget the edges go to disk unless they surely fit, and without one if they surely do not.
        (Storage::Either(view), Some(budget))
            if setup.input.verify && view.is_some()
                || footprint().and_then(|sizes| sizes.1).is_none_or(|most| {
                    most + WORKER_MEMORY * setup.cluster.threads as u64 > budget.usable()
                }) =>
        {
            on_disk(disk::Options::default(), view.ok_or_else(scc::needs_edges_in_memory)?)
        }
        (Storage::Either(Some(view)), None)
            if setup.cluster.process_count() == 1
                && setup.input.shares.is_none()
                && footprint().zip(free_memory()).is_some_and(|((bytes, _), free)| bytes > free) =>
        {
            on_disk(disk::Options::default(), view)
        }
        _ => Ok(Method::InMemory(needs)),
    }
}

fn refuse_processes(cluster: &Cluster) -> Result<()> {
    if cluster.process_count() > 1 {
        return Err(Error::input("${memory} and the algorithms on disk keep all vertices in one process")
            .mend("drop ${processes}, or drop them to spread the graph over the processes' memory"));
    }
    Ok(())
}

/// Loads the graph and runs `compute` on it, measuring both.
pub(crate) fn load_and_compute<T>(
    mesh: &mut Mesh,
    setup: &Setup,
    needs: Needs,
    compute: impl FnOnce(&mut Mesh, EdgeList, &Names) -> Result<T>,
) -> Result<Computed<T>> {
    let started = Instant::now();
    let loaded = load(mesh, &setup.input, needs, &setup.progress)?;
    let mut stats = Stats::of_loaded(mesh, &loaded, started);
    let Loaded { edges, names, facts, .. } = loaded;
    if needs.budget.is_some() {
        stats.scans = Some(1);
        stats.blocks = Some(facts.bytes.div_ceil(1 << 16));
    }

    setup.progress.follow(mesh);
    let result = compute(mesh, edges, &names)?;
    stats.take_counts(mesh);
    stats.seconds.compute = started.elapsed().as_secs_f64() - stats.seconds.load;
    Ok(Computed { result, names, stats, notes: setup.progress.spell_all(&facts.notes) })
}
