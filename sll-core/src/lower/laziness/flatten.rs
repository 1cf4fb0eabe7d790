//! Lifts bindings out of arguments and bound values, which in eager code are evaluated anyway.

use super::{extract, replace};
use crate::residual::{Expr, Var};

/// Leaves bindings only at the start of `scope`, of a branch and of a thunk.
pub fn flatten(scope: &mut Expr) {
    let mut bindings = Vec::new();
    lift(scope, &mut bindings);
    if let Some((_, value)) = bindings.pop_if(|(var, _)| *scope == Expr::Var(*var)) {
        *scope = value;
    }
    replace(scope, |body| Expr::lets(bindings, body));
}

fn lift(expr: &mut Expr, bindings: &mut Vec<(Var, Expr)>) {
    while let Expr::Let(var, value, body) = expr {
        lift(value, bindings);
        bindings.push((*var, extract(value)));
        *expr = extract(body);
    }
    match expr {
        Expr::Case(_) | Expr::Delay(_) => expr.for_children_mut(flatten),
        _ => expr.for_children_mut(|child| lift(child, bindings)),
    }
}
