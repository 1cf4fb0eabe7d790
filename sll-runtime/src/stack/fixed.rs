//! Where stacks cannot be switched, a recursion goes on where it is.

/// Nothing is known of the stack.
#[inline(always)]
pub fn stack_is_low() -> bool {
    false
}

/// Runs `level` where it is.
#[inline(always)]
pub fn grow<R>(level: impl FnOnce() -> R) -> R {
    level()
}

pub use {grow as grow_to_drop, grow as guarded};
