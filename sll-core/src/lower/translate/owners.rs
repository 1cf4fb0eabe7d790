//! Moves, loans and the reuse of cells.
//!
//! A match only looks: its fields are lent by the value matched. That value is taken apart when a
//! field is about to be consumed or its cell could be filled again, and nothing needs it whole.

use std::ops::Range;

use super::Translator;
use super::frame::{Holding, Place};
use crate::lang::{CtorId, TypeId};
use crate::lower::flat::{At, Operand, any_within, constructs};
use crate::lower::rep::Rep;
use crate::lower::target::{Block, Exp, Local, Pat, Stmt};
use crate::residual::Var;

/// How many of the innermost matches are searched for a cell to reuse.
const REUSE_DISTANCE: usize = 8;

impl Translator<'_> {
    pub(super) fn own(&mut self, var: Var, local: Local) {
        self.frame.change(var).place = Place::Owned(local);
        let rep = self.frame.rep(var);
        if !self.types.is_trivial(rep)
            && (self.types.facts(rep.ty()).counted || matches!(rep, Rep::Boxed(_)))
        {
            self.frame.counted.push(var);
        }
    }

    /// Gives the pending values names.
    pub(super) fn flush(&mut self) {
        for pending in std::mem::take(&mut self.pending) {
            let local = self.local(self.frame.name(pending.var));
            self.stmts.push(Stmt::Let(Pat::Bind(local), Vec::new(), pending.exp));
            self.own(pending.var, local);
        }
    }

    /// Gets the variables ready for a step with these operands, which it only reads where `targets`
    /// has a borrow. A step is long if it may run for long enough that dead values matter.
    pub(super) fn prepare(&mut self, operands: &[Operand], targets: &[Rep], is_long: bool) {
        let mut uses = Vec::new();
        for (at, operand) in operands.iter().enumerate() {
            let reads =
                matches!((operand, targets.get(at)), (Operand::Var(_), Some(Rep::Borrow(_))));
            operand.for_vars(&mut |var| uses.push((var, reads)));
        }
        for &(var, reads) in &uses {
            if !reads && !self.frame.is_used_later(var) {
                self.detach(var);
            }
        }
        self.find_spares(operands, Vec::new());
        if is_long {
            self.sweep();
        }
        uses.iter().for_each(|&(var, _)| self.lend_again(var));
        if !self.can_inline(&uses) {
            self.flush();
        }
        self.frame.begin(&uses);
    }

    /// Whether the step uses the latest pending values in their order, none after a move that could
    /// end a borrow in it.
    fn can_inline(&self, uses: &[(Var, bool)]) -> bool {
        let is_pending = |var: Var| self.frame.holding(var).place == Place::Pending;
        let count = uses.iter().filter(|used| is_pending(used.0)).count();
        let mut latest = self.pending[self.pending.len() - count..].iter();
        let mut moved = false;
        uses.iter().all(|&(var, reads)| {
            if is_pending(var) {
                return latest
                    .next()
                    .is_some_and(|next| next.var == var && !(moved && next.borrows));
            }
            moved |= !reads && !self.types.is_copy(self.frame.rep(var));
            true
        })
    }

    fn innermost_matches(&self) -> Range<usize> {
        self.frame.matches.len().saturating_sub(REUSE_DISTANCE)..self.frame.matches.len()
    }

    /// Before a block, takes apart what the block could not.
    pub(super) fn prepare_block(&mut self, first: At, last: At) {
        let consumed = &self.flow.consumed[self.frame.instance.function];
        for at in self.innermost_matches() {
            for &field in self.frame.fields(self.frame.matches[at]) {
                if consumed[field.index()] && any_within(self.frame.uses(field), first, last) {
                    self.detach(field);
                }
            }
        }
    }

    /// Makes the variable an owner if that takes no clone, and says whether it is one.
    fn detach(&mut self, var: Var) -> bool {
        if let Some(parent) = self.frame.holding(var).parent
            && self.frame.is_inside(var)
            && self.can_open(parent)
            && self.detach(parent)
        {
            self.take_apart(parent);
        }
        // Taking its parent apart has dropped it, if nothing in it is needed.
        matches!(self.frame.holding(var).place, Place::Owned(_))
    }

    fn can_open(&self, var: Var) -> bool {
        let fields = self.frame.fields(var);
        if fields.is_empty() || !self.frame.is_spent(var) {
            return false;
        }
        // A shared cell is opened by cloning all of it, a waste if no opaque field is wanted.
        let Rep::Boxed(_) = self.frame.rep(var) else { return true };
        let is_opaque = |&&field: &&Var| self.types.clone_allocates(self.frame.rep(field));
        let mut opaque = fields.iter().filter(is_opaque).peekable();
        opaque.peek().is_none() || opaque.any(|&field| self.frame.is_needed(field))
    }

    fn take_apart(&mut self, var: Var) {
        let Holding { place: Place::Owned(whole), matched: Some((ctor, fields)), .. } =
            self.frame.holding(var)
        else {
            unreachable!("only an owner that has been matched is taken apart")
        };
        self.flush();
        let mut pats = Vec::new();
        for &field in fields {
            if !self.frame.is_inside(field) {
                pats.push(Pat::Any);
            } else if self.frame.is_needed(field) {
                let local = self.local(self.frame.name(field));
                self.own(field, local);
                self.frame.end_loans(field, Place::Inside);
                pats.push(Pat::Bind(local));
            } else {
                self.frame.forget(field);
                pats.push(Pat::Any);
            }
        }
        self.frame.forget(var);
        let (mut pat, mut value) = (Pat::Ctor(ctor, pats), Exp::Local(whole));
        if let Rep::Boxed(inner) = self.frame.rep(var) {
            self.may_clone(inner);
            let spare = self.local("cell");
            self.spares.push((spare, inner.ty()));
            (pat, value) = (Pat::Tuple(vec![pat, Pat::Bind(spare)]), value.through("open"));
        }
        self.destructure(ctor, pat, value);
    }

    /// A `let` with a pattern for `ctor`, which the value is known to have.
    pub(super) fn destructure(&mut self, ctor: CtorId, pat: Pat, value: Exp) {
        let symbols = self.types.symbols;
        self.push(match symbols.ctors_of(symbols[ctor].owner) {
            [_] => Stmt::Let(pat, Vec::new(), value),
            _ => Stmt::LetElse(pat, value, Block::of(Exp::unreachable())),
        });
    }

    /// Gets a new reference to a field whose parent has moved.
    fn lend_again(&mut self, var: Var) {
        let Holding { place: Place::Inside, parent: Some(parent), .. } = self.frame.holding(var)
        else {
            return;
        };
        self.lend_again(parent);
        let (ctor, fields) = self.frame.holding(parent).matched.expect("a parent has been matched");
        let mut pats = Vec::new();
        for &field in fields {
            pats.push(if self.frame.holding(field).place == Place::Inside {
                let local = self.local(self.frame.name(field));
                self.frame.change(field).place = Place::Lent(local);
                Pat::BindRef(local)
            } else {
                Pat::Any
            });
        }
        let inspected = self.inspect(parent);
        self.destructure(ctor, Pat::Ctor(ctor, pats), inspected);
    }

    /// Empties spent cells for the constructors in `operands`, and for those `wanted` besides.
    pub(super) fn find_spares(&mut self, operands: &[Operand], mut wanted: Vec<TypeId>) {
        for operand in operands {
            operand.for_ctors(&mut |ctor, _| wanted.push(self.types.symbols[ctor].owner));
        }
        for at in self.innermost_matches().rev() {
            let var = self.frame.matches[at];
            let Rep::Boxed(inner) = self.frame.rep(var) else { continue };
            let ty = inner.ty();
            let spares = self.spares.iter().filter(|spare| spare.1 == ty).count();
            if wanted.iter().filter(|&&each| each == ty).count() > spares
                && self.can_open(var)
                && self.detach(var)
            {
                self.take_apart(var);
            }
        }
    }

    /// Lets go of what nothing needs any more, so that what it shares is unique again.
    fn sweep(&mut self) {
        for at in 0..self.frame.counted.len() {
            let var = self.frame.counted[at];
            let Place::Owned(local) = self.frame.holding(var).place else { continue };
            if self.frame.is_needed(var) {
                continue;
            }
            let (rep, (from, to)) = (self.frame.rep(var), self.frame.ahead);
            let is_cell = matches!(rep, Rep::Boxed(_));
            if is_cell
                && self.can_open(var)
                && constructs(&self.frame.constructions, rep.ty(), from, to)
            {
                self.take_apart(var);
            } else {
                self.push(Stmt::Do(Exp::Local(local).through(if is_cell {
                    "release"
                } else {
                    "drop"
                })));
                self.frame.forget(var);
            }
        }
    }

    /// The variable itself if `may_move` and this is its last use, and otherwise a reference to it.
    pub(super) fn fetch(&mut self, var: Var, may_move: bool) -> (Exp, Rep) {
        let frame = &mut self.frame;
        let (rep, is_last) = (frame.rep(var).clone(), may_move && frame.is_last_use(var));
        let reference = match frame.holding(var).place {
            Place::Pending => {
                let at = self.pending.iter().rposition(|pending| pending.var == var);
                let pending = self.pending.remove(at.expect("it is pending"));
                frame.depth = frame.depth.max(pending.depth);
                frame.borrows |= pending.borrows;
                frame.forget(var);
                return (pending.exp, rep);
            }
            Place::Owned(local) if self.types.is_copy(&rep) => {
                frame.borrows |= frame.is_loan(var);
                return (Exp::Local(local), rep);
            }
            Place::Owned(local) if is_last => {
                frame.forget(var);
                return (Exp::Local(local), rep);
            }
            Place::Owned(local) => Exp::Local(local).reference(),
            Place::Lent(local) => Exp::Local(local),
            Place::Gone | Place::Inside => {
                unreachable!("`prepare` makes what a step uses available")
            }
        };
        frame.borrows = true;
        (reference, rep.behind_reference())
    }

    /// The place that a pattern can look at the variable in.
    pub(super) fn inspect(&mut self, var: Var) -> Exp {
        let is_drained = matches!(self.frame.rep(var), Rep::Drain(..));
        match self.fetch(var, is_drained) {
            (elements, Rep::Drain(..)) => elements.through("split_first"),
            (chars, Rep::Chars(..)) => chars.through("split_char"),
            (slice, Rep::Slice(..)) => slice.dereference(),
            (exp, rep @ (Rep::Borrow(_) | Rep::Boxed(_))) => {
                if let Rep::Drain(_, origins, _) = rep.target() {
                    self.output.shared_vecs |= origins;
                }
                self.convert(exp, &rep, &rep.target().clone().behind_reference()).dereference()
            }
            (exp, _) => exp,
        }
    }
}
