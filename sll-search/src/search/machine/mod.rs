//! Driving, as graph reduction: evaluation by need that stops where it needs something unknown.
//!
//! A [`Config`] is loaded as a graph, reduced in place, and read back. A cell that is used twice is
//! reduced once, so no work is ever copied. The whistle decides when to generalize.

mod arrays;
mod binding;
mod cases;
mod config;
mod constants;
mod drive;
mod facts;
mod generalize;
mod heap;
mod primitives;
mod read_back;
mod reduce;
mod returned;
mod scan;
mod speculate;
mod survey;
mod tabulate;
mod usage;

pub use config::{Config, Piece, Residue, Stage};
pub use drive::{Next, Outcome, Sequel};
pub use generalize::Reach;
pub use returned::Guesses;
pub use usage::Usage;

use facts::Facts;
use heap::{Arena, Heap, Ref};
use reduce::{Frame, Routine};

use super::{Algebra, Rules, limits};
use crate::lang::{FunId, Head, Term, TypeId};

/// What outlives an entry's search: the mirror of the block's terms, and their values.
#[derive(Default)]
pub struct Memory {
    heap: Heap,
    folded: primitives::Folded,
}

pub struct Machine<'a> {
    pub algebra: &'a mut Algebra<'a>,
    pub rules: &'a mut Rules,
    heap: &'a mut Heap,
    folded: &'a mut primitives::Folded,
    /// The budget is spent once the algebra's work passes this.
    work_limit: u64,
    /// No more states of automata are admitted once it passes this.
    tabulation_limit: u64,
    /// The size of the source's constants.
    pub data: u32,
    routines: Arena<Routine>,
    arms: Arena<reduce::Arm>,
    /// The context of the redex, outermost first.
    frames: Arena<Frame>,
    /// The type of the configuration that is loaded.
    result: Option<TypeId>,
    is_needed_whole: bool,
    /// It heads a loop that is too long to unroll, so the current run stops at a call of it.
    paced: Option<FunId>,
    mode: Mode,
    fuel: u32,
    facts: Facts,
    usage: usage::Recorder,
    survey: survey::Survey,
    speculation: speculate::Speculation,
    constants: constants::Constants,
    arrays: arrays::Spines,
    scans: scan::Scans,
    pub guesses: Guesses,
}

#[derive(Clone, Copy)]
enum Mode {
    /// Reducing what is needed.
    Driving,
    /// Reducing what may not be, which can be taken back.
    Speculating,
    /// Reducing a term with no variables.
    Evaluating,
}

/// Why reduction stopped.
#[derive(Clone, Copy)]
enum Stop {
    /// It reached a constructor, a literal, a variable or a primitive for run time.
    Value,
    /// The last frame matches something unknown.
    Stuck,
    /// The last frame heads a loop that is too long to unroll.
    Paused,
    /// The fuel or the budget is spent.
    Exhausted,
}

impl<'a> Machine<'a> {
    pub fn new(
        algebra: &'a mut Algebra<'a>,
        rules: &'a mut Rules,
        Memory { heap, folded }: &'a mut Memory,
        data: u32,
        work_limit: u64,
    ) -> Self {
        heap.catch_up(&algebra.program.terms);
        let tabulation_limit =
            algebra.work + (work_limit - algebra.work.min(work_limit)) / limits::TABULATION_SHARE;
        let mut machine = Self {
            algebra,
            rules,
            heap,
            folded,
            work_limit,
            tabulation_limit,
            data,
            routines: Arena::default(),
            arms: Arena::default(),
            frames: Arena::default(),
            result: None,
            paced: None,
            is_needed_whole: false,
            mode: Mode::Driving,
            fuel: 0,
            facts: Facts::default(),
            usage: Default::default(),
            survey: Default::default(),
            speculation: Default::default(),
            constants: Default::default(),
            arrays: Default::default(),
            scans: Default::default(),
            guesses: Guesses::default(),
        };
        machine.routines.reserve(machine.algebra.program.functions.len(), Routine::UNPREPARED);
        machine
    }

    #[inline(always)]
    pub const fn budget_spent(&self) -> bool {
        self.algebra.work > self.work_limit
    }

    fn make(&mut self, head: Head, args: &[Term]) -> Term {
        let term = self.algebra.make(head, args);
        self.heap.catch_up(&self.algebra.program.terms);
        term
    }

    /// The permanent cell of a term that may be new.
    fn mirror(&mut self, term: Term) -> Ref {
        self.algebra.catch_up();
        self.heap.catch_up(&self.algebra.program.terms);
        Ref::of(term)
    }

    fn callee(&self, call: Ref) -> Option<FunId> {
        match self.heap.get(call).head {
            Head::Call(function) => Some(function),
            _ => None,
        }
    }

    /// Whether `term` is a piece of the source's constants, or of what was computed from them. There
    /// are finitely many, so the search treats each as an atom.
    #[inline(always)]
    pub fn is_data(&self, term: Term) -> bool {
        self.is_data_cell(Ref::of(term))
    }

    #[inline(always)]
    fn is_data_cell(&self, cell: Ref) -> bool {
        let cell = self.heap.get(cell);
        cell.generation > 0 && cell.arity > 0
    }
}
