//! The names that most of this crate needs. Its [`Context`] takes the place of a vertex program's.

pub(crate) use tidegraph_engine::prelude::*;

pub(crate) use crate::batch::queries::{Lead, Members};
pub(crate) use crate::batch::resume::{restore, save};
pub(crate) use crate::context::{Attempt, Context, OverBudget};
pub(crate) use crate::graph::address::{Address, Addressing, Division, NO_SLOT, Place};
pub(crate) use crate::graph::lists::Lists;
pub(crate) use crate::graph::rules::Direction::{self, Backward, Forward};
pub(crate) use crate::graph::rules::{Kind, Link};
pub(crate) use crate::graph::{EdgeChange, LiveGraph, Marks, grow_to};
pub(crate) use crate::repair::journal::Journal;
pub(crate) use crate::repair::partitioned::{Superstep, VertexRepair};
pub(crate) use crate::repair::region::Region;
pub(crate) use crate::repair::search::{Control, ScannedEdge, Search, SlotSet, Turn, sides};
pub(crate) use crate::repair::whole::{Repair, Role};
pub(crate) use crate::repair::{Cost, Listing, Maintain};
pub(crate) use crate::{Maintainer, Rules, Selection, Stage, Tuning, pure};
