//! Finds the finite automaton in a function: blocks that read an element, and go by its class to
//! another such block with the rest of the list, and with all else as it was.

use super::branches::{Branches, Split, branches, split, substitute};
use super::classes::{arm_of, detach, lift};
use super::set::Set;
use crate::graph::Components;
use crate::lang::Symbols;
use crate::lean::{self, CollectVec};
use crate::lower::ssa::{Function, Operand, Var};

/// The most blocks between two states.
const LONGEST_EDGE: usize = 24;

pub struct State {
    pub block: usize,
    pub split: Split,
    /// Its other parameters. Those of the states in one loop have the same values, in this order.
    pub carried: Vec<Var>,
    /// They have each value once.
    pub edges: Vec<Edge>,
}

pub struct Edge {
    pub set: Set,
    /// The arm of the first test, or that of the split if nothing is tested.
    pub arm: usize,
    /// The next state, unless it does something else.
    pub to: Option<usize>,
}

/// The states, and the function in a form where each takes as parameters all that differs from one
/// visit to the next. `None` if too few blocks in loops read bytes or characters.
pub fn automaton(function: &Function, symbols: &Symbols) -> Option<(Function, Vec<State>)> {
    let splits = |function: &Function| -> Vec<_> {
        let is_text = |it: &Split| symbols.scalar(function.var_type(it.head)).and_then(Set::all);
        let bare = (1..function.blocks.len()).filter(|&id| function.blocks[id].steps.is_empty());
        let splits = bare.filter_map(|id| Some((id, split(function, id, symbols)?)));
        splits.filter_map(|(id, split)| Some((id, split, is_text(&split)?))).collect()
    };
    let (found, cfg) = (splits(function), function.cfg());
    let loops = Components::new(&cfg.successors);
    if found.iter().filter(|it| loops.is_on_cycle(&cfg.successors, it.0)).count() < 2 {
        return None;
    }
    let mut function = function.clone();
    let mut is_lifted = vec![false; function.vars.len()];
    let mut lifted = Vec::new();
    for (id, split, _) in &found {
        lifted.extend([split.list, split.head, split.tail]);
        lifted.extend(&function.blocks[*id].params);
    }
    let uses = function.use_counts();
    for (id, block) in function.blocks.iter().enumerate().skip(1) {
        if block.forwards_to().is_some() || branches(&function, id, &uses, symbols).is_some() {
            lifted.extend(&block.params);
        }
    }
    lifted.into_iter().for_each(|var| is_lifted[var.index()] = true);
    let mut arms = found.iter().map(|it| it.0).collect_vec();
    arms.retain(|&id| arm_of(&function, &cfg, id).is_some());
    detach(&mut function, &arms);
    lift(&mut function, &is_lifted);

    let (uses, found) = (function.use_counts(), splits(&function));
    let state =
        |&(block, split, _): &_| State { block, split, carried: Vec::new(), edges: Vec::new() };
    let mut linker = Linker {
        function: &function,
        tests: (0..function.blocks.len())
            .map(|id| branches(&function, id, &uses, symbols))
            .collect(),
        all: found.iter().map(|it| it.2.clone()).collect(),
        states: found.iter().map(state).collect(),
        labels: vec![None; function.vars.len()],
    };
    let mut is_seen = vec![false; linker.states.len()];
    (0..is_seen.len()).for_each(|state| linker.link(state, &mut is_seen));
    let states = linker.states;
    Some((function, states))
}

/// The loops of states, each in order.
pub fn loops(states: &[State], is_left_out: &dyn Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let next = |state: &State| {
        state.edges.iter().filter_map(|edge| edge.to).filter(|&to| !is_left_out(to)).collect()
    };
    let mut loops = Components::new(&states.iter().map(next).collect_vec()).members;
    loops.retain(|members| members.len() > 1);
    loops.iter_mut().for_each(|members| members.sort_unstable());
    loops
}

/// Some values, and the state that they jump to with these arguments, if they do nothing else.
type End = (Set, Option<(usize, Vec<Operand>)>);

struct Linker<'a> {
    function: &'a Function,
    /// By block.
    tests: Vec<Option<Branches>>,
    /// By state, the values of its elements.
    all: Vec<Set>,
    states: Vec<State>,
    /// By carried parameter: the first one found that has the same value.
    labels: Vec<Option<Var>>,
}

impl Linker<'_> {
    /// Finds where the edges lead, depth first, so that the states of a loop agree on their labels.
    fn link(&mut self, state: usize, is_seen: &mut [bool]) {
        if std::mem::replace(&mut is_seen[state], true) {
            return;
        }
        let mut carried = self.function.blocks[self.states[state].block].params.clone();
        carried.retain(|&param| param != self.states[state].split.list);
        carried.iter().for_each(|&param| _ = self.labels[param.index()].get_or_insert(param));
        lean::sort_by_key(&mut carried, |param| self.labels[param.index()]);
        self.states[state].carried = carried;
        let Split { cons, head, .. } = self.states[state].split;
        let arms = match &self.tests[cons] {
            Some(Branches { on, arms, steps: 0 }) if *on == head => arms.clone(),
            _ => vec![(self.all[state].clone(), cons)],
        };
        for (set, arm) in arms {
            let mut ends = Vec::new();
            self.follow(head, arm, set, &(Vec::new(), Vec::new()), 0, &mut ends);
            for (set, end) in ends {
                let to = end.and_then(|(to, args)| self.label(state, to, &args).map(|()| to));
                let edges = &mut self.states[state].edges;
                match edges.iter_mut().find(|edge| (edge.arm, edge.to) == (arm, to)) {
                    Some(edge) => edge.set = edge.set.union(&set),
                    None => edges.push(Edge { set, arm, to }),
                }
                to.into_iter().for_each(|to| self.link(to, is_seen));
            }
        }
    }

    /// Follows some values of `head` from a block, through jumps and further tests, to where they end.
    fn follow(
        &self,
        head: Var,
        id: usize,
        set: Set,
        bound: &(Vec<Var>, Vec<Operand>),
        depth: usize,
        ends: &mut Vec<End>,
    ) {
        let block = &self.function.blocks[id];
        let value = |mut operand: Operand| {
            operand.rewrite(&mut |part| substitute(part, &bound.0, &bound.1));
            operand
        };
        match (block.forwards_to(), &self.tests[id]) {
            _ if set.is_empty() => {}
            (Some(next), _) if depth < LONGEST_EDGE => {
                let args = block.args.iter().cloned().map(value).collect();
                if let Ok(to) = self.states.binary_search_by_key(&next, |state| state.block) {
                    return ends.push((set, Some((to, args))));
                }
                let bound = (self.function.blocks[next].params.clone(), args);
                self.follow(head, next, set, &bound, depth + 1, ends);
            }
            (_, Some(Branches { on, arms, steps: 0 }))
                if value(Operand::Var(*on)).var() == Some(head) =>
            {
                for (values, arm) in arms {
                    self.follow(head, *arm, set.intersection(values), bound, depth + 1, ends);
                }
            }
            _ => ends.push((set, None)),
        }
    }

    /// Labels the parameters of `to`, if these arguments are the tail and what `from` carries.
    fn label(&mut self, from: usize, to: usize, args: &[Operand]) -> Option<()> {
        let (from, to, mut labels) = (&self.states[from], &self.states[to], Vec::new());
        let params = &self.function.blocks[to.block].params;
        params.contains(&to.split.list).then_some(())?;
        for (&param, arg) in params.iter().zip(args) {
            if param == to.split.list {
                (arg.var()? == from.split.tail).then_some(())?;
                continue;
            }
            let label = self.labels[arg.var().filter(|it| from.carried.contains(it))?.index()]?;
            let agrees = self.labels[param.index()].is_none_or(|known| known == label);
            (agrees && labels.iter().all(|&(_, other)| other != label)).then_some(())?;
            labels.push((param, label));
        }
        labels.into_iter().for_each(|(param, label)| self.labels[param.index()] = Some(label));
        Some(())
    }
}
