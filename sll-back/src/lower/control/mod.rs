//! Control flow: blocks and jumps become Rust's loops, labelled blocks and branches.

mod branches;
mod inline;
mod overflow;
mod patterns;
mod placement;
mod readers;
mod stack;
mod tidy;

pub use tidy::tidy;

use super::findings::{Allocation, FindingKind, Findings};
use super::own::{self, Exit};
use super::rep::Rep;
use super::rust::{Block, Builtin, Exp, Function, Head, Label, Local, LocalInfo, Pat, Stmt};
use crate::graph::Components;
use crate::lang::Symbols;
use crate::lean::CollectVec;
use placement::Placement;

pub fn structure(
    functions: Vec<own::Function>,
    symbols: &Symbols,
    findings: &mut Findings,
) -> Vec<Function> {
    let (mut all, mut direct) = (Vec::new(), Vec::new());
    for function in &functions {
        all.push(callees(function, true));
        direct.push(callees(function, false));
    }
    let (cycles, guarded) = (Components::new(&all), stack::cycle_breakers(&direct));
    let is_inlined = readers::choose_inlined(&functions, &direct, &guarded);
    let nest = |(id, mut function): (usize, own::Function)| {
        patterns::nest(&mut function, symbols);
        let mut stmts = Vec::new();
        if cycles.is_on_cycle(&all, id) {
            findings.note(symbols, function.origin, FindingKind::Recursion);
        }
        if guarded[id] {
            let kind = FindingKind::Allocation(Allocation::Stack, function.signature.result.ty());
            findings.note(symbols, function.origin, kind);
            stmts.push(stack::guard(id, &function));
        }
        let placement = Placement::new(&function);
        let own::Function { signature, locals, blocks, .. } = function;
        let labels =
            blocks.iter().flat_map(|block| [block.name.clone(), block.name.clone()]).collect_vec();
        let mut nester = Nester { symbols, placement, blocks, locals, around: Vec::new() };
        nester.node(0, &mut stmts);
        let (body, is_inlined) = (Block::doing(stmts), is_inlined[id]);
        Function { signature, locals: nester.locals, labels, body, is_inlined }
    };
    functions.into_iter().enumerate().map(nest).collect_vec()
}

fn callees(function: &own::Function, with_thunks: bool) -> Vec<usize> {
    let mut found = Vec::new();
    for exp in function.blocks.iter().flat_map(own::Block::exps) {
        if with_thunks || !matches!(exp, Exp::Apply(Head::Builtin(Builtin::NewThunk { .. }), _)) {
            exp.walk(&mut |part| {
                if let Exp::Apply(Head::Call(callee), _) = part {
                    found.push(*callee);
                }
            });
        }
    }
    found
}

struct Nester<'a> {
    symbols: &'a Symbols,
    placement: Placement,
    blocks: Vec<own::Block>,
    locals: Vec<LocalInfo>,
    /// The loops and labelled blocks around this place.
    around: Vec<Label>,
}

/// Of the labelled block that is left in order to get to a block.
const fn before(block: usize) -> Label {
    Label::new(2 * block)
}

const fn of_loop(header: usize) -> Label {
    Label::new(2 * header + 1)
}

impl Nester<'_> {
    /// Writes a block, whose parameters are bound, and all that is placed with it.
    fn node(&mut self, id: usize, out: &mut Vec<Stmt>) {
        if !self.placement.cfg.is_header(id) {
            return self.contents(id, out);
        }
        let exits = std::mem::take(&mut self.placement.exits[id]);
        self.followed(&exits, out, &|this, out| {
            let body = this.inside(of_loop(id), &|this, out| this.contents(id, out));
            out.push(Stmt::Do(Exp::Loop(of_loop(id), body)));
        });
    }

    fn inside(&mut self, label: Label, write: &dyn Fn(&mut Self, &mut Vec<Stmt>)) -> Block {
        let mut stmts = Vec::new();
        self.around.push(label);
        write(self, &mut stmts);
        self.around.pop();
        Block::doing(stmts)
    }

    fn contents(&mut self, id: usize, out: &mut Vec<Stmt>) {
        out.append(&mut self.blocks[id].stmts);
        let joins = std::mem::take(&mut self.placement.joins[id]);
        self.followed(&joins, out, &|this, out| match std::mem::replace(
            &mut this.blocks[id].exit,
            Exit::Fail(Exp::UNIT),
        ) {
            Exit::Return(value) => out.push(Stmt::Do(value.under(Head::Return))),
            Exit::Fail(exp) => out.push(Stmt::Do(exp)),
            Exit::Jump(target, args) => this.jump(id, target, args, out),
            Exit::Match(scrutinee, arms) => this.branch(scrutinee, arms, out),
        });
    }

    /// Writes `inner` and then each of the `followers`, which what comes before breaks to.
    fn followed(
        &mut self,
        followers: &[usize],
        out: &mut Vec<Stmt>,
        inner: &dyn Fn(&mut Self, &mut Vec<Stmt>),
    ) {
        let Some((&last, earlier)) = followers.split_last() else { return inner(self, out) };
        let labelled = Exp::Labelled(
            before(last),
            self.inside(before(last), &|this, out| this.followed(earlier, out, inner)),
        );
        let carried = self.placement.carried[last].iter().map(|&local| (local, Rep::Unknown));
        let params = self.blocks[last].params.iter().cloned().chain(carried);
        let (mut pats, reps): (Vec<_>, _) =
            params.map(|(local, rep)| (Pat::Bind(local), rep)).unzip();
        out.push(match pats.len() {
            0 => Stmt::Do(labelled),
            1 => Stmt::Let(pats.remove(0), reps, labelled),
            _ => Stmt::Let(Pat::Tuple(pats), reps, labelled),
        });
        self.node(last, out);
    }

    fn jump(&mut self, from: usize, target: usize, mut args: Vec<Exp>, out: &mut Vec<Stmt>) {
        let params = self.blocks[target].params.clone();
        if target <= from {
            let changes = params
                .iter()
                .map(|param| param.0)
                .zip(args)
                .filter(|(local, arg)| arg.local() != Some(*local));
            let (locals, values): (Vec<_>, Vec<_>) = changes.unzip();
            locals.iter().for_each(|local| self.locals[local.index()].is_mutable = true);
            out.extend(
                (!locals.is_empty()).then(|| Stmt::Do(Exp::Apply(Head::Assign(locals), values))),
            );
            out.push(Stmt::Do(Exp::Apply(Head::Continue(of_loop(target)), Vec::new())));
        } else if self.placement.is_follower[target] {
            let carry = |&local: &Local| {
                if self.locals[local.index()].is_copy {
                    Exp::Local(local)
                } else {
                    Exp::Move(local)
                }
            };
            args.extend(self.placement.carried[target].iter().map(carry));
            out.push(Stmt::Do(Exp::Apply(Head::Break(before(target)), args)));
        } else {
            out.extend(
                params
                    .into_iter()
                    .zip(args)
                    .map(|((local, rep), arg)| Stmt::Let(Pat::Bind(local), vec![rep], arg)),
            );
            self.node(target, out);
        }
    }
}
