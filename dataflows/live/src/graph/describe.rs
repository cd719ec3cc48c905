//! The live graph by its names, as the updates that would build it from nothing.

use crate::prelude::*;

/// The updates that a worker describes at a time.
const AT_A_TIME: usize = 1 << 17;

/// A line of an edge whose source has been named.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct HalfNamed {
    pub source: Vertex,
    pub target: Address,
    pub weight: f64,
}

/// Visits the lines of a vertex's loop and of its [own edges](LiveGraph::edges_from).
pub(crate) fn lines_from(context: &mut Context, slot: Slot, mut visit: impl FnMut(Address, f64)) {
    let (rules, own) = (context.graph.rules, context.graph.address(slot));
    let mut lines = |graph: &LiveGraph, other: Address, listed: f64| {
        for &weight in graph.parallels.lines(&rules, [own, other]).unwrap_or(&[listed]) {
            visit(other, weight);
        }
    };
    for &kind in rules.kinds() {
        context.fetch_in_order(rules.list(slot, Forward, kind));
        for (other, weight) in context.graph.edges_from(slot, kind) {
            lines(context.graph, other, rules.weight_of(Link { kind, weight }));
        }
    }
    if let Some(kind) = context.graph.marks[slot].own_loop {
        lines(context.graph, own, rules.weight_of_loop(kind));
    }
}

/// Describes the next few of these vertices. The home of an edge's target gives its update. Takes one superstep.
pub(crate) fn next_part(context: &mut Context, slots: &mut impl Iterator<Item = Slot>) -> Vec<Update> {
    let (mut updates, mut lines) = (Vec::new(), Vec::new());
    while updates.len() + lines.len() < AT_A_TIME
        && let Some(slot) = slots.next()
    {
        let source = context.graph.names[slot].clone();
        lines_from(context, slot, |target, weight| {
            lines.push(HalfNamed { source: source.clone(), target, weight })
        });
        if context.graph.marks[slot].is_declared {
            updates.push(Update::AddVertex(source));
        }
    }
    let (graph, me) = (&*context.graph, context.mesh.me());
    let home = |target| if graph.local(target).is_some() { me } else { graph.addressing.place(target).home };
    let mut outgoing = vec![Vec::new(); context.mesh.workers().len()];
    for line in lines {
        outgoing[home(line.target)].push(line);
    }
    for HalfNamed { source, target, weight } in context.mesh.exchange(outgoing).into_iter().flatten() {
        updates.push(Update::AddEdge(source, graph.names[graph.addressing.slot(target)].clone(), weight));
    }
    updates
}
