//! Finds the finite automaton in a function: blocks that read an element, and go by its class to
//! another such block with nothing but the rest of the list.

use super::branches::{Branches, Split, branches, count_uses, split};
use super::set::Set;
use crate::hash::Map;
use crate::lang::Symbols;
use crate::lower::cfg::Cfg;
use crate::lower::ssa::{Function, Operand};

/// The most empty blocks between two states.
const LONGEST_EDGE: usize = 4;

pub struct State {
    pub block: usize,
    pub split: Split,
    /// They have each value once.
    pub edges: Vec<Edge>,
}

pub struct Edge {
    pub set: Set,
    /// The arm of the test, or that of the split if nothing is tested.
    pub arm: usize,
    /// The next state, unless it does something else.
    pub to: Option<usize>,
}

pub fn states(function: &Function, symbols: &Symbols) -> Vec<State> {
    let (uses, mut states) = (count_uses(function), Vec::new());
    for (id, block) in function.blocks.iter().enumerate().skip(1) {
        let Some(split) = split(function, id, symbols) else { continue };
        let all = symbols.scalar(function.var_type(split.head)).and_then(Set::all);
        let is_bare = block.steps.is_empty() && block.params.iter().all(|&it| it == split.list);
        let Some(all) = all.filter(|_| is_bare) else { continue };
        let arms = match branches(function, split.cons, &uses, symbols) {
            Some(Branches { on, arms, steps: 0 }) if on == split.head => arms,
            _ => vec![(all, split.cons)],
        };
        let edges = arms.into_iter().map(|(set, arm)| Edge { set, arm, to: None }).collect();
        states.push(State { block: id, split, edges });
    }
    let found: Map<_, _> = states
        .iter()
        .enumerate()
        .map(|(at, state)| (state.block, (at, state.split.list)))
        .collect();
    for State { split, edges, .. } in &mut states {
        let follow = |mut id: usize| {
            for _ in 0..LONGEST_EDGE {
                if let Some(&(state, list)) = found.get(&id) {
                    return (list == split.tail).then_some(state);
                }
                let block = &function.blocks[id];
                id = block.forwards_to()?;
                if !block.args.is_empty() {
                    let state = found.get(&id).filter(|_| block.args == [Operand::Var(split.tail)]);
                    return state.map(|state| state.0);
                }
            }
            None
        };
        edges.iter_mut().for_each(|edge| edge.to = follow(edge.arm));
    }
    states
}

/// Whether what happens from each of these states on depends only on its own list, and on variables
/// that are set before any of them is entered.
pub fn is_memoryless(function: &Function, cfg: &Cfg, states: &[&State]) -> bool {
    let live = function.live_in(cfg, &vec![Vec::new(); function.vars.len()]);
    let homes = function.definitions();
    let is_fixed = |var: usize| {
        states
            .iter()
            .all(|state| homes[var] != state.block && cfg.dominates(homes[var], state.block))
    };
    states.iter().all(|state| {
        let list = state.split.list.index();
        let is_inside = |id: usize| cfg.dominates(state.block, id);
        let escapes = |&next: &usize| !is_inside(next) && live[next].contains(&list);
        let mut inside = (state.block..function.blocks.len()).filter(|&id| is_inside(id));
        live[state.block].iter().all(|&var| var == list || is_fixed(var))
            && !inside.any(|id| cfg.successors[id].iter().any(escapes))
    })
}
