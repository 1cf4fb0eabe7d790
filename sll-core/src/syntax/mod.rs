//! Text and tokens to a syntax tree.

pub(crate) mod ast;
mod encoding;
pub mod interface;
mod lex;
pub mod limits;
pub mod link;
mod parse;
pub mod read;
pub mod rust_type;
pub mod settings;
pub mod token;
