//! A short cut for calls on constants, such as an interpreter's fetch of each instruction. It makes
//! no terms but the values, so it is several times quicker than driving.

use super::machine::Machine;
use crate::lang::{Head, Term};

/// Recursion that is deeper is left to the machine, which keeps its context on the heap.
const DEEPEST: u32 = 200;

impl Machine<'_> {
    /// The value of the closed `term` by eager evaluation, which is its value by need if it has one.
    pub(super) fn evaluate_eagerly(&mut self, term: Term) -> Option<Term> {
        self.value_of(term, &mut Vec::new(), 0, DEEPEST)
    }

    /// The variables of `term` are on `stack`, from `frame` on.
    fn value_of(
        &mut self,
        mut term: Term,
        stack: &mut Vec<Term>,
        mut frame: usize,
        depth: u32,
    ) -> Option<Term> {
        let base = stack.len();
        let value = loop {
            let head = self.algebra.head(term);
            match head {
                Head::Var(var) => break stack[frame + var as usize],
                _ if self.algebra.is_constant(term) => break term,
                _ => {}
            }
            let (first, arity) = (stack.len(), self.algebra.arity(term));
            let mut index = 0;
            while index < arity {
                let arg = self.algebra.arg(term, index);
                let value = match self.algebra.head(arg) {
                    Head::Var(var) => stack[frame + var as usize],
                    _ => self.value_of(arg, stack, frame, depth.checked_sub(1)?)?,
                };
                stack.push(value);
                index += 1;
            }
            let Head::Call(function) = head else {
                let value = self.algebra.apply(head, &stack[first..]);
                break self.algebra.is_constant(value).then_some(value)?;
            };
            self.fuel = self.fuel.checked_sub(1).filter(|_| !self.budget_spent())?;
            self.algebra.work += 2;
            let rule = self.rules.get(function);
            let mut clause = rule.clauses.first()?;
            if rule.matches {
                let matched = stack[first];
                let Head::Ctor(ctor) = self.algebra.head(matched) else { return None };
                clause = rule.clause_for(ctor)?;
                self.note_decision(function, rule, matched);
                stack.extend_from_slice(self.algebra.args(matched));
            }
            self.trace.unfoldings = self.trace.unfoldings.saturating_add(1);
            // A tail call: only the newest frame is needed.
            if first > base + 1024 {
                stack.drain(base..first);
                frame = base;
            } else {
                frame = first;
            }
            term = clause.body;
        };
        stack.truncate(base);
        Some(value)
    }
}
