//! Why an entry is compiled as it is written.

use sll_core::internals::compile::{Candidate, Compiler};
use sll_core::internals::diagnostic::wording::count;
use sll_core::internals::lang::Entry;
use sll_core::internals::search::Found;
use sll_core::internals::select;
use sll_core::internals::syntax::settings::Selection;

use super::{Fact, Tone};

/// A larger graph is not turned into code only to be measured.
const LARGEST: u64 = 200_000;

pub fn fact(compiler: &mut Compiler, entry: &Entry, found: &Found, source: &Candidate) -> Fact {
    let text = match entry.settings.selection {
        Selection::Source => "`select(source)` asks for the program as it is written.".to_owned(),
        Selection::Fastest if found.budget_spent => {
            "The budget ran out before a better program was found.".to_owned()
        }
        Selection::Fastest => why_no_faster(compiler, entry, found, source),
        _ => "The selection picks the source. `select(fastest)` may not.".to_owned(),
    };
    Fact { topic: "Unchanged", tone: Tone::Neutral, text }
}

fn why_no_faster(
    compiler: &mut Compiler,
    entry: &Entry,
    found: &Found,
    source: &Candidate,
) -> String {
    let cheapest =
        compiler.candidates(entry, found).into_iter().min_by_key(|it| (it.cost, it.size));
    if let Some(cheapest) = cheapest.filter(|cheapest| cheapest.cost < source.cost) {
        return format!(
            "The best other program saves {} of {} units of work, which is not worth {}.",
            source.cost - cheapest.cost,
            source.cost,
            count(cheapest.size.saturating_sub(source.size), "more node"),
        );
    }
    let (graph, limit) = (&compiler.search.graph, compiler.search.size_limit(entry));
    let last = select::last(graph, found.root);
    let is_too_large = last.is_some_and(|last| {
        last.size_without_unfolds(&compiler.search.graph) > LARGEST || {
            let last = compiler.candidate(entry, last);
            last.cost < source.cost && last.size > limit
        }
    });
    if is_too_large {
        return format!(
            "Every program that does less work has more than {limit} nodes. \
             `ensure(size_at_most(..))` sets another limit."
        );
    }
    match source.cost {
        0 => "The search saw nothing to fuse, and no constant to specialize to.",
        _ => "No program that the search found does less work.",
    }
    .to_owned()
}
