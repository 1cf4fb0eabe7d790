//! An entry's result as an iterator.
//!
//! Lowering runs such an entry as a coroutine, which yields at each `Cons` in tail position. So the
//! list is plain, and in place of each thunk for its tail there is a call, made as the last step.

use super::{Builder, Job};
use crate::eager::{Block, Operand, Value};
use crate::lang::{CtorId, TypeId};
use crate::laziness::marked::Expr;
use crate::laziness::thunks::{Class, Slot};

impl Builder<'_, '_> {
    /// Yields the elements of `expr`, which has the class of `list`.
    pub(super) fn produce(&mut self, expr: &Expr, list: Slot) -> Value {
        match self.bindings(expr) {
            Expr::Case(on, arms) => {
                self.choose(*on, arms, list.ty, &|this, it| this.produce(it, list))
            }
            Expr::Ctor(nil, none) if none.is_empty() => {
                Value::Operand(Operand::Ctor(*nil, Vec::new()))
            }
            Expr::Ctor(cons, fields) => {
                let slots = self.field_slots(list.class, *cons);
                let head = self.evaluate(fields[0].undelayed(), slots[0]);
                self.yield_cell(*cons, head, slots[0], &mut |this| {
                    this.produce(fields[1].undelayed(), slots[1])
                })
            }
            Expr::Call(callee, args)
                if self.classes.twin(self.slots_of[callee.index()].result.class).is_some() =>
            {
                let args = self.arguments(*callee, args);
                Value::Call(self.request(Job::Producer(*callee)), args)
            }
            expr => {
                let own = match expr {
                    Expr::Var(var) => self.slot(*var),
                    _ => Slot::plain(list.ty),
                };
                let value = self.evaluate(expr, own);
                self.yield_all(value, own)
            }
        }
    }

    /// Yields the elements of a list that has been evaluated as far as its first cell.
    fn yield_all(&mut self, value: Value, list: Slot) -> Value {
        let Some(twin) = self.classes.twin(list.class) else { return value };
        let ty = self.value_type(list);
        Value::Call(self.request(Job::YieldAll(twin)), vec![self.operand(ty, value)])
    }

    pub(super) fn define_yield_all(&mut self, twin: Class) -> (TypeId, Block) {
        let (plain, lazy) = (self.classes.plain_type(twin), self.twin_type(twin));
        self.define_by_cases(twin, lazy, plain, &|this, ctor, _, fields| {
            let [head, tail] = this.field_slots(Some(twin), ctor)[..] else {
                return Value::Operand(Operand::Ctor(ctor, Vec::new()));
            };
            let item = Value::Operand(this.force(fields[0].clone(), head, "item"));
            this.yield_cell(ctor, item, head, &mut |this| {
                let rest = this.force(fields[1].clone(), tail, "rest");
                this.yield_all(Value::Operand(rest), tail)
            })
        })
    }

    /// Yields `item`, which has the class of `head`, and only then takes the steps of `rest`.
    fn yield_cell(
        &mut self,
        cons: CtorId,
        item: Value,
        head: Slot,
        rest: &mut dyn FnMut(&mut Self) -> Value,
    ) -> Value {
        let (item, list) =
            (self.convert(item, head, Slot::plain(head.ty)), self.symbols[cons].owner);
        let (item, outer_vars) =
            (self.operand(head.ty, item), self.functions[self.current].vars.len());
        let rest = match self.block(list, rest) {
            Block { lets, end: end @ Value::Operand(_) } if lets.is_empty() => end,
            block => {
                let (callee, args) = self.lift(block, list, outer_vars);
                Value::Call(callee, args)
            }
        };
        Value::Operand(Operand::Ctor(cons, vec![item, self.operand(list, rest)]))
    }
}
