//! Values that a `let` would make unknown although their shape is not. They are run in place
//! instead, with what uses them as their context, so that each branch goes on with what it found.

use super::machine::Machine;
use crate::lang::{Head, Term};
use crate::search::rules::{Clause, Rule};
use crate::search::shape::LEAST_DATA;

/// How many tests deep a choice may be.
const DEEPEST_CHOICE: u32 = 3;

impl Machine<'_> {
    /// The argument of `call` to run before `clause` is unfolded. It is one that is surely needed.
    pub(super) fn argument_to_run_first(
        &mut self,
        call: Term,
        rule: &Rule,
        clause: &Clause,
    ) -> Option<usize> {
        let (mut index, arity) = (0, self.algebra.arity(call).min(64));
        while index < arity {
            let arg = self.algebra.arg(call, index);
            if let Head::Call(_) = self.algebra.head(arg) {
                let is_shared = clause.uses[index] > 1;
                if (clause.forced >> index & 1 == 1 || self.strict && is_shared)
                    && (self.transforms_structure(arg, rule.param_parts[index])
                        || is_shared && self.is_choice(arg, DEEPEST_CHOICE))
                {
                    return Some(index);
                }
            }
            index += 1;
        }
        None
    }

    /// Whether `term` makes a value of these types from a known one, under the control of a
    /// constant, as an interpreter does its environment.
    fn transforms_structure(&self, term: Term, types: u64) -> bool {
        let shape = self.algebra.shape(term);
        shape.built_types & types != 0 && shape.largest_closed >= LEAST_DATA
    }

    /// Whether `term` picks one of a few constants, as a conditional jump picks its target.
    pub(super) fn is_choice(&mut self, term: Term, depth: u32) -> bool {
        let Head::Call(function) = self.algebra.head(term) else { return false };
        let rule = self.rules.get(function);
        if depth == 0 || !rule.only_selects || self.algebra.is_closed(term) {
            return false;
        }
        let args = self.algebra.args(term).to_vec();
        if args[1..].iter().any(|&arg| self.algebra.has_work(arg) && !self.algebra.is_closed(arg)) {
            return false;
        }
        let (lets, trace, comparisons) =
            (self.lets.len(), self.trace.mark(), self.algebra.comparisons);
        let is_choice = rule.clauses.iter().all(|clause| {
            let branch = self.algebra.instantiate(clause.body, &args);
            let branch = self.glimpse(branch);
            self.algebra.is_constant(branch) || self.is_choice(branch, depth - 1)
        });
        self.lets.truncate(lets);
        self.trace.rewind(trace);
        self.algebra.comparisons = comparisons;
        is_choice
    }

    /// The path to a choice in `term` through primitives whose other operands are constants.
    pub(super) fn path_to_choice(&mut self, mut term: Term) -> Option<Vec<usize>> {
        let mut path = Vec::new();
        while let Head::Prim(_) = self.algebra.head(term) {
            let mut unknown = (0..self.algebra.arity(term))
                .filter(|&index| !self.algebra.is_constant(self.algebra.arg(term, index)));
            let (Some(index), None) = (unknown.next(), unknown.next()) else { return None };
            path.push(index);
            term = self.algebra.arg(term, index);
        }
        self.is_choice(term, DEEPEST_CHOICE).then_some(path)
    }
}
