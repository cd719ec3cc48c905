//! Spreads a loaded graph over the workers, ready for updates.

use super::{Link, LiveGraph, Repeats, Rules};
use crate::Vertex;
use crate::homes::of_small_groups;
use crate::local::{drain_releasing, prefetch};
use crate::pregel::{EdgeList, IdSet, Layout, Mesh, Slot, VertexId, WorkerIndex};

/// One worker's share of the graph before the first batch.
pub struct Start {
    /// Every line, loops and light edges too. Weights are needed if the rules look at them.
    pub edges: EdgeList,
    /// Declared vertices, of any worker.
    pub declared: Vec<VertexId>,
    /// The names of this worker's vertices.
    pub names: Vec<Vertex>,
}

impl LiveGraph {
    /// Every worker calls this with its share.
    pub fn new(mesh: &mut Mesh, Start { edges, declared, names }: Start, rules: Rules) -> Self {
        let layout = edges.layout;
        let owners = place(mesh, &edges);
        let ends = edges.ends.as_flattened().iter().chain(&declared).copied();
        let owner = mesh.fetch(&layout, ends, |slot| owners[slot]);
        let holders = |[a, b]: [VertexId; 2]| {
            let both = [owner[a], owner[b]];
            (0..1 + usize::from(both[0] != both[1])).map(move |side| both[side])
        };
        let (mut ends, mut weights) = (Vec::new(), Vec::new());
        if let Some(all) = edges.weights {
            let lines = drain_releasing(edges.ends).zip(drain_releasing(all));
            mesh.scatter(lines.flat_map(|line| holders(line.0).map(move |worker| (worker, line))), |batch| {
                ends.extend(batch.iter().map(|line| line.0));
                weights.extend(batch.iter().map(|line| line.1));
            });
        } else {
            ends = mesh.route(
                drain_releasing(edges.ends).flat_map(|line| holders(line).map(move |worker| (worker, line))),
            );
        }
        let declared = mesh.route(declared.into_iter().map(|id| (owner[id], id)));
        drop(owner);

        let here = IdSet::new(&layout, ends.as_flattened().iter().chain(&declared).copied());
        let mut graph = Self::of_vertices(mesh, layout, &here, (names, owners), rules);
        let slot = |id| Slot(here.position(id).expect("collected above") as u32);
        declared.into_iter().for_each(|id| graph.nodes[slot(id)].declared = true);
        graph.add_lines(ends.into_iter().map(|[a, b]| [slot(a), slot(b)]).collect(), weights);
        graph
    }

    /// Slots start out in vertex order.
    fn of_vertices(
        mesh: &mut Mesh,
        layout: Layout,
        here: &IdSet,
        (names, owners): (Vec<Vertex>, Vec<WorkerIndex>),
        rules: Rules,
    ) -> Self {
        let nodes =
            mesh.fetch(&layout, here.to_vec(), |slot| (names[slot].clone(), owners[slot])).into_values();
        drop(names);
        let mut graph = Self {
            rules,
            me: mesh.me(),
            workers: mesh.workers().len(),
            nodes: Vec::with_capacity(nodes.len()),
            incoming: Vec::new(),
            weights: Vec::new(),
            dormant: Default::default(),
            index: hashbrown::HashTable::with_capacity(nodes.len()),
            hasher: Default::default(),
            free: Vec::new(),
            owned: 0,
            held_edges: 0,
        };
        nodes.into_iter().for_each(|(name, owner)| _ = graph.add_node(name, owner));
        graph
    }

    fn add_lines(&mut self, lines: Vec<[Slot; 2]>, weights: Vec<f64>) {
        let rules = self.rules;
        let link = |at: usize| {
            rules.link(lines[at][0] == lines[at][1], weights.get(at).copied().unwrap_or(f64::MAX))
        };
        let mut counts = vec![[0_u32; 2]; self.nodes.len()];
        for &[a, b] in &lines {
            counts[a][0] += 1;
            counts[b][usize::from(rules.directed)] += 1;
        }
        for (slot, [outgoing, incoming]) in counts.into_iter().enumerate() {
            self.nodes[slot].links.reserve_exact(outgoing as usize);
            self.incoming.get_mut(slot).into_iter().for_each(|slots| slots.reserve_exact(incoming as usize));
            self.weights.get_mut(slot).into_iter().for_each(|all| all.reserve_exact(outgoing as usize));
        }
        for (at, &[a, b]) in lines.iter().enumerate() {
            for side in 0..2 {
                prefetch(&self.nodes, lines.get(at + 24).map_or(0, |ends| ends[side].0 as usize));
                let soon = self.links(lines.get(at + 12).map_or(a, |ends| ends[side]));
                prefetch(soon, soon.len());
            }
            let Link::Active(weight) = link(at) else { continue };
            self.nodes[a].links.push(b);
            if rules.directed { &mut self.incoming[b] } else { &mut self.nodes[b].links }.push(a);
            if rules.weights.is_some() {
                self.weights[a].push(weight);
                self.weights[b].push(weight);
            }
        }
        (0..self.nodes.len() as u32).for_each(|slot| self.drop_repeats(Slot(slot)));
        self.held_edges /= 2;

        let dormant = (0..lines.len())
            .filter(|&at| link(at) == Link::Dormant)
            .map(|at| self.oriented(lines[at][0], lines[at][1]));
        let mut dormant: Vec<_> = dormant.collect();
        dormant.sort_unstable();
        dormant.dedup();
        dormant.retain(|&ends| self.link(ends) == Link::Absent);
        dormant.as_flattened().iter().for_each(|&end| self.nodes[end].edges += 1);
        self.dormant = dormant.into_iter().flat_map(|[a, b]| [(a, b, true), (b, a, false)]).collect();
    }

    fn drop_repeats(&mut self, slot: Slot) {
        let node = &mut self.nodes[slot];
        if let Some(repeats) = self.rules.weights {
            let sign = if repeats == Repeats::Lightest { 1.0 } else { -1.0 };
            let mut edges: Vec<(Slot, f64)> =
                node.links.drain(..).zip(self.weights[slot].drain(..)).collect();
            edges.sort_unstable_by(|a, b| a.0.cmp(&b.0).then((sign * a.1).total_cmp(&(sign * b.1))));
            edges.dedup_by_key(|edge| edge.0);
            node.links.extend(edges.iter().map(|edge| edge.0));
            self.weights[slot].extend(edges.iter().map(|edge| edge.1));
        }
        for slots in std::iter::once(&mut node.links).chain(self.incoming.get_mut(slot.0 as usize)) {
            slots.sort_unstable();
            slots.dedup();
            if slots.len() <= slots.inline_size() {
                slots.shrink_to_fit();
            }
            node.edges += slots.len() as u32;
        }
        self.held_edges += u64::from(node.edges);
    }
}

/// An owner for each of this worker's vertices. A small component goes whole to one worker, so that its
/// updates stay there; a large one is split by ranges of ids.
fn place(mesh: &mut Mesh, edges: &EdgeList) -> Vec<WorkerIndex> {
    let (layout, me) = (edges.layout, mesh.me());
    if mesh.workers().len() == 1 {
        return vec![me; layout.owned()];
    }
    let labels = crate::cc::auto::labels_of(mesh, layout, edges.ends.iter().copied());
    of_small_groups(mesh, layout, &labels).into_iter().map(|home| home.unwrap_or(me)).collect()
}
