//! Counted cells, and all of this crate's `unsafe`. Whatever leaves this module is safe to use,
//! but for `node!`, which trusts the compiler to restate a declaration.
//!
//! A cell is a [`header::Header`] and a payload. A *handle* (a [`Ref`] or a [`Lazy`]) owns one of
//! the cell's counts, and keeps these invariants:
//!
//! 1. A cell is allocated, and its payload valid, while any handle to it exists. The one exception
//!    is the hole, which has no payload and is known by its address.
//! 2. A cell with a plain count is reachable from one thread only. Such a cell is made only for a
//!    `Lazy` or for a `Ref<T>` whose `T` counts as `Local`, and neither is `Send` or `Sync`.
//! 3. A static cell is never written: its count is saturated, so it is never unique.
//! 4. A payload is dropped before the drop of its last handle returns, as with `Rc`. Only a
//!    [`link::Link`] is dropped by a loop in place of recursion.
//!
//! A destructor or a callback may switch to another coroutine. So no thread-local points into a
//! stack, and none is borrowed or half changed while such code runs.

#[cfg(feature = "std")]
mod arena;
mod buffers;
mod cell;
mod header;
mod lazy;
mod link;
mod memory;
mod node;
#[cfg(feature = "std")]
mod pool;
mod processor;
mod unpack;

pub use buffers::{reserve, reverse_chars, split_char};
pub use cell::{Ref, Static, Token, cell, fill, from_static, get, hole, place};
pub use cell::{make_mut, open, release, try_open, unique};
pub use header::Immortal;
pub use lazy::Lazy;
pub use node::{Atomic, Local, Node};
#[cfg(all(feature = "std", not(miri), not(target_family = "wasm")))]
pub use processor::stack_pointer;
pub use processor::{top_bits, with_wide_vectors};
pub use unpack::{DropProbe, NoDrop};
