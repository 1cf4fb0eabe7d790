//! Alternatives to a finished pass: generalizations that nothing forced, but that may give less code.

use super::Finished;
use super::driver::Driver;
use super::experience::{Caution, Experience};
use super::pass::{Driven, Pass, Record};
use super::whistle::generalizer;
use crate::search::graph::{Graph, Kind, NodeId};

/// No generalization of a subgraph this small is smaller.
const SMALLEST_WORTH_IT: u32 = 12;

/// Adds alternatives to the nodes of `record`, outermost first, until the work limit is reached.
pub fn alternatives(driver: &mut Driver, graph: &mut Graph, finished: &Finished, record: &Record) {
    let mut nodes: Vec<&Driven> = record.driven.iter().collect();
    nodes.sort_by_key(|driven| driven.node);
    let mut experience = Experience::new(driver.machine.extent, Caution::Wary);
    for driven in nodes {
        if driver.machine.budget_spent() {
            return;
        }
        driver.machine.algebra.work +=
            (record.folds.len() as u64 + u64::from(driven.end.0 - driven.node.0)) / 4;
        let size = size_between(graph, driven.node, driven.end);
        if size < SMALLEST_WORTH_IT || is_entered_midway(driven, record) {
            continue;
        }
        let split =
            driven.spine.first().map(|&index| generalizer(driver).split(&driven.config, &[index]));
        let general = generalizer(driver).arguments(&driven.config);
        let is_new = general.bindings.len() > split.is_some() as usize;
        for generalization in split.into_iter().chain(is_new.then_some(general)) {
            let first = graph.next_id();
            let (alternative, outcome) = Pass::new(driver, graph, &mut experience, finished)
                .supercompile_generalized(&generalization);
            // It does more at run time, so it has no use unless it comes near in size.
            if outcome.budget_spent
                || outcome.overflowed
                || outcome.is_refuted
                || size_between(graph, first, graph.next_id()) > 2 * size
            {
                graph.discard_from(first);
            } else {
                graph.alternatives_mut(driven.node).insert(0, alternative);
            }
        }
    }
}

/// Whether other parts of the graph fold to its descendants, which an alternative would not have.
fn is_entered_midway(driven: &Driven, record: &Record) -> bool {
    record
        .folds
        .iter()
        .any(|&(fold, target)| fold >= driven.end && driven.node < target && target < driven.end)
}

fn size_between(graph: &Graph, first: NodeId, end: NodeId) -> u32 {
    let size = |node| match &graph[NodeId(node)].kind {
        Kind::Choice(alternatives) => alternatives.last().map_or(0, |alternative| alternative.size),
        _ => 1,
    };
    (first.0..end.0).map(size).fold(0, u32::saturating_add)
}
