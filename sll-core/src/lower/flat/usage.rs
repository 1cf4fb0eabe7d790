//! Tells the variables that are only read from those that are kept, in whole or in part.

use super::{Body, End, Function, Operand, Step, Value, constructs};
use crate::hash::Map;
use crate::lang::PrimId;
use crate::lower::types::Types;
use crate::residual::{FnId, Var};

/// For each variable of each function, whether owning it is of any use: something of it is stored,
/// returned or given away, or its cell could be reused. Any other can be lent.
pub fn consumed_vars(functions: &[Function], types: &Types) -> Vec<Vec<bool>> {
    let mut usage = Usage { functions, types, id: 0, follows: Map::default(), work: Vec::new() };
    for (id, function) in functions.iter().enumerate() {
        usage.id = id;
        for (var, info) in function.vars.iter().enumerate() {
            // Whoever lends a lazy list holds on to all that is forced of it.
            if types.facts(info.ty).lazy {
                usage.consume(Var::new(var));
            }
        }
        usage.function(function);
    }
    let mut consumed: Vec<_> = functions.iter().map(|each| vec![false; each.vars.len()]).collect();
    while let Some((id, var)) = usage.work.pop() {
        if !types.facts(functions[id].var_type(var)).trivial && !consumed[id][var.index()] {
            consumed[id][var.index()] = true;
            usage.work.extend(usage.follows.remove(&(id, var)).unwrap_or_default());
        }
    }
    consumed
}

type Place = (usize, Var);

struct Usage<'a> {
    functions: &'a [Function],
    types: &'a Types<'a>,
    id: usize,
    /// What is consumed if the key is.
    follows: Map<Place, Vec<Place>>,
    work: Vec<Place>,
}

impl Usage<'_> {
    fn consume(&mut self, var: Var) {
        self.work.push((self.id, var));
    }

    fn store(&mut self, operand: &Operand) {
        operand.for_vars(&mut |var| self.consume(var));
    }

    fn function(&mut self, function: &Function) {
        let constructions = function.constructions(self.types.symbols);
        function.body.walk(&mut |body| {
            body.steps.iter().for_each(|(_, step)| self.step(step));
            let End::Case(on, arms) = &body.end else { return };
            let ty = function.var_type(*on);
            for arm in arms {
                for &field in &arm.fields {
                    self.follows.entry((self.id, field)).or_default().push((self.id, *on));
                }
                if !arm.fields.is_empty()
                    && self.types.facts(ty).recursive
                    && constructs(&constructions, ty, arm.body.first(), arm.body.last)
                {
                    self.consume(*on);
                }
            }
        });
        self.ends(&function.body, function.pushes());
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Let(_, Value::Call(callee, args)) => self.call(*callee, args),
            Step::Let(_, Value::Prim(prim, args)) => self.prim(*prim, args),
            Step::Let(_, Value::Block(block)) => self.ends(block, false),
            _ => step.operands().iter().for_each(|operand| self.store(operand)),
        }
    }

    fn ends(&mut self, body: &Body, pushed: bool) {
        match &body.end {
            End::Return(Operand::Var(list)) if pushed => {
                let ty = self.functions[self.id].var_type(*list);
                if !self.types.facts(self.types.element(ty)).trivial {
                    self.consume(*list);
                }
            }
            End::Return(operand) => self.store(operand),
            End::Call(callee, args) => self.call(*callee, args),
            End::Case(_, arms) => arms.iter().for_each(|arm| self.ends(&arm.body, pushed)),
            End::Fail(prim, args) => self.prim(*prim, args),
        }
    }

    fn call(&mut self, callee: FnId, args: &[Operand]) {
        for (at, arg) in args.iter().enumerate() {
            if let Operand::Var(var) = arg {
                let param = (callee.index(), Var::new(at));
                self.follows.entry(param).or_default().push((self.id, *var));
            } else {
                self.store(arg);
            }
        }
    }

    fn prim(&mut self, prim: PrimId, args: &[Operand]) {
        // A result with a lifetime may go on borrowing what was passed.
        let outlives = self.types.may_borrow(prim);
        for (at, arg) in args.iter().enumerate() {
            if outlives || !matches!(arg, Operand::Var(_)) || !self.types.reads(prim, at) {
                self.store(arg);
            }
        }
    }
}
