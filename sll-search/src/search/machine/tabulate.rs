//! Where a run-time test chooses the next constant, the split comes first, and each branch has its
//! constant whole. That is how sets of states become the states of an automaton.

use super::facts::{Known, Partition};
use super::heap::{Cell, Kind, Ref};
use super::{Machine, Mode, Stop};
use crate::lang::{Head, Term};
use crate::prim::Scalar;
use crate::search::Values;
use crate::search::limits::{self, LEAST_DATA};
use crate::stack::deeper;

/// The values of a cell, for each value of the one variable in it.
pub struct Table {
    pub cell: Ref,
    pub var: u32,
    /// There is none for an enum without fields.
    pub scalar: Option<Scalar>,
    pub rows: Vec<(Values, Term)>,
    /// As in [`Step::Switch`](crate::search::Step::Switch).
    pub tests: Vec<(Term, Values)>,
}

/// The automaton has too many states, so the next one is to be left to run time.
pub struct TooManyStates(pub Ref);

impl Machine<'_> {
    /// The table of the outermost frame that holds data, and no variable but the one being tested.
    /// The graph must have been surveyed. A table within another is on `only` the same variable.
    pub(super) fn tabulate(&mut self, only: Option<u32>) -> Option<Result<Table, TooManyStates>> {
        let (var, scalar, _) =
            self.awaited().filter(|awaited| only.is_none_or(|var| var == awaited.0))?;
        let frames = &self.frames.items[..self.frames.len];
        let depth = frames.iter().position(|frame| {
            let visit = self.survey.index(frame.cell).map(|index| &self.survey.visits.items[index]);
            visit.is_some_and(|visit| visit.variable == var && visit.has_data)
        })?;
        let cell = frames[depth].cell;
        let failures =
            self.callee(cell).map(|function| self.routines.items[function.index()].failures[1]);
        let outer = (self.fuel, self.usage.usage, self.facts.known(var).clone());
        let fuel =
            limits::constant_fuel(self.data).unbounded_shr(2 * u32::from(failures.unwrap_or(0)));
        (self.mode, self.fuel) = (Mode::Speculating, fuel);
        let mut table = Table { cell, var, scalar, rows: Vec::new(), tests: Vec::new() };
        let is_complete = self.add_rows(&mut table);
        if let (false, Some(function)) =
            (is_complete || self.fuel > fuel - fuel / 16, self.callee(cell))
        {
            let failures = &mut self.routines.items[function.index()].failures[1];
            *failures = failures.saturating_add(1);
        }
        (self.mode, self.fuel) = (Mode::Driving, outer.0);
        self.facts.variables[var as usize].known = outer.2;
        if !is_complete {
            self.usage.take_back(outer.1);
            return None;
        }
        if depth > 0 && !table.rows.iter().all(|row| self.admit_state(row.1)) {
            return Some(Err(TooManyStates(cell)));
        }
        Some(Ok(table))
    }

    /// Makes `state` data, unless it has a number that the data has not, as a counter would.
    fn admit_state(&mut self, state: Term) -> bool {
        let size = self.algebra.size(state);
        if self.is_data(state) || size < LEAST_DATA {
            return true;
        }
        if self.constants.states >= limits::automaton_states(self.data)
            || self.algebra.work > self.tabulation_limit
        {
            return false;
        }
        let mut has_new_number = false;
        let heap = &*self.heap;
        self.algebra.for_subterms(state, &mut |algebra, term| {
            let is_new = heap.get(Ref::of(term)).generation == 0;
            has_new_number |= is_new && matches!(algebra.head(term), Head::Lit(_));
            is_new
        });
        if !has_new_number || size > limits::BULKY || self.algebra.has_work(state) {
            self.constants.states += 1;
            self.mark_data(state, limits::GENERATIONS);
        }
        true
    }

    /// The variable that the redex waits for, its type, and the sets of values that tell its branches apart.
    fn awaited(&mut self) -> Option<(u32, Option<Scalar>, Vec<Values>)> {
        let redex = self.frames.items[self.frames.len - 1].cell;
        let function =
            self.callee(redex).filter(|_| !redex.is_term() && self.heap.get(redex).arity > 0)?;
        let matched = self.heap.arg(redex, 0);
        match *self.heap.get(matched) {
            Cell { kind: Kind::Residual, head: Head::Prim(prim), .. } if self.is_test(prim) => {
                let Partition { var, scalar, sides } = self.partition(matched, prim)?;
                // There are finitely many numbers in the data, but a counter could go on for ever.
                let is_counter = |index| {
                    let operand = self.heap.get(self.heap.arg(matched, index));
                    matches!(operand.kind, Kind::Value)
                        && self.heap.get(Ref::of(Term(operand.first))).generation == 0
                };
                (!(0..self.heap.get(matched).arity).any(is_counter))
                    .then(|| (var, Some(scalar), sides.into()))
            }
            Cell { kind: Kind::Unknown, head: Head::Var(var), .. } => {
                let ty = self.algebra.program[function].params[0].ty;
                let is_enumeration =
                    !self.algebra.has_fields(ty) && !self.guesses.unpacks(function);
                let arms = is_enumeration.then(|| self.possible_arms(var, function))?;
                Some((var, None, arms.into_iter().map(|arm| arm.1).collect()))
            }
            _ => None,
        }
    }

    fn add_rows(&mut self, table: &mut Table) -> bool {
        let (base, mark) = (self.frames.len, self.heap.mark());
        self.constants.room = limits::expansion(self.data);
        let is_complete = match self.freeze(table.cell) {
            Ok(value) => {
                let Known::Among(values) = self.facts.known(table.var) else {
                    unreachable!("it was stuck")
                };
                match table.rows.iter_mut().find(|row| row.1 == value) {
                    Some(row) => row.0 = row.0.union(values),
                    None => table.rows.push((values.clone(), value)),
                }
                true
            }
            Err(Stop::Stuck) => self.awaited().is_some_and(|(var, _, sides)| {
                let tested = self.heap.arg(self.frames.items[self.frames.len - 1].cell, 0);
                let computed = self.computed_test(tested);
                table.tests.extend(computed.filter(|test| !table.tests.contains(test)));
                self.frames.len = base;
                var == table.var
                    && sides.len() > 1
                    && !sides.iter().any(Values::is_empty)
                    && !self.budget_spent()
                    && sides.into_iter().all(|side| {
                        self.learn(var, Known::Among(side));
                        deeper(|| self.add_rows(table))
                    })
            }),
            Err(_) => false,
        };
        self.frames.len = base;
        self.heap.undo(mark);
        is_complete
    }
}
