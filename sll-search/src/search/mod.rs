//! The search for equivalent programs: an entry's term to a lazy graph.

mod algebra;
mod cost;
mod drive;
mod graph;
pub mod limits;
mod machine;
mod paper;
mod practical;
mod rules;
mod shape;
mod strictness;

pub use crate::prim::Values;
pub use crate::syntax::settings::default_budget;
pub use algebra::Algebra;
pub use cost::ROUNDS;
pub use graph::{Alternative, Binder, Branch, Graph, Kind, Name, Node, NodeId, Step, Why};
pub use rules::Rules;

use crate::hash::Map;
use crate::lang::{Body, Entry, FunId, Program, Term};
use crate::syntax::settings::{Property, Strategy};

/// The searches of one block, which share their terms and the values of their constants.
pub struct Search {
    pub algebra: Algebra,
    pub rules: Rules,
    pub graph: Graph,
    memory: machine::Memory,
    /// By entry, the nodes of the tables that its search has computed.
    tables: Map<FunId, usize>,
}

/// An entry's lazy graph.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    /// The entry's parameters are the variables from 0 on.
    pub root: NodeId,
    pub work: u64,
    pub budget: u64,
    /// The search would have gone on, given more.
    pub budget_spent: bool,
    /// How often it started again, having guessed wrongly at the shape of a call's result.
    pub wrong_guesses: usize,
}

/// The paper's strategy did not finish within this budget.
#[derive(Clone, Copy, Debug)]
pub struct BudgetSpent(pub u64);

impl Search {
    pub fn new(program: Program) -> Self {
        let mut algebra = Algebra::new(program);
        let rules = Rules::new(&mut algebra);
        Self {
            algebra,
            rules,
            graph: Graph::default(),
            memory: Default::default(),
            tables: Map::default(),
        }
    }

    /// Searches with the entry's strategy and budget.
    pub fn run(&mut self, entry: &Entry) -> Result<Found, BudgetSpent> {
        let settings = &entry.settings;
        let budget = settings.budget.unwrap_or(default_budget(settings.strategy));
        self.algebra.catch_up();
        self.algebra.fresh = self.algebra.program[entry.function].params.len() as u32;
        let start = self.algebra.work;
        let limit = start.saturating_add(budget);
        let (root, budget_spent, wrong_guesses) = match settings.strategy {
            Strategy::Practical => practical::search(self, entry, limit),
            Strategy::Paper => {
                let (first, goal) = (self.graph.next_id(), self.goal(entry));
                let root =
                    paper::search(&mut self.algebra, &self.rules, &mut self.graph, goal, limit);
                let Some(root) = root else {
                    self.graph.discard_from(first);
                    return Err(BudgetSpent(budget));
                };
                (root, false, 0)
            }
        };
        Ok(Found { root, work: self.algebra.work - start, budget, budget_spent, wrong_guesses })
    }

    /// A graph whose one program is the entry as it was written.
    pub fn source(&mut self, entry: &Entry) -> NodeId {
        let alternative = self.source_alternative(entry);
        self.graph.add(self.goal(entry), Kind::Choice(vec![alternative]))
    }

    /// The number of nodes in the entry and in the rules that it can reach.
    pub fn source_size(&self, entry: &Entry) -> u32 {
        self.rules.extent(entry.function).nodes
    }

    /// The most nodes that `select(fastest)` lets the entry's code have.
    pub fn size_limit(&self, entry: &Entry) -> usize {
        let asked = entry.settings.ensure.iter().filter_map(|(property, _)| match *property {
            Property::SizeAtMost(size) => Some(size as usize),
            _ => None,
        });
        let tables = self.tables.get(&entry.function).unwrap_or(&0);
        asked.min().unwrap_or(limits::size(self.source_size(entry)) + tables)
    }

    fn source_alternative(&self, entry: &Entry) -> Alternative {
        let leaf = Alternative::new(Step::Leaf(self.goal(entry)), Vec::new(), Why::Source);
        Alternative { size: self.source_size(entry), ..leaf }
    }

    fn goal(&self, entry: &Entry) -> Term {
        match self.algebra.program[entry.function].body {
            Body::Plain(goal) => goal,
            Body::Match { .. } => unreachable!("an entry's body is plain"),
        }
    }
}
