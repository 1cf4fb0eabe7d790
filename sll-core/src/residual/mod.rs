//! A chosen graph to functions, and their clean-up.

mod build;
mod calls;
mod code;
mod commute;
mod dead_params;
mod dispatch;
mod duplicates;
mod edit;
mod inline;
mod known_params;
mod lift;
mod names;
mod optimize;
mod results;
mod share;
mod simplify;

pub use calls::{CallGraph, remove_unreachable};
pub use code::{Arm, Case, Code, Expr, FnId, Function, Origin, Reason, Var, VarInfo};
pub use inline::adopt;
pub use lift::lift;
pub use optimize::{optimize, transform};
pub use results::tail_parameters;
pub use simplify::functions as simplify;

use crate::lang::Entry;
use crate::search::Search;
use crate::select::Chosen;

/// The code of `chosen`, one of the graphs found for `entry`.
pub fn residualize(search: &mut Search, entry: &Entry, chosen: &Chosen) -> Code {
    let mut code = build::functions(search, entry, chosen);
    optimize(&mut code, &mut search.algebra.program.symbols, &entry.settings);
    code
}
