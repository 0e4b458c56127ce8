//! How large tables get their memory on Linux: a mapping each, with huge pages. Without those, page faults
//! are a quarter of the time to read a large file, and a search waits for the translation of each address.

use std::alloc::{GlobalAlloc, Layout, System};

use rustix::mm::{Advice, madvise};

/// Two huge pages, so that one lies wholly inside.
const LARGE: usize = 4 << 20;

struct Advised;

#[global_allocator]
static ALLOCATOR: Advised = Advised;

/// Left alone, glibc moves ever larger blocks to its heap, where a table that grows leaves its old copies behind.
pub fn keep_off_the_heap() {
    #[cfg(target_env = "gnu")]
    // SAFETY: these settings only choose where later blocks go, and when free memory is given back.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * LARGE as i32);
    }
}

#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE && !block.is_null() {
        // Advice on only a part would split the block's mapping, which could then not grow in place.
        let before = block.addr() % rustix::param::page_size();
        // SAFETY: these pages are mapped, and this advice changes none of their contents.
        _ = unsafe { madvise(block.wrapping_sub(before).cast(), before + size, Advice::LinuxHugepage) };
    }
    block
}

// SAFETY: every call goes to the system's allocator as it is.
unsafe impl GlobalAlloc for Advised {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is passed on.
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: likewise.
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: likewise.
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: likewise.
        unsafe { System.dealloc(block, layout) }
    }
}
