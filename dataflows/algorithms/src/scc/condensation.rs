//! The acyclic graph of the components.

use crate::prelude::*;

/// The edges between different components, each named by its label. `labels` are by slot.
pub fn condensation(mesh: &mut Mesh, edges: EdgeList, labels: &[VertexId]) -> Partition {
    mesh.phase("condense");
    let mut edges = EdgeList::new(edges.layout, edges.ends);
    relabel_ends(mesh, &mut edges, labels);
    Partition::directed(mesh, edges)
}

/// For each slot, the edges on the longest path to its vertex in an acyclic graph. A path costs a superstep
/// only where it passes to another worker.
pub fn layers(mesh: &mut Mesh, graph: &Partition) -> Vec<u32> {
    mesh.phase("layers");
    let layout = graph.layout();
    // Each vertex also waits for its own offer.
    let awaited = graph.arcs().map(|[_, to]| to).chain(layout.ids());
    let mut waiting = fold_at_owners(mesh, layout, awaited.map(|id| (id, 1_u32)), 0, |a, b| a + b);
    let mut layers = vec![0; layout.owned()];
    let mut offers: Vec<_> = layout.ids().map(|id| (id, 0)).collect();
    loop {
        let mut outbox = Outbox::new(mesh);
        while let Some((id, layer)) = offers.pop() {
            let Some(slot) = layout.local(id) else {
                outbox.push(layout.owner(id), (id, layer));
                continue;
            };
            layers[slot] = layer.max(layers[slot]);
            waiting[slot] -= 1;
            if waiting[slot] == 0 {
                offers.extend(graph.neighbors(slot).iter().map(|&next| (next, layers[slot] + 1)));
            }
        }
        if !mesh.deliver(outbox, |batch| offers.extend(batch)) {
            return layers;
        }
    }
}
