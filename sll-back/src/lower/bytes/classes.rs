//! Merges all the tests on one byte or character into one match, whose arms are its classes: the
//! sets of values that lead to the same place.
//!
//! The tests are followed through jumps too. That turns a loop which starts by testing what its last
//! round has read into one that reads and then tests, which is the form that the later passes know.

use std::rc::Rc;

use super::automaton::{automaton, loops};
use super::branches::{Branches, branches, outcome, predicate, set_branches, substitute};
use super::prefilter;
use super::set::{BYTE, Set};
use super::table::tabulate;
use crate::lang::{CtorId, Symbols};
use crate::lean::CollectVec;
use crate::lower::cfg::Cfg;
use crate::lower::ssa::{Block, Exit, Function, Operand, Step, Test, Var, simplify};

/// Tests that other code also jumps to are copied only into a match with at most this many arms.
const COPIED_ARMS: usize = 8;
/// A loop of tests that reads nothing would be followed for ever.
const LONGEST_PATH: usize = 600;

pub fn merge_tests(function: &mut Function, symbols: &mut Symbols) {
    let uses = function.use_counts();
    branch_on_results(function, &uses, symbols);
    let is_test = |&id: &usize| branches(function, id, &uses, symbols).is_some();
    let mut tests = (0..function.blocks.len()).filter(is_test).collect_vec();
    if tests.is_empty() {
        return;
    }
    tests.extend((1..function.blocks.len()).filter(|&id| flag(&function.blocks[id]).is_some()));
    let before = side_entries(function);
    let arms = tests.iter().flat_map(|&test| function.blocks[test].successors()).collect_vec();
    detach(function, &arms);
    lift_parameters(function, symbols);
    let mut copied = function.clone();
    merge(&mut copied, true, symbols);
    // A loop with several ways in needs a dispatcher, which costs more than the copies save.
    if side_entries(&copied) <= before {
        *function = copied;
    } else {
        merge(function, false, symbols);
    }
    if speed_up_automata(function, symbols) {
        // States that end alike share an arm, and the function may have another automaton.
        return merge_tests(function, symbols);
    }
    super::replay::add_prefilters(function, symbols);
}

/// Notes the filter of each search, and puts one loop of states in a table. Says whether there was one.
fn speed_up_automata(function: &mut Function, symbols: &mut Symbols) -> bool {
    let Some((mut lifted, states)) = automaton(function, symbols) else { return false };
    let (mut is_filtered, mut has_changed) = (vec![false; states.len()], false);
    for members in loops(&states, &|_| false) {
        let is_utf8 = symbols.scalar(lifted.var_type(states[members[0]].split.head)) != Some(BYTE);
        if let Some((start, filter)) = prefilter::choose(&states, &members, is_utf8) {
            lifted.blocks[states[start].block].prefilter = Some(Rc::new(filter));
            (is_filtered[start], has_changed) = (true, true);
        }
    }
    let is_left_out =
        |state: usize| is_filtered[state] || lifted.blocks[states[state].block].prefilter.is_some();
    let has_table = loops(&states, &is_left_out)
        .iter()
        .any(|members| tabulate(&mut lifted, &states, members, symbols));
    if has_changed || has_table {
        *function = lifted;
        simplify(function, symbols);
    }
    has_table
}

/// The position of a `bool` parameter, if all that the block does is to branch on it. That is where
/// the sides of `&&` and `||` meet.
fn flag(block: &Block) -> Option<usize> {
    let Exit::Match(arms) = &block.exit else { return None };
    let is_bool = matches!(arms[0].0, Test::Ctor(CtorId::TRUE | CtorId::FALSE));
    let at = block.params.iter().position(|&param| block.args[0].var() == Some(param));
    at.filter(|_| is_bool && block.steps.is_empty())
}

/// Turns a test whose result is handed on into a branch that hands on `true` or `false`, if that
/// result is branched on next, or the variable has just been tested.
fn branch_on_results(function: &mut Function, uses: &[u32], symbols: &Symbols) {
    let count = function.blocks.len();
    let mut tested = vec![None; count];
    for id in 0..count {
        if let Some(test) = branches(function, id, uses, symbols) {
            test.arms.iter().for_each(|arm| tested[arm.1] = Some(test.on));
        }
        let block = &function.blocks[id];
        let Some(step @ &Step { var: Some(result), .. }) = block.steps.last() else { continue };
        let Some(at) = block.args.iter().position(|arg| arg.var() == Some(result)) else {
            continue;
        };
        let is_branched_on = match block.exit {
            Exit::Jump(target) => flag(&function.blocks[target]) == Some(at),
            Exit::Return => false,
            _ => continue,
        };
        let is_merged = |(on, _)| is_branched_on || tested[id] == Some(on);
        if uses[result.index()] > 1 || !predicate(step, symbols).is_some_and(is_merged) {
            continue;
        }
        let arms = [CtorId::TRUE, CtorId::FALSE].map(|truth| {
            let block = &function.blocks[id];
            let mut arm = block.without_code();
            (arm.exit, arm.args) = (block.exit.clone(), block.args.clone());
            arm.args[at] = Operand::construct(truth, Vec::new());
            function.blocks.push(arm);
            (Test::Ctor(truth), function.blocks.len() - 1)
        });
        let block = &mut function.blocks[id];
        (block.exit, block.args) = (Exit::Match(arms.into()), vec![Operand::Var(result)]);
    }
    if function.blocks.len() > count {
        function.reorder();
    }
}

/// How many edges go back to a block that does not dominate them.
fn side_entries(function: &Function) -> usize {
    let cfg = function.cfg();
    let from = |id: usize| {
        cfg.successors[id].iter().filter(|&&to| to <= id && !cfg.dominates(to, id)).count()
    };
    (0..function.blocks.len()).map(from).sum()
}

/// Leaves only a jump in each of these arms, so that other blocks can go to what it had.
pub fn detach(function: &mut Function, arms: &[usize]) {
    for &arm in arms {
        let mut jump = function.blocks[arm].without_code();
        jump.params = std::mem::take(&mut function.blocks[arm].params);
        jump.exit = Exit::Jump(function.blocks.len());
        let contents = std::mem::replace(&mut function.blocks[arm], jump);
        function.blocks.push(contents);
    }
    function.reorder();
}

/// The block that this one is an arm of.
pub fn arm_of(function: &Function, cfg: &Cfg, id: usize) -> Option<usize> {
    match cfg.predecessors[id][..] {
        [from] if matches!(function.blocks[from].exit, Exit::Match(_)) => Some(from),
        _ => None,
    }
}

/// A block that may be bypassed need then not dominate the uses of its parameters.
fn lift_parameters(function: &mut Function, symbols: &Symbols) {
    let (cfg, uses) = (function.cfg(), function.use_counts());
    let mut is_lifted = vec![false; function.vars.len()];
    for (id, block) in function.blocks.iter().enumerate().skip(1) {
        let is_test = branches(function, id, &uses, symbols).is_some_and(|test| test.steps == 0);
        let is_bypassed = block.forwards_to().is_some() || flag(block).is_some() || is_test;
        if is_bypassed && arm_of(function, &cfg, id).is_none() {
            block.params.iter().for_each(|param| is_lifted[param.index()] = true);
        }
    }
    lift(function, &is_lifted);
}

/// Lambda lifting: these variables are handed on by every jump to where they are live. `simplify`
/// undoes this.
pub fn lift(function: &mut Function, is_lifted: &[bool]) {
    let cfg = function.cfg();
    let live = function.live_in(&cfg, &vec![Vec::new(); is_lifted.len()]);
    let lifted =
        |id: usize| live[id].iter().filter(|&&var| is_lifted[var]).map(|&var| Var::new(var));
    let mut renamings: Vec<(Vec<Var>, Vec<Operand>)> = Vec::new();
    for id in 0..function.blocks.len() {
        let (old, new) = if let Some(from) = arm_of(function, &cfg, id) {
            renamings[from].clone()
        } else {
            let params = lifted(id).map(|var| function.add_like(var)).collect_vec();
            function.blocks[id].params.extend(&params);
            (lifted(id).collect(), params.into_iter().map(Operand::Var).collect())
        };
        let block = &mut function.blocks[id];
        if let Exit::Jump(target) = block.exit {
            block.args.extend(lifted(target).map(Operand::Var));
        }
        block.rewrite(&mut |operand| substitute(operand, &old, &new));
        renamings.push((old, new));
    }
}

fn merge(function: &mut Function, may_copy: bool, symbols: &mut Symbols) {
    let (cfg, uses) = (function.cfg(), function.use_counts());
    let (mut is_merged, mut merges) = (vec![false; function.blocks.len()], Vec::new());
    for root in 0..is_merged.len() {
        let block = &function.blocks[root];
        let test = branches(function, root, &uses, symbols).filter(|_| !is_merged[root]);
        // An arm that only hands on the element that it has read is a test with one branch.
        let Some(test) = test.or_else(|| {
            let (&[on, _], &[from]) = (&block.params[..], &cfg.predecessors[root][..]) else {
                return None;
            };
            let all = Set::all(symbols.scalar(function.var_type(on))?)?;
            let is_arm = matches!(function.blocks[from].exit, Exit::Match(_));
            block.forwards_to().filter(|_| is_arm)?;
            Some(Branches { on, arms: vec![(all, root)], steps: 0 })
        }) else {
            continue;
        };
        let walk = |may_copy| {
            let (classes, passed) = (Vec::new(), Vec::new());
            let (cfg, uses, on) = (&cfg, &uses[..], test.on);
            let mut walk =
                Walk { function, symbols, cfg, uses, root, on, may_copy, classes, passed };
            for (set, arm) in &test.arms {
                let arm = &function.blocks[*arm];
                walk.jump(arm, &[], &[], set.clone(), 0);
            }
            (walk.classes, walk.passed)
        };
        let (mut classes, mut passed) = walk(may_copy);
        if may_copy && classes.len() > COPIED_ARMS {
            (classes, passed) = walk(false);
        }
        if passed.is_empty() && classes.len() >= test.arms.len() {
            continue;
        }
        for id in passed {
            let mut above = id;
            while above > root && cfg.predecessors[above].len() == 1 {
                above = cfg.predecessors[above][0];
            }
            is_merged[id] |= above == root;
        }
        merges.push((root, test, classes));
    }
    for (root, test, classes) in merges {
        let mut arms = Vec::new();
        for Class { set, target, args } in classes {
            let mut arm = function.blocks[root].without_code();
            (arm.exit, arm.args) = (Exit::Jump(target), args);
            arms.push((set, function.blocks.len()));
            function.blocks.push(arm);
        }
        set_branches(function, root, Branches { arms, ..test }, symbols);
    }
    function.reorder();
    simplify(function, symbols);
}

/// The values that lead to one jump.
struct Class {
    set: Set,
    target: usize,
    args: Vec<Operand>,
}

/// Follows each value of a variable from the `root` until something other than a test of it is done.
struct Walk<'a> {
    function: &'a Function,
    symbols: &'a Symbols,
    cfg: &'a Cfg,
    uses: &'a [u32],
    root: usize,
    on: Var,
    may_copy: bool,
    classes: Vec<Class>,
    /// The tests on the way.
    passed: Vec<usize>,
}

impl Walk<'_> {
    /// Takes the jump that ends a block, where `vars` have these `values`.
    fn jump(&mut self, from: &Block, vars: &[Var], values: &[Operand], set: Set, depth: usize) {
        let (Exit::Jump(target), false) = (&from.exit, set.is_empty()) else { return };
        let (target, mut args) = (*target, from.args.clone());
        args.iter_mut().for_each(|arg| arg.rewrite(&mut |part| substitute(part, vars, values)));
        let (blocks, cfg) = (&self.function.blocks, self.cfg);
        let (block, is_own) =
            (&blocks[target], target > self.root && cfg.dominates(self.root, target));
        let may_pass = self.may_copy || is_own && !cfg.is_header(target);
        // An argument that builds something is not copied into each of its uses.
        if depth < LONGEST_PATH && args.iter().all(Operand::is_atom) {
            if block.forwards_to().is_some() && (may_pass || !cfg.is_header(target)) {
                return self.jump(block, &block.params, &args, set, depth + 1);
            }
            if may_pass
                && let (Some(at), Exit::Match(arms)) = (flag(block), &block.exit)
                && let Operand::Ctor { ctor, .. } = args[at]
                && self.has_bare_arms(block)
            {
                self.passed.push(target);
                let taken = arms.iter().find(|arm| arm.0 == Test::Ctor(ctor)).or(arms.last());
                let arm = &blocks[taken.expect("a match has an arm").1];
                return self.jump(arm, &block.params, &args, set, depth + 1);
            }
            if may_pass && let Some(test) = self.test_at(target, &args) {
                self.passed.push(target);
                for (values, arm) in test.arms {
                    let set = set.intersection(&values);
                    self.jump(&blocks[arm], &block.params, &args, set, depth + 1);
                }
                return;
            }
        }
        let own = outcome(self.function, cfg, target, &args);
        let is_alike = |class: &&mut Class| {
            let other = &blocks[class.target];
            other.steps.len() == block.steps.len()
                && outcome(self.function, cfg, class.target, &class.args) == own
        };
        match self.classes.iter_mut().find(is_alike) {
            Some(class) => class.set = class.set.union(&set),
            None => self.classes.push(Class { set, target, args }),
        }
    }

    /// The branches of a block that does nothing but test the variable.
    fn test_at(&self, id: usize, args: &[Operand]) -> Option<Branches> {
        let test = branches(self.function, id, self.uses, self.symbols)?;
        let mut tested = Operand::Var(test.on);
        substitute(&mut tested, &self.function.blocks[id].params, args);
        let is_bare = test.steps == 0 && self.has_bare_arms(&self.function.blocks[id]);
        (is_bare && tested.var() == Some(self.on)).then_some(test)
    }

    /// Whether each arm only jumps. A block that lifting has made a test of was not detached.
    fn has_bare_arms(&self, block: &Block) -> bool {
        block.successors().iter().all(|&arm| self.function.blocks[arm].forwards_to().is_some())
    }
}
