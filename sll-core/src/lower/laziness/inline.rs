//! Inlines the calls that make a thunk only for the callee to force it or drop it.
//!
//! In the caller the argument becomes a binding, which moves into the branches that use it.

use super::extract;
use super::flow::Flow;
use super::sink::sink_bindings;
use super::strictness::Marked;
use crate::hash::Set;
use crate::lang::Symbols;
use crate::residual::{Code, Expr, FnId, adopt, simplify};

/// The size of the largest function that is inlined.
const SIZE_LIMIT: usize = 400;

/// Rewrites `code`, of which `functions` are the versions, adding at most `room` nodes.
/// Returns whether it has inlined anything.
pub fn inline_choices(
    code: &mut Code,
    functions: &[Marked],
    flow: &Flow,
    symbols: &mut Symbols,
    mut room: usize,
) -> bool {
    let mut wanted = Set::default();
    for (caller, layout) in functions.iter().zip(&flow.layouts) {
        for &(callee, param, stays) in &layout.delayed_args {
            let is_kept = flow.layouts[callee.index()].captured[param.index()]
                || delays_for_itself(flow, callee);
            let callee = functions[callee.index()].source;
            if flow.classes.holds(stays) && !is_kept && callee != caller.source {
                wanted.insert((caller.source.index(), callee));
            }
        }
    }
    if wanted.is_empty() {
        return false;
    }
    let originals = code.functions.clone();
    let sizes: Vec<_> = originals.iter().map(|function| function.body.size()).collect();
    let room_before = room;
    for (index, caller) in code.functions.iter_mut().enumerate() {
        let mut body = extract(&mut caller.body);
        inside_out(&mut body, &mut |expr| {
            if let Expr::Call(callee, args) = expr
                && wanted.contains(&(index, *callee))
                && sizes[callee.index()] <= SIZE_LIMIT.min(room)
                && !args.iter().all(Expr::is_atom)
            {
                room -= sizes[callee.index()];
                let (params, body) = adopt(caller, originals[callee.index()].clone());
                *expr = Expr::lets(params.into_iter().zip(std::mem::take(args)).collect(), body);
            }
        });
        caller.body = body;
    }
    if room == room_before {
        return false;
    }
    simplify(code, symbols);
    code.functions.iter_mut().for_each(sink_bindings);
    true
}

/// Whether it is a loop that would make thunks still, were its first round inlined.
fn delays_for_itself(flow: &Flow, function: FnId) -> bool {
    let mut args = flow.layouts[function.index()].delayed_args.iter();
    args.any(|&(callee, _, stays)| callee == function && flow.classes.holds(stays))
}

fn inside_out(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    expr.for_children_mut(|child| inside_out(child, visit));
    visit(expr);
}
