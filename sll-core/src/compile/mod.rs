//! The stages put together.

mod candidates;
mod expansion;
mod finish;

pub use candidates::Candidate;
pub use expansion::{CompileEntry, Expansion, without_panic};
pub use finish::Compiled;

use crate::diagnostic::Diagnostic;
use crate::hash::Map;
use crate::lang::{Block, Entry};
use crate::residual;
use crate::search::{BudgetSpent, Found, Search};
use crate::select::{self, Chosen, MOST_RANKS, Size};
use crate::syntax::settings::Selection;

/// Compiles the entries of one block. Every method must run inside [`crate::stack::roomy`].
pub struct Compiler {
    /// With all the terms and types made so far.
    pub block: Block,
    pub search: Search,
}

impl Compiler {
    pub fn new(mut block: Block) -> Self {
        let (program, mut starts) = (&mut block.program, Map::default());
        let mut search = Search::new(program);
        for entry in &block.entries {
            let start = residual::prepare(&mut search, program, entry);
            starts.extend(start.map(|start| (entry.function, start)));
        }
        if !starts.is_empty() {
            search = Search::new(program);
            search.starts = starts;
        }
        Self { block, search }
    }

    pub fn entries(&self) -> Vec<Entry> {
        self.block.entries.clone()
    }

    /// The lazy graph of `entry`, whose settings may differ from those that it was written with.
    pub fn find(&mut self, entry: &Entry) -> Result<Found, Diagnostic> {
        if entry.settings.selection == Selection::Source {
            return Ok(Found {
                root: self.search.source(&self.block.program, entry),
                work: 0,
                budget: 0,
                budget_spent: false,
                wrong_guesses: 0,
            });
        }
        self.search.run(&mut self.block.program, entry).map_err(|BudgetSpent(budget)| {
            let message = format!(
                "`strategy(paper)` spent its budget of {budget} on `{}` before it had a result",
                entry.name
            );
            Diagnostic::new(entry.loc, message)
                .help("use `strategy(practical)`, which always has one")
                .help(format!("or allow more work, with `budget({})`", budget.saturating_mul(10)))
        })
    }

    /// The program that the entry's selection takes.
    pub fn select(&mut self, entry: &Entry, found: &Found) -> Result<Candidate, Diagnostic> {
        let (graph, root) = (&self.search.graph, found.root);
        let by_size =
            |largest, counts_unfolds| select::best(graph, root, &Size { largest, counts_unfolds });
        let chosen = match entry.settings.selection {
            Selection::Fastest => {
                return self.fastest(entry, found).ok_or_else(|| no_result(entry));
            }
            Selection::MinSize => by_size(false, true),
            Selection::MaxSize => by_size(true, true),
            Selection::MinSizeNoUnfold => by_size(false, false),
            Selection::MaxSizeNoUnfold => by_size(true, false),
            Selection::First | Selection::Source => select::first(graph, root),
            Selection::Last => select::last(graph, root),
            Selection::NthSmallest(rank @ 1..=MOST_RANKS) => {
                select::smallest(graph, root, rank as usize - 1).next()
            }
            Selection::NthSmallest(_) => {
                return Err(Diagnostic::new(
                    entry.loc,
                    format!("`nth_smallest` takes a number from 1 to {MOST_RANKS}"),
                ));
            }
        };
        self.take(entry, chosen)
    }

    /// The program of the graph that a query gave, if it gave one.
    pub fn take(&mut self, entry: &Entry, chosen: Option<Chosen>) -> Result<Candidate, Diagnostic> {
        Ok(self.candidate(entry, chosen.ok_or_else(|| no_result(entry))?))
    }
}

fn no_result(entry: &Entry) -> Diagnostic {
    let message = format!(
        "`strategy(paper)` has no result for `{}`: the whistle blows on every path before it can fold",
        entry.name
    );
    Diagnostic::new(entry.loc, message)
        .help("use `strategy(practical)`, which generalizes where the whistle blows")
        .help("or `select(source)`, which compiles the rules as they are")
}
