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
pub use algebra::{Algebra, Notes};
pub use cost::ROUNDS;
pub use graph::{Alternative, Binder, Branch, Graph, Kind, Name, Node, NodeId, Step, Why};
pub use rules::Rules;

use crate::hash::Map;
use crate::lang::{Body, Entry, FunId, Program, Term};
use crate::syntax::settings::{Property, Strategy};

/// The searches of one block, which share the values of their constants. Each borrows its program.
pub struct Search {
    pub notes: Notes,
    pub rules: Rules,
    pub graph: Graph,
    /// For some entries, an equivalent function that the practical search starts from.
    pub starts: Map<FunId, FunId>,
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
    pub fn new(program: &mut Program) -> Self {
        let mut notes = Notes::default();
        let rules = Rules::new(&mut Algebra::new(program, &mut notes));
        Self {
            notes,
            rules,
            graph: Graph::default(),
            starts: Map::default(),
            memory: Default::default(),
            tables: Map::default(),
        }
    }

    /// Searches with the entry's strategy and budget.
    pub fn run(&mut self, program: &mut Program, entry: &Entry) -> Result<Found, BudgetSpent> {
        let settings = &entry.settings;
        let budget = settings.budget.unwrap_or(default_budget(settings.strategy));
        if settings.strategy == Strategy::Practical {
            return Ok(practical::search(self, program, entry, budget));
        }
        let (first, goal) = (self.graph.next_id(), goal(program, entry.function));
        let mut algebra = Algebra::new(program, &mut self.notes);
        algebra.fresh = algebra.program[entry.function].params.len() as u32;
        let Some((root, work)) =
            paper::search(&mut algebra, &self.rules, &mut self.graph, goal, budget)
        else {
            self.graph.discard_from(first);
            return Err(BudgetSpent(budget));
        };
        Ok(Found { root, work, budget, budget_spent: false, wrong_guesses: 0 })
    }

    /// A graph whose one program is the entry as it was written.
    pub fn source(&mut self, program: &Program, entry: &Entry) -> NodeId {
        let goal = goal(program, entry.function);
        let leaf = Alternative::new(Step::Leaf(goal), Vec::new(), Why::Source);
        let alternative = Alternative { size: self.source_size(entry), ..leaf };
        self.graph.add(goal, Kind::Choice(vec![alternative]))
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
}

fn goal(program: &Program, entry: FunId) -> Term {
    match program[entry].body {
        Body::Plain(goal) => goal,
        Body::Match { .. } => unreachable!("an entry's body is plain"),
    }
}
