//! The core language: the paper's SLL plus literals and primitives, monomorphic and first-order.
//!
//! Terms bind no variables. `let`, `if`, `match`, nested patterns and closures have all become
//! functions, and since arguments are passed by need, a parameter shares work as a `let` does.

mod compound;
mod fold;
mod program;
mod symbols;
mod term;

pub use crate::syntax::rust_type::{FnType, Lifetime, Pointer, RustType, Template};
pub use program::{Arm, Block, Body, Entry, FunId, Function, Param, Program};
pub use symbols::{
    Ctor, CtorId, Data, DataKind, Field, LitId, Opaque, Prim, PrimId, Symbols, Type, TypeId,
};
pub use term::{Head, Term, Terms};
