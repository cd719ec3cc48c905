//! Coloring: labels each vertex with a member of its strongly connected component.
//!
//! Salihoglu and Widom, "Optimizing Graph Algorithms on Pregel-like Systems", section 3.1, with the single
//! pivot (7) and serial finishing of the backward traversal (4.4) and of the whole (4.5). Each round trims
//! once, colors forward from every vertex, and searches backward inside each color from the vertex that gave
//! it. A round takes O(d) supersteps of O(m) messages, where d is the diameter of what is left, and may find one
//! component only: a line of small cycles in ascending order takes Θ(n²) supersteps.
//!
//! Departures: the smallest id colors, not the largest. Edges to finished vertices are removed, not ignored,
//! so that trimming sees what is left. The serial finish is Tarjan's search, not Kosaraju's.

use tidegraph_engine::pregel::Block;

use super::Options;
use super::remainder::{Remainder, spread_least};
use crate::cc::single_pivot::{ATTEMPTS, is_large, pick_pivot};
use crate::prelude::*;

pub(super) fn labels(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<VertexId> {
    let mut graph = Remainder::new(mesh, edges);
    let serial_backward = options.serial_backward.then(|| {
        options.backward_threshold.or(options.serial_threshold).unwrap_or(serial::PUBLISHED_THRESHOLD)
    });
    let mut wants_pivot = options.pivot;
    while graph.size(mesh) > 0 {
        if options.serial_threshold.is_some_and(|most| mesh.sum(graph.forward.arcs().count() as u64) <= most)
        {
            graph.leave_to_leader();
            break;
        }
        let round = graph.next_round(mesh);
        mesh.phase("trim");
        graph.trim_once(mesh);
        let mut pivot = None;
        if wants_pivot {
            mesh.phase("pick pivot");
            let open = graph.open.iter().map(|&slot| graph.layout.id(slot));
            pivot = pick_pivot(mesh, open, scramble(options.seed, round));
        }
        let mut colors = graph.starting_labels(|_, id| pivot.is_none_or(|pivot| pivot == id).then_some(id));
        spread_least(mesh, "forward", &mut graph.forward, &mut colors);
        traverse_backward(mesh, &mut graph, &colors, serial_backward);

        mesh.phase("remove");
        let before = graph.open.len();
        graph.decompose(mesh);
        wants_pivot = wants_pivot
            && round < ATTEMPTS
            && !is_large(mesh.sum((before - graph.open.len()) as u64), graph.layout.vertices());
    }
    graph.finish(mesh)
}

fn traverse_backward(mesh: &mut Mesh, graph: &mut Remainder, colors: &[VertexId], threshold: Option<u64>) {
    let mut unreached = HashMap::default();
    if threshold.is_some() {
        for &slot in &graph.open {
            *unreached.entry(colors[slot]).or_default() += graph.backward.neighbors(slot).len() as u64;
        }
    }
    let mut program = Backward { colors, threshold, unreached, spreading: None, cut_short: false };
    mesh.task("backward", |mesh| run(mesh, &mut graph.backward, &mut program, &mut graph.labels));
    if program.cut_short {
        finish_backward(mesh, graph, colors, &program.spreading.unwrap_or_default());
    }
}

type Colors = HashSet<VertexId>;

struct Backward<'a> {
    colors: &'a [VertexId],
    threshold: Option<u64>,
    /// With a threshold: for each color, the edges of this worker's vertices that it has yet to reach.
    unreached: HashMap<VertexId, u64>,
    /// With a threshold: the colors that were sent in the last superstep.
    spreading: Option<Colors>,
    cut_short: bool,
}

impl Program for Backward<'_> {
    type State = VertexId;
    type Message = VertexId;
    /// The edges of the vertices that may yet be reached, and the colors that are being sent.
    type Aggregate = (u64, Vec<VertexId>);

    fn block(&mut self, block: &mut Block<Self>) {
        block.aggregate().0 =
            self.spreading.iter().flatten().filter_map(|color| self.unreached.get(color)).sum();
    }

    fn compute(&mut self, vertex: &mut Context<Self>, label: &mut VertexId, messages: &[VertexId]) {
        let color = self.colors[vertex.slot()];
        if *label == VertexId::NONE && (color == vertex.id() || messages.contains(&color)) {
            *label = color;
            vertex.send_to_neighbors(color);
            if let Some(unreached) = self.unreached.get_mut(&color) {
                *unreached -= vertex.neighbors().len() as u64;
                let sent = &mut vertex.aggregate().1;
                if sent.last() != Some(&color) {
                    sent.push(color);
                }
            }
        }
        vertex.vote_to_halt();
    }

    fn coordinate(&mut self, (edges, sent): Self::Aggregate, quiet: bool) -> Next {
        // `edges` counts the colors of the superstep before, and the first has none before it.
        let was_counted = self.spreading.is_some();
        self.spreading = Some(sent.into_iter().collect());
        self.cut_short = !quiet && was_counted && self.threshold.is_some_and(|threshold| edges <= threshold);
        if quiet || self.cut_short { Next::Stop } else { Next::Continue }
    }
}

/// Goes on with the search of the colors that are still spreading, breadth first on the leader.
fn finish_backward(mesh: &mut Mesh, graph: &mut Remainder, colors: &[VertexId], spreading: &Colors) {
    mesh.phase("backward serially");
    let Remainder { layout, forward, labels, open, .. } = graph;
    let waiting =
        open.iter().filter(|&&slot| labels[slot] == VertexId::NONE && spreading.contains(&colors[slot]));
    let arcs = waiting.flat_map(|&slot| forward.neighbors(slot).iter().map(move |&to| (slot, to)));
    let targets = mesh.fetch(layout, arcs.clone().map(|arc| arc.1), |slot| [colors[slot], labels[slot]]);
    // An edge to a vertex that has been reached leads to its color's source, for all that matters.
    let reversed = arcs.filter(|&(slot, to)| targets[to][0] == colors[slot]).map(|(slot, to)| {
        let is_reached = targets[to][1] != VertexId::NONE;
        ([if is_reached { colors[slot] } else { to }, layout.id(slot)], is_reached)
    });
    let reversed = serial::gather(mesh, reversed.collect());

    let mut local = Subgraph::closed(*layout, reversed.iter().map(|edge| edge.0));
    let rows = local.directed(reversed.iter().map(|edge| edge.0).collect());
    let sources = reversed.iter().filter(|edge| edge.1).map(|edge| local.number(edge.0[0]));
    let mut queue = std::collections::VecDeque::from_iter(sources);
    let mut seen = vec![false; local.vertices()];
    while let Some(vertex) = queue.pop_front() {
        if !seen[vertex as usize] {
            seen[vertex as usize] = true;
            queue.extend(rows.row(vertex));
        }
    }
    let reached = local.ids.iter().zip(seen).filter(|(_, seen)| *seen).map(|(&id, _)| (id, ()));
    serial::send_to_owners(mesh, *layout, reached, |slot, ()| labels[slot] = colors[slot]);
}
