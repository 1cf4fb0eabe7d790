//! Rust tokens.
