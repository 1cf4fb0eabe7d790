//! Building, substituting and matching terms. Every node visited is charged to the budget.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::shape::{Shape, bit, has_fields};
use crate::lang::{CtorId, Head, Program, Term, TypeId};

/// What is known of a program's terms. It is kept from one search to the next.
#[derive(Default)]
pub struct Notes {
    /// Follows the work of the current search, for another thread to show.
    pub meter: Option<Arc<AtomicUsize>>,
    shapes: Vec<Shape>,
    visits: Vec<(u32, Term)>,
    traversal: u32,
}

pub struct Algebra<'a> {
    pub program: &'a mut Program,
    /// Units of work done so far.
    pub work: u64,
    /// The next unused variable.
    pub fresh: u32,
    meter: Option<&'a AtomicUsize>,
    shapes: &'a mut Vec<Shape>,
    /// Arguments of the terms being built, innermost last.
    scratch: Vec<Term>,
    /// What the current traversal made of each term, so that a shared subterm is visited once.
    visits: &'a mut Vec<(u32, Term)>,
    traversal: &'a mut u32,
}

impl<'a> Algebra<'a> {
    pub fn new(program: &'a mut Program, notes: &'a mut Notes) -> Self {
        let Notes { meter, shapes, visits, traversal } = notes;
        let scratch = Vec::new();
        let mut algebra =
            Self { program, work: 0, fresh: 0, meter: None, shapes, scratch, visits, traversal };
        algebra.catch_up();
        Self { work: 0, meter: meter.as_deref(), ..algebra }
    }

    /// Learns of terms that were made through `program`.
    pub fn catch_up(&mut self) {
        while self.shapes.len() < self.program.terms.count() {
            let term = Term::new(self.shapes.len());
            self.shapes.push(Shape::of(term, self.program, self.shapes));
            self.visits.push((0, Term(0)));
            self.work += 2;
        }
        if let Some(meter) = self.meter {
            meter.store(self.work as usize, Ordering::Relaxed);
        }
    }

    #[inline(always)]
    pub fn head(&self, term: Term) -> Head {
        self.program.terms.head(term)
    }

    #[inline(always)]
    pub fn args(&self, term: Term) -> &[Term] {
        self.program.terms.args(term)
    }

    #[inline(always)]
    pub fn arg(&self, term: Term, index: usize) -> Term {
        self.program.terms.arg(term, index)
    }

    #[inline(always)]
    pub fn arity(&self, term: Term) -> usize {
        self.program.terms.arity(term)
    }

    #[inline(always)]
    pub fn size(&self, term: Term) -> u32 {
        self.program.terms.size(term)
    }

    #[inline(always)]
    pub fn has_work(&self, term: Term) -> bool {
        self.program.terms.has_work(term)
    }

    #[inline(always)]
    pub fn is_closed(&self, term: Term) -> bool {
        self.program.terms.is_closed(term)
    }

    #[inline(always)]
    pub fn is_constant(&self, term: Term) -> bool {
        self.program.terms.is_constant(term)
    }

    #[inline(always)]
    pub fn shape(&self, term: Term) -> &Shape {
        &self.shapes[term.index()]
    }

    pub fn extent(&self, term: Term) -> u32 {
        self.shape(term).extent
    }

    pub fn has_fields(&self, ty: TypeId) -> bool {
        has_fields(&self.program.symbols, ty)
    }

    pub fn bool(&mut self, truth: bool) -> Term {
        self.make(Head::Ctor(if truth { CtorId::TRUE } else { CtorId::FALSE }), &[])
    }

    pub fn make(&mut self, head: Head, args: &[Term]) -> Term {
        self.work += 1;
        let term = self.program.terms.make(head, args);
        if term.index() >= self.shapes.len() {
            self.catch_up();
        }
        term
    }

    pub fn var(&mut self, var: u32) -> Term {
        self.make(Head::Var(var), &[])
    }

    pub fn fresh_var(&mut self) -> (u32, Term) {
        self.fresh += 1;
        (self.fresh - 1, self.var(self.fresh - 1))
    }

    /// Applies `head` to the arguments pushed since `base`, and computes a primitive that can be.
    fn finish(&mut self, head: Head, base: usize) -> Term {
        self.work += 1;
        let args = &self.scratch[base..];
        let simplified = match head {
            Head::Prim(prim) if args.iter().all(|&arg| self.program.terms.is_constant(arg)) => {
                self.work += 2;
                self.program.fold(prim, args)
            }
            _ => None,
        };
        let term = match simplified {
            Some(term) => term,
            None => self.program.terms.make(head, args),
        };
        self.scratch.truncate(base);
        if self.program.terms.count() > self.shapes.len() {
            self.catch_up();
        }
        term
    }

    /// As [`Self::make`], computing a primitive if it can be.
    pub fn apply(&mut self, head: Head, args: &[Term]) -> Term {
        let base = self.scratch.len();
        self.scratch.extend_from_slice(args);
        self.finish(head, base)
    }

    /// `term` with another argument at `index`.
    pub fn with_arg(&mut self, term: Term, index: usize, arg: Term) -> Term {
        if self.arg(term, index).0 == arg.0 {
            return term;
        }
        let base = self.scratch.len();
        self.scratch.extend_from_slice(self.program.terms.args(term));
        self.scratch[base + index] = arg;
        self.finish(self.head(term), base)
    }

    /// A function's body, with `actuals[i]` for variable `i`.
    pub fn instantiate(&mut self, body: Term, actuals: &[Term]) -> Term {
        let head = self.head(body);
        if let Head::Var(var) = head {
            return actuals[var as usize];
        }
        if self.is_constant(body) {
            return body;
        }
        let (base, arity) = (self.scratch.len(), self.arity(body));
        let mut index = 0;
        while index < arity {
            let arg = self.instantiate(self.arg(body, index), actuals);
            self.scratch.push(arg);
            index += 1;
        }
        self.finish(head, base)
    }

    /// Replaces variables, all at once, and computes the primitives that then can be.
    pub fn substitute(&mut self, term: Term, bindings: &[(u32, Term)]) -> Term {
        *self.traversal += 1;
        let mut mask = 0;
        for &(var, value) in bindings {
            let var_term = self.var(var);
            self.visits[var_term.index()] = (*self.traversal, value);
            mask |= bit(var);
        }
        self.substitute_marked(term, mask)
    }

    fn substitute_marked(&mut self, term: Term, mask: u64) -> Term {
        if self.shapes[term.index()].vars & mask == 0 {
            return term;
        }
        let (traversal, known) = self.visits[term.index()];
        if traversal == *self.traversal {
            return known;
        }
        let (base, arity) = (self.scratch.len(), self.arity(term));
        if arity == 0 {
            return term;
        }
        let mut index = 0;
        while index < arity {
            let arg = self.substitute_marked(self.arg(term, index), mask);
            self.scratch.push(arg);
            index += 1;
        }
        let result = self.finish(self.head(term), base);
        self.visits[term.index()] = (*self.traversal, result);
        result
    }

    /// Visits each distinct subterm, outermost and leftmost first, going inside where `visit` says so.
    pub fn for_subterms(&mut self, term: Term, visit: &mut dyn FnMut(&Self, Term) -> bool) {
        *self.traversal += 1;
        self.visit_unmarked(term, visit);
    }

    fn visit_unmarked(&mut self, term: Term, visit: &mut dyn FnMut(&Self, Term) -> bool) {
        if self.visits[term.index()].0 == *self.traversal {
            return;
        }
        self.visits[term.index()].0 = *self.traversal;
        self.work += 1;
        if visit(self, term) {
            let (mut index, arity) = (0, self.arity(term));
            while index < arity {
                self.visit_unmarked(self.arg(term, index), visit);
                index += 1;
            }
        }
    }

    /// The variables of `term`, in order of first occurrence.
    pub fn free_vars(&mut self, term: Term) -> Vec<u32> {
        let mut vars = Vec::new();
        self.for_subterms(term, &mut |algebra, term| {
            if let Head::Var(var) = algebra.head(term) {
                vars.push(var);
            }
            !algebra.is_closed(term)
        });
        vars
    }

    /// The size of `term` as residual code has it, where a repeated subterm is built once.
    pub fn shared_size(&mut self, term: Term) -> u32 {
        let mut size = 1;
        self.for_subterms(term, &mut |algebra, term| {
            size += algebra.arity(term) as u32;
            true
        });
        size
    }

    /// `term` with each thunk of a configuration written out at each of its uses.
    pub fn without_thunks(&mut self, term: Term) -> Term {
        *self.traversal += 1;
        self.unshare(term)
    }

    fn unshare(&mut self, term: Term) -> Term {
        let (traversal, known) = self.visits[term.index()];
        if traversal == *self.traversal || !self.shape(term).has_thunk {
            return if traversal == *self.traversal { known } else { term };
        }
        let args: Vec<_> =
            (0..self.arity(term)).map(|index| self.unshare(self.arg(term, index))).collect();
        let result = if let Head::Var(_) = self.head(term) {
            args[0]
        } else {
            self.make(self.head(term), &args)
        };
        self.visits[term.index()] = (*self.traversal, result);
        result
    }

    /// What each variable of `pattern` stands for in `term`, in order of first occurrence, if `term`
    /// is an instance of it.
    fn instance(&mut self, pattern: Term, term: Term) -> Option<Vec<Term>> {
        *self.traversal += 1;
        let mut values = Vec::new();
        self.matches(pattern, term, &mut values).then_some(values)
    }

    fn matches(&mut self, pattern: Term, term: Term, values: &mut Vec<Term>) -> bool {
        if self.is_closed(pattern) {
            return pattern.0 == term.0;
        }
        let (traversal, known) = self.visits[pattern.index()];
        if traversal == *self.traversal {
            return known.0 == term.0;
        }
        self.visits[pattern.index()] = (*self.traversal, term);
        self.work += 1;
        let head = self.head(pattern);
        if let Head::Var(_) = head {
            values.push(term);
            return true;
        }
        if head.code() != self.head(term).code() {
            return false;
        }
        let (mut index, arity) = (0, self.arity(pattern));
        while index < arity && self.matches(self.arg(pattern, index), self.arg(term, index), values)
        {
            index += 1;
        }
        index == arity
    }

    /// The variables of `lower` that those of `upper` are renamed to. Two may be renamed to one.
    pub fn renaming(&mut self, upper: Term, lower: Term) -> Option<Vec<u32>> {
        let values = self.instance(upper, lower)?;
        let as_var = |value| match self.head(value) {
            Head::Var(var) => Some(var),
            _ => None,
        };
        values.into_iter().map(as_var).collect()
    }
}
