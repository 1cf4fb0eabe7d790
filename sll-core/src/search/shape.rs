//! Facts about a term that the search asks for again and again, computed once when it is made.

use crate::hash::mix;
use crate::lang::{Head, Program, Term, TypeId};
use crate::prim::Literal;

#[derive(Clone, Copy)]
pub struct Shape {
    /// A hash that takes all variables for one.
    pub blind: u64,
    /// A hash that also takes numbers, characters and arithmetic on them for that variable.
    pub skeleton: u64,
    /// A bit for each variable, modulo 64.
    pub vars: u64,
    /// A bit for each type that the term constructs, modulo 64.
    pub built_types: u64,
    /// The size, with each constant counted as one node.
    pub open_size: u32,
    /// The size of the largest subterm without variables. A call may stand for any constant, so it
    /// counts as a large one.
    pub largest_closed: u32,
    pub has_call: bool,
    /// A piece of a constant that the user wrote. There are only finitely many, so the whistle
    /// treats each as an atom.
    pub is_original: bool,
}

/// The skeleton of a variable, and of whatever scalar a variable may stand for.
pub const HOLE: u64 = 1;

/// A constant with fewer nodes is ordinary code, not data to specialize on.
pub const LEAST_DATA: u32 = 5;

#[inline(always)]
pub const fn bit(index: u32) -> u64 {
    1 << (index & 63)
}

impl Shape {
    /// The shape of `term`, given those of all earlier terms.
    pub fn of(term: Term, program: &Program, earlier: &[Self]) -> Self {
        let head = program.terms.head(term);
        let args = program.terms.args(term);
        let code = mix(2, head.code());
        let mut shape = Self {
            blind: code,
            skeleton: code,
            vars: 0,
            built_types: 0,
            open_size: 1,
            largest_closed: 0,
            has_call: false,
            is_original: false,
        };
        let mut index = 0;
        while index < args.len() {
            shape.absorb(&earlier[args[index].index()]);
            index += 1;
        }
        match head {
            Head::Var(var) => (shape.blind, shape.skeleton, shape.vars) = (HOLE, HOLE, bit(var)),
            // Strings are names, more often than data that varies.
            Head::Lit(id) if matches!(program.symbols[id], Literal::Str(_)) => {}
            Head::Lit(_) => shape.skeleton = HOLE,
            Head::Ctor(ctor) => shape.built_types |= bit(program.symbols[ctor].owner.0),
            Head::Call(_) => shape.has_call = true,
            Head::Prim(prim) => {
                if !shape.has_call && program.symbols[prim].result != TypeId::BOOL {
                    shape.skeleton = HOLE;
                }
            }
        }
        if program.terms.is_constant(term) {
            (shape.open_size, shape.largest_closed) = (1, program.terms.size(term));
        } else if shape.vars == 0 && shape.has_call {
            shape.largest_closed = program.terms.size(term).max(LEAST_DATA);
        }
        shape
    }

    #[inline(always)]
    fn absorb(&mut self, arg: &Self) {
        self.blind = mix(self.blind, arg.blind);
        self.skeleton = mix(self.skeleton, arg.skeleton);
        self.vars |= arg.vars;
        self.built_types |= arg.built_types;
        self.open_size = self.open_size.saturating_add(arg.open_size);
        if arg.largest_closed > self.largest_closed {
            self.largest_closed = arg.largest_closed;
        }
        self.has_call |= arg.has_call;
    }
}
