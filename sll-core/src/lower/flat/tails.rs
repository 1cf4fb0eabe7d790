//! Finds the recursion that can become a loop: calls in tail position, perhaps under constructors
//! or under one associative operation.

use crate::lang::{CtorId, PrimId, Symbols};
use crate::lower::graph::component_numbers;
use crate::lower::tree::{Code, Expr, FnId, Var};
use crate::prim::{Monoid, Op};

pub struct Tails {
    /// Functions with the same number can reach one another through tail positions.
    cycle: Vec<usize>,
    /// By cycle, the operation that its loop accumulates.
    operation: Vec<Option<Op>>,
}

impl Tails {
    pub fn of(code: &Code, symbols: &Symbols) -> Self {
        let mut calls = Vec::new();
        for function in &code.functions {
            let mut found = Vec::new();
            tail_calls(&function.body, symbols, None, &mut found);
            calls.push(found);
        }
        let callees = |found: &Vec<(FnId, _)>| found.iter().map(|call| call.0.index()).collect();
        let cycle = component_numbers(&calls.iter().map(callees).collect::<Vec<_>>());
        let mut operation = vec![None; calls.len()];
        for (caller, found) in calls.into_iter().enumerate() {
            for (callee, op) in found {
                if cycle[callee.index()] == cycle[caller] && operation[cycle[caller]].is_none() {
                    operation[cycle[caller]] = op;
                }
            }
        }
        Self { cycle, operation }
    }

    /// The field of a constructor, in tail position in `caller`, through which the loop goes on.
    pub fn hole(
        &self,
        symbols: &Symbols,
        caller: FnId,
        ctor: CtorId,
        fields: &[Expr],
    ) -> Option<usize> {
        (0..fields.len())
            .rev()
            .find(|&at| is_recursive(symbols, ctor, at) && self.loops(symbols, caller, &fields[at]))
    }

    /// The same for the operands of a primitive.
    pub fn accumulation(
        &self,
        symbols: &Symbols,
        caller: FnId,
        prim: PrimId,
        args: &[Expr],
    ) -> Option<(Monoid, usize)> {
        let chosen = self.operation[self.cycle[caller.index()]].as_ref()?;
        let monoid = monoid(symbols, prim).filter(|monoid| monoid.op == *chosen)?;
        let rest = (0..args.len()).rev().find(|&at| self.loops(symbols, caller, &args[at]))?;
        Some((monoid, rest))
    }

    fn loops(&self, symbols: &Symbols, caller: FnId, expr: &Expr) -> bool {
        match expr {
            Expr::Call(callee, _) => self.cycle[callee.index()] == self.cycle[caller.index()],
            Expr::Let(_, _, body) => self.loops(symbols, caller, body),
            Expr::Case(case) => case.branches().any(|branch| self.loops(symbols, caller, branch)),
            Expr::Ctor(ctor, fields) => self.hole(symbols, caller, *ctor, fields).is_some(),
            Expr::Prim(prim, args) => self.accumulation(symbols, caller, *prim, args).is_some(),
            _ => false,
        }
    }
}

fn is_recursive(symbols: &Symbols, ctor: CtorId, field: usize) -> bool {
    symbols[ctor].fields[field].ty == symbols[ctor].owner
}

fn monoid(symbols: &Symbols, prim: PrimId) -> Option<Monoid> {
    symbols[prim].op.monoid(symbols.operand_type(prim))
}

fn tail_calls(
    expr: &Expr,
    symbols: &Symbols,
    op: Option<&Op>,
    found: &mut Vec<(FnId, Option<Op>)>,
) {
    match expr {
        Expr::Call(callee, _) => found.push((*callee, op.cloned())),
        Expr::Let(_, _, body) => tail_calls(body, symbols, op, found),
        Expr::Case(case) => case.branches().for_each(|arm| tail_calls(arm, symbols, op, found)),
        Expr::Ctor(ctor, fields) => {
            for (at, field) in fields.iter().enumerate() {
                if is_recursive(symbols, *ctor, at) {
                    tail_calls(field, symbols, op, found);
                }
            }
        }
        Expr::Prim(prim, args) => {
            if let Some(monoid) = monoid(symbols, *prim)
                && op.is_none_or(|op| *op == monoid.op)
            {
                args.iter().for_each(|arg| tail_calls(arg, symbols, Some(&monoid.op), found));
            }
        }
        _ => {}
    }
}

/// Moves a bound call to where its result is used, if every such place is a tail position. That
/// turns `let rest = f(xs) in if p { Cons(x, rest) } else { rest }` into a loop.
pub fn sink_calls(code: &mut Code, symbols: &Symbols) {
    for function in &mut code.functions {
        let mut uses = vec![0u32; function.vars.len()];
        count_uses(&function.body, &mut uses, 1);
        let candidate: Vec<bool> =
            function.vars.iter().map(|var| var.ty == function.result).collect();
        Sinker { symbols, uses, candidate }.sink(&mut function.body);
    }
}

fn count_uses(expr: &Expr, uses: &mut [u32], times: u32) {
    expr.walk(&mut |part| match part {
        Expr::Var(var) => uses[var.index()] += times,
        Expr::Case(case) => uses[case.on.index()] += times,
        _ => {}
    });
}

struct Sinker<'a> {
    symbols: &'a Symbols,
    uses: Vec<u32>,
    candidate: Vec<bool>,
}

impl Sinker<'_> {
    fn sink(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Let(var, value, body) => {
                self.sink(body);
                let uses = self.uses[var.index()];
                if !self.candidate[var.index()] || !may_sink(value, uses) {
                    return;
                }
                let mut places = Vec::new();
                self.tail_uses(body, *var, &mut places);
                if uses > 0 && places.len() == uses as usize {
                    places.into_iter().for_each(|place| *place = (**value).clone());
                    count_uses(value, &mut self.uses, uses - 1);
                    *expr = std::mem::replace(&mut **body, Expr::Var(*var));
                }
            }
            Expr::Case(case) => case.branches_mut().for_each(|branch| self.sink(branch)),
            Expr::Ctor(_, args) | Expr::Prim(_, args) => {
                args.iter_mut().for_each(|arg| self.sink(arg));
            }
            _ => {}
        }
    }

    /// Finds uses of `var` in tail position, at most one on any path.
    fn tail_uses<'e>(&self, expr: &'e mut Expr, var: Var, places: &mut Vec<&'e mut Expr>) {
        if *expr == Expr::Var(var) {
            return places.push(expr);
        }
        let before = places.len();
        match expr {
            Expr::Let(_, _, body) => self.tail_uses(body, var, places),
            Expr::Case(case) => {
                case.branches_mut().for_each(|arm| self.tail_uses(arm, var, places))
            }
            Expr::Ctor(ctor, fields) => {
                for (at, field) in fields.iter_mut().enumerate() {
                    if places.len() == before && is_recursive(self.symbols, *ctor, at) {
                        self.tail_uses(field, var, places);
                    }
                }
            }
            Expr::Prim(prim, args) if monoid(self.symbols, *prim).is_some() => {
                for arg in args {
                    if places.len() == before {
                        self.tail_uses(arg, var, places);
                    }
                }
            }
            _ => {}
        }
    }
}

/// A value is copied to several places only if it is small and binds nothing.
fn may_sink(value: &Expr, uses: u32) -> bool {
    const SMALL: usize = 12;
    let (mut size, mut calls, mut binds) = (0, false, false);
    value.walk(&mut |part| {
        size += 1;
        calls |= matches!(part, Expr::Call(..));
        binds |= matches!(part, Expr::Let(..) | Expr::Case(_));
    });
    calls && (uses == 1 || !binds && size <= SMALL)
}
