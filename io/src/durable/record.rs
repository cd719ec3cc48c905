//! Updates as bytes. A snapshot is the updates that build its graph from nothing.

use tidegraph_engine::rows::{Token, Update};

use crate::files::{Decoder, Encoder};

/// The bytes after which a frame of records ends.
pub(super) const FRAME_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) enum Record<'a> {
    /// An edge whose weight is not kept is stored with the largest, which takes no bytes.
    AddEdge([Token<'a>; 2], f64),
    RemoveEdge([Token<'a>; 2]),
    AddVertex(Token<'a>),
    RemoveVertex(Token<'a>),
    /// Only in a multigraph, and so from version 2 on.
    RemoveWeightedEdge([Token<'a>; 2], f64),
}

impl<'a> Record<'a> {
    pub fn of(update: &'a Update) -> Self {
        match update {
            Update::AddEdge(a, b, weight) => Self::AddEdge([a.token(), b.token()], *weight),
            Update::RemoveEdge(a, b) => Self::RemoveEdge([a.token(), b.token()]),
            Update::AddVertex(vertex) => Self::AddVertex(vertex.token()),
            Update::RemoveVertex(vertex) => Self::RemoveVertex(vertex.token()),
            Update::RemoveWeightedEdge(a, b, weight) => {
                Self::RemoveWeightedEdge([a.token(), b.token()], *weight)
            }
            _ => unreachable!("{update:?} cannot be read from a line"),
        }
    }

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

    #[inline]
    pub fn encode(&self, encoder: &mut Encoder) {
        let (tag, names) = match self {
            Self::AddEdge(ends, f64::MAX) => (1, &ends[..]),
            Self::AddEdge(ends, _) => (2, &ends[..]),
            Self::RemoveEdge(ends) => (3, &ends[..]),
            Self::AddVertex(vertex) => (4, std::slice::from_ref(vertex)),
            Self::RemoveVertex(vertex) => (5, std::slice::from_ref(vertex)),
            Self::RemoveWeightedEdge(ends, _) => (6, &ends[..]),
        };
        encoder.0.push(tag);
        for &name in names {
            encoder.token(name);
        }
        if let Self::AddEdge(_, weight) | Self::RemoveWeightedEdge(_, weight) = self
            && tag != 1
        {
            encoder.u64(weight.to_bits());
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
