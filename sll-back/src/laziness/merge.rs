//! Merges the copies of a function that have turned out the same, and drops what is not called.

use super::steps::renumber;
use crate::eager::{Code, FnId};
use crate::hash::{Map, Set};
use crate::lean::CollectVec;

pub fn merge_copies(code: &mut Code) {
    let mut callees = Vec::new();
    for function in &mut code.functions {
        let vars = std::mem::take(&mut function.vars);
        renumber(function, &vars);
        let mut called = Vec::new();
        function.for_callees(&mut |it| called.push(std::mem::replace(it, FnId::ENTRY).index()));
        callees.push(called);
    }
    // Copies are taken for equal until their own code, or what they call, tells them apart.
    let mut by_code = Map::default();
    let mut firsts = vec![0];
    for (index, function) in code.functions.iter().enumerate().skip(1) {
        let types = function.vars.iter().map(|var| var.ty).collect_vec();
        let key = (&function.name, &function.params, types, function.result, &function.body);
        firsts.push(*by_code.entry(key).or_insert(index));
    }
    let mut unsettled = (0..firsts.len()).filter(|&it| firsts[it] != it).collect_vec();
    while refine(&mut firsts, &unsettled, &callees) {
        unsettled.retain(|&it| firsts[it] != it);
    }

    let mut functions = code.functions.drain(..).map(Some).collect_vec();
    let (mut order, mut ids) = (vec![0], vec![None; functions.len()]);
    let (mut taken, mut copies) = (Set::default(), Map::<String, u32>::default());
    while let Some(&next) = order.get(code.functions.len()) {
        let mut function = functions[next].take().expect("a function is reached once");
        let mut called = callees[next].iter().map(|&callee| firsts[callee]);
        function.for_callees(&mut |callee| {
            let first = called.next().expect("its calls are as they were");
            *callee = *ids[first].get_or_insert_with(|| {
                order.push(first);
                FnId::new(order.len() - 1)
            });
        });
        let name = function.name.clone();
        while !taken.insert(function.name.clone()) {
            let count = copies.entry(name.clone()).or_insert(1);
            *count += 1;
            function.name = format!("{}_{count}", name.trim_end_matches('_'));
        }
        code.functions.push(function);
    }
}

/// Parts each of `copies` from the first of its kind if they call different things. Returns whether
/// any did.
fn refine(firsts: &mut [usize], copies: &[usize], callees: &[Vec<usize>]) -> bool {
    let calls = |it: usize| callees[it].iter().map(|&callee| firsts[callee]).collect_vec();
    let (mut by_calls, mut moves) = (Map::default(), Vec::new());
    for &copy in copies.iter().filter(|&&copy| calls(copy) != calls(firsts[copy])) {
        moves.push((copy, *by_calls.entry((firsts[copy], calls(copy))).or_insert(copy)));
    }
    moves.iter().for_each(|&(copy, first)| firsts[copy] = first);
    !moves.is_empty()
}
