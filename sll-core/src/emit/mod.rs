//! Rust tokens.

mod declarations;

pub use declarations::declarations;
