//! The sll compiler as a library. To use the `sll!` macro, depend on `sll-runtime` instead.
//!
//! A build script can compile a block with [`Source`], and choose among the equivalent programs by
//! a [`Cost`] of its own.

#[macro_use]
mod ids;
mod graph;
mod hash;
mod stack;

// The stages, each of which imports only those before it.

mod diagnostic;

mod prim;

mod syntax;

mod check;

mod lang;

mod search;

mod select;

mod residual;

mod eager;

mod laziness;

mod lower;

mod ensure;

mod emit;

mod compile;

#[doc(hidden)]
pub mod internals;
mod source;

pub use select::{Cost, StepInfo, StepKind};
pub use source::{Error, Source};
