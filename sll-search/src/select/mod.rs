//! Queries on the lazy graph. Only [`graphs`] enumerates it.

mod chosen;
mod cost;
mod enumerate;
mod fastest;
mod ranked;

pub use chosen::{Chosen, Pick};
pub use cost::{Cost, Size, StepInfo, StepKind, Thrifty};
pub use enumerate::{count, graphs, lazy_nodes, sample};
pub use fastest::Choices;
pub use ranked::{MOST_RANKS, smallest};

use cost::{Order, cheapest};

use crate::search::{Graph, NodeId};

/// The graph that takes the first alternative wherever there is a choice.
pub fn first(graph: &Graph, root: NodeId) -> Option<Chosen> {
    cheapest(graph, root, &cost::Indifferent, Order::Earliest)
}

/// The graph that takes the last alternative wherever there is a choice.
pub fn last(graph: &Graph, root: NodeId) -> Option<Chosen> {
    cheapest(graph, root, &cost::Indifferent, Order::Latest)
}

/// The best graph by `cost`. Of equals, it is the least generalized.
pub fn best(graph: &Graph, root: NodeId, cost: &impl Cost) -> Option<Chosen> {
    cheapest(graph, root, cost, Order::Latest)
}
