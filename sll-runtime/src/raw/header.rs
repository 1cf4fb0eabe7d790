//! The reference count at the start of every cell.
//!
//! Its sign says how it is kept, so that one `Ref` type serves every block: `n` is `n` handles on
//! one thread, and `-n` is `n` handles on any threads. A count that grows past its range saturates,
//! and the cell leaks.

use core::ptr::NonNull;
use core::sync::atomic::AtomicI32;
use core::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use super::link::Link;

pub const ONE_PLAIN: i32 = 1;
pub const ONE_ATOMIC: i32 = -1;

/// From here down, a handle that is dropped leaves the count alone.
const SATURATED: i32 = -(1 << 30);
/// From here down, so does one that is cloned. The gap is more than racing drops can undo.
const FROZEN: i32 = SATURATED - (1 << 29);

#[repr(C)]
pub struct Header {
    /// Only ever loaded `Relaxed` until it is known not to be static, as read-only memory demands.
    pub count: AtomicI32,
    /// For a pooled cell, its distance in bytes from the start of its chunk.
    pub home: u16,
    /// Written with the count of a new cell, and not again.
    pub link: Link,
}

/// The header of a static cell. It has no interior mutability, so that constants can borrow it.
#[repr(C)]
pub struct Immortal {
    count: i32,
    home: u16,
    link: Link,
}

impl Immortal {
    /// A count that is saturated from the start.
    pub const HEADER: Self = Self { count: i32::MIN, home: 0, link: Link::STATIC };
    /// Unlike any constant's, so that the linker gives no constant the hole's address.
    pub(super) const OF_HOLE: Self = Self { home: 1, ..Self::HEADER };
}

/// Readies the header of a new cell. `home` is the pool's, and is left as it is.
///
/// # Safety
/// The cell is allocated, and nothing else uses it.
#[inline(always)]
pub unsafe fn initialize(cell: NonNull<Header>, count: i32, link: Link) {
    // SAFETY: the caller's promise.
    unsafe {
        (&raw mut (*cell.as_ptr()).count).write(AtomicI32::new(count));
        (&raw mut (*cell.as_ptr()).link).write(link);
    }
}

/// # Safety
/// The caller holds a handle to the cell, for as long as it uses the result.
#[inline(always)]
unsafe fn count<'a>(cell: NonNull<Header>) -> &'a AtomicI32 {
    // Miri's aliasing model takes any reference to an atomic for a licence to write.
    static STAND_IN: AtomicI32 = AtomicI32::new(Immortal::HEADER.count);
    // SAFETY: the handle keeps the header allocated.
    unsafe {
        if cfg!(miri) && (*cell.as_ptr()).link == Link::STATIC {
            return &STAND_IN;
        }
        &(*cell.as_ptr()).count
    }
}

/// Counts one more handle.
///
/// # Safety
/// The caller holds a handle to the cell.
#[inline(always)]
pub unsafe fn retain(cell: NonNull<Header>) {
    // SAFETY: the caller's promise.
    let count = unsafe { count(cell) };
    let now = count.load(Relaxed);
    if now > 0 {
        // No other thread can reach the cell. An overflow lands among the frozen counts.
        count.store(now.wrapping_add(1), Relaxed);
    } else if now > FROZEN {
        count.fetch_sub(1, Relaxed);
    }
}

/// Gives up a handle if that is quick. If it returns false, [`release_last`] must follow.
///
/// # Safety
/// The caller holds a handle to the cell, and does not use it again after `true`.
#[inline(always)]
pub unsafe fn release_shared(cell: NonNull<Header>) -> bool {
    // SAFETY: the caller's promise.
    let count = unsafe { count(cell) };
    let now = count.load(Relaxed);
    if now > ONE_PLAIN {
        count.store(now - 1, Relaxed);
        return true;
    }
    now <= SATURATED
}

/// Gives up a handle, and says whether the cell is now doomed.
///
/// # Safety
/// [`release_shared`] has just declined this handle, which is not used again.
#[inline(always)]
pub unsafe fn release_last(cell: NonNull<Header>) -> bool {
    // SAFETY: the handle is good until the addition, and the cell is not touched after it. A count
    // that was declined and is not one is atomic. `AcqRel` puts every thread's use before the drop.
    unsafe { is_unique(cell) || count(cell).fetch_add(1, AcqRel) == ONE_ATOMIC }
}

/// Whether the caller's handle is the only one.
///
/// # Safety
/// The caller holds a handle to the cell.
#[inline(always)]
pub unsafe fn is_unique(cell: NonNull<Header>) -> bool {
    // SAFETY: the caller's promise.
    let count = unsafe { count(cell) };
    let now = count.load(Relaxed);
    // The second load orders other threads' last reads before the caller's writes.
    now == ONE_PLAIN || (now == ONE_ATOMIC && count.load(Acquire) == ONE_ATOMIC)
}

/// As [`is_unique`], with no ordering to hold the optimizer back.
///
/// # Safety
/// The caller holds a handle to the cell, and no other thread ever has.
#[inline(always)]
pub unsafe fn is_unique_here(cell: NonNull<Header>) -> bool {
    // SAFETY: the caller's promise. No count is zero.
    (ONE_ATOMIC..=ONE_PLAIN).contains(&unsafe { count(cell) }.load(Relaxed))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_saturate_instead_of_wrapping() {
        for (start, saturated) in
            [(i32::MAX, i32::MIN), (SATURATED + 1, SATURATED), (FROZEN, FROZEN)]
        {
            let header = Header { count: AtomicI32::new(start), home: 0, link: Link::NONE };
            let cell = NonNull::from(&header);
            // SAFETY: the header outlives these calls.
            unsafe {
                retain(cell);
                assert!(release_shared(cell) && !is_unique(cell));
            }
            assert_eq!(header.count.load(Relaxed), saturated);
        }
    }
}
