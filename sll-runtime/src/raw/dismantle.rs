//! Dropping data of any depth, knowing nothing of its type but its drop glue.
//!
//! The first levels recurse, which is fastest. Below them each cell is destroyed by a loop, and a
//! handle that the glue drops may put its cell in the queue of a running loop instead of recursing.
//! So a chain, even one that alternates between types or has small branches, takes constant space.
//!
//! Queueing postpones a destructor, which is sound only if all that it borrows outlives the loop.
//! That is so when the handle lies *inside* the cell being destroyed: it is then a field of that
//! cell's type, and by induction of the type whose drop started the loop. A handle anywhere else,
//! such as a local of a user's `Drop`, starts a loop of its own. A loop also takes cells of its own
//! type only, so a list's elements are dropped in order, each one completely.

use core::cell::Cell;
use core::mem::MaybeUninit;
use core::ptr::{self, null};

use super::header::{Destroy, Doomed};
use crate::stack::guarded;

/// Levels of plain recursion: few enough for any stack, in an unoptimized build too.
const SHALLOW: u32 = 48;
/// A branch that is wider than this is dropped by recursion, on a stack that grows.
const QUEUE: usize = 16;

std::thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static INNERMOST: Cell<*const Loop> = const { Cell::new(null()) };
}

struct Loop {
    destroy: Destroy,
    /// The cell being destroyed.
    current: Cell<Doomed>,
    /// The loop inside whose current cell lay the handle that started this one, if any.
    enclosing: *const Loop,
    /// A ring, written from `taken` up to `queued`.
    queue: [Cell<MaybeUninit<Doomed>>; QUEUE],
    taken: Cell<usize>,
    queued: Cell<usize>,
}

/// Destroys a cell, now or before the enclosing drop returns.
///
/// # Safety
/// `destroy` fits the cell. `holder` is the address of its last handle, or 0.
#[inline(always)]
pub unsafe fn dispose(holder: usize, doomed: Doomed, destroy: Destroy) {
    struct Ascend(u32);
    impl Drop for Ascend {
        #[inline(always)]
        fn drop(&mut self) {
            DEPTH.with(|depth| depth.set(self.0));
        }
    }

    let level = DEPTH.with(Cell::get);
    if level >= SHALLOW {
        // SAFETY: the caller's promise.
        return unsafe { dispose_deep(holder, doomed, destroy) };
    }
    DEPTH.with(|depth| depth.set(level + 1));
    let _ascend = Ascend(level);
    // SAFETY: the caller's promise.
    unsafe { destroy(doomed.cell) }
}

/// # Safety
/// As for [`dispose`].
#[inline(always)]
unsafe fn dispose_deep(holder: usize, doomed: Doomed, destroy: Destroy) {
    // SAFETY: `INNERMOST` and its `enclosing` loops are running further up this thread's stack. Two
    // functions at one address do the same, so the loop's `destroy` fits the cell.
    unsafe {
        let parent = INNERMOST.with(Cell::get).as_ref().filter(|parent| parent.holds(holder));
        let mut candidate = parent;
        while let Some(running) = candidate {
            if ptr::fn_addr_eq(running.destroy, destroy) {
                return running.enqueue(doomed);
            }
            candidate = running.enclosing.as_ref();
        }
        run(doomed, destroy, parent.map_or(null(), ptr::from_ref));
    }
}

/// # Safety
/// `destroy` fits the cell, and `enclosing` is as [`Loop::enclosing`] says.
#[inline(never)]
unsafe fn run(first: Doomed, destroy: Destroy, enclosing: *const Loop) {
    /// Ends the loop. If a destructor panics, the rest of the queue is still dropped.
    struct Finish<'a>(&'a Loop, *const Loop);
    impl Drop for Finish<'_> {
        fn drop(&mut self) {
            self.0.drain();
            INNERMOST.set(self.1);
        }
    }

    guarded(|| {
        let running = Loop {
            destroy,
            current: Cell::new(first),
            enclosing,
            queue: [const { Cell::new(MaybeUninit::uninit()) }; QUEUE],
            taken: Cell::new(0),
            queued: Cell::new(0),
        };
        let _finish = Finish(&running, INNERMOST.replace(&running));
        // SAFETY: the caller's promise.
        unsafe { destroy(first.cell) };
        running.drain();
    });
}

impl Loop {
    #[inline(always)]
    fn holds(&self, address: usize) -> bool {
        let current = self.current.get();
        address.wrapping_sub(current.cell.addr().get()) < current.size
    }

    /// # Safety
    /// This loop's `destroy` fits the cell, and may run at any time before the loop ends.
    #[inline(always)]
    unsafe fn enqueue(&self, doomed: Doomed) {
        let queued = self.queued.get();
        let oldest =
            if queued.wrapping_sub(self.taken.get()) == QUEUE { self.take() } else { None };
        self.queue[queued % QUEUE].set(MaybeUninit::new(doomed));
        self.queued.set(queued.wrapping_add(1));
        if let Some(oldest) = oldest {
            // SAFETY: it was queued under the same promise.
            unsafe { run(oldest, self.destroy, null()) }
        }
    }

    #[inline(always)]
    fn take(&self) -> Option<Doomed> {
        let taken = self.taken.get();
        if taken == self.queued.get() {
            return None;
        }
        self.taken.set(taken.wrapping_add(1));
        // SAFETY: the slot is between `taken` and `queued`.
        Some(unsafe { self.queue[taken % QUEUE].get().assume_init() })
    }

    fn drain(&self) {
        while let Some(doomed) = self.take() {
            self.current.set(doomed);
            // SAFETY: promised to `enqueue`.
            unsafe { (self.destroy)(doomed.cell) }
        }
    }
}
