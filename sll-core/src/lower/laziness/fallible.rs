//! Speculation of arithmetic that may divide by zero.
//!
//! In place of a thunk it gives a value that is either the number or `Failed`, and the panic waits
//! until that is needed. So a loop that carries such a number allocates nothing.

use super::extract;
use super::speculation::may_divide_by_zero;
use crate::hash::Map;
use crate::lang::{CtorId, DataKind, Field, Prim, PrimId, Symbols, TypeId};
use crate::prim::{Literal, Op, Scalar};
use crate::residual::{Arm, Case, Expr, Function, Var};

#[derive(Clone, Copy)]
pub struct Fallible {
    pub ty: TypeId,
    number: TypeId,
    value: CtorId,
    failed: CtorId,
}

impl Fallible {
    pub fn of(self, number: Expr) -> Expr {
        Expr::Ctor(self.value, vec![number])
    }

    /// `body`, with the number in `on` bound to `number`, or else `otherwise`.
    fn open(self, on: Var, number: Var, body: Expr, otherwise: Expr) -> Expr {
        let arms = vec![Arm { ctor: self.value, fields: vec![number], body }];
        Expr::Case(Box::new(Case { on, arms, default: Some(otherwise) }))
    }
}

/// What an attempt does before it reaches a value or a choice.
enum Step {
    Bind(Var, Expr),
    /// Fails if the first has, and else binds its number to the second.
    Open(Fallible, Var, Var),
    FailIf(Var),
}

/// By the type of the number, and by their own.
#[derive(Default)]
pub struct Fallibles(Map<TypeId, Fallible>);

impl Fallibles {
    pub fn for_number(&mut self, number: TypeId, symbols: &mut Symbols) -> Fallible {
        if let Some(&known) = self.0.get(&number) {
            return known;
        }
        let ty = symbols.add_data("Fallible", DataKind::Internal, vec![number]);
        let value = symbols.add_ctor(ty, "Value", vec![Field { ty: number, boxed: false }]);
        let failed = symbols.add_ctor(ty, "Failed", Vec::new());
        let fallible = Fallible { ty, number, value, failed };
        self.0.extend([(number, fallible), (ty, fallible)]);
        fallible
    }

    /// If `expr` forces a fallible variable: its kind, that variable, and a new one for the number.
    fn forced(&self, expr: &Expr, function: &mut Function) -> Option<(Fallible, Var, Var)> {
        let Expr::Force(forced) = expr else { return None };
        let Expr::Var(var) = **forced else { return None };
        let fallible = *self.0.get(&function.var_type(var))?;
        let name = function.vars[var.index()].name.clone();
        Some((fallible, var, function.add_var(&name, fallible.number)))
    }

    /// `expr` as a `result`. A choice that is not its last step must be unable to fail.
    pub fn attempt(
        &self,
        mut expr: Expr,
        result: Fallible,
        function: &mut Function,
        symbols: &mut Symbols,
    ) -> Expr {
        let mut steps = Vec::new();
        self.take_steps(&mut expr, &mut steps, function, symbols);
        if let Expr::Case(_) = expr {
            expr.for_children_mut(|branch| {
                *branch = self.attempt(extract(branch), result, function, symbols);
            });
        } else {
            expr = result.of(expr);
        }
        let failed = || Expr::Ctor(result.failed, Vec::new());
        steps.into_iter().rfold(expr, |body, step| match step {
            Step::Bind(var, value) => Expr::Let(var, Box::new(value), Box::new(body)),
            Step::Open(fallible, on, number) => fallible.open(on, number, body, failed()),
            Step::FailIf(on) => {
                let arm = |ctor, body| Arm { ctor, fields: Vec::new(), body };
                let arms = vec![arm(CtorId::TRUE, failed()), arm(CtorId::FALSE, body)];
                Expr::Case(Box::new(Case { on, arms, default: None }))
            }
        })
    }

    fn take_steps(
        &self,
        expr: &mut Expr,
        steps: &mut Vec<Step>,
        function: &mut Function,
        symbols: &mut Symbols,
    ) {
        while let Expr::Let(var, value, body) = expr {
            self.take_steps(value, steps, function, symbols);
            steps.push(Step::Bind(*var, extract(value)));
            *expr = extract(body);
        }
        if let Some((fallible, on, number)) = self.forced(expr, function) {
            steps.push(Step::Open(fallible, on, number));
            *expr = Expr::Var(number);
        }
        if !matches!(expr, Expr::Case(_) | Expr::Delay(_)) {
            expr.for_children_mut(|child| self.take_steps(child, steps, function, symbols));
        }
        if let Expr::Prim(prim, args) = expr
            && may_divide_by_zero(symbols, *prim, args)
        {
            if !args[1].is_atom() {
                let divisor = function.add_var("divisor", symbols[*prim].result);
                steps
                    .push(Step::Bind(divisor, std::mem::replace(&mut args[1], Expr::Var(divisor))));
            }
            let is_zero = function.add_var("is_zero", TypeId::BOOL);
            steps.push(Step::Bind(is_zero, equals_zero(args[1].clone(), *prim, symbols)));
            steps.push(Step::FailIf(is_zero));
        }
    }

    /// Makes every `Force` of a fallible variable a match that panics on a failure.
    pub fn expand_forces(&self, function: &mut Function, symbols: &mut Symbols) {
        if self.0.is_empty() {
            return;
        }
        let mut body = extract(&mut function.body);
        body.walk_mut(&mut |expr| {
            if let Some((fallible, on, number)) = self.forced(expr, function) {
                let op = Op::Panic(vec!["attempt to divide by zero".to_owned()]);
                let panic =
                    symbols.intern_prim(Prim { op, params: vec![], result: fallible.number });
                *expr = fallible.open(on, number, Expr::Var(number), Expr::Prim(panic, Vec::new()));
            }
        });
        function.body = body;
    }
}

fn equals_zero(divisor: Expr, division: PrimId, symbols: &mut Symbols) -> Expr {
    let Some(Scalar::Int(int)) = symbols.operand_type(division) else {
        unreachable!("only the division of integers fails")
    };
    let test = Prim { op: Op::Eq, params: symbols[division].params.clone(), result: TypeId::BOOL };
    let zero = Expr::Lit(symbols.intern_literal(Literal::Int(int, 0)));
    Expr::Prim(symbols.intern_prim(test), vec![divisor, zero])
}
