//! Removes the parameters and the matches that say nothing new, and constructors that only build
//! again what has been matched.

use std::cmp::Ordering;

use super::{Action, Block, Exit, Function, Operand, Step, Test, Var};
use crate::graph::reachable;
use crate::hash::{Map, Set};
use crate::lang::{CtorId, LitId, Symbols};
use crate::lean::CollectVec;
use crate::lower::cfg::{Cfg, reverse_postorder};
use crate::prim::{ArrayOp, Op};

/// Deciding a match can make more parameters redundant.
const MOST_ROUNDS: usize = 3;
/// Lists that are further apart than this are not compared.
const LONGEST_PREFIX: usize = 32;

pub fn simplify(function: &mut Function, symbols: &mut Symbols) {
    for round in 1.. {
        drop_redundant_parameters(function);
        let has_decided = Knowledge::apply(function, symbols);
        function.reorder();
        if !has_decided || round == MOST_ROUNDS {
            break;
        }
    }
    drop_unused(function, symbols);
    merge_blocks(function);
    place_constructors(function);
}

/// Puts a small constructor that its own block uses once in the place of that use, where it is built
/// in the form that is wanted there.
fn place_constructors(function: &mut Function) {
    const SMALL: usize = 8;
    let uses = function.use_counts();
    for block in &mut function.blocks {
        let (mut made, mut placed) = (Map::default(), Set::default());
        for at in 0..=block.steps.len() {
            let args = match block.steps.get_mut(at) {
                Some(Step {
                    action: Action::Make | Action::Push(_) | Action::Link(..) | Action::Finish,
                    args,
                    ..
                }) => args,
                None if matches!(block.exit, Exit::Return) => &mut block.args,
                _ => continue,
            };
            for arg in args {
                arg.rewrite(&mut |operand| {
                    if let Some((var, value)) =
                        operand.var().and_then(|var| Some((var, made.remove(&var)?)))
                    {
                        *operand = value;
                        placed.insert(var);
                    }
                });
            }
            if let Some(Step { var: Some(var), action: Action::Make, args }) = block.steps.get(at) {
                let mut size = 0;
                args[0].for_ctors(&mut |_, _| size += 1);
                made.extend(
                    (uses[var.index()] == 1 && size <= SMALL).then(|| (*var, args[0].clone())),
                );
            }
        }
        block.steps.retain(|step| step.var.is_none_or(|var| !placed.contains(&var)));
    }
}

/// Joins each block to the one that jumps to it, if that is the only one and from the same rule.
fn merge_blocks(function: &mut Function) {
    let jumps = count_jumps(function);
    for id in 0..jumps.len() {
        while let Exit::Jump(target) = function.blocks[id].exit
            && jumps[target] == 1
            && function.blocks[target].params.is_empty()
            && function.blocks[target].origin == function.blocks[id].origin
        {
            let empty = Block::new("", function.blocks[id].origin, Vec::new());
            let Block { steps, exit, args, .. } =
                std::mem::replace(&mut function.blocks[target], empty);
            let block = &mut function.blocks[id];
            block.steps.extend(steps);
            (block.exit, block.args) = (exit, args);
        }
    }
    function.reorder();
}

/// By block, the number of ways in.
fn count_jumps(function: &Function) -> Vec<usize> {
    let mut jumps = vec![0; function.blocks.len()];
    function.blocks.iter().flat_map(Block::successors).for_each(|target| jumps[target] += 1);
    jumps
}

/// Visits each parameter that is jumped to, with each of its arguments.
fn for_arguments<'a>(function: &'a Function, visit: &mut dyn FnMut(Var, &'a Operand)) {
    for block in &function.blocks {
        if let Exit::Jump(target) = block.exit {
            let params = &function.blocks[target].params;
            params.iter().zip(&block.args).for_each(|(&param, arg)| visit(param, arg));
        }
    }
}

fn retain_parameters(function: &mut Function, keep: &dyn Fn(Var) -> bool) {
    let mut targets = Vec::new();
    for id in 0..function.blocks.len() {
        if let Exit::Jump(target) = function.blocks[id].exit {
            let mut params = function.blocks[target].params.clone().into_iter();
            function.blocks[id].args.retain(|_| params.next().is_some_and(keep));
            targets.push(target);
        }
    }
    targets.into_iter().for_each(|id| function.blocks[id].params.retain(|&param| keep(param)));
}

/// Lambda dropping. A parameter always has the value of another variable, or of a constant, just if
/// that dominates it in the graph along which values flow.
fn drop_redundant_parameters(function: &mut Function) {
    // Node 0 is the source of all values. After the variables come the constants.
    let mut values =
        (0..=function.vars.len()).map(|node| Operand::Var(Var::new(node.max(1) - 1))).collect_vec();
    let (mut flows, mut is_param) = (vec![Vec::new(); values.len()], vec![false; values.len()]);
    let mut constants = Map::default();
    for_arguments(function, &mut |param, arg| {
        let mut constant = |key| {
            *constants.entry(key).or_insert_with(|| {
                values.push(arg.clone());
                flows.push(Vec::new());
                values.len() - 1
            })
        };
        let from = match arg {
            Operand::Var(var) => var.index() + 1,
            Operand::Lit(literal) => constant(2 * literal.index()),
            Operand::Ctor { ctor, .. } if arg.is_leaf() => constant(2 * ctor.index() + 1),
            Operand::Ctor { .. } => 0,
        };
        flows[from].push(param.index() + 1);
        is_param[param.index() + 1] = true;
    });
    flows[0].extend((1..values.len()).filter(|&node| is_param.get(node) != Some(&true)));
    let (order, mut position) = (reverse_postorder(&flows), vec![0; flows.len()]);
    order.iter().enumerate().for_each(|(at, &node)| position[node] = at);
    let renumbered = |&node: &usize| flows[node].iter().map(|&to| position[to]).collect();
    let dominator = Cfg::new(order.iter().map(renumbered).collect()).dominator;
    for at in (1..order.len()).filter(|&at| dominator[at] != 0) {
        values[order[at]] = values[order[dominator[at]]].clone();
    }
    retain_parameters(function, &|param| values[param.index() + 1].var() == Some(param));
    for block in &mut function.blocks {
        block.rewrite(&mut |operand| {
            if let Operand::Var(var) = operand {
                *operand = values[var.index() + 1].clone();
            }
        });
    }
    name_sole_arguments(function);
}

/// Turns the parameters of a block that only one jump reaches into steps.
fn name_sole_arguments(function: &mut Function) {
    let jumps = count_jumps(function);
    for id in 0..jumps.len() {
        if let Exit::Jump(target) = function.blocks[id].exit
            && jumps[target] == 1
        {
            let params = std::mem::take(&mut function.blocks[target].params);
            let Block { steps, args, .. } = &mut function.blocks[id];
            let make = |(var, arg)| Step { var: Some(var), action: Action::Make, args: vec![arg] };
            steps.extend(params.into_iter().zip(args.drain(..)).map(make));
        }
    }
}

fn drop_unused(function: &mut Function, symbols: &Symbols) {
    let is_idle = |step: &Step| match step.action {
        Action::Prim(prim) => {
            let (op, operand) = (&symbols[prim].op, symbols.operand_type(prim));
            let literal = |arg: &Operand| if let Operand::Lit(it) = arg { Some(*it) } else { None };
            !symbols.can_fail(prim, &mut step.args.iter().map(literal))
                && (operand.is_some() || op.is_cheap(operand))
        }
        _ => step.action == Action::Make,
    };
    let (mut needs, mut used) = (vec![Vec::new(); function.vars.len()], Vec::new());
    for_arguments(function, &mut |param, arg| {
        arg.for_vars(&mut |var| needs[param.index()].push(var.index()));
    });
    for block in &function.blocks {
        block.for_operands(&mut |at, operand| {
            operand.for_vars(&mut |var| match (block.steps.get(at), &block.exit) {
                (Some(step @ Step { var: Some(made), .. }), _) if is_idle(step) => {
                    needs[made.index()].push(var.index());
                }
                (None, Exit::Jump(_)) => {}
                _ => used.push(var.index()),
            });
        });
    }
    let is_used = reachable(&needs, used);
    retain_parameters(function, &|param| is_used[param.index()]);
    for block in &mut function.blocks {
        block
            .steps
            .retain(|step| step.var.is_none_or(|var| is_used[var.index()]) || !is_idle(step));
    }
}

/// What the blocks so far have shown of each variable.
struct Knowledge {
    cfg: Cfg,
    /// The atom that it is another name for.
    aliases: Vec<Option<Operand>>,
    /// A constructor of atoms, or a literal, that it equals in the blocks that this one dominates.
    shapes: Vec<Vec<(usize, Operand)>>,
    /// What it is a field of.
    parents: Vec<Option<Var>>,
    /// The list that it is the tail of.
    lists: Vec<Option<Var>>,
    /// The list that it is the length of.
    measured: Vec<Option<Var>>,
    /// For a `bool`, the equation that holds when it has this constructor.
    equations: Vec<Option<(CtorId, Var, Operand)>>,
}

impl Knowledge {
    /// Says whether any match was decided, or any argument changed.
    fn apply(function: &mut Function, symbols: &Symbols) -> bool {
        let count = function.vars.len();
        let mut known = Self {
            cfg: function.cfg(),
            aliases: vec![None; count],
            shapes: vec![Vec::new(); count],
            parents: vec![None; count],
            lists: vec![None; count],
            measured: vec![None; count],
            equations: vec![None; count],
        };
        let mut has_decided = false;
        for id in 0..function.blocks.len() {
            let block = &mut function.blocks[id];
            block.rewrite(&mut |operand| known.shorten(operand, id));
            block.steps.iter().for_each(|step| known.learn(step, id, symbols));
            block.args.iter_mut().for_each(|arg| known.settle(arg));
            if let Exit::Match(arms) = block.exit.clone() {
                has_decided |= known.decide(function, id, &arms, symbols);
            }
        }
        has_decided |= known.restore_arguments(function);
        has_decided
    }

    /// Where a jump passes a constant that a variable is known to equal, and another jump passes that
    /// variable, passes it too. The parameter may then be redundant. Says whether there was any.
    fn restore_arguments(&self, function: &mut Function) -> bool {
        let (mut passed, mut is_any) = (vec![None; function.vars.len()], false);
        for_arguments(function, &mut |param, arg| {
            passed[param.index()] = passed[param.index()].or(arg.var())
        });
        for id in 0..function.blocks.len() {
            let Exit::Jump(target) = function.blocks[id].exit else { continue };
            for at in 0..function.blocks[id].args.len() {
                let (other, arg) = (
                    passed[function.blocks[target].params[at].index()],
                    &mut function.blocks[id].args[at],
                );
                if let Some(var) =
                    other.filter(|&var| arg.is_leaf() && self.shape(var, id) == Some(arg))
                {
                    (*arg, is_any) = (Operand::Var(var), true);
                }
            }
        }
        is_any
    }

    fn shape(&self, var: Var, here: usize) -> Option<&Operand> {
        let holds = |shape: &&(usize, Operand)| self.cfg.dominates(shape.0, here);
        self.shapes[var.index()].iter().rev().find(holds).map(|shape| &shape.1)
    }

    fn shorten(&self, operand: &mut Operand, here: usize) {
        let shorter = match &*operand {
            Operand::Var(var) => self.aliases[var.index()].clone(),
            Operand::Ctor { fields, .. } => {
                let mut parents =
                    fields.iter().filter_map(|field| self.parents[field.var()?.index()]);
                parents.find(|&parent| self.is_rebuilt(parent, operand, here)).map(Operand::Var)
            }
            Operand::Lit(_) => None,
        };
        if let Some(shorter) = shorter {
            *operand = shorter;
        }
    }

    /// Puts its outcome in the place of a test that its own block has just decided.
    fn settle(&self, operand: &mut Operand) {
        if let Some(outcome) = operand.var().and_then(|var| self.aliases[var.index()].clone()) {
            *operand = outcome;
        }
    }

    /// How the lengths of two lists compare, if one is what is left of the other.
    fn order(&self, left: Var, right: Var) -> Option<Ordering> {
        let (left, right) = (self.measured[left.index()]?, self.measured[right.index()]?);
        let is_within = |part: Var, whole| {
            std::iter::successors(Some(part), |var| self.lists[var.index()])
                .take(LONGEST_PREFIX)
                .any(|var| var == whole)
        };
        match (is_within(left, right), is_within(right, left)) {
            (true, true) => Some(Ordering::Equal),
            (true, false) => Some(Ordering::Less),
            (false, true) => Some(Ordering::Greater),
            (false, false) => None,
        }
    }

    /// Whether `operand` has the value of `var`.
    fn is_rebuilt(&self, var: Var, operand: &Operand, here: usize) -> bool {
        match (self.shape(var, here), operand) {
            (_, Operand::Var(other)) => var == *other,
            (
                Some(Operand::Ctor { ctor, fields, .. }),
                Operand::Ctor { ctor: other, fields: given, .. },
            ) => {
                let is_same = |(field, given): (&Operand, _)| {
                    field.var().is_some_and(|field| self.is_rebuilt(field, given, here))
                };
                ctor == other && fields.iter().zip(given).all(is_same)
            }
            (shape, _) => shape == Some(operand),
        }
    }

    fn learn(&mut self, step: &Step, here: usize, symbols: &Symbols) {
        let Some(var) = step.var else { return };
        match (&step.action, &step.args[..]) {
            (Action::Make, [made @ Operand::Ctor { fields, .. }])
                if fields.iter().all(Operand::is_atom) =>
            {
                self.shapes[var.index()].push((here, made.clone()));
            }
            (Action::Prim(prim), &[Operand::Var(list)])
                if symbols[*prim].op == Op::Array(ArrayOp::Len) =>
            {
                self.measured[var.index()] = Some(list);
            }
            (Action::Prim(prim), &[Operand::Var(left), Operand::Var(right)]) => {
                let Some(order) = self.order(left, right) else { return };
                let holds = match symbols[*prim].op {
                    Op::Eq => order.is_eq(),
                    Op::Ne => order.is_ne(),
                    Op::Lt => order.is_lt(),
                    Op::Le => order.is_le(),
                    Op::Gt => order.is_gt(),
                    Op::Ge => order.is_ge(),
                    _ => return,
                };
                let truth = if holds { CtorId::TRUE } else { CtorId::FALSE };
                self.aliases[var.index()] = Some(Operand::construct(truth, Vec::new()));
            }
            (
                Action::Prim(prim),
                [Operand::Var(left), right @ Operand::Lit(_)]
                | [right @ Operand::Lit(_), Operand::Var(left)],
            ) if symbols.operand_type(*prim).is_some_and(|scalar| !scalar.is_float()) => {
                let truth = match symbols[*prim].op {
                    Op::Eq => CtorId::TRUE,
                    Op::Ne => CtorId::FALSE,
                    _ => return,
                };
                self.equations[var.index()] = Some((truth, *left, right.clone()));
            }
            _ => {}
        }
    }

    /// Turns a match into a jump if its outcome is known, and else notes what each arm shows.
    fn decide(
        &mut self,
        function: &mut Function,
        id: usize,
        arms: &[(Test, usize)],
        symbols: &Symbols,
    ) -> bool {
        let scrutinee = function.blocks[id].args[0].clone();
        let shape = scrutinee.var().map_or(Some(&scrutinee), |var| self.shape(var, id));
        if let Some(shape) = shape.cloned() {
            let is_ordered =
                |a: LitId, b: LitId| symbols[a].compare(&symbols[b]).is_some_and(Ordering::is_le);
            let passes = |arm: &&(Test, usize)| match (&arm.0, &shape) {
                (Test::Ctor(wanted), Operand::Ctor { ctor, .. }) => wanted == ctor,
                (Test::Ranges(ranges), &Operand::Lit(value)) => ranges
                    .iter()
                    .any(|range| is_ordered(range.0, value) && is_ordered(value, range.1)),
                _ => false,
            };
            let taken = arms.iter().find(passes).unwrap_or(&arms[arms.len() - 1]);
            let fields = if let Operand::Ctor { fields, .. } = shape { fields } else { Vec::new() };
            for (param, field) in function.blocks[taken.1].params.drain(..).zip(fields) {
                self.aliases[param.index()] = Some(field);
            }
            (function.blocks[id].exit, function.blocks[id].args) =
                (Exit::Jump(taken.1), Vec::new());
            return true;
        }
        let var = function.blocks[id].scrutinee();
        for (test, target) in arms {
            let (Test::Ctor(ctor), fields) = (test, &function.blocks[*target].params) else {
                continue;
            };
            fields.iter().for_each(|field| self.parents[field.index()] = Some(var));
            if let [_, tail] = fields[..]
                && symbols.is_list(function.var_type(var))
            {
                self.lists[tail.index()] = Some(var);
            }
            let shape =
                Operand::construct(*ctor, fields.iter().copied().map(Operand::Var).collect());
            self.shapes[var.index()].push((*target, shape));
            if let Some((_, left, right)) =
                self.equations[var.index()].clone().filter(|it| it.0 == *ctor)
            {
                self.shapes[left.index()].push((*target, right));
            }
        }
        false
    }
}
