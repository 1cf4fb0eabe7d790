//! Rewrites that change only how a function reads.

use super::target::{Block, Exp, Function, Label, Local, LocalInfo, Pat, Stmt};
use crate::lang::{CtorId, LitId, Symbols};
use crate::prim::Op;

pub fn tidy(function: &mut Function, symbols: &Symbols) {
    let mut used = vec![false; function.locals.len()];
    function.body.walk(&mut |exp| {
        if let Exp::Local(local) = exp {
            used[local.index()] = true;
        }
    });
    let labels = (0..function.labels.len()).map(Label::new).collect();
    let mut tidier = Tidier { symbols, locals: &function.locals, used, labels };
    tidier.block(&mut function.body);
    function
        .body
        .walk_mut(&mut |exp| exp.blocks_mut().into_iter().for_each(|block| tidier.block(block)));
    fall_through(&mut function.body, Exit::Return);
    function.body.walk_mut(&mut |exp| tidier.exp(exp));
    function.body.walk_mut(&mut |exp| tidier.finish(exp));
}

struct Tidier<'a> {
    symbols: &'a Symbols,
    locals: &'a [LocalInfo],
    used: Vec<bool>,
    /// The label that each has been merged into.
    labels: Vec<Label>,
}

impl Tidier<'_> {
    fn block(&self, block: &mut Block) {
        let mut waiting = std::mem::take(&mut block.stmts);
        waiting.reverse();
        while let Some(mut stmt) = waiting.pop() {
            match &mut stmt {
                Stmt::Do(Exp::Block(assignments)) => {
                    block.stmts.append(&mut assignments.stmts);
                    continue;
                }
                Stmt::Let(pat, _, Exp::Runtime(open @ "open", _))
                | Stmt::LetElse(pat, Exp::Runtime(open @ "open", _), _) => {
                    if let Pat::Tuple(parts) = pat
                        && matches!(parts[1], Pat::Bind(spare) if !self.used[spare.index()])
                    {
                        (*pat, *open) = (parts.swap_remove(0), "take");
                    }
                }
                Stmt::LetElse(_, _, otherwise) => self.block(otherwise),
                Stmt::Do(exp @ Exp::Loop(..)) => {
                    waiting.extend(self.make_while(exp).into_iter().rev())
                }
                _ => {}
            }
            block.stmts.push(stmt);
        }
        self.make_matches(&mut block.stmts);
    }

    /// Turns each run of statements like `if c == 'x' { .. }`, all of which leave, into a `match`.
    fn make_matches(&self, stmts: &mut Vec<Stmt>) {
        const SHORTEST: usize = 3;
        let mut start = 0;
        while start < stmts.len() {
            let tests = stmts[start..].iter().map_while(|stmt| self.literal_test(stmt));
            let first = tests.clone().next();
            let run: Vec<_> =
                tests.take_while(|test| Some(test.0) == first.map(|first| first.0)).collect();
            if run.len() >= SHORTEST {
                let blocks = stmts.drain(start..start + run.len()).filter_map(|stmt| match stmt {
                    Stmt::Do(Exp::If(_, block, _)) => Some(block),
                    _ => None,
                });
                let mut arms: Vec<_> =
                    run.iter().map(|test| Pat::Lit(test.1)).zip(blocks).collect();
                arms.push((Pat::Any, Block::default()));
                stmts.insert(start, Stmt::Do(Exp::Match(Box::new(Exp::Local(run[0].0)), arms)));
            }
            start += 1;
        }
    }

    fn literal_test(&self, stmt: &Stmt) -> Option<(Local, LitId)> {
        let Stmt::Do(Exp::If(test, _, None)) = stmt else { return None };
        match test.operation(self.symbols)? {
            (Op::Eq, _, [Exp::Local(local), Exp::Lit(literal)])
                if !self.symbols[*literal].scalar().is_float() =>
            {
                Some((*local, *literal))
            }
            _ => None,
        }
    }

    /// Turns a loop that starts by testing whether to leave into a `while`, and returns what it
    /// does on leaving.
    fn make_while(&self, exp: &mut Exp) -> Vec<Stmt> {
        let Exp::Loop(label, body) = exp else { return Vec::new() };
        let (Some(Stmt::LetElse(_, _, exit) | Stmt::Do(Exp::If(_, exit, None))), label) =
            (body.stmts.first(), *label)
        else {
            return Vec::new();
        };
        let mut stays = exit.value.is_some();
        exit.walk(&mut |exp| stays |= matches!(exp, Exp::Continue(target) if *target == label));
        if stays {
            return Vec::new();
        }
        let (pat, test, exit) = match body.stmts.remove(0) {
            Stmt::LetElse(pat, on, exit) => (Some(pat), on, exit),
            Stmt::Do(Exp::If(test, exit, _)) => (None, test.negated(self.symbols), exit),
            _ => unreachable!("it is one of those"),
        };
        *exp = Exp::While(label, pat, Box::new(test), std::mem::take(body));
        exit.stmts
    }

    fn exp(&mut self, exp: &mut Exp) {
        match exp {
            Exp::Labelled(label, block) => {
                fall_through(block, Exit::Break(*label));
                if let ([Stmt::Do(Exp::Loop(inner, _) | Exp::While(inner, ..))], None) =
                    (&block.stmts[..], &block.value)
                {
                    self.labels[label.index()] = *inner;
                    if let Some(Stmt::Do(inner)) = block.stmts.pop() {
                        *exp = inner;
                        self.exp(exp);
                    }
                }
            }
            Exp::Loop(label, body) | Exp::While(label, _, _, body) => {
                fall_through(body, Exit::Continue(*label))
            }
            Exp::Closure(_, body) => fall_through(body, Exit::Return),
            Exp::Break(label, _) => *label = self.labels[label.index()],
            _ => {}
        }
    }

    fn finish(&self, exp: &mut Exp) {
        match exp {
            Exp::Loop(_, body) | Exp::While(.., body) => self.hoist_steps(body),
            Exp::If(..) => shorten_test(exp, self.symbols),
            _ => {}
        }
    }

    /// Moves `xs = rest` in front of the branches at the end of a round, if all of them have it.
    fn hoist_steps(&self, body: &mut Block) {
        let Some(branches @ (Exp::If(..) | Exp::Match(..))) = body.value.as_deref_mut() else {
            return;
        };
        let (mut steps, first_inside) = (Vec::new(), first_declared(branches));
        branches.walk(&mut |exp| {
            steps.extend(step(exp).filter(|step| self.locals[step.0.index()].is_copy))
        });
        steps.sort_unstable();
        steps.dedup();
        for (local, next) in steps {
            // Locals are numbered in the order of the text, and a loop's own may be reassigned.
            let is_ready = next.index() < first_inside && !self.locals[next.index()].mutable;
            if is_ready && !branches.mentions(local) && all_have(branches, (local, next)) {
                branches.walk_mut(&mut |exp| {
                    for block in exp.blocks_mut() {
                        block.stmts.retain(|stmt| !is_step(stmt, (local, next)));
                    }
                });
                body.stmts.push(Stmt::Do(Exp::Assign(vec![local], vec![Exp::Local(next)])));
            }
        }
    }
}

/// The lowest number of a local that is declared inside `exp`.
fn first_declared(exp: &mut Exp) -> usize {
    let mut first = usize::MAX;
    exp.walk_mut(&mut |part| {
        if let Exp::Match(_, arms) = part {
            arms.iter()
                .for_each(|arm| arm.0.for_locals(&mut |local| first = first.min(local.index())));
        }
        for stmt in part.blocks_mut().into_iter().flat_map(|block| &block.stmts) {
            if let Stmt::Let(pat, ..) | Stmt::LetElse(pat, ..) = stmt {
                pat.for_locals(&mut |local| first = first.min(local.index()));
            }
        }
    });
    first
}

/// The two sides of an assignment of one local to another.
fn step(exp: &Exp) -> Option<(Local, Local)> {
    match exp {
        Exp::Assign(locals, values) => match (&locals[..], &values[..]) {
            ([local], [Exp::Local(next)]) => Some((*local, *next)),
            _ => None,
        },
        _ => None,
    }
}

fn is_step(stmt: &Stmt, wanted: (Local, Local)) -> bool {
    matches!(stmt, Stmt::Do(exp) if step(exp) == Some(wanted))
}

/// Whether every path through the branches makes the step and gets to their end.
fn all_have(branches: &mut Exp, wanted: (Local, Local)) -> bool {
    let is_straight = |stmt: &Stmt| {
        let (Stmt::Let(_, _, exp) | Stmt::Do(exp)) = stmt else { return false };
        let mut jumps = false;
        exp.walk(&mut |part| {
            jumps |= matches!(part, Exp::Break(..) | Exp::Continue(_) | Exp::Return(_))
        });
        !jumps
    };
    branches.blocks_mut().into_iter().all(|block| {
        block.stmts.iter().all(is_straight)
            && match block.value.as_deref_mut() {
                Some(inner @ (Exp::If(..) | Exp::Match(..))) => all_have(inner, wanted),
                _ => block.stmts.iter().any(|stmt| is_step(stmt, wanted)),
            }
    })
}

/// Writes a choice between a test and a constant with `&&`, `||` or `!`.
fn shorten_test(exp: &mut Exp, symbols: &Symbols) {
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
        (Some(false), Some(true)) => take(test).negated(symbols),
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
