//! Primitives whose value is evident. Nothing here applies to floats but folding, since the usual
//! identities fail for NaN or -0.0.

use crate::hash::mix;
use crate::lang::{Head, PrimId, Program, Term};
use crate::prim::{Constant, Op};

const REMEMBERED: usize = 4096;

/// Remembers the latest results: counters and indices go through the same values again and again.
pub struct Simplifier(Vec<(u32, u64, Option<Term>)>);

impl Default for Simplifier {
    fn default() -> Self {
        Self(vec![(u32::MAX, 0, None); REMEMBERED])
    }
}

impl Simplifier {
    /// A simpler term for `prim(args)`, if there is one.
    #[inline]
    pub fn primitive(
        &mut self,
        program: &mut Program,
        prim: PrimId,
        args: &[Term],
    ) -> Option<Term> {
        let [left, right] = *args else { return simplified(program, prim, args) };
        let operands = (left.0 as u64) << 32 | right.0 as u64;
        let slot = &mut self.0[mix(operands, prim.0 as u64 * 0x1_0001) as usize % REMEMBERED];
        if slot.0 != prim.0 || slot.1 != operands {
            *slot = (prim.0, operands, simplified(program, prim, args));
        }
        slot.2
    }
}

fn simplified(program: &mut Program, prim: PrimId, args: &[Term]) -> Option<Term> {
    let mut known = 0;
    for &arg in args {
        known += program.terms.is_constant(arg) as usize;
    }
    match *args {
        _ if known == args.len() => program.fold(prim, args),
        [left, right] if known == 1 => without_identity(program, prim, left, right),
        [left, right] if left == right && !program.terms.has_work(left) => {
            let exact = !program.symbols.operand_type(prim)?.is_float();
            match program.symbols[prim].op {
                Op::Eq | Op::Le | Op::Ge if exact => Some(program.bool(true)),
                Op::Ne | Op::Lt | Op::Gt if exact => Some(program.bool(false)),
                _ => None,
            }
        }
        _ => None,
    }
}

/// `x` for `0 + x`, `x * 1` and their like.
fn without_identity(program: &Program, prim: PrimId, left: Term, right: Term) -> Option<Term> {
    let symbols = &program.symbols;
    let (literal, other) = match (program.terms.head(left), program.terms.head(right)) {
        (Head::Lit(literal), _) => (literal, right),
        (_, Head::Lit(literal)) => (literal, left),
        _ => return None,
    };
    match symbols[prim].op.monoid(symbols.operand_type(prim))?.identity {
        Constant::Literal(identity) if identity == symbols[literal] => Some(other),
        _ => None,
    }
}
