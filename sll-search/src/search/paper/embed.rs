//! Homeomorphic embedding: whether one term can be had from another by striking parts out. Any
//! variable embeds in any other, and an integer in any that is no closer to zero.

use crate::hash::{Map, mix};
use crate::lang::{Head, Term};
use crate::prim::Literal;
use crate::search::Algebra;

#[derive(Default)]
pub struct Embedding {
    known: Map<u64, bool>,
}

impl Embedding {
    pub fn embeds(&mut self, algebra: &mut Algebra, small: Term, big: Term) -> bool {
        let (small_shape, big_shape) = (algebra.shape(small), algebra.shape(big));
        if small_shape.blind == big_shape.blind {
            return true;
        }
        if algebra.size(small) > algebra.size(big)
            || small_shape.built_types & !big_shape.built_types != 0
            || small_shape.has_call && !big_shape.has_call
        {
            return false;
        }
        let key = mix(mix(small_shape.blind, 0), big_shape.blind);
        algebra.work += 1;
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        algebra.work += 2;
        let embeds = self.couples(algebra, small, big)
            || (0..algebra.arity(big)).any(|i| self.embeds(algebra, small, algebra.arg(big, i)));
        self.known.insert(key, embeds);
        embeds
    }

    /// Whether the heads agree, and each argument of `small` embeds in that of `big`.
    fn couples(&mut self, algebra: &mut Algebra, small: Term, big: Term) -> bool {
        match (algebra.head(small), algebra.head(big)) {
            (Head::Lit(a), Head::Lit(b)) => {
                magnitude(&algebra.program.symbols[a]) <= magnitude(&algebra.program.symbols[b])
            }
            (a, b) => {
                a.code() == b.code()
                    && (0..algebra.arity(small))
                        .all(|i| self.embeds(algebra, algebra.arg(small, i), algebra.arg(big, i)))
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
