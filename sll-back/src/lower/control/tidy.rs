//! Rewrites that change only how a function reads, to a person and to rustc.

use super::inline::Inliner;
use super::overflow::hide_constant_operands;
use crate::hash::Set;
use crate::lang::{CtorId, Symbols};
use crate::lean::{self, CollectVec};
use crate::lower::rust::{Block, Builtin, Exp, Function, Head, Label, Local, LocalInfo, Pat, Stmt};

pub fn tidy(function: &mut Function, symbols: &Symbols) {
    let Function { body, locals, labels, .. } = function;
    let (mut uses, mut breaks) = (vec![0; locals.len()], vec![0; labels.len()]);
    body.walk(&mut |exp| match exp {
        Exp::Local(local) | Exp::Move(local) => uses[local.index()] += 1,
        Exp::Apply(Head::Break(label), _) => breaks[label.index()] += 1,
        _ => {}
    });
    let inliner = Inliner { symbols, locals, uses };
    body.for_blocks(&mut |block| {
        for stmt in &mut block.stmts {
            unlabel(stmt.exp_mut(), &mut breaks, &inliner);
        }
        merge_openings(block, &inliner.uses);
        inliner.block(block);
    });
    body.for_blocks(&mut |block| {
        let mut waiting = std::mem::take(&mut block.stmts);
        waiting.reverse();
        while let Some(mut stmt) = waiting.pop() {
            match &mut stmt {
                Stmt::Do(Exp::Apply(Head::Assign(targets), values)) => {
                    assign_in_turn(
                        std::mem::take(targets),
                        std::mem::take(values),
                        locals,
                        &mut block.stmts,
                    );
                    continue;
                }
                Stmt::Do(exp @ Exp::Loop(..)) => {
                    waiting.extend(make_while(exp, symbols).into_iter().rev())
                }
                _ => {}
            }
            block.stmts.push(stmt);
        }
    });
    fall_through(body, End::Return);
    let mut merged = (0..labels.len()).map(Label::new).collect_vec();
    body.walk_mut(&mut |exp| {
        merge_label(exp, &mut merged);
        match exp {
            Exp::Loop(label, body) | Exp::While(label, _, _, body) => {
                fall_through(body, End::Continue(*label));
                hoist_steps(body, locals);
            }
            Exp::Apply(Head::Break(label), _) => *label = merged[label.index()],
            Exp::Apply(Head::Not, test) => *exp = test[0].take().negated(symbols),
            _ => shorten_test(exp, symbols),
        }
    });
    hide_constant_operands(body, locals, symbols);
}

/// Lets the paths through a labelled block fall out of its end, and drops the label if all of them do.
fn unlabel(exp: &mut Exp, breaks: &mut [usize], inliner: &Inliner) {
    let Exp::Labelled(label, block) = exp else { return };
    breaks[label.index()] -= fall_through(block, End::Break(*label));
    if breaks[label.index()] == 0 {
        *exp = std::mem::take(block).into_exp();
        shorten_test(exp, inliner.symbols);
    }
}

/// Writes the value of an opened cell in the pattern that takes it apart, and drops an unused token.
fn merge_openings(block: &mut Block, uses: &[u32]) {
    for mut stmt in std::mem::take(&mut block.stmts) {
        if let Stmt::Let(
            pat @ Pat::Tuple(_),
            _,
            Exp::Apply(Head::Builtin(open @ (Builtin::OpenCell | Builtin::OpenSole)), _),
        ) = &mut stmt
            && let Pat::Tuple(parts) = pat
            && matches!(parts[1], Pat::Bind(token) if uses[token.index()] == 0)
        {
            *pat = parts.swap_remove(0);
            *open = if *open == Builtin::OpenCell { Builtin::TakeCell } else { Builtin::TakeSole };
        }
        if let Stmt::Let(pat @ Pat::Ctor(..), _, value)
        | Stmt::LetElse(pat @ Pat::Ctor(..), value, _) = &mut stmt
            && let Some(Stmt::Let(
                Pat::Tuple(parts),
                _,
                opened @ Exp::Apply(Head::Builtin(Builtin::OpenCell | Builtin::OpenSole), _),
            )) = block.stmts.last_mut()
            && matches!(parts[0], Pat::Bind(content) if value.mentions(content))
        {
            parts[0] = std::mem::replace(pat, Pat::Any);
            (*pat, *value) = (Pat::Tuple(std::mem::take(parts)), opened.take());
            block.stmts.pop();
        }
        block.stmts.push(stmt);
    }
}

/// Gives a loop's variables their next values, one after another as far as none sees the change.
fn assign_in_turn(
    targets: Vec<Local>,
    values: Vec<Exp>,
    locals: &[LocalInfo],
    out: &mut Vec<Stmt>,
) {
    const LOOKAHEAD: usize = 4;
    let is_copy = |local: Local| locals[local.index()].is_copy;
    let mut waiting = targets.into_iter().zip(values).collect_vec();
    lean::sort_by_key(&mut waiting, |(_, value)| matches!(value, Exp::Move(_)));
    // A value that moves something keeps its turn, after those that may borrow from that.
    let is_free = |waiting: &[(Local, Exp)], at: usize| {
        let (local, value) = &waiting[at];
        let mut is_early = is_copy(*local);
        value.walk(&mut |part| is_early &= at == 0 || !matches!(part, Exp::Move(_)));
        (is_early || waiting.len() == 1)
            && (0..waiting.len()).all(|other| other == at || !waiting[other].1.mentions(*local))
    };
    while let Some(at) = (0..waiting.len().min(LOOKAHEAD)).find(|&at| is_free(&waiting, at)) {
        let (local, value) = waiting.remove(at);
        out.push(Stmt::Do(value.under(Head::Assign(vec![local]))));
    }
    let (targets, values): (Vec<_>, _) = waiting.into_iter().unzip();
    out.extend((!targets.is_empty()).then(|| Stmt::Do(Exp::Apply(Head::Assign(targets), values))));
}

/// Turns a loop that starts by testing whether to leave into a `while`, and returns what it does on leaving.
fn make_while(exp: &mut Exp, symbols: &Symbols) -> Vec<Stmt> {
    let Exp::Loop(label, body) = exp else { return Vec::new() };
    let (Some(Stmt::LetElse(_, _, exit) | Stmt::Do(Exp::If(_, exit, None))), label) =
        (body.stmts.first(), *label)
    else {
        return Vec::new();
    };
    let mut stays = exit.value.is_some();
    exit.walk(&mut |exp| {
        stays |= matches!(exp, Exp::Apply(Head::Continue(target), _) if *target == label)
    });
    if stays {
        return Vec::new();
    }
    let (pat, test, exit) = match body.stmts.remove(0) {
        Stmt::LetElse(pat, on, exit) => (Some(pat), on, exit),
        Stmt::Do(Exp::If(test, exit, _)) => (None, test.negated(symbols), exit),
        _ => unreachable!("it is one of those"),
    };
    *exp = Exp::While(label, pat, Box::new(test), std::mem::take(body));
    exit.stmts
}

/// A labelled block with just a loop in it becomes that loop.
fn merge_label(exp: &mut Exp, merged: &mut [Label]) {
    let Exp::Labelled(label, block) = exp else { return };
    fall_through(block, End::Break(*label));
    if let ([Stmt::Do(inner)], None) = (&mut block.stmts[..], &block.value)
        && let Exp::Loop(own, _) | Exp::While(own, ..) = inner
    {
        merged[label.index()] = *own;
        *exp = inner.take();
    }
}

/// Moves `xs = rest` in front of the branches at the end of a round, if all of them have it.
fn hoist_steps(body: &mut Block, locals: &[LocalInfo]) {
    let Some(branches @ (Exp::If(..) | Exp::Match(..))) = body.value.as_deref_mut() else { return };
    let mut steps = Set::default();
    branches.walk(&mut |exp| steps.extend(step(exp).filter(|step| locals[step.0.index()].is_copy)));
    for (local, next) in steps {
        if !locals[next.index()].is_mutable
            && all_have(branches, (local, next))
            && !branches.mentions(local)
        {
            branches.walk_mut(&mut |exp| {
                for block in exp.blocks_mut() {
                    block.stmts.retain(|stmt| step(stmt.exp()) != Some((local, next)));
                }
            });
            body.stmts.push(Stmt::Do(Exp::Local(next).under(Head::Assign(vec![local]))));
        }
    }
}

/// The two sides of an assignment of one local to another.
fn step(exp: &Exp) -> Option<(Local, Local)> {
    match exp {
        Exp::Apply(Head::Assign(targets), values) if targets.len() == 1 => {
            Some((targets[0], values[0].local()?))
        }
        _ => None,
    }
}

/// Whether every path through the branches makes the step, from a local of before them, and gets to their end.
fn all_have(branches: &mut Exp, wanted: (Local, Local)) -> bool {
    let binds = |pat: &Pat| {
        let mut binds = false;
        pat.for_locals(&mut |local| binds |= local == wanted.1);
        binds
    };
    let is_straight = |stmt: &Stmt| {
        let mut jumps = matches!(stmt, Stmt::LetElse(..));
        stmt.exp().walk(&mut |part| {
            jumps |=
                matches!(part, Exp::Apply(Head::Break(_) | Head::Continue(_) | Head::Return, _))
        });
        !jumps && !stmt.pattern().is_some_and(binds)
    };
    !matches!(branches, Exp::Match(_, arms) if arms.iter().any(|arm| binds(&arm.0)))
        && branches.blocks_mut().into_iter().all(|block| {
            block.stmts.iter().all(is_straight)
                && match block.value.as_deref_mut() {
                    Some(inner @ (Exp::If(..) | Exp::Match(..))) => all_have(inner, wanted),
                    _ => block.stmts.iter().any(|stmt| step(stmt.exp()) == Some(wanted)),
                }
        })
}

/// Writes a choice between a test and a constant with `&&`, `||` or `!`.
fn shorten_test(exp: &mut Exp, symbols: &Symbols) {
    let Exp::If(test, yes, Some(no)) = exp else { return };
    let (Some(first), Some(second), true) =
        (&mut yes.value, &mut no.value, yes.stmts.is_empty() && no.stmts.is_empty())
    else {
        return;
    };
    let truths = [&mut *first, &mut *second].map(|value| {
        shorten_test(value, symbols);
        match **value {
            Exp::Apply(Head::Ctor(ctor @ (CtorId::TRUE | CtorId::FALSE)), _) => {
                Some(ctor == CtorId::TRUE)
            }
            _ => None,
        }
    });
    *exp = match truths {
        [Some(true), Some(false)] => test.take(),
        [Some(false), Some(true)] => test.take().negated(symbols),
        [None, Some(false)] => Exp::Apply(Head::And, vec![test.take(), first.take()]),
        [Some(true), None] => Exp::Apply(Head::Or, vec![test.take(), second.take()]),
        _ => return,
    };
}

/// What happens at the end of a block.
#[derive(Clone, Copy)]
enum End {
    Return,
    Continue(Label),
    Break(Label),
}

/// Removes the jumps that only go where the end of the block does, and returns their number.
fn fall_through(block: &mut Block, end: End) -> usize {
    let is_last = |stmt: &mut Stmt| matches!(stmt, Stmt::Do(_)) && block.value.is_none();
    let Some(Stmt::Do(last)) = block.stmts.pop_if(is_last) else { return 0 };
    let (value, count) = match (last, end) {
        (Exp::Apply(Head::Return, mut value), End::Return) => (value.pop(), 1),
        (Exp::Apply(Head::Continue(label), _), End::Continue(own)) if label == own => (None, 1),
        (Exp::Apply(Head::Break(label), mut values), End::Break(own)) if label == own => {
            (if values.len() > 1 { Some(Exp::Apply(Head::Tuple, values)) } else { values.pop() }, 1)
        }
        (mut last @ (Exp::If(_, _, Some(_)) | Exp::Match(..)), _) => {
            let count = last.blocks_mut().into_iter().map(|branch| fall_through(branch, end)).sum();
            (Some(last), count)
        }
        (last, _) => {
            block.stmts.push(Stmt::Do(last));
            return 0;
        }
    };
    block.value = value.map(Box::new);
    count
}
