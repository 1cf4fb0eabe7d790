//! Inlines the start of a recursive function, where that settles a match on its result.

use super::leaves::{self};
use super::producers::Producers;
use super::retype::is_wrapper;
use crate::graph::Components;
use crate::hash::Set;
use crate::lang::{CtorId, Symbols};
use crate::residual::edit::{self, for_tails, take, take_function};
use crate::residual::{CallGraph, Code, Expr, Function, inline};

/// The most nodes that are copied to a call.
const LARGEST: usize = 80;

/// A function that can fail only in its first tests is split into those tests, which are inlined,
/// and a rest that cannot fail. So `many = many1 or nothing` needs no recursion to try the next
/// round. Returns whether any was split.
pub fn guards(code: &mut Code, symbols: &mut Symbols) -> bool {
    let cycles = Components::new(&CallGraph::new(code).0);
    let mut recursive = Set::default();
    for (caller, function) in code.functions.iter().enumerate() {
        function.body.walk(&mut |expr| {
            if let Expr::Let(_, value, _) = expr
                && let Expr::Call(callee, _) = **value
                && cycles.of[callee.index()] == cycles.of[caller]
            {
                recursive.insert(callee.index());
            }
        });
    }
    let mut guards = vec![None; code.functions.len()];
    for id in recursive {
        let Some(failure) = failure_of(symbols, &code.functions[id]) else { continue };
        let mut function = take_function(&mut code.functions[id]);
        let mut body = take(&mut function.body);
        split(code, symbols, &function, &mut body, failure);
        code.functions[id] = Function { body, ..function };
        guards[id] = Some(code.functions[id].clone());
    }
    if guards.iter().all(Option::is_none) {
        return false;
    }
    for function in &mut code.functions {
        inline::calls(function, &mut |callee, _| guards.get(callee.index())?.clone());
    }
    true
}

/// A constructor that the function returns only from a few tests that call nothing.
fn failure_of(symbols: &Symbols, function: &Function) -> Option<CtorId> {
    let ctors = symbols.ctors_of(function.result);
    let is_failure = |&ctor: &CtorId| {
        guard_size(&function.body, ctor).is_some_and(|size| (1..=LARGEST).contains(&size))
    };
    ctors
        .iter()
        .copied()
        .find(is_failure)
        .filter(|_| ctors.len() > 1 && is_wrapper(symbols, function.result))
}

/// The nodes on the paths that end in `failure`, unless there is a call among them.
fn guard_size(expr: &Expr, failure: CtorId) -> Option<usize> {
    let plain_size = |expr: &Expr| {
        let mut has_call = false;
        expr.walk(&mut |part| has_call |= matches!(part, Expr::Call(..)));
        (!has_call).then(|| expr.size())
    };
    match expr {
        Expr::Ctor(ctor, _) if *ctor == failure => plain_size(expr),
        Expr::Let(_, value, body) => match guard_size(body, failure)? {
            0 => Some(0),
            size => Some(size + plain_size(value)?),
        },
        Expr::Case(case) => {
            let size: usize =
                case.branches().map(|arm| guard_size(arm, failure)).sum::<Option<_>>()?;
            Some(if size == 0 { 0 } else { size + case.arms.len() })
        }
        _ => Some(0),
    }
}

/// Outlines the branches that do not end in `failure`.
fn split(code: &mut Code, symbols: &Symbols, owner: &Function, expr: &mut Expr, failure: CtorId) {
    if guard_size(expr, failure) == Some(0) {
        return edit::outline(code, symbols, owner, expr);
    }
    match expr {
        Expr::Let(_, _, body) => split(code, symbols, owner, body, failure),
        Expr::Case(_) => {
            expr.for_children_mut(|branch| split(code, symbols, owner, branch, failure))
        }
        _ => {}
    }
}

/// Where a list in the result of a call is matched, as to see whether it is empty, the callee's first
/// round is inlined. Its first cell is then in sight, and the rest may be fused. Returns whether any
/// was inlined.
pub fn first_rounds(code: &mut Code, symbols: &mut Symbols) -> bool {
    let cycles = Components::new(&CallGraph::new(code).0);
    let mut producers = Producers::new(code, symbols);
    let mut has_peeled = false;
    for caller in 0..code.functions.len() {
        let function = &code.functions[caller];
        let (parts, mut peeled) = (leaves::parts(symbols, function), Vec::new());
        function.body.walk(&mut |expr| {
            if let Expr::Case(case) = expr
                && let Some(part) = parts.get(&case.on).filter(|part| !part.path.is_empty())
                && let Expr::Call(callee, _) = *part.value
                && symbols.is_list(function.var_type(case.on))
                && cycles.of[callee.index()] != cycles.of[caller]
                && shows_first_cell(&code.functions[callee.index()], &part.path)
                && producers.builds(code, symbols, (callee, part.path.clone()))
            {
                peeled.push((part.root, code.functions[callee.index()].clone()));
            }
        });
        if peeled.is_empty() {
            continue;
        }
        has_peeled = true;
        let function = &mut code.functions[caller];
        let mut body = take(&mut function.body);
        body.walk_mut(&mut |expr| {
            if let Expr::Let(root, value, _) = expr
                && let Some((_, callee)) = peeled.iter().find(|each| each.0 == *root)
            {
                inline::call(function, value, callee.clone());
            }
        });
        function.body = body;
    }
    has_peeled
}

/// Whether the function is small, and each of its results spells out the list at `path` or has none.
fn shows_first_cell(function: &Function, path: &[leaves::Step]) -> bool {
    let mut shows = function.body.size() <= LARGEST;
    for_tails(&function.body, &mut |mut part| {
        for &(wanted, index) in path {
            match part {
                Expr::Ctor(ctor, fields) if *ctor == wanted => part = &fields[index],
                _ => break,
            }
        }
        shows &= matches!(part, Expr::Ctor(..) | Expr::Prim(..));
    });
    shows
}
