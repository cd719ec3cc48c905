//! The border of a live form, where ids become names again. All forms share these operators.

use differential_dataflow::VecCollection;
use tidegraph_engine::rows::{Row, Vertex};

use crate::driver::{Batch, Id, Names};
use crate::operators::{IndexByKey, join, with_smallest};

/// Each value with the name of its vertex.
pub(crate) fn with_names<'scope>(
    values: VecCollection<'scope, Batch, (Id, u32)>,
    names: Names<'scope>,
) -> VecCollection<'scope, Batch, (u32, Vertex)> {
    join(values.index_by_key(), names.index_by_key(), |_, &value, name| Some((value, name.clone())))
}

/// A row for each vertex: its name, and the smallest name among the vertices that have its label.
pub(crate) fn labeled_by_smallest<'scope>(
    labels: VecCollection<'scope, Batch, (Id, Id)>,
    names: Names<'scope>,
) -> VecCollection<'scope, Batch, Row> {
    with_smallest(with_names(labels, names)).map(|(name, label)| Row::Pair([name, label]))
}
