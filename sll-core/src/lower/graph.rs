//! Cycles in graphs given as lists of successors.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// The strongly connected components, each before those that it reaches, and each in order.
pub fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    for _ in successors {
        graph.add_node(());
    }
    for (from, targets) in successors.iter().enumerate() {
        for &to in targets {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
    }
    let members = |component: Vec<NodeIndex>| {
        let mut members: Vec<usize> = component.into_iter().map(NodeIndex::index).collect();
        members.sort_unstable();
        members
    };
    tarjan_scc(&graph).into_iter().rev().map(members).collect()
}

/// For each node, a number that it shares with just the nodes of its component.
pub fn component_numbers(successors: &[Vec<usize>]) -> Vec<usize> {
    let mut numbers = vec![0; successors.len()];
    for (number, component) in components(successors).into_iter().enumerate() {
        for node in component {
            numbers[node] = number;
        }
    }
    numbers
}

/// Marks nodes so that every cycle passes through one of them.
pub fn cycle_breakers(successors: &[Vec<usize>]) -> Vec<bool> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Unseen,
        Open,
        Closed,
    }
    fn visit(node: usize, successors: &[Vec<usize>], seen: &mut [Visit], marked: &mut [bool]) {
        seen[node] = Visit::Open;
        for &next in &successors[node] {
            match seen[next] {
                Visit::Unseen => visit(next, successors, seen, marked),
                Visit::Open => marked[next] = true,
                Visit::Closed => {}
            }
        }
        seen[node] = Visit::Closed;
    }
    let mut seen = vec![Visit::Unseen; successors.len()];
    let mut marked = vec![false; successors.len()];
    for node in 0..successors.len() {
        if seen[node] == Visit::Unseen {
            visit(node, successors, &mut seen, &mut marked);
        }
    }
    marked
}
