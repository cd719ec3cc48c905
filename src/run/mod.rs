//! Drivers.

pub(crate) mod once;
pub(crate) mod session;
pub(crate) mod stream;
