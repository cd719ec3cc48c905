//! Keeps a lack of memory from ending the interpreter.
//!
//! Rust aborts when an allocation fails, and an allocator may not unwind. So a thread of a run that finds no memory
//! sleeps for good instead, and the thread that waits for the run raises `MemoryError`. All memory comes from the
//! interpreter's own `malloc`, whose settings are left alone.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

static FAILURES: AtomicU64 = AtomicU64::new(0);

thread_local! {
    /// Nobody waits for such a thread, so its sleep would only hang the program.
    static IS_PYTHONS: Cell<bool> = const { Cell::new(false) };
}

/// How often a thread has found no memory.
pub fn failures() -> u64 {
    FAILURES.load(Ordering::Relaxed)
}

/// Says that the interpreter is calling on this thread.
pub fn called_from_python() {
    IS_PYTHONS.set(true);
}

pub struct Watched;

#[inline]
fn watched(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() && !IS_PYTHONS.get() {
        FAILURES.fetch_add(1, Ordering::Relaxed);
        loop {
            std::thread::sleep(Duration::from_secs(3600));
        }
    }
    if size >= 4 << 20 && !block.is_null() {
        ask_for_huge_pages(block);
    }
    block
}

/// As NumPy does for its large arrays. Advice on a part of a mapping would split it, so this covers all of the block.
#[allow(unused_variables)]
fn ask_for_huge_pages(block: *mut u8) {
    #[cfg(target_os = "linux")]
    // SAFETY: the block is live and from `malloc`, and this advice changes neither contents nor access.
    unsafe {
        let header = block.addr() % 4096;
        libc::madvise(
            block.wrapping_sub(header).cast(),
            header + libc::malloc_usable_size(block.cast()),
            libc::MADV_HUGEPAGE,
        );
    }
}

// SAFETY: every call goes to the system allocator unchanged, under the caller's own guarantees.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        watched(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        watched(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        watched(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}
