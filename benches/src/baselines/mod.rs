//! The Rust that the generated code is measured against.

pub mod crates;
pub mod derivative;
pub mod direct;
pub mod folding;
pub mod glob;
pub mod iterators;
pub mod kmp;
pub mod logos_lexer;
pub mod queens;
mod rc_list;
pub mod red_black;
pub mod register_machine;
pub mod stack_machine;
pub mod staged;
pub mod tree_walker;
