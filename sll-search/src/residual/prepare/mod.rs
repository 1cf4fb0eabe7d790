//! Rewrites of the source that show the search what it could not find out by driving.

mod spans;
mod streams;

use super::optimize::{Effort, clean_up};
use super::{build, lift};
use crate::lang::{Entry, FunId, Program};
use crate::search::Search;
use crate::select;

/// If any of them applies to `entry`, adds the outcome to `program`, as a function like the entry's.
pub fn prepare(search: &mut Search, program: &mut Program, entry: &Entry) -> Option<FunId> {
    let lists = streams::handed_back(search, program, entry);
    if lists.is_empty() && !spans::may_have_halves(search, program, entry) {
        return None;
    }
    let root = search.source(program, entry);
    let source = select::first(&search.graph, root)?;
    let mut code = build::functions(search, program, entry, &source);
    let symbols = &mut program.symbols;
    clean_up(&mut code, symbols, Effort::Tidy);
    let mut is_changed = spans::tuple_halves(&mut code, symbols);
    for list in lists {
        clean_up(&mut code, symbols, Effort::Tidy);
        is_changed |= streams::defunctionalize(&mut code, symbols, list);
    }
    is_changed.then(|| {
        clean_up(&mut code, &mut program.symbols, Effort::Tidy);
        lift(&code, program)
    })
}
