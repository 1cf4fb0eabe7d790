//! The default strategy. It always has an answer, and betters it while the budget lasts:
//!
//! 1. the source as it stands;
//! 2. a wary pass, which is quick and fuses but keeps no number that varies;
//! 3. bold passes, which specialize, each generalizing upward what the last did downward;
//! 4. alternatives within the last pass.
//!
//! It ends as soon as a pass learns nothing new.

mod choice;
mod driver;
mod eager;
mod experience;
mod facts;
mod generalize;
mod machine;
mod offer;
mod pass;
mod returned;
mod speculate;
mod trace;
mod whistle;

use driver::Driver;
use experience::{Caution, Experience};
use facts::Config;
use machine::Machine;
use pass::{Pass, Record};

use super::graph::{Alternative, Graph, Kind, NodeId, Step, Why};
use super::{Algebra, Search};
use crate::hash::{Map, mix};
use crate::lang::Entry;

const MOST_BOLD_PASSES: usize = 8;
/// How many passes in a row may be thrown away.
const MOST_RESTARTS: usize = 12;
/// The work that alternatives may take, beyond a quarter of what the passes took.
const LEAST_OFFER_WORK: u64 = 10_000;

/// The subgraphs of earlier entries that stand alone, by their canonical configurations.
#[derive(Default)]
pub struct Finished {
    lazy: Map<Config, NodeId>,
    /// These may evaluate what is not needed, so only strict entries can have them.
    strict: Map<Config, NodeId>,
}

impl Finished {
    fn of(&self, strict: bool) -> &Map<Config, NodeId> {
        if strict { &self.strict } else { &self.lazy }
    }

    fn add(&mut self, strict: bool, record: Record) {
        let closed = record.driven.into_iter().filter(|driven| driven.is_closed);
        let known = if strict { &mut self.strict } else { &mut self.lazy };
        known.extend(closed.map(|driven| (driven.canonical, driven.node)));
    }
}

/// A pass that is kept as one of the root's alternatives.
struct Kept {
    root: NodeId,
    fingerprint: u64,
    record: Record,
}

/// The entry's lazy graph, and whether the budget cut the search short.
pub fn search(search: &mut Search, entry: &Entry, work_limit: u64) -> (NodeId, bool) {
    let (root, goal, strict) = (search.source(entry), search.goal(entry), entry.settings.strict);
    let Search { algebra, rules, graph, finished, source_terms } = search;
    let start = algebra.work;
    let extent = rules.extent(entry.function);
    let mut driver = Driver::new(Machine::new(algebra, rules, extent, strict, *source_terms));
    let mut kept = Vec::<Kept>::new();
    let mut pass = |driver: &mut Driver, experience: &mut Experience, replaces_last: bool| {
        for _ in 0..MOST_RESTARTS {
            let (root, record) = Pass::new(driver, graph, experience, finished).supercompile(goal);
            if record.is_refuted {
                graph.discard_from(root);
                continue;
            }
            if record.overflowed {
                graph.discard_from(root);
                if experience.demote_busiest() {
                    continue;
                }
                return false;
            }
            let fingerprint = fingerprint(driver.machine.algebra, graph, root);
            let is_new =
                !replaces_last || kept.last().is_none_or(|last| last.fingerprint != fingerprint);
            if replaces_last && !record.budget_spent {
                kept.pop();
            }
            kept.retain(|earlier| earlier.fingerprint != fingerprint);
            kept.push(Kept { root, fingerprint, record });
            return is_new && experience.has_news && !driver.machine.budget_spent();
        }
        false
    };

    driver.machine.work_limit = start + (work_limit - start) / 8;
    let mut experience = Experience::new(extent, Caution::Wary);
    pass(&mut driver, &mut experience, false);

    driver.machine.work_limit = work_limit;
    let mut experience = experience.emboldened();
    // The first bold pass generalizes only downward, which makes it worth keeping too.
    for round in 0..MOST_BOLD_PASSES {
        if !pass(&mut driver, &mut experience, round > 1) {
            break;
        }
    }
    let budget_spent = driver.machine.budget_spent();

    let passes =
        kept.iter().map(|pass| Alternative::new(Step::Unfold(0), vec![pass.root], Why::Driving));
    graph.alternatives_mut(root).extend(passes);
    if let Some(last) = kept.pop().filter(|_| !budget_spent) {
        let work = driver.machine.algebra.work;
        driver.machine.work_limit = work_limit.min(work + (work - start) / 4 + LEAST_OFFER_WORK);
        offer::alternatives(&mut driver, graph, finished, &last.record);
        if !experience.was_demoted() {
            finished.add(strict, last.record);
        }
    }
    (root, budget_spent)
}

/// Equal for two passes that gave the same graph. The pass at `root` is the latest.
fn fingerprint(algebra: &Algebra, graph: &Graph, root: NodeId) -> u64 {
    (root.0..graph.next_id().0).fold(0, |hash, node| {
        let node = &graph[NodeId(node)];
        let target = match node.kind {
            Kind::Fold { target, .. } => target.0 - root.0,
            _ => u32::MAX,
        };
        mix(mix(hash, algebra.shape(node.config).blind), target.into())
    })
}
