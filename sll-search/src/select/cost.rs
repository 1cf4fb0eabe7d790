//! The best graph by a cost that adds up from the leaves, in one walk of the lazy graph.

use super::Chosen;
use crate::hash::Map;
use crate::lang::Head;
use crate::search::{Alternative, Graph, Kind, NodeId, Step, Why};
use crate::stack::deeper;

/// A selection of one's own: the program whose graph has the least cost is taken.
///
/// The best alternative is found at each node from the costs of its children, so a step's cost
/// must not fall when a child's rises. Of equal alternatives the least generalized is taken.
///
/// ```
/// use sll_core::{Cost, Source, StepInfo, StepKind};
///
/// /// The fewest `let`s, and then the least code.
/// struct FewLets;
///
/// impl Cost for FewLets {
///     type Value = (u64, u64);
///
///     fn cost(&self, step: StepInfo, children: &[(u64, u64)]) -> (u64, u64) {
///         let lets = matches!(step.kind(), StepKind::Let | StepKind::Source);
///         let own = (u64::from(lets), step.size());
///         children.iter().fold(own, |sum, child| (sum.0 + child.0, sum.1 + child.1))
///     }
/// }
///
/// let source = Source::text("pub fn total(xs: &[u32]) -> u32 { sum(map(|x| x + 1, xs)) }");
/// assert!(source.to_rust_by(&FewLets)?.contains("pub fn total"));
/// # Ok::<(), sll_core::Error>(())
/// ```
pub trait Cost {
    /// Less is better.
    type Value: Ord + Clone;

    /// The cost of a graph that starts with `step`, given those of the step's children.
    fn cost(&self, step: StepInfo, children: &[Self::Value]) -> Self::Value;
}

/// A node of a configuration graph, as a [`Cost`] sees it.
#[derive(Clone, Copy, Debug)]
pub struct StepInfo {
    kind: StepKind,
    size: u32,
    loss: u32,
    repeats_work: bool,
}

/// What a node of a configuration graph does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepKind {
    /// A variable, or an expression that calls no rule.
    Leaf,
    /// Applies a constructor to its children.
    Constructor,
    /// Applies an operator, a method or an `extern fn` to its children.
    Primitive,
    /// Replaces calls by their definitions. It leaves no code.
    Unfold,
    /// Matches a variable or tests a condition, with a child for each branch.
    Cases,
    /// Binds its children to variables, but for the last, which is its body.
    Let,
    /// Calls the function made of an earlier node. This is how loops arise.
    Fold,
    /// Calls rules as they were written.
    Source,
}

impl StepInfo {
    const FOLD: Self = Self { kind: StepKind::Fold, size: 1, loss: 0, repeats_work: false };

    fn of(alternative: &Alternative) -> Self {
        let kind = match (&alternative.step, alternative.why) {
            (Step::Leaf(_), Why::Driving) => StepKind::Leaf,
            (Step::Leaf(_), _) => StepKind::Source,
            (Step::Build(Head::Ctor(_)), _) => StepKind::Constructor,
            (Step::Build(_), _) => StepKind::Primitive,
            (Step::Unfold(_) | Step::Jump(_), _) => StepKind::Unfold,
            (Step::Cases { .. } | Step::Switch { .. }, _) => StepKind::Cases,
            (Step::Let(_), _) => StepKind::Let,
        };
        Self {
            kind,
            size: alternative.size,
            loss: alternative.loss,
            repeats_work: alternative.why == Why::RepeatsWork,
        }
    }

    /// What the step does.
    pub const fn kind(self) -> StepKind {
        self.kind
    }

    /// What the step adds to a graph's size: 1, or the nodes of the expressions and rules in it.
    pub const fn size(self) -> u64 {
        self.size as u64
    }

    pub(crate) const fn loss(self) -> u64 {
        self.loss as u64
    }

    /// Whether the step copies a call, which may then be evaluated twice. Only steps of
    /// `strategy(paper)` do.
    pub const fn repeats_work(self) -> bool {
        self.repeats_work
    }
}

/// The paper's measures.
#[derive(Clone, Copy)]
pub struct Size {
    pub largest: bool,
    pub counts_unfolds: bool,
}

impl Cost for Size {
    /// Of graphs of one size, the one that copies the fewest calls is best.
    type Value = (i64, u32);

    fn cost(&self, step: StepInfo, children: &[(i64, u32)]) -> (i64, u32) {
        let counts = self.counts_unfolds || step.kind != StepKind::Unfold;
        let size = if counts { i64::from(step.size) } else { 0 };
        let mut sum = (if self.largest { -size } else { size }, u32::from(step.repeats_work));
        for child in children {
            sum = (sum.0.saturating_add(child.0), sum.1.saturating_add(child.1));
        }
        sum
    }
}

pub(super) struct Indifferent;

impl Cost for Indifferent {
    type Value = ();

    fn cost(&self, _: StepInfo, _: &[()]) {}
}

/// Which of equal alternatives is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Earliest,
    Latest,
}

/// Nothing if the whistle cuts off every graph.
pub fn cheapest<C: Cost>(graph: &Graph, root: NodeId, cost: &C, order: Order) -> Option<Chosen> {
    let mut extraction =
        Extraction { graph, cost, order, choices: Map::default(), children: Vec::new() };
    extraction.least(root)?;
    Some(Chosen::new(graph, root, &mut |node| extraction.choices[&node]))
}

struct Extraction<'a, C: Cost> {
    graph: &'a Graph,
    cost: &'a C,
    order: Order,
    choices: Map<NodeId, usize>,
    children: Vec<C::Value>,
}

impl<C: Cost> Extraction<'_, C> {
    fn least(&mut self, node: NodeId) -> Option<C::Value> {
        let alternatives = match &self.graph[node].kind {
            Kind::Whistle { .. } => return None,
            Kind::Fold { .. } => return Some(self.cost.cost(StepInfo::FOLD, &[])),
            Kind::Choice(alternatives) => alternatives,
        };
        if let [only] = &alternatives[..] {
            return self.cost_of(only);
        }
        let mut best: Option<(usize, C::Value)> = None;
        for (index, alternative) in alternatives.iter().enumerate() {
            if let Some(value) = self.cost_of(alternative)
                && best.as_ref().is_none_or(|(_, least)| {
                    value < *least || value == *least && self.order == Order::Latest
                })
            {
                best = Some((index, value));
            }
        }
        let (index, value) = best?;
        self.choices.insert(node, index);
        Some(value)
    }

    fn cost_of(&mut self, alternative: &Alternative) -> Option<C::Value> {
        let base = self.children.len();
        for &child in &alternative.children {
            let Some(value) = deeper(|| self.least(child)) else {
                self.children.truncate(base);
                return None;
            };
            self.children.push(value);
        }
        let value = self.cost.cost(StepInfo::of(alternative), &self.children[base..]);
        self.children.truncate(base);
        Some(value)
    }
}

/// For the paper's lazy graph, which is a tree. Graphs that copy no call come first, and among them
/// the one with the least code and cost.
pub struct Thrifty {
    pub price: u64,
}

impl Cost for Thrifty {
    type Value = (bool, u64);

    fn cost(&self, step: StepInfo, children: &[Self::Value]) -> Self::Value {
        let size = if step.kind() == StepKind::Unfold { 0 } else { step.size() };
        let own = size + step.loss() * self.price;
        children.iter().fold((step.repeats_work(), own), |sum, child| {
            (sum.0 || child.0, sum.1.saturating_add(child.1))
        })
    }
}
