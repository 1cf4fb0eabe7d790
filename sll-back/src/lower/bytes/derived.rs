//! What is computed from one byte or character is worked out here for each of its values. A test on
//! the result becomes one on the element, and arms that differ only in such results become one arm,
//! which looks them up.

use std::rc::Rc;

use super::branches::{Branches, branches, set_branches, substitute};
use super::set::{BYTE, Set};
use crate::lang::{CtorId, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::lower::ssa::{Action, Block, Exit, Function, Operand, Step, Test, Var, simplify};
use crate::prim::{Literal, Op, Scalar, Value};

/// The most steps that a test is traced back through, and that an arm is compared in.
const LONGEST: usize = 12;
/// Arithmetic that passes more ranges than this is faster as it is. A method may pass more.
const RANGES: (usize, usize) = (2, 8);
/// Rust's compiler chooses between fewer arms than this without a branch.
const LOOKED_UP_ARMS: usize = 3;

/// The values of `steps`, which compute from `element` alone, where that has this code.
fn evaluate(
    steps: &[Step],
    (element, ty): (Var, Scalar),
    code: u32,
    symbols: &Symbols,
) -> Option<Vec<(Var, Value)>> {
    let mut values = vec![(element, Value::Scalar(Set::literal(ty, code)))];
    for step in steps {
        let Action::Prim(prim) = step.action else { return None };
        let args = step.args.iter().map(|arg| literal(arg, &values, symbols));
        let args: Vec<_> = args.collect::<Option<_>>()?;
        let value = symbols[prim].op.apply_portably(&args, symbols.scalar(symbols[prim].result))?;
        values.push((step.var?, value));
    }
    Some(values)
}

fn literal<'a>(
    operand: &Operand,
    values: &'a [(Var, Value)],
    symbols: &'a Symbols,
) -> Option<&'a Literal> {
    match (operand, values.iter().find(|value| Some(value.0) == operand.var())) {
        (Operand::Lit(literal), _) => Some(&symbols[*literal]),
        (_, Some((_, Value::Scalar(literal)))) => Some(literal),
        _ => None,
    }
}

/// Whether it is an operation on integers and characters.
fn is_arithmetic(step: &Step, symbols: &Symbols) -> bool {
    let Action::Prim(prim) = step.action else { return false };
    let is_number =
        |&ty: &_| symbols.scalar(ty).is_some_and(|it| it.is_int() || it == Scalar::Char);
    let op = &symbols[prim].op;
    !step.args.is_empty()
        && symbols[prim].params.iter().all(is_number)
        && !(op.diverges() || matches!(op, Op::Extern(_)) || symbols.is_compound(prim))
}

pub fn test_elements(function: &mut Function, symbols: &mut Symbols) {
    let mut definitions = vec![None; function.vars.len()];
    for step in function.steps().filter(|step| is_arithmetic(step, symbols)) {
        step.var.into_iter().for_each(|var| definitions[var.index()] = Some(step));
    }
    let (uses, mut found) = (function.use_counts(), Vec::new());
    for (id, block) in function.blocks.iter().enumerate() {
        let Exit::Match(arms) = &block.exit else { continue };
        let (mut element, mut steps) = (None, Vec::new());
        if let [(Test::Ctor(CtorId::TRUE | CtorId::FALSE), _), _] = arms[..]
            && trace(block.scrutinee(), &definitions, &mut element, &mut steps).is_some()
            && let Some(element) = element
            && let Some(ty @ (BYTE | Scalar::Char)) = symbols.scalar(function.var_type(element))
            && (steps.len() > 1 || branches(function, id, &uses, symbols).is_none())
            && let Some(sets) = outcomes(&steps, (element, ty), symbols)
        {
            found.push((id, element, ty, steps, sets));
        }
    }
    if found.is_empty() {
        return;
    }
    for (id, on, ty, steps, [passing, failing]) in found {
        let Exit::Match(tests) = function.blocks[id].exit.clone() else { continue };
        // The arms now have two ways in.
        let jump = |function: &mut Function, target| {
            let mut block = function.blocks[id].without_code();
            block.exit = Exit::Jump(target);
            function.blocks.push(block);
            function.blocks.len() - 1
        };
        let is_true_first = tests[0].0 == Test::Ctor(CtorId::TRUE);
        let others = Set::all(ty).unwrap_or_default().without(&passing.union(&failing));
        let sets = if is_true_first { [passing, failing] } else { [failing, passing] };
        let mut arms = sets
            .into_iter()
            .zip(&tests)
            .map(|(set, test)| (set, jump(function, test.1)))
            .collect_vec();
        // The other values are tested as before, by a copy of the steps.
        let mut copy = function.blocks[id].without_code();
        let old = steps.iter().filter_map(|step| step.var).collect_vec();
        let new = old.iter().map(|&var| Operand::Var(function.add_like(var))).collect_vec();
        let renamed = |(step, var): (Step, &Operand)| Step { var: var.var(), ..step };
        (copy.steps, copy.args) =
            (steps.into_iter().zip(&new).map(renamed).collect(), function.blocks[id].args.clone());
        copy.rewrite(&mut |operand| substitute(operand, &old, &new));
        copy.exit =
            Exit::Match(tests.into_iter().map(|(test, arm)| (test, jump(function, arm))).collect());
        function.blocks.push(copy);
        arms.push((others, function.blocks.len() - 1));
        arms.retain(|arm| !arm.0.is_empty());
        let steps = function.blocks[id].steps.len();
        set_branches(function, id, Branches { on, arms, steps }, symbols);
    }
    function.reorder();
    simplify(function, symbols);
}

/// Collects the steps that compute `var`, if they start from just one other variable.
fn trace(
    var: Var,
    definitions: &[Option<&Step>],
    element: &mut Option<Var>,
    steps: &mut Vec<Step>,
) -> Option<()> {
    let Some(step) = definitions[var.index()] else {
        return (*element.get_or_insert(var) == var).then_some(());
    };
    if !steps.contains(step) {
        for arg in step.args.iter().filter_map(Operand::var) {
            trace(arg, definitions, element, steps)?;
        }
        steps.push(step.clone());
    }
    (steps.len() <= LONGEST).then_some(())
}

/// The values that are known to give `true`, and `false`. Of characters, they are ASCII.
fn outcomes(steps: &[Step], element: (Var, Scalar), symbols: &Symbols) -> Option<[Set; 2]> {
    // A class of Unicode has its own short cut for ASCII.
    (element.1 == BYTE || evaluate(steps, element, 'é'.into(), symbols).is_some()).then_some(())?;
    let mut codes = [Vec::new(), Vec::new()];
    for code in 0..if element.1 == BYTE { 0x100 } else { 0x80 } {
        let values = evaluate(steps, element, code, symbols).unwrap_or_default();
        if let Some(&(_, Value::Bool(truth))) = values.last() {
            codes[usize::from(!truth)].push((code, code));
        }
    }
    let sets = codes.map(Set::new);
    let is_method = |step: &Step| {
        matches!(step.action, Action::Prim(prim)
            if matches!(symbols[prim].op, Op::Method(name) if !name.starts_with("wrapping_")))
    };
    let ranges = sets[0].ranges().len().min(sets[1].ranges().len());
    let most = if steps.iter().any(is_method) { RANGES.1 } else { RANGES.0 };
    (ranges <= most && sets.iter().any(|set| !set.is_empty())).then_some(sets)
}

/// An arm, with a hole for each number that it computes from the element or spells out.
struct Outline {
    set: Set,
    arm: usize,
    /// Its variables are numbered in order, so that those of two arms can be compared.
    code: Block,
    /// What computes the numbers.
    steps: Vec<Step>,
    holes: Vec<Operand>,
}

/// What stands for each hole in a template.
const HOLE: Operand = Operand::Var(Var::new(u32::MAX as usize));

pub fn look_up_values(function: &mut Function, symbols: &mut Symbols) {
    let (uses, cfg, count) = (function.use_counts(), function.cfg(), function.blocks.len());
    for id in 0..count {
        let test = branches(function, id, &uses, symbols);
        let Some(mut test) = test.filter(|test| test.arms.len() >= LOOKED_UP_ARMS) else {
            continue;
        };
        let mut groups: Vec<Vec<Outline>> = Vec::new();
        for (set, arm) in &test.arms {
            let Some(own) = Outline::new(function, &cfg.predecessors, test.on, set, *arm, symbols)
            else {
                continue;
            };
            let (code, types) = (&own.code, own.types(function, symbols));
            let is_alike = |group: &&mut Vec<Outline>| {
                let Block { steps, exit, args, .. } = &group[0].code;
                (steps, exit, args) == (&code.steps, &code.exit, &code.args)
                    && group[0].types(function, symbols) == types
            };
            match groups.iter_mut().find(is_alike) {
                Some(group) => group.push(own),
                None => groups.push(vec![own]),
            }
        }
        let before = test.arms.len();
        for group in groups.iter().filter(|group| group.len() >= LOOKED_UP_ARMS) {
            let Some(merged) = merged(function, test.on, group, symbols) else { continue };
            test.arms.retain(|arm| group.iter().all(|template| template.arm != arm.1));
            let set = group.iter().fold(Set::default(), |all, template| all.union(&template.set));
            test.arms.push((set, function.blocks.len()));
            function.blocks.push(merged);
        }
        if test.arms.len() < before {
            set_branches(function, id, test, symbols);
        }
    }
    if function.blocks.len() > count {
        function.reorder();
        simplify(function, symbols);
    }
}

impl Outline {
    fn new(
        function: &Function,
        predecessors: &[Vec<usize>],
        element: Var,
        set: &Set,
        arm: usize,
        symbols: &Symbols,
    ) -> Option<Self> {
        let mut code = function.blocks[arm].clone();
        while let Exit::Jump(next) = code.exit
            && predecessors[next].len() == 1
            && code.args.is_empty()
            && code.steps.len() <= LONGEST
        {
            let Block { steps, exit, args, .. } = function.blocks[next].clone();
            code.steps.extend(steps);
            (code.exit, code.args) = (exit, args);
        }
        let is_simple = matches!(code.exit, Exit::Jump(_) | Exit::Return);
        (is_simple && code.steps.len() <= LONGEST).then_some(())?;
        let (mut steps, mut known, mut holes) = (Vec::new(), vec![element], Vec::new());
        let is_number = |operand: &Operand, known: &[Var]| match operand {
            Operand::Lit(literal) => symbols[*literal].scalar() != Scalar::Str,
            _ => operand.var().is_some_and(|var| known.contains(&var)),
        };
        for step in std::mem::take(&mut code.steps) {
            let gives_number =
                step.var.and_then(|var| symbols.scalar(function.var_type(var))).is_some();
            if gives_number
                && is_arithmetic(&step, symbols)
                && step.args.iter().all(|it| is_number(it, &known))
            {
                known.extend(step.var);
                steps.push(step);
            } else {
                code.steps.push(step);
            }
        }
        let own = code.steps.iter().filter_map(|step| step.var).collect_vec();
        let numbered = |var: Var| {
            own.iter().position(|&it| it == var).map(|at| Var::new(u32::MAX as usize - 1 - at))
        };
        for_leaves(&mut code, &mut |operand| match operand.var().and_then(numbered) {
            Some(var) => *operand = Operand::Var(var),
            None if is_number(operand, &known) => holes.push(std::mem::replace(operand, HOLE)),
            None => {}
        });
        code.steps.iter_mut().for_each(|step| step.var = step.var.and_then(numbered));
        code.params = own;
        // The last entry of a table stands for the characters above it too.
        let fits = set.last() < Some(0xff)
            || symbols.scalar(function.var_type(element)) == Some(BYTE)
            || set.contains(0xff) && holes.iter().all(Operand::is_constant);
        fits.then(|| Self { set: set.clone(), arm, code, steps, holes })
    }

    fn types(&self, function: &Function, symbols: &Symbols) -> Vec<TypeId> {
        let ty = |hole: &Operand| match hole {
            Operand::Lit(literal) => Some(symbols.literal_type(*literal)),
            _ => hole.var().map(|var| function.var_type(var)),
        };
        self.holes
            .iter()
            .filter_map(ty)
            .chain(self.code.params.iter().map(|&var| function.var_type(var)))
            .collect()
    }
}

/// Visits the variables and the literals of a block, those in constants too.
fn for_leaves(block: &mut Block, visit: &mut dyn FnMut(&mut Operand)) {
    fn walk(operand: &mut Operand, visit: &mut dyn FnMut(&mut Operand)) {
        match operand {
            // A constant list is left whole.
            Operand::Ctor { is_constant: true, fields, .. }
                if !fields.iter().all(|field| matches!(field, Operand::Lit(_))) => {}
            Operand::Ctor { fields, is_constant, .. } => {
                fields.iter_mut().for_each(|field| walk(field, visit));
                *is_constant = fields.iter().all(Operand::is_constant);
            }
            _ => visit(operand),
        }
    }
    let args = block.steps.iter_mut().flat_map(|step| &mut step.args).chain(&mut block.args);
    args.for_each(|arg| walk(arg, visit));
}

/// One arm that does what each of these does.
fn merged(
    function: &mut Function,
    element: Var,
    group: &[Outline],
    symbols: &Symbols,
) -> Option<Block> {
    let (first, ty) = (&group[0], symbols.scalar(function.var_type(element))?);
    let (mut block, mut lookups, mut values) = (first.code.clone(), Vec::new(), Vec::new());
    for (at, hole) in first.holes.iter().enumerate() {
        let is_plain = hole.var().is_none_or(|var| var == element);
        if is_plain && group.iter().all(|other| other.holes[at] == *hole) {
            values.push(hole.clone());
            continue;
        }
        let mut table = vec![None; 256];
        for Outline { set, steps, holes, .. } in group {
            for code in set.ranges().flat_map(|range| range.0..=range.1.min(0xff)) {
                let values = evaluate(steps, (element, ty), code, symbols)?;
                table[code as usize] = Some(literal(&holes[at], &values, symbols)?.clone());
            }
        }
        let filler = table.iter().flatten().next()?.clone();
        let table =
            table.into_iter().map(|entry| entry.unwrap_or_else(|| filler.clone())).collect();
        let var = function.add_var("value", first.types(function, symbols)[at]);
        let (action, args) = (Action::Lookup(Rc::new(table)), vec![Operand::Var(element)]);
        lookups.push(Step { var: Some(var), action, args });
        values.push(Operand::Var(var));
    }
    let own = block.params.drain(..).map(|var| function.add_like(var)).collect_vec();
    let (named, mut values) =
        (|var: Var| own.get(u32::MAX as usize - 1 - var.index()).copied(), values.into_iter());
    for_leaves(&mut block, &mut |operand| match operand.var() {
        _ if *operand == HOLE => *operand = values.next().expect("each hole has one"),
        Some(var) => *operand = Operand::Var(named(var).unwrap_or(var)),
        None => {}
    });
    block.steps.iter_mut().for_each(|step| step.var = step.var.and_then(named));
    block.steps.splice(0..0, lookups);
    Some(block)
}
