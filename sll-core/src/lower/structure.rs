//! Arranges a routine's jumps as nested loops and labelled blocks, after Ramsey's "Beyond Relooper":
//! a block goes where its dominator is, and a loop with several ways in gets a dispatcher.

use super::graph::components;
use super::routines::Routines;
use crate::hash::Map;

pub enum Kind {
    /// An instance.
    Block(usize),
    /// Heads a loop, and goes on to one of these nodes.
    Dispatch(Vec<usize>),
}

pub struct Node {
    pub kind: Kind,
    pub is_loop: bool,
    /// It is written in the place of the one jump to it.
    pub inline: bool,
    /// The nodes that are written after this one's own code, in order, and inside its loop.
    pub joins: Vec<usize>,
    /// The nodes that are written after its loop.
    pub exits: Vec<usize>,
    /// The dispatcher that jumps to it go through.
    pub via: Option<usize>,
    successors: Vec<usize>,
    /// The head of the innermost loop around it, its own aside.
    enclosing: Option<usize>,
}

pub struct Structure {
    pub nodes: Vec<Node>,
    pub root: usize,
    /// By instance.
    pub node_of: Map<usize, usize>,
    /// Every node after those that jump forward to it.
    order: Vec<usize>,
}

impl Node {
    fn new(kind: Kind, successors: Vec<usize>, enclosing: Option<usize>) -> Self {
        let (joins, exits) = (Vec::new(), Vec::new());
        Self { kind, is_loop: false, inline: false, joins, exits, via: None, successors, enclosing }
    }
}

impl Structure {
    pub fn of(routines: &Routines, id: usize) -> Self {
        let routine = &routines.all[id];
        let node_of: Map<usize, usize> = routine.blocks.iter().copied().zip(0..).collect();
        let targets = |block| routines.jumps(id, block).map(|jump| node_of[&jump.1]).collect();
        let node = |&block: &usize| Node::new(Kind::Block(block), targets(block), None);
        let nodes: Vec<Node> = routine.blocks.iter().map(node).collect();

        let mut predecessors = vec![Vec::new(); nodes.len()];
        for (from, node) in nodes.iter().enumerate() {
            node.successors.iter().for_each(|&to| predecessors[to].push(from));
        }
        routine.entries.iter().for_each(|entry| predecessors[node_of[entry]].push(usize::MAX));
        let all: Vec<usize> = (0..nodes.len()).collect();
        let mut structure = Self { nodes, root: 0, node_of, order: Vec::new() };
        structure.find_loops(&all, &[], None, &predecessors);
        structure.root = structure.order[0];
        structure.place();
        structure
    }

    /// Orders `region`, which is the loop of `head`, ignoring jumps back to its `entries`.
    fn find_loops(
        &mut self,
        region: &[usize],
        entries: &[usize],
        head: Option<usize>,
        predecessors: &[Vec<usize>],
    ) {
        let inner = |&node: &usize| -> Vec<usize> {
            let forward =
                self.nodes[node].successors.iter().filter(|to| entries.binary_search(to).is_err());
            forward.filter_map(|to| region.binary_search(to).ok()).collect()
        };
        let edges: Vec<_> = region.iter().map(inner).collect();
        for component in components(&edges) {
            let members: Vec<usize> = component.iter().map(|&at| region[at]).collect();
            if component.len() == 1 && !edges[component[0]].contains(&component[0]) {
                if head != Some(members[0]) {
                    self.nodes[members[0]].enclosing = head;
                    self.order.push(members[0]);
                }
                continue;
            }
            let entered = |&node: &usize| {
                predecessors[node].iter().any(|from| members.binary_search(from).is_err())
            };
            let ways_in: Vec<usize> = members.iter().copied().filter(entered).collect();
            let mut own_head = ways_in[0];
            if ways_in.len() > 1 {
                own_head = self.nodes.len();
                self.nodes.push(Node::new(Kind::Dispatch(ways_in.clone()), ways_in.clone(), head));
                ways_in.iter().for_each(|&node| self.nodes[node].via = Some(own_head));
            }
            self.nodes[own_head].is_loop = true;
            self.nodes[own_head].enclosing = head;
            self.order.push(own_head);
            self.find_loops(&members, &ways_in, Some(own_head), predecessors);
        }
    }

    fn place(&mut self) {
        let count = self.nodes.len();
        let mut rank = vec![0; count];
        self.order.iter().enumerate().for_each(|(at, &node)| rank[node] = at);
        let (mut dominator, mut ways_in) = (vec![usize::MAX; count], vec![0; count]);
        for node in std::mem::take(&mut self.order) {
            if node != self.root {
                self.attach(node, dominator[node], ways_in[node]);
            }
            let dispatches = matches!(self.nodes[node].kind, Kind::Dispatch(_));
            for &next in &self.nodes[node].successors {
                let next = if dispatches { next } else { self.nodes[next].via.unwrap_or(next) };
                if rank[next] <= rank[node] {
                    continue;
                }
                let (mut a, mut b) =
                    (node, if ways_in[next] == 0 { node } else { dominator[next] });
                while a != b {
                    if rank[a] > rank[b] { a = dominator[a] } else { b = dominator[b] }
                }
                dominator[next] = a;
                ways_in[next] += 1;
            }
        }
    }

    fn attach(&mut self, node: usize, dominator: usize, ways_in: usize) {
        // The outermost loop that holds the dominator but not the node.
        let mut left = None;
        let mut around = if self.nodes[dominator].is_loop {
            Some(dominator)
        } else {
            self.nodes[dominator].enclosing
        };
        while let Some(head) = around.filter(|_| around != self.nodes[node].enclosing) {
            left = Some(head);
            around = self.nodes[head].enclosing;
        }
        match left {
            _ if ways_in == 1 && (left.is_none() || self.nodes[node].successors.is_empty()) => {
                self.nodes[node].inline = true;
            }
            Some(head) => self.nodes[head].exits.push(node),
            None => self.nodes[dominator].joins.push(node),
        }
    }
}
