//! Lets a signal end the process only after its unfinished files are gone.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::api::process::{remove_unfinished_files, say, shut_down, start_thread};

/// Signals that come this soon after the first are the same request: `timeout`, for one, sends two.
const SAME_REQUEST: Duration = Duration::from_secs(2);
const GLANCE: Duration = Duration::from_millis(50);

/// Set in the handler itself, and so before any failure that the signal causes, such as the loss of a child.
static IS_SIGNALLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub(super) fn install() -> crate::Result<()> {
    // With a handler for SIGXFSZ, a write past the limit on file sizes fails as it would on a full disk.
    let wanted = [SIGINT, SIGTERM, SIGHUP, SIGXFSZ].into_iter().filter(|&signal| !is_ignored(signal));
    let Ok(mut signals) = Signals::new(wanted.clone()) else { return Ok(()) };
    start_thread(move || {
        if let Some(signal) = signals.forever().find(ends) {
            wait_for_holds(&mut signals);
            remove_unfinished_files();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    })?;
    for signal in wanted.filter(ends) {
        let _ = signal_hook::flag::register(signal, Arc::clone(&IS_SIGNALLED));
    }
    Ok(())
}

fn ends(signal: &i32) -> bool {
    *signal != SIGXFSZ
}

/// Waits until the output has every committed batch, or until the user insists.
fn wait_for_holds(signals: &mut Signals) {
    if shut_down(SAME_REQUEST) {
        return;
    }
    signals.pending().for_each(drop);
    say("note: finishing the output; a second signal ends the run without it");
    while !shut_down(GLANCE) && !signals.pending().any(|signal| ends(&signal)) {}
}

/// Never returns after a signal, which must be what ends the process, and not the failure that it has caused.
pub(super) fn yield_to_signal() {
    while IS_SIGNALLED.load(Ordering::SeqCst) {
        std::thread::park();
    }
}

/// As under `nohup`.
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid sigaction, and with a null second argument the call only fills in the third.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
