//! Inlines the functions that are called once, and those that are no larger than a call.

use super::edit::{take, take_function};
use super::{CallGraph, Code, Expr, FnId, Function, Var, calls, share, simplify};
use crate::lang::Symbols;

/// A call stays if the callee's branches would end up nested deeper than this.
const DEEPEST: u32 = 64;

/// Returns whether anything was inlined. Each function that grows is simplified.
pub fn functions(code: &mut Code, symbols: &mut Symbols) -> bool {
    copy_small(code, symbols) | called_once(code, symbols)
}

fn copy_small(code: &mut Code, symbols: &mut Symbols) -> bool {
    let mut is_copied = vec![false; code.functions.len()];
    let mut has_inlined = false;
    let graph = CallGraph::new(code);
    // Callees come first, so that a chain of small functions goes at once.
    for group in graph.components() {
        // The second sweep is for the calls that close a cycle.
        for &id in group.iter().chain(if group.len() > 1 { &group[..] } else { &[] }) {
            is_copied[id.index()] = false;
            if graph.0[id.index()].iter().any(|&callee| is_copied[callee]) {
                has_inlined |= inline_into(code, symbols, id, &mut |code, callee, _| {
                    is_copied[callee.index()].then(|| code.functions[callee.index()].clone())
                });
            }
            is_copied[id.index()] = is_small(symbols, id, &code.functions[id.index()]);
        }
    }
    if has_inlined {
        calls::remove_unreachable(code);
    }
    has_inlined
}

fn called_once(code: &mut Code, symbols: &mut Symbols) -> bool {
    let graph = CallGraph::new(code);
    let mut is_movable: Vec<bool> = graph.callers().iter().map(|calls| calls.len() == 1).collect();
    // Each function is moved just once, to its final place, so the roots of the chains go first.
    let mut roots: Vec<FnId> =
        (0..is_movable.len()).filter(|&id| !is_movable[id]).map(FnId::new).collect();
    let mut has_inlined = false;
    while let Some(id) = roots.pop() {
        if !graph.0[id.index()].iter().any(|&callee| is_movable[callee]) {
            continue;
        }
        has_inlined |= inline_into(code, symbols, id, &mut |code, callee, depth| {
            let function = &mut code.functions[callee.index()];
            if !std::mem::take(&mut is_movable[callee.index()]) {
                None
            } else if depth + nesting(&function.body) > DEEPEST {
                roots.push(callee);
                None
            } else {
                Some(take_function(function))
            }
        });
    }
    if has_inlined {
        calls::remove_unreachable(code);
    }
    has_inlined
}

/// One operation on atoms, or a few constructors on them.
fn is_small(symbols: &Symbols, id: FnId, function: &Function) -> bool {
    match &function.body {
        Expr::Call(callee, _) if *callee == id => false,
        Expr::Call(_, args) | Expr::Prim(_, args) => args.iter().all(Expr::is_atom),
        body => {
            built_weight(symbols, body).is_some_and(|weight| weight < share::LEAST_WEIGHT)
                && body.size() <= function.params.len() + 8
        }
    }
}

/// None unless `expr` is just constructors and atoms.
fn built_weight(symbols: &Symbols, expr: &Expr) -> Option<u32> {
    let Expr::Ctor(ctor, args) = expr else { return expr.is_atom().then_some(0) };
    let fields: Option<u32> = args.iter().map(|arg| built_weight(symbols, arg)).sum();
    Some(share::weight_of(&symbols[*ctor]) + fields?)
}

/// How deep the `case`s of `expr` nest.
fn nesting(expr: &Expr) -> u32 {
    let mut deepest = 0;
    expr.for_children(|child| deepest = deepest.max(nesting(child)));
    deepest + u32::from(matches!(expr, Expr::Case(_)))
}

/// Gives the function to put in place of a call, which is nested so deep, or nothing to leave it.
pub type Definition<'a> = dyn FnMut(&mut Code, FnId, u32) -> Option<Function> + 'a;

/// Returns whether it replaced a call.
fn inline_into(
    code: &mut Code,
    symbols: &mut Symbols,
    id: FnId,
    definition: &mut Definition,
) -> bool {
    let mut caller = take_function(&mut code.functions[id.index()]);
    let mut body = take(&mut caller.body);
    let mut inliner = Inliner { code, caller, definition, has_inlined: false };
    inliner.expand(&mut body, 0);
    let Inliner { mut caller, has_inlined, .. } = inliner;
    caller.body = body;
    if has_inlined {
        simplify::function(&mut caller, symbols);
    }
    code.functions[id.index()] = caller;
    has_inlined
}

struct Inliner<'a, 'd> {
    code: &'a mut Code,
    caller: Function,
    definition: &'a mut Definition<'d>,
    has_inlined: bool,
}

impl Inliner<'_, '_> {
    fn expand(&mut self, expr: &mut Expr, depth: u32) {
        let inside = depth + u32::from(matches!(expr, Expr::Case(_)));
        expr.for_children_mut(|child| self.expand(child, inside));
        if let Expr::Call(callee, args) = expr
            && let Some(callee) = (self.definition)(self.code, *callee, depth)
        {
            self.has_inlined = true;
            let (params, mut body) = adopt(&mut self.caller, callee);
            // Even a callee with no `case` counts, so that this recursion is bounded.
            let is_flat = nesting(&body) == 0;
            self.expand(&mut body, depth + u32::from(is_flat));
            *expr = Expr::lets(params.into_iter().zip(std::mem::take(args)).collect(), body);
        }
    }
}

/// Replaces each call in `caller` for which `definition` gives a function, from the callee and the
/// arguments. It goes on into what it has inlined.
pub fn calls(caller: &mut Function, definition: &mut dyn FnMut(FnId, &[Expr]) -> Option<Function>) {
    let mut body = take(&mut caller.body);
    body.walk_mut(&mut |expr| {
        if let Expr::Call(callee, args) = expr
            && let Some(callee) = definition(*callee, args)
        {
            call(caller, expr, callee);
        }
    });
    caller.body = body;
}

/// Replaces `expr`, a call in `caller`, by the body of `callee`.
pub fn call(caller: &mut Function, expr: &mut Expr, callee: Function) {
    let Expr::Call(_, args) = take(expr) else { unreachable!("only a call is inlined") };
    let (params, body) = adopt(caller, callee);
    *expr = Expr::lets(params.into_iter().zip(args).collect(), body);
}

/// The parameters and the body of `callee`, with new variables of `caller`.
pub fn adopt(caller: &mut Function, mut callee: Function) -> (Vec<Var>, Expr) {
    let offset = caller.vars.len() as u32;
    let mut shifted = |var: Var| Var(var.0 + offset);
    caller.vars.append(&mut callee.vars);
    callee.body.rename(&mut shifted);
    (callee.params.into_iter().map(shifted).collect(), callee.body)
}
