//! The generated code as a tree: the subset of Rust that lowering produces, without names.

use super::rep::Rep;
use crate::lang::{CtorId, LitId, PrimId, Symbols, TypeId};
use crate::prim::{Constant, Op};

id! {
    /// A local variable of one function.
    Local
}
id!(Label);

pub struct Function {
    pub name: String,
    pub params: Vec<(Local, Ty)>,
    pub result: Rep,
    pub body: Block,
    pub locals: Vec<LocalInfo>,
    /// The names that its labels are made from.
    pub labels: Vec<String>,
}

pub struct LocalInfo {
    pub hint: String,
    pub mutable: bool,
    /// It is a loop's variable, and `Copy`.
    pub is_copy: bool,
}

#[derive(Clone, PartialEq)]
pub enum Ty {
    Of(Rep),
    /// The same, but its outermost reference is good only for one call of the function.
    Lent(Rep),
    /// An index into the plan's states.
    State(usize),
}

/// An enum that says where a loop with several ways in goes on, and with which arguments.
pub struct State {
    pub variants: Vec<(String, Vec<Ty>)>,
}

impl State {
    /// The types of its fields, without repeats.
    pub fn types(&self) -> Vec<&Ty> {
        let mut types = Vec::new();
        for ty in self.variants.iter().flat_map(|variant| &variant.1) {
            if !types.contains(&ty) {
                types.push(ty);
            }
        }
        types
    }
}

#[derive(Default)]
pub struct Block {
    pub stmts: Vec<Stmt>,
    pub value: Option<Box<Exp>>,
}

pub enum Stmt {
    /// With no types if Rust can infer them, or else one for each part of a tuple.
    Let(Pat, Vec<Ty>, Exp),
    LetElse(Pat, Exp, Block),
    Do(Exp),
}

pub enum Pat {
    Any,
    Bind(Local),
    BindRef(Local),
    Lit(LitId),
    Ctor(CtorId, Vec<Pat>),
    Tuple(Vec<Pat>),
    /// No elements, or a head and a tail.
    Slice(Vec<Pat>),
    /// `None`, or `Some` of a tuple.
    Maybe(Vec<Pat>),
    State(usize, usize, Vec<Pat>),
}

impl Pat {
    pub fn for_locals(&self, visit: &mut dyn FnMut(Local)) {
        match self {
            Self::Any | Self::Lit(_) => {}
            Self::Bind(local) | Self::BindRef(local) => visit(*local),
            Self::Ctor(_, parts)
            | Self::Tuple(parts)
            | Self::Slice(parts)
            | Self::Maybe(parts)
            | Self::State(_, _, parts) => {
                parts.iter().for_each(|part| part.for_locals(visit));
            }
        }
    }
}

pub enum Exp {
    Local(Local),
    Lit(LitId),
    Constant(Constant),
    Text(String),
    Bytes(Vec<u8>),
    /// Its operands are as the Rust operation takes them.
    Prim(PrimId, Vec<Exp>),
    /// An operation on two scalars of this type.
    Op(Op, TypeId, Vec<Exp>),
    Ctor(CtorId, Vec<Exp>),
    State(usize, usize, Vec<Exp>),
    /// Of the plan's function with this index.
    Call(usize, Vec<Exp>),
    /// A call of this path in the runtime.
    Runtime(&'static str, Vec<Exp>),
    /// The receiver is first.
    Method(&'static str, Vec<Exp>),
    Tuple(Vec<Exp>),
    Array(Vec<Exp>),
    /// Of a prefix such as `&` or `*`.
    Unary(&'static str, Box<Exp>),
    /// Of `&&` or `||`.
    Logic(&'static str, Vec<Exp>),
    /// With its type said.
    Cast(Box<Exp>, Rep),
    /// A constant cell in read-only memory.
    Static(Box<Exp>),
    /// A constant that each thread builds once.
    Once(Rep, Box<Exp>),
    /// Captures by value if it has no parameters.
    Closure(Vec<Pat>, Block),
    Block(Block),
    If(Box<Exp>, Block, Option<Block>),
    Match(Box<Exp>, Vec<(Pat, Block)>),
    Labelled(Label, Block),
    Loop(Label, Block),
    /// With a pattern, a `while let`.
    While(Label, Option<Pat>, Box<Exp>, Block),
    Break(Label, Vec<Exp>),
    Continue(Label),
    Return(Box<Exp>),
    /// In parallel.
    Assign(Vec<Local>, Vec<Exp>),
    /// Stands for the jump with this number until its target is finished. None is in a plan.
    Jump(usize),
}

impl Exp {
    pub fn reference(self) -> Self {
        match self {
            Self::Unary("*", pointer) => *pointer,
            _ => Self::Unary("&", Box::new(self)),
        }
    }

    pub fn dereference(self) -> Self {
        match self {
            Self::Unary("&", place) => *place,
            _ => Self::Unary("*", Box::new(self)),
        }
    }

    /// A reference as the receiver of a method, which borrows by itself.
    pub fn receiver(self) -> Self {
        if let Self::Unary("&", place) = self { *place } else { self }
    }

    pub fn mentions(&self, local: Local) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= matches!(part, Self::Local(other) if *other == local));
        found
    }

    /// A primitive's operation, the type of its first operand, and its operands.
    pub fn operation(&self, symbols: &Symbols) -> Option<(Op, TypeId, &[Self])> {
        match self {
            Self::Prim(prim, args) => {
                Some((symbols[*prim].op.clone(), *symbols[*prim].params.first()?, args))
            }
            Self::Op(op, ty, args) => Some((op.clone(), *ty, args)),
            _ => None,
        }
    }

    pub fn negated(self, symbols: &Symbols) -> Self {
        let is_ordered = |ty: TypeId| symbols.scalar(ty).is_some_and(|scalar| !scalar.is_float());
        let comparison = self.operation(symbols).filter(|found| is_ordered(found.1));
        let opposite = comparison.and_then(|(op, ty, _)| Some((op.opposite()?, ty)));
        match (self, opposite) {
            (Self::Prim(_, operands) | Self::Op(_, _, operands), Some((op, ty))) => {
                Self::Op(op, ty, operands)
            }
            (Self::Unary("!", test), _) => *test,
            (test, _) => Self::Unary("!", Box::new(test)),
        }
    }

    /// `function(self)`, from the runtime.
    pub fn through(self, function: &'static str) -> Self {
        Self::Runtime(function, vec![self])
    }

    /// The blocks that are directly inside.
    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::Closure(_, block)
            | Self::Block(block)
            | Self::Labelled(_, block)
            | Self::Loop(_, block)
            | Self::While(.., block) => vec![block],
            Self::If(_, then, otherwise) => [then].into_iter().chain(otherwise).collect(),
            Self::Match(_, arms) => arms.iter_mut().map(|arm| &mut arm.1).collect(),
            _ => Vec::new(),
        }
    }

    pub fn unreachable() -> Self {
        Self::Runtime("unreachable", Vec::new())
    }
}

/// Defines the walks over a shared and over a mutable tree, which differ only in their references.
macro_rules! walk {
    ($name:ident $(, $mutable:tt)?) => {
        impl Exp {
            /// Visits the expression and every one inside it, outermost first.
            pub fn $name(&$($mutable)? self, visit: &mut dyn FnMut(&$($mutable)? Exp)) {
                visit(self);
                match self {
                    Self::Prim(_, parts)
                    | Self::Op(_, _, parts)
                    | Self::Ctor(_, parts)
                    | Self::State(_, _, parts)
                    | Self::Call(_, parts)
                    | Self::Runtime(_, parts)
                    | Self::Method(_, parts)
                    | Self::Logic(_, parts)
                    | Self::Tuple(parts)
                    | Self::Array(parts)
                    | Self::Break(_, parts)
                    | Self::Assign(_, parts) => {
                        for part in parts {
                            part.$name(visit);
                        }
                    }
                    Self::Unary(_, part)
                    | Self::Cast(part, _)
                    | Self::Static(part)
                    | Self::Once(_, part)
                    | Self::Return(part) => part.$name(visit),
                    Self::Closure(_, block)
                    | Self::Block(block)
                    | Self::Labelled(_, block)
                    | Self::Loop(_, block) => block.$name(visit),
                    Self::While(_, _, test, body) => {
 test.$name(visit);
 body.$name(visit);
 }
 Self::If(test, then, otherwise) => {
                        test.$name(visit);
                        then.$name(visit);
                        if let Some(otherwise) = otherwise {
                            otherwise.$name(visit);
                        }
                    }
                    Self::Match(on, arms) => {
                        on.$name(visit);
                        for (_, block) in arms {
                            block.$name(visit);
                        }
                    }
                    _ => {}
                }
            }
        }

        impl Block {
            pub fn $name(&$($mutable)? self, visit: &mut dyn FnMut(&$($mutable)? Exp)) {
                for stmt in &$($mutable)? self.stmts {
                    let (Stmt::Let(_, _, exp) | Stmt::LetElse(_, exp, _) | Stmt::Do(exp)) = stmt;
                    exp.$name(visit);
                    if let Stmt::LetElse(_, _, otherwise) = stmt {
                        otherwise.$name(visit);
                    }
                }
                if let Some(value) = &$($mutable)? self.value {
                    value.$name(visit);
                }
            }
        }
    };
}

walk!(walk);
walk!(walk_mut, mut);

impl Block {
    pub fn of(value: Exp) -> Self {
        Self { stmts: Vec::new(), value: Some(Box::new(value)) }
    }

    pub fn is_empty(&self) -> bool {
        self.stmts.is_empty() && self.value.is_none()
    }

    /// The one expression that is all of it.
    pub fn sole(&self) -> Option<&Exp> {
        match (&self.stmts[..], &self.value) {
            ([Stmt::Do(sole)], None) => Some(sole),
            ([], Some(sole)) => Some(sole),
            _ => None,
        }
    }

    pub fn into_exp(self) -> Exp {
        match self.value {
            Some(value) if self.stmts.is_empty() => *value,
            _ => Exp::Block(self),
        }
    }
}
