//! Files as such: compression, writing one whole or not at all, and the frames of those that are stored.

mod codec;
mod compression;
mod descriptor;
mod destination;
mod frame;
mod parts;
mod read_ahead;
mod unfinished;

pub(crate) use codec::{Decoder, Encoder};
pub(crate) use compression::{Compression, ending, inner_ending};
pub(crate) use descriptor::{descriptor_of, is_regular};
pub(crate) use destination::{Destination, is_written_through, refuse_overwriting, sync_folder_of};
pub(crate) use frame::{Damage, Frame, Frames, HEAD, head};
pub(crate) use parts::{SetAside, touched_parts};
pub(crate) use read_ahead::ReadAhead;
pub(crate) use unfinished::{ScratchFolder, abandon, remove_leftovers, remove_unfinished_files};
