//! Room to recurse, whatever stack the caller has: editors give macros only 2 MB.

const MIB: usize = 1 << 20;

/// Runs a whole stage on a stack that holds any recursion over input within the limits, derived
/// `Clone` and `Drop` included. Pages are only touched when they are used.
pub fn roomy<R>(stage: impl FnOnce() -> R) -> R {
    maybe_grow(192 * MIB, 256 * MIB, stage)
}

/// Runs one level of a recursion whose depth the limits do not bound.
#[inline(always)]
pub fn deeper<R>(level: impl FnOnce() -> R) -> R {
    maybe_grow(32 * MIB, 128 * MIB, level)
}

#[cfg(any(
    all(unix, target_arch = "aarch64"),
    all(any(unix, windows), target_arch = "x86_64")
))]
use segments::maybe_grow;
#[cfg(not(any(
    all(unix, target_arch = "aarch64"),
    all(any(unix, windows), target_arch = "x86_64")
)))]
use stacker::maybe_grow;

/// stacker's one function over corosensei, which spares every user the build of a C toolchain driver.
#[cfg(any(all(unix, target_arch = "aarch64"), all(any(unix, windows), target_arch = "x86_64")))]
mod segments {
    use std::cell::Cell;

    use corosensei::stack::{DefaultStack, Stack};

    thread_local! {
        /// Where the current segment ends. The thread's own stack is taken to have no room.
        static END: Cell<usize> = const { Cell::new(usize::MAX) };
    }

    /// Runs `work` with at least `room` bytes of stack, on a new segment of `size` if need be.
    #[inline(always)]
    pub fn maybe_grow<R>(room: usize, size: usize, work: impl FnOnce() -> R) -> R {
        if (&raw const room).addr().saturating_sub(END.get()) >= room {
            return work();
        }
        let (mut work, mut result) = (Some(work), None);
        grow(size, &mut || result = Some(work.take().expect("it is called once")()));
        result.expect("it was called")
    }

    fn grow(size: usize, work: &mut dyn FnMut()) {
        struct Restore(usize);
        impl Drop for Restore {
            fn drop(&mut self) {
                END.set(self.0);
            }
        }

        let segment = DefaultStack::new(size).expect("no memory is left to grow the stack");
        let _restore = Restore(END.replace(segment.limit().get()));
        corosensei::on_stack(segment, work);
    }
}
