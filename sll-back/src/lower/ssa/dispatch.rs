//! Rust's loops have one way in. A loop with several gets a dispatcher: a block that matches on a
//! new enum to see where to go on.

use super::{Block, Exit, Function, Operand, Test, Var};
use crate::graph::Components;
use crate::lang::{CtorId, DataKind, Field, Symbols};
use crate::lean::{self, CollectVec};
use crate::lower::cfg::Cfg;

pub struct Dispatcher {
    pub block: usize,
    /// For each way in, its variant, and which of its parameters the dispatcher has too. The others
    /// are the variant's fields.
    routes: Vec<(CtorId, Vec<usize>)>,
}

impl Dispatcher {
    pub fn add(function: &mut Function, targets: &[usize], symbols: &mut Symbols) -> Self {
        let of_type = |target: usize, ty| -> Vec<usize> {
            let params = &function.blocks[target].params;
            (0..params.len()).filter(|&at| function.var_type(params[at]) == ty).collect_vec()
        };
        // Parameters that all the targets have alike stay in registers.
        let first = function.blocks[targets[0]].clone();
        let mut types = first.params.iter().map(|&param| function.var_type(param)).collect_vec();
        lean::sort(&mut types);
        types.dedup();
        types.retain(|&ty| {
            !function.keeps_lifetimes_apart
                && targets
                    .iter()
                    .all(|&target| of_type(target, ty).len() == of_type(targets[0], ty).len())
        });
        let shared =
            |&target: &usize| types.iter().flat_map(|&ty| of_type(target, ty)).collect_vec();
        let shared: Vec<Vec<usize>> = targets.iter().map(shared).collect_vec();

        let common: Vec<Var> =
            shared[0].iter().map(|&at| function.add_like(first.params[at])).collect_vec();
        let ty = symbols.add_data("Resume", DataKind::Internal, Vec::new());
        let (mut routes, mut arms) = (Vec::new(), Vec::new());
        for (&target, shared) in targets.iter().zip(shared) {
            let Block { name, origin, params, .. } = &function.blocks[target];
            let (mut arm, params) = (Block::new(name, *origin, Vec::new()), params.clone());
            for (at, param) in params.into_iter().enumerate() {
                let position = shared.iter().position(|&each| each == at);
                let var = position.map_or_else(|| function.add_like(param), |at| common[at]);
                arm.params.extend(position.is_none().then_some(var));
                arm.args.push(Operand::Var(var));
            }
            let field = |&var: &Var| Field { ty: function.var_type(var), boxed: false };
            let ctor = symbols.add_ctor(ty, &arm.name, arm.params.iter().map(field).collect_vec());
            arm.exit = Exit::Jump(target);
            arms.push((Test::Ctor(ctor), function.blocks.len()));
            routes.push((ctor, shared));
            function.blocks.push(arm);
        }
        let state = function.add_var("state", ty);
        let mut block = Block::new("dispatch", first.origin, [common, vec![state]].concat());
        (block.exit, block.args) = (Exit::Match(arms), vec![Operand::Var(state)]);
        function.blocks.push(block);
        Self { block: function.blocks.len() - 1, routes }
    }

    /// Turns the arguments for the target at this position into those for the dispatcher.
    pub fn route(&self, target: usize, args: &mut Vec<Operand>) {
        let (ctor, shared) = &self.routes[target];
        let fields = (0..args.len()).filter(|at| !shared.contains(at)).map(|at| args[at].clone());
        let state = Operand::construct(*ctor, fields.collect_vec());
        *args = shared.iter().map(|&at| args[at].clone()).chain([state]).collect_vec();
    }
}

/// The ways into such a loop have one immediate dominator, and reach each other through the blocks
/// that they dominate. A jump back to a block from those keeps its own, inner loop.
pub fn make_reducible(function: &mut Function, symbols: &mut Symbols) {
    let cfg = function.cfg();
    let count = function.blocks.len();
    let (mut children, mut siblings) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    (1..count).for_each(|block| children[cfg.dominator[block]].push(block));
    for to in 1..count {
        let family = &children[cfg.dominator[to]];
        for &from in cfg.predecessors[to].iter().filter(|&&from| from != cfg.dominator[to]) {
            let before =
                family.partition_point(|&child| cfg.subtree[child].0 <= cfg.subtree[from].0);
            siblings[family[before - 1]].push(to);
        }
    }
    for mut targets in Components::new(&siblings).members.into_iter().filter(|each| each.len() > 1)
    {
        lean::sort(&mut targets);
        redirect(function, &cfg, &targets, symbols, &|from, to| !cfg.dominates(to, from));
    }
    function.reorder();
}

/// Sends the jumps to `targets` that `is_redirected` picks through a new dispatcher.
pub fn redirect(
    function: &mut Function,
    cfg: &Cfg,
    targets: &[usize],
    symbols: &mut Symbols,
    is_redirected: &dyn Fn(usize, usize) -> bool,
) {
    let dispatcher = Dispatcher::add(function, targets, symbols);
    for (at, &to) in targets.iter().enumerate() {
        for &from in cfg.predecessors[to].iter().filter(|&&from| is_redirected(from, to)) {
            dispatcher.route(at, &mut function.blocks[from].args);
            function.blocks[from].exit = Exit::Jump(dispatcher.block);
        }
    }
}
