//! Appends to a buffer at once what would be pushed an element at a time.

use super::branches::{split, substitute};
use crate::lang::Symbols;
use crate::lower::ssa::{Action, Exit, Function, Operand, Step, simplify};

pub fn append_runs(function: &mut Function, symbols: &mut Symbols) {
    let ids = 0..function.blocks.len();
    if ids.filter(|&id| append_copy(function, id, symbols).is_some()).count() > 0 {
        function.reorder();
        simplify(function, symbols);
    }
    for id in 0..function.blocks.len() {
        let (mut steps, mut joined) = (std::mem::take(&mut function.blocks[id].steps), Vec::new());
        while let Some(step) = steps.pop() {
            let both = joined.last().and_then(|later| join(function, &step, later, symbols));
            joined.truncate(joined.len() - usize::from(both.is_some()));
            joined.push(both.unwrap_or(step));
        }
        joined.reverse();
        function.blocks[id].steps = joined;
    }
}

/// Replaces a loop that does nothing but push each element of a list.
fn append_copy(function: &mut Function, id: usize, symbols: &Symbols) -> Option<()> {
    let split = split(function, id, symbols)?;
    let (header, round) = (&function.blocks[id], &function.blocks[split.cons]);
    let [Step { action: Action::Push(_), args, .. }] = &round.steps[..] else { return None };
    let (out, ty) = (args[0].clone(), function.var_type(split.list));
    let next = |&param| Operand::Var(if param == split.list { split.tail } else { param });
    let is_copy = header.steps.is_empty()
        && header.params.contains(&split.list)
        && round.exit == Exit::Jump(id)
        && header.params.iter().map(next).eq(round.args.iter().cloned())
        && args[1].var() == Some(split.head)
        && function.var_type(out.var()?) == ty
        && !header.params.contains(&out.var()?);
    is_copy.then_some(())?;
    let nil = [Operand::construct(symbols.ctors_of(ty)[0], Vec::new())];
    for block in &mut function.blocks {
        block.rewrite(&mut |operand| substitute(operand, &[split.list], &nil));
    }
    let (header, args) = (&mut function.blocks[id], vec![out, Operand::Var(split.list)]);
    header.steps.push(Step { var: None, action: Action::Extend, args });
    (header.exit, header.args) = (Exit::Jump(split.nil), Vec::new());
    Some(())
}

/// One step for two that add literals to the same buffer.
fn join(function: &Function, first: &Step, second: &Step, symbols: &Symbols) -> Option<Step> {
    let mut elements = literals(first).filter(|_| first.args.first() == second.args.first())?;
    elements.extend(literals(second)?);
    let out = first.args[0].var()?;
    let [nil, cons] = symbols.ctors_of(function.var_type(out))[..] else { return None };
    let prepend = |tail, head: &Operand| Operand::construct(cons, vec![head.clone(), tail]);
    let list = elements.into_iter().rfold(Operand::construct(nil, Vec::new()), prepend);
    Some(Step { var: None, action: Action::Extend, args: vec![Operand::Var(out), list] })
}

/// What a step adds to a buffer, if those are all literals.
pub fn literals(step: &Step) -> Option<Vec<&Operand>> {
    let mut elements = Vec::new();
    match (&step.action, step.args.get(1)?) {
        (Action::Push(_), element) => elements.push(element),
        (Action::Extend, mut list) => {
            while let Operand::Ctor { fields, .. } = list
                && let [head, tail] = &fields[..]
            {
                elements.push(head);
                list = tail;
            }
            list.is_leaf().then_some(())?;
        }
        _ => return None,
    }
    elements.iter().all(|element| matches!(element, Operand::Lit(_))).then_some(elements)
}
