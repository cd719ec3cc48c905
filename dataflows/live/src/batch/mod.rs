//! The path of a batch: from the leader to the homes of its vertices, and back as changed rows.

pub(crate) mod directory;
pub(crate) mod home;
pub(crate) mod session;
pub(crate) mod step;
