//! Loops that only put elements in front of an accumulator, and return it in the end. When the
//! result is a `Vec` or a `String`, they can push the elements as they come and reverse them once.

use crate::hash::Map;
use crate::lang::{DataKind, Symbols};
use crate::lower::tree::{Code, Expr, FnId, Function, Var};

/// For each such function, which parameter is the accumulator, and a function of the others that
/// returns the elements in the order in which they come.
pub type Reversals = Map<FnId, (usize, FnId)>;

pub fn reversals(code: &mut Code, symbols: &Symbols) -> Reversals {
    let mut found: Map<FnId, (usize, Vec<(FnId, usize)>)> = Map::default();
    for (id, function) in code.functions.iter().enumerate().skip(1) {
        if symbols.data(function.result).is_some_and(|data| data.kind == DataKind::List) {
            let accumulates =
                |at| Some((at, accumulation(function, function.params[at], symbols)?));
            found.extend(
                (0..function.params.len()).find_map(accumulates).map(|how| (FnId::new(id), how)),
            );
        }
    }
    loop {
        let agrees =
            |call: &(FnId, usize)| found.get(&call.0).is_some_and(|callee| callee.0 == call.1);
        let broken: Vec<FnId> =
            found.iter().filter(|each| !each.1.1.iter().all(agrees)).map(|each| *each.0).collect();
        if broken.is_empty() {
            break;
        }
        broken.iter().for_each(|id| drop(found.remove(id)));
    }
    let mut ids = Vec::from_iter(found.keys().copied());
    ids.sort_unstable();
    let numbered = ids.iter().zip(code.functions.len()..);
    let reversals: Reversals =
        numbered.map(|(id, forward)| (*id, (found[id].0, FnId::new(forward)))).collect();
    for id in ids {
        let mut forward = code.functions[id.index()].clone();
        forward.params.remove(reversals[&id].0);
        let nil = Expr::Ctor(symbols.ctors_of(forward.result)[0], Vec::new());
        turn_forward(&mut forward.body, &nil, &reversals);
        code.functions.push(forward);
    }
    reversals
}

/// If `param` is only returned and passed on, grown or not, the parameters that it is passed to.
fn accumulation(function: &Function, param: Var, symbols: &Symbols) -> Option<Vec<(FnId, usize)>> {
    let (mut calls, mut ends, mut uses) = (Vec::new(), 0, 0);
    if function.var_type(param) != function.result {
        return None;
    }
    let mut work = vec![&function.body];
    while let Some(expr) = work.pop() {
        match expr {
            Expr::Let(_, _, body) => work.push(body),
            Expr::Case(case) => work.extend(case.branches()),
            Expr::Prim(prim, _) if symbols[*prim].op.diverges() => {}
            Expr::Call(callee, args) => {
                calls.push((
                    *callee,
                    args.iter().position(|arg| is_grown(arg, param, function, symbols))?,
                ));
            }
            _ if is_grown(expr, param, function, symbols) => ends += 1,
            _ => return None,
        }
    }
    function.body.walk(&mut |expr| match expr {
        Expr::Var(var) => uses += usize::from(*var == param),
        Expr::Case(case) => uses += usize::from(case.on == param),
        _ => {}
    });
    (uses == ends + calls.len()).then_some(calls)
}

/// Whether `expr` is `param` with any number of elements in front.
fn is_grown(expr: &Expr, param: Var, function: &Function, symbols: &Symbols) -> bool {
    match expr {
        Expr::Ctor(ctor, fields) if symbols[*ctor].owner == function.result => {
            fields.last().is_some_and(|tail| is_grown(tail, param, function, symbols))
        }
        _ => *expr == Expr::Var(param),
    }
}

fn turn_forward(expr: &mut Expr, nil: &Expr, reversals: &Reversals) {
    let mut grown = match expr {
        Expr::Let(_, _, body) => return turn_forward(body, nil, reversals),
        Expr::Case(case) => {
            return case.branches_mut().for_each(|arm| turn_forward(arm, nil, reversals));
        }
        Expr::Prim(..) => return,
        Expr::Call(callee, args) => {
            let (accumulator, forward) = reversals[callee];
            *callee = forward;
            args.remove(accumulator)
        }
        _ => std::mem::replace(expr, nil.clone()),
    };
    while let Expr::Ctor(cons, mut fields) = grown {
        grown = std::mem::replace(&mut fields[1], std::mem::replace(expr, Expr::HOLE));
        *expr = Expr::Ctor(cons, fields);
    }
}
