//! Lets work that must not be cut in two finish before a signal ends the process.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

struct Holds {
    count: usize,
    is_shutting_down: bool,
}

static HOLDS: Mutex<Holds> = Mutex::new(Holds { count: 0, is_shutting_down: false });

fn holds() -> MutexGuard<'static, Holds> {
    HOLDS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Puts off a shutdown until it is dropped. Whoever keeps one for long must ask [`is_shutting_down`].
#[must_use]
pub struct Hold(());

impl Hold {
    /// Never returns if a shutdown has found nothing to wait for, since the process is then about to end.
    pub fn take() -> Self {
        loop {
            let mut holds = holds();
            if !holds.is_shutting_down || holds.count > 0 {
                holds.count += 1;
                return Self(());
            }
            drop(holds);
            std::thread::park();
        }
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        holds().count -= 1;
    }
}

pub fn is_shutting_down() -> bool {
    holds().is_shutting_down
}

/// Begins the shutdown, waits about this long at most for every [`Hold`] to go, and tells whether they have.
pub fn shut_down(patience: Duration) -> bool {
    holds().is_shutting_down = true;
    for _ in 0..patience.as_millis() {
        if holds().count == 0 {
            return true;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    false
}
