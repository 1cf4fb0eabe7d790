//! Moves a recursive call below the tests that follow it and do not depend on it.
//!
//! In `let (a, b) = f(xs); if p(x) { (Cons(x, a), b) } else { (a, Cons(x, b)) }` both the call and
//! the test are sure to be evaluated. With the test first, each branch adds its own cells to the
//! result of its own call, which can then become a loop.

use super::retype::is_wrapper;
use crate::lang::Symbols;
use crate::residual::edit::{self, take};
use crate::residual::{Code, Expr, FnId, Function, Var};

/// Returns whether the code changed.
pub fn recursive_calls(code: &mut Code, symbols: &mut Symbols) -> bool {
    let mut has_moved = false;
    for (index, function) in code.functions.iter_mut().enumerate() {
        if symbols.ctors_of(function.result).len() == 1 && is_wrapper(symbols, function.result) {
            let mut body = take(&mut function.body);
            body.walk_mut(&mut |expr| {
                has_moved |= sink(FnId::new(index), function, expr).is_some()
            });
            function.body = body;
        }
    }
    has_moved
}

fn sink(id: FnId, function: &mut Function, expr: &mut Expr) -> Option<()> {
    let Expr::Let(root, value, _) = &*expr else { return None };
    let Expr::Call(callee, args) = &**value else { return None };
    if *callee != id || !args.iter().all(Expr::is_atom) {
        return None;
    }
    let mut parts = vec![*root];
    if !is_independent_choice(rest_of(expr, &mut parts)?, &parts) {
        return None;
    }
    let mut choice = take(rest_of(expr, &mut parts)?);
    let mut inner = &mut choice;
    while let Expr::Let(_, _, body) = inner {
        inner = body;
    }
    inner.for_children_mut(|branch| {
        let mut copy = expr.clone();
        *rest_of(&mut copy, &mut parts).expect("it is a copy") = take(branch);
        edit::freshen(function, &mut copy);
        *branch = copy;
    });
    *expr = choice;
    Some(())
}

/// What follows the match on the call that `expr` binds. Its fields are added to `parts`.
fn rest_of<'e>(expr: &'e mut Expr, parts: &mut Vec<Var>) -> Option<&'e mut Expr> {
    let Expr::Let(root, _, body) = expr else { return None };
    let Expr::Case(case) = &mut **body else { return None };
    let arm = case.arms.first_mut().filter(|_| case.on == *root)?;
    parts.extend(&arm.fields);
    Some(&mut arm.body)
}

fn is_independent_choice(expr: &Expr, parts: &[Var]) -> bool {
    match expr {
        Expr::Let(_, value, body) => {
            !edit::free_vars(value).iter().any(|var| parts.contains(var))
                && is_independent_choice(body, parts)
        }
        Expr::Case(case) => !parts.contains(&case.on) && case.branches().count() > 1,
        _ => false,
    }
}
