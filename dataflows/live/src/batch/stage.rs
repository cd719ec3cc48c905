//! The stages of a batch.

use crate::prelude::*;

macro_rules! stages {
    ($($(#[$doc:meta])* $stage:ident,)*) => {
        /// What a superstep does. Each runs the earliest stage that any worker has work for, so a batch skips the stages
        /// that it does not need, and repeats one until it is done.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Stage {
            $($(#[$doc])* $stage,)*
        }

        const STAGES: &[Stage] = &[$(Stage::$stage,)*];
    };
}

stages! {
    /// The driver's: all workers do something together that is no part of a batch.
    Together,
    /// The driver's: workers parse their pieces of a batch.
    Parse,
    /// The driver's: the leader hears of a failure.
    Fail,
    /// Owners turn names into places, and give new vertices theirs.
    Resolve,
    /// Homes find the components that new edges would join to those of other homes.
    Measure,
    /// The leader decides which of those move.
    Plan,
    /// Homes give them up.
    Move,
    /// The updates that had to wait for that go on their way again.
    Retry,
    /// Homes tell each other of the edges that go with a removed vertex.
    Expand,
    /// Homes change their graphs, and net the changes. Those of whole components repair them.
    Apply,
    /// All workers solve afresh, or run a differential dataflow.
    Solve,
    /// The first phase of a partitioned repair.
    FirstRepair,
    /// Its second phase.
    SecondRepair,
    /// Its third phase.
    ThirdRepair,
    /// Its fourth phase.
    FourthRepair,
    /// Its fifth phase.
    FifthRepair,
    /// Homes turn changed states into changed rows.
    Collect,
    /// The owners of components add up their parts.
    Sum,
    /// They take the lasting ids that are offered to them.
    Take,
    /// The leader gives new ids to the others.
    Number,
    /// Their owners take those.
    Name,
    /// The leader finds the largest component.
    Rank,
    /// The owners of components decide which are shown.
    Decide,
    /// Homes show and hide the members of those.
    Show,
    /// Workers look up the rows of one vertex, or the members of its component.
    Query,
    /// The driver's: workers sort and format their range of the changed rows.
    Format,
    /// The driver's: the other writers of a sharded output print their parts.
    Publish,
    /// All workers divide the names into even ranges again.
    Sample,
}

impl Stage {
    /// Ends the current superstep, and waits for the next that this worker takes part in. The leader gets `None` when
    /// no work is left.
    #[inline]
    pub fn next(mesh: &mut Mesh) -> Option<Self> {
        mesh.next_stage().map(|number| STAGES[usize::from(number)])
    }

    /// The stage of a partitioned repair's phase, counted from 0.
    pub(crate) fn of_phase(phase: usize) -> Self {
        [Self::FirstRepair, Self::SecondRepair, Self::ThirdRepair, Self::FourthRepair, Self::FifthRepair]
            [phase]
    }

    /// The phase of a stage of a repair.
    pub(crate) fn phase(self) -> usize {
        self as usize - Self::FirstRepair as usize
    }
}

impl From<Stage> for u8 {
    #[inline]
    fn from(stage: Stage) -> Self {
        stage as Self
    }
}
