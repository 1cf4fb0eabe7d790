//! Recursion of any depth: when the stack runs low, a call goes on in a new segment.

pub use backend::{grow, stack_is_low};

/// Runs one level of a recursion.
#[inline(always)]
pub fn guarded<R>(level: impl FnOnce() -> R) -> R {
    if stack_is_low() { grow(level) } else { level() }
}

/// Address space: only the pages that a recursion reaches take memory.
#[cfg(feature = "std")]
const SEGMENT: usize = 8 << 20;

#[cfg(all(
    feature = "std",
    any(all(unix, target_arch = "aarch64"), all(any(unix, windows), target_arch = "x86_64"))
))]
mod backend {
    use alloc::vec::Vec;
    use core::cell::{Cell, RefCell};

    use corosensei::stack::DefaultStack;

    use super::SEGMENT;
    use crate::raw::stack_pointer;

    /// How much of the caller's own stack a recursion takes. Nothing is assumed of the rest, so this
    /// works on small threads and inside other libraries' coroutines.
    const ALLOWANCE: usize = 32 << 10;
    /// What a segment keeps for the code between two checks: a user's functions, and `{:#?}`, whose
    /// every write passes through one adapter for each level.
    const RESERVE: usize = 2 << 20;
    const IDLE: usize = usize::MAX;

    std::thread_local! {
        /// The stack is low below this address, and always while no recursion is under way.
        static LIMIT: Cell<usize> = const { Cell::new(IDLE) };
        static SEGMENTS_IN_USE: Cell<usize> = const { Cell::new(0) };
        /// Kept so that a recursion which hovers at a segment's end makes no system calls.
        static SPARE: RefCell<Vec<DefaultStack>> = const { RefCell::new(Vec::new()) };
    }

    /// Whether the next level of a recursion must go through [`grow`].
    #[inline(always)]
    pub fn stack_is_low() -> bool {
        stack_pointer() < LIMIT.with(Cell::get)
    }

    /// Runs `level` where the stack is not low.
    #[cold]
    #[inline(never)]
    pub fn grow<R>(level: impl FnOnce() -> R) -> R {
        if LIMIT.with(Cell::get) == IDLE {
            let _limit = Limit::below_here(ALLOWANCE);
            return level();
        }
        let (mut level, mut result) = (Some(level), None);
        on_segment(&mut || result = level.take().map(|level| level()));
        result.unwrap_or_else(|| crate::__private::unreachable())
    }

    /// Puts the old limit back.
    struct Limit(usize);

    impl Limit {
        #[inline(always)]
        fn below_here(room: usize) -> Self {
            Self(LIMIT.with(|limit| limit.replace(stack_pointer().saturating_sub(room))))
        }
    }

    impl Drop for Limit {
        #[inline(always)]
        fn drop(&mut self) {
            LIMIT.with(|limit| limit.set(self.0));
        }
    }

    fn on_segment(level: &mut dyn FnMut()) {
        let mut lease = Lease::new();
        if let Some(segment) = &mut lease.0 {
            corosensei::on_stack(segment, || {
                let _limit = Limit::below_here(SEGMENT - RESERVE);
                level();
            });
        }
    }

    /// A segment, until it is dropped.
    struct Lease(Option<DefaultStack>);

    impl Lease {
        fn new() -> Self {
            let spare = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten();
            let segment = spare.unwrap_or_else(|| {
                DefaultStack::new(SEGMENT).expect("sll: no memory is left to grow the stack")
            });
            SEGMENTS_IN_USE.set(SEGMENTS_IN_USE.get() + 1);
            Self(Some(segment))
        }
    }

    impl Drop for Lease {
        fn drop(&mut self) {
            let in_use = SEGMENTS_IN_USE.get() - 1;
            SEGMENTS_IN_USE.set(in_use);
            // While the thread ends there are no spares, and the segment is simply freed.
            let _ = SPARE.try_with(|spare| {
                let mut spare = spare.borrow_mut();
                if in_use == 0 {
                    spare.clear();
                }
                spare.extend(self.0.take());
            });
        }
    }
}

#[cfg(all(
    feature = "std",
    not(any(all(unix, target_arch = "aarch64"), all(any(unix, windows), target_arch = "x86_64")))
))]
mod backend {
    use core::cell::Cell;

    const RESERVE: usize = 128 << 10;

    std::thread_local! {
        /// Set where stacker cannot switch stacks, so that a recursion goes on where it is.
        static FIXED: Cell<bool> = const { Cell::new(false) };
    }

    /// Whether the next level of a recursion must go through [`grow`].
    #[inline]
    pub fn stack_is_low() -> bool {
        stacker::remaining_stack().is_none_or(|room| room < RESERVE) && !FIXED.get()
    }

    /// Runs `level` where the stack is not low.
    #[cold]
    pub fn grow<R>(level: impl FnOnce() -> R) -> R {
        stacker::grow(super::SEGMENT, || {
            FIXED.set(stack_is_low());
            level()
        })
    }
}

#[cfg(not(feature = "std"))]
mod backend {
    /// Nothing is known of the stack.
    #[inline(always)]
    pub fn stack_is_low() -> bool {
        false
    }

    /// Runs `level` where it is.
    pub fn grow<R>(level: impl FnOnce() -> R) -> R {
        level()
    }
}
