//! A session to a snapshot's sections, and back.
//!
//! The graph can be read by any release, on any number of workers. The states of the repairs are as they lie in memory,
//! and spare the same build on as many workers both placing and solving.

use tidegraph_engine::rows::{SavedShape, SavedSlots, Section, Witness};

use super::session::{NewMaintainer, Parts, Session};
use crate::batch::directory::Directory;
use crate::graph::build::{Limits, Start, Surroundings};
use crate::graph::saved::{self, Unplaced};
use crate::prelude::*;

const STATE_BYTES: usize = 1 << 22;
const WITNESSES: usize = 1 << 16;

/// What one worker has been dealt of a snapshot.
pub struct Saved {
    /// How its graph was laid out.
    pub shape: SavedShape,
    /// Each with its home. If the snapshot has as many homes as there are workers, those are this worker's own, in order.
    pub sections: Vec<(u32, Section)>,
    /// Whether this build has written it for this algorithm, and nothing has changed it since.
    pub is_own: bool,
    /// The first lasting id that has not been given.
    pub next_id: u64,
}

impl Session {
    /// The layout of the graph, and a way to this worker's sections, of which each call gives one or none. Every worker
    /// calls both.
    pub fn save(&mut self, mesh: &mut Mesh) -> (SavedShape, Parts<'_, Option<Section>>) {
        let (graph, selected) = (&self.home.graph, &self.home.selected);
        let shape = saved::shape(mesh, graph);
        let mut states = Vec::new();
        if !graph.is_spread() && self.maintainer.save(graph, &mut states) {
            selected.iter().for_each(|selected| selected.save(&mut states));
        }
        let mut witnesses = selected.as_ref().map(|selected| selected.witnesses()).unwrap_or_default();
        let (mut next_slot, mut next_byte) = (0, 0);
        let next = move |mesh: &mut Mesh| {
            let section = if (next_slot as usize) < self.home.graph.capacity() {
                let slots = saved::slots_from(&mut self.home.open(mesh), next_slot);
                next_slot += slots.names.len() as u32;
                Some(Section::Slots(slots))
            } else if let Some(bytes) = states[next_byte..].chunks(STATE_BYTES).next() {
                next_byte += bytes.len();
                Some(Section::States(bytes.to_vec()))
            } else {
                let rest = witnesses.split_off(witnesses.len().saturating_sub(WITNESSES));
                (!rest.is_empty()).then_some(Section::Witnesses(rest))
            };
            mesh.any(section.is_some()).then_some(section)
        };
        (shape, Box::new(next))
    }

    /// Goes on from a snapshot. `None` on all workers if its sections do not fit together. Every worker calls this.
    pub fn resume(
        mesh: &mut Mesh,
        Saved { shape, sections, is_own, next_id }: Saved,
        surroundings: Surroundings,
        rules: Rules,
        maintainer: NewMaintainer,
    ) -> Option<Self> {
        let (mut slots, mut witnesses, mut states) = (Vec::new(), Vec::<Witness>::new(), Vec::new());
        for (home, section) in sections {
            match section {
                Section::Slots(section) => slots.push((home, section)),
                Section::Witnesses(mut more) => witnesses.append(&mut more),
                Section::States(bytes) => states.push(bytes),
            }
        }
        let maintainer = maintainer(mesh);
        let limits = Limits::new(mesh, &surroundings, maintainer.division);
        let is_laid_out = is_own && shape.slots.len() == mesh.workers().len() && !states.is_empty();
        if !mesh.any(!is_laid_out || shape.entries[mesh.me()] / 2 > limits.room) {
            drop(witnesses);
            let slots = slots.into_iter().map(|section| section.1).collect();
            return Some(Self::as_saved(mesh, slots, states, (surroundings, limits), rules, maintainer));
        }
        drop(states);
        let Unplaced { edges, declared, names } =
            mesh.task("find homes", |mesh| saved::unplace(mesh, rules, &shape, slots))?;
        let mut session =
            Self::of_edges(mesh, Start { edges, declared, names, surroundings }, rules, maintainer);
        session.restore_ids(mesh, witnesses.into_iter().map(|witness| (witness, 0)).collect(), next_id);
        Some(session)
    }

    fn as_saved(
        mesh: &mut Mesh,
        slots: Vec<SavedSlots>,
        states: Vec<Vec<u8>>,
        (surroundings, limits): (Surroundings, Limits),
        rules: Rules,
        maintainer: Maintainer,
    ) -> Self {
        let (rules, division) = (maintainer.rules(rules), maintainer.division);
        let mut graph = LiveGraph::empty(mesh, &surroundings, limits, rules, division);
        saved::refill(&mut graph, slots);
        crate::graph::remote::open(mesh, rules, HashMap::default());
        let directory = mesh.task("find homes", |mesh| Directory::of_homes(mesh, &graph, limits.few));
        let mut session = Self::assemble(mesh, &surroundings, graph, directory, maintainer);
        let bytes = concatenate(states);
        let mut rest = &bytes[..];
        session.maintainer.restore(&session.home.graph, &mut rest);
        if let Some(selected) = &mut session.home.selected {
            selected.restore(&mut rest);
        }
        session.run_together(mesh, Stage::Sample);
        mesh.phase("updates");
        session
    }
}

/// Appends a repair's states to those of a snapshot.
pub(crate) fn save(states: &mut Vec<u8>, value: &impl Serialize) {
    bincode::serialize_into(states, value).expect("plain data");
}

/// Takes them back, in the order in which this build has saved them.
pub(crate) fn restore<T: serde::de::DeserializeOwned>(states: &mut &[u8]) -> T {
    bincode::deserialize_from(states).expect("the snapshot is sealed by this build")
}
