//! A chosen graph to functions, and their clean-up.

mod build;
mod calls;
mod code;
mod dead_params;
mod duplicates;
mod inline;
mod lift;
mod names;
mod simplify;
mod speed;

pub use calls::{CallGraph, remove_unreachable};
pub use code::{Arm, Case, Code, Expr, FnId, Function, Origin, Reason, Var, VarInfo};
pub use inline::adopt;
pub use lift::lift;
pub use simplify::functions as simplify;
pub use speed::estimated_cost;

use crate::lang::Entry;
use crate::search::Search;
use crate::select::Chosen;

/// The code of `chosen`, one of the graphs found for `entry`.
pub fn residualize(search: &mut Search, entry: &Entry, chosen: &Chosen) -> Code {
    let mut code = build::functions(search, entry, chosen);
    // Each of these makes work for the others.
    for _ in 0..2 {
        dead_params::remove(&mut code);
        simplify::functions(&mut code, &mut search.algebra.program.symbols);
        duplicates::merge(&mut code);
        inline::functions(&mut code);
    }
    dead_params::remove(&mut code);
    simplify::functions(&mut code, &mut search.algebra.program.symbols);
    calls::remove_unreachable(&mut code);
    names::make_unique(&mut code);
    code
}
