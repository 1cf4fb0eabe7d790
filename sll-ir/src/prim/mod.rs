//! Rust's own values and operations: what they are, their types and what they compute.

mod apply;
mod call;
mod constant;
mod exact;
mod facts;
mod literal;
mod method;
mod op;
mod scalar;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod values;

pub use call::Value;
pub use constant::{Constant, constant, constant_names, constant_on_target};
pub use facts::{Monoid, can_cast};
pub use literal::Literal;
pub use method::{Method, Shape, method, method_names, methods};
pub use op::{ArrayOp, Op};
pub use scalar::{IntType, Scalar};
pub use text::Spec;
pub use values::Values;
