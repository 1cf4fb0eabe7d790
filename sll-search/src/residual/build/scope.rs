//! The variables of the function being built, and the values that they are known to hold.

use crate::hash::Map;
use crate::lang::{Head, Term};
use crate::lean::{self, CollectVec};
use crate::residual::{Function, Var};
use crate::search::{Algebra, Binder};

/// Constructor terms that a variable holds already, so that they are not built again.
pub type Wholes = Map<Term, Var>;

pub struct Scope {
    pub function: Function,
    /// For each variable of the graph.
    pub vars: Map<u32, Var>,
    /// What is being built is written only once.
    pub may_inline: bool,
}

impl Scope {
    /// The bindings that `binders` hide.
    pub fn shadowed(&self, binders: &[Binder]) -> Vec<(u32, Var)> {
        binders
            .iter()
            .filter_map(|binder| Some((binder.var, *self.vars.get(&binder.var)?)))
            .collect()
    }

    /// Ends the scope of `binders`.
    pub fn restore(&mut self, binders: &[Binder], shadowed: Vec<(u32, Var)>) {
        for binder in binders {
            self.vars.remove(&binder.var);
        }
        self.vars.extend(shadowed);
    }
}

fn is_structure(algebra: &Algebra, term: Term) -> bool {
    matches!(algebra.head(term), Head::Ctor(_))
        && algebra.arity(term) > 0
        && !algebra.has_work(term)
}

/// The structures that occur more than once in `term` and that no variable holds, innermost first.
pub fn repeated(algebra: &mut Algebra, term: Term, wholes: &Wholes) -> Vec<Term> {
    let mut uses = Map::<Term, u32>::default();
    algebra.for_subterms(term, &mut |algebra, term| {
        let is_built = !wholes.contains_key(&term) && !matches!(algebra.head(term), Head::Call(_));
        for &arg in algebra.args(term).iter().filter(|&&arg| is_built && is_structure(algebra, arg))
        {
            *uses.entry(arg).or_default() += 1;
        }
        is_built
    });
    let is_trifle = |term| algebra.is_constant(term) && algebra.size(term) <= 8;
    let repeated = uses
        .into_iter()
        .filter(|&(term, uses)| uses > 1 && !wholes.contains_key(&term) && !is_trifle(term));
    let mut repeated: Vec<Term> = repeated.map(|(term, _)| term).collect_vec();
    lean::sort(&mut repeated);
    repeated
}
