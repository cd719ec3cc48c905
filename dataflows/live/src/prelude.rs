//! The names that most of this crate needs. Its [`Context`] takes the place of a vertex program's.

pub(crate) use tidegraph_engine::prelude::*;

pub(crate) use crate::batch::home::{Listing, Maintain, Maintainer, View, apply_change};
pub(crate) use crate::graph::Direction::{self, Backward, Forward};
pub(crate) use crate::graph::context::{Attempt, Context, OverBudget};
pub(crate) use crate::graph::lists::Lists;
pub(crate) use crate::graph::{EdgeChange, Kind, Link, LiveGraph, Marks, NO_SLOT, Rules};
pub(crate) use crate::repair::region::Region;
pub(crate) use crate::repair::search::{Control, ScannedEdge, Search, SlotSet, Turn, sides};
pub(crate) use crate::repair::{Cost, Repair, Role};
pub(crate) use crate::{Selection, Tuning, pure};
