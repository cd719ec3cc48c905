//! Gives the output file of a run with a state every committed batch, however the run ends.
//!
//! Changes go to the hidden file before their batch is logged, and the file gets a checkpoint after. So it can be cut
//! back and named at any moment. A last result takes all workers to write. If they are lost, it comes from the state.

use std::sync::{Mutex, MutexGuard, PoisonError};

use tidegraph_io::common::{Cancel, Event, Hold};
use tidegraph_io::durable::has_snapshot;
use tidegraph_io::files::Destination;
use tidegraph_io::input::Input;

use super::Setup;
use super::once::Plan;
use super::write::{Output, execute};
use crate::problems::Question;
use crate::{Cluster, Error, Result};

/// What a writer shares with the thread that waits for the run, which a failure may leave on its own.
#[derive(Default)]
pub(super) struct Salvage {
    /// Cancelled once the run has returned. The writer then commits nothing more.
    pub stop: Cancel,
    owed: Mutex<Owed>,
}

#[derive(Default)]
pub(super) enum Owed {
    #[default]
    Nothing,
    /// The file of changes, to be named up to its checkpoint.
    Changes(Destination),
    /// The last result, for which a signal waits.
    LastResult(Hold),
}

impl Salvage {
    fn owed(&self) -> MutexGuard<'_, Owed> {
        self.owed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For the writer, which commits only while it has this.
    pub fn enter(&self) -> Result<MutexGuard<'_, Owed>> {
        let owed = self.owed();
        if self.stop.is_cancelled() { Err(Error::cancelled()) } else { Ok(owed) }
    }

    /// Names the file of changes at the end of a run that went well.
    pub fn commit_changes(&self) -> Result<()> {
        let _hold = Hold::take();
        // Under the lock, so that a run that fails now does not return before the file has its name.
        let mut owed = self.enter()?;
        let Owed::Changes(destination) = std::mem::take(&mut *owed) else { return Ok(()) };
        destination.commit()
    }

    /// Takes the file of changes back, for a run that went well and names its parts together.
    pub fn take_changes(&self) -> Result<Option<Destination>> {
        let Owed::Changes(destination) = std::mem::take(&mut *self.enter()?) else { return Ok(None) };
        Ok(Some(destination))
    }

    /// Writes what is still owed, which only a failure leaves. That is the run's error, so one in here is a warning.
    pub fn finish(&self, setup: &Setup, question: &Question, output: &Output) {
        self.stop.cancel();
        let owed = std::mem::take(&mut *self.owed());
        let written = match owed {
            // The first snapshot has failed, so nothing was committed.
            _ if setup.cluster.process == 0 && !setup.state.as_deref().is_some_and(has_snapshot) => Ok(()),
            Owed::Nothing => Ok(()),
            Owed::Changes(destination) => {
                let _hold = Hold::take();
                destination.commit_checkpoint()
            }
            Owed::LastResult(_hold) => write_from_state(setup, question, output),
        };
        if let Err(error) = written {
            let cause = setup.progress.spell(&error.phrase());
            let warning = format!("the committed batches are in the state, but not in the output ({cause})");
            setup.progress.tell(Event::Warning(&warning));
        }
    }
}

/// Resumes the state on this process's threads alone.
fn write_from_state(setup: &Setup, question: &Question, output: &Output) -> Result<()> {
    let Input { verify, hints, .. } = &setup.input;
    let resumed = Setup {
        input: Input { resumes: true, verify: *verify, hints: hints.clone(), ..Input::default() },
        cluster: Cluster::threads(setup.cluster.threads),
        state: setup.state.clone(),
        // A snapshot is of no use now, and the disk may be full.
        log_limit: Some(u64::MAX),
        ..Setup::default()
    };
    execute(Plan::new("write", &resumed, question)?, &output.rows_alone(), None).map(drop)
}
