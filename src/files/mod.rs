//! What all stored files are made of: a versioned head, then frames with checksums.

mod codec;
mod frame;

pub(crate) use codec::{Decoder, Encoder};
pub(crate) use frame::{Damage, Frame, Frames, HEAD, head};
