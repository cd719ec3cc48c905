//! A result as rows, and the running of users' own programs.

use std::time::Instant;

use tidegraph_dataflows::pregel::{self, Data, EdgeList, Mesh, Partition, Program, VertexId};
use tidegraph_io::input::Needs;
use tidegraph_io::names::Names;

use crate::problems::own::identity;
use crate::run::once::{Computed, load_and_compute};
use crate::{Graph, Result, Stats, Vertex};

/// A result, as the rows that the command would print.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer<Row> {
    /// The rows, sorted. With several processes, process 0 has them all and the others none.
    pub rows: Vec<Row>,
    /// What it cost.
    pub stats: Stats,
    /// What was guessed about the files, such as a header.
    pub notes: Vec<String>,
}

impl<Value> Answer<(Vertex, Value)> {
    /// The value in a vertex's row, found in O(log n).
    pub fn get(&self, vertex: impl Into<Vertex>) -> Option<&Value> {
        let vertex = vertex.into();
        self.rows.binary_search_by(|row| row.0.cmp(&vertex)).ok().map(|at| &self.rows[at].1)
    }
}

impl Graph {
    /// Runs a vertex program, and gives rows of each vertex and its last state. The program follows the
    /// edges' direction, unless the graph is [`undirected`](Self::undirected).
    ///
    /// The row of the vertex with a given [`VertexId`] is `rows[id.index()]`.
    pub fn run_program<P>(
        &self,
        program: P,
        initial: impl Fn(VertexId) -> P::State + Send + Sync + 'static,
    ) -> Result<Answer<(Vertex, P::State)>>
    where
        P: Program<State: Data> + Clone + Send + Sync + 'static,
    {
        self.run(move |mesh, edges, _| {
            let mut states: Vec<_> = edges.layout.ids().map(&initial).collect();
            let mut graph = mesh.task("partition", |mesh| Partition::directed(mesh, edges));
            pregel::run(mesh, &mut graph, &mut program.clone(), &mut states);
            states
        })
    }

    /// Runs `work` on every worker, with that worker's share of the weighted edges: the way to chain
    /// programs. It returns a value for each of the worker's slots, and these become the rows.
    pub fn run<T: Data>(
        &self,
        work: impl Fn(&mut Mesh, EdgeList, &Names) -> Vec<T> + Send + Sync + 'static,
    ) -> Result<Answer<(Vertex, T)>> {
        self.refuse_changes()?;
        self.refuse_verifying("a program of your own")?;
        let setup = self.0.begin("run").requiring("the program", identity(&work));
        setup.cluster.clone().execute(move |mesh| {
            let needs = Needs { direction: true, weights: true, ..Needs::default() };
            let Computed { result, names, mut stats, notes } =
                load_and_compute(mesh, &setup, needs, |mesh, edges, names| Ok(work(mesh, edges, names)))?;
            assert_eq!(result.len(), names.layout().owned(), "one value for each of this worker's vertices");
            let started = Instant::now();
            let rows =
                mesh.gather(names.layout().slots().map(|slot| names.vertex(slot)).zip(result).collect());
            stats.seconds.write = started.elapsed().as_secs_f64();
            stats.span = mesh.span();
            Ok(Answer { rows, stats, notes })
        })
    }
}
