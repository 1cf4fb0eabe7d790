//! The core language: the paper's SLL plus literals and primitives, monomorphic and first-order.
//!
//! Terms bind no variables. `let`, `if`, `match`, nested patterns and closures have all become
//! functions, and since arguments are passed by need, a parameter shares work as a `let` does.

pub mod eval;
mod fold;
mod program;
mod symbols;
mod term;
pub mod value;

pub use program::{Arm, Block, Body, Boundary, Entry, FunId, Function, Param, Program};
pub use symbols::{
    Ctor, CtorId, Data, DataKind, Field, LitId, Prim, PrimId, Symbols, Type, TypeId,
};
pub use term::{Head, Term, Terms};
