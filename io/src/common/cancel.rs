//! Ends a run from another thread.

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
