//! What the passes ask of a block: how it splits a list or tests an element, and how it ends.

use super::set::{Set, code};
use crate::lang::{CtorId, LitId, Symbols};
use crate::lean::{self, CollectVec};
use crate::lower::cfg::Cfg;
use crate::lower::ssa::{Action, Block, Exit, Function, Operand, Step, Test, Var};
use crate::prim::Op;

/// Longer blocks are not compared.
const COMPARED_STEPS: usize = 8;

/// How a block ends by testing a byte or a character against constants.
pub struct Branches {
    pub on: Var,
    /// The sets have each value once.
    pub arms: Vec<(Set, usize)>,
    /// How many steps come before the test.
    pub steps: usize,
}

/// How a block ends by matching a list.
#[derive(Clone, Copy)]
pub struct Split {
    pub list: Var,
    pub head: Var,
    pub tail: Var,
    /// The arms.
    pub nil: usize,
    pub cons: usize,
}

pub fn split(function: &Function, id: usize, symbols: &Symbols) -> Option<Split> {
    let block = &function.blocks[id];
    let Exit::Match(arms) = &block.exit else { return None };
    let (list, &[(_, first), (_, second)]) = (block.args[0].var()?, &arms[..]) else { return None };
    let is_nil = function.blocks[first].params.is_empty();
    let (nil, cons) = if is_nil { (first, second) } else { (second, first) };
    let [head, tail] = function.blocks[cons].params[..] else { return None };
    let ty = function.var_type(list);
    (symbols.is_list(ty) && function.var_type(tail) == ty && function.blocks[nil].params.is_empty())
        .then_some(Split { list, head, tail, nil, cons })
}

/// The values of a [`Test::Ranges`], if they are bytes or characters.
pub fn ranges_of(ranges: &[(LitId, LitId)], symbols: &Symbols) -> Option<Set> {
    let codes = |range: &(LitId, LitId)| code(&symbols[range.0]).zip(code(&symbols[range.1]));
    ranges.iter().map(codes).collect::<Option<_>>().map(Set::new)
}

pub fn branches(
    function: &Function,
    id: usize,
    uses: &[u32],
    symbols: &Symbols,
) -> Option<Branches> {
    let block = &function.blocks[id];
    let Exit::Match(tests) = &block.exit else { return None };
    let (mut on, mut steps, mut passing) = (block.args[0].var()?, block.steps.len(), None);
    if let Test::Ctor(CtorId::TRUE | CtorId::FALSE) = tests[0].0 {
        let last = block.steps.last().filter(|step| step.var == Some(on));
        let (var, set) = predicate(last.filter(|_| uses[on.index()] == 1)?, symbols)?;
        (on, steps, passing) = (var, steps - 1, Some(set));
    }
    let (mut left, mut arms) = (Set::all(symbols.scalar(function.var_type(on))?)?, Vec::new());
    for (at, (test, arm)) in tests.iter().enumerate() {
        let set = match test {
            _ if at + 1 == tests.len() => left.clone(),
            Test::Ctor(CtorId::TRUE) => left.intersection(passing.as_ref()?),
            Test::Ctor(_) => left.without(passing.as_ref()?),
            Test::Ranges(ranges) => left.intersection(&ranges_of(ranges, symbols)?),
            _ => return None,
        };
        left = left.without(&set);
        arms.push((set, *arm));
    }
    Some(Branches { on, arms, steps })
}

/// The variable that a step tests, and the values for which it gives `true`.
pub fn predicate(step: &Step, symbols: &Symbols) -> Option<(Var, Set)> {
    let Action::Prim(prim) = step.action else { return None };
    let (op, all) = (&symbols[prim].op, Set::all(symbols.operand_type(prim)?)?);
    let (var, literal, is_swapped) = match (op, &step.args[..]) {
        (Op::Method(name), &[Operand::Var(var)]) => return Some((var, ascii_class(name)?)),
        (_, &[Operand::Var(var), Operand::Lit(literal)]) => (var, literal, false),
        (_, &[Operand::Lit(literal), Operand::Var(var)]) => (var, literal, true),
        _ => return None,
    };
    let code = code(&symbols[literal])?;
    let (at_most, at_least) = (Set::range(0, code), Set::range(code, char::MAX as u32));
    let (at_most, at_least) = if is_swapped { (at_least, at_most) } else { (at_most, at_least) };
    let passing = match op {
        Op::Eq => Set::range(code, code),
        Op::Ne => all.without(&Set::range(code, code)),
        Op::Le => at_most,
        Op::Ge => at_least,
        Op::Lt => all.without(&at_least),
        Op::Gt => all.without(&at_most),
        _ => return None,
    };
    Some((var, passing))
}

fn ascii_class(method: &str) -> Option<Set> {
    let test = match method.strip_prefix("is_ascii")? {
        "" => u8::is_ascii,
        "_alphabetic" => u8::is_ascii_alphabetic,
        "_alphanumeric" => u8::is_ascii_alphanumeric,
        "_control" => u8::is_ascii_control,
        "_digit" => u8::is_ascii_digit,
        "_graphic" => u8::is_ascii_graphic,
        "_hexdigit" => u8::is_ascii_hexdigit,
        "_lowercase" => u8::is_ascii_lowercase,
        "_punctuation" => u8::is_ascii_punctuation,
        "_uppercase" => u8::is_ascii_uppercase,
        "_whitespace" => u8::is_ascii_whitespace,
        _ => return None,
    };
    Some(Set::new((0..0x80).filter(test).map(|byte| (byte.into(), byte.into())).collect_vec()))
}

/// Makes a block end with these branches in the place of its test. Values that no arm has do not occur.
pub fn set_branches(function: &mut Function, id: usize, branches: Branches, symbols: &mut Symbols) {
    let Branches { on, mut arms, steps } = branches;
    let ty = symbols.scalar(function.var_type(on)).expect("it is a byte or a character");
    let block = &mut function.blocks[id];
    block.steps.truncate(steps);
    lean::sort_by_key(&mut arms, |arm| arm.0.last());
    let otherwise = arms.pop().expect("some value occurs").1;
    if arms.is_empty() {
        (block.exit, block.args) = (Exit::Jump(otherwise), Vec::new());
        return;
    }
    let mut tests = Vec::new();
    for (set, arm) in arms {
        let mut literal = |code| symbols.intern_literal(Set::literal(ty, code));
        let ranges = set.ranges().map(|range| (literal(range.0), literal(range.1)));
        tests.push((Test::Ranges(ranges.collect_vec()), arm));
    }
    tests.push((Test::Otherwise, otherwise));
    (block.exit, block.args) = (Exit::Match(tests), vec![Operand::Var(on)]);
}

/// Replaces each of `vars` by the value at its position.
pub fn substitute(operand: &mut Operand, vars: &[Var], values: &[Operand]) {
    if let Some(at) = vars.iter().position(|&var| operand.var() == Some(var)) {
        *operand = values[at].clone();
    }
}

/// All that happens after a jump. Two jumps with equal outcomes can stand for each other.
#[derive(PartialEq)]
pub struct Outcome(Vec<Step>, Exit, Vec<Operand>);

pub fn outcome(function: &Function, cfg: &Cfg, target: usize, args: &[Operand]) -> Outcome {
    let block = &function.blocks[target];
    // The blocks that it dominates may use its variables.
    if block.steps.len() > COMPARED_STEPS
        || cfg.successors[target].iter().any(|&next| cfg.dominates(target, next))
        || matches!(block.exit, Exit::Match(_))
    {
        return Outcome(Vec::new(), Exit::Jump(target), args.to_vec());
    }
    let (mut block, mut values) = (block.clone(), args.to_vec());
    for var in block.steps.iter_mut().filter_map(|step| step.var.as_mut()) {
        let numbered = Var::new(function.vars.len() + values.len() - args.len());
        block.params.push(std::mem::replace(var, numbered));
        values.push(Operand::Var(numbered));
    }
    let vars = block.params.clone();
    block.rewrite(&mut |operand| substitute(operand, &vars, &values));
    let Block { steps, exit, args, .. } = block;
    Outcome(steps, exit, args)
}
