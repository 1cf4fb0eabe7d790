//! Stream fusion for a list that recursive rules read a part of and hand back, as a parser does its
//! tokens. The search cannot fuse such a list, since it would have to guess what is left of the producer.
//!
//! So its tails are defunctionalized first: a cell holds the arguments of the call that makes the next
//! one. The type is then no longer recursive, and the search takes it apart like any tuple.

mod affinity;
mod rewrite;
mod stream;

use crate::hash::Set;
use crate::lang::{Entry, Head, Program, Symbols, Term, TypeId};
use crate::residual::results::{LONGEST_PATH, is_wrapper};
use crate::residual::{Code, Expr, Function, edit};
use crate::search::Search;
use stream::Stream;

/// Returns whether `list` was a stream, and so has gone from the code.
pub fn defunctionalize(code: &mut Code, symbols: &mut Symbols, list: TypeId) -> bool {
    code.functions.iter_mut().for_each(|it| rebuild_wrappers(it, symbols, list));
    let stream = Stream::of(code, symbols, list);
    stream.inspect(|stream| rewrite::rewrite(code, symbols, stream)).is_some()
}

/// Puts a wrapper that has been matched together again where it is passed on, as in `other => Some(other)`.
/// It then holds the cell that was looked at meanwhile, and not the call that would compute it again.
fn rebuild_wrappers(function: &mut Function, symbols: &Symbols, list: TypeId) {
    function.body.walk_mut(&mut |expr| {
        let Expr::Case(case) = expr else { return };
        let (whole, ty) = (Expr::Var(case.on), function.vars[case.on.index()].ty);
        for arm in case.arms.iter_mut().filter(|_| ty != list && is_leaf(symbols, list, ty, 0)) {
            let rebuilt = Expr::Ctor(arm.ctor, edit::variables(&arm.fields));
            arm.body.walk_mut(&mut |part| {
                if *part == whole {
                    part.clone_from(&rebuilt);
                }
            });
        }
    });
}

/// The list types that are made a cell at a time, and that a recursive rule takes and returns in a wrapper.
pub fn handed_back(search: &Search, program: &Program, entry: &Entry) -> Vec<TypeId> {
    let (symbols, terms, mut lists) = (&program.symbols, &program.terms, Set::default());
    for id in search.rules.reachable(entry.function) {
        let function = &program[id];
        if search.rules.get(id).is_recursive {
            let is_returned = |&ty: &TypeId| {
                symbols.is_list(ty)
                    && ty != function.result
                    && is_leaf(symbols, ty, function.result, 0)
            };
            lists.extend(function.params.iter().map(|param| param.ty).filter(is_returned));
        }
    }
    let is_produced = |list| {
        (0..terms.count()).map(Term::new).any(|term| {
            terms.head(term) == Head::Ctor(symbols.ctors_of(list)[1])
                && matches!(terms.head(terms.args(term)[1]), Head::Call(_))
        })
    };
    let is_input = |list| {
        program[entry.function].params.iter().any(|param| param.ty == list)
            || symbols.prims().iter().any(|prim| prim.result == list && !prim.op.diverges())
    };
    lists.into_iter().filter(|&list| !is_input(list) && is_produced(list)).collect()
}

fn is_leaf(symbols: &Symbols, leaf: TypeId, ty: TypeId, depth: usize) -> bool {
    let mut fields = symbols.ctors_of(ty).iter().flat_map(|&ctor| &symbols[ctor].fields);
    ty == leaf
        || depth < LONGEST_PATH
            && is_wrapper(symbols, ty)
            && fields.any(|field| is_leaf(symbols, leaf, field.ty, depth + 1))
}
