//! Rewrites that change only how a function reads.

use super::target::{Block, Exp, Function, Label, Pat, Stmt};
use crate::lang::CtorId;

pub fn tidy(function: &mut Function) {
    let mut used = vec![false; function.locals.len()];
    function.body.walk(&mut |exp| {
        if let Exp::Local(local) = exp {
            used[local.index()] = true;
        }
    });
    let mut labels: Vec<Label> = (0..function.labels.len()).map(Label::new).collect();
    tidy_block(&mut function.body, &used);
    fall_through(&mut function.body, Exit::Return);
    function.body.walk_mut(&mut |exp| tidy_exp(exp, &mut labels, &used));
}

fn tidy_block(block: &mut Block, used: &[bool]) {
    for mut stmt in std::mem::take(&mut block.stmts) {
        match &mut stmt {
            Stmt::Do(Exp::Block(assignments)) => {
                block.stmts.append(&mut assignments.stmts);
                continue;
            }
            Stmt::Let(pat, _, Exp::Runtime(open @ "open", _))
            | Stmt::LetElse(pat, Exp::Runtime(open @ "open", _), _) => {
                if let Pat::Tuple(parts) = pat
                    && matches!(parts[1], Pat::Bind(spare) if !used[spare.index()])
                {
                    (*pat, *open) = (parts.swap_remove(0), "take");
                }
            }
            Stmt::LetElse(_, _, otherwise) => tidy_block(otherwise, used),
            _ => {}
        }
        block.stmts.push(stmt);
    }
}

fn tidy_exp(exp: &mut Exp, labels: &mut [Label], used: &[bool]) {
    exp.blocks_mut().into_iter().for_each(|block| tidy_block(block, used));
    match exp {
        Exp::Labelled(label, block) => {
            if let [Stmt::Do(Exp::Loop(inner, body))] = &mut block.stmts[..] {
                labels[label.index()] = *inner;
                *exp = Exp::Loop(*inner, std::mem::take(body));
                return tidy_exp(exp, labels, used);
            }
            fall_through(block, Exit::Break(*label));
        }
        Exp::Loop(label, body) => fall_through(body, Exit::Continue(*label)),
        Exp::Closure(_, body) => fall_through(body, Exit::Return),
        Exp::Break(label, _) => *label = labels[label.index()],
        Exp::If(..) => shorten_test(exp),
        _ => {}
    }
}

/// Writes a choice between a test and a constant with `&&`, `||` or `!`.
fn shorten_test(exp: &mut Exp) {
    let Exp::If(test, yes, Some(no)) = exp else { return };
    let truth = |value: &Exp| match value {
        Exp::Ctor(ctor @ (CtorId::TRUE | CtorId::FALSE), _) => Some(*ctor == CtorId::TRUE),
        _ => None,
    };
    let (Some(first), Some(second), true) =
        (&mut yes.value, &mut no.value, yes.stmts.is_empty() && no.stmts.is_empty())
    else {
        return;
    };
    let take = |exp: &mut Exp| std::mem::replace(exp, Exp::Tuple(Vec::new()));
    *exp = match (truth(first), truth(second)) {
        (Some(true), Some(false)) => take(test),
        (Some(false), Some(true)) => take(test).negated(),
        (None, Some(false)) => Exp::Logic("&&", vec![take(test), take(first)]),
        (Some(true), None) => Exp::Logic("||", vec![take(test), take(second)]),
        _ => return,
    };
}

/// What happens at the end of a block.
#[derive(Clone, Copy)]
enum Exit {
    Return,
    Continue(Label),
    Break(Label),
}

/// Removes the jumps that only go where the end of the block does.
fn fall_through(block: &mut Block, exit: Exit) {
    if block.value.is_some() {
        return;
    }
    let Some(Stmt::Do(last)) = block.stmts.pop_if(|stmt| matches!(stmt, Stmt::Do(_))) else {
        return;
    };
    block.value = match (last, exit) {
        (Exp::Return(value), Exit::Return) => Some(value),
        (Exp::Continue(label), Exit::Continue(own)) if label == own => None,
        (Exp::Break(label, mut values), Exit::Break(own)) if label == own => match values.len() {
            0 => None,
            1 => values.pop().map(Box::new),
            _ => Some(Box::new(Exp::Tuple(values))),
        },
        (mut last @ (Exp::If(_, _, Some(_)) | Exp::Match(..)), _) => {
            last.blocks_mut().into_iter().for_each(|branch| fall_through(branch, exit));
            Some(Box::new(last))
        }
        (last, _) => return block.stmts.push(Stmt::Do(last)),
    };
}
