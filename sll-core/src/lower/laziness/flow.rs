//! Forward flow analysis: which of the marked delays have to stay, and where their thunks go.
//!
//! A delay stays if its body forces a thunk or does anything else that may not be speculated.
//! Values that are wanted whole are always plain, so laziness does not spread through them.

use std::mem::replace;

use super::classes::{Class, Classes, Fact, Slot};
use super::fields::Fields;
use super::plain::keep_plain;
use super::speculation::{Calls, is_harmless, may_divide_by_zero, nonzero_outcome};
use super::strictness::{Marked, is_force_mark};
use crate::lang::{CtorId, PrimId, Symbols};
use crate::prim::Op;
use crate::residual::{Case, Expr, FnId, Var};

/// How one function holds its values.
pub struct Layout {
    pub vars: Vec<Slot>,
    pub result: Option<Class>,
    /// Whether each `Delay` stays, in the order in which a walk meets them.
    pub delays: Vec<Fact>,
    /// The delayed arguments other than variables: callee, parameter, and whether the delay stays.
    pub delayed_args: Vec<(FnId, Var, Fact)>,
    /// By variable: a delay mentions it where it has not been forced.
    pub captured: Vec<bool>,
    /// A call of it may not be speculated.
    costly: Fact,
}

pub struct Flow<'a> {
    pub classes: Classes<'a>,
    pub layouts: Vec<Layout>,
    pub calls: Calls,
}

impl Flow<'_> {
    /// Whether any delay stays.
    pub fn is_lazy(&self) -> bool {
        self.layouts
            .iter()
            .flat_map(|layout| &layout.delays)
            .any(|&stays| self.classes.holds(stays))
    }
}

pub fn analyse<'a>(
    functions: &mut [Marked],
    symbols: &Symbols,
    fields: &'a mut Fields,
) -> Flow<'a> {
    keep_plain(functions);
    let functions = &*functions;
    let mut classes = Classes::new(fields);
    let mut layouts = Vec::new();
    for Marked { function, plain_vars, plain_result, .. } in functions {
        let mut vars = vec![Slot::PLAIN; function.vars.len()];
        for &param in &function.params {
            vars[param.index()] = classes.slot(function.var_type(param), plain_vars[param.index()]);
        }
        let result = classes.class(function.result, *plain_result);
        let (captured, costly) = (vec![false; vars.len()], classes.fact());
        let (delays, delayed_args) = (Vec::new(), Vec::new());
        layouts.push(Layout { vars, result, delays, delayed_args, captured, costly });
    }
    let mut flow = Flow { classes, layouts, calls: Calls::new(functions) };
    for (current, marked) in functions.iter().enumerate() {
        let Layout { result, costly, .. } = flow.layouts[current];
        let forced = vec![false; marked.function.vars.len()];
        let (nonzero, tests) = (forced.clone(), vec![None; forced.len()]);
        let mut walk =
            Walk { flow: &mut flow, functions, symbols, current, forced, nonzero, tests };
        walk.evaluate(&marked.function.body, result, Region::all_or_nothing(costly));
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

/// The delay or the function body that an expression is evaluated as a part of.
#[derive(Clone, Copy)]
struct Region {
    /// It may fail or do real work, so it cannot simply be speculated.
    stays: Fact,
    /// It is more than arithmetic that may divide by zero. This implies `stays`.
    costly: Fact,
    /// The expression's value is the region's.
    is_tail: bool,
}

impl Region {
    /// One in which a failure counts as work.
    const fn all_or_nothing(costly: Fact) -> Self {
        Self { stays: costly, costly, is_tail: true }
    }

    const fn operand(self) -> Self {
        Self { is_tail: false, ..self }
    }
}

struct Walk<'a, 'b> {
    flow: &'a mut Flow<'b>,
    functions: &'a [Marked],
    symbols: &'a Symbols,
    current: usize,
    /// By variable: its value is at hand here, even if it is a thunk.
    forced: Vec<bool>,
    /// By variable: a test around this place has shown that it is not zero.
    nonzero: Vec<bool>,
    /// By variable: the outcome with which it shows that of another.
    tests: Vec<Option<(Var, CtorId)>>,
}

impl Walk<'_, '_> {
    fn slot(&mut self, var: Var) -> &mut Slot {
        &mut self.flow.layouts[self.current].vars[var.index()]
    }

    /// Returns the class of the variable's value.
    fn force(&mut self, var: Var, region: Region) -> Option<Class> {
        let slot = *self.slot(var);
        if !self.forced[var.index()] {
            self.flow.classes.implies(slot.lazy, region.stays);
            self.flow.classes.implies(slot.thunk, region.costly);
            let layout = &mut self.flow.layouts[self.current];
            layout.captured[var.index()] |= region.costly != layout.costly;
        }
        slot.class
    }

    fn evaluate(&mut self, expr: &Expr, target: Option<Class>, region: Region) {
        match expr {
            Expr::Var(var) => {
                let class = self.force(*var, region);
                self.flow.classes.flow(class, target, region.costly);
            }
            Expr::Lit(_) => {}
            Expr::Ctor(ctor, args) => {
                for (position, arg) in args.iter().enumerate() {
                    let field = self.flow.classes.fields.id(*ctor, position);
                    let slot = self.flow.classes.use_field(target, field);
                    self.pass(arg, slot, region);
                }
            }
            Expr::Call(callee, args) => {
                let params = &self.functions[callee.index()].function.params;
                for (arg, param) in args.iter().zip(params) {
                    let next_delay = self.flow.layouts[self.current].delays.len();
                    self.pass(arg, self.flow.layouts[callee.index()].vars[param.index()], region);
                    if matches!(arg, Expr::Delay(body) if !matches!(**body, Expr::Var(_))) {
                        let layout = &mut self.flow.layouts[self.current];
                        layout.delayed_args.push((*callee, *param, layout.delays[next_delay]));
                    }
                }
                let Flow { classes, layouts, calls } = &mut *self.flow;
                let layout = &layouts[callee.index()];
                let is_bounded = calls.is_bounded(self.current, *callee);
                classes.implies(if is_bounded { layout.costly } else { Fact::TRUE }, region.costly);
                classes.flow(layout.result, target, region.costly);
            }
            Expr::Prim(prim, args) => {
                if !is_harmless(self.symbols, *prim, args) {
                    self.flow.classes.implies(Fact::TRUE, region.costly);
                } else if may_divide_by_zero(self.symbols, *prim, args)
                    && !matches!(args[1], Expr::Var(divisor) if self.nonzero[divisor.index()])
                {
                    self.flow.classes.implies(Fact::TRUE, region.stays);
                }
                if head_operand(self.symbols, *prim, args).is_none() {
                    args.iter().for_each(|arg| self.evaluate(arg, None, region.operand()));
                }
                if !self.symbols[*prim].op.diverges() {
                    self.flow.classes.flow(None, target, region.costly);
                }
            }
            Expr::Let(var, value, body) if is_force_mark(value) => {
                self.force(*var, region);
                let outside = replace(&mut self.forced[var.index()], true);
                self.evaluate(body, target, region);
                self.forced[var.index()] = outside;
            }
            Expr::Let(var, value, body) => {
                let Marked { function, plain_vars, .. } = &self.functions[self.current];
                let slot = self.flow.classes.slot(function.var_type(*var), plain_vars[var.index()]);
                *self.slot(*var) = slot;
                self.tests[var.index()] = nonzero_outcome(self.symbols, value);
                self.pass(value, slot, region);
                self.evaluate(body, target, region);
            }
            Expr::Case(case) => self.choose(case, target, region),
            Expr::Delay(_) | Expr::Ready(_) | Expr::Force(_) => unreachable!("a misplaced mark"),
        }
    }

    fn choose(&mut self, case: &Case, target: Option<Class>, region: Region) {
        let class = self.force(case.on, region);
        let outside = replace(&mut self.forced[case.on.index()], true);
        let region = if region.is_tail { region } else { Region::all_or_nothing(region.costly) };
        for arm in &case.arms {
            for (position, &var) in arm.fields.iter().enumerate() {
                let field = self.flow.classes.fields.id(arm.ctor, position);
                *self.slot(var) = self.flow.classes.use_field(class, field);
            }
        }
        let test = self.tests[case.on.index()].filter(|test| !self.nonzero[test.0.index()]);
        for (position, branch) in case.branches().enumerate() {
            if let Some((var, outcome)) = test {
                // The default comes after the arms.
                let taken = case.arms.iter().take_while(|arm| arm.ctor != outcome).count();
                self.nonzero[var.index()] = position == taken && !case.arms.is_empty();
            }
            self.evaluate(branch, target, region);
        }
        if let Some((var, _)) = test {
            self.nonzero[var.index()] = false;
        }
        self.forced[case.on.index()] = outside;
    }

    /// As [`Self::evaluate`], for an argument or a bound value.
    fn pass(&mut self, expr: &Expr, slot: Slot, region: Region) {
        let Expr::Delay(body) = expr else {
            return self.evaluate(expr, slot.class, region.operand());
        };
        let classes = &mut self.flow.classes;
        let (stays, costly) = (classes.fact(), classes.fact());
        classes.implies(costly, stays);
        classes.implies(stays, slot.lazy);
        classes.implies(costly, slot.thunk);
        self.flow.layouts[self.current].delays.push(stays);
        self.evaluate(body, slot.class, Region { stays, costly, is_tail: true });
    }
}
