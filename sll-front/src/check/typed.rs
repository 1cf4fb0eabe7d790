//! A checked block: names are resolved and everything has a type, which may still be generic.

use std::rc::Rc;

use super::call::Target;
use super::method::Selector;
use super::types::{Con, DataId, Ty, Types};
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::Map;
use crate::prim::{Op, Shape};
use crate::syntax::ast::{Constant, Form, Name};
use crate::syntax::interface::FieldStyle;
use crate::syntax::rust_type::{FnType, RustType, Template};
use crate::syntax::settings::Settings;

id!(DefId);

#[derive(Default)]
pub struct Checked {
    pub types: Types,
    pub datas: Vec<Data>,
    /// What each Rust type looks like, with [`HOLE`] for each of its arguments.
    pub outlines: Vec<String>,
    pub spellings: Vec<Spelling>,
    pub defs: Vec<Def>,
    pub entries: Vec<Entry>,
    pub externs: Vec<FnType>,
    /// What each [`ExprKind::Method`] calls for a type of receiver, and whether that takes the
    /// receiver last.
    pub methods: Map<(Con, Selector), (Target, bool)>,
    /// In a module, the Rust types that its users need names for, with their numbers of arguments.
    pub aliases: Vec<(proc_macro2::Ident, Template, usize)>,
    /// The types in the block's own items that Rust knows by another path.
    pub renamed: Map<String, proc_macro2::TokenStream>,
    /// The rules of the prelude that have been mentioned.
    pub prelude: Map<String, DefId>,
    pub ordering: Option<DataId>,
    pub untyped: Option<DataId>,
}

pub const HOLE: char = '\0';

/// A mention of a Rust type.
pub struct Spelling {
    pub template: Template,
    /// For `T::Name`, how it reads once `T` is no parameter.
    pub qualified: Option<Template>,
}

pub struct Data {
    pub name: Rc<str>,
    pub lifetimes: usize,
    pub params: Vec<Ty>,
    pub ctors: Vec<Ctor>,
    pub is_struct: bool,
    /// Rust's type has variants or fields that are not listed.
    pub partial: bool,
    pub holds_function: bool,
}

pub struct Ctor {
    pub name: Rc<str>,
    pub style: FieldStyle,
    pub fields: Vec<Field>,
    /// Unknown if it depends on anything but a plain number.
    pub discriminant: Option<i128>,
}

pub struct Field {
    /// A position, unless the field has a name.
    pub name: Rc<str>,
    pub ty: Ty,
    pub boxed: bool,
    pub held: RustType,
}

/// A rule, or an entry seen as a rule with one clause.
pub struct Def {
    pub name: Rc<str>,
    pub loc: Loc,
    pub unit: usize,
    pub scheme: Scheme,
    pub clauses: Vec<Clause>,
    pub vars: Vec<Variable>,
    /// It has an error, or calls a rule that has.
    pub broken: bool,
    pub makes_or_calls_closures: bool,
    pub reads_const_parameter: bool,
    pub callees: Vec<DefId>,
}

impl Def {
    /// Whether it is of the prelude or of a module, where the user's text has no place.
    pub const fn is_elsewhere(&self) -> bool {
        self.unit > 0
    }
}

#[derive(Clone)]
pub struct Scheme {
    pub generics: Vec<Ty>,
    pub params: Vec<Ty>,
    pub result: Ty,
    /// What each use has to settle.
    pub pending: Vec<Pending>,
}

/// `result` follows from `subject`, once that is known.
#[derive(Clone)]
pub struct Pending {
    pub subject: Ty,
    pub relation: Relation,
    pub result: Ty,
    pub loc: Loc,
}

#[derive(Clone, PartialEq)]
pub enum Relation {
    Field(Rc<str>),
    /// The signed or unsigned integer of the same width.
    Twin(Shape),
    /// A method that several types have. What follows is its function type.
    Method(Selector),
    /// What it is compared with: the same type, or either kind of text.
    Comparable,
    /// The error of `parse`.
    ParseError,
    /// `?`. What follows is a pair: its value, and the result of the function that it leaves.
    Try,
}

pub struct Variable {
    pub name: Rc<str>,
    pub loc: Loc,
    pub ty: Ty,
    pub used: bool,
}

pub struct Entry {
    pub def: DefId,
    pub signature: FnType,
    /// For each parameter that is a function, which arguments it takes by reference.
    pub callbacks: Vec<Option<Vec<bool>>>,
    pub settings: Settings,
    pub claimed_result: Option<Expr>,
    /// The errors of an entry under `#[cfg(..)]`, which count only if that holds.
    pub conditional_errors: Option<Vec<Diagnostic>>,
}

pub struct Clause {
    pub loc: Loc,
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub struct Expr {
    pub loc: Loc,
    pub ty: Ty,
    pub kind: ExprKind,
}

pub enum ExprKind {
    /// Only in a broken definition.
    Invalid,
    Var(usize),
    Constant(Constant),
    /// The constructor at this position in the expression's type.
    Ctor(usize, Vec<Expr>),
    List(Vec<Expr>),
    /// With the callee's generics, unless they are the caller's own.
    Call(DefId, Option<Vec<Ty>>, Vec<Expr>),
    /// A call whose receiver, which comes first, was not known where it stands.
    Method(Selector, Vec<Expr>),
    /// An operator may be on data here.
    Prim(Op, Vec<Expr>),
    Field(Box<Expr>, Name),
    /// The function, and then its arguments.
    Apply(Vec<Expr>),
    Closure(Box<Clause>),
    If(Box<[Expr; 3]>),
    Match(Form, Box<Expr>, Vec<Clause>),
    Bytes(Vec<u8>),
    Const(Box<Expr>),
    /// `e?`, until its clause is checked.
    Try(Box<Expr>),
    /// The second, with this variable for what the first holds, or else the first's `None` or `Err`.
    Then(Box<[Expr; 2]>, usize),
    /// `Some(e)` or `Ok(e)`.
    Success(Box<Expr>),
}

impl ExprKind {
    /// Its subexpressions, unless it has branches or binds variables.
    pub fn operands_mut(&mut self) -> &mut [Expr] {
        match self {
            Self::Ctor(_, operands)
            | Self::List(operands)
            | Self::Call(_, _, operands)
            | Self::Method(_, operands)
            | Self::Prim(_, operands)
            | Self::Apply(operands) => operands,
            Self::Field(only, _) | Self::Const(only) | Self::Try(only) | Self::Success(only) => {
                std::slice::from_mut(only)
            }
            _ => &mut [],
        }
    }
}

pub enum Pattern {
    Wild,
    Bind(usize, Box<Pattern>),
    Ctor(usize, Vec<Pattern>),
    /// A literal is a range of one.
    Range(Box<Range>),
    Or(Vec<Pattern>),
}

pub struct Range {
    pub loc: Loc,
    pub start: Option<Constant>,
    pub end: Option<Constant>,
    pub inclusive: bool,
}

impl Pattern {
    pub fn bind(var: usize) -> Self {
        Self::Bind(var, Box::new(Self::Wild))
    }

    /// The variable that names the whole value.
    pub const fn variable(&self) -> Option<usize> {
        match self {
            Self::Bind(var, _) => Some(*var),
            _ => None,
        }
    }

    /// Without the variables that name the whole value.
    pub fn unnamed(&self) -> &Self {
        match self {
            Self::Bind(_, inner) => inner.unnamed(),
            _ => self,
        }
    }

    /// Whether it plainly matches all that `other` does.
    pub fn covers(&self, other: &Self) -> bool {
        match (self.unnamed(), other.unnamed()) {
            (Self::Wild, _) => true,
            (_, Self::Or(others)) => others.iter().all(|other| self.covers(other)),
            (Self::Or(own), _) => own.iter().any(|own| own.covers(other)),
            (Self::Ctor(a, own), Self::Ctor(b, others)) => a == b && Self::cover(own, others),
            (Self::Range(a), Self::Range(b)) => {
                a.start == b.start && a.end == b.end && a.inclusive == b.inclusive
            }
            _ => false,
        }
    }

    pub fn cover(patterns: &[Self], others: &[Self]) -> bool {
        patterns.iter().zip(others).all(|(pattern, other)| pattern.covers(other))
    }
}
