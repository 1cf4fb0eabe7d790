//! Primitives whose value is evident. Nothing here applies to floats but folding, since the usual
//! identities fail for NaN or -0.0.

use crate::lang::{Head, PrimId, Program, Term};
use crate::prim::{Constant, Op};

/// A simpler term for `prim(args)`, if there is one.
pub fn primitive(program: &mut Program, prim: PrimId, args: &[Term]) -> Option<Term> {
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
