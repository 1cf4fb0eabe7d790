//! Rust's own values and operations: what they are, their types and what they compute.

mod op;
mod scalar;

pub use op::Op;
pub use scalar::{IntType, Literal, Scalar};
