//! Residual code: one entry's functions, with `let` and `case`.
//! It is evaluated by need, like the source.

use crate::lang::{CtorId, FunId, LitId, PrimId, Symbols, TypeId};

id!(FnId);
id! {
    /// A variable of one function, bound in just one place.
    Var
}

#[derive(Clone, Debug)]
pub struct Code {
    /// Starts with the entry, which has the entry's parameters and which nothing calls.
    pub functions: Vec<Function>,
}

impl FnId {
    pub const ENTRY: Self = Self(0);
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Unique in its `Code`, and made from source names. It may be a Rust keyword.
    pub name: String,
    pub origin: Origin,
    pub params: Vec<Var>,
    pub result: TypeId,
    pub body: Expr,
    pub vars: Vec<VarInfo>,
}

/// The source function that a residual one is left of, and why it is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub rule: FunId,
    pub reason: Reason,
}

/// Why driving went no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reason {
    /// It depends on values that are known only at run time.
    Dynamic,
    /// A value is used more than once, and substituting it would repeat work.
    Sharing,
    /// A configuration kept growing, and was generalized.
    Whistle,
    /// More would pass the limit on the size of the code.
    Size,
    /// The budget was spent.
    Budget,
    /// The selection took the source as it was written.
    Source,
}

#[derive(Clone, Debug)]
pub struct VarInfo {
    /// A hint from the source: never empty, but not unique, and it may be a Rust keyword.
    pub name: String,
    pub ty: TypeId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Var(Var),
    Lit(LitId),
    Ctor(CtorId, Vec<Expr>),
    Call(FnId, Vec<Expr>),
    Prim(PrimId, Vec<Expr>),
    /// Not recursive.
    Let(Var, Box<Expr>, Box<Expr>),
    Case(Box<Case>),
}

/// Covers every constructor. A computed scrutinee is bound by a `Let` just outside.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    pub on: Var,
    pub arms: Vec<Arm>,
    pub default: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    pub ctor: CtorId,
    pub fields: Vec<Var>,
    pub body: Expr,
}

impl Function {
    /// A function with no parameters yet, and a placeholder for a body.
    pub fn new(name: String, origin: Origin, result: TypeId) -> Self {
        Self { name, origin, params: Vec::new(), result, body: Expr::HOLE, vars: Vec::new() }
    }

    pub fn add_var(&mut self, name: &str, ty: TypeId) -> Var {
        self.vars.push(VarInfo { name: name.to_owned(), ty });
        Var::new(self.vars.len() - 1)
    }

    pub fn var_type(&self, var: Var) -> TypeId {
        self.vars[var.index()].ty
    }
}

impl Code {
    /// The type of `expr`, a part of `function`.
    pub fn type_of(&self, symbols: &Symbols, function: &Function, mut expr: &Expr) -> TypeId {
        loop {
            expr = match expr {
                Expr::Var(var) => return function.var_type(*var),
                Expr::Lit(literal) => return symbols.literal_type(*literal),
                Expr::Ctor(ctor, _) => return symbols[*ctor].owner,
                Expr::Call(callee, _) => return self.functions[callee.index()].result,
                Expr::Prim(prim, _) => return symbols[*prim].result,
                Expr::Let(_, _, body) => body,
                Expr::Case(case) => case.branches().next().expect("a case has a branch"),
            }
        }
    }

    /// The number of expression nodes.
    pub fn size(&self) -> usize {
        self.functions.iter().map(|function| function.body.size()).sum()
    }
}

impl Case {
    pub fn branches(&self) -> impl Iterator<Item = &Expr> {
        self.arms.iter().map(|arm| &arm.body).chain(&self.default)
    }

    pub fn branches_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.arms.iter_mut().map(|arm| &mut arm.body).chain(&mut self.default)
    }
}

impl Expr {
    /// Stands where an expression has been moved out, or is yet to be made.
    pub const HOLE: Self = Self::Var(Var(u32::MAX));

    /// `body` inside these bindings, the first outermost.
    pub fn lets(bindings: Vec<(Var, Self)>, body: Self) -> Self {
        bindings
            .into_iter()
            .rfold(body, |body, (var, value)| Self::Let(var, Box::new(value), Box::new(body)))
    }

    /// Whether it is free to copy.
    pub fn is_atom(&self) -> bool {
        match self {
            Self::Var(_) | Self::Lit(_) => true,
            Self::Ctor(_, args) => args.is_empty(),
            _ => false,
        }
    }

    /// Changes every variable, where it is bound and where it is used.
    pub fn rename(&mut self, change: &mut dyn FnMut(Var) -> Var) {
        self.walk_mut(&mut |expr| match expr {
            Self::Var(var) | Self::Let(var, ..) => *var = change(*var),
            Self::Case(case) => {
                case.on = change(case.on);
                case.arms
                    .iter_mut()
                    .flat_map(|arm| &mut arm.fields)
                    .for_each(|field| *field = change(*field));
            }
            _ => {}
        });
    }

    /// Visits the direct subexpressions, in order. A case's scrutinee is not one.
    pub fn for_children<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match self {
            Self::Var(_) | Self::Lit(_) => {}
            Self::Ctor(_, args) | Self::Call(_, args) | Self::Prim(_, args) => {
                args.iter().for_each(visit);
            }
            Self::Let(_, value, body) => {
                visit(value);
                visit(body);
            }
            Self::Case(case) => case.branches().for_each(visit),
        }
    }

    pub fn for_children_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        match self {
            Self::Var(_) | Self::Lit(_) => {}
            Self::Ctor(_, args) | Self::Call(_, args) | Self::Prim(_, args) => {
                args.iter_mut().for_each(visit);
            }
            Self::Let(_, value, body) => {
                visit(value);
                visit(body);
            }
            Self::Case(case) => case.branches_mut().for_each(visit),
        }
    }

    /// Visits the expression and everything in it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.for_children(|child| child.walk(visit));
    }

    /// As [`Self::walk`], going on into whatever `visit` leaves in place.
    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        visit(self);
        self.for_children_mut(|child| child.walk_mut(visit));
    }

    pub fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size
    }
}
