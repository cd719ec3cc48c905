//! The library's handle on a live result.

use std::sync::{Mutex, mpsc};
use std::thread::JoinHandle;

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::Vertex;
use tidegraph_dataflows::incremental::{Row, Update};
use tidegraph_dataflows::pregel::Mesh;

use crate::common::Progress;
use crate::problems::Problem;
use crate::run::session::{Applied, Session, from_leader};
use crate::{Error, Graph, Result};

/// A result that is kept current. Its workers sleep between calls, and end when it is dropped.
///
/// With several processes, each makes the same handle. Process 0 uses it; on the others, dropping it or
/// calling [`close`](Self::close) serves process 0 until that closes its own.
pub struct Live<R> {
    /// `None` on other processes, and once closed.
    requests: Option<mpsc::Sender<Request>>,
    replies: mpsc::Receiver<Result<Applied>>,
    workers: Option<JoinHandle<Result<()>>>,
    typed: fn(Row) -> R,
}

/// What one batch changed. No row is in both lists.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Changes<R> {
    /// The rows that no longer hold, sorted.
    pub removed: Vec<R>,
    /// The rows that now hold, sorted.
    pub added: Vec<R>,
    /// The positions in the batch of the updates that removed what was absent, and so did nothing.
    pub absent: Vec<usize>,
}

#[derive(Clone, Serialize, Deserialize)]
enum Request {
    Apply(Vec<Update>),
    Rows(Option<Vertex>),
    Close,
}

impl<R> Live<R> {
    pub(crate) fn start(graph: &Graph, problem: impl Problem + 'static, typed: fn(Row) -> R) -> Result<Self> {
        problem.check().and(problem.check_live())?;
        let Graph { input, cluster } = graph.clone();
        let is_first = cluster.process == 0;
        let (requests, incoming) = mpsc::channel();
        let (outgoing, replies) = mpsc::channel();
        let (incoming, failures, threads) = (Mutex::new(incoming), outgoing.clone(), cluster.threads as u32);
        let work = move |mesh: &mut Mesh| {
            let loaded = Session::load(mesh, &input, &problem, &Progress::default())?;
            let mut session = Session::start(mesh, &input, &problem, loaded);
            let mut reply = Applied::default();
            loop {
                if mesh.me().0.is_multiple_of(threads) {
                    let _ = outgoing.send(Ok(reply));
                }
                let next = || {
                    incoming.lock().ok().and_then(|incoming| incoming.recv().ok()).unwrap_or(Request::Close)
                };
                let request = mesh.is_leader().then(next);
                reply = match from_leader(mesh, request) {
                    Request::Apply(batch) => session.apply(mesh, &batch),
                    Request::Rows(of) => {
                        let rows = session.rows(mesh, of.as_ref());
                        Applied {
                            changes: mesh.gather(rows).into_iter().map(|row| (row, 1)).collect(),
                            absent: Vec::new(),
                        }
                    }
                    Request::Close => return Ok(()),
                };
            }
        };
        let workers = std::thread::spawn(move || {
            cluster.execute(work).inspect_err(|error| _ = failures.send(Err(error.clone())))
        });
        let mut live =
            Self { requests: is_first.then_some(requests), replies, workers: Some(workers), typed };
        live.reply()?;
        if !is_first {
            // Nobody reads further replies here, so none may pile up.
            live.replies = mpsc::channel().1;
        }
        Ok(live)
    }

    fn reply(&mut self) -> Result<Applied> {
        self.replies
            .recv()
            .unwrap_or_else(|_| Err(Error::other("the workers have ended")))
            .inspect_err(|_| self.requests = None)
    }

    fn ask(&mut self, request: Request) -> Result<Changes<R>> {
        let requests = self
            .requests
            .as_ref()
            .ok_or_else(|| Error::other("only process 0 can use a live result, and only until it fails"))?;
        let _ = requests.send(request);
        let Applied { changes, absent } = self.reply()?;
        let mut typed = Changes { removed: Vec::new(), added: Vec::new(), absent };
        for (row, sign) in changes {
            if sign > 0 { &mut typed.added } else { &mut typed.removed }.push((self.typed)(row));
        }
        Ok(typed)
    }

    /// Applies the updates in order, as one batch. A weight that is not finite refuses the whole batch.
    pub fn apply(&mut self, batch: impl IntoIterator<Item = Update>) -> Result<Changes<R>> {
        let batch: Vec<Update> = batch.into_iter().collect();
        if let Some(update) =
            batch.iter().find(|update| matches!(update, Update::AddEdge(_, _, weight) if !weight.is_finite()))
        {
            return Err(Error::input(format!(
                "{update:?} has a weight that is not finite; give it a finite one"
            )));
        }
        self.ask(Request::Apply(batch))
    }

    /// All rows, sorted.
    pub fn rows(&mut self) -> Result<Vec<R>> {
        Ok(self.ask(Request::Rows(None))?.added)
    }

    /// The rows that begin with this vertex, at a cost that follows its degree, not the graph's size.
    pub fn rows_of(&mut self, vertex: impl Into<Vertex>) -> Result<Vec<R>> {
        Ok(self.ask(Request::Rows(Some(vertex.into())))?.added)
    }

    /// Ends the workers, and tells whether they had failed.
    pub fn close(mut self) -> Result<()> {
        self.join()
    }

    fn join(&mut self) -> Result<()> {
        self.requests = None;
        self.workers.take().map_or(Ok(()), |workers| {
            workers.join().unwrap_or_else(|_| Err(Error::other("the workers failed")))
        })
    }
}

impl<Value> Live<(Vertex, Value)> {
    /// The value in a vertex's row, such as its label.
    pub fn get(&mut self, vertex: impl Into<Vertex>) -> Result<Option<Value>> {
        Ok(self.rows_of(vertex)?.into_iter().next().map(|row| row.1))
    }
}

impl<R> Drop for Live<R> {
    fn drop(&mut self) {
        let _ = self.join();
    }
}
