//! Merges a chain of comparisons of one variable with literals into one match.

use super::{Action, Block, Exit, Function, Operand, Test, Var};
use crate::hash::Set;
use crate::lang::{CtorId, LitId, Symbols};
use crate::prim::Op;

const SHORTEST_CHAIN: usize = 3;

/// A block's last step and its exit, as `if var == literal { equal } else { other }`.
struct Comparison {
    var: Var,
    literal: LitId,
    equal: usize,
    other: usize,
}

pub fn form_switches(function: &mut Function, symbols: &mut Symbols) {
    let uses = function.use_counts();
    let mut is_merged = vec![false; function.blocks.len()];
    for id in 0..function.blocks.len() {
        let first = comparison(&function.blocks[id], &uses, symbols).filter(|_| !is_merged[id]);
        let Some(Comparison { var, literal, equal, mut other }) = first else { continue };
        let mut arms = vec![(Test::Ranges(vec![(literal, literal)]), equal)];
        let mut seen = Set::from_iter([literal]);
        while let Some(next) = comparison(&function.blocks[other], &uses, symbols)
            && next.var == var
            && function.blocks[other].steps.len() == 1
            && seen.insert(next.literal)
        {
            arms.push((Test::Ranges(vec![(next.literal, next.literal)]), next.equal));
            is_merged[std::mem::replace(&mut other, next.other)] = true;
        }
        if arms.len() >= SHORTEST_CHAIN {
            arms.push((Test::Otherwise, other));
            let block = &mut function.blocks[id];
            block.steps.pop();
            (block.exit, block.args) = (Exit::Match(arms), vec![Operand::Var(var)]);
        }
    }
    function.reorder();
}

fn comparison(block: &Block, uses: &[u32], symbols: &Symbols) -> Option<Comparison> {
    let (step, Exit::Match(arms)) = (block.steps.last()?, &block.exit) else { return None };
    let (Action::Prim(prim), &[Operand::Var(var), Operand::Lit(literal)], [first, second]) =
        (&step.action, &step.args[..], &arms[..])
    else {
        return None;
    };
    let (equal, other) =
        if first.0 == Test::Ctor(CtorId::TRUE) { (first.1, second.1) } else { (second.1, first.1) };
    let is_exact = symbols[*prim].op == Op::Eq && !symbols.operand_type(*prim)?.is_float();
    let is_only_tested =
        step.var == Some(block.scrutinee()) && uses[block.scrutinee().index()] == 1;
    (is_exact && is_only_tested).then_some(Comparison { var, literal, equal, other })
}
