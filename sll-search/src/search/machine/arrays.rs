//! Positions in a list whose spine is known: the operations on arrays, and rules that walk to one.

use std::rc::Rc;

use super::facts::Known;
use super::heap::{Cell, Kind, Ref};
use super::reduce::Need;
use super::{Machine, Mode, Stop};
use crate::hash::Map;
use crate::lang::{DataKind, FunId, Head, PrimId, TypeId};
use crate::prim::{ArrayOp, IntType, Literal, Op, Scalar};
use crate::search::Values;
use crate::search::limits::{BULKY, RETURNED_LEAVES};

/// The cells of each constant list that has been indexed, and its `Nil`.
#[derive(Default)]
pub struct Spines(Map<Ref, Rc<[Ref]>>);

/// A rule that drops a cell from one parameter and 1 from another, until that is 0.
#[derive(Clone, Copy)]
pub struct Walker {
    list: u32,
    counter: u32,
}

/// The unfoldings in which a walker's round is looked for.
const LONGEST_ROUND: u32 = 6;

impl Machine<'_> {
    pub(super) fn compute_array(&mut self, cell: Ref, prim: PrimId, op: ArrayOp) -> Need {
        let indices = match op {
            ArrayOp::Len | ArrayOp::Push => 0..0,
            ArrayOp::Range | ArrayOp::Clip => 1..3,
            _ => 1..2,
        };
        let (mut numbers, mut taint) = ([0; 3], 0);
        for index in indices {
            let number = self.heap.arg(cell, index);
            if let Kind::Pending | Kind::Blocked = self.heap.get(number).kind {
                return Need::Argument(index);
            }
            let Some(known) = self.count_in(number) else {
                if op == ArrayOp::Index {
                    self.evaluate_table(self.heap.arg(cell, 0));
                }
                return self.residual(cell);
            };
            (numbers[index as usize], taint) = (known, taint | self.heap.get(number).taint);
        }
        let (list, result) = (self.heap.arg(cell, 0), self.algebra.program.symbols[prim].result);
        if op == ArrayOp::Repeat {
            // A constant that is being computed may start as a row of zeros.
            let longest =
                if let Mode::Evaluating = self.mode { BULKY as usize } else { RETURNED_LEAVES };
            if numbers[1] > longest {
                return self.residual(cell);
            }
            let list = self.list(result, &vec![list; numbers[1]], None);
            return self.reduced(cell, list);
        }
        // What makes a list cell by cell is left whole, since an array is needed whole.
        let produces = self.callee(list).is_some_and(|function| self.rules.get(function).produces);
        if matches!(self.heap.get(list).kind, Kind::Pending | Kind::Blocked) && !produces {
            return Need::Argument(0);
        }
        let value = match self.heap.get(list).head {
            Head::Lit(_) => self.fold(cell, prim),
            _ => {
                self.spine(list).and_then(|spine| self.on_spine(cell, op, result, &spine, numbers))
            }
        };
        let Some(value) = value else { return self.residual(cell) };
        self.usage.indexed(taint, numbers[1]);
        self.reduced(cell, value)
    }

    fn on_spine(
        &mut self,
        cell: Ref,
        op: ArrayOp,
        ty: TypeId,
        spine: &[Ref],
        [_, from, to]: [usize; 3],
    ) -> Option<Ref> {
        let cells = &spine[..spine.len() - 1];
        let (copied, new, rest) = match op {
            ArrayOp::Len => return Some(self.number(Scalar::Int(IntType::Usize), cells.len(), 0)),
            ArrayOp::Index => return Some(self.heap.arg(*cells.get(from)?, 0)),
            ArrayOp::From => return spine.get(from).copied(),
            ArrayOp::Range | ArrayOp::Clip => (cells.get(from..to)?, None, None),
            ArrayOp::Set => {
                (cells.get(..from)?, Some(self.heap.arg(cell, 2)), Some(*spine.get(from + 1)?))
            }
            ArrayOp::Push | ArrayOp::Repeat => (cells, Some(self.heap.arg(cell, 1)), None),
        };
        let elements = copied.iter().map(|&cell| self.heap.arg(cell, 0)).chain(new);
        let elements: Vec<_> = (copied.len() < BULKY as usize).then(|| elements.collect())?;
        Some(self.list(ty, &elements, rest))
    }

    fn list(&mut self, ty: TypeId, elements: &[Ref], rest: Option<Ref>) -> Ref {
        let [nil, cons] =
            [0, 1].map(|position| Head::Ctor(self.algebra.program.symbols.ctors_of(ty)[position]));
        let rest = rest.unwrap_or_else(|| Ref::of(self.make(nil, &[])));
        self.algebra.work += elements.len() as u64;
        elements.iter().rfold(rest, |rest, &element| self.heap.apply(cons, &[element, rest]))
    }

    pub(super) fn number(&mut self, scalar: Scalar, number: usize, taint: u64) -> Ref {
        let literal = Values::literal(scalar, number as i128).expect("an integer");
        let term = self.algebra.program.literal(literal);
        let value = self.mirror(term);
        self.heap.tainted(value, taint)
    }

    fn count_in(&self, cell: Ref) -> Option<usize> {
        let Head::Lit(literal) = self.heap.get(cell).head else { return None };
        let Literal::Int(_, bits) = self.algebra.program.symbols[literal] else { return None };
        u32::try_from(bits).ok().map(|count| count as usize)
    }

    /// The cells of `list` and its `Nil`, if no more than static work hides them.
    fn spine(&mut self, list: Ref) -> Option<Rc<[Ref]>> {
        if let Some(spine) = self.arrays.0.get(&list) {
            return Some(Rc::clone(spine));
        }
        let (mut cells, mut next) = (Vec::new(), list);
        loop {
            next = self.reduced_statically(next);
            let Cell { kind: Kind::Value, arity, .. } = *self.heap.get(next) else { return None };
            cells.push(next);
            // A cyclic constant has no end.
            if cells.len() > self.algebra.program.terms.count() + self.heap.count() {
                return None;
            }
            if arity == 0 {
                break;
            }
            next = self.heap.arg(next, 1);
        }
        self.algebra.work += cells.len() as u64;
        let spine = Rc::from(cells);
        if list.is_term() {
            self.arrays.0.insert(list, Rc::clone(&spine));
        }
        Some(spine)
    }

    fn reduced_statically(&mut self, cell: Ref) -> Ref {
        if let Mode::Driving = self.mode {
            return self.speculated(cell);
        }
        let base = self.frames.len;
        self.reduce(cell);
        self.frames.len = base;
        self.heap.resolve(cell)
    }

    /// Finds by driving whether `function` walks to a position, as an interpreter's fetch does.
    pub(super) fn as_walker(&mut self, function: FunId) -> Option<Walker> {
        let (symbols, params) =
            (&self.algebra.program.symbols, &self.algebra.program[function].params);
        let is_list = |ty| symbols.data(ty).is_some_and(|data| data.kind == DataKind::List);
        let list = params.iter().position(|param| is_list(param.ty))?;
        let counter =
            params.iter().position(|param| symbols.scalar(param.ty).is_some_and(Scalar::is_int))?;
        let (_, greatest) = Values::bounds(symbols.scalar(params[counter].ty)?)?;
        let (cons, arity) = (Head::Ctor(symbols.ctors_of(params[list].ty)[1]), params.len());

        let outer = (self.mode, self.fuel, self.frames.len, self.facts.variables.len());
        let (usage, mark) = ((self.usage.usage, self.usage.unfoldings), self.heap.mark());
        let vars: Vec<u32> = (0..=arity).map(|_| self.new_variable()).collect();
        self.learn(vars[counter], Known::Among(Values::range(1, greatest)));
        let next: Vec<Ref> = vars.iter().map(|&var| self.facts.cell(var)).collect();
        let mut args = next[..arity].to_vec();
        args[list] = self.heap.apply(cons, &[next[arity], next[list]]);
        let call = self.heap.apply(Head::Call(function), &args);
        self.mode = Mode::Speculating;
        // The answer is kept for other branches.
        let tests = std::mem::take(&mut self.facts.tests);
        let has_come_round = (0..LONGEST_ROUND).any(|_| {
            (self.fuel, self.frames.len) = (1, outer.2);
            matches!(self.reduce(call), Stop::Exhausted)
                && self.callee(self.heap.resolve(call)) == Some(function)
        });
        let call = self.heap.resolve(call);
        let walks = has_come_round
            && (0..arity).all(|index| match self.heap.arg(call, index as u32) {
                arg if index == counter => {
                    self.steps_by_one(arg, &Op::Sub, next[counter]).is_some()
                }
                arg => arg == next[index],
            });
        self.heap.undo(mark);
        self.facts.variables.truncate(outer.3);
        self.facts.tests = tests;
        (self.mode, self.fuel, self.frames.len) = (outer.0, outer.1, outer.2);
        (self.usage.usage, self.usage.unfoldings) = usage;
        walks.then_some(Walker { list: list as u32, counter: counter as u32 })
    }

    /// The primitive of `cell`, if that is `number op 1`.
    pub(super) fn steps_by_one(&self, cell: Ref, op: &Op, number: Ref) -> Option<PrimId> {
        let Head::Prim(prim) = self.heap.get(cell).head else { return None };
        let symbols = &self.algebra.program.symbols;
        let is_step = symbols[prim].op == *op
            && symbols.operand_type(prim).is_some()
            && self.heap.arg(cell, 0) == number
            && self.count_in(self.heap.arg(cell, 1)) == Some(1);
        is_step.then_some(prim)
    }

    /// Takes all of a walker's rounds through a constant at once, so that a program's fetches do not
    /// cost the square of its length.
    pub(super) fn skip_cells(
        &mut self,
        call: Ref,
        Walker { list, counter }: Walker,
    ) -> Option<Need> {
        let (cells, number) = (self.heap.arg(call, list), self.heap.arg(call, counter));
        if !cells.is_term() || !self.is_data_cell(cells) {
            return None;
        }
        let Cell { head: Head::Lit(literal), taint, .. } = *self.heap.get(number) else {
            let is_pending = matches!(self.heap.get(number).head, Head::Prim(_));
            let is_computed =
                is_pending && !matches!(self.reduced_statically(number), same if same == number);
            return is_computed.then_some(Need::Nothing(call));
        };
        // A short walk is not worth a table of the list's cells.
        let count = self.count_in(number).filter(|&count| count > LONGEST_ROUND as usize)?;
        let spine = self.spine(cells)?;
        let rounds = count.min(spine.len() - 1);
        self.usage.indexed(taint, rounds);
        self.usage.usage.matches += rounds as u32;
        let Cell { head, arity, .. } = *self.heap.get(call);
        let mut args: Vec<_> = (0..arity).map(|index| self.heap.arg(call, index)).collect();
        args[list as usize] = spine[rounds];
        args[counter as usize] =
            self.number(self.algebra.program.symbols[literal].scalar(), count - rounds, taint);
        let rest = self.heap.apply(head, &args);
        Some(self.reduced(call, rest))
    }
}
