//! List ranking from sampled splitters: O(n) messages, where pointer jumping sends O(n log n).
//!
//! Each splitter walks back to the splitter before it. The splitters then form lists of their own, which are
//! ranked in the same way, and at last by pointer jumping. O(log n) supersteps.

use super::rank_list;
use crate::prelude::*;

/// The elements for each splitter. The longest walk takes about this times ln n supersteps.
const SPACING: u64 = 8;
/// The rounds of sampling. What is left after them is too little for its logarithm to matter.
const LEVELS: u64 = 2;

/// Linked lists, by slot of their layout.
pub(super) struct Lists {
    pub layout: Layout,
    pub predecessors: Vec<VertexId>,
    pub values: Vec<u32>,
    /// Whether the element ends its list.
    pub is_last: Vec<bool>,
}

/// Where a walk came by: its splitter, and the sum of the values after the element up to that splitter's own.
type Trace = (VertexId, u32);

impl Lists {
    /// As [`rank_list`], after `level` rounds of sampling.
    pub fn rank(self, mesh: &mut Mesh, level: u64) -> Vec<u32> {
        if level == LEVELS {
            return rank_list(mesh, self.layout, &self.predecessors, &self.values);
        }
        let (traces, splitters) = self.walk(mesh, level);
        let layout = splitters.layout;
        let sums = splitters.rank(mesh, level + 1);
        let own: Vec<VertexId> = traces.iter().map(|trace| trace.0).collect();
        let sums = look_up(mesh, layout, &own, &sums);
        sums.into_iter().zip(traces).map(|(sum, (_, after))| sum.wrapping_sub(after)).collect()
    }

    /// The trace at each slot, and the lists of the splitters.
    fn walk(self, mesh: &mut Mesh, seed: u64) -> (Vec<Trace>, Self) {
        let Self { layout, predecessors, values, is_last } = self;
        // The last element of a list is a splitter, so a walk comes by every element.
        let is_splitter =
            |&slot: &Slot| is_last[slot] || scramble(seed, layout.id(slot).0.into()).is_multiple_of(SPACING);
        let starts: Vec<Slot> = layout.slots().filter(is_splitter).collect();
        let counts = mesh.all_gather(starts.len() as u32);
        let first: u32 = counts[..mesh.me().0 as usize].iter().sum();
        let shorter = mesh.layout(counts.iter().sum());

        let mut traces = vec![(VertexId::NONE, 0); layout.owned()];
        // Each walk is the element that it comes to next, its splitter and its sum.
        let mut walks = Vec::with_capacity(starts.len());
        for (&slot, splitter) in starts.iter().zip(first..) {
            traces[slot] = (VertexId(splitter), 0);
            walks.push((predecessors[slot], [splitter, values[slot]]));
        }
        let mut ended = Vec::new();
        loop {
            let mut outbox = Outbox::new(mesh);
            while let Some((element, [splitter, sum])) = walks.pop() {
                match layout.local(element) {
                    _ if element == VertexId::NONE => ended.push((VertexId(splitter), [element.0, sum])),
                    None => outbox.push(layout.owner(element), (element, [splitter, sum])),
                    // No two walks overlap, so only a splitter has a trace already.
                    Some(slot) if traces[slot].0 != VertexId::NONE => {
                        ended.push((VertexId(splitter), [traces[slot].0.0, sum]));
                    }
                    Some(slot) => {
                        traces[slot] = (VertexId(splitter), sum);
                        walks.push((predecessors[slot], [splitter, sum.wrapping_add(values[slot])]));
                    }
                }
            }
            if !mesh.deliver(outbox, |batch| walks.extend(batch)) {
                break;
            }
        }

        let mut splitters = Self {
            layout: shorter,
            predecessors: vec![VertexId::NONE; shorter.owned()],
            values: vec![0; shorter.owned()],
            is_last: vec![false; shorter.owned()],
        };
        send_to_owners(mesh, shorter, ended, |slot, [before, sum]| {
            splitters.predecessors[slot] = VertexId(before);
            splitters.values[slot] = sum;
        });
        let last = starts.into_iter().filter(|&slot| is_last[slot]).map(|slot| (traces[slot].0, ()));
        send_to_owners(mesh, shorter, last, |slot, ()| splitters.is_last[slot] = true);
        (traces, splitters)
    }
}
