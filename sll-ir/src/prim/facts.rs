//! What the checker and the optimizer may assume of an operation. `operand` is always the type of
//! the first argument, or `None` if that is not a scalar.

use super::method::{FAILS, PICKY, SLOW};
use super::{ArrayOp, Constant, IntType, Literal, Op, Scalar, constant, method};

/// An associative and commutative operation on integers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Monoid {
    /// What to use once the operands are regrouped. It never fails: a partial sum may overflow
    /// where none of the source's did.
    pub op: Op,
    pub identity: Constant,
}

/// Whether Rust has `from as to`. A `from` of `None` is `bool`.
pub fn can_cast(from: Option<Scalar>, to: Scalar) -> bool {
    match (from, to) {
        (Some(Scalar::Str), _) | (_, Scalar::Str) => false,
        (_, Scalar::Int(_)) => true,
        (_, Scalar::Char) => matches!(from, Some(Scalar::Char | Scalar::Int(IntType::U8))),
        (_, Scalar::F32 | Scalar::F64) => from.is_some_and(|from| from != Scalar::Char),
    }
}

impl Op {
    pub const fn is_comparison(&self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    /// The comparison that holds just when this one does not, NaN aside.
    pub const fn opposite(&self) -> Option<Self> {
        Some(match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            _ => return None,
        })
    }

    /// Whether the operator takes this type. Both operands have it, except that the distance of a
    /// shift is any integer.
    pub const fn applies_to(&self, operand: Scalar) -> bool {
        match self {
            Self::Add | Self::Sub | Self::Mul | Self::Div | Self::Rem => {
                operand.is_int() || operand.is_float()
            }
            Self::Neg => operand.is_float() || matches!(operand, Scalar::Int(ty) if ty.is_signed()),
            Self::Not | Self::BitAnd | Self::BitOr | Self::BitXor | Self::Shl | Self::Shr => {
                operand.is_int()
            }
            _ => self.is_comparison(),
        }
    }

    /// Whether it may panic or not return, on some target. `later` has the arguments after the
    /// first if all of them are literals, which shows that `x / 2` is safe, and is empty otherwise.
    pub fn can_fail(&self, operand: Option<Scalar>, later: &[&Literal]) -> bool {
        let operand = match (self, operand) {
            (Self::Cast | Self::Constant(_) | Self::Chars | Self::Bytes, _) => return false,
            (Self::AsStr | Self::Collect | Self::PushChar | Self::Field(_), _) => return false,
            (Self::Array(op), _) => {
                return !matches!(op, ArrayOp::Len | ArrayOp::Push | ArrayOp::Clip);
            }
            (Self::Format(_) | Self::Parse | Self::ParseError(_), _) => return true,
            (Self::Extern(_) | Self::Invoke | Self::Panic(_) | Self::NoClause(_), _) => {
                return true;
            }
            (_, None) => return true,
            (_, Some(operand)) => operand,
        };
        let fails_on_least = || {
            let Some(least) = constant::value(operand, "MIN", 32) else { return true };
            let args = [&[&least], later].concat();
            later.is_empty() || !matches!(self.apply(&args, None, 32), Some(Ok(_)))
        };
        match self {
            Self::Add | Self::Sub | Self::Mul | Self::Neg => operand.is_int(),
            Self::Div | Self::Rem | Self::Shl | Self::Shr => operand.is_int() && fails_on_least(),
            Self::Method(name) => method(operand, name)
                .is_none_or(|method| method.has(FAILS) || method.has(PICKY) && fails_on_least()),
            _ => false,
        }
    }

    /// The method that agrees with it wherever it does not overflow, and never fails. That of a
    /// shift takes its distance as a `u32`.
    pub fn wrapping(&self, operand: Option<Scalar>) -> Option<Self> {
        let name = match self {
            Self::Add => "wrapping_add",
            Self::Sub => "wrapping_sub",
            Self::Mul => "wrapping_mul",
            Self::Neg => "wrapping_neg",
            Self::Shl => "wrapping_shl",
            Self::Shr => "wrapping_shr",
            Self::Method("abs") => "wrapping_abs",
            Self::Method("pow") => "wrapping_pow",
            _ => return None,
        };
        operand?.is_int().then_some(Self::Method(name))
    }

    /// Whether it takes a bounded, small time, less than making a thunk would, and allocates nothing.
    pub fn is_cheap(&self, operand: Option<Scalar>) -> bool {
        match (self, operand) {
            (Self::Cast | Self::Constant(_) | Self::AsStr | Self::Field(_), _) => true,
            (Self::Array(op), _) => matches!(op, ArrayOp::Len | ArrayOp::Index) || op.is_slicing(),
            (Self::Method(name), Some(operand)) => {
                method(operand, name).is_some_and(|method| !method.has(SLOW))
            }
            (_, None | Some(Scalar::Str)) | (Self::Rem, Some(Scalar::F32 | Scalar::F64)) => false,
            (_, Some(operand)) => self.applies_to(operand),
        }
    }

    pub fn monoid(&self, operand: Option<Scalar>) -> Option<Monoid> {
        let Some(scalar @ Scalar::Int(ty)) = operand else { return None };
        let number = |bits| Constant::Literal(Literal::Int(ty, bits));
        let op = self.wrapping(operand).unwrap_or_else(|| self.clone());
        let identity = match op {
            Self::Method("wrapping_add") | Self::BitOr | Self::BitXor => number(0),
            Self::Method("wrapping_mul") => number(1),
            Self::Method("saturating_add") if !ty.is_signed() => number(0),
            Self::Method("saturating_mul") if !ty.is_signed() => number(1),
            Self::BitAnd if ty.is_signed() => number(u128::MAX),
            Self::BitAnd | Self::Method("min") => constant(scalar, "MAX")?,
            Self::Method("max") => constant(scalar, "MIN")?,
            _ => return None,
        };
        Some(Monoid { op, identity })
    }
}
