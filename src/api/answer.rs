//! Runs a problem or a user's program for the library, and gathers its rows.

use std::time::Instant;

use tidegraph_dataflows::pregel::{self, Data, EdgeList, Mesh, Partition, Program, VertexId};

use crate::common::Progress;
use crate::input::{Names, Needs};
use crate::output::{Cell, Rows};
use crate::problems::{self, Computed, Question};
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
        let input = self.input.clone();
        self.cluster.execute(move |mesh| {
            let needs = Needs { direction: true, weights: true, ..Needs::default() };
            let computed = problems::load_and_compute(
                mesh,
                &input,
                needs,
                &Progress::default(),
                |mesh, edges, names| Ok(work(mesh, edges, names)),
            )?;
            Ok(gather(mesh, computed, |_, values, names| {
                assert_eq!(
                    values.len(),
                    names.layout().owned(),
                    "one value for each of this worker's vertices"
                );
                names.layout().slots().map(|slot| names.vertex(slot)).zip(values).collect()
            }))
        })
    }

    pub(crate) fn answer<Row: Data>(
        &self,
        question: impl Question + 'static,
        row: fn(&[Cell]) -> Row,
    ) -> Result<Answer<Row>> {
        let input = self.input.clone();
        <dyn Question>::workers(&question, &self.cluster)?.execute(move |mesh| {
            let solved = question.answer(mesh, &input, &Progress::default())?;
            Ok(gather(mesh, solved, |mesh, solution, names| {
                let mut rows = Vec::with_capacity(solution.table.len());
                solution.table.named(mesh, names).try_for_each(|cells| {
                    rows.push(row(cells));
                    true
                });
                rows
            }))
        })
    }
}

/// Makes each worker's rows and brings them to the leader.
fn gather<T, Row: Data>(
    mesh: &mut Mesh,
    computed: Computed<T>,
    rows: impl FnOnce(&mut Mesh, T, &Names) -> Vec<Row>,
) -> Answer<Row> {
    let Computed { result, names, mut stats, notes } = computed;
    let started = Instant::now();
    let own = rows(mesh, result, &names);
    let rows = mesh.gather(own);
    stats.seconds.write = started.elapsed().as_secs_f64();
    stats.span = mesh.span();
    Answer { rows, stats, notes }
}
