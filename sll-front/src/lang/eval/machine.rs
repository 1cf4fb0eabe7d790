//! A lazy abstract machine with a stack of its own.

use std::rc::Rc;

use super::heap::{State, Thunk, Thunks, Value};
use super::{Interpreter, Stop};
use crate::lang::{Body, CtorId, FunId, Head, PrimId, Term};
use crate::lean::CollectVec;
use crate::prim::{self, ArrayOp, Literal, Op};

enum Control {
    Evaluate(Term, Thunks),
    Force(Thunk),
    Return(Value),
}

/// What is waiting for a value.
enum Frame {
    Update(Thunk),
    /// A function that matches it, with all of its arguments.
    Match(FunId, Vec<Thunk>),
    /// [`Op::NoClause`], with the rule's name.
    Reject(String),
    /// Evaluates its fields too.
    Normalize,
    /// Normalizes the arguments from this position on, then applies the head to them.
    Gather(Head, Thunks, usize),
}

type Step = Result<Control, Stop>;

impl Interpreter<'_> {
    pub(super) fn run(&mut self, term: Term) -> Result<Term, Stop> {
        let stack = &mut vec![Frame::Normalize];
        let mut control = Control::Evaluate(term, Thunks::default());
        loop {
            control = match control {
                Control::Evaluate(term, vars) => self.step(term, &vars, stack)?,
                Control::Force(thunk) => match thunk.enter() {
                    State::Done(value) => Control::Return(value),
                    State::Delayed(term, vars) => {
                        stack.push(Frame::Update(thunk));
                        Control::Evaluate(term, vars)
                    }
                    State::Running => unreachable!("no thunk can refer to itself"),
                },
                Control::Return(value) => match stack.pop() {
                    Some(frame) => self.resume(frame, value, stack)?,
                    None => return Ok(self.intern(&value)),
                },
            }
        }
    }

    fn step(&mut self, term: Term, vars: &Thunks, stack: &mut Vec<Frame>) -> Step {
        let terms = &self.program.terms;
        let head = terms.head(term);
        if let Head::Var(index) = head {
            return Ok(Control::Force(vars[index as usize].clone()));
        }
        if terms.is_constant(term) {
            return Ok(Control::Return(Value::Constant(term)));
        }
        let mut args = Vec::with_capacity(terms.args(term).len());
        for &arg in terms.args(term) {
            args.push(match terms.head(arg) {
                Head::Var(index) => vars[index as usize].clone(),
                _ if terms.is_constant(arg) => constant(arg),
                _ => Thunk::new(State::Delayed(arg, vars.clone())),
            });
        }
        self.counts.allocations += u64::from(matches!(head, Head::Ctor(_)));
        match head {
            Head::Ctor(ctor) if !self.eager => Ok(Control::Return(Value::Data(ctor, args.into()))),
            Head::Call(function) if !self.eager => self.unfold(function, args, stack),
            Head::Prim(prim) => match &self.program.symbols[prim].op {
                Op::NoClause(rule) => {
                    stack.push(Frame::Reject(rule.clone()));
                    Ok(Control::Force(args.swap_remove(0)))
                }
                _ => self.gather(head, args.into(), 0, stack),
            },
            _ => self.gather(head, args.into(), 0, stack),
        }
    }

    fn resume(&mut self, frame: Frame, value: Value, stack: &mut Vec<Frame>) -> Step {
        match (frame, value) {
            (Frame::Update(thunk), value) => {
                thunk.set(value.clone());
                Ok(Control::Return(value))
            }
            (Frame::Match(function, args), value) => self.choose_arm(function, args, &value),
            (Frame::Reject(rule), value) => Err(self.no_clause(&rule, self.ctor_of(&value))),
            (Frame::Normalize, Value::Data(ctor, fields)) => {
                self.gather(Head::Ctor(ctor), fields, 0, stack)
            }
            (Frame::Normalize, value) => Ok(Control::Return(value)),
            (Frame::Gather(head, args, position), value) => {
                // Remembering the normal form keeps a shared value from being walked twice.
                args[position].set(value);
                self.gather(head, args, position + 1, stack)
            }
        }
    }

    fn spend(&self) -> Result<(), Stop> {
        if self.counts.steps() < self.fuel { Ok(()) } else { Err(Stop::OutOfFuel) }
    }

    fn unfold(&mut self, function: FunId, args: Vec<Thunk>, stack: &mut Vec<Frame>) -> Step {
        self.spend()?;
        self.counts.unfoldings += 1;
        Ok(match self.program[function].body {
            Body::Plain(body) => Control::Evaluate(body, args.into()),
            Body::Match { .. } => {
                let scrutinee = args[0].clone();
                stack.push(Frame::Match(function, args));
                Control::Force(scrutinee)
            }
        })
    }

    fn choose_arm(&self, function: FunId, mut vars: Vec<Thunk>, value: &Value) -> Step {
        let function = &self.program[function];
        let Body::Match { arms, default } = &function.body else {
            unreachable!("only a matching function waits for its argument")
        };
        let ctor = self.ctor_of(value);
        let Some(arm) = arms.iter().find(|arm| arm.ctor == ctor) else {
            let body = default.ok_or_else(|| self.no_clause(&function.name, ctor))?;
            return Ok(Control::Evaluate(body, vars.into()));
        };
        match value {
            Value::Data(_, fields) => vars.extend_from_slice(fields),
            Value::Constant(term) => {
                vars.extend(self.program.terms.args(*term).iter().copied().map(constant));
            }
            Value::Scalar(_) => {}
        }
        Ok(Control::Evaluate(arm.body, vars.into()))
    }

    fn ctor_of(&self, value: &Value) -> CtorId {
        match *value {
            Value::Data(ctor, _) => return ctor,
            Value::Constant(term) => {
                if let Head::Ctor(ctor) = self.program.terms.head(term) {
                    return ctor;
                }
            }
            Value::Scalar(_) => {}
        }
        unreachable!("only data is matched")
    }

    fn no_clause(&self, rule: &str, ctor: CtorId) -> Stop {
        Stop::Panic(Op::no_clause_message(rule, &self.program.symbols[ctor].name))
    }

    fn gather(&mut self, head: Head, args: Thunks, from: usize, stack: &mut Vec<Frame>) -> Step {
        if let Some(position) = (from..args.len()).find(|&at| args[at].normal().is_none()) {
            let pending = args[position].clone();
            stack.push(Frame::Gather(head, args, position));
            stack.push(Frame::Normalize);
            return Ok(Control::Force(pending));
        }
        if let Head::Call(function) = head {
            return self.unfold(function, Rc::unwrap_or_clone(args), stack);
        }
        let values: Vec<Value> = args.iter().filter_map(Thunk::normal).collect_vec();
        Ok(Control::Return(if let Head::Prim(prim) = head {
            self.spend()?;
            self.counts.primitives += 1;
            self.apply(prim, &values)?
        } else {
            let fields = self.intern_all(&values);
            Value::Constant(self.program.terms.make(head, &fields))
        }))
    }

    fn apply(&mut self, id: PrimId, args: &[Value]) -> Result<Value, Stop> {
        let symbols = &self.program.symbols;
        let prim = &symbols[id];
        if let Op::Panic(pieces) = &prim.op {
            let mut shown = args.iter().map(|arg| self.displayed(&prim.op, arg));
            let pieces =
                pieces.iter().map(|piece| piece.clone() + &shown.next().unwrap_or_default());
            return Err(Stop::Panic(pieces.collect()));
        }
        let literals: Option<Vec<_>> = args.iter().map(|arg| self.operand(&prim.op, arg)).collect();
        // What stands for an opaque value may be of any type.
        let is_opaque = prim.params.iter().any(|&ty| symbols.opaque(ty).is_some());
        let literals = literals.filter(|literals| {
            let is_like_first = |literal: &&Literal| literal.scalar() == literals[0].scalar();
            !symbols.is_compound(id) && (!is_opaque || literals.iter().all(is_like_first))
        });
        let result = symbols.scalar(prim.result);
        match literals.and_then(|literals| prim.op.apply(&literals, result, usize::BITS)) {
            Some(Ok(prim::Value::Scalar(literal))) => Ok(Value::Scalar(literal.into())),
            Some(Ok(data)) => Ok(Value::Constant(self.program.term_of(prim.result, data))),
            Some(Err(message)) => Err(Stop::Panic(message.to_owned())),
            None => {
                let args = self.intern_all(args);
                self.apply_to_terms(id, &args).map(Value::Constant)
            }
        }
    }

    fn apply_to_terms(&mut self, prim: PrimId, args: &[Term]) -> Result<Term, Stop> {
        if self.program.symbols[prim].op == Op::Array(ArrayOp::Repeat) {
            let length = self.program.index(args[1]).map_or(self.fuel, |length| length as u64);
            self.counts.primitives += length.min(self.fuel - self.counts.steps());
            self.spend()?;
        }
        match self.program.compute(prim, args, usize::BITS) {
            Some(computed) => computed.map_err(Stop::Panic),
            None => self
                .hook
                .as_mut()
                .and_then(|hook| hook(self.program, prim, args))
                .ok_or(Stop::NeedsRust(prim)),
        }
    }

    fn operand<'v>(&'v self, op: &Op, value: &'v Value) -> Option<&'v Literal> {
        match value {
            Value::Scalar(literal) => Some(literal),
            Value::Constant(term) => {
                self.program.symbols.operand(op, self.program.terms.head(*term))
            }
            Value::Data(..) => None,
        }
    }

    fn displayed(&self, op: &Op, value: &Value) -> String {
        if let Some(literal) = self.operand(op, value) {
            return literal.displayed();
        }
        match self.ctor_of(value) {
            CtorId::FALSE => "false".to_owned(),
            CtorId::TRUE => "true".to_owned(),
            ctor => self.program.symbols[ctor].name.clone(),
        }
    }

    fn intern(&mut self, value: &Value) -> Term {
        match value {
            Value::Scalar(literal) => self.program.literal(Literal::clone(literal)),
            Value::Constant(term) => *term,
            Value::Data(..) => unreachable!("the value is normalized"),
        }
    }

    fn intern_all(&mut self, values: &[Value]) -> Vec<Term> {
        values.iter().map(|value| self.intern(value)).collect_vec()
    }
}

fn constant(term: Term) -> Thunk {
    Thunk::new(State::Done(Value::Constant(term)))
}
