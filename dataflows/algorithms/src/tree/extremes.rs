//! The minimum and the maximum over each subtree.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 5.2.4. A subtree is a range of pre-order numbers. In round i every aligned block of
//! 2^i numbers knows its extremes, and each range takes in the blocks that its two ends stick out by.
//! O(log n) rounds of three supersteps and O(n) messages.

use super::Numbers;
use super::auto::{NO_EXTREMES, widen};
use crate::prelude::*;

/// The positions of a slot's subtree that it has yet to take in: from `little` up to, not including, `big`.
struct Uncovered {
    slot: Slot,
    little: u32,
    big: u32,
}

/// For each slot, the least first value and the greatest second value among its vertex and the descendants.
/// `numbers` and `values` are by slot.
pub fn subtree_extremes(
    mesh: &mut Mesh,
    layout: Layout,
    numbers: &[Numbers],
    values: &[[u32; 2]],
) -> Vec<[u32; 2]> {
    mesh.phase("MinMax");
    let mut blocks = vec![NO_EXTREMES; layout.owned()];
    let by_position = numbers.iter().zip(values).map(|(own, &value)| (VertexId(own.position), value));
    send_to_owners(mesh, layout, by_position, |slot, value| blocks[slot] = value);

    let mut extremes = vec![NO_EXTREMES; layout.owned()];
    let subtree = |(slot, own): (Slot, &Numbers)| Uncovered {
        slot,
        little: own.position,
        big: own.position + own.size,
    };
    let mut ranges: Vec<_> = layout.slots().zip(numbers).map(subtree).collect();
    let mut starts: Vec<u32> = layout.ids().map(|id| id.0).collect();
    let mut length = 1;
    // Both ends of every range are multiples of `length`, and `blocks` has at each such multiple the extremes
    // of the `length` positions from there.
    while mesh.any(!ranges.is_empty()) {
        let sticking_out = |little: u32, big: u32| {
            let starts =
                [(little & length != 0).then_some(little), (big & length != 0).then(|| big - length)];
            starts.into_iter().flatten().map(VertexId)
        };
        starts.retain(|start| start & length == 0);
        let merging = starts.iter().filter(|&&start| start + length < layout.vertices());
        let wanted = ranges.iter().flat_map(|range| sticking_out(range.little, range.big));
        let wanted = wanted.chain(merging.clone().map(|start| VertexId(start + length)));
        let fetched = mesh.fetch(&layout, wanted, |slot| blocks[slot]);
        ranges.retain_mut(|Uncovered { slot, little, big }| {
            extremes[*slot] =
                sticking_out(*little, *big).map(|start| fetched[start]).fold(extremes[*slot], widen);
            *little += *little & length;
            *big -= *big & length;
            little < big
        });
        for &start in merging {
            let block = &mut blocks[layout.slot(VertexId(start))];
            *block = widen(*block, fetched[VertexId(start + length)]);
        }
        length *= 2;
    }
    extremes
}
