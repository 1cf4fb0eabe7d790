//! Text and tokens to a syntax tree.

pub(crate) mod ast;
mod encoding;
pub mod interface;
mod lex;
pub mod limits;
pub(crate) mod link;
mod parse;
pub(crate) mod read;
pub mod rust_type;
pub mod settings;
pub(crate) mod token;
