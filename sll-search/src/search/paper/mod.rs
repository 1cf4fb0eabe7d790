//! Algorithm 1 of Krustev's "Optimizing Program Size Using Multi-result Supercompilation" (2020).

mod embed;
mod multi_drive;

use embed::Embedding;

use super::algebra::Algebra;
use super::cost;
use super::graph::{Alternative, Graph, Kind, NodeId, Step, Why};
use super::rules::Rules;
use crate::lang::Term;
use crate::stack::deeper;

/// What a node of the lazy graph is charged, on top of its terms.
const NODE_WORK: u64 = 10;

struct Ancestor {
    node: NodeId,
    config: Term,
    blind: u64,
    /// One of its alternatives is a case split.
    is_global: bool,
}

struct Supercompiler<'a> {
    algebra: &'a mut Algebra<'a>,
    rules: &'a Rules,
    graph: &'a mut Graph,
    embedding: Embedding,
    history: Vec<Ancestor>,
    work_limit: u64,
}

/// The lazy graph of `goal` and the work that it took, or nothing if that passes `work_limit`.
pub fn search<'a>(
    algebra: &'a mut Algebra<'a>,
    rules: &'a Rules,
    graph: &'a mut Graph,
    goal: Term,
    work_limit: u64,
) -> Option<(NodeId, u64)> {
    let (embedding, history) = (Embedding::default(), Vec::new());
    let mut search = Supercompiler { algebra, rules, graph, embedding, history, work_limit };
    Some((search.supercompile(goal)?, search.algebra.work))
}

impl Supercompiler<'_> {
    fn supercompile(&mut self, config: Term) -> Option<NodeId> {
        self.algebra.work += NODE_WORK + self.history.len() as u64 / 8;
        if self.algebra.work > self.work_limit {
            return None;
        }
        // No ancestor is as small as a leaf.
        if self.algebra.arity(config) == 0 && !self.algebra.has_work(config) {
            let leaf = Alternative::new(Step::Leaf(config), Vec::new(), Why::Driving);
            return Some(self.graph.add(config, Kind::Choice(vec![leaf])));
        }
        if let Some(fold) = self.fold(config) {
            return Some(self.graph.add(config, fold));
        }
        let is_global = multi_drive::splits_cases(self.algebra, self.rules, config);
        if let Some(against) = self.whistle(config, is_global) {
            return Some(self.graph.add(config, Kind::Whistle { against }));
        }

        // Siblings number their variables alike, so that they share terms.
        let fresh = self.algebra.fresh;
        let node = self.graph.open(config);
        let steps = multi_drive::steps(self.algebra, self.rules, config);
        let blind = self.algebra.shape(config).blind;
        self.history.push(Ancestor { node, config, blind, is_global });
        let mut alternatives = Vec::with_capacity(steps.len());
        for multi_drive::Outcome { step, configs, why } in steps {
            let mut children = Vec::with_capacity(configs.len());
            let bound =
                if let Step::Let(binders) = &step { &configs[..binders.len()] } else { &[] };
            let loss = bound.iter().fold(0, |sum, &value| sum + cost::loss(self.algebra, value));
            for config in configs {
                children.push(deeper(|| self.supercompile(config))?);
            }
            alternatives.push(Alternative { loss, ..Alternative::new(step, children, why) });
        }
        self.history.pop();
        self.algebra.fresh = fresh;
        self.graph[node].kind = Kind::Choice(alternatives);
        Some(node)
    }

    fn fold(&mut self, config: Term) -> Option<Kind> {
        let blind = self.algebra.shape(config).blind;
        let (history, mut index) = (&self.history[..], self.history.len());
        while index > 0 {
            index -= 1;
            if history[index].blind == blind
                && let Some(args) = self.algebra.renaming(history[index].config, config)
            {
                return Some(Kind::Fold { target: history[index].node, args });
            }
        }
        None
    }

    /// A global configuration is compared with every global ancestor, and a local one with the
    /// ancestors since the last global one.
    fn whistle(&mut self, config: Term, is_global: bool) -> Option<NodeId> {
        let (history, mut index) = (&self.history[..], self.history.len());
        while index > 0 && (is_global || !history[index - 1].is_global) {
            index -= 1;
            let ancestor = &history[index];
            if ancestor.is_global == is_global
                && self.embedding.embeds(self.algebra, ancestor.config, config)
            {
                return Some(ancestor.node);
            }
        }
        None
    }
}
