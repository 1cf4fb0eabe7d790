//! Rust tokens.

mod builtins;
mod code;
mod declarations;
mod entry;
mod enums;
mod names;
mod primitives;
mod spelling;

pub use declarations::declarations;
pub use entry::{entry, stub};
