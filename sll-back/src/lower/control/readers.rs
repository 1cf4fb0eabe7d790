//! The functions of a recursive parser read a few bytes each, and return the rest through memory. Rust's
//! compiler finds them too large to inline, though the call is much of their time.

use crate::graph::{Components, reachable};
use crate::lower::own::Function;
use crate::lower::rep::Rep;

/// A function that is called in more places is not copied.
const MOST_CALLS: usize = 4;
/// The most blocks of one that is, with those that it has taken in. This bounds the frames too.
const MOST_BLOCKS: usize = 400;

/// By function. `callees` has each call, and the `guarded` functions break every cycle.
pub fn choose_inlined(
    functions: &[Function],
    callees: &[Vec<usize>],
    guarded: &[bool],
) -> Vec<bool> {
    let mut calls = vec![0; functions.len()];
    callees.iter().flatten().for_each(|&callee| calls[callee] += 1);
    let in_recursion = reachable(callees, (0..guarded.len()).filter(|&id| guarded[id]).collect());
    let unguarded = |all: &Vec<usize>| all.iter().copied().filter(|&id| !guarded[id]).collect();
    let order = Components::new(&callees.iter().map(unguarded).collect::<Vec<_>>()).members;

    let mut sizes: Vec<_> = functions.iter().map(|function| function.blocks.len()).collect();
    // The code at most doubles.
    let (mut room, mut is_inlined) = (sizes.iter().sum::<usize>(), vec![false; sizes.len()]);
    for id in order.into_iter().flatten().filter(|&id| in_recursion[id] && !guarded[id]) {
        sizes[id] +=
            callees[id].iter().filter(|&&it| is_inlined[it]).map(|&it| sizes[it]).sum::<usize>();
        let (signature, growth) = (&functions[id].signature, sizes[id] * (calls[id] - 1));
        is_inlined[id] = signature.params.iter().any(|param| param.1.is_view())
            && has_view(&signature.result)
            && calls[id] <= MOST_CALLS
            && sizes[id] <= MOST_BLOCKS
            && growth <= room;
        room -= if is_inlined[id] { growth } else { 0 };
    }
    is_inlined
}

fn has_view(rep: &Rep) -> bool {
    rep.is_view() || matches!(rep, Rep::Parts(_, parts) if parts.iter().any(has_view))
}
