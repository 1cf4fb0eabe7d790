//! An allocator that keeps account of the pool's chunks.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

pub const CHUNK: usize = 32 << 10;

static MADE: AtomicUsize = AtomicUsize::new(0);
static HELD: AtomicUsize = AtomicUsize::new(0);

/// How many chunks have ever been allocated.
pub fn chunks_made() -> usize {
    MADE.load(Relaxed)
}

/// The bytes in chunks that have not been freed.
pub fn bytes_held() -> usize {
    HELD.load(Relaxed)
}

fn is_chunk(layout: Layout) -> bool {
    (layout.size(), layout.align()) == (CHUNK, 16)
}

struct Ledger;

// SAFETY: `System` does the work.
unsafe impl GlobalAlloc for Ledger {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_chunk(layout) {
            MADE.fetch_add(1, Relaxed);
            HELD.fetch_add(CHUNK, Relaxed);
        }
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        if is_chunk(layout) {
            HELD.fetch_sub(CHUNK, Relaxed);
        }
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static LEDGER: Ledger = Ledger;
