//! Text and tokens to a syntax tree.

pub mod interface;
pub mod settings;
