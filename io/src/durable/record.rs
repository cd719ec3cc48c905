//! Updates as bytes. A snapshot is the updates that build its graph from nothing.

use serde::{Deserialize, Serialize};
use tidegraph_engine::rows::{Token, Update, Vertex};

use crate::files::{Decoder, Encoder};

/// The bytes after which a frame of records ends.
pub(super) const FRAME_BYTES: usize = 1 << 20;

/// Updates as they are logged, in runs that are much shorter than a frame.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Records(pub(super) Vec<Vec<u8>>);

impl Records {
    #[inline]
    pub fn push(&mut self, update: &Update) {
        let mut run = Encoder(self.0.pop_if(|run| run.len() < FRAME_BYTES / 16).unwrap_or_default());
        encode(update, &mut run);
        self.0.push(run.0);
    }

    pub fn append(&mut self, mut later: Self) {
        self.0.append(&mut later.0);
    }
}

/// A stored update, with its names borrowed from the bytes.
pub(super) enum Record<'a> {
    /// An edge whose weight is not kept is stored with the largest, which takes no bytes.
    AddEdge([Token<'a>; 2], f64),
    RemoveEdge([Token<'a>; 2]),
    AddVertex(Token<'a>),
    RemoveVertex(Token<'a>),
    /// Only in a multigraph, and so from version 2 on.
    RemoveWeightedEdge([Token<'a>; 2], f64),
}

/// Appends an update's record: a tag, its vertices, and its weight if that is stored.
#[inline]
pub(super) fn encode(update: &Update, encoder: &mut Encoder) {
    let (tag, names, weight): (u8, &[&Vertex], _) = match update {
        Update::AddEdge(a, b, f64::MAX) => (1, &[a, b], None),
        Update::AddEdge(a, b, weight) => (2, &[a, b], Some(weight)),
        Update::RemoveEdge(a, b) => (3, &[a, b], None),
        Update::AddVertex(vertex) => (4, &[vertex], None),
        Update::RemoveVertex(vertex) => (5, &[vertex], None),
        Update::RemoveWeightedEdge(a, b, weight) => (6, &[a, b], Some(weight)),
        _ => unreachable!("{update:?} cannot be read from a line"),
    };
    encoder.0.push(tag);
    for name in names {
        encoder.token(name.token());
    }
    if let Some(weight) = weight {
        encoder.u64(weight.to_bits());
    }
}

impl<'a> Record<'a> {
    pub fn into_update(self) -> Update {
        match self {
            Self::AddEdge([a, b], weight) => Update::AddEdge(a.into(), b.into(), weight),
            Self::RemoveEdge([a, b]) => Update::RemoveEdge(a.into(), b.into()),
            Self::AddVertex(vertex) => Update::AddVertex(vertex.into()),
            Self::RemoveVertex(vertex) => Update::RemoveVertex(vertex.into()),
            Self::RemoveWeightedEdge([a, b], weight) => {
                Update::RemoveWeightedEdge(a.into(), b.into(), weight)
            }
        }
    }

    /// Visits the records in the rest of a payload.
    #[inline]
    pub fn decode_all(bytes: &mut Decoder<'a>, mut visit: impl FnMut(Self) -> Option<()>) -> Option<()> {
        while let Some(tag) = bytes.u8() {
            let first = bytes.token()?;
            visit(match tag {
                1 => Self::AddEdge([first, bytes.token()?], f64::MAX),
                2 => Self::AddEdge([first, bytes.token()?], bytes.weight()?),
                3 => Self::RemoveEdge([first, bytes.token()?]),
                4 => Self::AddVertex(first),
                5 => Self::RemoveVertex(first),
                6 => Self::RemoveWeightedEdge([first, bytes.token()?], bytes.weight()?),
                _ => return None,
            })?;
        }
        Some(())
    }
}
