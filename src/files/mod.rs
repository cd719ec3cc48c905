//! Files as such: compression, writing one whole or not at all, and the frames of those that are stored.

mod codec;
mod compression;
mod destination;
mod frame;

pub(crate) use codec::{Decoder, Encoder};
pub(crate) use compression::{Compression, ending, inner_ending};
pub(crate) use destination::{
    Destination, abandon, refuse_overwriting, remove_leftovers, remove_unfinished_files, sync_folder_of,
};
pub(crate) use frame::{Damage, Frame, Frames, HEAD, head};
