//! Chooses how each value is held, and finds what each reference borrows from.
//!
//! Every value starts in its cheapest form, a reference or a view where it can be one. Where that
//! would dangle or be copied again and again, a `Constraint` is added and the choice is made anew.

mod hazards;
mod layout;
mod lifetimes;
mod primitives;
mod recycle;
mod regions;
mod reserve;
mod solve;
mod usage;

pub use layout::Layout;
pub use lifetimes::{Lifetimes, Region, Regions};
pub use usage::{Cells, cells_ahead};

use super::arenas::ShortLived;
use super::cfg::{Cfg, reverse_postorder};
use super::rep::Rep;
use super::ssa::{self, Operand, Var};
use super::types::Types;
use super::{bytes, elements};
use crate::lean::CollectVec;
use usage::Constraint;

pub type Pass = fn(&mut Function, &Types);

/// What is done to each function once it is known how its values are held.
pub const PASSES: &[(&str, Pass)] = &[
    ("vacate", elements::move_out),
    ("reserve", reserve::reserve_buffers),
    ("skip", bytes::skip_runs),
    ("prefix", bytes::read_prefixes),
    ("presize", bytes::presize),
];

pub struct Program<'a> {
    pub layout: Layout<'a>,
    pub lifetimes: Lifetimes,
    /// The entry is first.
    pub functions: Vec<Function>,
    /// The result, which the signature says is borrowed, may be something that the entry has built.
    pub returns_local: bool,
    /// The result may borrow for one lifetime of the signature where that says another.
    pub mixes_lifetimes: bool,
    /// The values that are borrowed for longer than they live, by what cannot be copied.
    pub(super) short_lived: Vec<ShortLived>,
}

/// A function, for one way of holding its arguments.
pub struct Function {
    pub code: ssa::Function,
    pub cfg: Cfg,
    /// By variable.
    pub reps: Vec<Rep>,
    pub result: Rep,
    /// By block, one for each step and then one for the exit.
    pub contracts: Vec<Vec<Contract>>,
    /// By variable, the variables of this function that own what it refers to. One that is its own
    /// lender refers to a temporary of its step.
    pub lenders: Vec<Vec<Var>>,
    pub regions: Regions,
    /// The function that it is a copy of.
    pub(super) source: usize,
}

impl Function {
    /// [`ssa::Function::reorder`], after a change to the graph that adds no block.
    pub(super) fn reorder(&mut self) {
        let successors = self.code.blocks.iter().map(ssa::Block::successors).collect_vec();
        let order = reverse_postorder(&successors).into_iter();
        self.contracts = order.map(|id| std::mem::take(&mut self.contracts[id])).collect_vec();
        self.code.reorder();
        self.cfg = self.code.cfg();
    }
}

/// How a step takes its operands and gives its result. Each is converted if it is held otherwise.
#[derive(Clone)]
pub struct Contract {
    /// `Unknown` for an operand that is changed in place.
    pub params: Vec<Rep>,
    /// For a thunk, that of its call.
    pub result: Rep,
}

pub fn represent<'a>(functions: &[ssa::Function], types: Types<'a>) -> Program<'a> {
    let mut layout = Layout::new(types, functions);
    let mut usage = usage::Usage::new(functions, &layout);
    loop {
        let solved = solve::solve(functions, &mut layout, &usage);
        let lifetimes = Lifetimes::new(&layout, &solved);
        let mut program = Program {
            layout,
            lifetimes,
            functions: solved,
            returns_local: false,
            mixes_lifetimes: false,
            short_lived: Vec::new(),
        };
        if !hazards::avoid_copies(&mut program, &mut usage) {
            let escapes = regions::infer(&mut program);
            // No copy of a thunk or a closure lets go of what it borrows, so then its maker has to own that.
            let remedies = [
                (&escapes.references, Constraint::Owner),
                (&escapes.holders, Constraint::ShapeOwner),
                (&escapes.parameters, Constraint::ShapeOwner),
                (&escapes.holders, Constraint::DeepOwner),
                (&escapes.parameters, Constraint::DeepOwner),
            ];
            if !remedies.iter().any(|(vars, constraint)| usage.constrain_each(vars, constraint)) {
                program.short_lived = escapes.lenders;
                return program;
            }
        }
        layout = program.layout;
    }
}

impl Layout<'_> {
    /// Visits each variable in `operand`, with how it must be held for all of that to be a `target`.
    pub fn for_targets(&self, operand: &Operand, target: &Rep, visit: &mut dyn FnMut(Var, &Rep)) {
        match operand {
            Operand::Var(var) => visit(*var, target),
            Operand::Ctor { ctor, fields, is_constant: false } => {
                let whole = self.built_as(target);
                for (at, field) in fields.iter().enumerate() {
                    self.for_targets(field, &self.stored(&whole, *ctor, at), visit);
                }
            }
            _ => {}
        }
    }
}
