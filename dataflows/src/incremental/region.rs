//! Whole components of a live graph, numbered so that the algorithms for a graph at rest can solve them.

use super::{LiveGraph, Rules};
use crate::Vertex;
use crate::distributed::components;
use crate::distributed::relabel::look_up;
use crate::distributed::sorting::rank;
use crate::pregel::{Data, EdgeList, Fetched, Layout, Mesh, Outbox, Slot, VertexId};

/// The exchanges that a search for the affected components may take, before they are found in bulk.
const MOST_EXCHANGES: usize = 24;

pub(crate) struct Region {
    pub layout: Layout,
    /// By slot of the layout.
    pub names: Vec<Vertex>,
    /// The graph's slots that are in the region, ghosts too, and their ids.
    members: Vec<(Slot, VertexId)>,
}

impl Region {
    /// The region of all vertices, and this worker's share of its edges.
    pub fn whole(mesh: &mut Mesh, graph: &LiveGraph) -> (Self, EdgeList) {
        Self::of(mesh, graph, graph.slots().collect())
    }

    /// The components that hold these slots, whatever the edges' direction, and this worker's share of their
    /// edges.
    pub fn around(mesh: &mut Mesh, graph: &LiveGraph, mut stack: Vec<Slot>) -> (Self, EdgeList) {
        let mut seen = vec![false; graph.capacity()];
        stack.retain(|&slot| !std::mem::replace(&mut seen[slot], true));
        let mut found = Vec::new();
        for _ in 0..MOST_EXCHANGES {
            let mut outbox = Outbox::new(mesh);
            while let Some(slot) = stack.pop() {
                found.push(slot);
                if !graph.is_own(slot) {
                    outbox.push(graph.owner(slot), graph.name(slot).clone());
                    continue;
                }
                let neighbors = graph.links(slot).iter().chain(graph.incoming(slot));
                stack.extend(neighbors.filter(|&&other| !std::mem::replace(&mut seen[other], true)));
            }
            let busy = mesh.deliver(outbox, |names| {
                let slots = names.iter().filter_map(|name| graph.find_own(name));
                stack.extend(slots.filter(|&slot| !std::mem::replace(&mut seen[slot], true)));
            });
            if !busy {
                found.sort_unstable();
                return Self::of(mesh, graph, found);
            }
        }
        // Long components that cross between workers all along.
        let (whole, edges) = Self::whole(mesh, graph);
        let labels = components::labels(mesh, edges);
        let labels = look_up(
            mesh,
            whole.layout,
            &whole.members.iter().map(|member| member.1).collect::<Vec<_>>(),
            &labels,
        );
        let members = whole.members.iter().map(|member| member.0).zip(labels);
        let hit = crate::distributed::relabel::fold_by_key(
            mesh,
            members.clone().map(|(slot, label)| (label, seen[slot])),
            |a, b| *a |= b,
        );
        let mut slots: Vec<_> = members.filter(|(_, label)| hit[label]).map(|member| member.0).collect();
        // A vertex that has just lost its last edge is in no whole graph.
        slots.extend(found.into_iter().filter(|&slot| !graph.exists(slot)));
        Self::of(mesh, graph, slots)
    }

    fn of(mesh: &mut Mesh, graph: &LiveGraph, mut slots: Vec<Slot>) -> (Self, EdgeList) {
        // The stable sort makes use of runs, and slots start out in vertex order.
        slots.sort_by_key(|&slot| graph.name(slot));
        let mut ids = vec![VertexId::NONE; graph.capacity()];
        let names = slots.iter().map(|&slot| graph.name(slot).clone()).collect();
        let ranked =
            rank(mesh, names, 0, |at, id| ids[slots[at]] = VertexId(id)).expect("no more vertices than ids");
        let layout = mesh.layout(ranked.end_of_all);
        let Rules { directed, weights: repeats, .. } = graph.rules();
        let (mut ends, mut weights) = (Vec::new(), Vec::new());
        for &slot in slots.iter().filter(|&&slot| graph.is_own(slot)) {
            for (other, weight) in graph.weighted_links(slot) {
                // Of an undirected edge's two holders, a choice that favors neither small ids nor large.
                let [a, b] = [ids[slot], ids[other]];
                if directed || (a < b) == ((a.0 ^ b.0) & 1 == 0) {
                    ends.push([a, b]);
                    weights.extend(repeats.map(|_| weight));
                }
            }
        }
        let members = slots.into_iter().map(|slot| (slot, ids[slot])).collect();
        let region = Self { layout, names: ranked.move_to_owners(mesh, layout), members };
        (region, EdgeList { layout, ends, weights: repeats.map(|_| weights) })
    }

    /// The names of any of its vertices. Takes two supersteps.
    pub fn names_of(&self, mesh: &mut Mesh, ids: impl IntoIterator<Item = VertexId>) -> Fetched<Vertex> {
        mesh.fetch(&self.layout, ids, |slot| self.names[slot].clone())
    }

    /// Takes a value for each slot of the layout, and gives one for each of the graph's slots in the region.
    /// Takes two supersteps.
    pub fn spread<T: Data>(
        self,
        mesh: &mut Mesh,
        values: Vec<T>,
    ) -> impl Iterator<Item = (Slot, T)> + use<T> {
        let fetched =
            mesh.fetch(&self.layout, self.members.iter().map(|member| member.1), |slot| values[slot].clone());
        self.members.into_iter().map(|member| member.0).zip(fetched.into_values())
    }
}
