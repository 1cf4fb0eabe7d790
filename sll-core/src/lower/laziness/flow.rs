//! Forward flow analysis: which of the marked delays have to stay, and where their thunks go.
//!
//! A delay stays if its body forces a thunk or does anything else that may not be speculated.
//! Values that are wanted whole are always plain, so laziness does not spread through them.

use super::classes::{Class, Classes, Fact, Slot};
use super::fields::Fields;
use super::speculation::{Calls, is_harmless};
use super::strictness::{Marked, is_force_mark};
use crate::lang::{PrimId, Symbols};
use crate::prim::Op;
use crate::residual::{Expr, Var};

/// How one function holds its values.
pub struct Layout {
    pub vars: Vec<Slot>,
    pub result: Option<Class>,
    /// Whether each `Delay` stays, in the order in which a walk meets them.
    pub delays: Vec<Fact>,
    /// A call of it may not be speculated.
    costly: Fact,
}

pub struct Flow<'a> {
    pub classes: Classes<'a>,
    pub layouts: Vec<Layout>,
    pub calls: Calls,
}

pub fn analyse<'a>(functions: &[Marked], symbols: &Symbols, fields: &'a mut Fields) -> Flow<'a> {
    let mut classes = Classes::new(fields);
    let mut layouts = Vec::new();
    for Marked { function, deep_vars, deep_result } in functions {
        let mut vars = vec![Slot::PLAIN; function.vars.len()];
        for &param in &function.params {
            vars[param.index()] = classes.slot(function.var_type(param), deep_vars[param.index()]);
        }
        let result = classes.class(function.result, *deep_result);
        layouts.push(Layout { vars, result, delays: Vec::new(), costly: classes.fact() });
    }
    let mut flow = Flow { classes, layouts, calls: Calls::new(functions) };
    for (current, marked) in functions.iter().enumerate() {
        let Layout { result, costly, .. } = flow.layouts[current];
        let forced = vec![false; marked.function.vars.len()];
        let mut walk = Walk { flow: &mut flow, functions, symbols, current, forced };
        walk.evaluate(&marked.function.body, result, costly);
    }
    flow.classes.solve();
    flow
}

/// The variable of which a primitive looks at the constructor alone.
pub fn head_operand(symbols: &Symbols, prim: PrimId, args: &[Expr]) -> Option<Var> {
    match (&symbols[prim].op, args) {
        (Op::NoClause(_), [Expr::Var(var)]) => Some(*var),
        _ => None,
    }
}

struct Walk<'a, 'b> {
    flow: &'a mut Flow<'b>,
    functions: &'a [Marked],
    symbols: &'a Symbols,
    current: usize,
    /// By variable: its value is at hand here, even if it is a thunk.
    forced: Vec<bool>,
}

impl Walk<'_, '_> {
    fn slot(&mut self, var: Var) -> &mut Slot {
        &mut self.flow.layouts[self.current].vars[var.index()]
    }

    /// Returns the class of the variable's value.
    fn force(&mut self, var: Var, costly: Fact) -> Option<Class> {
        let slot = *self.slot(var);
        if !self.forced[var.index()] {
            self.flow.classes.implies(slot.thunk, costly);
        }
        slot.class
    }

    /// `costly` is to hold if evaluating `expr` may not be speculated.
    fn evaluate(&mut self, expr: &Expr, target: Option<Class>, costly: Fact) {
        match expr {
            Expr::Var(var) => {
                let class = self.force(*var, costly);
                self.flow.classes.flow(class, target, costly);
            }
            Expr::Lit(_) => {}
            Expr::Ctor(ctor, args) => {
                for (position, arg) in args.iter().enumerate() {
                    let field = self.flow.classes.fields.id(*ctor, position);
                    let slot = self.flow.classes.use_field(target, field);
                    self.pass(arg, slot, costly);
                }
            }
            Expr::Call(callee, args) => {
                let params = &self.functions[callee.index()].function.params;
                for (arg, param) in args.iter().zip(params) {
                    self.pass(arg, self.flow.layouts[callee.index()].vars[param.index()], costly);
                }
                let Flow { classes, layouts, calls } = &mut *self.flow;
                let layout = &layouts[callee.index()];
                let is_bounded = calls.is_bounded(self.current, *callee);
                classes.implies(if is_bounded { layout.costly } else { Fact::TRUE }, costly);
                classes.flow(layout.result, target, costly);
            }
            Expr::Prim(prim, args) => {
                if !is_harmless(self.symbols, *prim, args) {
                    self.flow.classes.implies(Fact::TRUE, costly);
                }
                if head_operand(self.symbols, *prim, args).is_none() {
                    args.iter().for_each(|arg| self.evaluate(arg, None, costly));
                }
                if !self.symbols[*prim].op.diverges() {
                    self.flow.classes.flow(None, target, costly);
                }
            }
            Expr::Let(var, value, body) if is_force_mark(value) => {
                self.force(*var, costly);
                let outside = std::mem::replace(&mut self.forced[var.index()], true);
                self.evaluate(body, target, costly);
                self.forced[var.index()] = outside;
            }
            Expr::Let(var, value, body) => {
                let Marked { function, deep_vars, .. } = &self.functions[self.current];
                let slot = self.flow.classes.slot(function.var_type(*var), deep_vars[var.index()]);
                *self.slot(*var) = slot;
                self.pass(value, slot, costly);
                self.evaluate(body, target, costly);
            }
            Expr::Case(case) => {
                let class = self.force(case.on, costly);
                let outside = std::mem::replace(&mut self.forced[case.on.index()], true);
                for arm in &case.arms {
                    for (position, &var) in arm.fields.iter().enumerate() {
                        let field = self.flow.classes.fields.id(arm.ctor, position);
                        *self.slot(var) = self.flow.classes.use_field(class, field);
                    }
                }
                case.branches().for_each(|branch| self.evaluate(branch, target, costly));
                self.forced[case.on.index()] = outside;
            }
            Expr::Delay(_) | Expr::Ready(_) | Expr::Force(_) => unreachable!("a misplaced mark"),
        }
    }

    /// As [`Self::evaluate`], for an argument or a bound value.
    fn pass(&mut self, expr: &Expr, slot: Slot, costly: Fact) {
        let Expr::Delay(body) = expr else { return self.evaluate(expr, slot.class, costly) };
        let stays = self.flow.classes.fact();
        self.flow.layouts[self.current].delays.push(stays);
        self.flow.classes.implies(stays, slot.thunk);
        self.evaluate(body, slot.class, stays);
    }
}
