//! Moves the match that a function starts with to the calls that build or compute its operand.
//!
//! The branches become functions, so only the match is copied. There it meets a constructor, or the
//! call whose result it takes apart, which is what fusion through results looks for.

use super::edit::{self, take, take_function};
use super::results::is_wrapper;
use super::{Code, Expr, FnId, Function, Var, inline, simplify};
use crate::hash::Map;
use crate::lang::{Symbols, TypeId};
use crate::lean::CollectVec;

/// A match with more branches is not copied.
const MOST_BRANCHES: usize = 6;

/// Returns whether any match moved.
pub fn matches(code: &mut Code, symbols: &mut Symbols) -> bool {
    let matched = code.functions.iter().map(matched_param).collect_vec();
    let is_made = |arg: &Expr, made: &[bool]| match arg {
        Expr::Var(var) => made.get(var.index()) == Some(&true),
        _ => !matches!(arg, Expr::Prim(..)),
    };
    // By function: whether some call makes its operand, and whether all of them spell it out.
    let mut operands = vec![(false, true); matched.len()];
    for function in &code.functions {
        let made = made_vars(function);
        function.body.walk(&mut |expr| {
            if let Expr::Call(callee, args) = expr
                && let Some(position) = matched[callee.index()]
            {
                let (any_makes, all_spell) = &mut operands[callee.index()];
                *any_makes |= is_made(&args[position], &made);
                *all_spell &= matches!(args[position], Expr::Ctor(..));
            }
        });
    }
    let mut dispatchers = Map::default();
    for (index, (any_makes, all_spell)) in operands.into_iter().enumerate() {
        let (function, Some(position)) = (&mut code.functions[index], matched[index]) else {
            continue;
        };
        let ty = function.var_type(function.params[position]);
        // A function that takes cells apart may be a loop, which this would only unroll.
        if any_makes && (all_spell || ty != TypeId::BOOL && is_wrapper(symbols, ty)) {
            let mut function = take_function(function);
            let mut body = take(&mut function.body);
            split(code, symbols, &function, &mut body, &mut Vec::new());
            code.functions[index] = Function { body, ..function };
            dispatchers.insert(FnId::new(index), (position, code.functions[index].clone()));
        }
    }
    for function in code.functions.iter_mut().filter(|_| !dispatchers.is_empty()) {
        let (made, mut is_changed) = (made_vars(function), false);
        inline::calls(function, &mut |callee, args| {
            let (position, dispatcher) = dispatchers.get(&callee)?;
            is_made(&args[*position], &made)
                .then(|| dispatcher.clone())
                .inspect(|_| is_changed = true)
        });
        if is_changed {
            simplify::function(function, symbols);
        }
    }
    !dispatchers.is_empty()
}

/// The position of the parameter that `function` starts by matching.
fn matched_param(function: &Function) -> Option<usize> {
    let Expr::Case(case) = &function.body else { return None };
    function.params.iter().position(|&param| param == case.on && case.arms.len() <= MOST_BRANCHES)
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
