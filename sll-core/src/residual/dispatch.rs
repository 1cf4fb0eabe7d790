//! Moves the match that a function starts with to the calls that build or compute its operand.
//!
//! The branches become functions, so only the match is copied. There it meets a constructor, or the
//! call whose result it takes apart, which is what fusion through results looks for.

use super::edit::{self, take, take_function};
use super::results::is_wrapper;
use super::{Code, Expr, Function, Var, adopt, simplify};
use crate::lang::{Symbols, TypeId};

/// A match with more branches is not copied.
const MOST_BRANCHES: usize = 6;

/// Returns whether any match moved.
pub fn matches(code: &mut Code, symbols: &mut Symbols) -> bool {
    let matched: Vec<_> = code.functions.iter().map(|each| matched_param(symbols, each)).collect();
    let is_wanted = |expr: &Expr, is_made: &[bool]| match expr {
        Expr::Call(callee, args) => matched[callee.index()].is_some_and(|at| match &args[at] {
            Expr::Var(var) => is_made[var.index()],
            arg => !matches!(arg, Expr::Prim(..)),
        }),
        _ => false,
    };
    let (mut callers, mut callees) = (Vec::new(), Vec::new());
    for (index, function) in code.functions.iter().enumerate() {
        let (is_made, count) = (made_vars(function), callees.len());
        function.body.walk(&mut |expr| match expr {
            Expr::Call(callee, _) if is_wanted(expr, &is_made) => callees.push(callee.index()),
            _ => {}
        });
        callers.extend((callees.len() > count).then_some(index));
    }
    callees.sort_unstable();
    callees.dedup();
    let mut dispatchers = vec![None; matched.len()];
    for &index in &callees {
        let mut function = take_function(&mut code.functions[index]);
        let mut body = take(&mut function.body);
        split(code, symbols, &function, &mut body, &mut Vec::new());
        function.body = body;
        dispatchers[index] = Some(function.clone());
        code.functions[index] = function;
    }
    // The calls may have moved into the branches that were just made.
    for index in callers.into_iter().chain(matched.len()..code.functions.len()) {
        let function = &mut code.functions[index];
        let (mut is_made, mut body) = (made_vars(function), take(&mut function.body));
        body.walk_mut(&mut |expr| {
            if let Expr::Call(callee, _) = *expr
                && let Some(Some(dispatcher)) = dispatchers.get(callee.index())
                && is_wanted(expr, &is_made)
                && let Expr::Call(_, args) = take(expr)
            {
                let (params, body) = adopt(function, dispatcher.clone());
                is_made.resize(function.vars.len(), false);
                *expr = Expr::lets(params.into_iter().zip(args).collect(), body);
            }
        });
        function.body = body;
        simplify::function(function, symbols);
    }
    !callees.is_empty()
}

/// The position of the wrapper that `function` starts by matching.
fn matched_param(symbols: &Symbols, function: &Function) -> Option<usize> {
    let Expr::Case(case) = &function.body else { return None };
    let ty = function.var_type(case.on);
    let is_worth_it =
        ty != TypeId::BOOL && is_wrapper(symbols, ty) && case.arms.len() <= MOST_BRANCHES;
    function.params.iter().position(|&param| param == case.on && is_worth_it)
}

/// By variable: whether it is the result of a call or a part of one.
fn made_vars(function: &Function) -> Vec<bool> {
    let mut is_made = vec![false; function.vars.len()];
    function.body.walk(&mut |expr| {
        let holds = match expr {
            Expr::Let(_, value, _) => !matches!(**value, Expr::Prim(..)),
            Expr::Case(case) => is_made[case.on.index()],
            _ => false,
        };
        edit::for_binders(expr, &mut |var| is_made[var.index()] = holds);
    });
    is_made
}

/// Outlines the branches of `expr`, a match. Matches on tuples among its fields stay with it.
fn split(
    code: &mut Code,
    symbols: &Symbols,
    owner: &Function,
    expr: &mut Expr,
    fields: &mut Vec<Var>,
) {
    edit::for_binders(expr, &mut |field| fields.push(field));
    expr.for_children_mut(|branch| match branch {
        Expr::Case(case)
            if fields.contains(&case.on)
                && symbols.ctors_of(owner.var_type(case.on)).len() == 1 =>
        {
            split(code, symbols, owner, branch, fields);
        }
        _ => edit::outline(code, symbols, owner, branch),
    });
}
