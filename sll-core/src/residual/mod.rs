//! A chosen graph to functions, and their clean-up.

mod code;

pub use code::{Arm, Case, Code, Expr, FnId, Function, Origin, Reason, Var, VarInfo};
