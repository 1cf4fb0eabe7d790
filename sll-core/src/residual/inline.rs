//! Inlines the functions that are called once, and those that are no larger than a call.

use super::{CallGraph, Code, Expr, FnId, Function, Var, calls};

/// A chain of functions is inlined this many deep, so that code does not nest without end.
const DEEPEST: u32 = 24;

pub fn functions(code: &mut Code) {
    let is_small: Vec<bool> = code.functions.iter().map(is_small).collect();
    let forwards_to_small = |function: &Function| matches!(function.body, Expr::Call(callee, _) if is_small[callee.index()]);
    let copied = code.functions.iter().zip(&is_small).map(|(function, &small)| {
        (small && !forwards_to_small(function)).then(|| function.clone())
    });
    let copied: Vec<Option<Function>> = copied.collect();
    for function in &mut code.functions {
        inline_into(function, &mut |callee| copied[callee.index()].clone());
    }
    calls::remove_unreachable(code);

    let graph = CallGraph::new(code);
    let mut movable: Vec<bool> =
        (0..code.functions.len()).map(|id| graph.calls_of(FnId::new(id)) == 1).collect();
    // Callers come first, and a cycle is entered where it is called from outside too.
    let mut order: Vec<FnId> = graph.components().concat();
    order.reverse();
    order.sort_by_key(|id| movable[id.index()]);
    let mut is_moved = vec![false; movable.len()];
    for id in order {
        if is_moved[id.index()] {
            continue;
        }
        movable[id.index()] = false;
        let mut function = take(&mut code.functions[id.index()]);
        inline_into(&mut function, &mut |callee| {
            is_moved[callee.index()] = movable[callee.index()];
            movable[callee.index()].then(|| take(&mut code.functions[callee.index()]))
        });
        code.functions[id.index()] = function;
    }
    calls::remove_unreachable(code);
}

fn take(function: &mut Function) -> Function {
    std::mem::replace(function, Function::new(String::new(), function.origin, function.result))
}

/// One operation on atoms, or a few constructors on them.
fn is_small(function: &Function) -> bool {
    let mut only_builds = true;
    function.body.walk(&mut |expr| only_builds &= expr.is_atom() || matches!(expr, Expr::Ctor(..)));
    match &function.body {
        Expr::Call(_, args) | Expr::Prim(_, args) => args.iter().all(Expr::is_atom),
        body => only_builds && body.size() <= function.params.len() + 8,
    }
}

/// Replaces each call for which `definition` gives a function.
fn inline_into(caller: &mut Function, definition: &mut dyn FnMut(FnId) -> Option<Function>) {
    let mut body = std::mem::replace(&mut caller.body, Expr::HOLE);
    expand(&mut body, caller, definition, 0);
    caller.body = body;
}

fn expand(
    expr: &mut Expr,
    caller: &mut Function,
    definition: &mut dyn FnMut(FnId) -> Option<Function>,
    depth: u32,
) {
    expr.for_children_mut(|child| expand(child, caller, definition, depth));
    if let Expr::Call(callee, args) = expr
        && depth < DEEPEST
        && let Some(callee) = definition(*callee)
    {
        let (params, mut body) = adopt(caller, callee);
        expand(&mut body, caller, definition, depth + 1);
        *expr = Expr::lets(params.into_iter().zip(std::mem::take(args)).collect(), body);
    }
}

/// The parameters and the body of `callee`, with new variables of `caller`.
pub fn adopt(caller: &mut Function, mut callee: Function) -> (Vec<Var>, Expr) {
    let offset = caller.vars.len() as u32;
    let mut shifted = |var: Var| Var(var.0 + offset);
    caller.vars.append(&mut callee.vars);
    callee.body.rename(&mut shifted);
    (callee.params.into_iter().map(shifted).collect(), callee.body)
}
