//! Graphs in order of size, each found from the one before without enumerating the rest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Chosen;
use crate::hash::Map;
use crate::search::{Graph, Kind, NodeId};
use crate::stack::deeper;

/// The largest `n` that `nth_smallest(n)` takes.
pub const MOST_RANKS: u32 = 10_000;

/// A graph below some node: an alternative, and the rank of the graph below each of its children.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Derivation {
    size: u64,
    /// Of equals the least generalized comes first.
    alternative: Reverse<usize>,
    ranks: Vec<usize>,
}

#[derive(Default)]
struct Ranking {
    found: Vec<Derivation>,
    candidates: BinaryHeap<Reverse<Derivation>>,
    /// How many of `found` have had their successors added to the candidates.
    expanded: usize,
}

struct Ranker<'g> {
    graph: &'g Graph,
    rankings: Map<NodeId, Ranking>,
}

/// The graphs from the smallest up, after skipping `skip` of them or all but the last.
pub fn smallest(graph: &Graph, root: NodeId, skip: usize) -> impl Iterator<Item = Chosen> {
    let mut ranker = Ranker { graph, rankings: Map::default() };
    ranker.size(root, skip);
    let start = skip.min(ranker.rankings[&root].found.len().saturating_sub(1));
    (start..).map_while(move |rank| {
        ranker.size(root, rank)?;
        Some(Chosen::guided(graph, root, rank, &mut |node, rank| {
            let derivation = &ranker.rankings[&node].found[rank];
            (derivation.alternative.0, derivation.ranks.clone())
        }))
    })
}

impl Ranker<'_> {
    /// The size of the graph of this rank below `node`, if there are that many.
    fn size(&mut self, node: NodeId, rank: usize) -> Option<u64> {
        if let Some(known) = self.rankings.get(&node).and_then(|ranking| ranking.found.get(rank)) {
            return Some(known.size);
        }
        let mut ranking =
            self.rankings.remove(&node).unwrap_or_else(|| deeper(|| self.start(node)));
        while ranking.found.len() <= rank {
            if let Some(latest) = ranking.found.get(ranking.expanded) {
                // Raising only from the last raised child on reaches each combination once.
                let from = latest.ranks.iter().rposition(|&rank| rank > 0).unwrap_or(0);
                for child in from..latest.ranks.len() {
                    let mut ranks = latest.ranks.clone();
                    ranks[child] += 1;
                    ranking
                        .candidates
                        .extend(deeper(|| self.derive(node, latest.alternative.0, ranks)));
                }
                ranking.expanded += 1;
            }
            let Some(Reverse(next)) = ranking.candidates.pop() else { break };
            ranking.found.push(next);
        }
        let size = ranking.found.get(rank).map(|derivation| derivation.size);
        self.rankings.insert(node, ranking);
        size
    }

    fn start(&mut self, node: NodeId) -> Ranking {
        let mut ranking = Ranking::default();
        if let Kind::Fold { .. } = self.graph[node].kind {
            ranking.found.push(Derivation { size: 1, alternative: Reverse(0), ranks: Vec::new() });
        }
        for (index, alternative) in self.graph[node].alternatives().iter().enumerate() {
            ranking.candidates.extend(self.derive(
                node,
                index,
                vec![0; alternative.children.len()],
            ));
        }
        ranking
    }

    fn derive(
        &mut self,
        node: NodeId,
        index: usize,
        ranks: Vec<usize>,
    ) -> Option<Reverse<Derivation>> {
        let alternative = &self.graph[node].alternatives()[index];
        let mut size = u64::from(alternative.size);
        for (&child, &rank) in alternative.children.iter().zip(&ranks) {
            size = size.saturating_add(self.size(child, rank)?);
        }
        Some(Reverse(Derivation { size, alternative: Reverse(index), ranks }))
    }
}
