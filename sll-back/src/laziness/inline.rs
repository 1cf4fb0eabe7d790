//! Inlining, where a call hides from the analyses what becomes of its argument.

use std::mem::{replace, take};

use super::marked;
use super::thunks::Thunks;
use crate::hash::Set;
use crate::lean::CollectVec;
use crate::residual::{Code, Expr, FnId, Function, adopt};

/// The size of the largest function that is inlined.
const SIZE_LIMIT: usize = 400;

/// Inlines the functions that only take a field out of a tuple or a struct.
pub fn inline_projections(code: &mut Code) {
    let is_projection = |function: &Function| match (&function.params[..], &function.body) {
        ([_], Expr::Case(case)) => {
            matches!((&case.arms[..], &case.default), ([arm], None) if matches!(arm.body, Expr::Var(_)))
        }
        _ => false,
    };
    let projections = code.functions.iter().map(is_projection).collect_vec();
    inline(code, &projections, &mut |_, _, _| true);
}

/// Inlines the calls that make a thunk only for the callee to force it or drop it, and adds at most
/// `room` nodes. In the caller the argument becomes a binding, which can sink into the branches that
/// use it. A loop has its first round peeled off in this way. Returns whether anything was inlined.
pub fn inline_choices(
    code: &mut Code,
    versions: &[marked::Function],
    thunks: &Thunks,
    room: usize,
) -> bool {
    let (mut wanted, mut callees) = (Set::default(), vec![false; code.functions.len()]);
    for (caller, slots) in versions.iter().zip(&thunks.slots_of) {
        for &(callee, param, delay) in &slots.delayed_args {
            let own = &thunks.slots_of[callee.index()];
            let delays_for_itself = || {
                own.delayed_args
                    .iter()
                    .any(|it| it.0 == callee && thunks.classes.holds(it.2.costly))
            };
            let source = versions[callee.index()].source;
            if thunks.classes.holds(delay.stays)
                && source != caller.source
                && !own.captured[param.index()]
                && !delays_for_itself()
            {
                wanted.insert((caller.source, source));
                callees[source.index()] = true;
            }
        }
    }
    let mut left = room;
    inline(code, &callees, &mut |caller, callee, (size, args)| {
        let is_inlined = wanted.contains(&(caller, callee))
            && size <= SIZE_LIMIT.min(left)
            && !args.iter().all(Expr::is_atom);
        left -= if is_inlined { size } else { 0 };
        is_inlined
    });
    left < room
}

/// Is given a caller, a callee, and the callee's size with the arguments.
type Filter<'a> = &'a mut dyn FnMut(FnId, FnId, (usize, &[Expr])) -> bool;

/// Inlines the calls of `callees` that `filter` accepts.
fn inline(code: &mut Code, callees: &[bool], filter: Filter) {
    if !callees.contains(&true) {
        return;
    }
    let copy = |(it, wanted): (&Function, &bool)| wanted.then(|| (it.clone(), it.body.size()));
    let originals = code.functions.iter().zip(callees).map(copy).collect_vec();
    for (index, caller) in code.functions.iter_mut().enumerate() {
        let mut body = replace(&mut caller.body, Expr::HOLE);
        inside_out(&mut body, &mut |expr| {
            if let Expr::Call(callee, args) = expr
                && let Some((original, size)) = &originals[callee.index()]
                && filter(FnId::new(index), *callee, (*size, args))
            {
                let (params, mut body) = adopt(caller, original.clone());
                let mut bindings = Vec::new();
                for (param, arg) in params.into_iter().zip(take(args)) {
                    match arg {
                        Expr::Var(arg) => body.rename(&mut |it| if it == param { arg } else { it }),
                        arg => bindings.push((param, arg)),
                    }
                }
                *expr = Expr::lets(bindings, body);
            }
        });
        caller.body = body;
    }
}

fn inside_out(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    expr.for_children_mut(|child| inside_out(child, visit));
    visit(expr);
}
