//! Primitives whose value is evident. Nothing here applies to floats but folding, since the usual
//! identities fail for NaN or -0.0.

use super::Machine;
use super::facts::{Known, LARGEST_TEST};
use super::heap::{Arena, Cell, Kind, Ref};
use super::reduce::Need;
use crate::hash::{Map, mix};
use crate::lang::{CtorId, Head, Prim, PrimId, Term, TypeId};
use crate::prim::{Constant, Literal, Op};
use crate::search::Values;

const REMEMBERED: usize = 1 << 13;

/// The latest results: counters and indices go through the same values again and again.
#[derive(Default)]
pub struct Folded {
    latest: Arena<(u32, u64, Option<Term>)>,
    /// The lists that strings are read as, which take too long to make again.
    texts: Map<(PrimId, Term), Term>,
}

impl Machine<'_> {
    pub(super) fn compute(&mut self, cell: Ref, prim: PrimId) -> Need {
        let arity = self.heap.get(cell).arity;
        let Prim { ref op, result, .. } = self.algebra.program.symbols[prim];
        match *op {
            Op::Panic(_) | Op::NoClause(_) => return self.residual(cell),
            Op::Array(op) => return self.compute_array(cell, prim, op),
            _ => {}
        }
        let (mut index, mut known, mut taint) = (0, 0, 0);
        while index < arity {
            let operand = self.heap.arg(cell, index);
            match *self.heap.get(operand) {
                // A structure is needed whole, so nothing is gained by its first constructor.
                Cell {
                    kind: Kind::Pending | Kind::Blocked,
                    head: Head::Call(_),
                    is_closed: false,
                    ..
                } if !self.is_scalar(operand) => {}
                Cell { kind: Kind::Pending | Kind::Blocked, .. } => return Need::Argument(index),
                Cell { kind: Kind::Value, taint: own, .. } => {
                    (known, taint) = (known + 1, taint | own)
                }
                Cell { kind: Kind::Residual, .. } if self.diverges(operand) => {
                    return self.diverge(cell, operand, result);
                }
                _ => {}
            }
            index += 1;
        }
        if let Some(var) = self.viewed(cell)
            && let Known::Is(view) = *self.facts.known(var)
            && self.heap.get(view).head == Head::Prim(prim)
        {
            return self.reduced(cell, self.heap.arg(view, 0));
        }
        self.algebra.work += 2;
        let is_test = result.0 == TypeId::BOOL.0;
        let value = if is_test
            && known < arity
            && let Some(outcome) = self.settled(cell, prim)
        {
            Some(self.bool(outcome))
        } else {
            self.fold(cell, prim)
        };
        if let Some(value) = value {
            let value = self.spread_taint(value, taint);
            return self.reduced(cell, value);
        }
        match self.simplified(cell, prim) {
            Some(simpler) => self.reduced(cell, simpler),
            None => self.residual(cell),
        }
    }

    /// The variable that `cell` only sees in another way, as `chars` does a string.
    #[inline(always)]
    pub(super) fn viewed(&self, cell: Ref) -> Option<u32> {
        let Cell { head: Head::Prim(prim), arity: 1, .. } = *self.heap.get(cell) else {
            return None;
        };
        let var = self.variable(self.heap.arg(cell, 0))?;
        matches!(self.algebra.program.symbols[prim].op, Op::Chars | Op::Bytes | Op::AsStr)
            .then_some(var)
    }

    pub(super) fn residual(&mut self, cell: Ref) -> Need {
        self.heap.set_kind(cell, Kind::Residual);
        Need::Nothing(cell)
    }

    pub(super) fn diverges(&self, cell: Ref) -> bool {
        let symbols = &self.algebra.program.symbols;
        matches!(self.heap.get(cell).head, Head::Prim(prim) if symbols[prim].op.diverges())
    }

    /// Reduces `cell`, which has type `result` and needs the value of `panic`, to that panic.
    pub(super) fn diverge(&mut self, cell: Ref, panic: Ref, result: TypeId) -> Need {
        let Cell { head: Head::Prim(prim), .. } = *self.heap.get(panic) else {
            return Need::Unknown;
        };
        let symbols = &mut self.algebra.program.symbols;
        let head = Head::Prim(symbols.intern_prim(Prim { result, ..symbols[prim].clone() }));
        Need::Nothing(self.heap.update(cell, Cell { head, ..*self.heap.get(panic) }))
    }

    pub(super) fn bool(&mut self, truth: bool) -> Ref {
        if let Some(known) = self.constants.truths[truth as usize] {
            return known;
        }
        let term = self.algebra.bool(truth);
        let cell = self.mirror(term);
        *self.constants.truths[truth as usize].insert(cell)
    }

    pub(super) fn truth(&self, cell: Ref) -> Option<bool> {
        match self.heap.get(cell).head {
            Head::Ctor(CtorId::TRUE) => Some(true),
            Head::Ctor(CtorId::FALSE) => Some(false),
            _ => None,
        }
    }

    /// `value`, with `taint` on it, or on its fields if it is something like `Some(1)`.
    fn spread_taint(&mut self, value: Ref, taint: u64) -> Ref {
        let Cell { head, arity, generation, .. } = *self.heap.get(value);
        if arity == 0 {
            return self.heap.tainted(value, taint);
        }
        if taint == 0 || generation > 0 {
            return value;
        }
        let fields = (0..arity).map(|index| self.heap.arg(value, index)).collect::<Vec<_>>();
        let fields: Vec<_> =
            fields.into_iter().map(|field| self.spread_taint(field, taint)).collect();
        self.heap.apply(head, &fields)
    }

    /// The constant that an operand is known to be.
    #[inline(always)]
    fn constant_operand(&mut self, cell: Ref, prim: PrimId, index: u32) -> Option<Term> {
        let operand = self.heap.arg(cell, index);
        match *self.heap.get(operand) {
            Cell { kind: Kind::Value, arity: 0, first, .. } => Some(Term(first)),
            Cell { kind: Kind::Value, .. } if operand.is_term() => Some(operand.term()),
            Cell { kind: Kind::Unknown, head: Head::Var(var), .. } => {
                let Known::Among(values) = self.facts.known(var) else { return None };
                let (number, program) = (values.only()?, &mut self.algebra.program);
                match program.symbols[prim].params[index as usize] {
                    TypeId::BOOL => Some(program.bool(number == 1)),
                    ty => {
                        Some(program.literal(Values::literal(program.symbols.scalar(ty)?, number)?))
                    }
                }
            }
            _ => None,
        }
    }

    pub(super) fn fold(&mut self, cell: Ref, prim: PrimId) -> Option<Ref> {
        let arity = self.heap.get(cell).arity;
        if !matches!(arity, 1 | 2) {
            let operands: Option<Vec<_>> =
                (0..arity).map(|index| self.constant_operand(cell, prim, index)).collect();
            return self.fold_afresh(prim, &operands?).map(Ref::of);
        }
        let left = self.constant_operand(cell, prim, 0)?;
        let right = self.constant_operand(cell, prim, arity - 1)?;
        if self.folded.latest.len == 0 {
            self.folded.latest.reserve(REMEMBERED, (u32::MAX, 0, None));
        }
        let operands = (left.0 as u64) << 32 | right.0 as u64;
        let slot = mix(operands, prim.0 as u64 * 0x1_0001) as usize % REMEMBERED;
        if self.folded.latest.items[slot].0 != prim.0
            || self.folded.latest.items[slot].1 != operands
        {
            let value = self.fold_afresh(prim, &[left, right][..arity as usize]);
            self.folded.latest.items[slot] = (prim.0, operands, value);
        }
        self.folded.latest.items[slot].2.map(Ref::of)
    }

    fn fold_afresh(&mut self, prim: PrimId, operands: &[Term]) -> Option<Term> {
        self.algebra.work += 8;
        let is_text = matches!(self.algebra.program.symbols[prim].op, Op::Chars | Op::Bytes);
        if is_text && let Some(&list) = self.folded.texts.get(&(prim, operands[0])) {
            return Some(list);
        }
        let value = self.algebra.program.fold(prim, operands)?;
        self.mirror(value);
        if is_text {
            self.mark_data(value, 1);
            self.folded.texts.insert((prim, operands[0]), value);
        }
        Some(value)
    }

    /// A failed `parse` is known to be an `Err`, though not which.
    fn parse_failure(&mut self, cell: Ref, parse: PrimId) -> Option<Ref> {
        let text = self.constant_operand(cell, parse, 0)?;
        let (err, error) = self.algebra.program.parse_failure(parse, text)?;
        let text = self.mirror(text);
        let error = self.heap.apply(Head::Prim(error), &[text]);
        Some(self.heap.apply(Head::Ctor(err), &[error]))
    }

    fn simplified(&mut self, cell: Ref, prim: PrimId) -> Option<Ref> {
        if self.algebra.program.symbols[prim].op == Op::Parse {
            return self.parse_failure(cell, prim);
        }
        if self.heap.get(cell).arity != 2 {
            return None;
        }
        let (left, right) = (self.heap.arg(cell, 0), self.heap.arg(cell, 1));
        let symbols = &self.algebra.program.symbols;
        let (op, scalar) = (&symbols[prim].op, symbols.operand_type(prim)?);
        let (literal, other) = match (self.heap.get(left).head, self.heap.get(right).head) {
            (_, Head::Lit(literal)) => (literal, left),
            (Head::Lit(literal), _) => (literal, right),
            _ if op.is_comparison() && !scalar.is_float() => {
                let outcome = matches!(op, Op::Eq | Op::Le | Op::Ge);
                return self
                    .are_same(left, right, &mut { LARGEST_TEST })
                    .then(|| self.bool(outcome));
            }
            _ => return None,
        };
        if op.is_comparison() {
            // Interpreters hold truth values as numbers, and test `(a < b) as u64 != 0`.
            let holds = match (op, &symbols[literal]) {
                (Op::Ne, Literal::Int(_, 0)) | (Op::Eq, Literal::Int(_, 1)) => true,
                (Op::Eq, Literal::Int(_, 0)) | (Op::Ne, Literal::Int(_, 1)) => false,
                _ => return None,
            };
            return self.uncast(other, holds);
        }
        match op.monoid(Some(scalar))?.identity {
            Constant::Literal(identity) if identity == symbols[literal] => Some(other),
            _ => None,
        }
    }

    /// The test that `number` is a cast of if it `holds`, and otherwise its negation.
    fn uncast(&mut self, number: Ref, holds: bool) -> Option<Ref> {
        let Head::Prim(cast) = self.heap.get(number).head else { return None };
        let symbols = &mut self.algebra.program.symbols;
        if symbols[cast].op != Op::Cast || symbols[cast].params != [TypeId::BOOL] {
            return None;
        }
        let test = self.heap.arg(number, 0);
        if holds {
            return Some(test);
        }
        let Head::Prim(prim) = self.heap.get(test).head else { return None };
        let op = symbols[prim]
            .op
            .opposite()
            .filter(|_| symbols.operand_type(prim).is_some_and(|ty| !ty.is_float()))?;
        let head = Head::Prim(symbols.intern_prim(Prim { op, ..symbols[prim].clone() }));
        Some(self.heap.add(Cell { head, kind: Kind::Pending, ..*self.heap.get(test) }))
    }

    /// Whether the two are the same expression.
    fn are_same(&self, left: Ref, right: Ref, room: &mut u32) -> bool {
        if left == right {
            return true;
        }
        let (Cell { head, arity, .. }, other) = (*self.heap.get(left), self.heap.get(right).head);
        *room = room.saturating_sub(1);
        let same_at = |index| {
            *room > 0
                && self.are_same(self.heap.arg(left, index), self.heap.arg(right, index), room)
        };
        head == other && (0..arity).all(same_at)
    }
}
