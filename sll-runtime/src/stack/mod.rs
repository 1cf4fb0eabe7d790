//! How much stack a recursion gets.
//!
//! Generated recursion, and the traits of [`Ref`](crate::Ref), take up to 32 KiB of the caller's
//! stack and then go on in segments of their own, on the same thread. These settings are for the whole
//! process, and apply to the segments that are entered afterwards.
//!
//! Without `std`, on WebAssembly and under Miri, there are no segments: the settings do nothing, and a
//! deep recursion overflows the stack as any other does.

use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

#[cfg(all(feature = "std", not(miri), not(target_family = "wasm")))]
mod segment;

#[cfg_attr(any(not(feature = "std"), miri, target_family = "wasm"), path = "fixed.rs")]
pub(crate) mod guard;

const MIB: usize = 1 << 20;

static LIMIT: AtomicUsize = AtomicUsize::new(if usize::BITS < 64 { 512 } else { 4096 } * MIB);
static RESERVE: AtomicUsize = AtomicUsize::new(2 * MIB);

/// Sets how many bytes of stack one recursion may take: by default 4 GiB, or 512 MiB on a 32-bit target.
///
/// One that needs more most likely has no end. As with any stack overflow in Rust, it prints a message
/// and aborts the process. Dropping has no limit, since it always ends.
///
/// ```
/// sll_runtime::stack::set_limit(256 << 20);
/// ```
pub fn set_limit(bytes: usize) {
    LIMIT.store(bytes, Relaxed);
}

/// Sets how many bytes of stack an `extern fn` or a closure has when it is called in a segment: by
/// default 2 MiB, as in a new thread. It costs only address space until it is used.
///
/// A value under 64 KiB counts as that much, which generated code needs for itself.
///
/// ```
/// sll_runtime::stack::set_reserve(64 << 20);
/// ```
pub fn set_reserve(bytes: usize) {
    RESERVE.store(bytes.max(64 << 10), Relaxed);
}
