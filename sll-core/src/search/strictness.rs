//! Which variables each clause is sure to evaluate.

use super::algebra::Algebra;
use super::rules::Rule;
use crate::lang::{FunId, Head, Term};

/// Assumes that everything is forced, and retracts until that is consistent.
pub fn find_forced(algebra: &Algebra, rules: &mut [Rule]) {
    let mut callers = vec![Vec::new(); rules.len()];
    for (caller, rule) in rules.iter().enumerate() {
        rule.callees.iter().for_each(|callee| callers[callee.index()].push(caller));
    }
    let is_outermost = outermost(algebra, rules);
    let mut strict = vec![u64::MAX; rules.len()];
    let mut pending: Vec<usize> = (0..rules.len()).collect();
    let bit = |var| 1u64.checked_shl(var).unwrap_or(0);
    while let Some(index) = pending.pop() {
        let rule = &mut rules[index];
        let mut everywhere = u64::MAX;
        for clause in &mut rule.clauses {
            clause.forced = forced(
                algebra,
                &|callee| strict[callee.index()],
                &bit,
                clause.body,
                is_outermost[index],
            );
            everywhere &= clause.forced;
        }
        (rule.strict, rule.is_outermost) = (everywhere | rule.matches as u64, is_outermost[index]);
        if rule.strict != strict[index] {
            strict[index] = rule.strict;
            pending.extend(&callers[index]);
        }
    }
}

/// The bits of the variables that evaluating `term`, to its constructor or else `fully`, surely
/// evaluates. What panics forces them all.
pub fn forced(
    algebra: &Algebra,
    strict: &dyn Fn(FunId) -> u64,
    bit: &dyn Fn(u32) -> u64,
    term: Term,
    fully: bool,
) -> u64 {
    let (demanded, fully) = match algebra.head(term) {
        Head::Var(var) => return bit(var),
        _ if algebra.is_constant(term) => return 0,
        Head::Lit(_) | Head::Ctor(_) => (if fully { u64::MAX } else { 0 }, fully),
        Head::Prim(_) if algebra.diverges(term) => return u64::MAX,
        Head::Prim(_) => (u64::MAX, false),
        Head::Call(function) => (strict(function), false),
    };
    let args = algebra.args(term).iter().take(64).enumerate();
    args.filter(|(index, _)| demanded >> index & 1 == 1)
        .fold(0, |vars, (_, &arg)| vars | forced(algebra, strict, bit, arg, fully))
}

/// [`Rule::is_outermost`], for each.
fn outermost(algebra: &Algebra, rules: &[Rule]) -> Vec<bool> {
    let (mut inner, mut in_result) = (Vec::new(), vec![Vec::new(); rules.len()]);
    for (index, rule) in rules.iter().enumerate() {
        let mut pending: Vec<_> = rule.clauses.iter().map(|clause| (clause.body, true)).collect();
        while let Some((term, is_result)) = pending.pop() {
            let head = algebra.head(term);
            if let Head::Call(callee) = head {
                if is_result { &mut in_result[index] } else { &mut inner }.push(callee.index());
            }
            let with_calls = algebra.args(term).iter().filter(|&&arg| algebra.shape(arg).has_call);
            pending
                .extend(with_calls.map(|&arg| (arg, is_result && matches!(head, Head::Ctor(_)))));
        }
    }
    let mut is_outermost = vec![true; rules.len()];
    while let Some(function) = inner.pop() {
        is_outermost[function] = false;
        inner.append(&mut in_result[function]);
    }
    is_outermost
}
