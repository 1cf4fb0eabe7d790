//! Matches a tuple where it is bound, if it is sure to be built already.
//!
//! `result.map(|(x, rest)| (f(x), rest))` puts off the match on the pair until it is needed, which
//! hides the leaves from the other passes. Where that match can neither fail nor do work, it need
//! not wait.

use super::layout::{Layouts, TOP};
use super::presence;
use crate::lang::Symbols;
use crate::residual::edit::{self, take};
use crate::residual::{Arm, Code, Expr, Function, Var};

/// Returns whether the code changed.
pub fn match_early(code: &mut Code, symbols: &mut Symbols) -> bool {
    let masks = presence::with_suspensions(code, symbols, &Layouts::new(symbols));
    let mut is_changed = false;
    for (function, masks) in code.functions.iter_mut().zip(masks.vars) {
        let mut is_late = vec![false; masks.len()];
        let mut body = take(&mut function.body);
        find_late(&body, true, &mut |var| {
            let mask = masks[var.index()];
            is_late[var.index()] =
                mask != 0 && mask & TOP == 0 && symbols.ctors_of(function.var_type(var)).len() == 1;
        });
        if is_late.contains(&true) {
            is_changed = true;
            let params = function.params.clone();
            Opener { symbols, function, is_late }.open(&mut body, &params);
        }
        function.body = body;
    }
    is_changed
}

/// Visits the variables that are matched inside a field or an argument.
fn find_late(expr: &Expr, is_tail: bool, visit: &mut dyn FnMut(Var)) {
    if let (Expr::Case(case), false) = (expr, is_tail) {
        visit(case.on);
    }
    let is_tail = is_tail && matches!(expr, Expr::Let(..) | Expr::Case(_));
    expr.for_children(|child| find_late(child, is_tail, visit));
}

struct Opener<'a> {
    symbols: &'a Symbols,
    function: &'a mut Function,
    is_late: Vec<bool>,
}

impl Opener<'_> {
    /// `bound` have just come into scope. The simplifier resolves the later matches on them.
    fn open(&mut self, expr: &mut Expr, bound: &[Var]) {
        match expr {
            Expr::Case(case) => {
                case.arms.iter_mut().for_each(|arm| self.open(&mut arm.body, &arm.fields));
                case.default.iter_mut().for_each(|default| self.open(default, &[]));
            }
            _ => expr.for_children_mut(|child| self.open(child, &[])),
        }
        for &var in bound.iter().filter(|var| self.is_late[var.index()]) {
            let ctor = self.symbols.ctors_of(self.function.var_type(var))[0];
            let fields = edit::add_fields(self.function, self.symbols, ctor);
            *expr = edit::case(var, vec![Arm { ctor, fields, body: take(expr) }], None);
        }
    }
}
