//! Where a cell's memory comes from: the pool if it is small, and the global allocator if not.

use alloc::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use core::ptr::NonNull;

use super::header::Header;
#[cfg(feature = "std")]
use super::pool;

/// Room for a cell, whose header and payload the caller must write.
///
/// # Safety
/// `layout` is that of a type which starts with a [`Header`].
#[inline(always)]
pub unsafe fn allocate(layout: Layout) -> NonNull<Header> {
    #[cfg(feature = "std")]
    if pool::serves(layout) {
        return pool::allocate(layout);
    }
    // SAFETY: a header is not empty.
    unsafe { allocate_globally(layout).cast() }
}

/// # Safety
/// `layout` is not empty.
#[inline]
pub unsafe fn allocate_globally(layout: Layout) -> NonNull<u8> {
    // SAFETY: the caller's promise.
    NonNull::new(unsafe { alloc(layout) }).unwrap_or_else(|| handle_alloc_error(layout))
}

/// Owns a cell's memory but no payload, and frees it when it is dropped, during a panic too.
pub struct Vacant {
    cell: NonNull<Header>,
    layout: Layout,
}

impl Vacant {
    /// # Safety
    /// The cell came from [`allocate`] with this layout, and nothing uses it once this is dropped.
    #[inline(always)]
    pub unsafe fn new(cell: NonNull<Header>, layout: Layout) -> Self {
        Self { cell, layout }
    }
}

impl Drop for Vacant {
    #[inline(always)]
    fn drop(&mut self) {
        #[cfg(feature = "std")]
        if pool::serves(self.layout) {
            // SAFETY: `allocate` made the same choice for this layout.
            return unsafe { pool::free(self.cell, self.layout) };
        }
        // SAFETY: as above.
        unsafe { dealloc(self.cell.as_ptr().cast(), self.layout) }
    }
}
