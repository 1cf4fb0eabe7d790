//! Generalizations: a configuration as `let` bindings around one that says less.

use super::facts::{self, Config, Fact};
use crate::hash::{Map, Set};
use crate::lang::{DataKind, Head, Term, TypeId};
use crate::search::algebra::Algebra;
use crate::search::graph::{Binder, Name};
use crate::search::rules::Rules;

pub struct Generalization {
    pub bindings: Vec<(Binder, Term)>,
    pub body: Config,
    /// Two different pieces of the user's constants were taken for one.
    pub mixes_originals: bool,
}

impl Generalization {
    /// Whether it says less than `config`, which it was made from.
    pub fn forgets(&self, config: &Config) -> bool {
        !self.bindings.is_empty() || self.body.facts.len() < config.facts.len()
    }
}

pub struct Generalizer<'a> {
    algebra: &'a mut Algebra,
    rules: &'a Rules,
    bindings: Vec<(Binder, Term)>,
    mixes_originals: bool,
    pairs: Map<(Term, Term), Term>,
    /// The lower configuration's variables that the result has kept.
    kept: Set<u32>,
    /// What those stand for in the upper one.
    in_upper: Vec<(u32, Term)>,
}

impl<'a> Generalizer<'a> {
    pub fn new(algebra: &'a mut Algebra, rules: &'a Rules) -> Self {
        let (pairs, kept) = Default::default();
        Self {
            algebra,
            rules,
            bindings: Vec::new(),
            mixes_originals: false,
            pairs,
            kept,
            in_upper: Vec::new(),
        }
    }

    /// The most specific generalization of the two, as bindings of `lower`.
    pub fn common(self, upper: &Config, lower: &Config) -> Generalization {
        self.against(upper, lower, true)
    }

    /// Generalizes `config` wherever `pattern` has a variable, and nowhere else.
    pub fn like(self, pattern: &Config, config: &Config) -> Generalization {
        self.against(pattern, config, false)
    }

    fn against(mut self, upper: &Config, lower: &Config, everywhere: bool) -> Generalization {
        let term = self.meet(upper.term, lower.term, Name::ANONYMOUS, everywhere);
        let mut shared = Vec::new();
        for &fact in &lower.facts {
            let is_kept =
                self.algebra.free_vars(fact.subject).iter().all(|var| self.kept.contains(var));
            if is_kept
                && facts::substitute(self.algebra, &[fact], &self.in_upper)
                    .iter()
                    .any(|above| upper.facts.contains(above))
            {
                shared.push(fact);
            }
        }
        self.finish(term, &shared)
    }

    fn meet(&mut self, upper: Term, lower: Term, name: Name, everywhere: bool) -> Term {
        if upper == lower && self.algebra.is_closed(lower) {
            return lower;
        }
        if let Some(&known) = self.pairs.get(&(upper, lower)) {
            let head = self.algebra.head(known);
            let mut binders = self.bindings.iter_mut().map(|binding| &mut binding.0);
            if let Some(binder) = binders
                .find(|binder| Head::Var(binder.var) == head && binder.name == Name::ANONYMOUS)
            {
                binder.name = name;
            }
            return known;
        }
        self.algebra.work += 4;
        self.mixes_originals |=
            self.algebra.shape(upper).is_original && self.algebra.shape(lower).is_original;
        let general = match (self.algebra.head(upper), self.algebra.head(lower)) {
            (above, Head::Var(var))
                if !self.kept.contains(&var) || !everywhere && !matches!(above, Head::Var(_)) =>
            {
                if self.kept.insert(var) {
                    self.in_upper.push((var, upper));
                }
                lower
            }
            (Head::Var(_), _) => self.bind(lower, name),
            (above, below) if above == below => self.map_args(lower, |this, arg, index, name| {
                this.meet(this.algebra.arg(upper, index), arg, name, everywhere)
            }),
            _ if everywhere => self.bind(lower, name),
            _ => lower,
        };
        self.pairs.insert((upper, lower), general);
        general
    }

    /// Takes the subterm at `path` out of its context.
    pub fn split(mut self, config: &Config, path: &[usize]) -> Generalization {
        let (&index, above) = path.split_last().expect("a context is not empty");
        let parent = self.algebra.at(config.term, above);
        let name = self.rules.name_of_argument(self.algebra, parent, index);
        let var = self.bind(self.algebra.arg(parent, index), name);
        let term = self.algebra.replace_at(config.term, path, var);
        self.finish(term, &config.facts)
    }

    /// Binds the arguments of the outermost call, but for closures and tests.
    pub fn arguments(mut self, config: &Config) -> Generalization {
        let term = self.without_arguments(config.term);
        self.finish(term, &[])
    }

    fn without_arguments(&mut self, call: Term) -> Term {
        self.map_args(call, |this, arg, index, name| match this.algebra.head(arg) {
            Head::Var(_) => arg,
            Head::Prim(prim)
                if index == 0 && this.algebra.program.symbols[prim].result == TypeId::BOOL =>
            {
                arg
            }
            _ if this.is_closure(arg) => this.without_arguments(arg),
            _ => this.bind(arg, name),
        })
    }

    fn is_closure(&self, term: Term) -> bool {
        let symbols = &self.algebra.program.symbols;
        let is_closure = |ty| symbols.data(ty).is_some_and(|data| data.kind == DataKind::Closure);
        matches!(self.algebra.head(term), Head::Ctor(ctor) if is_closure(symbols[ctor].owner))
    }

    /// Binds all data, and keeps only the calls and the closures that they use.
    pub fn data(mut self, config: &Config) -> Generalization {
        let term = self.without_data(config.term, Name::ANONYMOUS);
        self.finish(term, &[])
    }

    fn without_data(&mut self, term: Term, name: Name) -> Term {
        match self.algebra.head(term) {
            Head::Var(_) | Head::Prim(_) => term,
            Head::Lit(_) | Head::Ctor(_) if !self.is_closure(term) => self.bind(term, name),
            _ => self.map_args(term, |this, arg, _, name| this.without_data(arg, name)),
        }
    }

    fn map_args(
        &mut self,
        term: Term,
        mut change: impl FnMut(&mut Self, Term, usize, Name) -> Term,
    ) -> Term {
        let mut args = self.algebra.args(term).to_vec();
        for (index, arg) in args.iter_mut().enumerate() {
            *arg =
                change(self, *arg, index, self.rules.name_of_argument(self.algebra, term, index));
        }
        self.algebra.make(self.algebra.head(term), &args)
    }

    fn bind(&mut self, term: Term, name: Name) -> Term {
        let (binder, var) = self.algebra.fresh_binder(name);
        self.bindings.push((binder, term));
        var
    }

    fn finish(self, term: Term, facts: &[Fact]) -> Generalization {
        let body = Config::new(self.algebra, term, facts);
        Generalization { bindings: self.bindings, body, mixes_originals: self.mixes_originals }
    }
}
