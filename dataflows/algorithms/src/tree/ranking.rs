//! List ranking: the sum of the values from each element of a linked list back to its head.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 5.2.2. Each element adds its predecessor's sum and takes over that one's predecessor:
//! O(log n) rounds of three supersteps and O(n) messages.

use crate::prelude::*;

/// For each slot, the sum of its value and those of all elements before it, modulo 2^32.
///
/// The elements are the vertices of `layout`, and may form many lists. The predecessor of a head is
/// [`VertexId::NONE`]. Panics if the predecessors run in a circle.
pub fn rank_list(mesh: &mut Mesh, layout: Layout, predecessors: &[VertexId], values: &[u32]) -> Vec<u32> {
    let mut elements: Vec<(VertexId, u32)> =
        predecessors.iter().copied().zip(values.iter().copied()).collect();
    let mut active: Vec<_> = layout.slots().collect();
    for _ in 0..=u32::BITS {
        active.retain(|&slot| elements[slot].0 != VertexId::NONE);
        if !mesh.any(!active.is_empty()) {
            return elements.into_iter().map(|element| element.1).collect();
        }
        let before = mesh.fetch(&layout, active.iter().map(|&slot| elements[slot].0), |slot| elements[slot]);
        for &slot in &active {
            let (predecessor, sum) = before[elements[slot].0];
            elements[slot] = (predecessor, sum.wrapping_add(elements[slot].1));
        }
    }
    panic!("the predecessors run in a circle");
}
