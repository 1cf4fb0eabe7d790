//! Residual code, with a thunk for every argument.

use sll_core::internals::lang::Head;
use sll_core::internals::residual::{Expr, FnId};

use super::{Env, Machine, State, Step, Value};

impl<'a> Machine<'a> {
    pub(super) fn call_by_need(&mut self, callee: FnId, args: Vec<Value<'a>>) -> Step<'a> {
        let function = &self.residual.functions[callee.index()];
        self.evaluate(&function.body, function.params.iter().copied().zip(args).collect())
    }

    fn closure(&mut self, expr: &Expr, env: &Env<'a>) -> Env<'a> {
        self.trimmed(env, std::ptr::from_ref(expr).addr(), &|vars| {
            expr.walk(&mut |part| match part {
                Expr::Var(var) => vars.push(*var),
                Expr::Case(case) => vars.push(case.on),
                _ => {}
            });
        })
    }

    fn suspend(&mut self, expr: &'a Expr, env: &Env<'a>) -> Value<'a> {
        if let Expr::Var(var) = expr {
            return env[var].clone();
        }
        let closure = self.closure(expr, env);
        self.thunk(State::Expr(expr, closure))
    }

    fn suspend_all(&mut self, args: &'a [Expr], env: Env<'a>) -> Vec<Value<'a>> {
        args.iter().map(|arg| self.suspend(arg, &env)).collect()
    }

    pub(super) fn evaluate(&mut self, mut expr: &'a Expr, mut env: Env<'a>) -> Step<'a> {
        loop {
            expr = match expr {
                Expr::Var(var) => {
                    let value = env[var].clone();
                    drop(env);
                    return self.force(value);
                }
                Expr::Lit(literal) => {
                    return Ok(Value::Term(self.program.terms.make(Head::Lit(*literal), &[])));
                }
                Expr::Ctor(ctor, args) => {
                    let fields = self.suspend_all(args, env);
                    return Ok(self.construct(*ctor, fields));
                }
                Expr::Prim(prim, args) => {
                    let args = self.suspend_all(args, env);
                    return self.apply(*prim, args);
                }
                Expr::Call(callee, args) => {
                    self.step()?;
                    let (callee, args) =
                        (&self.residual.functions[callee.index()], self.suspend_all(args, env));
                    env = callee.params.iter().copied().zip(args).collect();
                    &callee.body
                }
                Expr::Let(var, value, body) => {
                    let value = self.suspend(value, &env);
                    env.insert(*var, value);
                    body
                }
                Expr::Case(case) => {
                    env = self.closure(expr, &env);
                    let value = self.force(env[&case.on].clone())?;
                    let (ctor, fields) = self.open(&value);
                    let arm = case.arms.iter().find(|arm| arm.ctor == ctor);
                    env.extend(arm.iter().flat_map(|arm| arm.fields.iter().copied()).zip(fields));
                    arm.map(|arm| &arm.body).or(case.default.as_ref()).expect("a case is total")
                }
            }
        }
    }
}
