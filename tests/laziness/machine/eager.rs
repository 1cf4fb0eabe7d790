//! Eager code, in which a tail call takes no room.

use sll_core::internals::eager::{self, Block, FnId, Operand};
use sll_core::internals::lang::Head;
use sll_core::internals::lang::eval::Stop;
use sll_core::internals::stack::deeper;

use super::{Env, Machine, State, Step, Value};

enum Next<'a> {
    Return(Value<'a>),
    Call(FnId, Vec<Value<'a>>),
}

impl<'a> Machine<'a> {
    pub(super) fn call(&mut self, callee: FnId, args: Vec<Value<'a>>) -> Step<'a> {
        self.finish(Next::Call(callee, args))
    }

    fn finish(&mut self, mut next: Next<'a>) -> Step<'a> {
        let _frame = self.allocate();
        loop {
            let (callee, args) = match next {
                Next::Return(value) => return Ok(value),
                Next::Call(callee, args) => (&self.eager.functions[callee.index()], args),
            };
            self.step()?;
            let env = callee.params.iter().copied().zip(args).collect();
            next = deeper(|| self.block(&callee.body, env))?;
        }
    }

    fn block(&mut self, block: &'a Block, mut env: Env<'a>) -> Result<Next<'a>, Stop> {
        for (position, (var, value)) in block.lets.iter().enumerate() {
            let rest = self.trimmed(&env, std::ptr::from_ref(value).addr(), &|vars| {
                for later in block.lets[position + 1..].iter().map(|it| &it.1).chain([&block.end]) {
                    later.walk(&mut |part| part.for_vars(&mut |var| vars.push(var)));
                }
            });
            let next = self.value(value, std::mem::replace(&mut env, rest))?;
            env.insert(*var, self.finish(next)?);
        }
        self.value(&block.end, env)
    }

    fn value(&mut self, value: &'a eager::Value, mut env: Env<'a>) -> Result<Next<'a>, Stop> {
        Ok(Next::Return(match value {
            eager::Value::Operand(operand) => self.operand(operand, &env),
            eager::Value::Call(callee, args) => {
                return Ok(Next::Call(*callee, self.operands(args, &env)));
            }
            eager::Value::Prim(prim, args) => {
                let args = self.operands(args, &env);
                self.apply(*prim, args)?
            }
            eager::Value::Case(on, arms) => {
                let (ctor, fields) = self.open(&env[on]);
                let arm = arms.iter().find(|arm| arm.ctor.is_none_or(|it| it == ctor));
                let arm = arm.expect("a case is total");
                env.extend(arm.fields.iter().copied().zip(fields));
                return self.block(&arm.body, env);
            }
            eager::Value::Delay(callee, args) => {
                let args = self.operands(args, &env);
                self.thunk(State::Call(*callee, args))
            }
            eager::Value::Ready(operand) => {
                let value = self.operand(operand, &env);
                self.thunk(State::Done(value))
            }
            eager::Value::Force(thunk) => {
                let thunk = env[thunk].clone();
                drop(env);
                self.force(thunk)?
            }
        }))
    }

    fn operands(&mut self, operands: &[Operand], env: &Env<'a>) -> Vec<Value<'a>> {
        operands.iter().map(|operand| self.operand(operand, env)).collect()
    }

    fn operand(&mut self, operand: &Operand, env: &Env<'a>) -> Value<'a> {
        match operand {
            Operand::Var(var) => env[var].clone(),
            Operand::Lit(literal) => Value::Term(self.program.terms.make(Head::Lit(*literal), &[])),
            Operand::Ctor(ctor, fields) => {
                let fields = self.operands(fields, env);
                self.construct(*ctor, fields)
            }
        }
    }
}
