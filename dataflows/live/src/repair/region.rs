//! The components of some homes, numbered so that the algorithms for a graph at rest can solve them together.

use crate::prelude::*;

/// The edges that a home deals out at a time, to each worker in turn.
const DEAL: usize = 1 << 16;

/// A numbering in which each home's vertices have consecutive ids, in vertex order. That is all the order that a result
/// needs, since no edge joins two homes.
pub(crate) struct Region {
    /// The first id of each home.
    starts: Vec<u32>,
    /// This home's slots, by id.
    slots: Vec<Slot>,
    first: u32,
}

impl Region {
    /// Numbers the homes that solve afresh, and returns this worker's share of their edges; `None` if there are no such
    /// homes. Every worker calls this.
    pub fn export(context: &mut Context, role: Role) -> Option<(Self, EdgeList)> {
        let slots = if role == Role::Solve { context.graph.slots_by_name() } else { Vec::new() };
        let mut starts = vec![0];
        for count in context.mesh.all_gather(slots.len() as u32) {
            starts.push(starts[starts.len() - 1] + count);
        }
        let vertices = starts.pop().filter(|&vertices| vertices > 0)?;
        let first = starts[context.mesh.me()];
        let mut ids = vec![VertexId::NONE; if slots.is_empty() { 0 } else { context.graph.capacity() }];
        for (&slot, id) in slots.iter().zip(first..) {
            ids[slot] = VertexId(id);
        }

        let has_weights = context.graph.rules.weights.is_some();
        let (mut ends, mut weights) = (Vec::new(), Vec::new());
        let mut sources = slots.iter();
        loop {
            let mut dealt_ends = vec![Vec::new(); context.mesh.workers().len()];
            let mut dealt_weights = vec![Vec::new(); dealt_ends.len()];
            for (ends, weights) in dealt_ends.iter_mut().zip(&mut dealt_weights) {
                while ends.len() < DEAL
                    && let Some(&slot) = sources.next()
                {
                    context.fetch_in_order(context.graph.list(slot, Forward));
                    for (other, weight) in context.graph.edges_from(slot, Kind::Active) {
                        ends.push([ids[slot], ids[Slot(other.0)]]);
                        if has_weights {
                            weights.push(weight);
                        }
                    }
                }
            }
            ends.append(&mut concatenate(context.mesh.exchange(dealt_ends)));
            weights.append(&mut concatenate(context.mesh.exchange(dealt_weights)));
            if !context.mesh.any(sources.len() > 0) {
                break;
            }
        }
        let mut edges = EdgeList::new(context.mesh.layout(vertices), ends);
        edges.weights = has_weights.then_some(weights);
        Some((Self { starts, slots, first }, edges))
    }

    /// Sends what was found about each vertex to its home. Takes one superstep.
    pub fn bring_home<T: Data>(
        &self,
        mesh: &mut Mesh,
        found: impl Iterator<Item = T>,
        vertex: impl Fn(&T) -> VertexId,
    ) -> Vec<T> {
        let home = |id: VertexId| WorkerIndex(self.starts.partition_point(|&start| start <= id.0) as u32 - 1);
        mesh.route(found.map(|item| (home(vertex(&item)), item)))
    }

    /// The slot of one of this home's vertices.
    #[inline]
    pub fn slot(&self, id: VertexId) -> Slot {
        self.slots[(id.0 - self.first) as usize]
    }
}
