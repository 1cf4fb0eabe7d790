//! Eager code with every computation named and numbered, and with its tail positions explicit.

mod build;
mod fields;
mod reversal;
mod tails;
mod usage;

pub use build::{flatten, part_of};
pub use usage::consumed_vars;

use crate::lang::{Boundary, CtorId, LitId, PrimId, Symbols, TypeId};
use crate::prim::Monoid;
use crate::residual::{FnId, Origin, Var};

/// The position of a step in its function, in the order of the text.
pub type At = u32;

pub struct Function {
    pub name: String,
    pub origin: Origin,
    /// The parameters are the first variables.
    pub arity: usize,
    pub vars: Vec<VarInfo>,
    pub result: TypeId,
    /// The form in which the entry returns this function's result, if that has a `Vec` or a
    /// `String` in it. The result is then built in that form from the start.
    pub delivery: Option<Boundary>,
    pub body: Body,
}

pub struct VarInfo {
    pub name: String,
    pub ty: TypeId,
    /// Stands for a subexpression, and so is used once, right away.
    pub temporary: bool,
    /// What it is a field of.
    pub parent: Option<Var>,
    pub is_matched: bool,
    /// Ascending, with repeats.
    pub uses: Vec<At>,
}

pub struct Body {
    pub steps: Vec<(At, Step)>,
    pub end_at: At,
    pub end: End,
    /// The greatest position inside, branches included.
    pub last: At,
}

pub enum Step {
    Let(Var, Value),
    /// The function's result is this constructor, with the rest of the body as its field `hole`.
    /// The operands are the other fields.
    Under {
        ctor: CtorId,
        hole: usize,
        fields: Vec<Operand>,
    },
    /// The function's result is this buffer's elements in reverse, and then the rest of the body.
    AppendReversed(Operand),
    /// The function's result is the operand, combined with the rest of the body.
    Combine(Monoid, Operand),
}

pub enum Value {
    Make(Operand),
    Prim(PrimId, Vec<Operand>),
    Call(FnId, Vec<Operand>),
    /// A thunk of a call.
    Delay(FnId, Vec<Operand>),
    Ready(Operand),
    Force(Operand),
    /// Ends only in `Return`, `Case` and `Fail`.
    Block(Box<Body>),
}

pub enum End {
    Return(Operand),
    Call(FnId, Vec<Operand>),
    Case(Var, Vec<Arm>),
    /// A primitive that never returns.
    Fail(PrimId, Vec<Operand>),
}

pub struct Arm {
    /// `None` in the default arm, which is last. A sole arm is the one that can be taken.
    pub ctor: Option<CtorId>,
    pub fields: Vec<Var>,
    pub body: Body,
}

/// Constructors are operands so that they can be built in whichever form their user wants.
#[derive(Clone)]
pub enum Operand {
    Var(Var),
    Lit(LitId),
    Ctor { ctor: CtorId, fields: Vec<Operand>, constant: bool },
}

impl Operand {
    pub fn is_var(&self, var: Var) -> bool {
        matches!(self, Self::Var(own) if *own == var)
    }

    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Lit(_) | Self::Ctor { constant: true, .. })
    }

    /// The type of a constructor.
    pub fn data_type(&self, symbols: &Symbols) -> Option<TypeId> {
        if let Self::Ctor { ctor, .. } = self { Some(symbols[*ctor].owner) } else { None }
    }

    pub fn for_vars(&self, visit: &mut dyn FnMut(Var)) {
        match self {
            Self::Var(var) => visit(*var),
            Self::Ctor { fields, constant: false, .. } => {
                fields.iter().for_each(|field| field.for_vars(visit));
            }
            _ => {}
        }
    }

    /// Visits the constructors with fields that are applied at run time.
    pub fn for_ctors(&self, visit: &mut dyn FnMut(CtorId, &[Operand])) {
        if let Self::Ctor { ctor, fields, constant: false } = self {
            visit(*ctor, fields);
            fields.iter().for_each(|field| field.for_ctors(visit));
        }
    }
}

impl Step {
    pub fn operands(&self) -> &[Operand] {
        match self {
            Self::Let(_, Value::Block(_)) => &[],
            Self::Let(_, Value::Make(one) | Value::Ready(one) | Value::Force(one))
            | Self::AppendReversed(one)
            | Self::Combine(_, one) => std::slice::from_ref(one),
            Self::Let(_, Value::Prim(_, all) | Value::Call(_, all) | Value::Delay(_, all))
            | Self::Under { fields: all, .. } => all,
        }
    }
}

impl End {
    pub fn operands(&self) -> &[Operand] {
        match self {
            Self::Return(one) => std::slice::from_ref(one),
            Self::Call(_, all) | Self::Fail(_, all) => all,
            Self::Case(..) => &[],
        }
    }
}

impl Body {
    pub fn first(&self) -> At {
        match self.steps.first() {
            Some((_, Step::Let(_, Value::Block(block)))) => block.first(),
            Some((at, _)) => *at,
            None => self.end_at,
        }
    }

    /// Visits this body and every body inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Body)) {
        visit(self);
        for (_, step) in &self.steps {
            if let Step::Let(_, Value::Block(block)) = step {
                block.walk(visit);
            }
        }
        if let End::Case(_, arms) = &self.end {
            arms.iter().for_each(|arm| arm.body.walk(visit));
        }
    }

    /// Visits every call inside, with its position and how it is made.
    pub fn for_calls<'a>(&'a self, visit: &mut dyn FnMut(At, CallKind, FnId, &'a [Operand])) {
        self.walk(&mut |body| {
            for (at, step) in &body.steps {
                match step {
                    Step::Let(_, Value::Call(to, args)) => visit(*at, CallKind::Inner, *to, args),
                    Step::Let(_, Value::Delay(to, args)) => {
                        visit(*at, CallKind::Delayed, *to, args);
                    }
                    _ => {}
                }
            }
            if let End::Call(to, args) = &body.end {
                visit(body.end_at, CallKind::Tail, *to, args);
            }
        });
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CallKind {
    Tail,
    Inner,
    Delayed,
}

impl Function {
    /// Whether it pushes its result onto a `Vec` or a `String`.
    pub fn pushes(&self) -> bool {
        matches!(self.delivery, Some(Boundary::Vec(_) | Boundary::String))
    }

    /// The variable, and then all that it is inside.
    pub fn lineage(&self, var: Var) -> impl Iterator<Item = Var> {
        std::iter::successors(Some(var), |var| self.vars[var.index()].parent)
    }

    pub fn var_type(&self, var: Var) -> TypeId {
        self.vars[var.index()].ty
    }

    /// The positions at which it applies a constructor of each type, as sorted pairs.
    pub fn constructions(&self, symbols: &Symbols) -> Vec<(TypeId, At)> {
        let mut found = Vec::new();
        self.body.walk(&mut |body| {
            let steps = body.steps.iter().map(|(at, step)| (*at, step.operands()));
            for (at, operands) in steps.chain([(body.end_at, body.end.operands())]) {
                for operand in operands {
                    operand.for_ctors(&mut |ctor, _| found.push((symbols[ctor].owner, at)));
                }
            }
            for (at, step) in &body.steps {
                if let (Step::Under { ctor, .. }, false) = (step, self.pushes()) {
                    found.push((symbols[*ctor].owner, *at));
                }
            }
        });
        found.sort_unstable();
        found
    }
}

/// Whether any of the sorted `positions` is in `from..=to`.
pub fn any_within(positions: &[At], from: At, to: At) -> bool {
    positions.get(positions.partition_point(|&at| at < from)).is_some_and(|&at| at <= to)
}

/// Whether the sorted `constructions` have one of `ty` in `from..=to`.
pub fn constructs(constructions: &[(TypeId, At)], ty: TypeId, from: At, to: At) -> bool {
    let next = constructions.partition_point(|&found| found < (ty, from));
    constructions.get(next).is_some_and(|&found| found <= (ty, to))
}
