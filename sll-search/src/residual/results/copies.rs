//! Gives a call functions of its own if it drops cells that other callers of the same ones keep.
//!
//! Then they can be pruned apart, as when one parser both reads a value and skips one.

use super::demand;
use super::layout::{Layout, Layouts, Mask};
use super::leaves::Path;
use super::presence;
use super::producers::Producers;
use crate::graph::Components;
use crate::hash::Map;
use crate::lang::Symbols;
use crate::residual::edit::take;
use crate::residual::{CallGraph, Code, Expr, FnId};

/// The copies may have this many nodes more than the code.
const SLACK: usize = 2000;
/// A function of this size is copied for any leaf that is dropped, since it may only be handing on
/// cells that the caller made.
const SMALL: usize = 40;

/// Returns whether it made any. Those that turn out the same are merged again later.
pub fn for_lesser_demands(code: &mut Code, symbols: &Symbols) -> bool {
    let layouts = Layouts::new(symbols);
    let found =
        demand::analyse(code, symbols, &layouts, presence::analyse(code, symbols, &layouts));
    let graph = CallGraph::new(code);
    let cycles = Components::new(&graph.0);
    let mut producers = Producers::new(code, symbols);
    // By caller and by the variable that the call is bound to: the callee, the demand, and whether
    // what the callee reaches is copied too.
    let mut wanted = Map::default();
    for (caller, function) in code.functions.iter().enumerate() {
        function.body.walk(&mut |expr| {
            let Expr::Let(var, value, _) = expr else { return };
            let Expr::Call(callee, _) = **value else { return };
            let own = found.demand.vars[caller][var.index()];
            let all = found.demand.results[found.groups.of[callee.index()]];
            if own == 0 || cycles.of[caller] == cycles.of[callee.index()] {
                return;
            }
            let mut dropped = Vec::new();
            leaves_in(
                layouts.of(function.var_type(*var)),
                all & !own,
                &mut Vec::new(),
                &mut dropped,
            );
            let is_small = code.functions[callee.index()].body.size() <= SMALL;
            if dropped.iter().any(|path| producers.builds(code, symbols, (callee, path.clone()))) {
                wanted.insert((caller, *var), (callee, own, true));
            } else if is_small && !dropped.is_empty() {
                wanted.insert((caller, *var), (callee, own, false));
            }
        });
    }
    let (count, mut room) = (code.functions.len(), code.size() + SLACK);
    let mut copies = Map::default();
    for &key in wanted.values() {
        copies.entry(key).or_insert_with(|| copy(code, key.2.then_some(&graph), key.0, &mut room));
    }
    for caller in (0..count).filter(|_| !wanted.is_empty()) {
        let mut body = take(&mut code.functions[caller].body);
        body.walk_mut(&mut |expr| {
            if let Expr::Let(var, value, _) = expr
                && let (Expr::Call(callee, _), Some(key)) =
                    (&mut **value, wanted.get(&(caller, *var)))
            {
                *callee = copies[key];
            }
        });
        code.functions[caller].body = body;
    }
    code.functions.len() > count
}

/// Adds the paths of the leaves in `mask` to `found`.
fn leaves_in(layout: &Layout, mask: Mask, path: &mut Path, found: &mut Vec<Path>) {
    if mask == 0 {
        return;
    }
    found.extend((layout.variants.is_empty() && !path.is_empty()).then(|| path.clone()));
    for variant in &layout.variants {
        for (index, slot) in variant.fields.iter().enumerate() {
            path.push((variant.ctor, index));
            leaves_in(&slot.layout, slot.get(mask), path, found);
            path.pop();
        }
    }
}

/// Copies `root` and what it reaches in `graph`, as far as there is `room`. The rest stays shared.
fn copy(code: &mut Code, graph: Option<&CallGraph>, root: FnId, room: &mut usize) -> FnId {
    let (first, mut copies, mut pending) =
        (code.functions.len(), Map::default(), vec![root.index()]);
    while let Some(id) = pending.pop() {
        if copies.contains_key(&id) || *room == 0 {
            continue;
        }
        *room = room.saturating_sub(code.functions[id].body.size());
        copies.insert(id, FnId::new(code.functions.len()));
        code.functions.push(code.functions[id].clone());
        pending.extend(graph.iter().flat_map(|graph| &graph.0[id]));
    }
    let copy_of = |id: FnId| copies.get(&id.index()).copied().unwrap_or(id);
    for function in &mut code.functions[first..] {
        function.body.walk_mut(&mut |expr| {
            if let Expr::Call(callee, _) = expr {
                *callee = copy_of(*callee);
            }
        });
    }
    copy_of(root)
}
