//! Moves and loans of variables, the taking apart of what has been matched, and drops.

use super::Owner;
use super::frame::Place;
use super::writer::Spare;
use crate::lang::{DataKind, Pointer};
use crate::lean::CollectVec;
use crate::lower::rep::{Rep, Sequence};
use crate::lower::represent::Cells;
use crate::lower::rust::{Builtin, Exp, Head, Local, Pat, Stmt};
use crate::lower::ssa::{Action, Operand, Var};
use crate::lower::types::Cloning;
use crate::syntax::interface::DeclarationKind;

/// How many of the innermost matches are searched for a cell to reuse.
const REUSE_DISTANCE: usize = 8;

impl<'a> Owner<'a> {
    pub(super) fn rep(&self, var: Var) -> &'a Rep {
        &self.function.reps[var.index()]
    }

    pub(super) fn name(&self, var: Var) -> &'a str {
        &self.function.code.vars[var.index()].name
    }

    /// Whether it refers into another variable. Rust's drop check then has it dropped before that moves.
    pub(super) fn borrows(&self, var: Var) -> bool {
        !self.function.lenders[var.index()].is_empty()
    }

    /// Whether it may refer into a recycled `Vec`. That comes after lenders are found.
    fn is_cursor(&self, var: Var) -> bool {
        self.rep(var).is(&Sequence::Iterator)
            && self.function.code.steps().any(|step| step.action == Action::Cursor)
    }

    pub(super) fn local_for(&mut self, var: Var) -> Local {
        let local = self.writer.local(self.name(var), self.writer.types.is_copy(self.rep(var)));
        self.writer.locals[local.index()].borrows = self.borrows(var) || self.is_cursor(var);
        local
    }

    /// Defines a variable as the owner of what a local has.
    pub(super) fn define(&mut self, var: Var, local: Local) {
        self.frame.places[var.index()] = Place::Owned(local);
        self.writer.locals[local.index()].borrows |= self.borrows(var);
        if !self.writer.types.is_copy(self.rep(var)) {
            self.frame.held.push(var);
        }
    }

    /// The operands of a step, as `targets`. A step is long if it may run for long enough that dead
    /// values matter.
    pub(super) fn operands(
        &mut self,
        operands: &[Operand],
        targets: &[Rep],
        is_long: bool,
    ) -> Vec<Exp> {
        self.prepare(operands, targets, is_long);
        operands
            .iter()
            .zip(targets)
            .map(|(operand, target)| self.operand(operand, target))
            .collect_vec()
    }

    pub(super) fn operand(&mut self, operand: &Operand, target: &Rep) -> Exp {
        let (function, frame) = (self.function, &mut self.frame);
        self.writer.build(operand, target, &mut |writer, var, target| {
            let rep = &function.reps[var.index()];
            let reference = match frame.place(var) {
                Place::Owned(local) if writer.types.is_copy(rep) => {
                    return writer.convert(Exp::Local(local), rep, target);
                }
                Place::Owned(local) if frame.is_last_use(var) => {
                    frame.relocate(var, Place::Gone);
                    return writer.convert(Exp::Move(local), rep, target);
                }
                Place::Owned(local) => Exp::Local(local).reference(),
                Place::Lent(local) => Exp::Local(local),
                Place::Gone | Place::Inside => {
                    unreachable!("`prepare` makes what a step uses available")
                }
            };
            writer.convert_borrowed(reference, rep, target)
        })
    }

    /// Takes apart, drops and borrows what must be, before a step with these operands.
    pub(super) fn prepare(&mut self, operands: &[Operand], targets: &[Rep], is_long: bool) {
        let mut uses = Vec::new();
        for (operand, target) in operands.iter().zip(targets) {
            self.writer.layout.for_targets(operand, target, &mut |var, target| {
                uses.push((var, super::convert::lends(self.rep(var), target)));
                let lenders =
                    self.function.lenders[var.index()].iter().filter(|&&lender| lender != var);
                uses.extend(lenders.map(|&lender| (lender, true)));
            });
        }
        self.sweep(false);
        for &(var, reads) in &uses {
            if !reads && !self.frame.is_used_later(var) {
                self.detach(var);
            }
        }
        self.find_spares();
        if is_long {
            self.sweep(true);
        }
        uses.iter().for_each(|&(var, _)| self.lend_again(var));
        self.frame.begin(&uses);
    }

    /// Makes the variable an owner if that takes no clone, and says whether it is one.
    pub(super) fn detach(&mut self, var: Var) -> bool {
        if let Some(parent) = self.frame.parents[var.index()]
            && self.frame.is_inside(var)
            && self.can_open(parent)
            && self.detach(parent)
        {
            self.take_apart(parent);
        }
        matches!(self.frame.place(var), Place::Owned(_))
    }

    /// The local that owns the variable, which gets a clone if it has to.
    pub(super) fn owner(&mut self, var: Var) -> Local {
        self.detach(var);
        self.lend_again(var);
        match self.frame.place(var) {
            Place::Owned(local) => local,
            Place::Lent(reference) => {
                let clone = self.writer.convert_borrowed(
                    Exp::Local(reference),
                    self.rep(var),
                    self.rep(var),
                );
                let local = self.writer.bind(self.name(var), self.rep(var), clone);
                self.frame.relocate(var, Place::Owned(local));
                local
            }
            Place::Gone | Place::Inside => unreachable!("a live variable is somewhere"),
        }
    }

    fn can_open(&self, var: Var) -> bool {
        let (frame, fields) = (&self.frame, self.frame.fields(var));
        if fields.is_empty()
            || frame.is_live(var)
            || frame.any_inside(var, &|field| frame.must_stay(field))
        {
            return false;
        }
        // A shared cell is opened by cloning all of it, a waste if no large field is wanted.
        let Rep::Pointer(Pointer::Ref | Pointer::Rc | Pointer::Arc, _) = self.rep(var) else {
            return true;
        };
        let mut large = fields
            .iter()
            .filter(|&&field| self.writer.types.cloning(self.rep(field)) == Cloning::Deep);
        self.writer.layout.unique.contains(&self.rep(var).ty())
            || large.clone().next().is_none()
            || large.any(|&field| frame.is_needed(field))
    }

    /// Moves the fields that are needed out of an owner that has been matched, and drops the rest.
    fn take_apart(&mut self, var: Var) {
        let (Place::Owned(whole), Some((ctor, _))) =
            (self.frame.place(var), self.frame.matched[var.index()])
        else {
            unreachable!("only an owner that has been matched is taken apart")
        };
        let (rep, types, mut pats) = (self.rep(var), self.writer.types, Vec::new());
        for &field in self.frame.fields(var) {
            pats.push(if self.frame.is_inside(field) && self.frame.is_needed(field) {
                let local = self.local_for(field);
                self.frame.relocate(field, Place::Owned(local));
                Pat::Bind(local)
            } else {
                Pat::Any
            });
        }
        self.frame.relocate(var, Place::Gone);
        let mut value = Exp::Move(whole);
        match rep {
            Rep::Pointer(Pointer::Ref, inner)
                if types.is_node(inner) && !self.borrows(var) && self.wants_cell(var, true) =>
            {
                let open = self.writer.opener(inner, [Builtin::OpenCell, Builtin::OpenSole]);
                let (content, token) =
                    (self.writer.local(self.name(var), false), self.writer.local("cell", false));
                let opened = Pat::Tuple(vec![Pat::Bind(content), Pat::Bind(token)]);
                self.writer.stmts.push(Stmt::Let(opened, Vec::new(), open.on(value)));
                self.writer.spares.push(Spare { local: token, rep: rep.clone() });
                value = Exp::Move(content);
            }
            _ => value = self.writer.convert(value, rep, rep.target()),
        }
        let is_taken = pats.iter().map(|pat| matches!(pat, Pat::Bind(_))).collect_vec();
        let stmt = if !is_taken.contains(&true) {
            Stmt::Do(Builtin::Drop.on(value))
        } else if self.may_implement_drop(var) && !types.symbols.is_unlisted(ctor) {
            pats.retain(|pat| matches!(pat, Pat::Bind(_)));
            Stmt::Let(Pat::Tuple(pats), Vec::new(), value.under(Head::Unpack(ctor, is_taken)))
        } else {
            // What a pattern leaves behind in a local is not dropped until the end of its scope.
            let stored = |at| self.writer.layout.stored(rep.target(), ctor, at);
            let is_clean = !self.borrows(var)
                && (0..pats.len()).all(|at| is_taken[at] || types.is_trivial(&stored(at)));
            let is_place = matches!(value, Exp::Move(_) | Exp::Apply(Head::Unbox, _));
            let value = if is_place && !is_clean { Builtin::Identity.on(value) } else { value };
            Stmt::destructure(types.symbols, ctor, Pat::Ctor(ctor, pats), value)
        };
        self.writer.stmts.push(stmt);
    }

    /// If it does, no pattern can move a field out of it.
    pub(super) fn may_implement_drop(&self, var: Var) -> bool {
        let types = self.writer.types;
        matches!(types.kind(self.rep(var).ty()), Some(DataKind::Declared(index))
            if types.block.interface.declarations[index as usize].kind != DeclarationKind::Untyped)
    }

    /// Gets a new reference to a field whose parent has moved.
    fn lend_again(&mut self, var: Var) {
        let (Place::Inside, Some(parent)) =
            (self.frame.place(var), self.frame.parents[var.index()])
        else {
            return;
        };
        self.lend_again(parent);
        let (ctor, _) = self.frame.matched[parent.index()].expect("a parent has been matched");
        let mut pats = Vec::new();
        for &field in self.frame.fields(parent) {
            pats.push(if self.frame.place(field) == Place::Inside {
                let local = self.writer.reference(self.name(field));
                self.frame.places[field.index()] = Place::Lent(local);
                Pat::BindRef(local)
            } else {
                Pat::Any
            });
        }
        let place = self.inspect(parent);
        self.writer.stmts.push(Stmt::destructure(
            self.writer.types.symbols,
            ctor,
            Pat::Ctor(ctor, pats),
            place,
        ));
    }

    /// The place in which a pattern can look at the variable.
    pub(super) fn inspect(&mut self, var: Var) -> Exp {
        let reference = match self.frame.place(var) {
            Place::Owned(local) => Exp::Local(local).reference(),
            Place::Lent(local) => Exp::Local(local),
            Place::Gone | Place::Inside => unreachable!("it has been lent again"),
        };
        let (rep, target) = (self.rep(var), self.rep(var).target().clone().behind_reference());
        self.writer.convert_borrowed(reference, rep, &target).dereference()
    }

    /// Whether more cells like the variable's are built than there are spares: in this step, or
    /// with `is_ahead` also later.
    fn wants_cell(&self, var: Var, is_ahead: bool) -> bool {
        let Rep::Pointer(Pointer::Ref | Pointer::Box, inner) = self.rep(var) else { return false };
        let (here, now, ty) = (self.frame.block, self.frame.now, inner.ty());
        let block = &self.function.code.blocks[here];
        let spares = self.writer.spares.iter().filter(|spare| spare.rep.ty() == ty).count();
        let mut cells = if is_ahead {
            Cells::after(here, &self.function.cfg, &self.ahead)
        } else {
            Cells::default()
        };
        (now..=if is_ahead { block.steps.len() } else { now }).any(|at| {
            cells.add(block, at, self.writer.types);
            cells.count(ty) > spares
        })
    }

    /// Empties spent cells for the constructors of the current step.
    fn find_spares(&mut self) {
        let (cfg, frame) = (&self.function.cfg, &self.frame);
        // What was matched before a loop must be there in every round.
        let is_near = |&var: &Var| {
            frame.place(var) != Place::Gone
                && frame.matched[var.index()].is_some_and(|(_, arm)| {
                    cfg.header[frame.block].is_none_or(|header| cfg.is_in_loop(arm, header))
                })
        };
        let near =
            frame.held.iter().rev().copied().filter(is_near).take(REUSE_DISTANCE).collect_vec();
        for var in near {
            if self.wants_cell(var, false) && self.can_open(var) && self.detach(var) {
                self.take_apart(var);
            }
        }
    }

    /// Drops the owners that nothing needs any more, if they borrow. With `is_thorough` it drops the
    /// others too, so that what they share is unique again.
    pub(super) fn sweep(&mut self, is_thorough: bool) {
        let places = &self.frame.places;
        self.frame.held.retain(|var| places[var.index()] != Place::Gone);
        for at in (0..self.frame.held.len()).rev() {
            let var = self.frame.held[at];
            if (is_thorough || self.borrows(var)) && !self.frame.is_needed(var) {
                self.release(var);
            }
        }
    }

    pub(super) fn release(&mut self, var: Var) {
        let (Place::Owned(local), rep) = (self.frame.place(var), self.rep(var)) else { return };
        if self.wants_cell(var, true) && self.can_open(var) {
            return self.take_apart(var);
        }
        self.frame.relocate(var, Place::Gone);
        let is_cell = matches!(rep, Rep::Pointer(Pointer::Ref, _));
        if self.writer.types.is_counted(rep) || self.borrows(var) {
            self.writer
                .run(if is_cell { Builtin::DropCell } else { Builtin::Drop }.on(Exp::Move(local)));
        }
    }
}
