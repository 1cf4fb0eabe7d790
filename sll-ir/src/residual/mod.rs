//! Residual code, and the clean-ups that both the search and the back end run on it.

pub mod calls;
mod code;
pub mod edit;
pub mod inline;
pub mod names;
pub mod share;
pub mod simplify;

pub use calls::{CallGraph, remove_unreachable};
pub use code::{Arm, Case, Code, Expr, FnId, Function, Origin, Reason, Var, VarInfo};
pub use inline::adopt;
pub use simplify::functions as simplify;
