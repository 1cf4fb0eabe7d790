//! What may be evaluated without being needed: it cannot fail, and takes a bounded time.

use super::strictness::Marked;
use crate::lang::{CtorId, Prim, PrimId, Symbols, Type};
use crate::prim::{IntType, Literal, Op, Scalar, Value};
use crate::residual::{CallGraph, Expr, FnId, Var};

/// The most nodes that a speculated call may evaluate, in its own calls too.
const CALL_LIMIT: usize = 400;

pub struct Calls {
    /// Every function, before those that it calls unless they call it back.
    pub callers_first: Vec<usize>,
    /// By function: a number that it shares with those that it calls and is called by.
    pub cycle: Vec<usize>,
    cost: Vec<usize>,
}

impl Calls {
    pub fn new(functions: &[Marked]) -> Self {
        let graph = CallGraph::of(&Vec::from_iter(functions.iter().map(|marked| &marked.function)));
        let zeros = vec![0; functions.len()];
        let mut calls = Self { callers_first: Vec::new(), cycle: zeros.clone(), cost: zeros };
        for (cycle, members) in graph.components().into_iter().enumerate() {
            for member in &members {
                calls.cycle[member.index()] = cycle;
            }
            for member in members.into_iter().map(FnId::index) {
                calls.cost[member] = calls.cost_of(member, &functions[member].function.body);
                calls.callers_first.push(member);
            }
        }
        calls.callers_first.reverse();
        calls
    }

    /// Whether the call is small, provided that the callee does only what may be speculated.
    pub fn is_bounded(&self, caller: usize, callee: FnId) -> bool {
        self.cycle[caller] != self.cycle[callee.index()] && self.cost[callee.index()] <= CALL_LIMIT
    }

    /// Unbounded calls are left out: they are delayed, or keep `caller` from being speculated.
    fn cost_of(&self, caller: usize, expr: &Expr) -> usize {
        let (mut sum, mut most) = (0, 0);
        expr.for_children(|child| {
            let cost = self.cost_of(caller, child);
            (sum, most) = (sum + cost, most.max(cost));
        });
        match expr {
            Expr::Call(callee, _) if self.is_bounded(caller, *callee) => {
                1 + sum + self.cost[callee.index()]
            }
            Expr::Case(_) => 1 + most,
            Expr::Var(_) | Expr::Lit(_) | Expr::Force(_) => 0,
            Expr::Let(..) | Expr::Delay(_) => sum,
            _ => 1 + sum,
        }
    }
}

/// If `test` compares an integer variable with a literal: that variable, and the outcome that shows
/// it not to be zero.
pub fn nonzero_outcome(symbols: &Symbols, test: &Expr) -> Option<(Var, CtorId)> {
    let Expr::Prim(prim, args) = test else { return None };
    let (op, Some(Scalar::Int(int))) = (&symbols[*prim].op, symbols.operand_type(*prim)) else {
        return None;
    };
    let zero = &Literal::Int(int, 0);
    let (var, at_zero) = match args[..] {
        _ if !op.is_comparison() => return None,
        [Expr::Var(var), Expr::Lit(bound)] => (var, [zero, &symbols[bound]]),
        [Expr::Lit(bound), Expr::Var(var)] => (var, [&symbols[bound], zero]),
        _ => return None,
    };
    let Value::Bool(at_zero) = op.apply_portably(&at_zero, None)? else { return None };
    Some((var, if at_zero { CtorId::FALSE } else { CtorId::TRUE }))
}

/// Whether the primitive may be speculated in the form that [`total`] gives it, provided that it
/// does not divide by zero.
pub fn is_harmless(symbols: &Symbols, prim: PrimId, args: &[Expr]) -> bool {
    let (op, operand) = (&symbols[prim].op, symbols.operand_type(prim));
    let is_bounded = match (op, operand) {
        (Op::Extern(index), _) => {
            return symbols.extern_constants.contains(index)
                && symbols.data(symbols[prim].result).is_none();
        }
        // Views, which copy nothing. A `String` may have to be copied.
        (Op::Chars | Op::Bytes, _) => operand.is_some(),
        _ if op.is_cheap(operand) => true,
        (_, Some(Scalar::Str)) => {
            op.is_comparison() && args.iter().any(|arg| matches!(arg, Expr::Lit(_)))
        }
        _ => operand.is_some(),
    };
    is_bounded
        && (!can_fail(symbols, prim, args)
            || op.wrapping(operand).is_some()
            || may_divide_by_zero(symbols, prim, args))
}

pub fn may_divide_by_zero(symbols: &Symbols, prim: PrimId, args: &[Expr]) -> bool {
    wrapping_division(&symbols[prim].op).is_some()
        && symbols.operand_type(prim).is_some_and(Scalar::is_int)
        && can_fail(symbols, prim, args)
}

/// The twin of a division, which fails only on a divisor of zero.
fn wrapping_division(op: &Op) -> Option<Op> {
    Some(Op::Method(match op {
        Op::Div | Op::Method("wrapping_div") => "wrapping_div",
        Op::Rem | Op::Method("wrapping_rem") => "wrapping_rem",
        _ => return None,
    }))
}

fn can_fail(symbols: &Symbols, prim: PrimId, args: &[Expr]) -> bool {
    let literals = args.iter().skip(1).map(|arg| match arg {
        Expr::Lit(literal) => Some(&symbols[*literal]),
        _ => None,
    });
    let literals: Vec<_> = literals.collect::<Option<_>>().unwrap_or_default();
    symbols[prim].op.can_fail(symbols.operand_type(prim), &literals)
}

/// The primitive on `args`, wrapping where it would overflow.
pub fn total(symbols: &mut Symbols, prim: PrimId, mut args: Vec<Expr>) -> Expr {
    let op = &symbols[prim].op;
    let wrapping = op.wrapping(symbols.operand_type(prim)).or_else(|| wrapping_division(op));
    let Some(op) = wrapping.filter(|_| can_fail(symbols, prim, &args)) else {
        return Expr::Prim(prim, args);
    };
    let Prim { op: checked, mut params, result } = symbols[prim].clone();
    if matches!(checked, Op::Shl | Op::Shr) {
        let distance = symbols.intern_type(Type::Scalar(Scalar::Int(IntType::U32)));
        if params[1] != distance {
            let cast = Prim { op: Op::Cast, params: vec![params[1]], result: distance };
            let cast = Expr::Prim(symbols.intern_prim(cast), args.split_off(1));
            args.push(cast);
            params[1] = distance;
        }
    }
    Expr::Prim(symbols.intern_prim(Prim { op, params, result }), args)
}
