//! Branches that are the same but for their variables become one function, a join point.
//!
//! Branches that look alike are outlined, and merging decides which really are equal. The others
//! are called once, and so are inlined again.

use super::edit::{self, take, take_function};
use super::{Code, Expr, Function};
use crate::hash::{Map, mix};
use crate::lang::{Ctor, DataKind, Symbols};

/// A lighter branch is no more code than the jump to it and the moves of its arguments.
pub const LEAST_WEIGHT: u32 = 6;

/// A constructor with fields weighs as much as any operation, and twice that if it allocates.
pub fn weight_of(ctor: &Ctor) -> u32 {
    u32::from(!ctor.fields.is_empty()) + u32::from(ctor.is_cell())
}

/// Returns whether any were outlined.
pub fn branches(code: &mut Code, symbols: &Symbols) -> bool {
    let mut counts = Map::<u64, u32>::default();
    for function in &mut code.functions {
        visit_branch(symbols, &mut function.body, &mut |_, hash| {
            *counts.entry(hash).or_default() += 1
        });
    }
    if counts.values().all(|&count| count == 1) {
        return false;
    }
    for index in 0..code.functions.len() {
        let mut function = take_function(&mut code.functions[index]);
        let mut body = take(&mut function.body);
        visit_branch(symbols, &mut body, &mut |branch, hash| {
            if counts[&hash] > 1 {
                let mut empties = Vec::new();
                branch.walk_mut(&mut |expr| {
                    if is_empty_tree(symbols, expr) {
                        let var = function.add_var("tree", code.type_of(symbols, &function, expr));
                        empties.push((var, std::mem::replace(expr, Expr::Var(var))));
                    }
                });
                edit::outline(code, symbols, &function, branch);
                branch.for_children_mut(|arg| {
                    if let Some(at) = empties.iter().position(|each| *arg == Expr::Var(each.0)) {
                        *arg = empties.swap_remove(at).1;
                    }
                });
            }
        });
        code.functions[index] = Function { body, ..function };
    }
    true
}

/// Driving writes a matched variable as its pattern, so such an atom stands where other branches
/// have a variable. The empty list is left alone, since it says how a list is held.
fn is_empty_tree(symbols: &Symbols, expr: &Expr) -> bool {
    let Expr::Ctor(ctor, fields) = expr else { return false };
    let data = symbols.data(symbols[*ctor].owner).filter(|data| data.kind != DataKind::List);
    fields.is_empty()
        && data.is_some_and(|data| data.ctors.iter().any(|&each| symbols[each].is_cell()))
}

/// A whole body counts as a branch too, so functions that differ in the order of their parameters
/// become one.
fn visit_branch(
    symbols: &Symbols,
    branch: &mut Expr,
    found: &mut dyn FnMut(&mut Expr, u64),
) -> (u64, u32) {
    let (hash, weight) = visit(symbols, branch, true, found);
    if weight >= LEAST_WEIGHT {
        found(branch, hash);
    }
    (hash, weight)
}

/// Gives a hash of `expr` that ignores variables, and its weight. On the way it shows the heavy
/// branches in tail position to `found`, innermost first.
fn visit(
    symbols: &Symbols,
    expr: &mut Expr,
    is_tail: bool,
    found: &mut dyn FnMut(&mut Expr, u64),
) -> (u64, u32) {
    let (mut hash, mut weight) = match expr {
        Expr::Var(_) => (0, 0),
        _ if is_empty_tree(symbols, expr) => (0, 0),
        Expr::Lit(literal) => (mix(1, literal.0.into()), 0),
        Expr::Ctor(ctor, _) => (mix(2, ctor.0.into()), weight_of(&symbols[*ctor])),
        Expr::Call(callee, _) => (mix(3, callee.0.into()), 1),
        Expr::Prim(prim, _) => (mix(4, prim.0.into()), 1),
        Expr::Let(..) => (5, 0),
        Expr::Case(case) => (case.arms.iter().fold(6, |hash, arm| mix(hash, arm.ctor.0.into())), 1),
    };
    let (is_case, is_let) = (matches!(expr, Expr::Case(_)), matches!(expr, Expr::Let(..)));
    let mut position = 0;
    expr.for_children_mut(|child| {
        let own = match is_tail && is_case {
            true => visit_branch(symbols, child, found),
            false => visit(symbols, child, is_tail && is_let && position == 1, found),
        };
        (hash, weight, position) = (mix(hash, own.0), weight + own.1, position + 1);
    });
    (hash, weight)
}
