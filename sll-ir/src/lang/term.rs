//! Hash-consed terms: equal terms have equal ids, and facts about a term are computed once.
//!
//! This is the innermost loop of a macro that Cargo builds unoptimized, hence the plain loops and
//! the table of its own.

use super::{CtorId, FunId, LitId, PrimId};
use crate::hash::mix;

id!(Term);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Var(u32),
    Lit(LitId),
    Ctor(CtorId),
    Call(FunId),
    Prim(PrimId),
}

impl Head {
    /// A number that tells heads apart.
    #[inline(always)]
    pub const fn code(self) -> u64 {
        match self {
            Self::Var(index) => (index as u64) << 3,
            Self::Lit(id) => (id.0 as u64) << 3 | 1,
            Self::Ctor(id) => (id.0 as u64) << 3 | 2,
            Self::Call(id) => (id.0 as u64) << 3 | 3,
            Self::Prim(id) => (id.0 as u64) << 3 | 4,
        }
    }
}

const HAS_VAR: u8 = 1;
const HAS_WORK: u8 = 2;
const VACANT: u64 = u64::MAX;

#[derive(Clone, Copy)]
struct Node {
    head: Head,
    first_arg: u32,
    arity: u32,
    size: u32,
    flags: u8,
}

#[derive(Clone)]
pub struct Terms {
    nodes: Vec<Node>,
    args: Vec<Term>,
    /// Open addressing, at most half full. Each holds a term in its lower half, and that term's hash.
    slots: Vec<u64>,
}

impl Default for Terms {
    fn default() -> Self {
        Self { nodes: Vec::new(), args: Vec::new(), slots: vec![VACANT; 256] }
    }
}

impl Terms {
    pub fn var(&mut self, index: u32) -> Term {
        self.make(Head::Var(index), &[])
    }

    pub fn make(&mut self, head: Head, args: &[Term]) -> Term {
        let (mut hash, mut index) = (mix(0, head.code()), 0);
        while index < args.len() {
            hash = mix(hash, args[index].0 as u64);
            index += 1;
        }
        let (hash, slots) = (hash >> 32, &self.slots[..]);
        let mask = slots.len() - 1;
        let mut slot = hash as usize & mask;
        while slots[slot] != VACANT {
            if slots[slot] >> 32 == hash && self.is(Term(slots[slot] as u32), head, args) {
                return Term(slots[slot] as u32);
            }
            slot = (slot + 1) & mask;
        }
        self.insert(slot, hash, head, args)
    }

    fn is(&self, term: Term, head: Head, args: &[Term]) -> bool {
        let (own, mut index) = (self.args(term), 0);
        while index < own.len() && index < args.len() && own[index].0 == args[index].0 {
            index += 1;
        }
        index == own.len() && index == args.len() && self.head(term).code() == head.code()
    }

    fn insert(&mut self, slot: usize, hash: u64, head: Head, args: &[Term]) -> Term {
        let mut size = 1u32;
        let mut flags = match head {
            Head::Var(_) => HAS_VAR,
            Head::Lit(_) | Head::Ctor(_) => 0,
            Head::Call(_) | Head::Prim(_) => HAS_WORK,
        };
        for arg in args {
            let node = &self.nodes[arg.index()];
            size = size.saturating_add(node.size);
            flags |= node.flags;
        }
        let term = Term::new(self.nodes.len());
        let (first_arg, arity) = (self.args.len() as u32, args.len() as u32);
        self.nodes.push(Node { head, first_arg, arity, size, flags });
        self.args.extend_from_slice(args);
        self.slots[slot] = hash << 32 | term.0 as u64;
        if self.nodes.len() * 2 > self.slots.len() {
            self.grow();
        }
        term
    }

    fn grow(&mut self) {
        let mut grown = vec![VACANT; self.slots.len() * 2];
        let (new, mask) = (&mut grown[..], self.slots.len() * 2 - 1);
        for &entry in &self.slots {
            if entry != VACANT {
                let mut slot = (entry >> 32) as usize & mask;
                while new[slot] != VACANT {
                    slot = (slot + 1) & mask;
                }
                new[slot] = entry;
            }
        }
        self.slots = grown;
    }

    #[inline(always)]
    pub fn head(&self, term: Term) -> Head {
        self.nodes[term.index()].head
    }

    #[inline(always)]
    pub fn args(&self, term: Term) -> &[Term] {
        let node = &self.nodes[term.index()];
        &self.args[node.first_arg as usize..(node.first_arg + node.arity) as usize]
    }

    #[inline(always)]
    pub fn arg(&self, term: Term, index: usize) -> Term {
        self.args[self.nodes[term.index()].first_arg as usize + index]
    }

    #[inline(always)]
    pub fn arity(&self, term: Term) -> usize {
        self.nodes[term.index()].arity as usize
    }

    /// How many terms there are. Each comes after its arguments.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of nodes of the term as a tree, saturating.
    #[inline(always)]
    pub fn size(&self, term: Term) -> u32 {
        self.nodes[term.index()].size
    }

    /// Has no variables.
    #[inline(always)]
    pub fn is_closed(&self, term: Term) -> bool {
        self.nodes[term.index()].flags & HAS_VAR == 0
    }

    /// Holds a call or a primitive.
    #[inline(always)]
    pub fn has_work(&self, term: Term) -> bool {
        self.nodes[term.index()].flags & HAS_WORK != 0
    }

    /// Made of constructors and literals alone.
    #[inline(always)]
    pub fn is_constant(&self, term: Term) -> bool {
        self.nodes[term.index()].flags == 0
    }
}
