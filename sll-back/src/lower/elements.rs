//! Updates an element of an array where it lies. In `grid.set(i, grid[i].push(x))` the row is moved
//! out and back, rather than cloned.

use super::cfg::Cfg;
use super::rep::Sequence;
use super::represent;
use super::ssa::{Action, Exit, Function, Operand, Step, Var, simplify};
use super::types::Types;
use crate::lang::{Prim, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::prim::{ArrayOp, Op};

/// How many steps an element may be read before it is replaced.
const REACH: usize = 64;
/// How deeply two indices are compared.
const DEPTH: u32 = 4;

/// A block, and the position in it of a step or of its exit.
type Point = (usize, usize);

/// Reads the element again just before it is changed, so that the earlier reads only borrow it.
pub fn read_late(function: &mut Function, symbols: &mut Symbols) {
    let Some(mut flow) = Flow::new(function, symbols, &[]) else {
        return;
    };
    let count = function.vars.len();
    // The last first, so that an array is dealt with before those inside it.
    for updated in flow.updated.clone().into_iter().rev() {
        let set = flow.point(function, updated);
        let [Operand::Var(array), index, _] = &args(function, set).to_vec()[..] else { continue };
        let is_part = |var| flow.reads(function, symbols, var, *array).is_some();
        let is_element = |var| {
            let found = flow.reads(function, symbols, var, *array);
            found.is_some_and(|found| flow.are_equal(function, symbols, found, index, DEPTH))
        };
        let (mut window, mut first, mut elements) = (vec![set], None, Vec::new());
        for point in flow.before(function, set, *array) {
            let vars = vars(function, point);
            let step = function.blocks[point.0].steps.get(point.1);
            if !step.and_then(|step| step.var).is_some_and(is_element)
                && vars.iter().any(|&var| var == *array || is_part(var) && !is_element(var))
            {
                break;
            }
            window.push(point);
            for var in vars.into_iter().filter(|&var| is_element(var)) {
                first = Some((window.len(), var));
                elements.push(var);
            }
        }
        let Some((length, element)) = first else { continue };
        if elements
            .iter()
            .any(|&var| function.is_used_after(set, &flow.live_in, &|used| used == var))
        {
            continue;
        }
        let (home, fresh) = (flow.point(function, element), function.add_like(element));
        let read = Step { var: Some(fresh), ..function.blocks[home.0].steps[home.1].clone() };
        function.blocks[set.0].steps[set.1].args[1] = read.args[1].clone();
        for &(block, at) in &window[..length] {
            let block = &mut function.blocks[block];
            for arg in block.steps.get_mut(at).map_or(&mut block.args, |step| &mut step.args) {
                arg.rewrite(&mut |operand| {
                    if operand.var().is_some_and(|var| elements.contains(&var)) {
                        *operand = Operand::Var(fresh);
                    }
                });
            }
        }
        let (block, at) = window[length - 1];
        function.blocks[block].steps.insert(at, read);
        let uses = function.use_counts();
        for &var in elements.iter().filter(|var| uses[var.index()] == 0) {
            function.blocks[flow.homes[var.index()]].steps.retain(|step| step.var != Some(var));
        }
        flow.homes.push(block);
    }
    // Two reads that have become one may both have been matched.
    if function.vars.len() > count {
        simplify(function, symbols);
    }
}

/// Moves out each element that would be cloned, if nothing looks at its array until it is replaced.
pub fn move_out(function: &mut represent::Function, types: &Types) {
    let (represent::Function { code, reps, lenders, contracts, .. }, symbols) =
        (function, types.symbols);
    let Some(flow) = Flow::new(code, symbols, lenders) else { return };
    for &updated in &flow.updated {
        let set = flow.point(code, updated);
        let [Operand::Var(array), index, new] = args(code, set) else { continue };
        let needs_array = |var: Var| var == *array || lenders[var.index()].contains(array);
        let uses_array = |&point: &Point| vars(code, point).into_iter().any(needs_array);
        let last = flow.before(code, set, *array).into_iter().find(uses_array);
        let Some((block, at)) = last else { continue };
        let Some(element) = code.blocks[block].steps.get(at).and_then(|step| step.var) else {
            continue;
        };
        let (rep, mut is_lent) = (&reps[array.index()], false);
        new.for_vars(&mut |var| is_lent |= needs_array(var));
        if flow.reads(code, symbols, element, *array) == Some(index)
            && rep.is(&Sequence::Vec)
            && rep.children()[0] == reps[element.index()]
            && *rep == contracts[set.0][set.1].params[0]
            && !is_lent
            && !code.is_used_after(set, &flow.live_in, &needs_array)
            && !types.is_trivial(&reps[element.index()])
        {
            code.blocks[block].steps[at].action = Action::Vacate;
            contracts[block][at].result = reps[element.index()].clone();
            code.blocks[set.0].steps[set.1].action = Action::Refill;
        }
    }
}

fn args(function: &Function, (block, at): Point) -> &[Operand] {
    let block = &function.blocks[block];
    block.steps.get(at).map_or(&block.args, |step| &step.args)
}

fn vars(function: &Function, point: Point) -> Vec<Var> {
    let mut vars = Vec::new();
    args(function, point).iter().for_each(|arg| arg.for_vars(&mut |var| vars.push(var)));
    vars
}

struct Flow {
    /// The results of the steps that replace an element other than a scalar.
    updated: Vec<Var>,
    cfg: Cfg,
    live_in: Vec<Vec<usize>>,
    /// By variable, the block that defines it.
    homes: Vec<usize>,
}

impl Flow {
    fn new(function: &Function, symbols: &Symbols, lenders: &[Vec<Var>]) -> Option<Self> {
        let is_update = |step: &&Step| {
            matches!(step.action, Action::Prim(prim) if symbols[prim].op == Op::Array(ArrayOp::Set)
                && symbols[prim].params[2] != TypeId::BOOL
                && symbols.scalar(symbols[prim].params[2]).is_none())
        };
        let updated = function.steps().filter(is_update).filter_map(|step| step.var).collect_vec();
        (!updated.is_empty()).then(|| {
            let (cfg, homes) = (function.cfg(), function.definitions());
            Self { updated, live_in: function.live_in(&cfg, lenders), cfg, homes }
        })
    }

    /// Of the step that defines the variable, or of the exit of the block whose parameter it is.
    fn point(&self, function: &Function, var: Var) -> Point {
        let (block, steps) =
            (self.homes[var.index()], &function.blocks[self.homes[var.index()]].steps);
        (block, steps.iter().position(|step| step.var == Some(var)).unwrap_or(steps.len()))
    }

    fn primitive<'f>(
        &self,
        function: &'f Function,
        symbols: &'f Symbols,
        operand: &Operand,
    ) -> Option<(&'f Prim, &'f [Operand])> {
        let (block, at) = self.point(function, operand.var()?);
        match function.blocks[block].steps.get(at)? {
            Step { action: Action::Prim(prim), args, .. } => Some((&symbols[*prim], args)),
            _ => None,
        }
    }

    /// The index at which the variable is read from the array, if it is.
    fn reads<'f>(
        &self,
        function: &'f Function,
        symbols: &'f Symbols,
        var: Var,
        array: Var,
    ) -> Option<&'f Operand> {
        let (prim, args) = self.primitive(function, symbols, &Operand::Var(var))?;
        (prim.op == Op::Array(ArrayOp::Index) && args[0] == Operand::Var(array)).then(|| &args[1])
    }

    fn are_equal(
        &self,
        function: &Function,
        symbols: &Symbols,
        a: &Operand,
        b: &Operand,
        depth: u32,
    ) -> bool {
        let both =
            || self.primitive(function, symbols, a).zip(self.primitive(function, symbols, b));
        a == b
            || depth > 0
                && both().is_some_and(|((prim, left), (other, right))| {
                    let is_equal = |(a, b)| self.are_equal(function, symbols, a, b, depth - 1);
                    prim == other && prim.op != Op::Invoke && left.iter().zip(right).all(is_equal)
                })
    }

    /// The points that are sure to come before this one, the nearest first. It stops at a branch
    /// whose other arms need the array, or what it is a field of.
    fn before(&self, function: &Function, (mut block, mut at): Point, array: Var) -> Vec<Point> {
        let parent = |var: &Var| {
            let home = self.homes[var.index()];
            let from = &function.blocks[*self.cfg.predecessors[home].first()?];
            let is_field =
                matches!(from.exit, Exit::Match(_)) && function.blocks[home].params.contains(var);
            from.args.first()?.var().filter(|_| is_field)
        };
        let (mut points, holders) =
            (Vec::new(), std::iter::successors(Some(array), parent).collect_vec());
        let needs =
            |next: usize| holders.iter().any(|var| self.live_in[next].contains(&var.index()));
        while points.len() < REACH {
            if at > 0 {
                at -= 1;
            } else if let [from] = self.cfg.predecessors[block][..]
                && self.cfg.successors[from].iter().all(|&next| next == block || !needs(next))
            {
                (block, at) = (from, function.blocks[from].steps.len());
            } else {
                break;
            }
            points.push((block, at));
        }
        points
    }
}
