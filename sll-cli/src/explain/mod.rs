//! What the supercompiler did to an entry: in plain words, and as a page.

mod candidates;
mod gains;
mod leftovers;
pub mod page;
mod plot;
mod remains;
mod unchanged;

use sll_core::internals::compile::Candidate;
use sll_core::internals::diagnostic::wording::{count, listed};
use sll_core::internals::lang::Entry;
use sll_core::internals::laziness::make_eager;
use sll_core::internals::lower::Plan;
use sll_core::internals::search::{Found, Why};
use sll_core::internals::syntax::settings::Selection;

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

        let chosen = &result.candidate.chosen;
        let unchanged = (chosen.has(&compiler.search.graph, Why::Source))
            .then(|| unchanged::fact(compiler, &entry, &found, &source.candidate));
        let (mut block, graph) = (compiler.block.clone(), &compiler.search.graph);
        let eager = make_eager(result.candidate.code.clone(), &mut block, &entry);
        let (block, piles) = (&block, sll_inspect::eager::piles(&eager, &block.program));

        let mut remains = remains::facts(&block.program, &result);
        let mut facts = match unchanged {
            Some(unchanged) => vec![unchanged],
            None if remains.is_empty() => {
                gains::facts(block, unit.style, graph, &entry, &source, &result, "Specialized")
            }
            None => {
                remains.extend(remains::causes(&block.program, graph, &result));
                gains::facts(block, unit.style, graph, &entry, &source, &result, "In part")
            }
        };
        facts.append(&mut remains);
        if chosen.has(graph, Why::RepeatsWork) {
            let text = "The result copies a call, and may evaluate it twice.".to_owned();
            facts.push(Fact { topic: "Repeats", tone: Tone::Cost, text });
        }
        facts.extend(leftovers::facts(&block.program, &result.plan, &piles));
        let is_searched = entry.settings.selection != Selection::Source && !found.budget_spent;
        facts.push(size(&source.candidate, &result.candidate, is_searched));
        facts.push(budget(&entry, found));
        for index in (1..facts.len()).rev() {
            if facts[index].topic == facts[index - 1].topic {
                facts[index].topic = "";
            }
        }
        Ok(Self { entry, found, result, facts })
    }
}

/// The avoidable work is known only once the search has seen all of the entry.
fn size(source: &Candidate, result: &Candidate, is_searched: bool) -> Fact {
    let (nodes, work) = (count(result.size, "node"), |it: &Candidate| plot::number(it.cost as f64));
    let text = match is_searched {
        true => format!(
            "{nodes} and {} units of avoidable work; the source has {} and {}.",
            work(result),
            source.size,
            work(source),
        ),
        false => format!("{nodes}; the source has {}.", source.size),
    };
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
    let mut seen = sll_core::internals::hash::Set::default();
    let all = all.into_iter().map(|name| name.trim_start_matches('_'));
    let names: Vec<_> = all.filter(|name| seen.insert(*name)).collect();
    match names.len() {
        ..=MOST => listed(&names, "and"),
        length => format!("`{}` and {} more", names[..MOST - 1].join("`, `"), length - MOST + 1),
    }
}
