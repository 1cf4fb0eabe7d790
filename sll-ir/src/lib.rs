//! The forms of code that the stages of the sll compiler share, and the tools that they all use.
//! It is a part of `sll-core`, and changes without notice.

#[macro_use]
mod ids;

pub mod diagnostic;
pub mod graph;
pub mod hash;
pub mod lang;
pub mod lean;
pub mod prim;
pub mod residual;
pub mod stack;
pub mod syntax;
