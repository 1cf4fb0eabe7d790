//! Facts about a term that the search asks for again and again, computed once when it is made.

use crate::hash::mix;
use crate::lang::{Data, DataKind, Head, Program, Symbols, Term, TypeId};
use crate::prim::Literal;

#[derive(Clone, Copy)]
pub struct Shape {
    /// A hash that takes all variables for one.
    pub blind: u64,
    /// A hash that also takes numbers, characters and constructors without fields for that variable.
    pub skeleton: u64,
    /// A bit for each variable, modulo 64.
    pub vars: u64,
    /// A bit for each type that the term constructs, modulo 64.
    pub built_types: u64,
    /// The size, with a string counted as the list of its bytes.
    pub extent: u32,
    pub has_call: bool,
    /// It has a variable that stands for work that is shared.
    pub has_thunk: bool,
}

/// The skeleton of a variable, and of whatever scalar a variable may stand for.
pub const HOLE: u64 = 1;

#[inline(always)]
pub const fn bit(index: u32) -> u64 {
    1 << (index & 63)
}

/// Whether some constructor of `ty` has a field.
pub fn has_fields(symbols: &Symbols, ty: TypeId) -> bool {
    symbols.ctors_of(ty).iter().any(|&ctor| !symbols[ctor].fields.is_empty())
}

impl Shape {
    /// The shape of `term`, given those of all earlier terms.
    pub fn of(term: Term, program: &Program, earlier: &[Self]) -> Self {
        let (head, args) = (program.terms.head(term), program.terms.args(term));
        let code = if let Head::Var(_) = head { HOLE } else { mix(2, head.code()) };
        let (vars, built_types, has_call, has_thunk) = (0, 0, false, false);
        let mut shape =
            Self { blind: code, skeleton: code, vars, built_types, extent: 1, has_call, has_thunk };
        let mut index = 0;
        while index < args.len() {
            shape.absorb(&earlier[args[index].index()]);
            index += 1;
        }
        match head {
            Head::Var(var) if args.is_empty() => shape.vars = bit(var),
            Head::Var(_) => shape.has_thunk = true,
            Head::Lit(id) => match &program.symbols[id] {
                // Strings are names, more often than data that varies.
                Literal::Str(text) => shape.extent += 2 * text.len() as u32,
                _ => shape.skeleton = HOLE,
            },
            Head::Ctor(ctor) => {
                let (symbols, ty) = (&program.symbols, program.symbols[ctor].owner);
                shape.built_types |= bit(ty.0);
                let is_code = |data: &Data| data.kind == DataKind::Closure;
                if args.is_empty() && !symbols.data(ty).is_some_and(is_code) {
                    shape.skeleton = HOLE;
                }
            }
            Head::Call(_) => shape.has_call = true,
            Head::Prim(_) => {}
        }
        shape
    }

    #[inline(always)]
    fn absorb(&mut self, arg: &Self) {
        self.blind = mix(self.blind, arg.blind);
        self.skeleton = mix(self.skeleton, arg.skeleton);
        self.vars |= arg.vars;
        self.built_types |= arg.built_types;
        self.extent = self.extent.saturating_add(arg.extent);
        self.has_call |= arg.has_call;
        self.has_thunk |= arg.has_thunk;
    }
}
