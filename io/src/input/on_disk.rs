//! Loads a graph with its edges in a temporary file, on a single worker.

use std::path::Path;

use super::load::{Facts, read};
use super::spill::Spill;
use super::{Budget, Input, Needs};
use crate::names::Names;
use crate::names::intern::Interner;
use crate::names::numbering::{Renumbering, number};
use crate::{Mesh, Progress, Result, VertexId};

pub struct OnDisk {
    /// Between ids below `ids`, not all of which need be vertices.
    pub edges: Spill,
    pub ids: usize,
    /// The bytes that the names leave of the budget.
    pub memory: u64,
    pub naming: Naming,
    pub facts: Facts,
}

pub struct Naming(Stage);

/// Whichever form of the names is smaller while the algorithm runs.
enum Stage {
    Bitmap(Interner),
    Sorted(Names, Renumbering),
}

impl OnDisk {
    pub fn load(
        mesh: &mut Mesh,
        input: &Input,
        budget: Budget,
        folder: &Path,
        progress: &Progress,
    ) -> Result<Self> {
        let needs = Needs { direction: true, budget: Some(budget), ..Needs::default() };
        let (collected, _, facts) = read(mesh, input, needs, Some(folder), progress)?;
        progress.doubts(mesh, &facts.notes);
        let ids = collected.interner.ids();
        let (stage, held) = match collected.interner {
            bitmap @ Interner::Direct { .. } => (Stage::Bitmap(bitmap), ids / 8),
            table @ Interner::Hashed(_) => {
                let (names, renumbering) = number(mesh, table)?;
                let held = names.bytes() + 4 * ids;
                (Stage::Sorted(names, renumbering), held)
            }
        };
        let edges = collected.spill.expect("asked for");
        let memory = budget.usable().saturating_sub(held as u64);
        Ok(Self { edges, ids, memory, naming: Naming(stage), facts })
    }
}

impl Naming {
    /// Turns a root for each id into the smallest vertex with that root, for each vertex in order.
    pub fn labels(self, mesh: &mut Mesh, roots: Vec<u32>) -> Result<(Names, Vec<VertexId>)> {
        let (names, renumbering) = match self.0 {
            Stage::Bitmap(interner) => number(mesh, interner)?,
            Stage::Sorted(names, renumbering) => (names, renumbering),
        };
        let vertices = names.layout().vertices();
        let mut smallest = vec![u32::MAX; roots.len()];
        for (id, vertex) in renumbering.pairs(vertices) {
            smallest[roots[id] as usize] = vertex.min(smallest[roots[id] as usize]);
        }
        let mut labels = vec![VertexId::NONE; vertices as usize];
        for (id, vertex) in renumbering.pairs(vertices) {
            labels[vertex as usize] = VertexId(smallest[roots[id] as usize]);
        }
        Ok((names, labels))
    }
}
