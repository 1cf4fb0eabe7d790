//! Speculation of what may panic, such as a division or an index.
//!
//! In place of a thunk it gives a `Fallible`: either the value, or a `Failure` that says which panic
//! was met. The panic waits until the value is needed, and a loop that carries such a value
//! allocates nothing.

use super::{Builder, Job, Mode, TEMPORARY};
use crate::eager::{Arm, Block, FnId, Operand, Value, Var};
use crate::hash::Map;
use crate::lang::{CtorId, DataKind, Field, Prim, PrimId, Type, TypeId};
use crate::laziness::marked::Expr;
use crate::laziness::speculation::{Risk, risk, wrapping};
use crate::laziness::steps::{Step, nest};
use crate::lean::CollectVec;
use crate::prim::{ArrayOp, IntType, Literal, Op, Scalar};

#[derive(Clone, Copy)]
pub struct Fallible {
    pub ty: TypeId,
    value: CtorId,
    failed: CtorId,
}

#[derive(Default)]
pub struct Failures {
    /// `Failure`, once it is needed.
    ty: Option<TypeId>,
    /// Its constructors, by the message and the operands' types of the panic that each stands for.
    panics: Map<(Op, Vec<TypeId>), CtorId>,
    /// By the type of the value.
    fallibles: Map<TypeId, Fallible>,
    /// The functions that turn a failure back into its panic.
    pub raisers: Map<FnId, Job>,
}

fn fields(types: &[TypeId]) -> Vec<Field> {
    types.iter().map(|&ty| Field { ty, boxed: false }).collect()
}

fn apply(ctor: CtorId, fields: Vec<Operand>) -> Value {
    Value::Operand(Operand::Ctor(ctor, fields))
}

fn arm(ctor: CtorId, fields: Vec<Var>, end: Value) -> Arm {
    Arm { ctor: Some(ctor), fields, body: nest(Vec::new(), end) }
}

impl Builder<'_, '_> {
    fn failure_type(&mut self) -> TypeId {
        let add = || self.symbols.add_data("Failure", DataKind::Internal, Vec::new());
        *self.failures.ty.get_or_insert_with(add)
    }

    pub(super) fn fallible(&mut self, value: TypeId) -> Fallible {
        let failure = self.failure_type();
        *self.failures.fallibles.entry(value).or_insert_with(|| {
            let ty = self.symbols.add_data("Fallible", DataKind::Internal, vec![value]);
            let value = self.symbols.add_ctor(ty, "Value", fields(&[value]));
            Fallible { ty, value, failed: self.symbols.add_ctor(ty, "Failed", fields(&[failure])) }
        })
    }

    /// `value`, which is a `ty`, as a `Fallible`.
    pub(super) fn succeed(&mut self, value: Value, ty: TypeId) -> Value {
        apply(self.fallible(ty).value, vec![self.operand(ty, value)])
    }

    /// The `ty` in the `Fallible` `on`. If it has none, the block panics.
    pub(super) fn unwrap(&mut self, on: Var, name: &str, ty: TypeId) -> Var {
        let (value, raise) = (self.add_var(name, ty), self.request(Job::Raise(ty)));
        self.open(on, value, &|failure| Value::Call(raise, vec![failure]));
        value
    }

    fn open(&mut self, on: Var, value: Var, if_failed: &dyn Fn(Operand) -> Value) {
        let fallible = self.fallible(self.functions[self.current].var_type(value));
        let failure = self.failure_type();
        let failure = self.add_var("failure", failure);
        let otherwise = Some(arm(fallible.failed, vec![failure], if_failed(Operand::Var(failure))));
        self.steps.push(Step::Match { on, ctor: fallible.value, fields: vec![value], otherwise });
    }

    pub(super) fn define_raise(&mut self, result: TypeId) -> Block {
        let failure = self.failure_type();
        let (on, mut arms) = (self.add_var("failure", failure), Vec::new());
        self.functions[self.current].params.push(on);
        for ((op, params), ctor) in self.failures.panics.clone() {
            let shown = params.iter().map(|&ty| self.add_var("shown", ty)).collect_vec();
            let panic = self.symbols.intern_prim(Prim { op, params, result });
            let args = shown.iter().copied().map(Operand::Var).collect();
            arms.push(arm(ctor, shown, Value::Prim(panic, args)));
        }
        nest(Vec::new(), Value::Case(on, arms))
    }

    fn is_panic(&self, value: &Value) -> bool {
        match value {
            Value::Prim(prim, _) => self.symbols[*prim].op.diverges(),
            Value::Call(callee, _) => self.failures.raisers.contains_key(callee),
            _ => false,
        }
    }

    pub(super) fn diverges(&self, value: &Value) -> bool {
        match value {
            Value::Case(_, arms) => arms.iter().all(|arm| self.diverges(&arm.body.end)),
            _ => self.is_panic(value),
        }
    }

    /// Lets what never returns stand where a `result` is wanted.
    pub(super) fn retype(&mut self, value: &mut Value, result: TypeId) {
        match value {
            _ if !self.diverges(value) => {}
            Value::Case(_, arms) => {
                arms.iter_mut().for_each(|arm| self.retype(&mut arm.body.end, result));
            }
            Value::Prim(prim, _) => {
                *prim = self.symbols.intern_prim(Prim { result, ..self.symbols[*prim].clone() });
            }
            Value::Call(raise, _) => *raise = self.request(Job::Raise(result)),
            _ => unreachable!("nothing else diverges"),
        }
    }

    /// `block`, which gives a `ty` or panics, as one that gives a `Fallible`.
    pub(super) fn catch(&mut self, block: Block, ty: TypeId) -> Block {
        let (outer, failed) = (std::mem::take(&mut self.steps), self.fallible(ty).failed);
        for (var, value) in block.lets {
            let mut may_panic = false;
            value.walk(&mut |part| may_panic |= self.is_panic(part));
            if may_panic {
                let ty = self.functions[self.current].var_type(var);
                let (outcome, outcome_type) = (self.catch_value(value, ty), self.fallible(ty).ty);
                let outcome = self.bind(TEMPORARY, outcome_type, outcome);
                self.open(outcome, var, &|failure| apply(failed, vec![failure]));
            } else {
                self.steps.push(Step::Let(var, value));
            }
        }
        let end = self.catch_value(block.end, ty);
        nest(std::mem::replace(&mut self.steps, outer), end)
    }

    fn catch_value(&mut self, value: Value, ty: TypeId) -> Value {
        let (fallible, is_panic) = (self.fallible(ty), self.is_panic(&value));
        match value {
            // What is unwrapped only to be wrapped again stays as it is, and so a tail call does.
            Value::Case(on, arms)
                if arms[0].ctor == Some(fallible.value)
                    && arms[0].body.lets.is_empty()
                    && arms[0].body.end == Value::Operand(Operand::Var(arms[0].fields[0])) =>
            {
                Value::Operand(Operand::Var(on))
            }
            Value::Case(on, arms) => {
                let caught = |arm: Arm| Arm { body: self.catch(arm.body, ty), ..arm };
                Value::Case(on, arms.into_iter().map(caught).collect())
            }
            Value::Call(_, failure) if is_panic => apply(fallible.failed, failure),
            Value::Prim(panic, shown) if is_panic => {
                let (failure, Prim { op, params, .. }) =
                    (self.failure_type(), self.symbols[panic].clone());
                let name = format!("Panic{}", self.failures.panics.len());
                let add = |key: &(_, Vec<_>)| self.symbols.add_ctor(failure, &name, fields(&key.1));
                let ctor = *self.failures.panics.entry((op, params)).or_insert_with_key(add);
                apply(fallible.failed, vec![Operand::Ctor(ctor, shown)])
            }
            value => self.succeed(value, ty),
        }
    }

    /// The primitive in a form that wraps where it would overflow, after tests that panic where it
    /// would fail in any other way. `args` are the `operands` as they were written.
    pub(super) fn speculate(
        &mut self,
        prim: PrimId,
        args: &[Expr],
        operands: Vec<Operand>,
    ) -> Value {
        let Prim { op, mut params, result } = self.symbols[prim].clone();
        let share = |(operand, &ty)| self.atom(TEMPORARY, ty, Value::Operand(operand));
        let mut operands = operands.into_iter().zip(&params).map(share).collect_vec();
        if let Op::Array(op) = op {
            self.check_bounds(op, params[0], &operands);
        } else if self.mode == Mode::Caught && risk(self.symbols, prim, args) == Risk::ZeroDivisor {
            let Some(Scalar::Int(int)) = self.symbols.scalar(result) else {
                unreachable!("an integer")
            };
            let zero = Operand::Lit(self.symbols.intern_literal(Literal::Int(int, 0)));
            let is_nonzero = self.compute(Op::Ne, &[&operands[1], &zero], TypeId::BOOL);
            let message = match op {
                Op::Div | Op::Method("wrapping_div") => "attempt to divide by zero",
                _ => "attempt to calculate the remainder with a divisor of zero",
            };
            self.check(is_nonzero, message, &[]);
        }
        let Some(wrapping) = wrapping(self.symbols, prim, args) else {
            return Value::Prim(prim, operands);
        };
        let distance = self.symbols.intern_type(Type::Scalar(Scalar::Int(IntType::U32)));
        if matches!(op, Op::Shl | Op::Shr) && params[1] != distance {
            operands[1] = Operand::Var(self.compute(Op::Cast, &[&operands[1]], distance));
            params[1] = distance;
        }
        Value::Prim(self.symbols.intern_prim(Prim { op: wrapping, params, result }), operands)
    }

    fn check_bounds(&mut self, op: ArrayOp, ty: TypeId, operands: &[Operand]) {
        let indices = match op {
            ArrayOp::Index | ArrayOp::Set | ArrayOp::From => &operands[1..2],
            ArrayOp::Range => &operands[1..],
            ArrayOp::Len | ArrayOp::Clip | ArrayOp::Push | ArrayOp::Repeat => return,
        };
        let (whole, last) = (&operands[0], &indices[indices.len() - 1]);
        if let [start, end] = indices {
            let is_ordered = self.compute(Op::Le, &[start, end], TypeId::BOOL);
            self.check(is_ordered, "slice index starts at {} but ends at {}", &[start, end]);
        }
        if self.symbols.scalar(ty).is_some() {
            for index in indices {
                let fits =
                    self.compute(Op::Method("is_char_boundary"), &[whole, index], TypeId::BOOL);
                self.check(fits, "byte index {} is out of bounds or not a char boundary", &[index]);
            }
            return;
        }
        let length = self.type_of(last);
        let length = &Operand::Var(self.compute(Op::Array(ArrayOp::Len), &[whole], length));
        let (test, message, shown) = match op {
            ArrayOp::From => {
                (Op::Le, "range start index {} out of range for slice of length {}", [last, length])
            }
            ArrayOp::Range => {
                (Op::Le, "range end index {} out of range for slice of length {}", [last, length])
            }
            _ => (Op::Lt, "index out of bounds: the len is {} but the index is {}", [length, last]),
        };
        let fits = self.compute(test, &[last, length], TypeId::BOOL);
        self.check(fits, message, &shown);
    }

    /// Goes on only if `test` holds.
    fn check(&mut self, test: Var, message: &str, shown: &[&Operand]) {
        let op = Op::Panic(message.split("{}").map(str::to_owned).collect());
        let otherwise = Some(arm(CtorId::FALSE, Vec::new(), self.prim(op, shown, TypeId::BOOL)));
        self.steps.push(Step::Match {
            on: test,
            ctor: CtorId::TRUE,
            fields: Vec::new(),
            otherwise,
        });
    }

    fn compute(&mut self, op: Op, operands: &[&Operand], result: TypeId) -> Var {
        let value = self.prim(op, operands, result);
        self.bind(TEMPORARY, result, value)
    }

    fn prim(&mut self, op: Op, operands: &[&Operand], result: TypeId) -> Value {
        let params = operands.iter().map(|operand| self.type_of(operand)).collect();
        let prim = self.symbols.intern_prim(Prim { op, params, result });
        Value::Prim(prim, operands.iter().copied().cloned().collect())
    }

    fn type_of(&self, operand: &Operand) -> TypeId {
        match operand {
            Operand::Var(var) => self.functions[self.current].var_type(*var),
            Operand::Lit(literal) => self.symbols.literal_type(*literal),
            Operand::Ctor(ctor, _) => self.symbols[*ctor].owner,
        }
    }
}
