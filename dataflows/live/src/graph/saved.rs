//! A live graph to a snapshot's sections, and back: as it was laid out, or as edges for any number of workers.

use tidegraph_engine::distributed::sorting::rank;
use tidegraph_engine::rows::{SavedShape, SavedSlots};

use crate::graph::parallel::Parallels;
use crate::prelude::*;

/// The slots and entries after which a section ends.
const AT_A_TIME: usize = 1 << 18;

impl Marks {
    fn saved(self) -> u8 {
        let bit = |is_set: bool, bit: u8| if is_set { bit } else { 0 };
        bit(self.is_present, SavedSlots::PRESENT)
            | bit(self.is_declared, SavedSlots::DECLARED)
            | bit(self.own_loop == Some(Kind::Active), SavedSlots::ACTIVE_LOOP)
            | bit(self.own_loop == Some(Kind::Dormant), SavedSlots::DORMANT_LOOP)
    }

    fn of_saved(bits: u8) -> Self {
        let has = |bit: u8| bits & bit != 0;
        let own_loop = has(SavedSlots::ACTIVE_LOOP).then_some(Kind::Active);
        Self {
            is_present: has(SavedSlots::PRESENT),
            is_declared: has(SavedSlots::DECLARED),
            own_loop: own_loop.or(has(SavedSlots::DORMANT_LOOP).then_some(Kind::Dormant)),
        }
    }
}

/// Takes one superstep.
pub(crate) fn shape(mesh: &mut Mesh, graph: &LiveGraph) -> SavedShape {
    let entries: usize = (0..graph.lists.count()).map(|list| graph.lists.len(list)).sum();
    let (slots, entries) = mesh.all_gather((graph.capacity() as u32, entries as u64)).into_iter().unzip();
    SavedShape { slots, entries, stride: graph.addressing.stride(), directed: graph.rules.directed }
}

/// Some slots from `first` on, of which there is at least one.
pub(crate) fn slots_from(context: &mut Context, first: u32) -> SavedSlots {
    let (rules, mut saved) = (context.graph.rules, SavedSlots { first, ..SavedSlots::default() });
    for slot in (first..context.graph.capacity() as u32).map(Slot) {
        if saved.names.len() + saved.addresses.len() >= AT_A_TIME {
            break;
        }
        let (own, start) = (context.graph.address(slot), saved.addresses.len());
        for list in context.graph.lists_of(slot) {
            context.fetch_in_order(list);
            let lists = &context.graph.lists;
            saved.lengths.push(lists.len(list) as u32);
            saved.addresses.extend(lists.others(list).map(|other| other.0));
            if rules.weights.is_some() {
                saved.weights.extend(lists.links(list).map(|link| link.1));
            }
        }
        let graph = &*context.graph;
        saved.names.push(if graph.marks[slot].is_present { graph.names[slot].clone() } else { 0.into() });
        saved.marks.push(graph.marks[slot].saved());
        if rules.multigraph {
            let others = saved.addresses[start..].iter().map(|&other| Address(other));
            let mut edges = Vec::from_iter(
                others.flat_map(|other| [[own, other], [other, own]]).map(|ends| rules.key(ends)),
            );
            edges.push([own; 2]);
            edges.sort_unstable();
            edges.dedup();
            let with_lines = |ends: [Address; 2]| {
                Some((ends.map(|end| end.0), graph.parallels.lines(&rules, ends)?.to_vec()))
            };
            saved.parallels.extend(edges.into_iter().filter_map(with_lines));
        }
    }
    saved
}

/// Fills an empty graph with its own home's sections, which this build has written and which are in order.
pub(crate) fn refill(graph: &mut LiveGraph, sections: Vec<SavedSlots>) {
    let slots: usize = sections.iter().map(|section| section.names.len()).sum();
    graph.names.reserve_exact(slots + slots / 4 + 16);
    let lengths = sections.iter().flat_map(|section| &section.lengths);
    graph.lists.reserve(slots * graph.rules.lists_per_slot(), lengths.map(|&len| len as usize));
    for SavedSlots { mut names, marks, lengths, addresses, weights, parallels, .. } in sections {
        graph.names.append(&mut names);
        graph.marks.extend(marks.into_iter().map(Marks::of_saved));
        graph.lists.append(&lengths, &addresses, &weights);
        graph.parallels.extend(parallels);
    }
    graph.vertices = graph.slots().count() as u64;
    graph.count_entries();
}

/// A graph at rest: this worker's edges, declared vertices and names.
pub(crate) struct Unplaced {
    pub edges: EdgeList,
    pub declared: Vec<VertexId>,
    pub names: Vec<Vertex>,
}

/// Numbers the saved slots from 0, home after home.
struct SlotNumbers<'a> {
    shape: &'a SavedShape,
    starts: Vec<u32>,
}

impl SlotNumbers<'_> {
    /// The number of the slot at an address in a list of this home, if there is one.
    #[inline]
    fn of(&self, home: u32, address: u32) -> Option<VertexId> {
        let stride = self.shape.stride;
        let (home, slot) =
            address.checked_div(stride).map_or((home, address), |home| (home, address % stride));
        (slot < *self.shape.slots.get(home as usize)?).then(|| VertexId(self.starts[home as usize] + slot))
    }
}

/// What one worker has read of the sections, by the numbers of their slots.
#[derive(Default)]
struct Read {
    names: Vec<(Vertex, VertexId)>,
    declared: Vec<VertexId>,
    ends: Vec<[VertexId; 2]>,
    weights: Vec<f64>,
}

impl Read {
    /// Adds each line of each edge once. `rules` are those that the section was written by. `None` if it is malformed.
    fn add(&mut self, rules: Rules, numbers: &SlotNumbers, home: u32, section: SavedSlots) -> Option<()> {
        let SavedSlots { first, names, marks, lengths, addresses, weights, parallels } = section;
        let has_weights = rules.weights.is_some() || rules.kept.is_bounded();
        let mut known = Parallels::default();
        known.extend(parallels);
        let (mut lengths, mut at) = (lengths.into_iter(), 0);
        let first = home.checked_mul(numbers.shape.stride)?.checked_add(first)?;
        for ((name, marks), own) in
            names.into_iter().zip(marks.into_iter().map(Marks::of_saved)).zip(first..u32::MAX)
        {
            let number = numbers.of(home, own)?;
            let mut add_lines = |other: u32, listed: f64| {
                let ends = [number, numbers.of(home, other)?];
                let lines =
                    if rules.multigraph { known.lines(&rules, [own, other].map(Address)) } else { None };
                for &weight in lines.unwrap_or(&[listed]) {
                    self.ends.push(ends);
                    self.weights.extend(has_weights.then_some(weight));
                }
                Some(())
            };
            for &kind in rules.kinds() {
                let forward = at..at + lengths.next()? as usize;
                at = forward.end + if rules.directed { lengths.next()? as usize } else { 0 };
                for (entry, &other) in forward.clone().zip(addresses.get(forward)?) {
                    let weight = if rules.weights.is_some() { *weights.get(entry)? } else { 1.0 };
                    if rules.directed || own < other {
                        add_lines(other, rules.weight_of(Link { kind, weight }))?;
                    }
                }
            }
            if let Some(kind) = marks.own_loop {
                add_lines(own, rules.weight_of_loop(kind))?;
            }
            if marks.is_present {
                self.names.push((name, number));
                self.declared.extend(marks.is_declared.then_some(number));
            }
        }
        Some(())
    }
}

/// The graph in sections of any homes, as if it had been loaded. `None` on all workers if they do not fit together.
/// Every worker calls this.
pub(crate) fn unplace(
    mesh: &mut Mesh,
    rules: Rules,
    shape: &SavedShape,
    sections: Vec<(u32, SavedSlots)>,
) -> Option<Unplaced> {
    let saved_slots = mesh.sum(sections.iter().map(|section| section.1.names.len() as u64).sum());
    let mut starts = vec![0_u32];
    for &slots in &shape.slots {
        starts.push(starts.last()?.checked_add(slots)?);
    }
    let old = mesh.layout(starts.pop().filter(|&slots| u64::from(slots) == saved_slots)?);
    let (numbers, rules, mut read) =
        (SlotNumbers { shape, starts }, Rules { directed: shape.directed, ..rules }, Read::default());
    let is_sound =
        sections.into_iter().all(|(home, section)| read.add(rules, &numbers, home, section).is_some());
    let Read { mut names, declared, mut ends, weights } = read;
    // The stable sort makes use of runs, and slots start out in vertex order.
    names.sort();
    if mesh.any(!is_sound || names.windows(2).any(|pair| pair[0].0 == pair[1].0)) {
        return None;
    }

    let (names, slots): (Vec<Vertex>, Vec<VertexId>) = names.into_iter().unzip();
    let mut ranks = vec![VertexId::NONE; slots.len()];
    let ranked = rank(mesh, names, 0, |at, rank| ranks[at] = VertexId(rank)).ok()?;
    let layout = mesh.layout(ranked.end_of_all);
    let names = ranked.move_to_owners(mesh, layout);
    let mut ids = vec![VertexId::NONE; old.owned()];
    send_to_owners(mesh, old, slots.into_iter().zip(ranks), |slot, id| ids[slot] = id);
    let declared = look_up(mesh, old, &declared, &ids);
    let elsewhere = ends.as_flattened().iter().copied().filter(|&number| old.local(number).is_none());
    let fetched = mesh.fetch(&old, elsewhere, |slot| ids[slot]);
    for end in ends.as_flattened_mut() {
        *end = old.local(*end).map_or_else(|| fetched[*end], |slot| ids[slot]);
    }
    if mesh.any(ends.as_flattened().contains(&VertexId::NONE) || declared.contains(&VertexId::NONE)) {
        return None;
    }
    let edges = EdgeList::new(layout, ends);
    let has_weights = rules.weights.is_some() || rules.kept.is_bounded();
    Some(Unplaced { edges: if has_weights { edges.with_weights(weights) } else { edges }, declared, names })
}
