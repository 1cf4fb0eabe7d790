//! The syntax tree.

use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};

use super::interface::{Declaration, Extern, Signature};
use super::settings::{Property, Selection, Strategy};
use super::token::Token;
use crate::diagnostic::Loc;
use crate::prim::{Literal, Op, Scalar};

/// A block, with the files that it includes and the modules that it uses. Each item has the number
/// of its unit: 0 for the block itself, and from 1 for the modules.
#[derive(Default)]
pub struct Module {
    pub settings: Overrides,
    pub declarations: Vec<DeclarationItem>,
    pub externs: Vec<ExternItem>,
    pub entries: Vec<EntryItem>,
    pub rules: Vec<RuleItem>,
    /// The expression of `expression: e` or `e where`.
    pub goal: Option<Expr>,
    pub goal_settings: Overrides,
    pub includes: Vec<String>,
    /// An error lost something that defines names, so checking would only repeat that error.
    pub incomplete: bool,
    pub units: Vec<Unit>,
    pub imports: Vec<Import>,
    pub nested: Vec<Nested>,
    /// The block is the body of a `mod`.
    pub is_exported: bool,
    /// The path of a module that is used, and has not been supplied.
    pub wanted: Option<TokenStream>,
    /// The block's `#![..]`s, which its modules inherit.
    pub written_settings: TokenStream,
}

impl Module {
    /// The unit being read.
    pub fn unit(&self) -> usize {
        self.units.len()
    }
}

/// A module that the block uses.
pub struct Unit {
    pub name: Rc<str>,
    /// How the block's code reaches its Rust module.
    pub path: TokenStream,
}

/// A `mod` in the block.
#[derive(Clone)]
pub struct Nested {
    pub attrs: Vec<syn::Attribute>,
    pub vis: syn::Visibility,
    pub name: Ident,
    pub body: Vec<Token>,
}

/// One leaf of a `use`.
pub struct Import {
    pub unit: usize,
    /// Of the module, as written.
    pub path: TokenStream,
    /// The last name of that path.
    pub from: Name,
    /// The module's unit.
    pub target: Option<usize>,
    pub what: Imported,
    pub is_public: bool,
}

pub enum Imported {
    All,
    Item {
        name: Name,
        alias: Name,
    },
    /// The module itself, under this name.
    Module(Name),
}

/// The settings that are written in one place.
#[derive(Default)]
pub struct Overrides {
    pub strategy: Option<Strategy>,
    pub selection: Option<Selection>,
    pub budget: Option<u64>,
    pub strict: bool,
    pub sync: bool,
    pub ensure: Vec<(Property, Loc)>,
    pub claimed_result: Option<Expr>,
}

impl Overrides {
    /// Takes from `other` whatever is not set here.
    pub(super) fn fall_back_on(&mut self, other: Self) {
        self.strategy = self.strategy.or(other.strategy);
        self.selection = self.selection.or(other.selection);
        self.budget = self.budget.or(other.budget);
        self.strict |= other.strict;
        self.sync |= other.sync;
        self.ensure.extend(other.ensure);
        self.claimed_result = self.claimed_result.take().or(other.claimed_result);
    }
}

#[derive(Clone)]
pub struct Name {
    pub text: Rc<str>,
    pub loc: Loc,
}

impl Name {
    pub fn is_constructor(&self) -> bool {
        self.text.starts_with(char::is_uppercase)
    }
}

pub struct Include {
    pub path: Name,
    /// How many of the module's clauses come before it.
    pub rules_before: usize,
    /// Where the item is among the tokens.
    pub tokens: std::ops::Range<usize>,
}

pub struct DeclarationItem {
    pub unit: usize,
    pub rust: Declaration,
    pub name: Name,
    /// Each variant's name, and where the types of its fields start.
    pub variants: Vec<(Name, Vec<Loc>)>,
}

/// Where the types of a signature start.
pub struct TypeLocs {
    pub params: Vec<Loc>,
    pub result: Loc,
}

pub struct ExternItem {
    pub unit: usize,
    pub is_public: bool,
    /// For a `const` parameter, the index of the entry that has it.
    pub owner: Option<usize>,
    pub rust: Extern,
    pub name: Name,
    pub types: TypeLocs,
}

pub struct EntryItem {
    pub unit: usize,
    pub rust: Signature,
    pub name: Name,
    pub params: Vec<Name>,
    pub types: TypeLocs,
    pub settings: Overrides,
    /// It has a `#[cfg(..)]`.
    pub conditional: bool,
    /// Absent after a syntax error.
    pub body: Option<Expr>,
}

/// One clause of a rule.
pub struct RuleItem {
    pub unit: usize,
    pub is_public: bool,
    pub name: Name,
    /// Absent after a syntax error.
    pub clause: Option<Clause>,
}

/// A clause of a rule, an arm of a `match`, or a closure.
pub struct Clause {
    pub loc: Loc,
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub body: Expr,
}

/// `Tree::Leaf`, `u8::MAX`, or just a name.
pub struct Path {
    pub qualifiers: Vec<Name>,
    pub name: Name,
}

#[derive(Clone, PartialEq)]
pub enum Constant {
    /// In decimal, with its sign. Its type may still be open.
    Number {
        digits: String,
        is_float: bool,
        suffix: Option<Scalar>,
    },
    Fixed(Literal),
}

pub struct Expr {
    pub loc: Loc,
    /// How deep later stages recurse on it.
    pub depth: usize,
    pub kind: ExprKind,
}

pub enum ExprKind {
    Constant(Constant),
    Path(Path),
    Call(Box<Expr>, Vec<Expr>),
    Method(Box<Expr>, Name, Vec<Expr>),
    Field(Box<Expr>, Name),
    /// `Name { field: value, ..base }`.
    Record(Path, Vec<(Name, Expr)>, Option<Box<Expr>>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    /// With the operator as it is written.
    Operator(Op, &'static str, Vec<Expr>),
    And(Box<[Expr; 2]>),
    Or(Box<[Expr; 2]>),
    /// `a..b`, `[x; n]` or the like, with the rule of the prelude that it stands for.
    Shorthand(&'static str, Vec<Expr>),
    Cast(Box<Expr>, Name),
    If(Box<[Expr; 3]>),
    Match(Form, Box<Expr>, Vec<Clause>),
    Closure(Box<Clause>),
    /// The arguments go between the pieces.
    Panic(Vec<String>, Vec<Expr>),
    /// With the pieces of an `Op::Format`.
    Format(Vec<String>, Vec<Expr>),
    /// `include_bytes!`, which may be longer than a list that is written out.
    Bytes(Vec<u8>),
    /// `e?`.
    Try(Box<Expr>),
    /// `const { e }`.
    Const(Box<Expr>),
    /// An expression whose type is written, with where that starts.
    Typed(Box<Expr>, Box<syn::Type>, Loc),
}

/// What was written for a list of clauses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Rule,
    Match,
    Let,
    Closure,
    /// `if let`, `let else` or `matches!`, whose last clause is implied.
    Test,
}

pub struct Pattern {
    pub loc: Loc,
    pub kind: PatternKind,
}

pub enum PatternKind {
    Wild,
    /// `..`, among fields or elements.
    Rest,
    /// `x`, or `x @ pattern`.
    Bind(Name, Option<Box<Pattern>>),
    Constant(Constant),
    /// A constructor, or the likes of `u8::MAX`.
    Path(Path, Vec<Pattern>),
    /// With whether it ends in `..`.
    Record(Path, Vec<(Name, Pattern)>, bool),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    /// With whether the end is included.
    Range(Option<Box<Pattern>>, Option<Box<Pattern>>, bool),
    Or(Vec<Pattern>),
    /// `pattern: Type`, with where the type starts.
    Typed(Box<Pattern>, Box<syn::Type>, Loc),
}

impl ExprKind {
    /// Visits the direct subexpressions from left to right.
    pub fn for_children<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Self::Constant(_) | Self::Path(_) | Self::Bytes(_) => {}
            Self::Call(first, rest) | Self::Method(first, _, rest) => {
                visit(first);
                rest.iter().for_each(visit);
            }
            Self::Field(inner, _)
            | Self::Cast(inner, _)
            | Self::Try(inner)
            | Self::Const(inner)
            | Self::Typed(inner, ..) => visit(inner),
            Self::Record(_, fields, base) => {
                fields.iter().map(|field| &field.1).chain(base.as_deref()).for_each(visit);
            }
            Self::Tuple(parts)
            | Self::List(parts)
            | Self::Operator(_, _, parts)
            | Self::Shorthand(_, parts)
            | Self::Format(_, parts)
            | Self::Panic(_, parts) => parts.iter().for_each(visit),
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(visit),
            Self::If(parts) => parts.iter().for_each(visit),
            Self::Match(_, subject, clauses) => {
                visit(subject);
                for clause in clauses {
                    clause.guard.iter().chain([&clause.body]).for_each(&mut *visit);
                }
            }
            Self::Closure(clause) => visit(&clause.body),
        }
    }
}

/// The methods that indexing and slicing stand for. Users cannot write these names.
pub mod brackets {
    /// `xs[i]`.
    pub const INDEX: &str = "[i]";
    /// `xs[a..b]`.
    pub const RANGE: &str = "[a..b]";
    /// `xs[a..]`.
    pub const FROM: &str = "[a..]";
}
