//! Matches, written as `if`, `let else` or `match`, whichever reads best.

use super::Translator;
use super::frame::Place;
use crate::lang::{CtorId, TypeId};
use crate::lower::findings::FindingKind;
use crate::lower::flat::{Arm, Operand};
use crate::lower::rep::Rep;
use crate::lower::target::{Block, Exp, Local, Pat, Stmt};
use crate::residual::Var;

/// A branch that weighs more than this is not nested, if the other can leave early.
const LIGHT: usize = 6;
/// The most that a branch weighs in a loop that might be vectorized.
const VECTORIZABLE: usize = 64;

struct Branch {
    pat: Pat,
    block: Block,
    weight: usize,
    binds: bool,
}

impl<'a> Translator<'a> {
    /// The match's value as `goal`, or with no goal, statements that leave on every path.
    pub(super) fn case(&mut self, on: Var, arms: &'a [Arm], goal: Option<&Rep>) -> Option<Exp> {
        let rep = self.frame.rep(on);
        if !matches!(rep, Rep::Slice(..) | Rep::Chars(..) | Rep::Drain(..)) {
            self.note(FindingKind::Data(rep.ty()));
        }
        let target =
            if let Rep::Drain(..) = rep { rep.clone() } else { rep.clone().behind_reference() };
        self.prepare(&[Operand::Var(on)], &[target], false);
        let scrutinee = self.inspect(on);
        self.flush();
        let (mark, spares) = (self.frame.mark(), self.spares.clone());
        let (mut branches, mut moved, mut unused) = (Vec::new(), Vec::new(), spares.clone());
        for arm in arms {
            branches.push(self.branch(on, arm, goal));
            self.frame.rewind(&mark, &mut moved);
            unused.retain(|spare| self.spares.contains(spare));
            self.spares.clone_from(&spares);
        }
        self.spares = unused;
        if goal.is_some() {
            moved.into_iter().for_each(|var| self.frame.change(var).place = Place::Gone);
        }
        let exp = match <[Branch; 2]>::try_from(branches) {
            Ok(pair) if rep.ty() == TypeId::BOOL => self.condition(scrutinee, pair, goal.is_none()),
            Ok(pair) if goal.is_none() => self.early_exit(scrutinee, pair),
            Ok(pair) => Some(matching(scrutinee, pair.into())),
            Err(mut branches) if branches.len() == 1 => {
                let only = branches.remove(0);
                match arms[0].ctor {
                    Some(ctor) => self.destructure(ctor, only.pat, scrutinee),
                    None => self.stmts.push(Stmt::Let(only.pat, Vec::new(), scrutinee)),
                }
                self.stmts.extend(only.block.stmts);
                return only.block.value.map(|value| *value);
            }
            Err(branches) => Some(matching(scrutinee, branches)),
        };
        if goal.is_some() {
            return exp;
        }
        self.stmts.extend(exp.map(Stmt::Do));
        None
    }

    fn condition(&mut self, test: Exp, [first, second]: [Branch; 2], leaves: bool) -> Option<Exp> {
        let is_true = matches!(first.pat, Pat::Ctor(CtorId::TRUE, _));
        let (yes, no) = if is_true { (first, second) } else { (second, first) };
        let (weight, rounds) =
            (yes.weight.max(no.weight), [&yes, &no].map(|branch| self.goes_round(&branch.block)));
        // A loop is vectorized only if its branches meet again before the next round.
        let meet = rounds == [true; 2] && weight <= VECTORIZABLE;
        if !leaves || meet || weight <= LIGHT && rounds[0] == rounds[1] {
            return Some(Exp::If(Box::new(test), yes.block, Some(no.block)));
        }
        let nests_yes = if weight <= LIGHT { rounds[1] } else { yes.weight <= no.weight };
        let (test, light, heavy) =
            if nests_yes { (test, yes, no) } else { (test.negated(self.types.symbols), no, yes) };
        self.stmts.push(Stmt::Do(Exp::If(Box::new(test), light.block, None)));
        self.stmts.extend(heavy.block.stmts);
        None
    }

    /// Whether every way to the end of the block starts the next round of the innermost loop.
    fn goes_round(&self, block: &Block) -> bool {
        match block.stmts.last() {
            Some(Stmt::Do(Exp::Continue(label))) => self.loops.last() == Some(label),
            Some(Stmt::Do(Exp::If(_, yes, Some(no)))) => {
                self.goes_round(yes) && self.goes_round(no)
            }
            Some(Stmt::Do(Exp::Match(_, arms))) => arms.iter().all(|arm| self.goes_round(&arm.1)),
            _ => false,
        }
    }

    fn early_exit(&mut self, scrutinee: Exp, [first, second]: [Branch; 2]) -> Option<Exp> {
        let exits = |exit: &Branch, other: &Branch| {
            // rustfmt takes exponential time over `let else` inside `let else`.
            let is_nested =
                exit.block.stmts.iter().any(
                    |stmt| matches!(stmt, Stmt::LetElse(_, _, inner) if inner.value.is_none()),
                );
            !exit.binds && other.binds && exit.weight <= LIGHT && !is_nested
        };
        let (exit, rest) = match (exits(&first, &second), exits(&second, &first)) {
            (true, _) => (first, second),
            (_, true) => (second, first),
            _ => return Some(matching(scrutinee, vec![first, second])),
        };
        self.stmts.push(Stmt::LetElse(rest.pat, scrutinee, exit.block));
        self.stmts.extend(rest.block.stmts);
        None
    }

    fn branch(&mut self, on: Var, arm: &'a Arm, goal: Option<&Rep>) -> Branch {
        let (before, mut pat) = (self.weight, Pat::Any);
        self.frame.ahead = (arm.body.first(), arm.body.last);
        let block = self.block(&mut |this| {
            if let Some(ctor) = arm.ctor {
                let fields = this.bind_fields(on, ctor, &arm.fields);
                pat = match this.frame.rep(on) {
                    Rep::Slice(..) => Pat::Slice(fields),
                    Rep::Chars(..) | Rep::Drain(..) => Pat::Maybe(fields),
                    _ => Pat::Ctor(ctor, fields),
                };
            }
            this.body(&arm.body, goal)
        });
        let binds = arm.fields.iter().any(|&field| !self.frame.uses(field).is_empty());
        Branch { pat, block, weight: self.weight - before, binds }
    }

    fn bind_fields(&mut self, on: Var, ctor: CtorId, fields: &'a [Var]) -> Vec<Pat> {
        let whole = self.frame.rep(on);
        let wants =
            |&field: &Var| self.frame.is_live(field) && !self.types.is_copy(self.frame.rep(field));
        let moves = matches!(whole, Rep::Drain(..))
            || !self.frame.is_inside(on)
                && matches!(whole, Rep::Value(..) | Rep::Parts(..))
                && !self.frame.is_needed(on)
                && fields.iter().any(wants);
        if moves {
            // An iterator that is needed again is no good, and lowering will start over without it.
            if !self.frame.is_needed(on) {
                self.frame.forget(on);
            }
        } else {
            self.frame.change(on).matched = Some((ctor, fields));
            self.frame.matches.push(on);
        }
        let mut pats = Vec::new();
        for (at, &field) in fields.iter().enumerate() {
            if !self.frame.is_live(field) {
                pats.push(Pat::Any);
                continue;
            }
            let local = self.local(self.frame.name(field));
            let stored = self.layout.stored(whole.target(), ctor, at);
            let is_tail = at == 1 && matches!(whole, Rep::Slice(..));
            if moves || self.types.is_copy(&stored) {
                self.own_converted(field, local, &stored);
                pats.push(if is_tail { Pat::BindRef(local) } else { Pat::Bind(local) });
            } else {
                self.hold_reference(field, on, local, stored);
                pats.push(Pat::BindRef(local));
            }
        }
        pats
    }

    /// Defines `field`, given a local that holds it as `held`.
    fn own_converted(&mut self, field: Var, mut local: Local, held: &Rep) {
        let value = self.convert(Exp::Local(local), held, self.frame.rep(field));
        if !matches!(value, Exp::Local(_)) {
            local = self.local(self.frame.name(field));
            self.push(Stmt::Let(Pat::Bind(local), Vec::new(), value));
        }
        self.own(field, local);
    }

    /// Defines `field`, given a reference to where its parent stores it.
    fn hold_reference(&mut self, field: Var, parent: Var, reference: Local, stored: Rep) {
        let (rep, info) = (self.frame.rep(field), &self.frame.source.vars[field.index()]);
        let is_only_matched = info.is_matched && info.uses.len() == 1 && stored == *rep;
        if matches!(rep, Rep::Borrow(_)) {
            self.own(field, reference);
        } else if self.types.is_trivial(rep) && !is_only_matched {
            self.own_converted(field, reference, &stored.behind_reference());
        } else {
            let holding = self.frame.change(field);
            (holding.place, holding.parent) = (Place::Lent(reference), Some(parent));
        }
    }
}

fn matching(scrutinee: Exp, branches: Vec<Branch>) -> Exp {
    Exp::Match(
        Box::new(scrutinee),
        branches.into_iter().map(|branch| (branch.pat, branch.block)).collect(),
    )
}
