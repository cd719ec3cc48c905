//! The names that most code on the engine needs.

pub use foldhash::{HashMap, HashSet};
pub use serde::{Deserialize, Serialize};

pub use crate::distributed::relabel::{
    fold_at_owners, fold_by_key, look_up, name_by_smallest, relabel_ends, worker_by_hash,
};
pub use crate::distributed::serial::{self, SerialBudget, send_to_owners};
pub use crate::distributed::sorting::{gather_sorted, sort_across, sort_across_by};
pub use crate::distributed::subgraph::Subgraph;
pub use crate::distributed::{Ends, components};
pub use crate::local::{
    BitSet, Csr, LocalBlocks, RankedSet, StrongComponents, UnionFind, concatenate, drain_releasing, net,
    prefetch, scramble,
};
pub use crate::pregel::{
    Channel, Combiner, Context, Data, Edge, EdgeList, IdSet, Layout, Mesh, Next, Outbox, Partition, Program,
    Slot, VertexId, WorkerIndex, keep_least, run,
};
pub use crate::rows::{Repeats, Row, RowChange, Table, Token, Update, Vertex, Weight, WeightRange};
