//! What the supercompiler did to an entry: in plain words, and as a page.

mod candidates;
mod gains;
mod leftovers;
pub mod page;
mod plot;

use sll_core::compile::Candidate;
use sll_core::diagnostic::wording::{count, listed};
use sll_core::lang::Entry;
use sll_core::lower::Plan;
use sll_core::search::{Found, Why};
use sll_core::syntax::settings::Selection;

use crate::failure::Outcome;
use crate::unit::Unit;

pub struct Account {
    pub entry: Entry,
    found: Found,
    result: Compiled,
    pub facts: Vec<Fact>,
}

struct Compiled {
    candidate: Candidate,
    plan: Plan,
}

pub struct Fact {
    /// Empty if it goes on from the fact before.
    pub topic: &'static str,
    pub tone: Tone,
    /// Code is in backticks.
    pub text: String,
}

#[derive(Clone, Copy)]
pub enum Tone {
    Gain,
    Cost,
    Neutral,
}

impl Account {
    pub fn new(unit: &mut Unit, entry: Entry) -> Outcome<Self> {
        let (found, selected) = unit.compile(&entry)?;
        let compiler = &mut unit.compiler;
        let [result, source] = [selected, compiler.source(&entry, &found)]
            .map(|candidate| Compiled { plan: compiler.lower(&entry, &candidate), candidate });

        let (block, graph) = (&compiler.with_block(|block| block.clone()), &compiler.search.graph);
        let chosen = &result.candidate.chosen;
        let mut facts = gains::facts(block, unit.style, graph, &entry, &source, &result);
        if chosen.has(graph, Why::RepeatsWork) {
            let text = "The result copies a call, and may evaluate it twice.".to_owned();
            facts.push(Fact { topic: "Repeats", tone: Tone::Cost, text });
        }
        facts.extend(leftovers::facts(&block.program, &result.plan));
        facts.push(size(&source.candidate, &result.candidate));
        facts.push(budget(&entry, found));
        for index in (1..facts.len()).rev() {
            if facts[index].topic == facts[index - 1].topic {
                facts[index].topic = "";
            }
        }
        Ok(Self { entry, found, result, facts })
    }
}

fn size(source: &Candidate, result: &Candidate) -> Fact {
    let text = format!(
        "{} at an estimated cost of {}; the source has {} at {}.",
        count(result.size, "node"),
        plot::number(result.cost as f64),
        source.size,
        plot::number(source.cost as f64),
    );
    Fact { topic: "Size", tone: Tone::Neutral, text }
}

fn budget(entry: &Entry, Found { work, budget, budget_spent, .. }: Found) -> Fact {
    let (tone, text) = if entry.settings.selection == Selection::Source {
        (Tone::Neutral, "There was no search.".to_owned())
    } else if budget_spent {
        let more = budget.saturating_mul(10).max(1000);
        (
            Tone::Cost,
            format!("All {budget} units ran out. `budget({more})` may give a better program."),
        )
    } else {
        let percent = (work.saturating_mul(100) / budget.max(1) + 1).min(100);
        (Tone::Neutral, format!("The search finished within {percent}% of its {budget} units."))
    };
    Fact { topic: "Budget", tone, text }
}

/// "`a`, `b` and `c`", without repeats, and with only a count of those past the first few.
fn names<'a>(all: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 6;
    let mut seen = sll_core::hash::Set::default();
    let all = all.into_iter().map(|name| name.trim_start_matches('_'));
    let names: Vec<_> = all.filter(|name| seen.insert(*name)).collect();
    match names.len() {
        ..=MOST => listed(&names, "and"),
        length => format!("`{}` and {} more", names[..MOST - 1].join("`, `"), length - MOST + 1),
    }
}
