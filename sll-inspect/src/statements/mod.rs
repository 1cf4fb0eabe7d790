//! Statements of Rust: in basic blocks as ownership leaves them, and then nested.

mod print;
mod verify;

pub use print::{print_nested, print_owned};
pub use verify::{verify_nested, verify_owned};
