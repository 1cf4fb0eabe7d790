//! Reserves room in a new buffer, once, for all that is written to it outside loops.

use super::Bulk;
use super::runs::literals;
use crate::lang::Symbols;
use crate::lean::CollectVec;
use crate::lower::rep::Rep;
use crate::lower::represent::Function;
use crate::lower::ssa::{Action, Context, Exit, Operand, Step, Var};
use crate::lower::types::Types;
use crate::prim::{Literal, Op};

/// The first allocation of a buffer has room for this many elements anyway.
const FIRST_CAPACITY: usize = 4;

pub fn presize(function: &mut Function, &Types { symbols, .. }: &Types) {
    let begins = |step: &&Step| matches!(&step.action, Action::Begin(Context::Buffer(rep)) if rep.is_buffer());
    let buffers = function.code.steps().filter(begins).filter_map(|step| step.var).collect_vec();
    for out in buffers {
        presize_buffer(function, out, symbols);
    }
}

fn presize_buffer(function: &mut Function, out: Var, symbols: &Symbols) -> Option<()> {
    let Function { code, cfg, reps, .. } = &*function;
    let (homes, buffer) = (code.definitions(), Operand::Var(out));
    let is_once = |id: usize| cfg.header[id] == cfg.header[homes[out.index()]];
    let mut writes = Vec::new();
    for (id, block) in code.blocks.iter().enumerate() {
        for (at, step) in block.steps.iter().enumerate() {
            match step.action {
                _ if step.args.first() != Some(&buffer) => {}
                // A loop that is counted makes exactly the room that it needs.
                Action::Reserve(_) => return None,
                Action::Push(_) | Action::Extend if is_once(id) => writes.push((id, at, step)),
                _ => {}
            }
        }
    }
    let (mut start, mut position, _) = *writes.first().filter(|_| writes.len() > 1)?;
    while !is_once(start) || !writes.iter().all(|write| cfg.dominates(start, write.0)) {
        start = Some(cfg.dominator[start]).filter(|_| start != homes[out.index()])?;
        position = code.blocks[start].steps.len();
    }
    let is_ready = |var: Var| match homes[var.index()] {
        home if home == start => {
            code.blocks[home].steps[position..].iter().all(|it| it.var != Some(var))
        }
        home => cfg.dominates(home, start),
    };
    let is_sure = |id: usize| {
        let mut ends =
            (start..code.blocks.len()).filter(|&end| code.blocks[end].exit == Exit::Return);
        ends.all(|end| !cfg.dominates(start, end) || cfg.dominates(id, end))
    };
    let (mut most, mut args) = (vec![0; code.blocks.len()], vec![(buffer, Rep::Unknown)]);
    for &(id, _, step) in &writes {
        let size = |element: &Operand| match (element, &reps[out.index()]) {
            (Operand::Lit(literal), Rep::String(_)) => match symbols[*literal] {
                Literal::Char(char) => char.len_utf8(),
                _ => 1,
            },
            _ => 1,
        };
        match (literals(step), &step.action, step.args[1].var()) {
            (Some(elements), ..) => most[id] += elements.into_iter().map(size).sum::<usize>(),
            (_, Action::Push(_), _) => most[id] += 1,
            (_, _, Some(list)) if reps[list.index()].is_view() && is_sure(id) => {
                let view = Some(viewed(function, list, symbols)).filter(|&view| is_ready(view));
                args.extend(view.map(|view| (Operand::Var(view), reps[view.index()].clone())));
            }
            _ => {}
        }
    }
    // The longest of the ways on.
    for id in (start..code.blocks.len()).rev() {
        let ahead = cfg.successors[id].iter().filter(|&&next| next > id);
        most[id] += ahead.map(|&next| most[next]).max().unwrap_or(0);
    }
    (args.len() > 1 || most[start] > FIRST_CAPACITY).then_some(())?;
    function.insert(start, position, Action::Bulk(Bulk::Presize(most[start])), args, None);
    Some(())
}

/// The `&str` that a list is the characters or the bytes of, or else the list.
fn viewed(function: &Function, list: Var, symbols: &Symbols) -> Var {
    let is_view = |step: &&Step| {
        step.var == Some(list)
            && matches!(step.action, Action::Prim(it) if matches!(symbols[it].op, Op::Chars | Op::Bytes))
    };
    let text = function.code.steps().find(is_view).and_then(|step| step.args[0].var());
    text.filter(|text| function.reps[text.index()].is_view()).unwrap_or(list)
}
