//! rustc refuses arithmetic that it can see will panic, even on a path that is never taken, and a
//! crate may forbid allowing that. So an operand of such arithmetic goes through a function.

use crate::lang::Symbols;
use crate::lower::rust::{Block, Builtin, Exp, Head, LocalInfo, Stmt};
use crate::prim::Op;

pub fn hide_constant_operands(body: &mut Block, locals: &[LocalInfo], symbols: &Symbols) {
    let mut known = Known { symbols, infos: locals, locals: vec![false; locals.len()] };
    known.learn(body);
    body.walk_mut(&mut |exp| {
        if let Exp::Match(on, arms) = exp
            && known.is_constant(on)
        {
            arms.iter()
                .for_each(|arm| arm.0.for_locals(&mut |local| known.locals[local.index()] = true));
        }
        exp.blocks_mut().into_iter().for_each(|block| known.learn(block));
        if known.may_be_refused(exp)
            && let Exp::Apply(_, args) = exp
            && let Some(last) = args.last_mut()
        {
            *last = Builtin::Identity.on(last.take());
        }
    });
}

struct Known<'a> {
    symbols: &'a Symbols,
    infos: &'a [LocalInfo],
    /// Whether rustc may know the value of each.
    locals: Vec<bool>,
}

impl Known<'_> {
    fn learn(&mut self, block: &Block) {
        for stmt in &block.stmts {
            if let Some(pat) = stmt.pattern().filter(|_| self.is_constant(stmt.exp())) {
                pat.for_locals(&mut |local| {
                    self.locals[local.index()] = !self.infos[local.index()].is_mutable
                });
            }
            if let Stmt::LetElse(_, _, otherwise) = stmt {
                self.learn(otherwise);
            }
        }
    }

    fn is_constant(&self, exp: &Exp) -> bool {
        match exp {
            Exp::Lit(_) | Exp::Constant(_) | Exp::Apply(Head::Ctor(_) | Head::Tuple, _) => true,
            Exp::Local(local) | Exp::Move(local) => self.locals[local.index()],
            Exp::Apply(Head::Prim(prim), _) if matches!(self.symbols[*prim].op, Op::Method(_)) => {
                false
            }
            Exp::Apply(Head::Prim(_) | Head::Not, args) => {
                args.iter().all(|arg| self.is_constant(arg))
            }
            _ => false,
        }
    }

    fn may_be_refused(&self, exp: &Exp) -> bool {
        match exp.operation(self.symbols).filter(|operation| operation.1.is_int()) {
            Some((Op::Add | Op::Sub | Op::Mul | Op::Neg, _, args)) => {
                args.iter().all(|arg| self.is_constant(arg))
            }
            Some((op @ (Op::Div | Op::Rem | Op::Shl | Op::Shr), scalar, [_, right])) => match right
            {
                Exp::Lit(literal) => op.can_fail(Some(scalar), &[&self.symbols[*literal]]),
                _ => self.is_constant(right),
            },
            _ => false,
        }
    }
}
