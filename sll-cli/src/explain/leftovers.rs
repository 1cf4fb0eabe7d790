//! What the final code still allocates, delays or recurses on, and why.

use std::collections::BTreeMap;

use sll_core::lang::Program;
use sll_core::lower::{Allocation, FindingKind, Plan};
use sll_core::residual::Reason;

use super::{Fact, Tone, names};

const ALLOCATES: &str = "Allocates";
const DELAYS: &str = "Delays";
const RECURSES: &str = "Recurses";

pub fn facts(program: &Program, plan: &Plan) -> Vec<Fact> {
    let mut rules = BTreeMap::<_, Vec<&str>>::new();
    for finding in plan.findings() {
        if let Some((topic, what)) = describe(program, finding.kind) {
            let rule = &program[finding.origin.rule].name;
            rules.entry((topic, what, cause(finding.origin.reason))).or_default().push(rule);
        }
    }
    let mut facts = Vec::new();
    for (topic, nothing) in [
        (ALLOCATES, "Nothing."),
        (DELAYS, "Nothing."),
        (RECURSES, "Never: any repetition is a loop."),
    ] {
        let of_topic = rules.iter().filter(|(key, _)| key.0 == topic);
        let sentences: Vec<_> = of_topic
            .map(|((_, what, cause), rules)| {
                format!("{what} in {}{cause}.", names(rules.iter().copied()))
            })
            .collect();
        facts.push(match sentences.is_empty() {
            true => Fact { topic, tone: Tone::Gain, text: nothing.to_owned() },
            false => Fact { topic, tone: Tone::Cost, text: sentences.join(" ") },
        });
    }
    facts
}

fn describe(program: &Program, kind: FindingKind) -> Option<(&'static str, String)> {
    let name = |ty| program.symbols.data(ty).map_or("", |data| &data.name);
    Some(match kind {
        FindingKind::Allocation(Allocation::Cell, ty) => {
            (ALLOCATES, format!("Cells of `{}`", name(ty)))
        }
        FindingKind::Allocation(Allocation::Buffer, _) => (ALLOCATES, "A `Vec` or `String`".into()),
        FindingKind::Allocation(Allocation::Conversion, ty) => {
            (ALLOCATES, format!("A copy of borrowed data, as `{}`,", name(ty)))
        }
        FindingKind::Allocation(Allocation::Clone, _) => {
            (ALLOCATES, "Perhaps, to clone a Rust value".into())
        }
        FindingKind::Allocation(Allocation::Thunk, _) => (ALLOCATES, "Thunks".into()),
        FindingKind::Allocation(Allocation::Stack, _) => {
            (ALLOCATES, "A larger stack, if recursion goes deep,".into())
        }
        FindingKind::Thunk => (DELAYS, "Values that may not be needed,".into()),
        FindingKind::Recursion => (RECURSES, "On the stack".into()),
        FindingKind::Data(_) => return None,
    })
}

const fn cause(reason: Reason) -> &'static str {
    match reason {
        Reason::Dynamic | Reason::Source => "",
        Reason::Sharing => ", whose value is used more than once",
        Reason::Whistle => ", where the whistle blew",
        Reason::Budget => ", where the budget ran out",
    }
}
