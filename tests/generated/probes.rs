//! Ways to watch generated code run.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::thread::{self, LocalKey};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static CLONES: Cell<usize> = const { Cell::new(0) };
    static ALIVE: Cell<usize> = const { Cell::new(0) };
}

struct Watched;

#[global_allocator]
static WATCHED: Watched = Watched;

// SAFETY: the system allocator does all the work. Growing a block goes through these two.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

fn increase<R>(counter: &'static LocalKey<Cell<usize>>, work: impl FnOnce() -> R) -> (R, usize) {
    let start = counter.get();
    (work(), counter.get() - start)
}

/// The result, and the number of requests to the allocator. Cells come from a pool, which makes
/// one request for many.
pub fn requests<R>(work: impl FnOnce() -> R) -> (R, usize) {
    increase(&ALLOCATIONS, work)
}

/// The result, and the number of [`Item`]s that were cloned.
pub fn clones<R>(work: impl FnOnce() -> R) -> (R, usize) {
    increase(&CLONES, work)
}

/// An opaque value that is counted.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Item(u32);

impl Item {
    pub fn alive() -> usize {
        ALIVE.get()
    }
}

pub fn item(weight: u32) -> Item {
    ALIVE.set(ALIVE.get() + 1);
    Item(weight)
}

pub fn items<C: FromIterator<Item>>(weights: impl IntoIterator<Item = u32>) -> C {
    weights.into_iter().map(item).collect()
}

pub fn weight(item: &Item) -> u32 {
    item.0
}

impl Clone for Item {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        item(self.0)
    }
}

impl Drop for Item {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - 1);
    }
}

/// Runs `test` on a new thread, which has 256 KiB of stack and an empty pool.
pub fn in_small_thread(test: fn()) {
    let outcome = thread::Builder::new().stack_size(256 * 1024).spawn(test).unwrap().join();
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}
