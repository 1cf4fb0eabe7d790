//! Copies a function for each closure that it is given, as Rust does, where lifetimes depend on that.
//!
//! All closures of one type are the constructors of one enum. In a `map` that serves two of them, what
//! either captures seems to reach both results, and rustc would refuse a signature that keeps them apart.

use crate::hash::Map;
use crate::lang::{CtorId, DataKind, Symbols};
use crate::lean::CollectVec;
use crate::residual::{Code, Expr, FnId, Var, edit, names, remove_unreachable};

/// The copies may have this many nodes, and four times those of the code.
const SLACK: usize = 2000;

pub fn specialize(code: &mut Code, symbols: &mut Symbols) {
    let (originals, mut room) = (code.functions.clone(), 4 * code.size() + SLACK);
    // Each copy follows the originals by its position here, and has the closure of each parameter.
    let mut copies = Vec::<(FnId, Vec<Option<CtorId>>)>::new();
    let mut ids = Map::default();
    for index in 0.. {
        let mut known = Map::<Var, CtorId>::default();
        if let Some(number) = usize::checked_sub(index, originals.len()) {
            let Some((original, closures)) = copies.get(number) else { break };
            let copy = originals[original.index()].clone();
            for (&param, closure) in copy.params.iter().zip(closures) {
                known.extend(closure.map(|closure| (param, closure)));
            }
            code.functions.push(copy);
        }
        let mut body = edit::take(&mut code.functions[index].body);
        body.walk_mut(&mut |expr| {
            let closure_of = |expr: &Expr| match *expr {
                Expr::Var(var) => known.get(&var).copied(),
                Expr::Ctor(ctor, _) => (symbols.data(symbols[ctor].owner))
                    .filter(|data| data.kind == DataKind::Closure && data.ctors.len() > 1)
                    .map(|_| ctor),
                _ => None,
            };
            match expr {
                Expr::Let(var, value, _) => {
                    let closure = closure_of(value);
                    known.extend(closure.map(|closure| (*var, closure)));
                }
                Expr::Call(callee, args) if args.iter().any(|arg| closure_of(arg).is_some()) => {
                    let key = (*callee, args.iter().map(closure_of).collect_vec());
                    if !ids.contains_key(&key)
                        && let Some(left) = room.checked_sub(originals[callee.index()].body.size())
                    {
                        room = left;
                        ids.insert(key.clone(), FnId::new(originals.len() + copies.len()));
                        copies.push(key.clone());
                    }
                    *callee = ids.get(&key).copied().unwrap_or(*callee);
                }
                Expr::Case(case) if known.contains_key(&case.on) => {
                    let (closure, function) = (known[&case.on], &code.functions[index]);
                    let branch = case.branches().next().expect("a case has a branch");
                    let ty = code.type_of(symbols, function, branch);
                    if case.arms.iter().any(|arm| arm.ctor == closure) {
                        case.arms.retain(|arm| arm.ctor == closure);
                        case.default = Some(edit::unreachable(symbols, ty));
                    } else {
                        case.arms
                            .iter_mut()
                            .for_each(|arm| arm.body = edit::unreachable(symbols, ty));
                    }
                }
                _ => {}
            }
        });
        code.functions[index].body = body;
    }
    remove_unreachable(code);
    names::make_unique(code);
}
