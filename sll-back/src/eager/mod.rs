//! Eager code: what the laziness stage makes of an entry, and what lowering starts from.
//!
//! It is in A-normal form, so the text gives the order of evaluation. Nothing is lazy but
//! [`Value::Delay`].

use crate::lang::{CtorId, LitId, PrimId, TypeId};
pub use crate::residual::{FnId, Origin, Var, VarInfo};

#[derive(Clone, Debug)]
pub struct Code {
    /// Starts with the entry, which nothing calls and which reaches all the others.
    pub functions: Vec<Function>,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Unique in its `Code`. It may be a Rust keyword.
    pub name: String,
    pub origin: Origin,
    pub params: Vec<Var>,
    pub result: TypeId,
    pub body: Block,
    /// Each is bound in just one place.
    pub vars: Vec<VarInfo>,
}

/// Evaluates its bindings in order, and then `end`, which is in tail position if the block is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    pub lets: Vec<(Var, Value)>,
    pub end: Value,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Operand(Operand),
    Call(FnId, Vec<Operand>),
    /// One that never returns is always the end of its block.
    Prim(PrimId, Vec<Operand>),
    Case(Var, Vec<Arm>),
    /// A thunk that makes this call when it is first forced.
    Delay(FnId, Vec<Operand>),
    /// A thunk that has its value already.
    Ready(Operand),
    /// A thunk's value.
    Force(Var),
}

/// Constructors nest, so that lowering can build each in the form that its user wants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Var(Var),
    Lit(LitId),
    Ctor(CtorId, Vec<Self>),
}

/// The arms of a case cover every constructor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    /// `None` in the default arm, which is the last and has no fields.
    pub ctor: Option<CtorId>,
    pub fields: Vec<Var>,
    pub body: Block,
}

impl Function {
    pub fn add_var(&mut self, name: &str, ty: TypeId) -> Var {
        self.vars.push(VarInfo { name: name.to_owned(), ty });
        Var::new(self.vars.len() - 1)
    }

    /// Visits what it calls, at once or in a thunk.
    pub fn for_callees(&mut self, visit: &mut dyn FnMut(&mut FnId)) {
        self.body.walk_mut(&mut |value| {
            if let Value::Call(callee, _) | Value::Delay(callee, _) = value {
                visit(callee);
            }
        });
    }

    pub fn var_type(&self, var: Var) -> TypeId {
        self.vars[var.index()].ty
    }
}

impl Block {
    /// Visits every value in the order of the text, and a case before its arms.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Value)) {
        for (_, value) in &self.lets {
            value.walk(visit);
        }
        self.end.walk(visit);
    }

    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        for (_, value) in &mut self.lets {
            value.walk_mut(visit);
        }
        self.end.walk_mut(visit);
    }
}

impl Value {
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        if let Self::Case(_, arms) = self {
            arms.iter().for_each(|arm| arm.body.walk(visit));
        }
    }

    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        visit(self);
        if let Self::Case(_, arms) = self {
            arms.iter_mut().for_each(|arm| arm.body.walk_mut(visit));
        }
    }

    /// Visits the variables that it reads itself, and not those that its arms do.
    pub fn for_vars(&self, visit: &mut dyn FnMut(Var)) {
        match self {
            Self::Operand(operand) | Self::Ready(operand) => operand.for_vars(visit),
            Self::Call(_, args) | Self::Prim(_, args) | Self::Delay(_, args) => {
                args.iter().for_each(|arg| arg.for_vars(visit));
            }
            Self::Case(var, _) | Self::Force(var) => visit(*var),
        }
    }
}

impl Operand {
    pub const fn literal(&self) -> Option<LitId> {
        if let Self::Lit(literal) = self { Some(*literal) } else { None }
    }

    /// The elements that a list is seen to start with, and what follows them.
    pub fn spine(&self) -> (Vec<&Self>, &Self) {
        let (mut elements, mut list) = (Vec::new(), self);
        while let Self::Ctor(_, fields) = list
            && let [head, tail] = &fields[..]
        {
            elements.push(head);
            list = tail;
        }
        (elements, list)
    }

    pub fn for_vars(&self, visit: &mut dyn FnMut(Var)) {
        match self {
            Self::Var(var) => visit(*var),
            Self::Lit(_) => {}
            Self::Ctor(_, fields) => fields.iter().for_each(|field| field.for_vars(visit)),
        }
    }
}
