//! The operators that the differential forms share, and their driver.

pub(crate) mod at_rest;
pub(crate) mod contraction;
pub(crate) mod counters;
pub(crate) mod driver;
pub(crate) mod operators;
