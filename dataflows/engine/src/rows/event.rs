//! What becomes of lasting ids from one result to the next.

use crate::prelude::*;

/// The kind of an [`IdEvent`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum IdEventKind {
    /// A component has no old member.
    Created,
    /// Members left an id that lives on.
    Split,
    /// Members left an id that has ended.
    Merged,
    /// An id has no member left.
    Removed,
}

impl IdEventKind {
    /// Its word in a file of events.
    pub fn name(self) -> &'static str {
        match self {
            Self::Created => "created",
            Self::Split => "split",
            Self::Merged => "merged",
            Self::Removed => "removed",
        }
    }
}

/// Members that went from one lasting id to another, or an id that came or went with all its members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IdEvent {
    /// What happened.
    pub kind: IdEventKind,
    /// The id that the members had, unless they are new.
    pub from: Option<u64>,
    /// The id that they have, unless they are gone.
    pub to: Option<u64>,
    /// Their number.
    pub members: u64,
}

impl IdEvent {
    #[doc(hidden)]
    pub fn new(kind: IdEventKind, from: Option<u64>, to: Option<u64>, members: u64) -> Self {
        Self { kind, from, to, members }
    }
}
