//! The front end of the sll compiler: from tokens or text to the core language.
//! It is a part of `sll-core`, and changes without notice.

#[macro_use]
extern crate sll_ir;

use sll_ir::{diagnostic, graph, hash, lean, prim, stack};

// The stages, each of which imports only those before it.

pub mod syntax;

mod check;

pub mod lang;
