//! Functions as basic blocks with parameters, in static single assignment form. Here recursion has
//! become loops, and nothing is said yet of how values are held.

mod build;
mod contify;
mod dispatch;
mod hoist;
mod nesting;
mod positions;
mod simplify;
mod switch;

pub use build::build;
pub use contify::contify;
pub(super) use simplify::simplify;

use std::rc::Rc;

use super::bytes::{self, Bulk, Prefilter, Table};
use super::cfg::{Cfg, reverse_postorder};
use super::elements;
use super::rep::Rep;
pub use crate::eager::{Origin, Var, VarInfo};
use crate::lang::{CtorId, LitId, PrimId, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::prim::{Literal, Monoid, Op};

/// Leaves the function in this form, with its blocks in order.
pub type Pass = fn(&mut Function, &mut Symbols);

/// What is done to each function once it has its loops. From `reducible` on, each loop has one way in.
pub const PASSES: &[(&str, Pass)] = &[
    ("nesting", nesting::limit_nesting),
    ("simplify", simplify::simplify),
    ("reread", elements::read_late),
    ("runs", bytes::append_runs),
    ("derived", bytes::test_elements),
    ("classes", bytes::merge_tests),
    ("lookups", bytes::look_up_values),
    ("reducible", dispatch::make_reducible),
    ("hoist", hoist::hoist_lists),
    ("switch", switch::form_switches),
];

/// In a program, the entry is the first.
#[derive(Clone)]
pub struct Function {
    pub result: TypeId,
    /// How the result is held, if a signature or a declaration has decided that.
    pub destination: Option<Rep>,
    /// Unrelated references never share a variable or a lifetime, though that would be faster.
    pub keeps_lifetimes_apart: bool,
    pub vars: Vec<VarInfo>,
    /// The first has the function's parameters, and nothing jumps to it. They are in reverse
    /// postorder, and a variable is in scope in the blocks that its definition dominates.
    pub blocks: Vec<Block>,
}

#[derive(Clone)]
pub struct Block {
    /// Of the function that it came from.
    pub name: String,
    pub origin: Origin,
    /// In an arm of a match, the fields.
    pub params: Vec<Var>,
    pub steps: Vec<Step>,
    pub exit: Exit,
    /// The operands of the exit.
    pub args: Vec<Operand>,
    /// If it only matches a list, it would come to the same from the first place that this stops at.
    pub prefilter: Option<Rc<Prefilter>>,
}

#[derive(Clone, PartialEq)]
pub struct Step {
    /// `None` for an action that only changes its first operand.
    pub var: Option<Var>,
    pub action: Action,
    pub args: Vec<Operand>,
}

#[derive(Clone, PartialEq)]
pub enum Action {
    /// Takes in a parameter of the entry, which is held as the signature says.
    Import,
    /// Names a constructor.
    Make,
    Prim(PrimId),
    Call(usize),
    /// A thunk of a call.
    Delay(usize),
    Ready,
    Force,
    /// The state that an automaton goes to from its first operand, on reading the second.
    Transition(Rc<Table>),
    /// The entry for a byte. The last is also that of every character above it.
    Lookup(Rc<Vec<Literal>>),
    Bulk(Bulk),

    /// A variable that the next actions take first, and change in place.
    Begin(Context),
    /// Combines the accumulator with an operand.
    Combine,
    /// Puts a constructor in the hole. The operands are its fields but this one, the next hole.
    Link(CtorId, usize),
    /// The accumulator combined with an operand, or the structure with that in its last hole.
    Finish,
    /// Adds an element, held in this way, to a buffer or to the room in one.
    Push(Rep),
    /// Adds the elements of a list to a buffer.
    Extend,
    /// How long a buffer is.
    Mark,
    /// Reverses what a buffer has after a mark.
    Reverse,
    /// Room in a buffer for all that a loop pushes. The other operands are those of the limits.
    Reserve(Rounds),
    /// Takes over a drained `Vec`, to fill it again.
    Recycle,
    /// The old elements of a recycled `Vec`. Each of its tails can be pushed to.
    Cursor,
    /// The new ones.
    Recycled,
    /// Moves the element at an index out of a `Vec`, which nothing may use but the next action.
    Vacate,
    /// The `Vec`, with a new element at that index.
    Refill,
    /// A reference to an arena, which lasts as long as the entry's call.
    NewArena,
    /// Moves the second operand to that arena, and refers to it there.
    Keep,
}

/// What is left to do with the result of a tail call, in a form that takes no stack.
#[derive(Clone, PartialEq)]
pub enum Context {
    Accumulator(Monoid),
    /// A structure with a hole at its end: tail recursion modulo cons.
    Hole,
    /// A `Vec`, a `String`, or what an entry yields its elements to.
    Buffer(Rep),
}

/// How much a loop pushes: `each` in every round until one of the limits, and at most `last` more.
#[derive(Clone, PartialEq)]
pub struct Rounds {
    pub limits: Vec<Limit>,
    pub each: u32,
    pub last: u32,
}

#[derive(Clone, PartialEq)]
pub enum Limit {
    /// A view, of which each round takes this many elements.
    Length(u32),
    /// A counter that goes up or down by one, while this comparison with a bound holds.
    Count { test: Op, is_rising: bool },
}

#[derive(Clone, PartialEq)]
pub enum Exit {
    Return,
    Jump(usize),
    /// Goes to the first block whose test its one operand passes, which after `simplify` is a
    /// variable. Nothing else goes to those blocks. A sole arm is taken without a test.
    Match(Vec<(Test, usize)>),
    /// A primitive that never returns.
    Fail(PrimId),
}

#[derive(Clone, PartialEq)]
pub enum Test {
    Ctor(CtorId),
    /// A scalar within one of these inclusive ranges.
    Ranges(Vec<(LitId, LitId)>),
    /// A view that starts with these elements. Its arm takes those that are not given, and the tail.
    Prefix(Vec<Option<LitId>>),
    Otherwise,
}

/// Constructors are operands so that they can be built in whichever form their user wants.
#[derive(Clone, PartialEq)]
pub enum Operand {
    Var(Var),
    Lit(LitId),
    Ctor { ctor: CtorId, fields: Vec<Self>, is_constant: bool },
}

impl Operand {
    pub fn construct(ctor: CtorId, fields: Vec<Self>) -> Self {
        Self::Ctor { ctor, is_constant: fields.iter().all(Self::is_constant), fields }
    }

    pub const fn var(&self) -> Option<Var> {
        if let Self::Var(var) = self { Some(*var) } else { None }
    }

    pub const fn is_constant(&self) -> bool {
        matches!(self, Self::Lit(_) | Self::Ctor { is_constant: true, .. })
    }

    /// Whether it is a constructor without fields.
    pub const fn is_leaf(&self) -> bool {
        matches!(self, Self::Ctor { fields, .. } if fields.is_empty())
    }

    /// Whether it is free to copy.
    pub const fn is_atom(&self) -> bool {
        self.is_leaf() || !matches!(self, Self::Ctor { .. })
    }

    /// The elements that a list is seen to start with, and what follows them.
    pub fn spine(&self) -> (Vec<&Self>, &Self) {
        let (mut elements, mut list) = (Vec::new(), self);
        while let Self::Ctor { fields, .. } = list
            && let [head, tail] = &fields[..]
        {
            elements.push(head);
            list = tail;
        }
        (elements, list)
    }

    pub fn for_vars(&self, visit: &mut dyn FnMut(Var)) {
        match self {
            Self::Var(var) => visit(*var),
            Self::Ctor { fields, is_constant: false, .. } => {
                fields.iter().for_each(|field| field.for_vars(visit));
            }
            _ => {}
        }
    }

    /// Visits the constructors that are applied at run time.
    pub fn for_ctors(&self, visit: &mut dyn FnMut(CtorId, &[Self])) {
        if let Self::Ctor { ctor, fields, is_constant: false } = self {
            visit(*ctor, fields);
            fields.iter().for_each(|field| field.for_ctors(visit));
        }
    }

    /// Lets `change` replace each part that is not constant, innermost first.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Self)) {
        if self.is_constant() {
            return;
        }
        if let Self::Ctor { fields, is_constant, .. } = self {
            fields.iter_mut().for_each(|field| field.rewrite(change));
            *is_constant = fields.iter().all(Self::is_constant);
        }
        change(self);
    }
}

impl Block {
    /// With nothing in it yet.
    pub fn new(name: &str, origin: Origin, params: Vec<Var>) -> Self {
        let (name, steps, args) = (name.to_owned(), Vec::new(), Vec::new());
        Self { name, origin, params, steps, exit: Exit::Return, args, prefilter: None }
    }

    /// A block from the same rule, with nothing in it yet.
    #[must_use]
    pub fn without_code(&self) -> Self {
        Self::new(&self.name, self.origin, Vec::new())
    }

    /// Where it jumps to, if that is all it does.
    pub const fn forwards_to(&self) -> Option<usize> {
        match self.exit {
            Exit::Jump(target) if self.steps.is_empty() => Some(target),
            _ => None,
        }
    }

    pub fn successors(&self) -> Vec<usize> {
        match &self.exit {
            Exit::Jump(target) => vec![*target],
            Exit::Match(arms) => arms.iter().map(|arm| arm.1).collect(),
            Exit::Return | Exit::Fail(_) => Vec::new(),
        }
    }

    pub fn retarget(&mut self, change: &dyn Fn(usize) -> usize) {
        match &mut self.exit {
            Exit::Jump(target) => *target = change(*target),
            Exit::Match(arms) => arms.iter_mut().for_each(|arm| arm.1 = change(arm.1)),
            Exit::Return | Exit::Fail(_) => {}
        }
    }

    /// The variable that it matches.
    pub fn scrutinee(&self) -> Var {
        self.args[0].var().expect("only a variable is matched")
    }

    /// Visits the operands of each step and then of the exit, with their position.
    pub fn for_operands<'a>(&'a self, visit: &mut dyn FnMut(usize, &'a Operand)) {
        for at in 0..=self.steps.len() {
            for arg in self.steps.get(at).map_or(&self.args, |step| &step.args) {
                visit(at, arg);
            }
        }
    }

    /// [`Operand::rewrite`] on every operand.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Operand)) {
        for step in &mut self.steps {
            step.args.iter_mut().for_each(|arg| arg.rewrite(change));
        }
        self.args.iter_mut().for_each(|arg| arg.rewrite(change));
    }
}

impl Function {
    pub fn name(&self) -> &str {
        &self.blocks[0].name
    }

    pub fn params(&self) -> &[Var] {
        &self.blocks[0].params
    }

    pub fn var_type(&self, var: Var) -> TypeId {
        self.vars[var.index()].ty
    }

    pub fn add_var(&mut self, name: &str, ty: TypeId) -> Var {
        self.vars.push(VarInfo { name: name.to_owned(), ty });
        Var::new(self.vars.len() - 1)
    }

    /// A new variable with the name and the type of `var`.
    pub fn add_like(&mut self, var: Var) -> Var {
        self.vars.push(self.vars[var.index()].clone());
        Var::new(self.vars.len() - 1)
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.blocks.iter().flat_map(|block| &block.steps)
    }

    /// The functions that it calls, at once or in a thunk.
    pub fn callees(&self) -> Vec<usize> {
        let callee = |step: &Step| match step.action {
            Action::Call(callee) | Action::Delay(callee) => Some(callee),
            _ => None,
        };
        self.steps().filter_map(callee).collect()
    }

    pub fn cfg(&self) -> Cfg {
        Cfg::new(self.blocks.iter().map(Block::successors).collect())
    }

    /// By variable, how often it is an operand.
    pub fn use_counts(&self) -> Vec<u32> {
        let mut uses = vec![0; self.vars.len()];
        for block in &self.blocks {
            block.for_operands(&mut |_, operand| {
                operand.for_vars(&mut |var| uses[var.index()] += 1)
            });
        }
        uses
    }

    /// By variable, the block that defines it.
    pub fn definitions(&self) -> Vec<usize> {
        let mut definitions = vec![0; self.vars.len()];
        for (id, block) in self.blocks.iter().enumerate() {
            block.params.iter().for_each(|var| definitions[var.index()] = id);
            for var in block.steps.iter().filter_map(|step| step.var) {
                definitions[var.index()] = id;
            }
        }
        definitions
    }

    /// By block, the variables that are live where it starts. To use a variable is also to use its
    /// `lenders`, if those are known.
    pub fn live_in(&self, cfg: &Cfg, lenders: &[Vec<Var>]) -> Vec<Vec<usize>> {
        let mut uses = vec![Vec::new(); self.vars.len()];
        for (id, block) in self.blocks.iter().enumerate() {
            block.for_operands(&mut |_, operand| {
                operand.for_vars(&mut |var| {
                    uses[var.index()].push(id);
                    lenders
                        .get(var.index())
                        .into_iter()
                        .flatten()
                        .for_each(|lender| uses[lender.index()].push(id));
                });
            });
        }
        cfg.live_in(&self.definitions(), uses)
    }

    /// Whether `test` holds of a variable that is used after the step at this position of a block.
    pub fn is_used_after(
        &self,
        (block, step): (usize, usize),
        live_in: &[Vec<usize>],
        test: &dyn Fn(Var) -> bool,
    ) -> bool {
        let (block, mut is_used) = (&self.blocks[block], false);
        block.for_operands(&mut |at, arg| {
            arg.for_vars(&mut |var| is_used |= at > step && test(var))
        });
        is_used
            || block
                .successors()
                .iter()
                .flat_map(|&next| &live_in[next])
                .any(|&var| test(Var::new(var)))
    }

    /// Puts the blocks in reverse postorder again, and removes those that nothing reaches.
    pub fn reorder(&mut self) {
        let successors = self.blocks.iter().map(Block::successors).collect_vec();
        let (order, mut position) = (reverse_postorder(&successors), vec![0; successors.len()]);
        order.iter().enumerate().for_each(|(at, &id)| position[id] = at);
        let mut blocks = self.blocks.drain(..).map(Some).collect_vec();
        self.blocks = order.iter().filter_map(|&id| blocks[id].take()).collect();
        self.blocks.iter_mut().for_each(|block| block.retarget(&|id| position[id]));
    }
}
