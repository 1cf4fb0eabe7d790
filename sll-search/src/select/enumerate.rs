//! Counting the graphs, and going through them one by one.

use std::ops::{Add, Mul};

use super::Chosen;
use crate::hash::{Map, Set, mix};
use crate::search::{Graph, Kind, NodeId};

/// The nodes that `root` reaches, each after its children.
pub(super) fn bottom_up(graph: &Graph, root: NodeId) -> Vec<NodeId> {
    let (mut order, mut seen, mut pending) = (Vec::new(), Set::default(), vec![(root, false)]);
    while let Some((node, children_done)) = pending.pop() {
        if children_done {
            order.push(node);
        } else if seen.insert(node) {
            pending.push((node, true));
            let children =
                graph[node].alternatives().iter().flat_map(|alternative| &alternative.children);
            pending.extend(children.map(|&child| (child, false)));
        }
    }
    order
}

/// The number of nodes in the lazy graph.
pub fn lazy_nodes(graph: &Graph, root: NodeId) -> usize {
    bottom_up(graph, root).len()
}

/// The exact number of graphs. It can outgrow `u128`, so the caller brings the number type.
pub fn count<N>(graph: &Graph, root: NodeId) -> N
where
    N: Clone + From<u8> + Add<Output = N> + Mul<Output = N>,
{
    let mut counts = Map::<NodeId, N>::default();
    for node in bottom_up(graph, root) {
        let product = |children: &[NodeId]| {
            children.iter().fold(N::from(1), |n, child| n * counts[child].clone())
        };
        let count = match &graph[node].kind {
            Kind::Whistle { .. } => N::from(0),
            Kind::Fold { .. } => N::from(1),
            Kind::Choice(alternatives) => {
                alternatives.iter().fold(N::from(0), |n, each| n + product(&each.children))
            }
        };
        counts.insert(node, count);
    }
    counts[&root].clone()
}

/// For each node, the alternatives that some graph takes.
fn viable(graph: &Graph, root: NodeId) -> Map<NodeId, Vec<usize>> {
    let mut viable = Map::<NodeId, Vec<usize>>::default();
    for node in bottom_up(graph, root) {
        let alternatives = graph[node].alternatives();
        let leads_on = |&index: &usize| {
            alternatives[index].children.iter().all(|child| !viable[child].is_empty())
        };
        let indices = match graph[node].kind {
            Kind::Fold { .. } => vec![0],
            _ => (0..alternatives.len()).filter(leads_on).collect(),
        };
        viable.insert(node, indices);
    }
    viable
}

/// Graphs that take a pseudo-random alternative at each choice, without end.
pub fn sample(graph: &Graph, root: NodeId, mut seed: u64) -> impl Iterator<Item = Chosen> {
    let viable = viable(graph, root);
    std::iter::from_fn(move || {
        let mut choose = |node| {
            seed = mix(seed, 1);
            viable[&node][(seed % viable[&node].len() as u64) as usize]
        };
        (!viable[&root].is_empty()).then(|| Chosen::new(graph, root, &mut choose))
    })
}

/// Every graph, from the first to the last, each made when it is asked for.
pub fn graphs(graph: &Graph, root: NodeId) -> impl Iterator<Item = Chosen> {
    let viable = viable(graph, root);
    // An odometer: which viable alternative each choice took, in the order that they were met.
    let mut digits = (!viable[&root].is_empty()).then(Vec::<(usize, usize)>::new);
    std::iter::from_fn(move || {
        let mut taken = digits.take()?;
        let mut position = 0;
        let chosen = Chosen::new(graph, root, &mut |node| {
            if position == taken.len() {
                taken.push((0, viable[&node].len()));
            }
            position += 1;
            viable[&node][taken[position - 1].0]
        });
        while let Some((digit, base)) = taken.pop() {
            if digit + 1 < base {
                taken.push((digit + 1, base));
                digits = Some(taken);
                break;
            }
        }
        Some(chosen)
    })
}
