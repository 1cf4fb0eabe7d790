//! Primitives on known arguments, computed at compile time.

use super::{CtorId, Head, Prim, PrimId, Program, Symbols, Term, TypeId};
use crate::prim::{ArrayOp, IntType, Literal, Op, Scalar, Value};

/// A longer `vec![x; n]` is left for run time. A short one may well be a set of registers.
const LONGEST_REPEAT: usize = 32;

impl Program {
    /// The value of `prim` on `args`. There is none if an argument is not a constant, if the
    /// operation would panic, or if its result depends on the target. Of an array, only the spine
    /// needs to be known.
    pub fn fold(&mut self, prim: PrimId, args: &[Term]) -> Option<Term> {
        if self.symbols.is_compound(prim) {
            return self.fold_compound(prim, args);
        }
        let (symbols, terms) = (&self.symbols, &self.terms);
        let prim = &symbols[prim];
        let (op, ty) = (&prim.op, prim.result);
        let result = symbols.scalar(ty);
        let literal = |term| symbols.operand(op, terms.head(term));
        let value = match *args {
            [a] => op.apply_portably(&[literal(a)?], result),
            [a, b] => op.apply_portably(&[literal(a)?, literal(b)?], result),
            [a, b, c] => op.apply_portably(&[literal(a)?, literal(b)?, literal(c)?], result),
            _ => None,
        }?;
        Some(self.term_of(ty, value))
    }

    fn fold_compound(&mut self, prim: PrimId, args: &[Term]) -> Option<Term> {
        let op = &self.symbols[prim].op;
        let (is_parse, is_sized) = (*op == Op::Parse, matches!(op, Op::Parse | Op::Format(_)));
        if let Op::ParseError(_) = op {
            return None;
        }
        if *op == Op::Array(ArrayOp::Repeat)
            && (self.index(args[1])? > LONGEST_REPEAT || self.terms.has_work(args[0]))
        {
            return None;
        }
        let value = self.compute(prim, args, 64)?.ok()?;
        // Only Rust can make the error of a `parse`.
        if is_parse && self.is_err(value) {
            return None;
        }
        (!is_sized || self.compute(prim, args, 32)? == Ok(value)).then_some(value)
    }

    fn is_err(&self, result: Term) -> bool {
        matches!(self.terms.head(result), Head::Ctor(ctor)
            if self.symbols.ctors_of(self.symbols[ctor].owner)[1] == ctor)
    }

    /// If `parse` fails on `text` on every target: `Err`, and the primitive that makes its field.
    pub fn parse_failure(&mut self, parse: PrimId, text: Term) -> Option<(CtorId, PrimId)> {
        let value = self.compute(parse, &[text], 64)?.ok().filter(|&value| self.is_err(value))?;
        (self.compute(parse, &[text], 32)? == Ok(value)).then_some(())?;
        let data = self.symbols.data(self.symbols[parse].result)?;
        let (err, op) = (data.ctors[1], Op::ParseError(self.symbols.scalar(data.args[0])));
        let error = Prim { op, result: data.args[1], ..self.symbols[parse].clone() };
        Some((err, self.symbols.intern_prim(error)))
    }

    /// What a primitive returned, as a term of its result type.
    pub fn term_of(&mut self, ty: TypeId, value: Value) -> Term {
        match value {
            Value::Scalar(literal) => self.literal(literal),
            Value::Bool(truth) => self.bool(truth),
            Value::Option(None) => self.construct(ty, 0, &[]),
            Value::Option(Some(literal)) => {
                let literal = self.literal(literal);
                self.construct(ty, 1, &[literal])
            }
            Value::Flagged(literal, flag) => {
                let pair = [self.literal(literal), self.bool(flag)];
                self.construct(ty, 0, &pair)
            }
        }
    }

    pub fn literal(&mut self, literal: Literal) -> Term {
        let id = self.symbols.intern_literal(literal);
        self.terms.make(Head::Lit(id), &[])
    }

    pub fn bool(&mut self, truth: bool) -> Term {
        self.terms.make(Head::Ctor(if truth { CtorId::TRUE } else { CtorId::FALSE }), &[])
    }

    /// Applies the constructor of `ty` that is declared at `position`.
    pub fn construct(&mut self, ty: TypeId, position: usize, fields: &[Term]) -> Term {
        self.terms.make(Head::Ctor(self.symbols.ctors_of(ty)[position]), fields)
    }

    /// The list of type `ty` with these elements.
    pub fn list(&mut self, ty: TypeId, elements: &[Term]) -> Term {
        let mut list = self.construct(ty, 0, &[]);
        for &element in elements.iter().rev() {
            list = self.construct(ty, 1, &[element, list]);
        }
        list
    }
}

impl Symbols {
    /// Whether `Program::compute` has its value, and not `Op::apply`.
    pub fn is_compound(&self, prim: PrimId) -> bool {
        match self[prim].op {
            Op::Array(_)
            | Op::Chars
            | Op::Bytes
            | Op::AsStr
            | Op::Collect
            | Op::Format(_)
            | Op::Parse
            | Op::ParseError(_) => true,
            Op::Add => self.is_string(self[prim].result),
            _ => false,
        }
    }

    /// The type of the first argument of `prim`, as the facts about an [`Op`] take it.
    pub fn operand_type(&self, prim: PrimId) -> Option<Scalar> {
        self.scalar(*self[prim].params.first()?)
    }

    /// The literal that `op` sees in a value with this head. A `bool` is cast as a byte is.
    pub fn operand(&self, op: &Op, head: Head) -> Option<&Literal> {
        match (head, op) {
            (Head::Lit(id), _) => Some(&self[id]),
            (Head::Ctor(CtorId::FALSE), Op::Cast) => Some(&Literal::Int(IntType::U8, 0)),
            (Head::Ctor(CtorId::TRUE), Op::Cast) => Some(&Literal::Int(IntType::U8, 1)),
            _ => None,
        }
    }
}
