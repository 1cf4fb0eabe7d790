//! The paper's table of sizes.

use num_bigint::BigUint;
use sll_core::internals::search::{Graph, NodeId};
use sll_core::internals::select::{self, Chosen, Size};

/// A row of the table.
pub struct Figure {
    pub key: &'static str,
    pub meaning: &'static str,
    /// In decimal. A size has none where there is no result.
    pub value: Option<String>,
}

pub fn figures(graph: &Graph, root: NodeId) -> [Figure; 8] {
    let size = |chosen: Option<Chosen>| chosen.map(|chosen| chosen.size(graph).to_string());
    let best =
        |largest, counts_unfolds| select::best(graph, root, &Size { largest, counts_unfolds });
    let code =
        |largest| best(largest, false).map(|best| best.size_without_unfolds(graph).to_string());
    let (graphs, nodes) = (select::count::<BigUint>(graph, root), select::lazy_nodes(graph, root));
    [
        ("first", "size of the most generalized graph", size(select::first(graph, root))),
        ("last", "size of the least generalized graph", size(select::last(graph, root))),
        ("min", "least size", size(best(false, true))),
        ("max", "greatest size", size(best(true, true))),
        ("min_no_unfold", "least size, unfoldings aside", code(false)),
        ("max_no_unfold", "greatest size, unfoldings aside", code(true)),
        ("graphs", "graphs found, each of them a program", Some(graphs.to_string())),
        ("lazy_nodes", "nodes of the lazy graph that holds them", Some(nodes.to_string())),
    ]
    .map(|(key, meaning, value)| Figure { key, meaning, value })
}
