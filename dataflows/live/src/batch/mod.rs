//! The path of a batch: from the workers that read it, by the owners of its names, to the homes of its vertices, and
//! on as changed rows.

pub(crate) mod changes;
pub(crate) mod directory;
pub(crate) mod moves;
pub(crate) mod queries;
pub(crate) mod resume;
pub(crate) mod router;
pub(crate) mod session;
pub(crate) mod stage;
