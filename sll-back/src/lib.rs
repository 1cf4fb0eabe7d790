//! The back end of the sll compiler: from residual code to Rust.
//! It is a part of `sll-core`, and changes without notice.

#[macro_use]
extern crate sll_ir;

use sll_ir::{diagnostic, graph, hash, lang, lean, prim, residual, stack, syntax};

// The stages, each of which imports only those before it.

pub mod eager;

pub mod laziness;

pub mod lower;

pub mod ensure;

pub mod emit;
