//! Ends the command in one line when memory or threads run out, where Rust would abort.

use std::cell::Cell;
use std::io::Write;
use std::panic::PanicHookInfo;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::api::process::abandon;

/// For the allocator, when the system has refused so many bytes. It returns only to an allocation of its own.
pub fn out_of_memory(bytes: usize) {
    give_up(format_args!(
        "out of memory ({} KiB more were refused); raise the limit, lower -w, spread the graph over hosts with -n, or for cc and scc give --memory",
        bytes.div_ceil(1024)
    ));
}

/// A thread that cannot get its stacks panics where nothing can catch it.
pub(super) fn notice_failed_thread(panic: &PanicHookInfo) {
    let message = panic.payload_as_str().unwrap_or_default();
    if message.contains("alternative stack") || message.starts_with("failed to spawn") {
        give_up(format_args!(
            "cannot start a thread ({message}); lower -w, or raise the limits on memory and threads"
        ));
    }
}

/// Allocates nothing.
fn give_up(message: std::fmt::Arguments) {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    thread_local!(static IS_INSIDE: Cell<bool> = const { Cell::new(false) });
    if IS_INSIDE.replace(true) {
        return;
    }
    // The first thread to fail speaks for all.
    while IS_ENDING.swap(true, Ordering::SeqCst) {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    let _ = writeln!(std::io::stderr(), "tidegraph: error: {message}");
    abandon(1);
}
