//! Eager code as nested expressions.

use crate::eager::{self, Operand, Value};
use crate::lang::{CtorId, LitId, PrimId, Symbols, Type, TypeId};
pub use crate::residual::{FnId, Origin, Var, VarInfo};

#[derive(Clone, Debug)]
pub struct Code {
    /// Starts with the entry, which has the entry's parameters and which nothing calls.
    pub functions: Vec<Function>,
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
    /// A thunk that evaluates the expression when it is first forced.
    Delay(Box<Expr>),
    /// A thunk that holds the expression's value already.
    Ready(Box<Expr>),
    /// A thunk's value.
    Force(Box<Expr>),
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
    pub fn type_of(&self, symbols: &mut Symbols, function: &Function, mut expr: &Expr) -> TypeId {
        loop {
            expr = match expr {
                Expr::Var(var) => return function.var_type(*var),
                Expr::Lit(literal) => return symbols.literal_type(*literal),
                Expr::Ctor(ctor, _) => return symbols[*ctor].owner,
                Expr::Call(callee, _) => return self.functions[callee.index()].result,
                Expr::Prim(prim, _) => return symbols[*prim].result,
                Expr::Let(_, _, body) => body,
                Expr::Case(case) => case.branches().next().expect("a case has a branch"),
                Expr::Delay(value) | Expr::Ready(value) => {
                    let value = self.type_of(symbols, function, value);
                    return symbols.intern_type(Type::Thunk(value));
                }
                Expr::Force(thunk) => {
                    let thunk = self.type_of(symbols, function, thunk);
                    let Type::Thunk(value) = symbols[thunk] else {
                        unreachable!("only a thunk is forced")
                    };
                    return value;
                }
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
            Self::Delay(inner) | Self::Ready(inner) | Self::Force(inner) => visit(inner),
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
            Self::Delay(inner) | Self::Ready(inner) | Self::Force(inner) => visit(inner),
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

impl From<eager::Code> for Code {
    fn from(code: eager::Code) -> Self {
        let function = |eager::Function { name, origin, params, result, body, vars }| {
            let mut uses = vec![0; vars.len()];
            body.walk(&mut |value| value.for_vars(&mut |var| uses[var.index()] += 1));
            let is_temporary = |(var, uses): (&VarInfo, _)| uses == 1 && var.name == "value";
            let temporary: Vec<_> = vars.iter().zip(uses).map(is_temporary).collect();
            Function { name, origin, params, result, body: nested(body, &temporary), vars }
        };
        Self { functions: code.functions.into_iter().map(function).collect() }
    }
}

fn nested(block: eager::Block, temporary: &[bool]) -> Expr {
    let mut lets = Vec::new();
    for (var, value) in block.lets {
        let value = expression(value, &mut lets, temporary);
        lets.push((var, value));
    }
    let end = expression(block.end, &mut lets, temporary);
    Expr::lets(lets, end)
}

/// Takes in the last of `lets` that are temporaries of `value`.
fn expression(value: Value, lets: &mut Vec<(Var, Expr)>, temporary: &[bool]) -> Expr {
    let mut all = |args| operands(args, lets, temporary);
    match value {
        Value::Operand(operand) => all(vec![operand]).remove(0),
        Value::Call(callee, args) => Expr::Call(callee, all(args)),
        Value::Prim(prim, args) => Expr::Prim(prim, all(args)),
        Value::Ready(operand) => Expr::Ready(Box::new(all(vec![operand]).remove(0))),
        Value::Force(var) => Expr::Force(Box::new(Expr::Var(var))),
        Value::Delay(callee, args) => {
            Expr::Delay(Box::new(Expr::Call(callee, operands(args, &mut Vec::new(), temporary))))
        }
        Value::Case(on, all) => {
            let mut case = Case { on, arms: Vec::new(), default: None };
            for eager::Arm { ctor, fields, body } in all {
                let body = nested(body, temporary);
                match ctor {
                    Some(ctor) => case.arms.push(Arm { ctor, fields, body }),
                    None => case.default = Some(body),
                }
            }
            Expr::Case(Box::new(case))
        }
    }
}

fn operands(args: Vec<Operand>, lets: &mut Vec<(Var, Expr)>, temporary: &[bool]) -> Vec<Expr> {
    let operand = |arg| match arg {
        Operand::Var(var) => lets
            .pop_if(|it| it.0 == var && temporary[var.index()])
            .map_or(Expr::Var(var), |it| it.1),
        Operand::Lit(literal) => Expr::Lit(literal),
        Operand::Ctor(ctor, fields) => Expr::Ctor(ctor, operands(fields, lets, temporary)),
    };
    let mut exprs: Vec<_> = args.into_iter().rev().map(operand).collect();
    exprs.reverse();
    exprs
}
