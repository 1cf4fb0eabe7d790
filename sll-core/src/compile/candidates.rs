//! `select(fastest)`: the programs along the curve of size against cost, and the pick among them.

use super::Compiler;
use crate::lang::Entry;
use crate::residual::{self, Code};
use crate::search::limits::{FIRST_PRICE, PRICE};
use crate::search::{Found, NodeId, Why};
use crate::select::{self, Choices, Chosen, Thrifty};
use crate::syntax::settings::Strategy;

/// One of the programs found.
pub struct Candidate {
    pub chosen: Chosen,
    pub code: Code,
    /// The work that it leaves to run time although the search could see it, by the cost model.
    pub cost: u64,
    /// The nodes of the code.
    pub size: usize,
}

/// A price at which any saving is worth its code.
const LAVISH: u64 = 1 << 20;

impl Compiler {
    pub fn candidate(&mut self, entry: &Entry, chosen: Chosen) -> Candidate {
        let graph = &self.search.graph;
        let cost = match entry.settings.strategy {
            Strategy::Practical => Choices::new(graph, chosen.picks[0].node).cost(graph, &chosen),
            Strategy::Paper => chosen.alternatives(graph).map(|step| u64::from(step.loss)).sum(),
        };
        self.with_cost(entry, chosen, cost)
    }

    fn with_cost(&mut self, entry: &Entry, chosen: Chosen, cost: u64) -> Candidate {
        let code = residual::residualize(&mut self.search, &mut self.block.program, entry, &chosen);
        Candidate { chosen, cost, size: code.size(), code }
    }

    /// The program that `select(fastest)` takes. It repeats no work, and is within the size limit
    /// unless it is the source.
    pub(super) fn fastest(&mut self, entry: &Entry, found: &Found) -> Option<Candidate> {
        let limit = self.search.size_limit(entry);
        let choices = self.choices(entry, found);
        let best = self.fastest_within(entry, found.root, choices.as_ref(), limit, PRICE)?;
        let graph = &self.search.graph;
        if best.size > limit || best.chosen.has(graph, Why::RepeatsWork) {
            return Some(self.source(entry, found));
        }
        let Some(choices) = choices else { return Some(best) };
        let source = select::first(graph, found.root).expect("the source is a program");
        let cost = choices.cost(graph, &source);
        let affordable = cost.saturating_sub(best.cost).saturating_mul(FIRST_PRICE);
        // The source's code is made only if its size can matter.
        let source = (best.size as u64 > affordable).then(|| self.with_cost(entry, source, cost));
        let is_better =
            |source: &Candidate| best.size.saturating_sub(source.size) as u64 > affordable;
        Some(source.filter(is_better).unwrap_or(best))
    }

    /// There are none for the paper's strategy, whose lazy graph is a tree.
    fn choices(&self, entry: &Entry, found: &Found) -> Option<Choices> {
        let is_practical = entry.settings.strategy == Strategy::Practical;
        is_practical.then(|| Choices::new(&self.search.graph, found.root))
    }

    /// The entry as it was written.
    pub fn source(&mut self, entry: &Entry, found: &Found) -> Candidate {
        let is_practical = entry.settings.strategy == Strategy::Practical;
        let root =
            if is_practical { found.root } else { self.search.source(&self.block.program, entry) };
        let chosen = select::first(&self.search.graph, root).expect("the source is a program");
        let mut source = self.candidate(entry, chosen);
        // The paper's first program binds every argument, and so costs what the source does.
        let graph = &self.search.graph;
        if let Some(first) = (!is_practical).then(|| select::first(graph, found.root)).flatten() {
            source.cost = first.alternatives(graph).map(|step| u64::from(step.loss)).sum();
        }
        source
    }

    /// The fastest program with about `limit` nodes at most, where a unit of cost is worth `price` nodes.
    fn fastest_within(
        &mut self,
        entry: &Entry,
        root: NodeId,
        choices: Option<&Choices>,
        limit: usize,
        price: u64,
    ) -> Option<Candidate> {
        let Some(choices) = choices else {
            let chosen = select::best(&self.search.graph, root, &Thrifty { price })?;
            return Some(self.candidate(entry, chosen));
        };
        // The code is smaller than its graph, by a factor that shows only once it is made.
        let (mut room, mut best) = (4 * limit as u64, None::<Candidate>);
        loop {
            let chosen = choices.fastest(&self.search.graph, room, price);
            if best.as_ref().is_some_and(|best| best.chosen == chosen) {
                return best;
            }
            let taken = choices.totals(&chosen).size.min(room);
            let cost = choices.cost(&self.search.graph, &chosen);
            let size = best.insert(self.with_cost(entry, chosen, cost)).size;
            if size <= limit || room == 0 {
                return best;
            }
            room = taken * limit as u64 / size as u64 * 7 / 8;
        }
    }

    /// The pick of `select(fastest)`, and then the other programs of the curve from the fastest to the
    /// smallest. None repeats work. There are none only if the lazy graph has no result at all.
    pub fn candidates(&mut self, entry: &Entry, found: &Found) -> Vec<Candidate> {
        let Some(fastest) = self.fastest(entry, found) else { return Vec::new() };
        let limit = self.search.size_limit(entry);
        let mut others = vec![self.source(entry, found)];
        let choices = self.choices(entry, found);
        for price in [LAVISH, PRICE, 0] {
            others.extend(self.fastest_within(entry, found.root, choices.as_ref(), limit, price));
        }
        others.sort_by_key(|other| (other.cost, other.size));
        let mut all = vec![fastest];
        for other in others {
            let graph = &self.search.graph;
            let is_usable = other.size <= limit || other.chosen.has(graph, Why::Source);
            let is_new = all.iter().all(|known| known.chosen != other.chosen);
            if is_usable && is_new && !other.chosen.has(graph, Why::RepeatsWork) {
                all.push(other);
            }
        }
        all
    }
}
