//! Matches, written as `if`, `let else` or `match`, whichever nests least.

use super::Nester;
use crate::lang::CtorId;
use crate::lean::CollectVec;
use crate::lower::rust::{Block, Exp, Head, Pat, Stmt};

/// A branch that weighs more than this is not nested, if the other can leave early.
const LIGHT: usize = 6;
/// The most that a branch weighs in a loop that might be vectorized.
const VECTORIZABLE: usize = 96;

struct Branch {
    pat: Pat,
    block: Block,
    weight: usize,
}

impl Nester<'_> {
    /// Every branch ends by leaving, so any one can be written after the others.
    pub(super) fn branch(&mut self, scrutinee: Exp, arms: Vec<(Pat, usize)>, out: &mut Vec<Stmt>) {
        let mut branches = Vec::new();
        for (pat, arm) in arms {
            let mut stmts = Vec::new();
            self.node(arm, &mut stmts);
            branches.push(Branch {
                pat,
                block: Block::doing(stmts),
                weight: self.placement.weights[arm],
            });
        }
        match <[Branch; 2]>::try_from(branches) {
            Ok(pair) if matches!(pair[0].pat, Pat::Ctor(CtorId::TRUE | CtorId::FALSE, _)) => {
                self.condition(scrutinee, pair, out)
            }
            Ok(pair) if !matches!(pair[1].pat, Pat::Ctor(ctor, _) if self.symbols.is_unlisted(ctor)) =>
            {
                early_exit(scrutinee, pair, out);
            }
            Ok(pair) => matching(scrutinee, pair.into(), out),
            Err(mut branches) if branches.len() == 1 => {
                let only = branches.remove(0);
                out.push(match only.pat {
                    Pat::Ctor(ctor, _) => {
                        Stmt::destructure(self.symbols, ctor, only.pat, scrutinee)
                    }
                    _ => Stmt::Let(only.pat, Vec::new(), scrutinee),
                });
                out.extend(only.block.stmts);
            }
            Err(branches) => matching(scrutinee, branches, out),
        }
    }

    fn condition(&self, test: Exp, [first, second]: [Branch; 2], out: &mut Vec<Stmt>) {
        let is_true = matches!(first.pat, Pat::Ctor(CtorId::TRUE, _));
        let (yes, no) = if is_true { (first, second) } else { (second, first) };
        let weight = yes.weight.max(no.weight);
        let falls =
            [&yes, &no].map(|branch| weight <= VECTORIZABLE && self.falls_through(&branch.block));
        // A loop is vectorized only if its branches meet again before the next round.
        if falls == [true; 2] || weight <= LIGHT && falls[0] == falls[1] {
            return out.push(Stmt::Do(Exp::If(Box::new(test), yes.block, Some(no.block))));
        }
        let nests_yes = if weight <= LIGHT { falls[1] } else { yes.weight <= no.weight };
        let (test, light, heavy) =
            if nests_yes { (test, yes, no) } else { (test.negated(self.symbols), no, yes) };
        out.push(Stmt::Do(Exp::If(Box::new(test), light.block, None)));
        out.extend(heavy.block.stmts);
    }

    /// Whether every way to its end goes where the end of the innermost loop or labelled block does.
    fn falls_through(&self, block: &Block) -> bool {
        match block.stmts.last() {
            Some(Stmt::Do(Exp::Apply(Head::Continue(label) | Head::Break(label), _))) => {
                self.around.last() == Some(label)
            }
            Some(Stmt::Do(Exp::If(_, yes, Some(no)))) => {
                self.falls_through(yes) && self.falls_through(no)
            }
            Some(Stmt::Do(Exp::Match(_, arms))) => {
                arms.iter().all(|arm| self.falls_through(&arm.1))
            }
            _ => false,
        }
    }
}

fn early_exit(scrutinee: Exp, [first, second]: [Branch; 2], out: &mut Vec<Stmt>) {
    let exits = |exit: &Branch, other: &Branch| {
        // rustfmt takes exponential time over `let else` inside `let else`.
        let is_nested = exit
            .block
            .stmts
            .iter()
            .any(|stmt| matches!(stmt, Stmt::LetElse(_, _, inner) if inner.value.is_none()));
        let is_lighter =
            exit.weight <= LIGHT || other.weight > VECTORIZABLE && exit.weight < other.weight;
        !exit.pat.binds() && other.pat.binds() && is_lighter && !is_nested
    };
    let (exit, rest) = match (exits(&first, &second), exits(&second, &first)) {
        (true, _) => (first, second),
        (_, true) => (second, first),
        _ => return matching(scrutinee, vec![first, second], out),
    };
    out.push(Stmt::LetElse(rest.pat, scrutinee, exit.block));
    out.extend(rest.block.stmts);
}

/// A branch that has most of a lot of code is written after the match, so that a chain of them is flat.
fn matching(scrutinee: Exp, mut branches: Vec<Branch>, out: &mut Vec<Stmt>) {
    let total: usize = branches.iter().map(|branch| branch.weight).sum();
    let is_main =
        |branch: &&mut Branch| branch.weight > VECTORIZABLE.max(total / 2) && !branch.pat.binds();
    let rest =
        branches.iter_mut().find(is_main).map(|branch| std::mem::take(&mut branch.block.stmts));
    let arms = branches.into_iter().map(|branch| (branch.pat, branch.block));
    out.push(Stmt::Do(Exp::Match(Box::new(scrutinee), arms.collect_vec())));
    out.extend(rest.into_iter().flatten());
}
