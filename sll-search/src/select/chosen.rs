//! One configuration graph out of the lazy graph.

use crate::hash::Set;
use crate::search::{Alternative, Graph, NodeId, Step, Why};
use crate::stack::deeper;

/// A tree of choices. Its folds make it a graph.
#[derive(Clone, PartialEq, Eq)]
pub struct Chosen {
    /// Each pick precedes its descendants, and the first is the root.
    pub picks: Vec<Pick>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Pick {
    pub node: NodeId,
    /// An index into the node's alternatives, and 0 for a fold.
    pub alternative: usize,
    /// Indices into the picks. A state is the child of the first fold or jump to it.
    pub children: Vec<usize>,
}

impl Pick {
    /// What was chosen, unless this is a fold.
    pub fn of<'g>(&self, graph: &'g Graph) -> Option<&'g Alternative> {
        graph[self.node].alternatives().get(self.alternative)
    }
}

impl Chosen {
    /// Asks `choose` for the alternative at each node that has several, parents first.
    pub fn new(graph: &Graph, root: NodeId, choose: &mut dyn FnMut(NodeId) -> usize) -> Self {
        Self::guided(graph, root, (), &mut |node, ()| match graph[node].alternatives().len() {
            0 | 1 => (0, Vec::new()),
            _ => (choose(node), Vec::new()),
        })
    }

    /// As [`Self::new`], where each choice hands a guide to each child. A missing one is the default.
    pub(super) fn guided<G: Copy + Default>(
        graph: &Graph,
        root: NodeId,
        guide: G,
        choose: &mut Chooser<G>,
    ) -> Self {
        let mut chosen = Self { picks: Vec::new() };
        chosen.add(graph, root, guide, choose, &mut Set::default());
        chosen
    }

    fn add<G: Copy + Default>(
        &mut self,
        graph: &Graph,
        node: NodeId,
        guide: G,
        choose: &mut Chooser<G>,
        picked: &mut Set<NodeId>,
    ) -> usize {
        let index = self.picks.len();
        let (alternative, guides) = choose(node, guide);
        self.picks.push(Pick { node, alternative, children: Vec::new() });
        picked.insert(node);
        let children = match graph[node].target() {
            Some((target, _)) => Vec::from_iter((!picked.contains(&target)).then_some(target)),
            None => {
                self.picks[index].of(graph).map_or(Vec::new(), |chosen| chosen.children.clone())
            }
        };
        for (position, child) in children.into_iter().enumerate() {
            let guide = guides.get(position).copied().unwrap_or_default();
            let child = deeper(|| self.add(graph, child, guide, choose, picked));
            self.picks[index].children.push(child);
        }
        index
    }

    pub fn size(&self, graph: &Graph) -> u64 {
        self.picks
            .iter()
            .map(|pick| pick.of(graph).map_or(1, |chosen| u64::from(chosen.size)))
            .sum()
    }

    pub fn size_without_unfolds(&self, graph: &Graph) -> u64 {
        let unfolds =
            self.alternatives(graph).filter(|chosen| matches!(chosen.step, Step::Unfold(_)));
        self.size(graph) - unfolds.count() as u64
    }

    /// Whether some step was taken for this reason.
    pub fn has(&self, graph: &Graph, why: Why) -> bool {
        self.alternatives(graph).any(|chosen| chosen.why == why)
    }

    pub fn alternatives<'g>(&self, graph: &'g Graph) -> impl Iterator<Item = &'g Alternative> {
        self.picks.iter().filter_map(|pick| pick.of(graph))
    }
}

pub(super) type Chooser<'a, G> = dyn FnMut(NodeId, G) -> (usize, Vec<G>) + 'a;
