//! The scrutinee of a match, and the pattern of each arm.

use super::frame::Place;
use super::{Exit, Owner};
use crate::lang::CtorId;
use crate::lean::{self, CollectVec};
use crate::lower::findings::FindingKind;
use crate::lower::rep::{Rep, Sequence};
use crate::lower::rust::{Builtin, Exp, Pat};
use crate::lower::ssa::{self, Operand, Test, Var};

impl Owner<'_> {
    /// `whole` is how the variable is held while it is matched.
    pub(super) fn scrutinee(&mut self, var: Var, whole: &Rep, arms: &[(Test, usize)]) -> Exp {
        if let Test::Prefix(elements) = &arms[0].0 {
            return self.prefix_scrutinee(elements, var);
        }
        let operand = [Operand::Var(var)];
        if self.writer.types.kind(whole.ty()).is_none() {
            let plain = [self.writer.types.plain(whole.ty())];
            let value = self.operands(&operand, &plain, false).remove(0);
            return match self.dispatch(arms) {
                Some(dispatch) => self.classify(dispatch, var, value),
                None => value,
            };
        }
        if !matches!(whole, Rep::Sequence(..) | Rep::Str(_)) {
            self.writer.note(FindingKind::Data(whole.ty()));
            self.prepare(&operand, &[whole.clone().behind_reference()], false);
            return self.inspect(var);
        }
        let list = self.operands(&operand, std::slice::from_ref(whole), false).remove(0);
        match whole {
            Rep::Str(_) => Builtin::SplitChar.on(list),
            Rep::Sequence(Sequence::Slice, ..) => list.dereference(),
            _ => Builtin::SplitFirst.on(list),
        }
    }

    pub(super) fn enter_arm(&mut self, from: usize, id: usize) {
        self.frame.restore(&self.ends[from].located);
        self.writer.spares.clone_from(&self.ends[from].spares);
        let (block, symbols) = (&self.function.code.blocks[from], self.writer.types.symbols);
        let ssa::Exit::Match(arms) = &block.exit else { unreachable!("an arm follows a match") };
        let whole = &self.function.contracts[from][block.steps.len()].params[0];
        let is_unlisted =
            |test: &Test| matches!(test, Test::Ctor(ctor) if symbols.is_unlisted(*ctor));
        let at = arms.iter().position(|arm| arm.1 == id).expect("it is one of the arms");
        let classified = self.dispatch(arms).map(|dispatch| dispatch.pattern(at));
        let pat = classified.unwrap_or_else(|| match &arms[at].0 {
            Test::Prefix(elements) => self.prefix_pattern(elements, id),
            Test::Ranges(ranges) => {
                Pat::Either(ranges.iter().map(|range| Pat::Range(range.0, range.1)).collect_vec())
            }
            // The pattern for the unlisted variants matches anything, so it has to be the last.
            Test::Otherwise if arms.iter().any(|arm| is_unlisted(&arm.0)) => {
                let is_left = |&&ctor: &&CtorId| arms.iter().all(|arm| arm.0 != Test::Ctor(ctor));
                let pat = |&ctor: &CtorId| {
                    Pat::Ctor(ctor, symbols[ctor].fields.iter().map(|_| Pat::Any).collect_vec())
                };
                Pat::Either(
                    symbols.ctors_of(whole.ty()).iter().filter(is_left).map(pat).collect_vec(),
                )
            }
            Test::Otherwise => Pat::Any,
            Test::Ctor(ctor) => {
                let fields = self.bind_fields(block.scrutinee(), whole, *ctor, id);
                match whole {
                    Rep::Sequence(Sequence::Slice, ..) => Pat::Slice(fields),
                    Rep::Sequence(..) | Rep::Str(_) => Pat::Split(fields),
                    _ => Pat::Ctor(*ctor, fields),
                }
            }
        });
        let Exit::Match(_, written) = &mut self.blocks[from].exit else {
            unreachable!("an arm follows a match")
        };
        written.push((pat, id));
        if written.len() == arms.len() {
            let rank = |id| {
                arms.iter()
                    .position(|arm| arm.1 == id && !is_unlisted(&arm.0))
                    .unwrap_or(arms.len())
            };
            lean::sort_by_key(written, |arm| rank(arm.1));
        }
    }

    fn bind_fields(&mut self, on: Var, whole: &Rep, ctor: CtorId, arm: usize) -> Vec<Pat> {
        let (fields, types) = (&self.function.code.blocks[arm].params, self.writer.types);
        let stored = (0..fields.len())
            .map(|at| self.writer.layout.stored(whole.target(), ctor, at))
            .collect_vec();
        let is_owner = !whole.is_reference() && !types.is_copy(whole);
        let moves = whole.is_iterator() || is_owner && self.moves_fields(on, fields, &stored);
        if moves {
            self.frame.relocate(on, Place::Gone);
        } else if is_owner {
            self.frame.matched[on.index()] = Some((ctor, arm));
        }
        let mut pats = Vec::new();
        for (at, (&field, stored)) in fields.iter().zip(&stored).enumerate() {
            let (rep, name) = (self.rep(field), self.name(field));
            if !self.frame.is_live(field) {
                pats.push(Pat::Any);
                continue;
            }
            let is_copy = types.is_copy(stored) && !super::convert::lends(stored, rep);
            let is_tail = at == 1 && whole.is(&Sequence::Slice);
            let local = self.writer.local(name, is_copy || !moves);
            self.writer.locals[local.index()].borrows = is_owner && !(moves || is_copy);
            pats.push(if (moves || is_copy) && !is_tail {
                Pat::Bind(local)
            } else {
                Pat::BindRef(local)
            });
            let value = if moves || is_copy {
                self.writer.convert(self.writer.last_use(local), stored, rep)
            } else if is_owner && rep == stored && !types.is_trivial(rep) {
                (self.frame.places[field.index()], self.frame.parents[field.index()]) =
                    (Place::Lent(local), Some(on));
                self.frame.held.push(field);
                continue;
            } else {
                self.writer.convert_borrowed(Exp::Local(local), stored, rep)
            };
            let local = self.writer.bind(name, rep, value);
            self.define(field, local);
        }
        // A field that others will refer into moves to a local of its own now, or never.
        let lenders = fields.iter().filter(|field| self.is_lender[field.index()]);
        for field in lenders.copied().collect_vec() {
            self.detach(field);
            self.frame.is_pinned[field.index()] = true;
        }
        pats
    }

    /// Whether the pattern itself can move the fields out, and leave nothing behind that matters.
    fn moves_fields(&self, on: Var, fields: &[Var], stored: &[Rep]) -> bool {
        let types = self.writer.types;
        let is_moved = |at: usize| self.frame.is_live(fields[at]) && !types.is_copy(&stored[at]);
        matches!(
            (self.frame.place(on), self.rep(on)),
            (Place::Owned(_), Rep::Plain(_) | Rep::Parts(..))
        ) && !self.frame.is_needed(on)
            && !self.borrows(on)
            && !self.may_implement_drop(on)
            && (0..fields.len()).any(is_moved)
            && (0..fields.len()).all(|at| is_moved(at) || !types.is_counted(&stored[at]))
    }
}
