//! The connected components of a graph that gains edges in stages, read off after each.
//!
//! A stage follows only the roots that it has ended. Every other vertex costs one look at a bit.

use super::components::Forest;
use crate::prelude::*;

/// One worker's part of the components so far.
pub struct IncrementalComponents {
    layout: Layout,
    /// The union-find. Between stages each parent is a root.
    forest: Forest,
    /// By slot, the smallest vertex of its component.
    pub labels: Vec<VertexId>,
    /// The size of each component, at the slot of its label.
    sizes: Vec<u32>,
    /// The number of components whose labels this worker owns.
    pub count: u64,
    /// The size of the largest component that this worker has owned.
    pub largest: u32,
}

impl IncrementalComponents {
    /// Starts with each vertex alone.
    pub fn new(layout: Layout) -> Self {
        let (labels, sizes) = (layout.ids().collect(), vec![1; layout.owned()]);
        let (count, largest) = (layout.owned() as u64, layout.owned().min(1) as u32);
        Self { layout, forest: Forest::new(layout), labels, sizes, count, largest }
    }

    /// Adds a stage's edges. Every worker calls this with its share.
    pub fn add(&mut self, mesh: &mut Mesh, ends: impl Iterator<Item = Ends>) {
        let mut ended = BitSet::new(self.layout.owned());
        self.forest.link_all(mesh, ends, |_, root| ended.set(root.0));
        let ended: Vec<Slot> = ended.iter().map(Slot).collect();
        self.point_to_roots(mesh, ended.clone());
        self.add_sizes(mesh, &ended);
        self.relabel(mesh, &ended);
    }

    /// Points these slots to their roots, by pointer jumping. Each round leads to a lower worker at least.
    fn point_to_roots(&mut self, mesh: &mut Mesh, mut unsure: Vec<Slot>) {
        let (layout, forest) = (self.layout, &mut self.forest);
        loop {
            unsure.retain(|&slot| {
                forest.parents[slot] = forest.find_local(forest.parents[slot]);
                layout.local(forest.parents[slot]).is_none()
            });
            if !mesh.any(!unsure.is_empty()) {
                return;
            }
            let exits: Vec<VertexId> = unsure.iter().map(|&slot| forest.parents[slot]).collect();
            let beyond = mesh.fetch(&layout, exits, |slot| forest.find_local(layout.id(slot)));
            unsure.retain(|&slot| {
                let exit = forest.parents[slot];
                forest.parents[slot] = beyond[exit];
                // A trail that ends on the worker that was asked ends at a root.
                layout.owner(beyond[exit]) != layout.owner(exit)
            });
        }
    }

    fn add_sizes(&mut self, mesh: &mut Mesh, ended: &[Slot]) {
        let gains: Vec<_> = ended.iter().map(|&slot| (self.forest.parents[slot], self.sizes[slot])).collect();
        send_to_owners(mesh, self.layout, gains, |root, gain| {
            self.sizes[root] += gain;
            self.largest = self.largest.max(self.sizes[root]);
        });
        self.count -= ended.len() as u64;
    }

    fn relabel(&mut self, mesh: &mut Mesh, ended: &[Slot]) {
        let layout = self.layout;
        let mut outdated = BitSet::new(layout.vertices() as usize);
        for &slot in ended {
            outdated.set(layout.id(slot).0);
        }
        let own = layout.range_of(mesh.me());
        let words = own.start as usize / 64..(own.end as usize).div_ceil(64);
        for (first, theirs) in mesh.all_gather((words.start, outdated.0[words].to_vec())) {
            for (word, more) in outdated.0[first..].iter_mut().zip(theirs) {
                *word |= more;
            }
        }
        // Each slot is written, and kept only if its label is outdated, to spare a branch.
        let (mut slots, mut count) = (vec![Slot(0); layout.owned()], 0);
        for (slot, label) in layout.slots().zip(&self.labels) {
            slots[count] = slot;
            count += usize::from(outdated.contains(label.0));
        }
        slots.truncate(count);
        let old: Vec<VertexId> = slots.iter().map(|&slot| self.labels[slot]).collect();
        for (slot, label) in slots.into_iter().zip(look_up(mesh, layout, &old, &self.forest.parents)) {
            self.labels[slot] = label;
            self.forest.parents[slot] = label;
        }
    }
}
