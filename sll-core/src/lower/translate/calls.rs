//! Calls, their arguments, and returns.

use super::Translator;
use super::frame::Place;
use crate::lower::flat::{At, Operand};
use crate::lower::rep::Rep;
use crate::lower::routines::Context;
use crate::lower::target::{Exp, Local, Stmt};
use crate::prim::Constant;
use crate::residual::Var;

impl<'a> Translator<'a> {
    pub(super) fn tail_call(&mut self, at: At, operands: &'a [Operand]) {
        let callee = self.frame.instance.callees[&at];
        if self.routines.jumps(self.id, self.frame.id).all(|jump| jump.0 != at) {
            let args = self.arguments(callee, operands, true);
            if self.routine.context == Context::Buffer {
                let call = self.call(callee, args, Some(self.carried[0]));
                return self.push(Stmt::Do(Exp::Return(Box::new(call))));
            }
            let mut call = Some(self.call(callee, args, None));
            let from = &self.flow.instances[callee].result;
            return self
                .finish(&mut |this, to| this.convert(call.take().expect("one use"), from, to));
        }
        self.jump(callee, operands);
    }

    /// An argument that lends to another is only named, as its target is to leave it where it is.
    /// At the end of a round, so is one that can be moved after the others are computed.
    pub(super) fn jump_arguments(
        &mut self,
        callee: usize,
        operands: &'a [Operand],
        goes_back: bool,
        is_direct: bool,
    ) -> Vec<Exp> {
        let (params, lenders) =
            (&self.flow.instances[callee].vars[..operands.len()], self.lenders(callee));
        self.prepare(operands, params, !goes_back);
        let mut named = Vec::new();
        for (at, operand) in operands.iter().enumerate() {
            let is_only_moved = |var: Var| {
                operands.iter().filter(|other| other.is_var(var)).count() == 1
                    && self.frame.holding(var).matched.is_none()
            };
            named.push(match operand {
                Operand::Var(var) if is_direct && self.frame.rep(*var).is_like(&params[at]) => {
                    match self.frame.holding(*var).place {
                        Place::Owned(local)
                            if lenders.contains(&at) || goes_back && is_only_moved(*var) =>
                        {
                            Some(local)
                        }
                        _ => None,
                    }
                }
                _ => None,
            });
        }
        if lenders.iter().any(|&at| {
            named[at].is_none() || named.iter().filter(|&&other| other == named[at]).count() > 1
        }) {
            self.output.unlent |= self.flow.loop_bit(callee);
        }
        let args = operands.iter().zip(params).zip(named);
        args.map(|((operand, param), named)| {
            named.map_or_else(|| self.build(operand, param), Exp::Local)
        })
        .collect()
    }

    /// The parameters of an instance that others are references into.
    pub(super) fn lenders(&self, instance: usize) -> Vec<usize> {
        let instance = &self.flow.instances[instance];
        let loans = instance
            .lenders
            .iter()
            .zip(&instance.vars)
            .filter(|loan| matches!(loan.1, Rep::Borrow(_)));
        loans.filter_map(|loan| *loan.0).collect()
    }

    pub(super) fn arguments(
        &mut self,
        callee: usize,
        operands: &'a [Operand],
        is_long: bool,
    ) -> Vec<Exp> {
        self.operands(operands, &self.flow.instances[callee].vars[..operands.len()], is_long)
    }

    /// A call of the routine that `callee` is in. One that pushes goes on with `buffer`, if given.
    pub(super) fn call(&mut self, callee: usize, mut args: Vec<Exp>, buffer: Option<Local>) -> Exp {
        let id = self.routines.entered_by[&callee];
        let routine = &self.routines.all[id];
        if routine.entries.len() > 1 {
            args = self.dispatched(&routine.entries, callee, args);
        }
        if routine.context == Context::Buffer {
            let result = &self.flow.instances[callee].result;
            args.push(buffer.map_or_else(|| self.empty_buffer(result), Exp::Local));
        }
        Exp::Call(id, args)
    }

    pub(super) fn return_operand(&mut self, operand: &'a Operand) {
        let empty = matches!(operand, Operand::Ctor { fields, .. } if fields.is_empty());
        let is_identity = matches!(
            (&self.routine.context, operand),
            (Context::Accumulator(monoid), Operand::Lit(literal))
                if monoid.identity == Constant::Literal(self.types.symbols[*literal].clone())
        );
        self.prepare(std::slice::from_ref(operand), &[], false);
        if self.routine.context == Context::Buffer && !empty {
            let (list, rep) = self.natural(operand);
            let extension = self.extension(list, &rep);
            self.push(Stmt::Do(extension));
        }
        if self.routine.context == Context::Buffer || is_identity {
            return self.push(Stmt::Do(Exp::Return(Box::new(Exp::Local(self.carried[0])))));
        }
        self.finish(&mut |this, to| this.build(operand, to));
    }

    /// Returns the value that `make` gives in the representation asked of it, within the context.
    fn finish(&mut self, make: &mut dyn FnMut(&mut Self, &Rep) -> Exp) {
        let repeated = std::mem::replace(&mut self.repeated, self.id != 0);
        let (result, routine) = (self.result(), self.routine);
        let value = match &routine.context {
            Context::Accumulator(monoid) => {
                let operands = vec![Exp::Local(self.carried[0]), make(self, result)];
                Exp::Op(monoid.op.clone(), result.ty(), operands)
            }
            Context::Hole(rep) => {
                let last = make(self, rep);
                self.push(Stmt::Do(Exp::Runtime("fill", vec![Exp::Local(self.carried[1]), last])));
                self.convert(Exp::Local(self.carried[0]), rep, result)
            }
            Context::None | Context::Buffer => make(self, result),
        };
        self.repeated = repeated;
        self.push(Stmt::Do(Exp::Return(Box::new(value))));
    }
}
