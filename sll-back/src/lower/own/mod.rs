//! Ownership, after Perceus: writes every move, borrow, clone, drop and reuse into the code.
//!
//! A value is moved at its last use. A match only looks, and its fields are lent by what it matched,
//! which is taken apart once a field is to be moved or its cell could be reused.

mod bytes;
mod constants;
mod convert;
mod frame;
mod joins;
mod matches;
mod moves;
mod steps;
mod writer;

use super::cfg::Cfg;
use super::findings::Findings;
use super::private::{mentioned_types, public_types};
use super::rep::Rep;
use super::represent::{self, Cells, Lifetimes, Program, cells_ahead};
use super::rust::{Exp, Local, LocalInfo, Pat, Signature, Stmt};
use super::ssa::{self, Context, Origin, Var};
use crate::hash::{Map, Set};
use crate::lean::CollectVec;
use frame::{Frame, State};
use writer::Writer;

/// Has the blocks of the function that it is made from. Each local is defined in one place.
pub struct Function {
    pub signature: Signature,
    pub origin: Origin,
    pub locals: Vec<LocalInfo>,
    pub blocks: Vec<Block>,
}

pub struct Block {
    pub name: String,
    /// What jumps to it define. An arm has a pattern instead.
    pub params: Vec<(Local, Rep)>,
    pub stmts: Vec<Stmt>,
    pub exit: Exit,
}

pub enum Exit {
    Return(Exp),
    Jump(usize, Vec<Exp>),
    Match(Exp, Vec<(Pat, usize)>),
    /// An expression that never returns.
    Fail(Exp),
}

impl Block {
    pub fn successors(&self) -> Vec<usize> {
        match &self.exit {
            Exit::Jump(target, _) => vec![*target],
            Exit::Match(_, arms) => arms.iter().map(|arm| arm.1).collect_vec(),
            Exit::Return(_) | Exit::Fail(_) => Vec::new(),
        }
    }

    /// The expressions of its statements and of its exit.
    pub fn exps(&self) -> impl Iterator<Item = &Exp> {
        let last = match &self.exit {
            Exit::Return(exp) | Exit::Match(exp, _) | Exit::Fail(exp) => std::slice::from_ref(exp),
            Exit::Jump(_, args) => args,
        };
        self.stmts.iter().map(Stmt::exp).chain(last)
    }
}

impl Function {
    pub fn cfg(&self) -> Cfg {
        Cfg::new(self.blocks.iter().map(Block::successors).collect_vec())
    }
}

pub fn own(program: &mut Program) -> (Vec<Function>, Findings) {
    let usual = write(program);
    if usual.1.taken.is_empty() {
        return usual;
    }
    // To open a cell clones its value if the cell is shared, and the user's types may have no clones.
    // So types are taken never to be shared, until the code that this gives shares none of them.
    let (public, mut unique) = (public_types(program), Vec::from_iter(mentioned_types(program)));
    // A constant of any other type may be in static memory, where it counts as shared.
    unique.retain(|ty| !public.contains(ty) && program.layout.types.contents(*ty).foreign);
    while usual.1.taken.iter().any(|ty| unique.contains(ty)) {
        program.layout.unique = unique.iter().copied().collect();
        let attempt = write(program);
        let roots = attempt.1.shared.iter().copied().collect_vec();
        let shared = program.layout.types.reachable(roots, &|_| true);
        unique.retain(|ty| !shared.contains(ty));
        if unique.len() == program.layout.unique.len() {
            return attempt;
        }
    }
    program.layout.unique = Set::default();
    usual
}

fn write(program: &Program) -> (Vec<Function>, Findings) {
    let mut findings = Findings::default();
    let translate = |function: &represent::Function| {
        let code = &function.code;
        let mut is_lender = vec![false; code.vars.len()];
        function.lenders.iter().flatten().for_each(|lender| is_lender[lender.index()] = true);
        let owner = Owner {
            function,
            lifetimes: &program.lifetimes,
            writer: Writer::new(&program.layout, &mut findings, code.blocks[0].origin),
            frame: Frame::new(function),
            ahead: cells_ahead(code, &function.cfg, &program.layout.types),
            is_lender,
            contexts: Map::default(),
            yielder: None,
            blocks: Vec::new(),
            ends: Vec::new(),
        };
        owner.function()
    };
    (program.functions.iter().map(translate).collect_vec(), findings)
}

struct Owner<'a> {
    function: &'a represent::Function,
    lifetimes: &'a Lifetimes,
    writer: Writer<'a>,
    frame: Frame<'a>,
    /// By block, the cells that may be built from its start on.
    ahead: Vec<Cells>,
    /// By variable, whether any other refers into it.
    is_lender: Vec<bool>,
    /// What each accumulator and root is, with the local that changes as the loop goes round.
    contexts: Map<Var, (&'a Context, Local)>,
    yielder: Option<Local>,
    /// Those that are written so far, and how things stand at the end of each.
    blocks: Vec<Block>,
    ends: Vec<State>,
}

impl<'a> Owner<'a> {
    fn function(mut self) -> Function {
        let represent::Function { code, result, regions, .. } = self.function;
        for (id, block) in code.blocks.iter().enumerate() {
            self.block(id, block);
        }
        let params = std::mem::take(&mut self.blocks[0].params);
        let name = code.name().to_owned();
        Function {
            signature: Signature {
                name,
                params,
                result: result.clone(),
                regions: regions.clone(),
                yielder: self.yielder,
            },
            origin: code.blocks[0].origin,
            locals: self.writer.locals,
            blocks: self.blocks,
        }
    }

    fn block(&mut self, id: usize, block: &'a ssa::Block) {
        self.frame.enter(id);
        self.writer.origin = block.origin;
        let params = match self.function.cfg.predecessors[id][..] {
            [from] if matches!(self.blocks[from].exit, Exit::Match(..)) => {
                self.enter_arm(from, id);
                Vec::new()
            }
            _ => self.enter_join(id),
        };
        let contracts = &self.function.contracts[id];
        for (at, step) in block.steps.iter().enumerate() {
            self.frame.now = at;
            self.step(step, &contracts[at]);
        }
        self.frame.now = block.steps.len();
        let targets = &contracts[block.steps.len()].params;
        let exit = match block.exit {
            ssa::Exit::Return => Exit::Return(self.operands(&block.args, targets, false).remove(0)),
            ssa::Exit::Fail(prim) => Exit::Fail(self.primitive(prim, &block.args, targets)),
            ssa::Exit::Jump(target) => Exit::Jump(target, self.jump(target, &block.args, targets)),
            ssa::Exit::Match(ref arms) => {
                Exit::Match(self.scrutinee(block.scrutinee(), &targets[0], arms), Vec::new())
            }
        };
        let stmts = std::mem::take(&mut self.writer.stmts);
        self.blocks.push(Block { name: block.name.clone(), params, stmts, exit });
        self.ends.push(self.frame.save(std::mem::take(&mut self.writer.spares)));
    }
}
