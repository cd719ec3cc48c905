//! Ends a run from another thread.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// What a run does when it is cancelled.
pub type Hook = dyn Fn() + Send + Sync;

/// A switch that ends the runs that were given a clone of it. See `Graph::cancelled_by`.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Switch>);

#[derive(Debug, Default)]
struct Switch {
    is_cancelled: AtomicBool,
    hooks: Mutex<Vec<Weak<Hook>>>,
}

impl Cancel {
    /// Makes its runs, and any later ones, return [`ErrorKind::Cancelled`](super::ErrorKind::Cancelled) at once.
    /// Their threads end at their next superstep.
    pub fn cancel(&self) {
        let hooks = self.0.hooks.lock().unwrap_or_else(PoisonError::into_inner);
        for hook in hooks.iter().filter_map(Weak::upgrade) {
            hook();
        }
        // Only now, so that a worker that leaves for it finds the cause on record.
        self.0.is_cancelled.store(true, Ordering::SeqCst);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Ordering::SeqCst)
    }

    /// Calls `hook` on cancelling, for as long as the caller holds it.
    #[doc(hidden)]
    pub fn watch(&self, hook: &Arc<Hook>) {
        let mut hooks = self.0.hooks.lock().unwrap_or_else(PoisonError::into_inner);
        hooks.retain(|hook| hook.strong_count() > 0);
        hooks.push(Arc::downgrade(hook));
        if self.is_cancelled() {
            hook();
        }
    }
}

/// Tells whether a run has been called off. Each of its threads has it, so that what they make is known to be the run's.
#[derive(Clone, Default)]
pub struct CalledOffFlag(Option<Arc<AtomicBool>>);

thread_local!(static CALLED_OFF: RefCell<CalledOffFlag> = RefCell::default());

impl CalledOffFlag {
    pub fn of(flag: &Arc<AtomicBool>) -> Self {
        Self(Some(Arc::clone(flag)))
    }

    /// That of this thread's run. Outside of runs it is never raised.
    pub(crate) fn current() -> Self {
        CALLED_OFF.with_borrow(Self::clone)
    }

    /// Makes this thread one of the run's.
    pub fn adopt(self) {
        CALLED_OFF.set(self);
    }

    pub(crate) fn is_raised(&self) -> bool {
        self.0.as_ref().is_some_and(|flag| flag.load(Ordering::SeqCst))
    }
}
