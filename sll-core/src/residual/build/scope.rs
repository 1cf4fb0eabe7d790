//! The variables of the function being built, and the values that they are known to hold.

use crate::hash::Map;
use crate::lang::{Head, Term};
use crate::residual::{Function, Var};
use crate::search::{Algebra, Binder};

/// Constructor terms that a variable holds already, so that they are not built again. Driving
/// replaces a matched variable by its pattern, and this is what turns that back.
pub type Wholes = Map<Term, Var>;

pub struct Scope {
    pub function: Function,
    /// For each variable of the graph.
    pub vars: Map<u32, Var>,
}

impl Scope {
    /// The bindings that `binders` hide. A run that is used again below itself binds its variables
    /// again, and then no whole that mentions them is true any more.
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

/// The subterms of `term` that are constructors with fields and hold no work, outermost first.
pub fn structures(algebra: &mut Algebra, term: Term) -> Vec<Term> {
    let mut found = Vec::new();
    algebra.for_subterms(term, &mut |algebra, term| {
        if is_structure(algebra, term) {
            found.push(term);
        }
        !algebra.is_constant(term)
    });
    found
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
    let mut repeated: Vec<Term> = repeated.map(|(term, _)| term).collect();
    repeated.sort_unstable();
    repeated
}

/// `wholes` in a branch that has learnt the value of a variable, less those that `config` cannot
/// rebuild.
pub fn refined(
    algebra: &mut Algebra,
    wholes: &Wholes,
    learnt: Option<(u32, Term)>,
    matched: Option<Var>,
    config: Term,
) -> Wholes {
    let Some(learnt) = learnt else { return wholes.clone() };
    let mut refined = Wholes::default();
    for (&whole, &var) in wholes {
        let var_so_far = refined.entry(algebra.substitute(whole, &[learnt])).or_insert(var);
        *var_so_far = var.min(*var_so_far);
    }
    refined.extend(matched.map(|var| (learnt.1, var)));
    let maybe_live = algebra.shape(config).vars;
    refined.retain(|&whole, _| {
        algebra.arity(whole) > 0 && algebra.shape(whole).vars & !maybe_live == 0
    });
    refined
}
