//! From a typed tree to the core language, and that language's reference interpreter.

mod desugar;
pub mod eval;
mod inherited;
mod load;

pub use load::{Context, Loaded, Rejected, analyze, from_file, from_text, from_tokens};
pub use sll_ir::lang::*;
