//! Finds the conversions that would copy a list more often than the source walks it, and the
//! clones that a cell would save.

use super::regions::Borrower;
use super::usage::{Constraint, Usage};
use super::{Function, Layout, Program};
use crate::lang::TypeId;
use crate::lean::CollectVec;
use crate::lower::rep::{Rep, Sequence};
use crate::lower::ssa::{Action, Exit, Operand};

/// Adds the constraints that do away with them, and says whether there were any new ones.
pub fn avoid_copies(program: &mut Program, usage: &mut Usage) -> bool {
    let (mut is_news, mut shared, mut captured) = (false, Vec::new(), Vec::new());
    for (id, function) in program.functions.iter().enumerate() {
        let layout = &program.layout;
        let mut check = |var, from: &Rep, to: &Rep, is_repeated| {
            for_copies(layout, from, to, is_repeated, &mut |constraint, ty| {
                is_news |= usage.constrain(function.source, var, &constraint, ty);
            });
        };
        for (here, block) in function.code.blocks.iter().enumerate() {
            let is_repeated = id != 0 || function.cfg.header[here].is_some();
            for (at, contract) in function.contracts[here].iter().enumerate() {
                let step = block.steps.get(at);
                for (arg, param) in
                    step.map_or(&block.args, |step| &step.args).iter().zip(&contract.params)
                {
                    layout.for_targets(arg, param, &mut |var, to| {
                        check(var, &function.reps[var.index()], to, is_repeated);
                    });
                }
                if let Some((Action::Delay(_), Some(thunk))) =
                    step.map(|step| (&step.action, step.var))
                {
                    check(
                        thunk,
                        &contract.result,
                        &layout.thunk_value(function.code.var_type(thunk)),
                        true,
                    );
                }
            }
        }
        shared.extend(shared_drains(layout, function));
        captured.extend(shared_captures(layout, function));
    }
    shared.into_iter().for_each(|list| is_news |= program.layout.undrained.insert(list));
    is_news = is_news || usage.constrain_each(&captured, &Constraint::Shared);
    // This comes last, as the constraints on variables may have made arrays of them already.
    let (layout, is_settled) = (&mut program.layout, !is_news);
    for (storage, constraint, ty) in usage.array_storages.iter().filter(|_| is_settled) {
        let Some(held) = layout.storages.get(storage) else { continue };
        if layout.meeting(held, &Constraint::Array(None), *ty) != *held {
            let constraints = layout.array_storages.entry(*storage).or_default();
            if constraints.iter().all(|old| old.1 != *ty) {
                constraints.push((constraint.clone(), *ty));
                is_news = true;
            }
        }
    }
    is_news
}

fn for_copies(
    layout: &Layout,
    from: &Rep,
    to: &Rep,
    is_repeated: bool,
    visit: &mut dyn FnMut(Constraint, TypeId),
) {
    let (from, to) = (from.target(), to.target());
    if from == to || *to == Rep::Unknown {
        return;
    }
    let is_linked = layout.types.is_linked(to);
    if is_linked && layout.types.is_linked(from) {
        visit(Constraint::List(to.clone()), to.ty());
    } else if is_linked && from.is_view() && is_repeated {
        visit(Constraint::Cells, to.ty());
    }
    // The elements of a list may be views that overlap, as the tails of a slice do.
    let is_repeated = is_repeated || is_linked || matches!(to, Rep::Sequence(..));
    for (from, to) in from.children().iter().zip(to.children()) {
        for_copies(layout, from, to, is_repeated, visit);
    }
}

/// The large values that a thunk, a closure or a lazy cell would get a clone of, since they are needed again.
fn shared_captures(layout: &Layout, function: &Function) -> Vec<Borrower> {
    fn large(layout: &Layout, rep: &Rep, found: &mut Vec<TypeId>) {
        if layout.is_worth_a_cell(rep) {
            found.push(rep.ty());
        } else if matches!(rep, Rep::Parts(..)) && !layout.types.is_linked(rep) {
            rep.children().iter().for_each(|part| large(layout, part, found));
        }
    }
    let (Function { code, cfg, reps, lenders, .. }, mut live_in, mut found) =
        (function, None, Vec::new());
    for (here, block) in code.blocks.iter().enumerate() {
        for (at, step) in block.steps.iter().enumerate() {
            let mut captured = Vec::new();
            for arg in &step.args {
                if matches!(step.action, Action::Delay(_)) {
                    arg.for_vars(&mut |var| captured.push(var));
                }
                arg.for_ctors(&mut |ctor, fields| {
                    if layout.types.is_private(layout.types.symbols[ctor].owner) {
                        captured.extend(fields.iter().filter_map(Operand::var));
                    }
                });
            }
            for var in captured {
                let mut types = Vec::new();
                large(layout, &reps[var.index()], &mut types);
                if !types.is_empty() {
                    let live_in = live_in.get_or_insert_with(|| code.live_in(cfg, lenders));
                    types.retain(|_| code.is_used_after((here, at), live_in, &|used| used == var));
                }
                found.extend(types.into_iter().map(|ty| Borrower {
                    function: function.source,
                    var,
                    ty,
                }));
            }
        }
    }
    found
}

/// The types of the lists that are drained, but that are also stored or needed again.
fn shared_drains(layout: &Layout, function: &Function) -> Vec<TypeId> {
    let is_drain = |rep: &Rep| rep.is(&Sequence::Drain);
    if !function.reps.iter().any(is_drain) {
        return Vec::new();
    }
    let (live, mut shared) = (function.code.live_in(&function.cfg, &function.lenders), Vec::new());
    for (here, block) in function.code.blocks.iter().enumerate() {
        let mut needed: Vec<usize> =
            block.successors().into_iter().flat_map(|next| live[next].clone()).collect_vec();
        for (at, contract) in function.contracts[here].iter().enumerate().rev() {
            let step = block.steps.get(at);
            let args = step.map_or(&block.args, |step| &step.args);
            args.iter().for_each(|arg| arg.for_vars(&mut |var| needed.push(var.index())));
            let stores = step
                .map_or(matches!(block.exit, Exit::Return), |step| step.action == Action::Ready);
            for (arg, param) in args.iter().zip(&contract.params) {
                layout.for_targets(arg, param, &mut |var, to| {
                    let is_spent =
                        is_drain(to) || is_drain(&function.reps[var.index()]) && !to.is_view();
                    let is_stored = is_drain(to) && (stores || *arg != Operand::Var(var));
                    if is_stored
                        || is_spent
                            && needed.iter().filter(|&&each| each == var.index()).count() > 1
                    {
                        shared.push(to.ty());
                    }
                });
            }
        }
    }
    shared
}
