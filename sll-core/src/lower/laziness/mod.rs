//! Code evaluated by need to code evaluated eagerly, with as few thunks as will do.
//!
//! Bindings first move towards their uses. A backward analysis then marks what may not be needed,
//! and a forward one finds which of that is harmless to evaluate all the same. The rest becomes
//! thunks, and data that has to hold one gets a twin type.

mod classes;
mod demand;
mod fields;
mod flatten;
mod flow;
mod rewrite;
mod sink;
mod speculation;
mod strictness;
mod twins;

use crate::hash::{Map, Set};
use crate::lang::Symbols;
use crate::residual::{Code, Expr, FnId, Var};

/// Rewrites `code` to be evaluated by value, with `Delay`, `Ready` and `Force` as its only laziness.
/// The entry's arguments and result stay plain, whole values. With `strict` nothing is delayed.
pub fn make_eager(mut code: Code, symbols: &mut Symbols, strict: bool) -> Code {
    code.functions.iter_mut().for_each(sink::sink_bindings);
    if !strict {
        let mut fields = fields::Fields::new(symbols);
        let marked = strictness::mark(&code, symbols, &mut fields);
        let flow = flow::analyse(&marked, symbols, &mut fields);
        code = rewrite::rewrite(marked, flow, symbols);
        make_names_unique(&mut code);
    }
    for function in &mut code.functions {
        flatten::flatten(&mut function.body);
    }
    code
}

/// Numbers the later functions of one name.
fn make_names_unique(code: &mut Code) {
    let taken: Set<_> = code.functions.iter().map(|function| function.name.clone()).collect();
    let mut counts = Map::default();
    for function in &mut code.functions {
        let stem = function.name.clone();
        let count = counts.entry(stem.clone()).or_insert(0);
        *count += 1;
        while *count > 1 {
            function.name = format!("{stem}_{count}");
            if !taken.contains(&function.name) {
                break;
            }
            *count += 1;
        }
    }
}

/// Stands where an expression has been taken out.
const HOLE: Expr = Expr::Var(Var(u32::MAX));

const fn extract(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, HOLE)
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
