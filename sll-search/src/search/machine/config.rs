//! Configurations: the machine's states at rest, in one form for all their renamings.

use super::Machine;
use super::facts::Known;
use super::heap::{Cell, Ref};
use crate::lang::{Head, Term};
use crate::search::shape::{HOLE, bit};
use crate::search::{Binder, Values};
use crate::stack::deeper;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Config {
    /// Its variables are numbered by first occurrence. A subterm that is evaluated once for several
    /// uses is a *thunk*: at each use, a variable from [`FIRST_THUNK`] on, applied to that subterm.
    pub term: Term,
    /// Those of the term, and then those that only the facts mention.
    pub variables: u32,
    pub facts: Vec<(u32, Fact)>,
    /// The outcomes of tests that no fact about one variable can express.
    pub tests: Vec<(Term, bool)>,
    /// All of its value is sure to be needed, as an entry's result is.
    pub is_needed_whole: bool,
    pub stage: Stage,
    /// The arguments that lead from the term to its redex, not counting thunks.
    pub spine: Vec<u32>,
}

pub const FIRST_THUNK: u32 = 1 << 30;

/// A variable is never replaced by what it matched, so nothing is ever built again.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Fact {
    /// A constructor of a type with fields, applied to variables. For a string, the operation that
    /// reads it as a list, applied to that list.
    Is(Term),
    Among(Values),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stage {
    /// It calls nothing. Its variables are not renumbered.
    Done,
    /// It has not been run.
    Fresh,
    /// Its redex matches a variable or a test.
    Stuck,
    /// Its redex could be unfolded, but heads a loop.
    Paused,
}

/// A part of a graph, read back.
pub struct Piece {
    /// What the other pieces call its value.
    pub binder: Binder,
    pub config: Config,
    /// The variables of the graph that the configuration's stand for.
    pub args: Vec<u32>,
    /// For each of its literals in order, the literals of the loaded configuration that it came from.
    pub taints: Vec<u64>,
}

/// `let lets in body`, where each binding is in the scope of those before it.
pub struct Residue {
    pub lets: Vec<Piece>,
    pub body: Piece,
}

struct Loader {
    thunks: Vec<Option<Ref>>,
    taints: bool,
}

impl Machine<'_> {
    /// Replaces the graph with that of `config`. If it `taints`, each literal outside the data gets a
    /// bit, in order, which shows what depends on it.
    pub(super) fn load(&mut self, config: &Config, taints: bool) -> Ref {
        self.heap.clear();
        self.facts.clear();
        self.usage.literals.clear();
        (self.frames.len, self.result) = (0, self.algebra.type_of(config.term));
        self.is_needed_whole = config.is_needed_whole;
        for _ in 0..config.variables {
            self.new_variable();
        }
        let mut loader = Loader { thunks: Vec::new(), taints };
        for (var, fact) in &config.facts {
            let known = match fact {
                Fact::Is(pattern) => Known::Is(self.load_term(*pattern, &mut loader)),
                Fact::Among(values) => Known::Among(values.clone()),
            };
            self.learn(*var, known);
        }
        self.facts.tests.clone_from(&config.tests);
        self.load_term(config.term, &mut loader)
    }

    fn load_term(&mut self, term: Term, loader: &mut Loader) -> Ref {
        let mirror = Ref::of(term);
        let Cell { head, arity, is_closed, generation, .. } = *self.heap.get(mirror);
        self.algebra.work += 1;
        match head {
            Head::Var(var) if arity == 0 => return self.facts.cell(var),
            Head::Var(thunk) => return self.load_thunk(thunk - FIRST_THUNK, term, loader),
            Head::Lit(_) | Head::Ctor(_) if arity == 0 => {
                if !loader.taints || self.algebra.shape(term).skeleton != HOLE {
                    return mirror;
                }
                self.usage.literals.push(head);
                return self.heap.tainted(mirror, bit(self.usage.literals.len() as u32 - 1));
            }
            Head::Call(_) if is_closed => return self.heap.resolve(mirror),
            _ if is_closed && (generation > 0 || !loader.taints) => return mirror,
            _ => {}
        }
        let first = self.heap.reserve_args(arity);
        let (mut index, mut args_are_closed) = (0, true);
        while index < arity {
            let arg = self.algebra.arg(term, index as usize);
            let arg = deeper(|| self.load_term(arg, loader));
            args_are_closed &= self.heap.get(arg).is_closed;
            self.heap.set_arg(first, index, arg);
            index += 1;
        }
        self.heap.add(Cell::new(head, first, arity, args_are_closed))
    }

    fn load_thunk(&mut self, number: u32, thunk: Term, loader: &mut Loader) -> Ref {
        let number = number as usize;
        if loader.thunks.len() <= number {
            loader.thunks.resize(number + 1, None);
        }
        if let Some(cell) = loader.thunks[number] {
            return cell;
        }
        let cell = self.load_term(self.algebra.arg(thunk, 0), loader);
        loader.thunks[number] = Some(cell);
        cell
    }

    pub fn redex(&self, config: &Config) -> Term {
        config
            .spine
            .iter()
            .fold(config.term, |term, &index| self.unshared(self.algebra.arg(term, index as usize)))
    }

    /// Whether `config` tests the fields of a cell that it has taken apart. The source's rules would
    /// have to put that together again, which copies a slice.
    pub fn is_inside_cell(&self, config: &Config) -> bool {
        let is_cell = |(_, fact): &(u32, Fact)| {
            matches!(*fact, Fact::Is(pattern) if matches!(self.algebra.head(pattern),
                Head::Ctor(ctor) if self.algebra.program.symbols[ctor].is_cell()))
        };
        let matched = self.unshared(self.algebra.arg(self.redex(config), 0));
        matches!(self.algebra.head(matched), Head::Prim(_)) && config.facts.iter().any(is_cell)
    }

    /// What `term` stands for, if it is a thunk, and otherwise itself.
    #[inline(always)]
    pub fn unshared(&self, term: Term) -> Term {
        match self.heap.get(Ref::of(term)) {
            Cell { head: Head::Var(_), arity: 1, .. } => self.algebra.arg(term, 0),
            _ => term,
        }
    }
}
