//! Homeomorphic embedding: whether one term can be had from another by striking parts out.

use super::algebra::Algebra;
use super::shape::HOLE;
use crate::hash::{Map, mix};
use crate::lang::{Head, Term};
use crate::prim::Literal;

/// A test is quadratic, and the budget is looked at only between tests. One that takes more work
/// than this says yes, which only makes the whistle blow. The paper's is always exact.
const MOST_WORK: u64 = 1_000_000;

/// How the leaves of terms compare. In each, any variable embeds in any variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaves {
    /// The paper's relation. An integer embeds in any that is no closer to zero.
    Paper,
    /// A literal, or a piece of the user's constants, embeds only in itself.
    Exact,
    /// As `Exact`, but that numbers and characters count as variables.
    AnyNumber,
}

#[derive(Default)]
pub struct Embedding {
    known: Map<u64, bool>,
    /// The work at which the current test gives up.
    deadline: u64,
}

impl Embedding {
    /// The paper's relation, which is exact however long it takes.
    pub fn embeds(&mut self, algebra: &mut Algebra, small: Term, big: Term) -> bool {
        self.find(algebra, Leaves::Paper, small, big)
    }

    /// Whether the heads agree, and each argument of `small` embeds in that of `big`.
    pub fn couples(
        &mut self,
        algebra: &mut Algebra,
        leaves: Leaves,
        small: Term,
        big: Term,
    ) -> bool {
        self.deadline = algebra.work + MOST_WORK;
        self.find_parts(algebra, leaves, small, big)
    }

    fn find(&mut self, algebra: &mut Algebra, leaves: Leaves, small: Term, big: Term) -> bool {
        let (small_shape, big_shape) = (algebra.shape(small), algebra.shape(big));
        if small_shape.blind == big_shape.blind {
            return true;
        }
        if leaves != Leaves::AnyNumber && algebra.size(small) > algebra.size(big) {
            return false;
        }
        if small_shape.built_types & !big_shape.built_types != 0
            || small_shape.has_call && !big_shape.has_call
        {
            return false;
        }
        if leaves == Leaves::AnyNumber && small_shape.skeleton == HOLE && big_shape.skeleton == HOLE
        {
            return true;
        }
        if leaves != Leaves::Paper && big_shape.is_original {
            return false;
        }
        let is_atom = leaves != Leaves::Paper && small_shape.is_original;
        if is_atom && small_shape.largest_closed > big_shape.largest_closed {
            return false;
        }
        let key = mix(mix(small_shape.blind, leaves as u64), big_shape.blind);
        algebra.work += 1;
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        if leaves != Leaves::Paper && algebra.work > self.deadline {
            return true;
        }
        algebra.work += 2;
        let embeds = !is_atom && self.find_parts(algebra, leaves, small, big)
            || (0..algebra.arity(big))
                .any(|i| self.find(algebra, leaves, small, algebra.arg(big, i)));
        self.known.insert(key, embeds);
        embeds
    }

    fn find_parts(
        &mut self,
        algebra: &mut Algebra,
        leaves: Leaves,
        small: Term,
        big: Term,
    ) -> bool {
        match (algebra.head(small), algebra.head(big)) {
            (Head::Lit(a), Head::Lit(b)) if leaves == Leaves::Paper => {
                magnitude(&algebra.program.symbols[a]) <= magnitude(&algebra.program.symbols[b])
            }
            (a, b) => {
                a.code() == b.code()
                    && (0..algebra.arity(small)).all(|i| {
                        self.find(algebra, leaves, algebra.arg(small, i), algebra.arg(big, i))
                    })
            }
        }
    }
}

fn magnitude(literal: &Literal) -> u128 {
    match *literal {
        Literal::Int(ty, bits) if ty.is_signed() => bits.cast_signed().unsigned_abs(),
        Literal::Int(_, bits) => bits,
        _ => 0,
    }
}
