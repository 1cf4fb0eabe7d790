//! Merges a chain of matches on a view, and of tests that its elements are known ones, into one match
//! on all that it starts with. Every way for the chain to fail has to lead to the same place.

use super::branches::{branches, outcome, split};
use super::set;
use crate::lang::{LitId, Symbols};
use crate::lean::CollectVec;
use crate::lower::rep::Rep;
use crate::lower::represent::Function;
use crate::lower::ssa::{Exit, Operand, Test, Var};
use crate::lower::types::Types;

/// What a chain has shown when it reaches a block.
#[derive(Clone)]
struct Prefix {
    /// Each with its value, if that is known.
    elements: Vec<(Var, Option<LitId>)>,
    tail: Var,
    block: usize,
}

pub fn read_prefixes(function: &mut Function, &Types { symbols, .. }: &Types) {
    let uses = function.code.use_counts();
    let (mut is_merged, mut merges) = (vec![false; function.code.blocks.len()], Vec::new());
    for root in 0..is_merged.len() {
        if !is_merged[root]
            && let Some((prefix, otherwise)) = longest(function, root, &uses, symbols)
        {
            let mut passed = function.cfg.dominator[prefix.block];
            while passed != root {
                is_merged[passed] = true;
                passed = function.cfg.dominator[passed];
            }
            merges.push((root, prefix, otherwise));
        }
    }
    if merges.is_empty() {
        return;
    }
    for (root, Prefix { elements, tail, block }, otherwise) in merges {
        let unknown = elements.iter().filter(|element| element.1.is_none());
        function.code.blocks[block].params = unknown.map(|it| it.0).chain([tail]).collect_vec();
        let test = Test::Prefix(elements.iter().map(|element| element.1).collect_vec());
        function.code.blocks[root].exit =
            Exit::Match(vec![(test, block), (Test::Otherwise, otherwise)]);
    }
    function.reorder();
}

/// The longest chain of several elements that starts by ending `root`, and the arm where it fails.
fn longest(
    function: &Function,
    root: usize,
    uses: &[u32],
    symbols: &Symbols,
) -> Option<(Prefix, usize)> {
    let Function { code, cfg, reps, contracts, .. } = function;
    let first = split(code, root, symbols)?;
    let view = &reps[first.list.index()];
    let is_plain = |var: Var| {
        matches!(reps[var.index()], Rep::Plain(ty) if symbols.scalar(ty).is_some())
            && view.children().iter().all(|item| *item == reps[var.index()])
    };
    (view.is_view() && contracts[root].last()?.params[0] == *view).then_some(())?;
    let failure = outcome(code, cfg, first.nil, &[]);
    let fails = |arm: usize| outcome(code, cfg, arm, &[]) == failure;
    let mut now = Prefix { elements: Vec::new(), tail: first.list, block: root };
    let mut longest = None;
    loop {
        let block = &code.blocks[now.block];
        if let Some(split) = split(code, now.block, symbols)
            && (now.block == root || block.steps.is_empty() && uses[now.tail.index()] == 1)
            && split.list == now.tail
            && reps[split.tail.index()] == *view
            && is_plain(split.head)
            && fails(split.nil)
        {
            now.elements.push((split.head, None));
            (now.tail, now.block) = (split.tail, split.cons);
        } else if let Some(test) = branches(code, now.block, uses, symbols)
            && let ([a, b], 0, 1) = (&test.arms[..], test.steps, uses[test.on.index()])
            && let (equal, other) = if a.0.sole().is_some() { (a, b) } else { (b, a) }
            && let Some(element) = now.elements.iter_mut().find(|element| element.0 == test.on)
            && let Some(literal) = compared(function, now.block, equal.0.sole(), symbols)
            && fails(other.1)
        {
            (element.1, now.block) = (Some(literal), equal.1);
        } else if let Some(next) = block.forwards_to()
            && block.args.is_empty()
            && cfg.predecessors[next].len() == 1
        {
            now.block = next;
        } else {
            return longest.map(|prefix| (prefix, first.nil));
        }
        // A character has no fixed size.
        let is_sized = !matches!(view, Rep::Str(_)) || now.elements.iter().all(|it| it.1.is_some());
        if is_sized && now.elements.len() > 1 {
            longest = Some(now.clone());
        }
    }
}

/// The literal with this code, if the test that ends the block has it.
fn compared(function: &Function, id: usize, code: Option<u32>, symbols: &Symbols) -> Option<LitId> {
    let (block, mut literals) = (&function.code.blocks[id], Vec::new());
    block.for_operands(&mut |_, operand| {
        literals.extend(if let Operand::Lit(literal) = operand { Some(*literal) } else { None });
    });
    if let Exit::Match(arms) = &block.exit
        && let Test::Ranges(ranges) = &arms[0].0
    {
        literals.push(ranges[0].0);
    }
    literals.into_iter().find(|&literal| code.is_some() && set::code(&symbols[literal]) == code)
}
