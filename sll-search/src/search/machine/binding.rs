//! What is bound to a variable at the end of a run, because knowing it would gain nothing.

use super::Machine;
use super::heap::{Cell, Kind, Ref};
use super::reduce::Frame;
use super::survey::{NONE, SEVERAL, Visit};
use crate::lang::Head;
use crate::stack::deeper;

impl Machine<'_> {
    /// Whether `root` is a primitive or a constructor whose arguments can be driven apart at no loss.
    /// Two that consume one pending structure are driven together, and so become one loop.
    pub(super) fn only_operates(&self, root: Ref) -> bool {
        let frames = &self.frames.items[..self.frames.len];
        self.callee(root).is_none() && !self.is_shared_below(frames)
    }

    fn is_shared_below(&self, frames: &[Frame]) -> bool {
        frames.iter().any(|frame| {
            let visit = self.survey.index(frame.cell).map(|index| &self.survey.visits.items[index]);
            visit.is_some_and(|visit| visit.uses > 1 && !self.is_scalar(frame.cell))
        })
    }

    /// A number on the spine that cannot turn out to be a constant, so that its context gains nothing
    /// from waiting for it.
    pub(super) fn operand_to_split(&self) -> Option<Ref> {
        let frames = &self.frames.items[..self.frames.len];
        (1..frames.len()).find_map(|depth| {
            let (user, cell) = (frames[depth - 1], frames[depth].cell);
            let visit = &self.survey.visits.items[self.survey.index(cell)?];
            let is_unknowable = match self.callee(user.cell) {
                None => self.rules.get(self.callee(cell)?).is_recursive,
                // An accumulator, which was reduced first.
                Some(function) => user.index > 0 || !self.rules.get(function).matches,
            };
            let is_apart = !visit.has_data
                && !self.chooses_constant(cell)
                && self.is_scalar(cell)
                && !self.is_shared_below(&frames[depth..]);
            (is_unknowable && is_apart).then_some(cell)
        })
    }

    /// Marks the test that the redex waits for, or cuts what else it does. Tells if it can be split on.
    pub(super) fn isolate_test(&mut self) -> bool {
        let redex = self.frames.items[self.frames.len - 1].cell;
        let matched = self.heap.arg(redex, 0);
        let Cell { kind: Kind::Residual, head: Head::Prim(prim), .. } = *self.heap.get(matched)
        else {
            return true;
        };
        if !self.is_test(prim) {
            self.survey.of(matched).into_iter().for_each(|visit| visit.is_cut = true);
            return false;
        }
        let mut pending = vec![(matched, false)];
        while let Some((cell, is_in_shared)) = pending.pop() {
            let own = *self.heap.get(cell);
            if let Some(visit) = self.survey.of(cell).filter(|visit| !visit.is_tested) {
                visit.is_tested = true;
                // A constructor is copied to each use, and its fields with it.
                let is_shared = (is_in_shared || visit.uses > 1) && cell != matched;
                visit.is_cut |= own.is_call() || own.is_work() && is_shared;
                if !visit.is_cut {
                    pending.extend(
                        (0..own.arity).map(|index| (self.heap.arg(cell, index), is_shared)),
                    );
                }
            }
        }
        true
    }

    /// Whether `call` picks one of a few constants, as a conditional jump picks its target.
    fn chooses_constant(&self, call: Ref) -> bool {
        let is_known = |position| {
            let arg = self.survey.index(self.heap.arg(call, position));
            arg.is_none_or(|arg| self.survey.visits.items[arg].variable == NONE)
        };
        self.callee(call).is_some_and(|function| self.rules.get(function).only_selects)
            && (1..self.heap.get(call).arity).all(is_known)
    }

    /// Whether pending work is bound to a variable at once. That is so for a number that cannot turn
    /// out to be a constant, so that arithmetic does not pile up in a loop's arguments.
    pub(super) fn is_bound_early(&self, visit: &Visit) -> bool {
        if visit.is_on_spine || visit.is_tested || visit.shares || self.keeps_step(visit.cell) {
            return false;
        }
        let function = match self.heap.get(visit.cell).head {
            Head::Call(function) => function,
            Head::Prim(prim) => return !self.is_test(prim) && !self.diverges(visit.cell),
            _ => return false,
        };
        // A truth value or a plain enum is soon matched, by when more may be known.
        let is_number =
            self.algebra.program.symbols.data(self.algebra.program[function].result).is_none();
        is_number && !self.chooses_constant(visit.cell)
    }

    /// Whether `cell` is a loop over a list that waits for the same variable as the redex, or arithmetic
    /// on one. The two then advance together, as a fold of the first half of a `span` does with the
    /// search for the second.
    fn keeps_step(&self, cell: Ref) -> bool {
        let (Some(index), Some(redex)) =
            (self.survey.index(cell), self.frames.items[..self.frames.len].last())
        else {
            return false;
        };
        let (visit, program) = (&self.survey.visits.items[index], &self.algebra.program);
        match *self.heap.get(cell) {
            Cell { head: Head::Prim(_), arity, .. } if visit.has_call && visit.uses == 1 => {
                (0..arity).any(|index| deeper(|| self.keeps_step(self.heap.arg(cell, index))))
            }
            Cell { head: Head::Call(function), arity: 1.., .. } => {
                self.rules.get(function).is_recursive
                    && program.symbols.is_list(program[function].params[0].ty)
                    && self
                        .awaited_by(cell)
                        .is_some_and(|var| Some(var) == self.awaited_by(redex.cell))
            }
            _ => false,
        }
    }

    /// The one variable in what `cell` matches in the end.
    fn awaited_by(&self, mut cell: Ref) -> Option<u32> {
        while let Some(function) = self.callee(cell) {
            (self.rules.get(function).matches && !cell.is_term()).then_some(())?;
            cell = self.heap.arg(cell, 0);
        }
        Some(self.survey.visits.items[self.survey.index(cell)?].variable)
            .filter(|&var| var < SEVERAL)
    }
}
