//! Room to recurse, whatever stack the caller has: editors give macros only 2 MB.

const MIB: usize = 1 << 20;

/// Runs a whole stage on a stack that holds any recursion over input within the limits, derived
/// `Clone` and `Drop` included. Pages are only touched when they are used.
pub fn roomy<R>(stage: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(192 * MIB, 256 * MIB, stage)
}

/// Runs one level of a recursion whose depth the limits do not bound.
#[inline(always)]
pub fn deeper<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(32 * MIB, 128 * MIB, level)
}
