//! The subset of Rust that is generated, without names. Ownership writes straight-line statements in
//! it, and the control stage nests them.

use super::rep::Rep;
use super::represent::Regions;
use crate::lang::{CtorId, LitId, Pointer, PrimId, Symbols, TypeId};
use crate::prim::{Constant, Op, Scalar};

id!(Local);
id!(Label);

pub struct Function {
    pub signature: Signature,
    pub locals: Vec<LocalInfo>,
    /// The names that its labels are made from.
    pub labels: Vec<String>,
    pub body: Block,
    /// Rust's compiler is told to inline it.
    pub is_inlined: bool,
}

pub struct Signature {
    pub name: String,
    pub params: Vec<(Local, Rep)>,
    pub result: Rep,
    pub regions: Regions,
    /// In an entry that returns an iterator, what its body yields to.
    pub yielder: Option<Local>,
}

pub struct LocalInfo {
    pub hint: String,
    pub is_mutable: bool,
    pub is_copy: bool,
    /// It may refer into another local.
    pub borrows: bool,
}

#[derive(Default)]
pub struct Block {
    pub stmts: Vec<Stmt>,
    pub value: Option<Box<Exp>>,
}

pub enum Stmt {
    /// With no types if Rust can infer them, or else one for each part of a tuple.
    Let(Pat, Vec<Rep>, Exp),
    LetElse(Pat, Exp, Block),
    Do(Exp),
}

pub enum Pat {
    Any,
    Bind(Local),
    BindRef(Local),
    Range(LitId, LitId),
    Byte(u8),
    Ctor(CtorId, Vec<Self>),
    Tuple(Vec<Self>),
    /// No elements, or some and a tail.
    Slice(Vec<Self>),
    /// `None`, or `Some` of one part or of a tuple.
    Split(Vec<Self>),
    Either(Vec<Self>),
}

pub enum Exp {
    /// A local as a place: it is copied, looked at or borrowed.
    Local(Local),
    /// The last use of a local that is not `Copy`.
    Move(Local),
    Lit(LitId),
    Constant(Constant),
    Text(String),
    Bytes(Vec<u8>),
    /// Evaluates the operands in order.
    Apply(Head, Vec<Self>),
    /// Captures by value if it has no parameters.
    Closure(Vec<Pat>, Block),
    Block(Block),
    If(Box<Self>, Block, Option<Block>),
    Match(Box<Self>, Vec<(Pat, Block)>),
    Labelled(Label, Block),
    Loop(Label, Block),
    /// With a pattern, a `while let`.
    While(Label, Option<Pat>, Box<Self>, Block),
}

#[derive(Clone, PartialEq)]
pub enum Head {
    Prim(PrimId),
    /// An operation on two scalars of this type.
    Op(Op, Scalar),
    /// `as`.
    Cast(TypeId),
    Ctor(CtorId),
    /// Of the plan's function with this index.
    Call(usize),
    Builtin(Builtin),
    Tuple,
    Array,
    Vec,
    Borrow,
    BorrowMut,
    Deref,
    /// Moves the value out of a `Box`, which can then be filled again.
    Unbox,
    /// Puts the first operand in the second, an emptied `Box`.
    Rebox,
    /// The marked fields of a user's type, as a tuple. They are cloned if the type implements `Drop`.
    Unpack(CtorId, Vec<bool>),
    /// `array[index] = element`.
    Store,
    /// With its type said.
    Ascribe(Rep),
    /// A constant cell in read-only memory.
    Static,
    /// A constant that each thread builds once.
    Once(Rep),
    Not,
    And,
    Or,
    /// In parallel.
    Assign(Vec<Local>),
    Break(Label),
    Continue(Label),
    Return,
}

/// A function of the runtime or of Rust's library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Clone,
    Drop,
    Identity,
    Unreachable,

    /// A cell for a type whose leaves the runtime knows, as are the next ones.
    NewCell,
    /// A cell in the memory of a reuse token, the first operand.
    ReuseCell,
    ReadCell,
    /// The value, and a reuse token. It is cloned if the cell is shared.
    OpenCell,
    /// The same with no token.
    TakeCell,
    DropCell,
    NoToken,
    /// These three are for any other type.
    New(Pointer),
    Read,
    Take(Pointer),
    /// These three take apart a list that nothing shares, whose elements need not be `Clone`.
    OpenSole,
    TakeSole,
    DrainSole,
    /// These two wrap and unwrap the value of such a thunk.
    NewSole,
    IntoInner,

    NewRoot,
    FirstHole,
    Hole,
    /// Puts a new cell in a hole, and gives its value.
    Link,
    ReuseLink,
    Fill,
    FinishRoot,

    NewThunk {
        is_stream: bool,
    },
    ReadyThunk {
        is_stream: bool,
    },
    Force,
    /// Forces a thunk, and moves its value out unless it is shared.
    TakeThunk,

    NewArena,
    Keep,

    NewVec,
    NewString,
    ToVec,
    ToString,
    AsSlice,
    AsArray,
    AsStr,
    Len,
    Push,
    PushStr,
    PushSlice,
    Append,
    Extend,
    ReverseFrom,
    /// Takes an element out of a `Vec`, and leaves the last in its place until the next undoes that.
    Vacate,
    Refill,
    /// Gives the room in a `Vec`, which is pushed to with no check.
    Room,
    Reserve,
    IntoIter,
    Chars,
    Map,
    Collect,
    Count,
    /// A reference to the element at an index of a list of cells.
    Nth,
    SplitFirst,
    SplitChar,
    Yield,
    YieldAll,
    NewRecycler,
    FinishRecycler,

    StripPrefix,
    /// A byte's or a character's entry in a table.
    Class,
    IsInClass,
    NextState,
    NextPacked,
    RunUntil,
    RunInClass,
    Seek,
    ByteAt,
    AfterRun,
    CountChars,

    /// How many rounds a loop makes that counts from the first operand to the second.
    CountBelow,
    CountUpThrough,
    CountDownThrough,
    CountAround,

    StackIsLow,
    GrowStack,
}

impl Builtin {
    pub fn of(self, args: Vec<Exp>) -> Exp {
        Exp::Apply(Head::Builtin(self), args)
    }

    pub fn on(self, arg: Exp) -> Exp {
        self.of(vec![arg])
    }
}

impl Pat {
    pub fn binds(&self) -> bool {
        let mut binds = false;
        self.for_locals(&mut |_| binds = true);
        binds
    }

    pub fn for_locals(&self, visit: &mut dyn FnMut(Local)) {
        match self {
            Self::Any | Self::Range(..) | Self::Byte(_) => {}
            Self::Bind(local) | Self::BindRef(local) => visit(*local),
            Self::Ctor(_, parts)
            | Self::Tuple(parts)
            | Self::Slice(parts)
            | Self::Split(parts)
            | Self::Either(parts) => {
                parts.iter().for_each(|part| part.for_locals(visit));
            }
        }
    }
}

impl Exp {
    pub const UNIT: Self = Self::Apply(Head::Tuple, Vec::new());

    #[must_use]
    pub fn under(self, head: Head) -> Self {
        Self::Apply(head, vec![self])
    }

    pub const fn take(&mut self) -> Self {
        std::mem::replace(self, Self::UNIT)
    }

    pub const fn local(&self) -> Option<Local> {
        if let Self::Local(local) | Self::Move(local) = self { Some(*local) } else { None }
    }

    #[must_use]
    pub fn reference(self) -> Self {
        match self {
            Self::Apply(Head::Deref, mut pointer) => pointer.remove(0),
            Self::Move(local) => Self::Local(local).under(Head::Borrow),
            _ => self.under(Head::Borrow),
        }
    }

    #[must_use]
    pub fn dereference(self) -> Self {
        match self {
            Self::Apply(Head::Borrow, mut place) => place.remove(0),
            _ => self.under(Head::Deref),
        }
    }

    /// Visits each local that it reads, moves or assigns to.
    pub fn for_locals(&self, visit: &mut dyn FnMut(Local)) {
        self.walk(&mut |part| match part {
            Self::Local(local) | Self::Move(local) => visit(*local),
            Self::Apply(Head::Assign(locals), _) => locals.iter().copied().for_each(&mut *visit),
            _ => {}
        });
    }

    /// Whether it reads or moves the local.
    pub fn mentions(&self, local: Local) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= part.local() == Some(local));
        found
    }

    /// An operation on scalars, the type of its first operand, and its operands.
    pub fn operation(&self, symbols: &Symbols) -> Option<(Op, Scalar, &[Self])> {
        match self {
            Self::Apply(Head::Prim(prim), args) => {
                Some((symbols[*prim].op.clone(), symbols.operand_type(*prim)?, args))
            }
            Self::Apply(Head::Op(op, ty), args) => Some((op.clone(), *ty, args)),
            _ => None,
        }
    }

    #[must_use]
    pub fn negated(self, symbols: &Symbols) -> Self {
        let comparison = self.operation(symbols).filter(|found| !found.1.is_float());
        let opposite = comparison.and_then(|(op, ty, _)| Some(Head::Op(op.opposite()?, ty)));
        match (self, opposite) {
            (Self::Apply(_, operands), Some(opposite)) => Self::Apply(opposite, operands),
            (Self::Apply(Head::Not, mut test), _) => test.remove(0),
            (test, _) => test.under(Head::Not),
        }
    }

    /// The blocks that are directly inside.
    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::Closure(_, block)
            | Self::Block(block)
            | Self::Labelled(_, block)
            | Self::Loop(_, block)
            | Self::While(.., block) => {
                vec![block]
            }
            Self::If(_, then, otherwise) => [then].into_iter().chain(otherwise).collect(),
            Self::Match(_, arms) => arms.iter_mut().map(|arm| &mut arm.1).collect(),
            _ => Vec::new(),
        }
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
                    Self::Apply(_, parts) => {
                        for part in parts {
                            part.$name(visit);
                        }
                    }
                    Self::Closure(_, block) | Self::Block(block) | Self::Labelled(_, block) | Self::Loop(_, block) => {
                        block.$name(visit);
                    }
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

impl Stmt {
    /// The expression that it evaluates first.
    pub const fn exp(&self) -> &Exp {
        let (Self::Let(_, _, exp) | Self::LetElse(_, exp, _) | Self::Do(exp)) = self;
        exp
    }

    pub const fn exp_mut(&mut self) -> &mut Exp {
        let (Self::Let(_, _, exp) | Self::LetElse(_, exp, _) | Self::Do(exp)) = self;
        exp
    }

    pub const fn pattern(&self) -> Option<&Pat> {
        if let Self::Let(pat, ..) | Self::LetElse(pat, ..) = self { Some(pat) } else { None }
    }

    /// A `let` with a pattern for `ctor`, which the value is known to have.
    pub fn destructure(symbols: &Symbols, ctor: CtorId, pat: Pat, value: Exp) -> Self {
        match symbols.ctors_of(symbols[ctor].owner) {
            [_] => Self::Let(pat, Vec::new(), value),
            _ => Self::LetElse(pat, value, Block::of(Builtin::Unreachable.of(Vec::new()))),
        }
    }
}

impl Block {
    pub fn of(value: Exp) -> Self {
        Self { stmts: Vec::new(), value: Some(Box::new(value)) }
    }

    pub const fn doing(stmts: Vec<Stmt>) -> Self {
        Self { stmts, value: None }
    }

    pub const fn is_empty(&self) -> bool {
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

    /// Visits every block inside it, and then itself.
    pub fn for_blocks(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        fn inside(exp: &mut Exp, visit: &mut dyn FnMut(&mut Block)) {
            match exp {
                Exp::Apply(_, parts) => parts.iter_mut().for_each(|part| inside(part, visit)),
                Exp::If(head, ..) | Exp::Match(head, _) | Exp::While(_, _, head, _) => {
                    inside(head, visit)
                }
                _ => {}
            }
            exp.blocks_mut().into_iter().for_each(|block| block.for_blocks(visit));
        }
        for stmt in &mut self.stmts {
            inside(stmt.exp_mut(), visit);
            if let Stmt::LetElse(_, _, otherwise) = stmt {
                otherwise.for_blocks(visit);
            }
        }
        self.value.iter_mut().for_each(|value| inside(value, visit));
        visit(self);
    }
}
