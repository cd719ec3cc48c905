//! What a program needs that owns its whole process, as the command does.

pub(crate) use tidegraph_io::common::{counted, say, setting, shut_down, start_thread};
pub(crate) use tidegraph_io::durable::{Head, is_state};
pub(crate) use tidegraph_io::files::{
    Destination, abandon, descriptor_of, ending, is_regular, refuse_overwriting, remove_unfinished_files,
};
pub(crate) use tidegraph_io::input::Size;

pub(crate) use crate::cluster::spawn;
