//! Files as such: compression, writing one whole or not at all, and the frames of those that are stored.

mod codec;
mod compression;
mod descriptor;
mod destination;
mod frame;
mod parts;
mod read_ahead;
mod sync;
mod unfinished;

pub(crate) use codec::{Decoder, Encoder};
pub(crate) use compression::inner_ending;
pub use compression::{Compression, ending};
pub use crc32fast::Hasher as Checksum;
pub use descriptor::{descriptor_of, is_regular};
pub use destination::{Destination, is_written_through, refuse_overwriting};
pub(crate) use frame::{Damage, Frame, Frames, HEAD, HEADER, has_magic, head};
pub(crate) use parts::SetAside;
pub use parts::touched_parts;
pub(crate) use read_ahead::ReadAhead;
pub(crate) use sync::{create_folder, sync_folder_of};
pub use unfinished::{ScratchFolder, abandon, remove_called_off_files, remove_unfinished_files};
pub(crate) use unfinished::{is_unfinished, remove_leftovers};

/// The contents of a file or a pipe, which may be decompressed as they are read.
pub(crate) type Bytes = Box<dyn std::io::Read + Send>;
