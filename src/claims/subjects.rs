//! The graphs on which claims are tested, and the runs on them.

use std::collections::HashMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use tidegraph_io::common::start_thread;
use tidegraph_io::files::ScratchFolder;

use super::Trial;
use super::list::Paper;
use crate::{
    Cancel, Cluster, Error, ErrorKind, Graph, Kind, LoadedGraph, Output, Question, Result, Stats, Synthetic,
    Values,
};

/// A graph is long if one search takes this many times log₂ of its vertices in supersteps.
const LONG: f64 = 4.0;

pub(super) struct Subject {
    pub name: String,
    source: Source,
}

enum Source {
    Synthetic(Synthetic),
    Own(Box<Graph>),
}

/// One graph under one seed. Each question is run once, however many claims need it.
pub(super) struct Runs<'a> {
    name: &'a str,
    graph: LoadedGraph,
    seed: u64,
    time_limit: Duration,
    on_run: &'a dyn Fn(&str),
    /// `None` for one that ran out of time.
    done: HashMap<(String, usize), Option<Stats>>,
    threads: usize,
    pub vertices: u64,
    pub edges: u64,
    pub is_long: bool,
    /// The vertices of the largest strong component.
    pub giant: u64,
    _folder: ScratchFolder,
}

impl Subject {
    /// Each synthetic kind in both orders, and then the user's graphs.
    pub fn all(trial: &Trial) -> Vec<Self> {
        let mut road = Synthetic::new(Kind::Grid, 4 * trial.vertices);
        (road.keep, road.one_way) = (Some(0.65), Some(0.3));
        let social = Synthetic::new(Kind::Rmat, 2 * trial.vertices);
        let planted = Synthetic::new(Kind::Planted, trial.vertices);
        let mut subjects = Vec::new();
        for (name, kind) in [("social", social), ("road", road), ("planted", planted)] {
            for (order, shuffle) in [("ordered", false), ("shuffled", true)] {
                let graph = Synthetic { shuffle: Some(shuffle), weights: Some(1_000_000), ..kind.clone() };
                subjects.push(Self { name: format!("{name}, {order}"), source: Source::Synthetic(graph) });
            }
        }
        for (name, graph) in &trial.graphs {
            subjects.push(Self { name: name.clone(), source: Source::Own(Box::new(graph.clone())) });
        }
        subjects
    }

    /// The paper on disk has synthetic graphs of its own, of the planted kind.
    pub fn serves(&self, paper: &Paper) -> bool {
        match &self.source {
            Source::Synthetic(graph) => (graph.kind == Kind::Planted) == paper.is_on_disk,
            Source::Own(_) => true,
        }
    }

    /// The seed picks a synthetic graph, and the algorithms' random choices on any.
    pub fn load<'a>(&'a self, trial: &Trial, seed: u64, on_run: &'a dyn Fn(&str)) -> Result<Runs<'a>> {
        let folder = ScratchFolder::new()
            .map_err(|cause| Error::other(format!("cannot make a temporary folder ({cause}); set TMPDIR")))?;
        let graph = match &self.source {
            Source::Own(graph) => Graph::clone(graph),
            Source::Synthetic(graph) => {
                let file = folder.path().join("graph.txt");
                Synthetic { seed, ..graph.clone() }.write(&Output::file(&file))?;
                Graph::from_files([file])
            }
        };
        let graph = graph.on(Cluster::threads(trial.threads)).load()?;
        let search = graph.ask(&Question::parse(["cc", "--algorithm", "single-pivot"])?)?.stats;
        let largest = graph.ask(&Question::parse(["scc", "--sizes", "--largest"])?)?;
        let giant = if let Some(Values::Counts(&[size])) = largest.get("size") { size.into() } else { 0 };
        Ok(Runs {
            name: &self.name,
            graph,
            seed,
            time_limit: trial.time_limit,
            on_run,
            done: HashMap::new(),
            threads: trial.threads,
            vertices: search.vertices,
            edges: search.edges,
            is_long: search.supersteps as f64 > LONG * (search.vertices.max(2) as f64).log2(),
            giant,
            _folder: folder,
        })
    }
}

impl Runs<'_> {
    /// `line` is a command, an algorithm and its flags, in which `1%` stands for that share of the edges. `None` if
    /// the run takes too long.
    pub fn stats(&mut self, line: &str) -> Result<Option<Stats>> {
        self.stats_on(line, self.threads)
    }

    pub fn stats_on(&mut self, line: &str, threads: usize) -> Result<Option<Stats>> {
        let key = (line.to_owned(), threads);
        if !self.done.contains_key(&key) {
            (self.on_run)(&format!("{}, seed {}: {line}", self.name, self.seed));
            let stats = self.run(line, threads)?;
            self.done.insert(key.clone(), stats);
        }
        Ok(self.done[&key].clone())
    }

    fn run(&self, line: &str, threads: usize) -> Result<Option<Stats>> {
        let words = format!("{} --seed {}", line.replace("1%", &(self.edges / 100).to_string()), self.seed);
        let mut question = question(&words)?;
        if matches!(question.problem.storage, crate::problems::Storage::Disk(..)) {
            question = question.within_memory(self.least_memory()?);
        }
        let mut graph = Graph::clone(&self.graph);
        if threads != self.threads {
            graph = graph.on(Cluster::threads(threads));
        }
        if line.ends_with(AUDITED) {
            graph = graph.audited();
        }
        let cancel = Cancel::default();
        let (_running, ended) = mpsc::channel::<()>();
        let (switch, limit) = (cancel.clone(), self.time_limit);
        start_thread(move || {
            if ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                switch.cancel();
            }
        })?;
        match graph.cancelled_by(cancel).ask(&question) {
            Ok(columns) => Ok(Some(columns.stats)),
            Err(error) if error.kind() == ErrorKind::Cancelled => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Nearly the least budget that every algorithm on disk accepts. `cc` asks as much as the hungriest of them.
    fn least_memory(&self) -> Result<u64> {
        let mut bytes = 34 * self.vertices + 1024;
        loop {
            match self.graph.ask(&question("cc auto")?.within_memory(bytes)) {
                Err(error) if error.to_string().contains("too small") => bytes += bytes / 8,
                outcome => return outcome.map(|_| bytes),
            }
        }
    }
}

/// Ends a line whose run is to be audited.
const AUDITED: &str = "--audit";

/// From a command, an algorithm and its flags.
pub(super) fn question(line: &str) -> Result<Question> {
    let mut words: Vec<&str> = line.split_whitespace().filter(|&word| word != AUDITED).collect();
    words.insert(1, "--algorithm");
    Question::parse(words)
}
