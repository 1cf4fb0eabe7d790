//! What the branches above a configuration have learnt that substitution cannot say.

use std::cmp::Ordering;

use crate::lang::{CtorId, Head, LitId, Prim, Term, TypeId};
use crate::prim::{Literal, Op};
use crate::search::algebra::Algebra;

/// The outcomes of tests are forgotten once this many facts have been learnt since.
const MOST_TESTS: usize = 48;

/// `subject`, a variable or a test, does not evaluate to `excluded`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    pub subject: Term,
    pub excluded: CtorId,
}

/// A term, and what is known of its variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Config {
    pub term: Term,
    pub facts: Vec<Fact>,
}

impl Config {
    /// Keeps the facts that can still matter.
    pub fn new(algebra: &mut Algebra, term: Term, facts: &[Fact]) -> Self {
        let (recent, mut facts) = (facts.len().saturating_sub(MOST_TESTS), facts.to_vec());
        let mut position = 0;
        facts.retain(|fact| {
            position += 1;
            position > recent || algebra.arity(fact.subject) == 0
        });
        let maybe_live = algebra.shape(term).vars;
        facts.retain(|fact| algebra.shape(fact.subject).vars & !maybe_live == 0);
        if !facts.is_empty() {
            let live = algebra.free_vars(term);
            facts.retain(|fact| {
                algebra.free_vars(fact.subject).iter().all(|var| live.contains(var))
            });
        }
        Self { term, facts }
    }

    /// The one form of all renamings of this configuration, and its variables in that form's order.
    pub fn canonical(&self, algebra: &mut Algebra) -> (Self, Vec<u32>) {
        let vars = algebra.free_vars(self.term);
        let numbering: Vec<_> =
            (0..).zip(&vars).map(|(new, &old)| (old, algebra.var(new))).collect();
        let renamed =
            |fact: &Fact| Fact { subject: algebra.rename(fact.subject, &numbering), ..*fact };
        let mut facts: Vec<Fact> = self.facts.iter().map(renamed).collect();
        facts.sort_unstable();
        (Self { term: algebra.rename(self.term, &numbering), facts }, vars)
    }
}

/// The facts about the substituted terms, less those that have become evident.
pub fn substitute(algebra: &mut Algebra, facts: &[Fact], bindings: &[(u32, Term)]) -> Vec<Fact> {
    let mut kept = Vec::with_capacity(facts.len());
    for fact in facts {
        let subject = algebra.substitute(fact.subject, bindings);
        if !matches!(algebra.head(subject), Head::Ctor(_)) {
            kept.push(Fact { subject, ..*fact });
        }
    }
    kept
}

/// A test in the one form that its equivalents have: by `==` or `<` wherever that is exact.
#[derive(Clone, Copy)]
pub struct Test {
    subject: Term,
    negated: bool,
}

impl Test {
    pub fn new(algebra: &mut Algebra, test: Term) -> Self {
        let as_it_is = Self { subject: test, negated: false };
        let (Head::Prim(prim), &[a, b]) = (algebra.head(test), algebra.args(test)) else {
            return as_it_is;
        };
        let Some(scalar) = algebra.program.symbols.operand_type(prim) else { return as_it_is };
        let ordered = !scalar.is_float();
        let literal_first = algebra.is_constant(a) || !algebra.is_constant(b) && a > b;
        let symmetric = if literal_first { [b, a] } else { [a, b] };
        let (op, args, negated) = match algebra.program.symbols[prim].op {
            Op::Eq => (Op::Eq, symmetric, false),
            Op::Ne => (Op::Eq, symmetric, true),
            Op::Gt => (Op::Lt, [b, a], false),
            Op::Ge if ordered => (Op::Lt, [a, b], true),
            Op::Ge => (Op::Le, [b, a], false),
            Op::Le if ordered => (Op::Lt, [b, a], true),
            _ => return as_it_is,
        };
        let symbols = &mut algebra.program.symbols;
        let prim = symbols.intern_prim(Prim { op, ..symbols[prim].clone() });
        algebra.work += 8;
        Self { subject: algebra.make(Head::Prim(prim), &args), negated }
    }

    pub fn fact(self, outcome: bool) -> Fact {
        let excluded = if outcome == self.negated { CtorId::TRUE } else { CtorId::FALSE };
        Fact { subject: self.subject, excluded }
    }

    /// The variable that `outcome` shows to be a literal. `-0.0 == 0.0`, so never a float.
    pub fn equation(self, algebra: &Algebra, outcome: bool) -> Option<(u32, Term)> {
        match comparison(algebra, self.subject)? {
            (subject, Ordering::Equal, _) if outcome != self.negated => match algebra.head(subject)
            {
                Head::Var(var) => Some((var, algebra.arg(self.subject, 1))),
                _ => None,
            },
            _ => None,
        }
    }

    /// The outcome, if the facts settle it.
    pub fn outcome(self, algebra: &mut Algebra, facts: &[Fact]) -> Option<bool> {
        algebra.work += facts.len() as u64;
        let asked = comparison(algebra, self.subject);
        let settle = |fact: &Fact| {
            let holds = fact.excluded == CtorId::FALSE;
            if fact.subject == self.subject {
                return Some(holds);
            }
            let ((subject, relation, literal), known) =
                (asked?, comparison(algebra, fact.subject)?);
            let symbols = &algebra.program.symbols;
            let order =
                (subject == known.0).then(|| symbols[known.2].compare(&symbols[literal]))??;
            implied(known.1, holds, order, relation)
        };
        facts.iter().find_map(settle).map(|holds| holds != self.negated)
    }
}

/// A test of the form `subject <relation> literal`, on a type whose order is total.
fn comparison(algebra: &Algebra, test: Term) -> Option<(Term, Ordering, LitId)> {
    let (Head::Prim(prim), &[a, b]) = (algebra.head(test), algebra.args(test)) else { return None };
    let found = match (&algebra.program.symbols[prim].op, algebra.head(a), algebra.head(b)) {
        (Op::Eq, _, Head::Lit(literal)) => (a, Ordering::Equal, literal),
        (Op::Lt, _, Head::Lit(literal)) => (a, Ordering::Less, literal),
        (Op::Lt, Head::Lit(literal), _) => (b, Ordering::Greater, literal),
        _ => return None,
    };
    (!algebra.program.symbols[found.2].scalar().is_float()).then_some(found)
}

/// Whether `x <asked> b`, given whether `x <known> a` and given `a <order> b`.
fn implied(known: Ordering, holds: bool, order: Ordering, asked: Ordering) -> Option<bool> {
    let mut outcomes = [false; 2];
    for to_a in [Ordering::Less, Ordering::Equal, Ordering::Greater] {
        if (to_a == known) != holds {
            continue;
        }
        match (to_a, order) {
            (Ordering::Equal, to_b) | (to_b, Ordering::Equal) => {
                outcomes[(to_b == asked) as usize] = true
            }
            (to_b, _) if to_b == order => outcomes[(to_b == asked) as usize] = true,
            _ => return None,
        }
    }
    (outcomes[0] != outcomes[1]).then_some(outcomes[1])
}

/// Sees through `(test as u64) != 0`, which is how interpreters hold truth values: the inner test,
/// and whether it is negated.
fn uncast(algebra: &Algebra, test: Term) -> Option<(Term, bool)> {
    let (Head::Prim(prim), &[cast, literal]) = (algebra.head(test), algebra.args(test)) else {
        return None;
    };
    let (Head::Prim(from), Head::Lit(literal)) = (algebra.head(cast), algebra.head(literal)) else {
        return None;
    };
    let symbols = &algebra.program.symbols;
    if symbols[from].op != Op::Cast || symbols[from].params != [TypeId::BOOL] {
        return None;
    }
    match (&symbols[prim].op, &symbols[literal]) {
        (Op::Ne | Op::Gt, Literal::Int(_, 0)) | (Op::Eq, Literal::Int(_, 1)) => {
            Some((algebra.arg(cast, 0), false))
        }
        (Op::Eq, Literal::Int(_, 0)) | (Op::Ne, Literal::Int(_, 1)) => {
            Some((algebra.arg(cast, 0), true))
        }
        _ => None,
    }
}

/// What a `bool` scrutinee really tests, and whether it is the negation of that.
pub fn tested(algebra: &Algebra, scrutinee: Term) -> (Term, bool) {
    uncast(algebra, scrutinee).unwrap_or((scrutinee, false))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn implications_between_comparisons_are_true() {
        let relations = [Ordering::Less, Ordering::Equal, Ordering::Greater];
        for (known, asked) in relations.iter().flat_map(|&a| relations.map(|b| (a, b))) {
            for [x, a, b] in (0..125).map(|n| [n % 5, n / 5 % 5, n / 25]) {
                if let Some(outcome) = implied(known, x.cmp(&a) == known, a.cmp(&b), asked) {
                    assert_eq!(outcome, x.cmp(&b) == asked);
                }
            }
        }
    }

    #[test]
    fn a_bound_settles_looser_bounds_and_equations_beyond_it() {
        use Ordering::{Equal, Greater, Less};
        // x < 2, so x < 5, x != 5 and not x > 5; but nothing follows about 1.
        assert_eq!(
            [Less, Equal, Greater].map(|asked| implied(Less, true, Less, asked)),
            [Some(true), Some(false), Some(false)]
        );
        assert_eq!(implied(Less, true, Greater, Less), None);
        // x >= 5, so x > 2.
        assert_eq!(implied(Less, false, Greater, Greater), Some(true));
    }
}
