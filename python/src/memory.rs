//! Keeps a lack of memory from ending the interpreter.
//!
//! Rust aborts when an allocation fails, and an allocator may not unwind. So a thread of a run that finds no memory
//! sleeps for good instead, and the thread that waits for the run raises `MemoryError`. All memory comes from the
//! interpreter's own `malloc`, whose settings are left alone.
//!
//! A thread of the interpreter may not sleep, so it [makes sure](ensure) of a large block before it takes one.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use pyo3::exceptions::{PyMemoryError, PyOverflowError};
use pyo3::prelude::*;

/// What must stay free for the small blocks that nobody makes sure of.
const HEADROOM: usize = 16 << 20;
/// How many items are taken between two looks at the headroom and at signals.
const STRIDE: usize = 4096;

/// As large as a cell is on its way into a Python list: a `Datum`, an object and two pointers.
pub type ListedCell = [u8; 80];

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

pub fn exhausted() -> PyErr {
    PyMemoryError::new_err("out of memory; give the process more, or give it a smaller graph")
}

/// Raises `MemoryError` unless there is room for so many values. Only the interpreter's threads may call it.
pub fn ensure<T>(count: usize) -> PyResult<()> {
    called_from_python();
    if count < STRIDE {
        return Ok(());
    }
    // The block is never touched, so it costs no more than the call.
    let mut block = Vec::<u8>::new();
    let reserved = block.try_reserve_exact(count.saturating_mul(size_of::<T>()).saturating_add(HEADROOM));
    std::hint::black_box(&block);
    reserved.map_err(|_| exhausted())
}

/// Converts each item of an iterable, which may be endless: that ends in `MemoryError`, or by Ctrl-C.
pub fn collect<'py, T>(
    items: &Bound<'py, PyAny>,
    mut convert: impl FnMut(&Bound<'py, PyAny>) -> PyResult<T>,
) -> PyResult<Vec<T>> {
    called_from_python();
    let expected = match items.len() {
        Err(error) if error.is_instance_of::<PyOverflowError>(items.py()) => usize::MAX,
        length => length.unwrap_or(0),
    };
    let mut all = Vec::new();
    all.try_reserve_exact(expected).map_err(|_| exhausted())?;
    for item in items.try_iter()? {
        all.try_reserve(1).map_err(|_| exhausted())?;
        all.push(convert(&item?)?);
        if all.len().is_multiple_of(STRIDE) {
            items.py().check_signals()?;
            ensure::<T>(STRIDE)?;
        }
    }
    Ok(all)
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
