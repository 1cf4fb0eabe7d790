//! The fastest graph within a size, among those of the practical strategy.
//!
//! Its states are shared, so sizes do not add up from the leaves, and the best graph is hard to
//! find. This starts from the graph that generalizes wherever the whistle asked, likeliest states
//! first. It then changes one choice at a time, weightiest first, and keeps each change that pays.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Chosen;
use super::enumerate::bottom_up;
use crate::graph::{Components, reachable};
use crate::search::{Alternative, Graph, NodeId, ROUNDS, Step, Why, limits};

/// A node, with the others as indices into [`Choices::nodes`].
struct Vertex {
    id: NodeId,
    /// How often it is taken to run.
    frequency: u64,
    options: Vec<Choice>,
}

struct Choice {
    why: Why,
    size: u64,
    loss: u64,
    saving: u64,
    children: Vec<usize>,
    branches: bool,
}

/// The lazy graph of one entry, laid out to be measured again and again.
pub struct Choices {
    /// The root is first.
    nodes: Vec<Vertex>,
    /// For each node of the graph from the root on, its index.
    indices: Vec<usize>,
}

/// The measures of a graph. The costs are weighted by frequency.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub size: u64,
    /// The work that its generalizations leave to run time.
    pub loss: u64,
    /// The work that its driving does at compile time.
    pub saving: u64,
}

impl Vertex {
    fn may_call_source(&self) -> bool {
        self.options.len() > 1 && matches!(self.options[0].why, Why::Source | Why::Size)
    }

    /// The alternative that generalizes if the whistle asked for that.
    fn usual(&self) -> usize {
        let is_optional =
            |option: &&Choice| matches!(option.why, Why::Source | Why::Size | Why::Offered);
        self.options.iter().take_while(is_optional).count().min(self.options.len() - 1)
    }
}

impl Choices {
    pub fn new(graph: &Graph, root: NodeId) -> Self {
        let mut ids = bottom_up(graph, root);
        ids.sort_unstable();
        let mut indices = vec![0; ids[ids.len() - 1].index() + 1 - root.index()];
        ids.iter().enumerate().for_each(|(index, id)| indices[id.index() - root.index()] = index);
        let index = |id: &NodeId| indices[id.index() - root.index()];
        let choice = |alternative: &Alternative| Choice {
            why: alternative.why,
            size: if let Step::Unfold(_) = alternative.step { 0 } else { alternative.size.into() },
            loss: alternative.loss.into(),
            saving: alternative.saving.into(),
            children: alternative.children.iter().map(index).collect(),
            branches: matches!(alternative.step, Step::Cases { .. } | Step::Switch { .. }),
        };
        let options = |id: NodeId| match graph[id].target() {
            Some((target, args)) => {
                let (size, children) = (1 + args.len() as u64, vec![index(&target)]);
                vec![Choice {
                    why: Why::Driving,
                    size,
                    loss: 0,
                    saving: 0,
                    children,
                    branches: false,
                }]
            }
            None => graph[id].alternatives().iter().map(choice).collect(),
        };
        let mut nodes: Vec<_> =
            ids.into_iter().map(|id| Vertex { id, frequency: 1, options: options(id) }).collect();
        let successors = |node: &Vertex| {
            node.options.iter().flat_map(|option| &option.children).copied().collect()
        };
        let successors: Vec<Vec<usize>> = nodes.iter().map(successors).collect();
        let components = Components::new(&successors);
        let loops = (0..nodes.len()).filter(|&index| components.is_on_cycle(&successors, index));
        for (node, is_hot) in nodes.iter_mut().zip(reachable(&successors, loops.collect())) {
            node.frequency = if is_hot { ROUNDS.into() } else { 1 };
        }
        Self { nodes, indices }
    }

    /// A graph with about `room` nodes at most, where a unit of cost is worth `price` of them.
    pub fn fastest(&self, graph: &Graph, room: u64, price: u64) -> Chosen {
        let mut taken = self.usual_within(room);
        let mut totals = self.measure(&taken);
        let stake = |index: usize| {
            let node = &self.nodes[index];
            node.frequency * node.options.iter().map(|option| option.loss).max().unwrap_or(0)
        };
        let mut open: Vec<usize> =
            (1..self.nodes.len()).filter(|&index| self.nodes[index].options.len() > 1).collect();
        // Of equals, the inner choice is settled before the one that leads to it.
        open.sort_by_key(|&index| Reverse((stake(index), index)));
        open.truncate(limits::SELECTION_WORK / self.nodes.len());
        let value = |totals: Totals| totals.size.saturating_add(totals.loss.saturating_mul(price));
        for index in open {
            let node = &self.nodes[index];
            let first = usize::from(node.may_call_source());
            for other in
                (first..node.options.len()).filter(|_| taken[index] >= first).collect::<Vec<_>>()
            {
                let before = std::mem::replace(&mut taken[index], other);
                match (other != before).then(|| self.measure(&taken)) {
                    Some(new)
                        if value(new) < value(totals) && new.size <= room.max(totals.size) =>
                    {
                        totals = new
                    }
                    _ => taken[index] = before,
                }
            }
        }
        let root = self.nodes[0].id;
        Chosen::new(graph, root, &mut |node| taken[self.indices[node.index() - root.index()]])
    }

    /// The usual alternatives, but that once there is no room, what is behind the most branches calls
    /// the source.
    fn usual_within(&self, room: u64) -> Vec<usize> {
        let mut taken: Vec<usize> = self.nodes.iter().map(Vertex::usual).collect();
        if self.measure(&taken).size <= room {
            return taken;
        }
        let (mut frontier, mut is_seen, mut size) =
            (BinaryHeap::from([Reverse((0, 0))]), vec![false; taken.len()], 0);
        let mut is_driven = vec![false; taken.len()];
        while let Some(Reverse((depth, index))) = frontier.pop() {
            let node = &self.nodes[index];
            if std::mem::replace(&mut is_seen[index], true)
                || index > 0 && size > room && node.may_call_source()
            {
                continue;
            }
            let option = &node.options[taken[index]];
            let depth =
                depth + if option.branches { option.children.len().max(1).ilog2() } else { 0 };
            (size, is_driven[index]) = (size + option.size, true);
            frontier.extend(option.children.iter().map(|&child| Reverse((depth, child))));
        }
        for (index, node) in self.nodes.iter().enumerate() {
            if !is_driven[index] && node.may_call_source() {
                taken[index] = 0;
            }
        }
        taken
    }

    fn measure(&self, taken: &[usize]) -> Totals {
        let (mut totals, nodes) = (Totals::default(), &self.nodes[..]);
        let (mut pending, mut is_seen) = (vec![0], vec![false; taken.len()].into_boxed_slice());
        while let Some(index) = pending.pop() {
            if !is_seen[index] {
                is_seen[index] = true;
                let option = &nodes[index].options[taken[index]];
                totals.add(option, nodes[index].frequency);
                pending.extend_from_slice(&option.children);
            }
        }
        totals
    }

    pub fn totals(&self, chosen: &Chosen) -> Totals {
        let mut taken = vec![0; self.nodes.len()];
        for pick in &chosen.picks {
            taken[self.indices[pick.node.index() - self.nodes[0].id.index()]] = pick.alternative;
        }
        self.measure(&taken)
    }

    /// The work that `chosen` leaves to run time. Where it calls the source, it forgoes what driving
    /// would have saved.
    pub fn cost(&self, graph: &Graph, chosen: &Chosen) -> u64 {
        let own = self.totals(chosen);
        if !chosen.has(graph, Why::Source) && !chosen.has(graph, Why::Size) {
            return own.loss;
        }
        let usual = self.measure(&self.usual_within(u64::MAX));
        usual.loss + usual.saving.saturating_sub(own.saving)
    }
}

impl Totals {
    #[inline(always)]
    const fn add(&mut self, choice: &Choice, frequency: u64) {
        self.size += choice.size;
        self.loss += frequency * choice.loss;
        self.saving += frequency * choice.saving;
    }
}
