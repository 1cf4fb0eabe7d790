//! Which variables each clause is sure to evaluate.

use super::algebra::Algebra;
use super::rules::Rule;
use crate::lang::{Head, Term};

/// Assumes that everything is forced, and retracts until that is consistent.
pub fn find_forced(algebra: &Algebra, rules: &mut [Rule]) {
    let mut callers = vec![Vec::new(); rules.len()];
    for (caller, rule) in rules.iter().enumerate() {
        rule.callees.iter().for_each(|callee| callers[callee.index()].push(caller));
    }
    let mut strict = vec![u64::MAX; rules.len()];
    let mut pending: Vec<usize> = (0..rules.len()).collect();
    while let Some(index) = pending.pop() {
        let rule = &mut rules[index];
        let mut everywhere = u64::MAX;
        for clause in &mut rule.clauses {
            clause.forced = forced(algebra, &strict, clause.body);
            everywhere &= clause.forced;
        }
        rule.strict = everywhere | rule.matches as u64;
        if rule.strict != strict[index] {
            strict[index] = rule.strict;
            pending.extend(&callers[index]);
        }
    }
}

/// The bits of the variables that evaluating `term` surely evaluates. What panics forces them all.
fn forced(algebra: &Algebra, strict: &[u64], term: Term) -> u64 {
    let demanded = match algebra.head(term) {
        Head::Var(var) => return 1u64.unbounded_shl(var),
        Head::Lit(_) | Head::Ctor(_) => return 0,
        Head::Prim(_) if algebra.diverges(term) => return u64::MAX,
        Head::Prim(_) => u64::MAX,
        Head::Call(function) => strict[function.index()],
    };
    let args = algebra.args(term).iter().take(64).enumerate();
    args.filter(|(index, _)| demanded >> index & 1 == 1)
        .fold(0, |vars, (_, &arg)| vars | forced(algebra, strict, arg))
}
