//! Solves as much as one worker can see in its own edges, and leaves a smaller graph to all of them.
//!
//! Tarjan's search contracts the local cycles. A larger cycle enters and leaves through shared vertices, so
//! only the components on a path between two of those can grow. Of these, one that all such paths enter
//! through the same earlier component is left out too: it joins that component exactly if one of its
//! successors does.

use crate::prelude::*;

const NONE: u32 = u32::MAX;

pub(super) struct Stage {
    layout: Layout,
    local: Subgraph,
    component_of: Vec<u32>,
    /// By component: the vertex that stands for it, a shared one if it has any.
    names: Vec<VertexId>,
    /// By component: the last one that is kept on every path from a shared vertex to it, or `NONE` if it
    /// cannot grow. Those that are their own gate are kept.
    gates: Vec<u32>,
    /// The edges between components that can grow, by falling source.
    links: Vec<[u32; 2]>,
}

/// Labels the ends of edges that have no end in common with another worker's. Takes one superstep.
pub(super) fn solve_closed(mesh: &mut Mesh, layout: Layout, ends: Vec<Ends>, labels: &mut [VertexId]) {
    let (stage, _) = Stage::new(layout, Subgraph::closed(layout, ends.iter().copied()), ends);
    stage.send_to_owners(mesh, labels);
}

impl Stage {
    /// Solves this worker's edges, and returns the stage with the edges that remain.
    pub fn new(layout: Layout, mut local: Subgraph, ends: Vec<Ends>) -> (Self, Vec<Ends>) {
        let graph = local.directed(ends);
        let StrongComponents { of: component_of, count } = StrongComponents::new(&graph);
        let mut names = vec![VertexId::NONE; count as usize];
        let mut gates = vec![NONE; count as usize];
        let mut rest = Vec::new();
        let mut last_shared = HashMap::default();
        for (vertex, &component) in (0..).zip(&component_of) {
            let id = local.id(vertex);
            let name = &mut names[component as usize];
            if !local.is_shared(vertex) {
                *name = id.min(*name);
            } else if gates[component as usize] == NONE {
                // Its first shared vertex. A component's ids ascend, so no later vertex takes the name back.
                gates[component as usize] = component;
                *name = id;
            } else {
                // A ring through the shared vertices tells the others that they are one.
                let previous = last_shared.insert(component, id).unwrap_or(*name);
                rest.push([previous, id]);
            }
        }
        rest.extend(last_shared.into_iter().map(|(component, last)| [last, names[component as usize]]));
        let mut stage = Self { layout, local, component_of, names, gates, links: Vec::new() };
        stage.find_gates(&graph);
        // A component's gate reaches it, so a link into a kept component can start at the gate of its source.
        let kept = stage.links.iter().filter(|&&[_, to]| stage.gates[to as usize] == to);
        let mut joins: Vec<_> = kept
            .map(|&[from, to]| [stage.gates[from as usize], to].map(|end| stage.names[end as usize]))
            .collect();
        joins.sort_unstable();
        joins.dedup();
        rest.extend(joins);
        (stage, rest)
    }

    /// Finds each component's gate, starting from those with a shared vertex, which are their own.
    fn find_gates(&mut self, graph: &Csr<u32>) {
        let component = |vertex: u32| self.component_of[vertex as usize];
        let mut leads_out: Vec<bool> = self.gates.iter().map(|&gate| gate != NONE).collect();
        let mut stack: Vec<u32> =
            (0..graph.rows()).filter(|&vertex| leads_out[component(vertex) as usize]).collect();
        let mut seen = vec![false; graph.rows() as usize];
        for &vertex in &stack {
            seen[vertex as usize] = true;
        }
        // Only what a shared vertex reaches can grow.
        while let Some(vertex) = stack.pop() {
            for &next in graph.row(vertex) {
                let [from, to] = [vertex, next].map(component);
                if from != to {
                    self.links.push([from, to]);
                }
                if !seen[next as usize] {
                    seen[next as usize] = true;
                    stack.push(next);
                }
            }
        }
        // Every link leads to a lower number, so this order is topological.
        self.links.sort_unstable_by_key(|&[from, _]| !from);
        // It must also reach a shared vertex. Going backwards, each target is settled before it is read.
        for &[from, to] in self.links.iter().rev() {
            leads_out[from as usize] |= leads_out[to as usize];
        }
        self.links.retain(|&[_, to]| leads_out[to as usize]);
        // Going forwards, each source has its final gate. A component that is offered two becomes its own.
        for &[from, to] in &self.links {
            let offer = self.gates[from as usize];
            let gate = &mut self.gates[to as usize];
            *gate = if *gate == NONE || *gate == offer { offer } else { to };
        }
    }

    /// Turns the labels of the remaining graph into those of the whole. Takes three supersteps.
    pub fn finish(mut self, mesh: &mut Mesh, labels: &mut [VertexId]) {
        let kept: Vec<usize> = (0..self.gates.len()).filter(|&at| self.gates[at] as usize == at).collect();
        let names: Vec<_> = kept.iter().map(|&at| self.names[at]).collect();
        for (at, label) in kept.into_iter().zip(look_up(mesh, self.layout, &names, labels)) {
            self.names[at] = label;
        }
        // A component joins its gate exactly if a successor does. Going backwards, successors come first.
        for &[from, to] in self.links.iter().rev() {
            if self.names[self.gates[from as usize] as usize] == self.names[to as usize] {
                self.names[from as usize] = self.names[to as usize];
            }
        }
        self.send_to_owners(mesh, labels);
    }

    fn send_to_owners(self, mesh: &mut Mesh, labels: &mut [VertexId]) {
        let found =
            self.local.ids.iter().zip(&self.component_of).map(|(&id, &at)| (id, self.names[at as usize]));
        send_to_owners(mesh, self.layout, found, |slot, label| labels[slot] = label);
    }
}
