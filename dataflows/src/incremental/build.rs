//! Spreads a loaded graph over the workers, ready for updates.

use super::graph::Slots;
use super::{Link, LiveGraph, Repeats, Rules};
use crate::Vertex;
use crate::distributed::components;
use crate::distributed::homes::LargeGroups;
use crate::local::{BitSet, Csr, drain_releasing};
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
        // A bit says that most vertices stay with their range, which spares the table a cache miss.
        let mut moved = BitSet::new(layout.vertices() as usize);
        layout
            .slots()
            .filter(|&slot| owners[slot] != mesh.me())
            .for_each(|slot| moved.set(layout.id(slot).0));
        let moved = mesh.all_reduce(moved, |all, moved| all.union(moved));
        let ends = edges.ends.as_flattened().iter().chain(&declared).copied();
        let homes = mesh.fetch(&layout, ends.filter(|id| moved.contains(id.0)), |slot| owners[slot]);
        let owner = |id: VertexId| if moved.contains(id.0) { homes[id] } else { layout.owner(id) };
        let holders = |[a, b]: [VertexId; 2]| {
            let both = [owner(a), owner(b)];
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
        let declared = mesh.route(declared.into_iter().map(|id| (owner(id), id)));
        drop(homes);

        let here = IdSet::new(&layout, ends.as_flattened().iter().chain(&declared).copied());
        let mut graph = Self::of_vertices(mesh, layout, &here, (names, owners), rules);
        let slot = |id| Slot(here.position(id).expect("collected above") as u32);
        declared.into_iter().for_each(|id| graph.declared[slot(id)] = true);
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
            declared: Vec::with_capacity(nodes.len()),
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

    fn add_lines(&mut self, mut lines: Vec<[Slot; 2]>, mut weights: Vec<f64>) {
        let (rules, mut dormant, mut kept) = (self.rules, Vec::new(), 0);
        for at in 0..lines.len() {
            let [a, b] = lines[at];
            if rules.link(a == b, weights.get(at).copied().unwrap_or(f64::MAX)) == Link::Dormant {
                dormant.push(self.oriented(a, b));
                continue;
            }
            lines[kept] = [a, b];
            if rules.weights.is_some() {
                weights[kept] = weights[at];
            }
            kept += 1;
        }
        lines.truncate(kept);
        weights.truncate(kept);
        match rules.weights {
            Some(repeats) => {
                let weighted = drain_releasing(lines).zip(drain_releasing(weights));
                self.add_weighted_links(weighted.collect(), repeats);
            }
            None => self.add_links(lines),
        }
        for (slot, node) in self.nodes.iter_mut().enumerate() {
            node.edges = (node.links.len() + self.incoming.get(slot).map_or(0, Slots::len)) as u32;
        }
        self.held_edges = self.nodes.iter().map(|node| u64::from(node.edges)).sum::<u64>() / 2;

        dormant.sort_unstable();
        dormant.dedup();
        dormant.retain(|&ends| self.link(ends) == Link::Absent);
        dormant.as_flattened().iter().for_each(|&end| self.nodes[end].edges += 1);
        self.dormant = dormant.into_iter().flat_map(|[a, b]| [(a, b, true), (b, a, false)]).collect();
    }

    fn add_links(&mut self, lines: Vec<[Slot; 2]>) {
        fn lists(mut rows: Csr<u32>) -> impl Iterator<Item = Slots> {
            rows.sort_and_dedup_rows(Ord::cmp, |&other| other);
            (0..rows.rows()).map(move |row| exactly(rows.row(row).iter().map(|&other| Slot(other))))
        }
        let count = self.nodes.len();
        let links = if self.rules.directed {
            let incoming = lists(Csr::group(count, &lines, |&[a, b]| [(b.0, a.0)]));
            self.incoming.iter_mut().zip(incoming).for_each(|(place, list)| *place = list);
            Csr::group(count, &lines, |&[a, b]| [(a.0, b.0)])
        } else {
            Csr::group(count, &lines, |&[a, b]| [(a.0, b.0), (b.0, a.0)])
        };
        drop(lines);
        self.nodes.iter_mut().zip(lists(links)).for_each(|(node, list)| node.links = list);
    }

    fn add_weighted_links(&mut self, lines: Vec<([Slot; 2], f64)>, repeats: Repeats) {
        let both_ways = |&([a, b], weight): &([Slot; 2], f64)| [(a.0, (b.0, weight)), (b.0, (a.0, weight))];
        let mut rows = Csr::group(self.nodes.len(), &lines, both_ways);
        drop(lines);
        let sign = if repeats == Repeats::Lightest { 1.0 } else { -1.0 };
        rows.sort_and_dedup_rows(
            |a, b| a.0.cmp(&b.0).then((sign * a.1).total_cmp(&(sign * b.1))),
            |link| link.0,
        );
        for slot in (0..rows.rows()).map(Slot) {
            self.nodes[slot].links = exactly(rows.row(slot.0).iter().map(|link| Slot(link.0)));
            self.weights[slot] = rows.row(slot.0).iter().map(|link| link.1).collect();
        }
    }
}

/// `collect` would round the room up to a power of two.
fn exactly(slots: impl ExactSizeIterator<Item = Slot>) -> Slots {
    let mut list = Slots::with_capacity(slots.len());
    list.extend(slots);
    list
}

/// An owner for each of this worker's vertices. A small component goes whole to one worker, so that its
/// updates stay there; a large one is split by ranges of ids.
fn place(mesh: &mut Mesh, edges: &EdgeList) -> Vec<WorkerIndex> {
    let (layout, me) = (edges.layout, mesh.me());
    if mesh.workers().len() == 1 {
        return vec![me; layout.owned()];
    }
    let labels = components::labels_of(mesh, layout, edges.ends.iter().copied());
    let (large, workers) = (LargeGroups::among(mesh, &labels), mesh.workers().len());
    let home = |label| {
        if large.contains(label) { me } else { crate::distributed::relabel::worker_by_hash(&label, workers) }
    };
    labels.into_iter().map(home).collect()
}
