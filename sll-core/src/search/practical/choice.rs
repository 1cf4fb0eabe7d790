//! Values that a `let` would make unknown although their shape is not. They are run in place
//! instead, with what uses them as their context, so that each branch goes on with what it found.

use super::machine::Machine;
use crate::lang::{Head, Term};
use crate::search::rules::{Clause, Rule};
use crate::search::shape::LEAST_DATA;
use crate::search::strictness::forced;

/// How many tests deep a choice may be.
const DEEPEST_CHOICE: u32 = 3;
/// How many unfoldings may show that a branch is a constant.
const CHOICE_FUEL: u32 = 8;
/// How many may show that an argument is needed.
const DEMAND_FUEL: u32 = 200;
/// How many trials one trial may lead to. Each looks into a clause before any fuel is spent on it.
const MOST_INNER_TRIALS: u32 = 64;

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
                let is_forced = clause.forced >> index & 1 == 1 || self.strict && is_shared;
                let runs_first =
                    match (self.transforms_structure(arg, rule.param_parts[index]), is_shared) {
                        (true, true) => {
                            is_forced || self.turns_out_needed(call, rule, clause, index)
                        }
                        // This keeps pending calls from piling up. One that is only handed on may be a
                        // tail call, which must not get a context.
                        (true, false) => is_forced && clause.nested >> index & 1 == 1,
                        (false, true) => is_forced && self.is_choice(arg, DEEPEST_CHOICE),
                        (false, false) => false,
                    };
                if runs_first {
                    return Some(index);
                }
            }
            index += 1;
        }
        None
    }

    /// Whether the clause needs this argument, given the others: an expression that mentions a
    /// variable needs the environment, though not every expression does.
    fn turns_out_needed(&mut self, call: Term, rule: &Rule, clause: &Clause, index: usize) -> bool {
        let mut actuals = self.algebra.args(call).to_vec();
        if clause.ctor.is_some() {
            actuals.extend_from_slice(self.algebra.args(actuals[0]));
        }
        let (unknown, var) = self.algebra.fresh_var();
        actuals[index] = var;
        self.hypothetically(|machine| {
            let body = machine.algebra.instantiate(clause.body, &actuals);
            let first_let = machine.lets.len();
            let body = machine.glimpse(body, DEMAND_FUEL);
            let (algebra, rules) = (&*machine.algebra, machine.rules);
            let mut needy = vec![unknown];
            let needs = |needy: &[u32], term, fully| {
                let mask = |var| u64::from(needy.contains(&var));
                forced(algebra, &|function| rules.get(function).strict, &mask, term, fully) != 0
            };
            for &(binder, value) in &machine.lets[first_let..] {
                needy.extend(needs(&needy, value, false).then_some(binder.var));
            }
            needs(&needy, body, rule.is_outermost)
        })
    }

    /// Undoes what `trial` leaves in the run.
    fn hypothetically(&mut self, trial: impl FnOnce(&mut Self) -> bool) -> bool {
        let (lets, trace, comparisons) =
            (self.lets.len(), self.trace.mark(), self.algebra.comparisons);
        let outer = self.speculation.trials_left;
        self.speculation.trials_left = match outer {
            Some(0) => return false,
            Some(left) => Some(left - 1),
            None => Some(MOST_INNER_TRIALS),
        };
        let outcome = trial(self);
        self.speculation.trials_left = outer.and(self.speculation.trials_left);
        self.lets.truncate(lets);
        self.trace.rewind(trace);
        self.algebra.comparisons = comparisons;
        outcome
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
        self.hypothetically(|machine| {
            rule.clauses.iter().all(|clause| {
                let branch = machine.algebra.instantiate(clause.body, &args);
                let branch = machine.glimpse(branch, CHOICE_FUEL);
                machine.algebra.is_constant(branch) || machine.is_choice(branch, depth - 1)
            })
        })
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
