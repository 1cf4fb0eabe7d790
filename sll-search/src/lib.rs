//! The supercompiler proper: from the core language to residual code.
//! It is a part of `sll-core`, and changes without notice.

#[macro_use]
extern crate sll_ir;

use sll_ir::{graph, hash, lang, lean, prim, stack, syntax};

// The stages, each of which imports only those before it.

pub mod search;

pub mod select;

pub mod residual;
