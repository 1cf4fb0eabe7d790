//! The lazy graph: every program found, as a tree of choices.

use std::ops::{Index, IndexMut};

use super::Values;
use crate::lang::{CtorId, FunId, Head, Term};
use crate::prim::Scalar;

id!(NodeId);
id! {
    /// An interned name from the source.
    Name
}

#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
}

pub struct Node {
    /// The term that every choice below this node computes.
    pub config: Term,
    pub kind: Kind,
    /// It is a step on the way from one state to the next, and `config` is that of the first.
    pub is_between_states: bool,
}

pub enum Kind {
    /// The whistle blew, so no program passes through here.
    Whistle { against: NodeId },
    /// A renaming of an earlier node. `args` stand for the variables of its configuration, in order
    /// of first occurrence, and then for those that only its facts mention.
    Fold { target: NodeId, args: Vec<u32> },
    /// The most generalized alternative comes first.
    Choice(Vec<Alternative>),
}

pub struct Alternative {
    pub step: Step,
    pub children: Vec<NodeId>,
    /// What the step adds to a graph's size.
    pub size: u32,
    /// The work that the step does at compile time, by the cost model.
    pub saving: u32,
    /// The work that it leaves to run time by generalizing.
    pub loss: u32,
    pub why: Why,
}

#[derive(Clone)]
pub enum Step {
    /// The term as it stands. Its calls, if any, go to the source functions.
    Leaf(Term),
    /// A constructor or a primitive, applied to the children.
    Build(Head),
    /// This many calls were replaced by their definitions, giving the child.
    Unfold(u32),
    /// `rule` matches a variable or a test. There is a child for each branch.
    Cases { on: Term, rule: FunId, branches: Vec<Branch> },
    /// The children are the bound terms, each in the scope of those before it, and then the body.
    Let(Vec<Binder>),
    /// There is a child for each set of values of `var`, which is of type `scalar` or a plain enum.
    /// `tests` are those of the source that compute with it, each with the values that pass.
    Switch { var: u32, scalar: Option<Scalar>, arms: Vec<Values>, tests: Vec<(Term, Values)> },
    /// The child is the same configuration with variables of its own, which are as in [`Kind::Fold`].
    Jump(Vec<u32>),
}

#[derive(Clone, Copy)]
pub struct Binder {
    pub var: u32,
    pub name: Name,
}

#[derive(Clone)]
pub struct Branch {
    /// `None` is every constructor that has no branch of its own.
    pub ctor: Option<CtorId>,
    pub fields: Vec<Binder>,
    /// What the branch substituted for a variable.
    pub learnt: Option<(u32, Term)>,
}

/// The reason for a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Why {
    /// Plain symbolic evaluation.
    Driving,
    /// Driving that copies a call, so that it may be evaluated twice. Only the paper's strategy does.
    RepeatsWork,
    /// A generalization that is offered as a choice, where nothing forces one.
    Offered,
    /// A value is used twice, or is known only at run time, and is computed once.
    Sharing,
    /// The same point of the program is reached with other numbers, which become variables.
    Varying,
    /// A call that is large, or recursive, is made in several contexts.
    Repeated,
    /// The configuration is growing.
    Whistle,
    /// Too many shapes of configuration reach one point of the program.
    Growth,
    /// The source is called, to keep the code within its size.
    Size,
    /// The budget is spent.
    Budget,
    /// The entry as it was written.
    Source,
}

impl Alternative {
    pub fn new(step: Step, children: Vec<NodeId>, why: Why) -> Self {
        Self { step, children, size: 1, saving: 0, loss: 0, why }
    }
}

impl Node {
    /// The node that this one calls rather than contains, and the variables that it passes.
    pub fn target(&self) -> Option<(NodeId, &[u32])> {
        match (&self.kind, self.alternatives()) {
            (Kind::Fold { target, args }, _) => Some((*target, args)),
            (_, [Alternative { step: Step::Jump(args), children, .. }]) => {
                Some((children[0], args))
            }
            _ => None,
        }
    }

    pub fn alternatives(&self) -> &[Alternative] {
        match &self.kind {
            Kind::Choice(alternatives) => alternatives,
            _ => &[],
        }
    }
}

impl Graph {
    pub fn add(&mut self, config: Term, kind: Kind) -> NodeId {
        self.nodes.push(Node { config, kind, is_between_states: false });
        NodeId::new(self.nodes.len() - 1)
    }

    /// A node whose alternatives are to come. It precedes its descendants.
    pub fn open(&mut self, config: Term) -> NodeId {
        self.add(config, Kind::Choice(Vec::new()))
    }

    pub fn alternatives_mut(&mut self, node: NodeId) -> &mut Vec<Alternative> {
        match &mut self[node].kind {
            Kind::Choice(alternatives) => alternatives,
            _ => unreachable!("only an opened node is given alternatives"),
        }
    }

    /// The id that the next node will have.
    pub fn next_id(&self) -> NodeId {
        NodeId::new(self.nodes.len())
    }

    /// Forgets `first` and every node after it.
    pub fn discard_from(&mut self, first: NodeId) {
        self.nodes.truncate(first.index());
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;
    #[inline(always)]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl IndexMut<NodeId> for Graph {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}
