//! Code evaluated by need to code evaluated eagerly, with as few thunks as will do.
//!
//! Bindings first move towards their uses. A backward analysis then marks what may not be needed,
//! and a forward one finds which of that is harmless to evaluate all the same. The rest becomes
//! thunks, and data that has to hold one gets a twin type.

mod classes;
mod demand;
mod fallible;
mod fields;
mod flatten;
mod flow;
mod inline;
mod parts;
mod plain;
mod rewrite;
mod sink;
mod speculation;
mod strictness;
mod twins;
mod unshare;

use crate::lang::Symbols;
use crate::residual::{Code, Expr, FnId, make_names_unique, merge_duplicates};

/// Code that has thunks is copied and inlined until it has this many times its nodes, and some more.
const GROWTH: usize = 3;
const SLACK: usize = 2500;
/// How often the analyses may be repeated on code in which calls have been inlined.
const INLINING_ROUNDS: u32 = 2;

/// Rewrites `code` to be evaluated by value, with `Delay`, `Ready` and `Force` as its only laziness.
/// The entry's arguments and result stay plain, whole values. With `strict` nothing is delayed.
pub fn make_eager(mut code: Code, symbols: &mut Symbols, strict: bool) -> Code {
    code.functions.iter_mut().for_each(sink::sink_bindings);
    if !strict {
        code = add_thunks(code, symbols);
    }
    for function in &mut code.functions {
        flatten::flatten(&mut function.body);
    }
    merge_duplicates(&mut code);
    make_names_unique(&mut code);
    code
}

fn add_thunks(mut code: Code, symbols: &mut Symbols) -> Code {
    let size = code.size();
    let allowance = GROWTH * size + SLACK;
    // Most versions are only steps towards the answer, or are merged again if nothing is lazy.
    let mut version_room = 2 * size + 4 * SLACK;
    let mut rounds = 0;
    loop {
        let mut fields = fields::Fields::new(symbols);
        let mut marked = strictness::mark(&code, symbols, &mut fields, version_room);
        let mut flow = flow::analyse(&mut marked, symbols, &mut fields);
        if !flow.is_lazy() {
            return rewrite::rewrite(marked, flow, symbols);
        }
        let size: usize = marked.iter().map(|marked| marked.function.body.size()).sum();
        if size > allowance && version_room > 0 {
            version_room = 0;
            continue;
        }
        let room = allowance.saturating_sub(size) / 2;
        if let Some(copies) = unshare::unshare(&marked, &mut flow, room) {
            marked = copies;
            flow = flow::analyse(&mut marked, symbols, &mut fields);
        }
        if rounds == INLINING_ROUNDS
            || !inline::inline_choices(&mut code, &marked, &flow, symbols, room)
        {
            return rewrite::rewrite(marked, flow, symbols);
        }
        rounds += 1;
    }
}

const fn extract(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::HOLE)
}

fn replace(expr: &mut Expr, with: impl FnOnce(Expr) -> Expr) {
    *expr = with(extract(expr));
}

fn retarget_calls(expr: &mut Expr, target: &mut dyn FnMut(FnId) -> FnId) {
    expr.walk_mut(&mut |expr| {
        if let Expr::Call(callee, _) = expr {
            *callee = target(*callee);
        }
    });
}
