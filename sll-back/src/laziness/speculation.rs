//! What stands in the way of evaluating a primitive before it is known to be needed.

use super::marked::Expr;
use crate::lang::{CtorId, PrimId, Symbols, TypeId};
use crate::prim::{ArrayOp, Literal, Op, Scalar, Value};
use crate::residual::Var;

/// The longest `vec![x; n]` that counts as quick to make.
const SHORT_ARRAY: u128 = 1 << 16;

/// The nodes after a `let` in which a cut at its value is looked for.
const CUT_REACH: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Risk {
    /// At most an overflow, and it has a form that wraps instead.
    None,
    /// It is quick, but fails if its second operand is zero.
    ZeroDivisor,
    /// It is quick, but is a panic or may fail on an index.
    Panic,
    /// Its time depends on its operands, so it is up to [`super::credit`].
    Unbounded { can_fail: bool },
    /// It may be slow, or fail in a way that cannot be foreseen.
    Any,
}

pub fn risk(symbols: &Symbols, prim: PrimId, args: &[Expr]) -> Risk {
    let (op, operand) = (&symbols[prim].op, symbols.operand_type(prim));
    let is_scalar = |&ty: &TypeId| ty == TypeId::BOOL || symbols.scalar(ty).is_some();
    let is_quick = match (op, args) {
        (Op::Extern(index), _) => {
            // A constant of a data type would have to be converted.
            let is_constant = symbols.extern_constants.contains(index)
                && symbols.data(symbols[prim].result).is_none();
            let is_total = is_constant || symbols.total_externs.contains(index);
            return if is_total { Risk::None } else { Risk::Any };
        }
        (Op::Panic(_), _) if symbols[prim].params.iter().all(is_scalar) => return Risk::Panic,
        (Op::Array(ArrayOp::Index | ArrayOp::Range | ArrayOp::From), _) => return Risk::Panic,
        (Op::Array(ArrayOp::Set), _) => return Risk::Unbounded { can_fail: true },
        (Op::Array(ArrayOp::Repeat), [_, Expr::Lit(length)])
            if matches!(symbols[*length], Literal::Int(_, ..=SHORT_ARRAY))
                && is_scalar(&symbols[prim].params[0]) =>
        {
            return Risk::None;
        }
        (Op::Array(ArrayOp::Push | ArrayOp::Repeat) | Op::Collect, _) => {
            return Risk::Unbounded { can_fail: false };
        }
        (Op::Format(_), _) if symbols[prim].params.iter().all(is_scalar) => {
            return Risk::Unbounded { can_fail: false };
        }
        (Op::Parse, _)
            if symbols.data(symbols[prim].result).is_some_and(|it| is_scalar(&it.args[0])) =>
        {
            return Risk::Unbounded { can_fail: false };
        }
        (Op::ParseError(_), _) => return Risk::None,
        // Views, which copy nothing. A `String` may have to be copied.
        (Op::Chars | Op::Bytes, _) => operand.is_some(),
        _ if op.is_cheap(operand) => true,
        _ if operand == Some(Scalar::Str) => {
            let is_short = op.is_comparison() && args.iter().any(|arg| matches!(arg, Expr::Lit(_)));
            if !is_short && !can_fail(symbols, prim, args) {
                return Risk::Unbounded { can_fail: false };
            }
            is_short
        }
        _ => operand.is_some(),
    };
    match wrapping(symbols, prim, args) {
        _ if !is_quick => Risk::Any,
        Some(Op::Method("wrapping_div" | "wrapping_rem")) => Risk::ZeroDivisor,
        None if can_fail(symbols, prim, args) => Risk::Any,
        _ => Risk::None,
    }
}

/// Whether it is `xs[xs.len() - 1]` or `xs[..xs.len() - 1]`, which fail only on an empty list.
pub fn splits_last(symbols: &Symbols, prim: PrimId, args: &[Expr]) -> bool {
    let is = |it: &Expr, n| matches!(it, Expr::Lit(it) if matches!(symbols[*it], Literal::Int(_, own) if own == n));
    let (list, last) = match (&symbols[prim].op, args) {
        (Op::Array(ArrayOp::Index), [Expr::Var(list), last]) => (list, last),
        (Op::Array(ArrayOp::Range), [Expr::Var(list), start, last]) if is(start, 0) => (list, last),
        _ => return false,
    };
    let Expr::Prim(sub, operands, _) = last else { return false };
    matches!(&operands[..], [Expr::Prim(len, of, _), one]
        if symbols[*sub].op == Op::Sub
            && is(one, 1)
            && symbols[*len].op == Op::Array(ArrayOp::Len)
            && matches!(of[..], [Expr::Var(it)] if it == *list))
}

/// The list of which `body` is sure to take `xs[position..]`. Then `xs[..position]` adds no failure.
pub fn cut_list(symbols: &Symbols, position: Var, body: &Expr) -> Option<Var> {
    let (mut pending, mut room) = (vec![body], CUT_REACH);
    while let Some(expr) = pending.pop().filter(|_| room > 0) {
        room -= 1;
        match expr {
            Expr::Prim(prim, args, _) if symbols[*prim].op == Op::Array(ArrayOp::From) => {
                if let [Expr::Var(list), Expr::Var(start)] = args[..]
                    && start == position
                {
                    return Some(list);
                }
            }
            Expr::Delay(..) | Expr::Case(..) => {}
            _ => pending.extend(expr.children()),
        }
    }
    None
}

/// Whether the operands of a range start it at 0.
pub fn is_front(symbols: &Symbols, args: &[Expr]) -> bool {
    matches!(args[1], Expr::Lit(start) if matches!(symbols[start], Literal::Int(_, 0)))
}

/// The operation to speculate in place of one that may overflow.
pub fn wrapping(symbols: &Symbols, prim: PrimId, args: &[Expr]) -> Option<Op> {
    let operand = symbols.operand_type(prim).filter(|operand| operand.is_int())?;
    let op = match &symbols[prim].op {
        Op::Div | Op::Method("wrapping_div") => Op::Method("wrapping_div"),
        Op::Rem | Op::Method("wrapping_rem") => Op::Method("wrapping_rem"),
        op => op.wrapping(Some(operand))?,
    };
    can_fail(symbols, prim, args).then_some(op)
}

fn can_fail(symbols: &Symbols, prim: PrimId, args: &[Expr]) -> bool {
    let literal = |arg: &Expr| if let Expr::Lit(it) = arg { Some(*it) } else { None };
    symbols.can_fail(prim, &mut args.iter().map(literal))
}

/// If `test` compares an integer variable with a literal: that variable, and the outcome that shows
/// it not to be zero.
pub fn nonzero_outcome(symbols: &Symbols, test: &Expr) -> Option<(Var, CtorId)> {
    let Expr::Prim(prim, args, _) = test else { return None };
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
