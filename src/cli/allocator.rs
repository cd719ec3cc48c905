//! The command's allocator: the system's, with huge pages for big arrays and a clear end when memory runs out.
//!
//! Graph algorithms touch big arrays at random and soon after allocating them. Huge pages spare them most
//! page faults and TLB misses. Programs that use the library keep their own allocator.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;

pub struct HugePages;

/// Makes big blocks go back to the system when freed. glibc would otherwise learn to keep them.
pub fn tune() {
    // SAFETY: mallopt only sets numbers that the allocator reads under its own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, HUGE_PAGE as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * HUGE_PAGE as i32);
    }
}

fn advise(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        tidegraph::cli::out_of_memory(size);
    } else if size >= 2 * HUGE_PAGE {
        // The whole mapping, header and tail included: advice on a part would split it, and a split
        // mapping cannot be grown in place.
        let header = block.addr() % 4096;
        // SAFETY: the block is live, and this advice changes neither contents nor access.
        unsafe {
            let length = header + libc::malloc_usable_size(block.cast());
            libc::madvise(block.wrapping_sub(header).cast(), length, libc::MADV_HUGEPAGE);
        }
    }
    block
}

// SAFETY: every call goes to the system allocator unchanged, under the caller's own guarantees.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        advise(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        advise(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}
