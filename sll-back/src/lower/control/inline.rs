//! Writes a value that is used once, by the next statement, in the place of that use.

use crate::lang::{DataKind, Symbols};
use crate::lower::rep::Rep;
use crate::lower::rust::{Block, Builtin, Exp, Head, Local, LocalInfo, Pat, Stmt};
use crate::prim::{ArrayOp, Op};

/// A value with more levels than this keeps its name.
const MAX_DEPTH: usize = 6;

pub struct Inliner<'a> {
    pub symbols: &'a Symbols,
    pub locals: &'a [LocalInfo],
    /// By local, how often it is mentioned.
    pub uses: Vec<u32>,
}

impl Inliner<'_> {
    pub fn block(&self, block: &mut Block) {
        for mut stmt in std::mem::take(&mut block.stmts) {
            let is_matched = matches!(&stmt, Stmt::LetElse(..))
                || !matches!(stmt.pattern(), None | Some(Pat::Bind(_)));
            self.absorb(&mut block.stmts, stmt.exp_mut(), is_matched);
            if let Stmt::Let(_, reps, value) = &mut stmt
                && (self.shows_type(value) || reps.iter().all(|rep| self.is_evident(rep)))
            {
                reps.clear();
            }
            block.stmts.push(stmt);
        }
        if let Some(value) = &mut block.value {
            self.absorb(&mut block.stmts, value, false);
        }
    }

    fn absorb(&self, before: &mut Vec<Stmt>, exp: &mut Exp, is_matched: bool) {
        while let Some(Stmt::Let(Pat::Bind(local), reps, value)) = before.last_mut()
            && self.uses[local.index()] == 1
            && !self.locals[local.index()].is_mutable
            && reps.is_empty()
        {
            let mut moved = Vec::new();
            let is_whole = match &*exp {
                Exp::Apply(Head::Return | Head::Break(_), only) => {
                    only.len() == 1 && only[0].local() == Some(*local)
                }
                _ => exp.local() == Some(*local) && !is_matched,
            };
            // A struct's braces would be taken for those of a branch.
            let is_scrutinee =
                matches!(exp, Exp::If(on, ..) | Exp::Match(on, _) if on.local().is_some());
            if !is_whole && depth(value) > MAX_DEPTH
                || is_scrutinee && matches!(value, Exp::Apply(Head::Ctor(_), _))
            {
                return;
            }
            let Some(place) = find(exp, *local, &mut moved) else { return };
            let mut is_safe = true;
            if !moved.is_empty() {
                value.for_locals(&mut |read| {
                    is_safe &= !moved.contains(&read) && !self.locals[read.index()].borrows
                });
            }
            if !is_safe {
                return;
            }
            *place = value.take();
            before.pop();
        }
    }

    /// Whether a type need not be said, whatever its value is.
    fn is_evident(&self, rep: &Rep) -> bool {
        match rep {
            Rep::Plain(ty) => {
                self.symbols.scalar(*ty).is_some() || *ty == crate::lang::TypeId::BOOL
            }
            _ => matches!(rep, Rep::Unknown | Rep::Str(_)),
        }
    }

    /// Whether Rust can surely tell the whole type of `exp` from it alone.
    fn shows_type(&self, exp: &Exp) -> bool {
        let shows =
            |block: &Block| block.value.as_ref().is_some_and(|value| self.shows_type(value));
        match exp {
            Exp::Apply(Head::Ctor(ctor), fields) => {
                let data =
                    self.symbols.data(self.symbols[*ctor].owner).expect("a constructor has data");
                match data.kind {
                    DataKind::Bool | DataKind::Declared(_) => data.args.is_empty(),
                    DataKind::Tuple => fields.iter().all(|field| self.shows_type(field)),
                    DataKind::Option | DataKind::List => {
                        fields.first().is_some_and(|field| self.shows_type(field))
                    }
                    _ => false,
                }
            }
            Exp::Apply(Head::Prim(prim), args) => match &self.symbols[*prim].op {
                Op::Array(op) => *op == ArrayOp::Len || self.shows_type(&args[0]),
                op => !op.diverges(),
            },
            Exp::Apply(Head::Tuple, parts) => parts.iter().all(|part| self.shows_type(part)),
            Exp::Apply(
                Head::Builtin(Builtin::NewString)
                | Head::Call(_)
                | Head::Ascribe(_)
                | Head::Once(_),
                _,
            ) => true,
            Exp::Labelled(label, block) => {
                let mut is_shown = false;
                block.walk(&mut |part| {
                    if let Exp::Apply(Head::Break(target), values) = part
                        && target == label
                    {
                        is_shown |= values.iter().all(|value| value.local().is_some());
                    }
                });
                is_shown
            }
            Exp::Apply(Head::Break(_) | Head::Continue(_) | Head::Return, _) | Exp::Loop(..) => {
                false
            }
            Exp::Apply(_, args) => args.last().is_some_and(|last| self.shows_type(last)),
            Exp::Block(block) | Exp::Closure(_, block) => shows(block),
            Exp::If(_, then, otherwise) => shows(then) || otherwise.as_ref().is_some_and(shows),
            Exp::Match(_, arms) => arms.iter().any(|arm| shows(&arm.1)),
            _ => true,
        }
    }
}

/// Branches read badly inside an expression, so they count as too deep.
fn depth(exp: &Exp) -> usize {
    match exp {
        Exp::Apply(Head::Borrow | Head::Deref | Head::Ascribe(_), only) => depth(&only[0]),
        Exp::Apply(_, args) => 1 + args.iter().map(depth).max().unwrap_or(0),
        Exp::Closure(..) => 2,
        Exp::Block(_)
        | Exp::If(..)
        | Exp::Match(..)
        | Exp::Labelled(..)
        | Exp::Loop(..)
        | Exp::While(..) => MAX_DEPTH + 1,
        _ => 0,
    }
}

/// The use of `local`, if it is by value and surely evaluated. What is moved or changed before it
/// goes to `moved`.
fn find<'e>(exp: &'e mut Exp, local: Local, moved: &mut Vec<Local>) -> Option<&'e mut Exp> {
    if exp.local() == Some(local) {
        return Some(exp);
    }
    match exp {
        Exp::If(first, ..) | Exp::Match(first, _) => find(first, local, moved),
        Exp::Apply(Head::And | Head::Or, args) => find(&mut args[0], local, moved),
        Exp::Apply(head, args) if !matches!(head, Head::Borrow | Head::BorrowMut) => {
            for arg in args {
                if arg.mentions(local) {
                    return find(arg, local, moved);
                }
                arg.walk(&mut |part| match part {
                    Exp::Move(other) => moved.push(*other),
                    Exp::Apply(Head::BorrowMut, place) => moved.extend(place[0].local()),
                    _ => {}
                });
            }
            None
        }
        _ => None,
    }
}
