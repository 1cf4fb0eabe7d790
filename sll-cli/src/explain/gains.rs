//! What the result no longer does: read off its graph, and checked against its code.

use std::iter::successors;

use sll_core::internals::hash::{Map, Set};
use sll_core::internals::lang::{Block, Body, DataKind, Entry, FunId, Head, Program, Term, TypeId};
use sll_core::internals::lower::FindingKind;
use sll_core::internals::residual::{Code, Expr};
use sll_core::internals::search::{Alternative, Graph, Step};
use sll_core::internals::select::Chosen;

use super::{Compiled, Fact, Tone, names};
use crate::print::{Configurations, Style, Variables};

const MOST_OF_A_KIND: usize = 4;
/// The characters that a constant may take.
const ROOM: usize = 60;

/// `specialized_as` is the topic under which it names the constants that are gone.
pub fn facts(
    block: &Block,
    style: Style,
    graph: &Graph,
    entry: &Entry,
    source: &Compiled,
    result: &Compiled,
    specialized_as: &'static str,
) -> Vec<Fact> {
    let (program, chosen) = (&block.program, &result.candidate.chosen);
    let fact = |topic, tone, text| Fact { topic, tone, text };
    let mut facts = Vec::new();
    for rules in fused(program, graph, chosen).iter().take(MOST_OF_A_KIND) {
        let text = match &rules[..] {
            [outer, rest @ ..] if rest.iter().all(|inner| inner == outer) => {
                format!("Nested calls of `{outer}`")
            }
            _ => names(rules.iter().copied()),
        };
        facts.push(fact(
            "Fused",
            Tone::Gain,
            text + " work as one pass, with no data built between them.",
        ));
    }
    let configurations = Configurations::new(block, style);
    let constants = specialized(program, entry, &result.candidate.code);
    let constants = constants.into_iter().take(MOST_OF_A_KIND).map(|(rule, constant)| {
        let constant = configurations.show(constant, &Variables::default(), ROOM);
        format!("`{}` to `{constant}`", program[rule].name.trim_start_matches('_'))
    });
    let constants = constants.collect::<Vec<_>>().join("; ");
    facts
        .extend((!constants.is_empty()).then(|| fact(specialized_as, Tone::Gain, constants + ".")));

    let left: Set<_> = data_types(program, result).collect();
    let gone = names(data_types(program, source).filter(|name| !left.contains(name)));
    if !gone.is_empty() {
        facts.push(fact(
            "Eliminated",
            Tone::Gain,
            format!("{gone}: no such value is built or matched."),
        ));
    }
    let unfolded =
        |step: &Alternative| if let Step::Unfold(calls) = step.step { calls as usize } else { 0 };
    let calls: usize = chosen.alternatives(graph).map(unfolded).sum();
    if facts.is_empty() && result.candidate.cost == source.candidate.cost {
        facts.push(fact("No gain", Tone::Neutral, "Nothing was fused or specialized.".into()));
    } else if calls > 0 {
        let calls = sll_core::internals::diagnostic::wording::count(calls, "call");
        facts.push(fact("Unfolded", Tone::Gain, format!("{calls}, at compile time.")));
    }
    facts
}

/// The rules of each loop that stands for several, consumers first. Loops that share a rule are
/// the states of one pass.
fn fused<'p>(program: &'p Program, graph: &Graph, chosen: &Chosen) -> Vec<Vec<&'p str>> {
    let picks = chosen.picks.iter().enumerate();
    let folds: Vec<_> =
        picks.clone().filter_map(|(at, pick)| Some((at, graph[pick.node].target()?.0))).collect();
    let targets: Set<_> = folds.iter().map(|fold| fold.1).collect();
    let mut passes = Vec::<Vec<&str>>::new();
    for (index, pick) in picks.filter(|(_, pick)| targets.contains(&pick.node)) {
        let last_children =
            successors(Some(index), |&at| chosen.picks[at].children.last().copied());
        let below = index..=last_children.last().unwrap_or(index);
        let is_loop = folds.iter().any(|(at, target)| *target == pick.node && below.contains(at));
        let is_driven = pick
            .of(graph)
            .is_some_and(|step| matches!(step.step, Step::Cases { .. } | Step::Unfold(_)));
        let rules = consumers(program, graph[pick.node].config);
        if is_loop && is_driven && rules.len() > 1 {
            match passes.iter_mut().find(|pass| rules.iter().any(|rule| pass.contains(rule))) {
                Some(pass) => pass.extend(rules),
                None => passes.push(rules),
            }
        }
    }
    passes
}

/// The calls that each match what the next one gives.
fn consumers(program: &Program, mut term: Term) -> Vec<&str> {
    let mut rules = Vec::new();
    while let Head::Call(id) = program.terms.head(term) {
        rules.push(program[id].name.trim_start_matches('_'));
        match program[id].body {
            Body::Match { .. } if program[id].params[0].ty != TypeId::BOOL => {
                term = program.terms.arg(term, 0)
            }
            _ => break,
        }
    }
    rules
}

/// The constant arguments in the entry that the code no longer has, each with its rule.
fn specialized(program: &Program, entry: &Entry, code: &Code) -> Vec<(FunId, Term)> {
    let mut made = Map::<Head, Vec<&Expr>>::default();
    for function in &code.functions {
        function.body.walk(&mut |expr| match expr {
            Expr::Lit(literal) => made.entry(Head::Lit(*literal)).or_default().push(expr),
            Expr::Ctor(ctor, _) => made.entry(Head::Ctor(*ctor)).or_default().push(expr),
            _ => {}
        });
    }
    let (terms, symbols) = (&program.terms, &program.symbols);
    let is_closure = |ty| symbols.data(ty).is_some_and(|data| data.kind == DataKind::Closure);
    let is_gone = |term| match terms.head(term) {
        head @ Head::Ctor(ctor) if is_closure(symbols[ctor].owner) => {
            terms.is_closed(term) && !made.contains_key(&head)
        }
        Head::Ctor(_) if terms.arity(term) == 0 => false,
        head if terms.is_constant(term) => !made
            .get(&head)
            .is_some_and(|exprs| exprs.iter().any(|expr| spells(program, expr, term))),
        Head::Call(rule) if terms.is_closed(term) => {
            let ctors = symbols.ctors_of(program[rule].result);
            !ctors.is_empty() && ctors.iter().all(|&ctor| !made.contains_key(&Head::Ctor(ctor)))
        }
        _ => false,
    };
    let Body::Plain(goal) = program[entry.function].body else { return Vec::new() };
    let (mut pending, mut seen, mut found) = (vec![goal], Set::default(), Vec::new());
    while let Some(term) = pending.pop() {
        for &arg in terms.args(term).iter().rev().filter(|&&arg| seen.insert(arg)) {
            match terms.head(term) {
                Head::Call(rule) if !program[rule].synthetic && is_gone(arg) => {
                    found.push((rule, arg))
                }
                _ => pending.push(arg),
            }
        }
    }
    found
}

fn spells(program: &Program, expr: &Expr, constant: Term) -> bool {
    match (expr, program.terms.head(constant)) {
        (Expr::Lit(literal), Head::Lit(other)) => *literal == other,
        (Expr::Ctor(ctor, fields), Head::Ctor(other)) if *ctor == other => fields
            .iter()
            .zip(program.terms.args(constant))
            .all(|(field, &arg)| spells(program, field, arg)),
        _ => false,
    }
}

/// The names of the types that the final code builds or matches.
fn data_types<'a>(program: &'a Program, compiled: &'a Compiled) -> impl Iterator<Item = &'a str> {
    compiled.plan.findings().iter().filter_map(|finding| {
        let FindingKind::Data(ty) = finding.kind else { return None };
        let data = program.symbols.data(ty)?;
        (!matches!(data.kind, DataKind::Bool | DataKind::Tuple | DataKind::Internal))
            .then_some(&*data.name)
    })
}
