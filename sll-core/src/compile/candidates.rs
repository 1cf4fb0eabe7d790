//! `select(fastest)`: a few graphs are residualized, and their code is measured.

use std::ops::RangeInclusive;

use super::Compiler;
use crate::lang::Entry;
use crate::residual::{self, Code};
use crate::search::{Found, NodeId, Why};
use crate::select::{self, Chosen, Cost, StepInfo, StepKind};
use crate::syntax::settings::Strategy;

/// Costs that are within this factor of each other tie, and the smaller code wins.
const TIE: f64 = 1.03;
/// How many alternatives within the last pass are tried, each alone.
const MOST_VARIATIONS: usize = 4;

/// One of the programs found.
pub struct Candidate {
    pub chosen: Chosen,
    pub code: Code,
    /// By the cost model.
    pub cost: f64,
    /// The nodes of the code.
    pub size: usize,
}

/// The most nodes that `select(fastest)` lets the code have, given those of the source.
pub const fn size_limit(source_size: u32) -> usize {
    512 + 16 * source_size as usize
}

/// Graphs that copy no call come first, and among them the one with the least of a measure.
enum Thrifty {
    Nothing,
    Size,
    /// A `let` hides a value from the code that uses it.
    Lets,
}

impl Cost for Thrifty {
    type Value = (bool, u64);

    fn cost(&self, step: StepInfo, children: &[Self::Value]) -> Self::Value {
        let own = match (self, step.kind()) {
            (Self::Nothing, _) | (_, StepKind::Unfold) => 0,
            (Self::Lets, StepKind::Let) => 1 << 20,
            _ => step.size(),
        };
        children.iter().fold((step.repeats_work(), own), |sum, child| {
            (sum.0 || child.0, sum.1.saturating_add(child.1))
        })
    }
}

impl Compiler {
    pub fn candidate(&mut self, entry: &Entry, chosen: Chosen) -> Candidate {
        let code = residual::residualize(&mut self.search, entry, &chosen);
        let cost = residual::estimated_cost(&code, &self.search.algebra.program.symbols);
        Candidate { chosen, cost, size: code.size(), code }
    }

    /// The programs that `select(fastest)` considers, best first. None repeats work or passes the
    /// size limit. The source is among them unless the lazy graph has no result at all.
    pub fn candidates(&mut self, entry: &Entry, found: &Found) -> Vec<Candidate> {
        self.ranked(entry, found, true)
    }

    /// The first of [`Self::candidates`].
    pub(super) fn fastest(&mut self, entry: &Entry, found: &Found) -> Option<Candidate> {
        self.ranked(entry, found, false).into_iter().next()
    }

    fn ranked(&mut self, entry: &Entry, found: &Found, with_losers: bool) -> Vec<Candidate> {
        let limit = size_limit(self.search.source_size(entry));
        let mut rest = Vec::<Candidate>::new();
        // Generalizing removes no work, so a search that ran to its end gives way only to less code.
        let mut complete_size = None;
        let mut losers = Vec::new();
        for (position, chosen) in self.shortlist(entry, found.root).into_iter().enumerate() {
            let graph = &self.search.graph;
            let (size, is_source) =
                (chosen.size_without_unfolds(graph), chosen.has(graph, Why::Source));
            if chosen.has(graph, Why::RepeatsWork)
                || rest.iter().any(|other| other.chosen == chosen)
            {
                continue;
            }
            let is_complete = position == 0
                && entry.settings.strategy == Strategy::Practical
                && !chosen.has(graph, Why::Budget);
            let is_rival = is_source || complete_size.is_none_or(|complete| size < complete);
            // Clean-up does not shrink a graph by more than this.
            let has_hope = is_source || size <= 8 * limit as u64;
            if has_hope && (is_rival || with_losers) {
                let candidate = self.candidate(entry, chosen);
                if is_source || candidate.size <= limit {
                    complete_size = complete_size.or(is_complete.then_some(size));
                    if is_rival { &mut rest } else { &mut losers }.push(candidate);
                }
            }
        }
        let mut ranked = Vec::new();
        if complete_size.is_some() {
            // The model cannot see how long a walk through the source's data takes.
            let least = if self.search.source_has_data(entry) { rest[0].cost / TIE } else { 0.0 };
            ranked.extend(take_smallest(least..=rest[0].cost * TIE, &mut rest));
        }
        rest.append(&mut losers);
        while let Some(least) = rest.iter().map(|candidate| candidate.cost).reduce(f64::min) {
            ranked.extend(take_smallest(least..=least * TIE, &mut rest));
        }
        ranked
    }

    /// The least generalized comes first, and so wins a full tie.
    fn shortlist(&mut self, entry: &Entry, root: NodeId) -> Vec<Chosen> {
        let graph = &self.search.graph;
        let thrifty = |measure| select::best(graph, root, &measure);
        let Some(last) = thrifty(Thrifty::Nothing) else { return Vec::new() };
        let mut shortlist = Vec::new();
        if entry.settings.strategy == Strategy::Paper {
            shortlist.extend(
                [Some(last), thrifty(Thrifty::Lets), thrifty(Thrifty::Size)].into_iter().flatten(),
            );
            let source = self.search.source(entry);
            shortlist.extend(select::first(&self.search.graph, source));
            return shortlist;
        }
        let others = |node: NodeId| {
            (0..graph[node].alternatives().len().saturating_sub(1))
                .rev()
                .map(move |index| (node, index))
        };
        let within =
            last.picks[1..].iter().flat_map(|pick| others(pick.node)).take(MOST_VARIATIONS);
        for (varied, index) in within.chain(others(root)) {
            let mut choose =
                |node| if node == varied { index } else { graph[node].alternatives().len() - 1 };
            shortlist.push(Chosen::new(graph, root, &mut choose));
        }
        shortlist.insert(0, last);
        shortlist
    }
}

fn take_smallest(costs: RangeInclusive<f64>, candidates: &mut Vec<Candidate>) -> Option<Candidate> {
    let eligible = (0..candidates.len()).filter(|&index| costs.contains(&candidates[index].cost));
    eligible.min_by_key(|&index| candidates[index].size).map(|index| candidates.remove(index))
}
