//! Functions and entries.

use std::ops::Index;

use super::compound::Spines;
use super::{CtorId, RustType, Symbols, Term, Terms, TypeId};
use crate::diagnostic::Loc;
use crate::hash::Map;
use crate::syntax::interface::Interface;
use crate::syntax::settings::Settings;

id!(FunId);

/// A checked block: what Rust sees of it, and what it computes.
#[derive(Clone)]
pub struct Block {
    pub interface: Interface,
    pub program: Program,
    pub entries: Vec<Entry>,
    /// The one type of an untyped block.
    pub untyped: Option<TypeId>,
}

#[derive(Clone, Default)]
pub struct Program {
    pub symbols: Symbols,
    pub terms: Terms,
    pub functions: Vec<Function>,
    /// Where each rule was written with the parameter that its function has first.
    pub leading_parameters: Map<FunId, usize>,
    pub(super) spines: Spines,
}

impl Index<FunId> for Program {
    type Output = Function;
    #[inline(always)]
    fn index(&self, id: FunId) -> &Function {
        &self.functions[id.index()]
    }
}

/// A rule at particular types, or a piece of one.
#[derive(Clone, Debug)]
pub struct Function {
    /// The name of the rule that it came from, so not unique.
    pub name: String,
    /// Stands for an `if`, `match`, `let`, closure or nested pattern inside that rule.
    pub synthetic: bool,
    /// The rule; for one of the prelude, the user's call that first reached it.
    pub loc: Loc,
    pub params: Vec<Param>,
    pub result: TypeId,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub struct Param {
    /// Only a hint for naming residual variables, and empty if the source gives none.
    pub name: String,
    pub ty: TypeId,
}

/// Variable `i` is parameter `i`. In an arm, the constructor's fields are numbered after them.
#[derive(Clone, Debug)]
pub enum Body {
    Plain(Term),
    /// Matches parameter 0, which the arms may still mention. Arms are in the order written. Only in
    /// an untyped block can a constructor have neither an arm nor the default.
    Match {
        arms: Vec<Arm>,
        default: Option<Term>,
    },
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub ctor: CtorId,
    /// Hints, as `Param::name` is.
    pub field_names: Vec<String>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    pub loc: Loc,
    /// An index into `Interface::signatures`.
    pub signature: usize,
    /// Has the entry's parameters in order, and a `Plain` body: the term to supercompile.
    pub function: FunId,
    /// Those of its signature.
    pub params: Vec<RustType>,
    pub result: RustType,
    pub settings: Settings,
    /// The closed term in `ensure(returns(..))`.
    pub claimed_result: Option<Term>,
}
