//! Text and tokens to a syntax tree.

pub(crate) mod ast;
mod encoding;
mod lex;
pub mod limits;
pub mod link;
mod parse;
pub mod read;
pub mod token;

pub use sll_ir::syntax::*;
