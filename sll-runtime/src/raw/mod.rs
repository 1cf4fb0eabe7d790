//! Counted cells, and all of this crate's `unsafe`. Whatever leaves this module is safe to use.
//!
//! A cell is a [`header::Header`] and a payload. A *handle* (a [`Ref`] or a [`Lazy`]) owns one of
//! the cell's counts, and keeps these invariants:
//!
//! 1. A cell is allocated, and its payload valid, while any handle to it exists. The one exception
//!    is the hole, which has no payload and is known by its address.
//! 2. A cell with a plain count is reachable from one thread only. Such a cell is made only for a
//!    `Lazy` or for a `Ref<T>` whose `T` counts as `Local`, and neither is `Send` or `Sync`.
//! 3. A static cell is never written: its count is saturated, so it is never unique.

mod buffers;
mod cell;
#[cfg(feature = "std")]
mod dismantle;
mod header;
mod lazy;
mod memory;
#[cfg(feature = "std")]
mod pool;

pub use buffers::{reserve, split_char};
pub use cell::{Ref, Static, Token, cell, fill, from_static, get, hole, place};
pub use cell::{make_mut, open, release, try_open, unique};
pub use header::Immortal;
pub use lazy::Lazy;

#[cfg(not(feature = "std"))]
mod dismantle {
    use super::header::{Destroy, Doomed};

    /// With no thread-local storage, a cell cannot find the drop that it is a part of.
    #[inline(always)]
    pub unsafe fn dispose(_holder: usize, doomed: Doomed, destroy: Destroy) {
        // SAFETY: the caller vouches that `destroy` fits the cell.
        unsafe { destroy(doomed.cell) }
    }
}

/// About where the stack ends now. Unlike the address of a local, this costs the frame nothing.
#[cfg(feature = "std")]
#[inline(always)]
#[allow(dead_code, reason = "stacker has its own, on the targets that use it")]
pub fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: copies a register.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        core::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    // SAFETY: copies a register.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        core::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        let local = 0u8;
        pointer = (&raw const local).addr();
    }
    pointer
}
