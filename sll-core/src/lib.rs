//! The sll compiler as a library. To use the `sll!` macro, depend on `sll-runtime` instead.
//!
//! A build script can compile a block with [`Source`], and choose among the equivalent programs by
//! a [`Cost`] of its own.

// The stages are crates of their own so that Cargo builds them side by side.
use sll_back::{eager, emit, ensure, laziness, lower};
use sll_front::{lang, syntax};
use sll_ir::{diagnostic, graph, hash, prim, stack};
use sll_search::{residual, search, select};

mod compile;

#[doc(hidden)]
pub mod internals;
mod source;

pub use select::{Cost, StepInfo, StepKind};
pub use source::{Error, Source};
