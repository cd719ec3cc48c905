//! The superstep engine.
//!
//! Write a [`Program`] and [`run`] it on a [`Partition`]. Between programs, or in place of them, the
//! [`Mesh`] lets whole workers exchange and add up data. Workers share no memory, so the same code runs on
//! threads and on processes.
//!
//! ```
//! use tidegraph_engine::pregel::*;
//!
//! /// Each vertex learns its distance from vertex 0.
//! struct Hops;
//!
//! impl Program for Hops {
//!     type State = Option<u32>;
//!     type Message = u32;
//!     type Aggregate = ();
//!     const COMBINER: Option<Combiner<u32>> = Some(keep_least);
//!
//!     fn compute(&mut self, vertex: &mut Context<Self>, distance: &mut Option<u32>, messages: &[u32]) {
//!         let offer = if vertex.id() == VertexId(0) { Some(0) } else { messages.first().copied() };
//!         if let (None, Some(hops)) = (*distance, offer) {
//!             *distance = Some(hops);
//!             vertex.send_to_neighbors(hops + 1);
//!         }
//!         vertex.vote_to_halt();
//!     }
//! }
//!
//! timely::execute_directly(|worker| {
//!     // 0 → 1 → 2    3
//!     let mut mesh = Mesh::new(worker, Wire::Auto);
//!     let edges = EdgeList::new(mesh.layout(4), vec![[0, 1].map(VertexId), [1, 2].map(VertexId)]);
//!     let mut graph = Partition::directed(&mut mesh, edges);
//!     let mut distances = vec![None; 4];
//!     run(&mut mesh, &mut graph, &mut Hops, &mut distances);
//!     assert_eq!(distances, [Some(0), Some(1), Some(2), None]);
//! });
//! ```

mod aggregate;
mod circuit;
mod collective;
mod engine;
mod fetch;
mod ids;
mod inbox;
mod mailbox;
mod mesh;
mod meter;
mod partition;
#[cfg(feature = "abomonation")]
mod plain;
mod program;
mod span;
mod sparse;
mod trace;
mod wire;

pub use aggregate::{Aggregate, Least};
pub use engine::run;
pub use fetch::Fetched;
#[doc(hidden)]
pub use fetch::IdSet;
pub use ids::{Layout, Slot, VertexId, WorkerIndex};
#[doc(hidden)]
pub use mesh::Outbox;
pub use mesh::{CalledOff, Mesh, SerialLimit};
pub use meter::{BatchCounts, Phase};
#[doc(hidden)]
pub use partition::{Edge, adjacency, both_ways};
pub use partition::{EdgeList, Partition};
pub use program::{Block, Combiner, Context, Next, Program, keep_least};
#[doc(hidden)]
pub use sparse::{Channel, Timestamp, Totals};
pub use trace::{Trace, WorstVertex};
pub use wire::{Data, Wire};
