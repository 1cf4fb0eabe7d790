//! Where the stack is checked: once in each cycle of calls.

use crate::lean::CollectVec;
use crate::lower::cfg::reverse_postorder;
use crate::lower::own;
use crate::lower::rep::Rep;
use crate::lower::rust::{Block, Builtin, Exp, Head, Local, Stmt};

/// Marks functions so that every cycle of calls passes through one: those that a call goes back to,
/// in the order of a depth-first search.
pub fn cycle_breakers(calls: &[Vec<usize>]) -> Vec<bool> {
    let mut graph = vec![(1..=calls.len()).rev().collect_vec()];
    graph.extend(calls.iter().map(|callees| callees.iter().map(|callee| callee + 1).collect_vec()));
    let (mut is_seen, mut is_marked) = (vec![false; calls.len()], vec![false; calls.len()]);
    for id in reverse_postorder(&graph).into_iter().skip(1).map(|node| node - 1) {
        is_seen[id] = true;
        calls[id].iter().for_each(|&callee| is_marked[callee] |= is_seen[callee]);
    }
    is_marked
}

/// Calls the function again on a new stack, if this one is low.
pub fn guard(id: usize, function: &own::Function) -> Stmt {
    let pass = |&(local, _): &(Local, Rep)| {
        if function.locals[local.index()].is_copy { Exp::Local(local) } else { Exp::Move(local) }
    };
    let again =
        Exp::Apply(Head::Call(id), function.signature.params.iter().map(pass).collect_vec());
    let grown = Builtin::GrowStack.on(Exp::Closure(Vec::new(), Block::of(again)));
    let leave = Block::doing(vec![Stmt::Do(grown.under(Head::Return))]);
    Stmt::Do(Exp::If(Box::new(Builtin::StackIsLow.of(Vec::new())), leave, None))
}
