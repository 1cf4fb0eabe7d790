//! What the final code still allocates, delays or recurses on, and why.

use std::collections::BTreeMap;

use sll_core::internals::lang::Program;
use sll_core::internals::lower::{Allocation, FindingKind, Plan};
use sll_core::internals::residual::{Origin, Reason};

use super::{Fact, Tone, names};

const ALLOCATES: &str = "Allocates";
const DELAYS: &str = "Delays";
const RECURSES: &str = "Recurses";

/// `piles` are the places where an accumulator piles up thunks.
pub fn facts(program: &Program, plan: &Plan, piles: &[Origin]) -> Vec<Fact> {
    let (mut places, mut causes) =
        (BTreeMap::<_, Vec<&str>>::new(), BTreeMap::<_, Vec<&str>>::new());
    for finding in plan.findings() {
        if let Some(kind) = describe(program, finding.kind) {
            let rule = &program[finding.origin.rule].name;
            places.entry(kind).or_default().push(rule);
            causes.entry(cause(finding.origin.reason)).or_default().push(rule);
        }
    }
    let mut facts = Vec::new();
    for (topic, nothing) in [
        (ALLOCATES, "Nothing."),
        (DELAYS, "Nothing."),
        (RECURSES, "Never: any repetition is a loop."),
    ] {
        let before = facts.len();
        for ((_, what), rules) in places.iter().filter(|(kind, _)| kind.0 == topic) {
            let text = format!("{what} in {}.", names(rules.iter().copied()));
            facts.push(Fact { topic, tone: Tone::Cost, text });
        }
        if facts.len() == before {
            facts.push(Fact { topic, tone: Tone::Gain, text: nothing.to_owned() });
        }
    }
    if !piles.is_empty() {
        let text = format!(
            "An accumulator in {} may not be needed, so each round adds a thunk to a chain, and \
             memory grows with the loop. Mark the externs that it calls `#[total]` if they are quick \
             and cannot fail, or else make the entry `#[strict]`.",
            names(piles.iter().map(|origin| &*program[origin.rule].name))
        );
        facts.push(Fact { topic: "Piles up", tone: Tone::Cost, text });
    }
    facts.extend(causes.into_iter().filter_map(|(cause, rules)| {
        let text = format!("{}, because {}.", names(rules), cause?);
        Some(Fact { topic: "Stayed", tone: Tone::Cost, text })
    }));
    facts
}

fn describe(program: &Program, kind: FindingKind) -> Option<(&'static str, String)> {
    let name = |ty| program.symbols.data(ty).map_or("", |data| &data.name);
    Some(match kind {
        FindingKind::Allocation(Allocation::Cell, ty) if name(ty).is_empty() => {
            (ALLOCATES, "Cells".into())
        }
        FindingKind::Allocation(Allocation::Cell, ty) => {
            (ALLOCATES, format!("Cells of `{}`", name(ty)))
        }
        FindingKind::Allocation(Allocation::Buffer, _) => (ALLOCATES, "A `Vec` or `String`".into()),
        FindingKind::Allocation(Allocation::Conversion, ty) => {
            (ALLOCATES, format!("A copy of borrowed data, as `{}`,", name(ty)))
        }
        FindingKind::Allocation(Allocation::Clone, _) => {
            (ALLOCATES, "Whatever cloning a Rust value does,".into())
        }
        FindingKind::Allocation(Allocation::Thunk, _) => (ALLOCATES, "Thunks".into()),
        FindingKind::Allocation(Allocation::Stack, _) => {
            (ALLOCATES, "A larger stack, if recursion goes deep,".into())
        }
        FindingKind::Thunk => (DELAYS, "Streams, or values that may not be needed,".into()),
        FindingKind::Recursion => (RECURSES, "On the stack".into()),
        FindingKind::Data(_) => return None,
    })
}

const fn cause(reason: Reason) -> Option<&'static str> {
    Some(match reason {
        Reason::Dynamic | Reason::Source => return None,
        Reason::Sharing => "a value is used more than once, and fusing it would repeat work",
        Reason::Whistle => "the whistle blew: an argument or the context kept growing",
        Reason::Size => "more would pass the size limit",
        Reason::Budget => "the budget ran out",
    })
}
