//! The steps of a body, and their operands.

use std::slice;

use super::frame::Place;
use super::{Pending, Translator, new_buffer};
use crate::lang::{Boundary, CtorId, PrimId, TypeId};
use crate::lower::boundary::referent;
use crate::lower::findings::{Allocation, FindingKind};
use crate::lower::flat::{At, Body, End, Operand, Step, Value};
use crate::lower::rep::{Life, Rep};
use crate::lower::routines::Context;
use crate::lower::target::{Block, Exp, Pat, Stmt, Ty};
use crate::prim::Op;
use crate::residual::Var;

/// Computations nest no deeper than this in one expression.
const MAX_DEPTH: u32 = 10;

impl<'a> Translator<'a> {
    /// The body's value as `goal`, or with no goal, statements that leave on every path.
    pub(super) fn body(&mut self, body: &'a Body, goal: Option<&Rep>) -> Option<Exp> {
        self.weight += body.steps.len() + 1;
        for (at, step) in &body.steps {
            self.frame.ahead = (*at, body.last);
            match step {
                Step::Let(var, Value::Force(Operand::Var(thunk))) if self.peek(*var, *thunk) => {}
                Step::Let(var, value) => self.define(*var, value, *at, body),
                Step::Under { fields, .. } if self.routine.context == Context::Buffer => {
                    self.push_element(fields)
                }
                Step::Under { ctor, hole, fields } => self.link(*ctor, *hole, fields),
                Step::AppendReversed(list) => {
                    let (out, list) =
                        (Exp::Local(self.carried[0]), self.operand(list, self.result()));
                    let args = vec![Exp::Unary("&mut", Box::new(out)), list];
                    self.push(Stmt::Do(Exp::Runtime("Buffer::append_reversed", args)));
                }
                Step::Combine(monoid, operand) => {
                    let (acc, rep) = (self.carried[0], self.result());
                    let operands = vec![Exp::Local(acc), self.operand(operand, rep)];
                    let combined = Exp::Op(monoid.op.clone(), rep.ty(), operands);
                    self.push(Stmt::Do(Exp::Assign(vec![acc], vec![combined])));
                }
            }
        }
        self.frame.ahead = (body.end_at, body.last);
        let value = match (&body.end, goal) {
            (End::Case(on, arms), _) => return self.case(*on, arms, goal),
            (End::Fail(prim, args), _) => self.primitive(*prim, args),
            (End::Return(operand), Some(goal)) => self.operand(operand, goal),
            (End::Return(operand), None) => {
                self.return_operand(operand);
                return None;
            }
            (End::Call(_, args), _) => {
                self.tail_call(body.end_at, args);
                return None;
            }
        };
        self.flush();
        if goal.is_some() {
            return Some(value);
        }
        self.stmts.push(Stmt::Do(value));
        None
    }

    /// Defines `var` as a reference to a thunk's value, if it is only read and that saves a clone.
    fn peek(&mut self, var: Var, thunk: Var) -> bool {
        let is_consumed = self.flow.consumed[self.frame.instance.function][var.index()];
        if is_consumed || !self.types.clone_allocates(self.frame.rep(var)) {
            return false;
        }
        self.flush();
        self.prepare(&[Operand::Var(thunk)], &[], true);
        let Place::Owned(owner) = self.frame.holding(thunk).place else { return false };
        let local = self.local(self.frame.name(var));
        self.push(Stmt::Let(
            Pat::Bind(local),
            Vec::new(),
            Exp::Method("force", vec![Exp::Local(owner)]),
        ));
        self.frame.change(var).place = Place::Lent(local);
        self.frame.loans.push((var, thunk));
        true
    }

    fn define(&mut self, var: Var, value: &'a Value, at: At, body: &Body) {
        let (rep, info) = (self.frame.rep(var), &self.frame.source.vars[var.index()]);
        let exp = self.value(value, at, rep);
        let is_computed = matches!(value, Value::Prim(..) | Value::Call(..) | Value::Force(_));
        let is_scrutinee = at + 1 == body.end_at
            && info.uses == [body.end_at]
            && matches!(body.end, End::Case(on, _) if on == var)
            && (is_computed && !matches!(rep, Rep::Boxed(_)) && !matches!(exp, Exp::Match(..))
                || rep.ty() == TypeId::BOOL);
        let frame = &mut self.frame;
        if (info.temporary || is_scrutinee) && frame.depth < MAX_DEPTH && !info.uses.is_empty() {
            frame.change(var).place = Place::Pending;
            self.pending.push(Pending { var, exp, depth: frame.depth + 1, borrows: frame.borrows });
            return;
        }
        let local = self.local(&info.name);
        self.declare(Pat::Bind(local), vec![Ty::Of(rep.clone())], exp);
        self.own(var, local);
    }

    fn value(&mut self, value: &'a Value, at: At, rep: &Rep) -> Exp {
        match value {
            Value::Make(operand) => self.operand(operand, rep),
            Value::Prim(prim, args) => {
                let exp = self.primitive(*prim, args);
                self.convert(exp, &self.layout.returned(*prim, Life::Static, 0), rep)
            }
            Value::Call(_, args) => {
                let callee = self.frame.instance.callees[&at];
                let args = self.arguments(callee, args, true);
                self.call(callee, args, None)
            }
            Value::Delay(_, args) => self.delay(self.frame.instance.callees[&at], args, rep.ty()),
            Value::Ready(operand) => {
                let value = self.operand(operand, &self.layout.thunk_value(rep.ty()));
                self.note(FindingKind::Thunk);
                if !self.types.is_stream(rep.ty()) {
                    return value.through("Thunk::ready");
                }
                self.allocates(Allocation::Thunk, rep.ty());
                value.through("Lazy::ready")
            }
            Value::Force(thunk) => {
                self.prepare(slice::from_ref(thunk), &[], true);
                let (thunk, held) = self.natural(thunk);
                if let Rep::Borrow(_) = held {
                    let forced = Exp::Method("force", vec![thunk.receiver()]);
                    return self.convert(forced, &rep.clone().behind_reference(), rep);
                }
                self.may_clone(rep);
                Exp::Method("take", vec![thunk])
            }
            Value::Block(body) => self.nested(body, at, rep),
        }
    }

    fn nested(&mut self, body: &'a Body, at: At, rep: &Rep) -> Exp {
        let rest = (at, self.frame.ahead.1);
        self.frame.ahead.0 = body.first();
        self.flush();
        self.prepare_block(body.first(), body.last);
        self.frame.afterwards.push(rest);
        let (mark, spares, mut moved) = (self.frame.mark(), self.spares.clone(), Vec::new());
        let block = self.block(&mut |this| this.body(body, Some(rep)));
        self.frame.rewind(&mark, &mut moved);
        moved.into_iter().for_each(|var| self.frame.change(var).place = Place::Gone);
        self.spares.retain(|spare| spares.contains(spare));
        self.frame.afterwards.pop();
        (self.frame.ahead, self.frame.borrows) = (rest, true);
        // Branches read badly inside an expression, so only a test is left there.
        self.frame.depth =
            if rep.ty() == TypeId::BOOL && block.stmts.is_empty() { 0 } else { MAX_DEPTH };
        block.into_exp()
    }

    /// A thunk that owns the arguments of its call.
    fn delay(&mut self, callee: usize, operands: &'a [Operand], thunk: TypeId) -> Exp {
        self.prepare(operands, &[], false);
        let (instance, mut stmts, mut captured) =
            (&self.flow.instances[callee], Vec::new(), Vec::new());
        for operand in operands {
            let Operand::Var(var) = operand else { continue };
            let value = self.build(operand, self.frame.rep(*var));
            captured.push(if let Exp::Local(local) = value {
                local
            } else {
                let local = self.local(self.frame.name(*var));
                stmts.push(Stmt::Let(Pat::Bind(local), Vec::new(), value));
                local
            });
        }
        let repeated = std::mem::replace(&mut self.repeated, true);
        let (mut captured, mut args) = (captured.into_iter().map(Exp::Local), Vec::new());
        for (operand, param) in operands.iter().zip(&instance.vars) {
            args.push(match operand {
                Operand::Var(var) => self.convert(
                    captured.next().expect("one for each"),
                    self.frame.rep(*var),
                    param,
                ),
                _ => self.build(operand, param),
            });
        }
        let call = self.call(callee, args, None);
        let value = self.convert(call, &instance.result, &self.layout.thunk_value(thunk));
        self.repeated = repeated;
        self.note(FindingKind::Thunk);
        self.allocates(Allocation::Thunk, thunk);
        let new = if self.types.is_stream(thunk) { "Lazy::new" } else { "Thunk::new" };
        let thunk = Exp::Closure(Vec::new(), Block::of(value)).through(new);
        Block { stmts, value: Some(Box::new(thunk)) }.into_exp()
    }

    fn primitive(&mut self, prim: PrimId, operands: &'a [Operand]) -> Exp {
        let targets: Vec<Rep> = operands
            .iter()
            .enumerate()
            .map(|(at, operand)| self.argument(prim, at, operand))
            .collect();
        Exp::Prim(prim, self.operands(operands, &targets, false))
    }

    /// How a primitive takes an argument.
    fn argument(&self, prim: PrimId, at: usize, operand: &Operand) -> Rep {
        let (types, ty) = (self.types, self.types.symbols[prim].params[at]);
        let held = match operand {
            Operand::Var(var) => self.frame.rep(*var).clone(),
            _ if operand.is_constant() && types.is_table(ty) => self.layout.view(ty, 0),
            _ => types.plain(ty, Life::Static),
        };
        if let Op::Extern(index) = types.symbols[prim].op {
            let boundary = &types.externs[index as usize].params[at];
            let written = types.interface.externs[index as usize].params.iter().flatten().nth(at);
            let takes_slice =
                written.is_some_and(|ty| matches!(referent(ty, boundary), syn::Type::Slice(_)));
            match types.at_boundary(ty, boundary, Life::Static, 0) {
                slice @ Rep::Slice(..) if takes_slice && slice.is_like(&held) => return slice,
                Rep::Slice(_, _, item) => return Rep::Vec(ty, 0, item).behind_reference(),
                crossing if *boundary != Boundary::Plain => return crossing,
                _ => {}
            }
        }
        match types.plain(ty, Life::Static) {
            Rep::Callback(..) => held,
            plain if types.reads(prim, at) => plain.behind_reference(),
            plain => plain,
        }
    }

    fn push_element(&mut self, element: &'a [Operand]) {
        let element = self.operand(&element[0], &self.item_of(self.result()));
        self.push(Stmt::Do(Exp::Method("push", vec![Exp::Local(self.carried[0]), element])));
    }

    /// Fills the hole with a cell, whose field `hole` is the next one.
    fn link(&mut self, ctor: CtorId, hole: usize, operands: &'a [Operand]) {
        let Context::Hole(rep) = &self.routine.context else {
            unreachable!("the routine has a hole")
        };
        let (ty, count) = (rep.ty(), operands.len() + 1);
        self.find_spares(operands, vec![ty]);
        let others = (0..count).filter(|&at| at != hole);
        let targets: Vec<Rep> =
            others.map(|at| self.layout.stored(rep.unboxed(), ctor, at)).collect();
        let mut fields = self.operands(operands, &targets, false);
        fields.insert(hole, Exp::Runtime("hole", Vec::new()));
        self.note(FindingKind::Data(ty));
        let (cursor, next) = (self.carried[1], self.local("next"));
        let placed = self.in_cell("place", ty, vec![Exp::Local(cursor), Exp::Ctor(ctor, fields)]);
        let pats = (0..count).map(|at| if at == hole { Pat::Bind(next) } else { Pat::Any });
        self.destructure(ctor, Pat::Ctor(ctor, pats.collect()), placed);
        self.push(Stmt::Do(Exp::Assign(vec![cursor], vec![Exp::Local(next)])));
    }

    /// Calls the runtime's `function` that makes a cell, or the method of a spare one.
    fn in_cell(&mut self, function: &'static str, ty: TypeId, mut args: Vec<Exp>) -> Exp {
        self.allocates(Allocation::Cell, ty);
        let Some(at) = self.spares.iter().rposition(|spare| spare.1 == ty) else {
            return Exp::Runtime(function, args);
        };
        args.insert(0, Exp::Local(self.spares.remove(at).0));
        Exp::Method(function, args)
    }

    pub(super) fn operands(
        &mut self,
        operands: &'a [Operand],
        targets: &[Rep],
        is_long: bool,
    ) -> Vec<Exp> {
        self.prepare(operands, targets, is_long);
        operands.iter().zip(targets).map(|(operand, target)| self.build(operand, target)).collect()
    }

    fn operand(&mut self, operand: &'a Operand, target: &Rep) -> Exp {
        self.operands(slice::from_ref(operand), slice::from_ref(target), false).remove(0)
    }

    /// An operand of the current step, in whatever representation costs nothing.
    pub(super) fn natural(&mut self, operand: &Operand) -> (Exp, Rep) {
        let types = self.types;
        let rep = match operand {
            Operand::Var(var) => return self.fetch(*var, true),
            Operand::Lit(literal) => {
                types.plain(types.symbols.literal_type(*literal), Life::Static)
            }
            Operand::Ctor { ctor, constant, .. } => {
                let ty = types.symbols[*ctor].owner;
                if *constant && types.is_table(ty) {
                    self.layout.view(ty, 0)
                } else {
                    types.plain(ty, Life::Static)
                }
            }
        };
        (self.build(operand, &rep), rep)
    }

    /// An operand of the current step, as `target`.
    pub(super) fn build(&mut self, operand: &Operand, target: &Rep) -> Exp {
        let (ctor, fields) = match operand {
            Operand::Lit(literal) => {
                let literal = Exp::Lit(*literal);
                return if let Rep::Borrow(_) = target { literal.reference() } else { literal };
            }
            Operand::Var(var) => {
                let (exp, rep) = self.fetch(*var, !matches!(target, Rep::Borrow(_)));
                return self.convert(exp, &rep, target);
            }
            Operand::Ctor { ctor, fields, .. } => (*ctor, fields),
        };
        match target {
            Rep::Borrow(inner) => self.build(operand, inner).reference(),
            Rep::Vec(..) | Rep::String(..) if fields.is_empty() => new_buffer(target),
            Rep::Vec(..) | Rep::String(..) => {
                let (exp, rep) = self.natural(operand);
                self.convert(exp, &rep, target)
            }
            Rep::Slice(..) | Rep::Chars(..) => self.table(operand, target),
            Rep::Drain(..) => new_buffer(target).through("into_iter"),
            Rep::Boxed(inner) if operand.is_constant() => self.constant_cell(operand, inner),
            Rep::Boxed(inner) => {
                let value = self.build(operand, inner);
                self.in_cell("cell", inner.ty(), vec![value])
            }
            _ => self.apply(ctor, fields, target, &mut Self::build),
        }
    }

    /// The constructor applied to fields that `make` gives, for a value held as `whole`.
    pub(super) fn apply(
        &mut self,
        ctor: CtorId,
        fields: &[Operand],
        whole: &Rep,
        make: &mut dyn FnMut(&mut Self, &Operand, &Rep) -> Exp,
    ) -> Exp {
        self.note(FindingKind::Data(whole.ty()));
        let layout = self.layout;
        let field = |(at, field)| make(self, field, &layout.stored(whole, ctor, at));
        Exp::Ctor(ctor, fields.iter().enumerate().map(field).collect())
    }
}
