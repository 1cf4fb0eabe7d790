//! An allocator that keeps accounts for the threads that ask it to.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::AtomicIsize;
use std::sync::atomic::Ordering::Relaxed;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static ACCOUNT: Cell<Option<&'static Account>> = const { Cell::new(None) };
}

/// The bytes in large allocations, which are the pool's chunks and not the test's own threads.
pub struct Account(AtomicIsize);

impl Account {
    pub const fn new() -> Self {
        Self(AtomicIsize::new(0))
    }

    /// Charges this thread to the account, its destructors included.
    pub fn join(&'static self) {
        ACCOUNT.set(Some(self));
    }

    pub fn balance(&self) -> isize {
        self.0.load(Relaxed)
    }
}

fn charge(layout: Layout, sign: isize) {
    if let Some(account) = ACCOUNT.get().filter(|_| layout.size() >= 4096) {
        account.0.fetch_add(sign * layout.size() as isize, Relaxed);
    }
}

struct Ledger;

// SAFETY: `System` does the work.
unsafe impl GlobalAlloc for Ledger {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        charge(layout, 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        charge(layout, -1);
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static LEDGER: Ledger = Ledger;

pub fn count_allocations(work: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.get();
    work();
    ALLOCATIONS.get() - before
}
