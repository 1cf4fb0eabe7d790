//! A chosen graph to functions, and their clean-up.

mod build;
mod commute;
mod dead_params;
mod dispatch;
mod duplicates;
mod known_params;
mod lift;
mod optimize;
mod prepare;
mod rebox;
mod results;

pub use lift::lift;
pub use optimize::{optimize, transform};
pub use prepare::prepare;
pub use results::tail_parameters;
pub use sll_ir::residual::*;

use crate::lang::{Entry, Program};
use crate::search::Search;
use crate::select::Chosen;

/// The code of `chosen`, one of the graphs found for `entry`.
pub fn residualize(
    search: &mut Search,
    program: &mut Program,
    entry: &Entry,
    chosen: &Chosen,
) -> Code {
    let mut code = build::functions(search, program, entry, chosen);
    optimize(&mut code, &mut program.symbols, entry);
    code
}
