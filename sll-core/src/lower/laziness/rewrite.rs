//! Marked functions to eager ones, as the flow analysis has decided.

use super::classes::{Class, Holding, Slot};
use super::extract;
use super::flow::{Flow, Layout, head_operand};
use super::speculation::total;
use super::strictness::{Marked, is_force_mark};
use super::twins::Twins;
use crate::lang::{PrimId, Symbols, TypeId};
use crate::residual::{Case, Code, Expr, Function, Var};

pub fn rewrite(marked: Vec<Marked>, flow: Flow, symbols: &mut Symbols) -> Code {
    let Flow { classes, layouts, calls } = flow;
    let mut functions: Vec<_> = marked.into_iter().map(|marked| marked.function).collect();
    let params: Vec<_> = functions.iter().map(|function| function.params.clone()).collect();
    let mut twins = Twins::new(classes, symbols, functions[0].origin, functions.len());
    let mut speculated = vec![false; functions.len()];
    for current in calls.callers_first {
        let (function, layout) = (&mut functions[current], &layouts[current]);
        twins.origin = function.origin;
        function.result = twins.value_type(function.result, layout.result);
        let mut values = Vec::new();
        let mut value_types = Vec::new();
        for (index, (var, &slot)) in function.vars.iter_mut().zip(&layout.vars).enumerate() {
            values.push((!twins.classes.holds(slot.lazy)).then_some(Var::new(index)));
            value_types.push(twins.value_type(var.ty, slot.class));
            var.ty = twins.slot_type(var.ty, slot);
        }
        let body = extract(&mut function.body);
        let mut rewrite = Rewrite {
            twins: &mut twins,
            layouts: &layouts,
            params: &params,
            is_speculating: speculated[current],
            speculated: &mut speculated,
            function,
            layout,
            values,
            value_types,
            delays_met: 0,
        };
        rewrite.function.body = rewrite.evaluate(body, layout.result);
    }
    twins.finish(&mut functions);
    Code { functions }
}

struct Rewrite<'a, 'b, 'c> {
    twins: &'a mut Twins<'b, 'c>,
    layouts: &'a [Layout],
    params: &'a [Vec<Var>],
    /// By function: some call of it is speculated, so it must not overflow.
    speculated: &'a mut [bool],
    function: &'a mut Function,
    layout: &'a Layout,
    /// By variable: the one that has its value here, which is itself unless it is a thunk.
    values: Vec<Option<Var>>,
    value_types: Vec<TypeId>,
    delays_met: usize,
    is_speculating: bool,
}

impl Rewrite<'_, '_, '_> {
    fn value(&self, var: Var) -> Expr {
        self.values[var.index()].map_or_else(|| Expr::Force(Box::new(Expr::Var(var))), Expr::Var)
    }

    /// Builds `body` where a variable, which it is given, has the value of `var`.
    fn forcing(&mut self, var: Var, body: impl FnOnce(&mut Self, Var) -> Expr) -> Expr {
        if let Some(value) = self.values[var.index()] {
            return body(self, value);
        }
        let (name, force) = (self.function.vars[var.index()].name.clone(), self.value(var));
        let value = self.function.add_var(&name, self.value_types[var.index()]);
        self.values[var.index()] = Some(value);
        let body = body(self, value);
        self.values[var.index()] = None;
        Expr::Let(value, Box::new(force), Box::new(body))
    }

    fn evaluate(&mut self, expr: Expr, target: Option<Class>) -> Expr {
        match expr {
            Expr::Var(var) => {
                self.twins.convert(self.value(var), self.layout.vars[var.index()].class, target)
            }
            Expr::Lit(_) => expr,
            Expr::Ctor(ctor, mut args) => {
                let twin = self.twins.classes.twin(target);
                for (position, arg) in args.iter_mut().enumerate() {
                    let slot =
                        twin.map_or(Slot::PLAIN, |twin| self.twins.slot(twin, ctor, position));
                    *arg = self.pass(extract(arg), slot);
                }
                match twin {
                    Some(twin) => self.twins.construct(twin, ctor, args),
                    None => Expr::Ctor(ctor, args),
                }
            }
            Expr::Call(callee, mut args) => {
                let layout = &self.layouts[callee.index()];
                for (arg, param) in args.iter_mut().zip(&self.params[callee.index()]) {
                    *arg = self.pass(extract(arg), layout.vars[param.index()]);
                }
                self.speculated[callee.index()] |= self.is_speculating;
                self.twins.convert(Expr::Call(callee, args), layout.result, target)
            }
            Expr::Prim(prim, args) => self.apply(prim, args, target),
            Expr::Let(var, value, body) if is_force_mark(&value) => {
                self.forcing(var, |this, _| this.evaluate(*body, target))
            }
            Expr::Let(var, mut value, mut body) => {
                *value = self.pass(*value, self.layout.vars[var.index()]);
                *body = self.evaluate(*body, target);
                Expr::Let(var, value, body)
            }
            Expr::Case(case) => self.forcing(case.on, |this, on| this.choose(case, on, target)),
            Expr::Delay(_) | Expr::Ready(_) | Expr::Force(_) => unreachable!("a misplaced mark"),
        }
    }

    fn choose(&mut self, mut case: Box<Case>, on: Var, target: Option<Class>) -> Expr {
        if let Some(twin) = self.twins.classes.twin(self.layout.vars[case.on.index()].class) {
            for arm in &mut case.arms {
                self.twins.match_twin(twin, arm, self.function);
            }
        }
        case.on = on;
        for branch in case.branches_mut() {
            *branch = self.evaluate(extract(branch), target);
        }
        Expr::Case(case)
    }

    fn apply(&mut self, prim: PrimId, mut args: Vec<Expr>, target: Option<Class>) -> Expr {
        let head = head_operand(self.twins.symbols, prim, &args);
        for arg in &mut args {
            *arg = match head {
                Some(var) => self.value(var),
                None => self.evaluate(extract(arg), None),
            };
        }
        if self.twins.symbols[prim].op.diverges() {
            let mut retyped = self.twins.symbols[prim].clone();
            retyped.result = self.twins.value_type(retyped.result, target);
            if let Some(var) = head {
                retyped.params = vec![self.value_types[var.index()]];
            }
            return Expr::Prim(self.twins.symbols.intern_prim(retyped), args);
        }
        let value = match self.is_speculating {
            true => total(self.twins.symbols, prim, args),
            false => Expr::Prim(prim, args),
        };
        self.twins.convert(value, None, target)
    }

    /// As [`Self::evaluate`], for an argument or a bound value.
    fn pass(&mut self, mut expr: Expr, slot: Slot) -> Expr {
        let (holding, was_speculating) = (self.twins.classes.holding(slot), self.is_speculating);
        let mut stays = false;
        if let Expr::Delay(body) = expr {
            stays = self.twins.classes.holds(self.layout.delays[self.delays_met]);
            self.delays_met += 1;
            self.is_speculating = !stays || holding != Holding::Thunk;
            expr = *body;
        }
        let is_held_so = matches!(expr, Expr::Var(var) if self.holds_alike(var, slot));
        let value = if is_held_so { expr } else { self.evaluate(expr, slot.class) };
        self.is_speculating = was_speculating;
        match holding {
            _ if is_held_so => value,
            Holding::Thunk if stays => Expr::Delay(Box::new(value)),
            Holding::Fallible(number) if stays => {
                let Twins { fallibles, symbols, .. } = self.twins;
                let result = fallibles.for_number(number, symbols);
                fallibles.attempt(value, result, self.function, symbols)
            }
            _ => self.twins.ready(value, slot),
        }
    }

    fn holds_alike(&mut self, var: Var, slot: Slot) -> bool {
        let (own, classes) = (self.layout.vars[var.index()], &mut self.twins.classes);
        classes.holding(own) == classes.holding(slot)
            && classes.twin(own.class) == classes.twin(slot.class)
    }
}
