//! Marked code: residual code that says what may not be needed. All the rest is evaluated in the
//! order of the text.

use super::values::Site;
use crate::lang::{CtorId, LitId, PrimId};
use crate::lean::CollectVec;
use crate::residual::{FnId, Var};

/// A version of a residual function, whose parameters and variables it shares.
#[derive(Clone)]
pub struct Function {
    pub source: FnId,
    pub body: Expr,
    /// How many [`Expr::Delay`]s it has.
    pub delays: usize,
    /// By variable: its value is *plain*, which means that it has no thunk inside.
    pub plain_vars: Vec<bool>,
    pub plain_result: bool,
}

#[derive(Clone)]
pub enum Expr {
    Var(Var),
    Lit(LitId),
    Ctor(CtorId, Vec<Self>),
    Call(FnId, Vec<Self>),
    Prim(PrimId, Vec<Self>, Site),
    Let(Var, Box<Self>, Box<Self>),
    Case(Var, Vec<Arm>),
    /// A field, an argument or a bound value that may not be needed, with its number.
    Delay(usize, Box<Self>),
    /// Evaluates the variable first, since from here on it is sure to be needed.
    Seq(Var, Box<Self>),
}

#[derive(Clone)]
pub struct Arm {
    /// `None` in the default arm.
    pub ctor: Option<CtorId>,
    pub fields: Vec<Var>,
    pub body: Expr,
}

impl Expr {
    pub fn undelayed(&self) -> &Self {
        if let Self::Delay(_, body) = self { body } else { self }
    }

    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::Var(_) | Self::Lit(_) => Vec::new(),
            Self::Ctor(_, args) | Self::Call(_, args) | Self::Prim(_, args, _) => {
                args.iter().collect_vec()
            }
            Self::Let(_, value, body) => vec![value, body],
            Self::Case(_, arms) => arms.iter().map(|arm| &arm.body).collect_vec(),
            Self::Delay(_, body) | Self::Seq(_, body) => vec![body],
        }
    }

    /// Visits the callee of every call.
    pub fn for_callees(&mut self, visit: &mut dyn FnMut(&mut FnId)) {
        if let Self::Call(callee, _) = self {
            visit(callee);
        }
        match self {
            Self::Var(_) | Self::Lit(_) => {}
            Self::Ctor(_, args) | Self::Call(_, args) | Self::Prim(_, args, _) => {
                args.iter_mut().for_each(|arg| arg.for_callees(visit));
            }
            Self::Let(_, value, body) => {
                value.for_callees(visit);
                body.for_callees(visit);
            }
            Self::Case(_, arms) => arms.iter_mut().for_each(|arm| arm.body.for_callees(visit)),
            Self::Delay(_, body) | Self::Seq(_, body) => body.for_callees(visit),
        }
    }
}
