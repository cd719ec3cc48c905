//! A live graph as a snapshot has it: each home's vertices by slot, with their adjacency lists.

use crate::prelude::*;

/// How the saved graph was laid out. A snapshot stores it as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedShape {
    /// The slots of each home.
    pub slots: Vec<u32>,
    /// The entries of its lists.
    pub entries: Vec<u64>,
    /// An address is a home times this, and a slot. With 0 it is a slot of the list's own home.
    pub stride: u32,
    /// Whether a vertex has lists for both directions.
    pub directed: bool,
}

/// Consecutive slots of one home.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SavedSlots {
    /// The first of them.
    pub first: u32,
    /// Those of slots without a vertex mean nothing.
    pub names: Vec<Vertex>,
    /// The bits of each, as the constants here have them.
    pub marks: Vec<u8>,
    /// The length of each list of each slot.
    pub lengths: Vec<u32>,
    /// The entries of those lists.
    pub addresses: Vec<u32>,
    /// Their weights, if those are kept.
    pub weights: Vec<f64>,
    /// In a multigraph: the weights of those edges in the lists, and of those loops, that the lists do not imply.
    pub parallels: Vec<([u32; 2], Vec<f64>)>,
}

impl SavedSlots {
    /// The slot has a vertex.
    pub const PRESENT: u8 = 1;
    /// That exists even without an edge.
    pub const DECLARED: u8 = 2;
    /// It has a loop whose weight is kept.
    pub const ACTIVE_LOOP: u8 = 4;
    /// It has only loops that a threshold drops.
    pub const DORMANT_LOOP: u8 = 8;
}

/// A member of a component, and the lasting id that the component had then.
pub type Witness = (Vertex, u64);

/// A piece of one home's share of a snapshot.
#[derive(Clone, Debug, PartialEq)]
pub enum Section {
    /// Some of its vertices.
    Slots(SavedSlots),
    /// One for each of some components.
    Witnesses(Vec<Witness>),
    /// The next bytes of the states that its repairs keep. Only the build that wrote them reads them.
    States(Vec<u8>),
}
