//! Contification: a function that only one other calls, and only in tail position, becomes blocks
//! of that one. So do functions that call each other in tail position, which makes them a loop.

use super::dispatch::Dispatcher;
use super::{Action, Block, Context, Exit, Function, Operand, Step, Var};
use crate::graph::Components;
use crate::hash::Map;
use crate::lang::Symbols;
use crate::lean::{self, CollectVec};

/// A loop that is called at several of its functions is copied for each, unless the copies would
/// have more blocks than this.
const COPIED_BLOCKS: usize = 200;

/// Functions that become one.
#[derive(Default)]
struct Group {
    /// Those that are called from outside.
    entries: Vec<usize>,
    members: Vec<usize>,
}

struct Grouping<'a> {
    functions: &'a [Function],
    groups: Vec<Group>,
    /// By function, the groups that it is in.
    hosts: Vec<Vec<usize>>,
    /// By function, the one whose context it runs in.
    context_of: Vec<Option<usize>>,
}

pub fn contify(functions: &[Function], symbols: &mut Symbols) -> Vec<Function> {
    let grouping = Grouping::new(functions);
    let mut merged = (0..grouping.groups.len()).map(|id| grouping.merge(id)).collect_vec();
    let (mut entered, mut dispatchers) = (Map::default(), Vec::new());
    for (id, (group, (function, entries))) in grouping.groups.iter().zip(&mut merged).enumerate() {
        entered.extend(group.entries.iter().enumerate().map(|(at, &entry)| (entry, (id, at))));
        let (start, dispatcher) = match entries[..] {
            [only] => (only, None),
            _ => {
                let dispatcher = Dispatcher::add(function, entries, symbols);
                (dispatcher.block, Some(dispatcher))
            }
        };
        let params = function.blocks[start].params.clone();
        let params = params.into_iter().map(|param| function.add_like(param)).collect_vec();
        let first = &mut function.blocks[0];
        first.args = params.iter().copied().map(Operand::Var).collect_vec();
        (first.params, first.exit) = (params, Exit::Jump(start));
        function.reorder();
        dispatchers.push(dispatcher);
    }
    let mut merged = merged.into_iter().map(|merged| merged.0).collect_vec();
    for block in merged.iter_mut().flat_map(|function| &mut function.blocks) {
        for step in &mut block.steps {
            if let Action::Call(callee) | Action::Delay(callee) = &mut step.action {
                let (group, entry) = entered[&*callee];
                *callee = group;
                if let Some(dispatcher) = &dispatchers[group] {
                    dispatcher.route(entry, &mut step.args);
                }
            }
        }
    }
    merged
}

/// The function that a block ends by calling, and the position of that step.
fn tail_call(block: &Block) -> Option<(usize, usize)> {
    let Exit::Return = block.exit else { return None };
    let mut result = block.args[0].var()?;
    for (at, step) in block.steps.iter().enumerate().rev() {
        match step.action {
            _ if step.var != Some(result) => break,
            Action::Call(callee) => return Some((callee, at)),
            Action::Finish => result = step.args[1].var()?,
            _ => break,
        }
    }
    None
}

/// The step that starts a function's accumulator or hole.
fn beginning(function: &Function) -> Option<&Step> {
    let is_loop = |step: &&Step| {
        matches!(step.action, Action::Begin(Context::Accumulator(_) | Context::Hole))
    };
    function.blocks[0].steps.first().filter(is_loop)
}

impl<'a> Grouping<'a> {
    fn new(functions: &'a [Function]) -> Self {
        let count = functions.len();
        let (mut calls, mut jumpers) = (vec![0; count], vec![Vec::new(); count]);
        for (id, function) in functions.iter().enumerate() {
            function.callees().into_iter().for_each(|callee| calls[callee] += 1);
            function.blocks.iter().filter_map(tail_call).for_each(|call| jumpers[call.0].push(id));
        }
        let is_called = (0..count).map(|id| id == 0 || calls[id] > jumpers[id].len()).collect_vec();
        let (hosts, context_of) = (vec![Vec::new(); count], vec![None; count]);
        let mut grouping = Self { functions, groups: Vec::new(), hosts, context_of };
        // Each comes after those that jump to it.
        for mut component in Components::new(&jumpers).members {
            lean::sort(&mut component);
            grouping.place(&component, &is_called, &jumpers);
        }
        grouping
    }

    /// Puts a loop, or a function that is in none, in the one group that jumps to it or in its own.
    fn place(&mut self, members: &[usize], is_called: &[bool], jumpers: &[Vec<usize>]) {
        let (mut entries, mut outside) = (Vec::new(), Vec::<usize>::new());
        for &id in members {
            let before = outside.len();
            outside.extend(jumpers[id].iter().filter(|&&from| !self.hosts[from].is_empty()));
            entries.extend((is_called[id] || outside.len() > before).then_some(id));
        }
        let action = |id: usize| beginning(&self.functions[id]).map(|step| &step.action);
        let own = members.iter().copied().find(|&id| action(id).is_some());
        if let Some(&first) = outside.first()
            && let ([host], around) = (&self.hosts[first][..], self.context_of[first])
            && members.iter().all(|&id| !is_called[id])
            && outside
                .iter()
                .all(|&from: &usize| self.hosts[from] == [*host] && self.context_of[from] == around)
            && match (own, around) {
                (None, _) => true,
                (Some(_), None) => outside.len() == 1,
                (Some(own), Some(around)) => action(own) == action(around),
            }
        {
            return self.join(*host, members, around.or(own));
        }
        let blocks: usize = members.iter().map(|&id| self.functions[id].blocks.len()).sum();
        let together = if entries.len() * blocks <= COPIED_BLOCKS { 1 } else { entries.len() };
        for entries in entries.chunks(together.max(1)) {
            self.groups.push(Group { entries: entries.to_vec(), members: Vec::new() });
            self.join(self.groups.len() - 1, members, own);
        }
    }

    fn join(&mut self, group: usize, members: &[usize], context: Option<usize>) {
        self.groups[group].members.extend(members);
        for &id in members {
            self.hosts[id].push(group);
            self.context_of[id] = context;
        }
    }

    /// The group as one function whose first block has no exit yet, and where its entries start.
    fn merge(&self, id: usize) -> (Function, Vec<usize>) {
        let Group { entries, members } = &self.groups[id];
        let first = &self.functions[entries[0]];
        let blocks = vec![Block::new(first.name(), first.blocks[0].origin, Vec::new())];
        let destination = first.destination.clone();
        let mut merged = Function { destination, vars: Vec::new(), blocks, ..*first };
        let (mut starts, mut beginnings, mut next) = (Map::default(), Map::default(), 1);
        for &member in members {
            starts.insert(member, next);
            next += self.functions[member].blocks.len();
            if self.context_of[member] == Some(member) {
                let mut step = beginning(&self.functions[member]).cloned().expect("it has one");
                let info = &self.functions[member].vars[step.var.map_or(0, Var::index)];
                step.var = Some(merged.add_var(&info.name, info.ty));
                beginnings.insert(member, step);
            }
        }
        let beginning_of = |member: usize| self.context_of[member].map(|first| &beginnings[&first]);
        merged.blocks[0].steps.extend(beginning_of(entries[0]).cloned());
        for &member in members {
            let (own, context) = (beginning(&self.functions[member]), beginning_of(member));
            let context = context.and_then(|step| step.var);
            let renamed = own.and_then(|step| step.var).zip(context);
            append(&mut merged, &self.functions[member], renamed);
            for at in starts[&member]..merged.blocks.len() {
                let jump =
                    tail_call(&merged.blocks[at]).filter(|call| starts.contains_key(&call.0));
                if let Some((callee, call)) = jump {
                    let block = &mut merged.blocks[at];
                    block.args = block.steps.split_off(call).remove(0).args;
                    block.exit = Exit::Jump(starts[&callee]);
                    block.steps.extend(beginning_of(callee).filter(|_| context.is_none()).cloned());
                } else if let (Exit::Return, None, Some(context)) =
                    (&merged.blocks[at].exit, own, context)
                {
                    let result = merged.add_var("result", merged.result);
                    let block = &mut merged.blocks[at];
                    let last = std::mem::replace(&mut block.args[0], Operand::Var(result));
                    let args = vec![Operand::Var(context), last];
                    block.steps.push(Step { var: Some(result), action: Action::Finish, args });
                }
            }
        }
        (merged, entries.iter().map(|entry| starts[entry]).collect_vec())
    }
}

/// Adds the blocks of `member`. With `context`, its own first variable gives way to the second.
fn append(merged: &mut Function, member: &Function, context: Option<(Var, Var)>) {
    let (vars, blocks) = (merged.vars.len(), merged.blocks.len());
    let rename = |var: &mut Var| {
        *var = context
            .filter(|pair| pair.0 == *var)
            .map_or(Var::new(vars + var.index()), |pair| pair.1);
    };
    merged.vars.extend_from_slice(&member.vars);
    merged.blocks.extend_from_slice(&member.blocks);
    if context.is_some() {
        merged.blocks[blocks].steps.remove(0);
    }
    for block in &mut merged.blocks[blocks..] {
        block.retarget(&|target| blocks + target);
        block.params.iter_mut().for_each(rename);
        block.steps.iter_mut().flat_map(|step| &mut step.var).for_each(rename);
        block.rewrite(&mut |operand| {
            if let Operand::Var(var) = operand {
                rename(var);
            }
        });
    }
}
