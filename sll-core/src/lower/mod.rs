//! Residual code to a plan for Rust: laziness, representation, ownership and loops.

pub mod laziness;
