//! Operations on literals, computed as Rust computes them with overflow checks on.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::call::{Answer, Call};
use super::exact::Exact;
use super::method::{ANY_ZERO, INEXACT, SEES_NAN, UNICODE};
use super::{Literal, Method, Op, Scalar, Value, method};

impl Op {
    /// The value of an operator, cast, method or constant, or the message of its panic, on a target
    /// whose pointers have `pointer` bits. `result` is the result's type, if that is a scalar.
    /// Other operations give `None`.
    pub fn apply(&self, args: &[&Literal], result: Option<Scalar>, pointer: u32) -> Option<Answer> {
        let [first, ..] = args else {
            let Self::Constant(path) = self else { return None };
            return Some(Ok(Value::Scalar(super::constant_on_target(path, pointer)?)));
        };
        let receiver = first.scalar();
        let mut call = Call { args, result: receiver, pointer };
        Some(match self {
            Self::Eq => call.bool(matches!(call.order(0, 1), Some(Equal))),
            Self::Ne => call.bool(!matches!(call.order(0, 1), Some(Equal))),
            Self::Lt => call.bool(matches!(call.order(0, 1), Some(Less))),
            Self::Le => call.bool(matches!(call.order(0, 1), Some(Less | Equal))),
            Self::Gt => call.bool(matches!(call.order(0, 1), Some(Greater))),
            Self::Ge => call.bool(matches!(call.order(0, 1), Some(Greater | Equal))),
            Self::Cast => cast(&Call { result: result?, ..call }),
            Self::Method(name) => {
                let method = method(receiver, name)?;
                call.result = method.result.scalar(receiver).unwrap_or(receiver);
                (method.compute)(&call)
            }
            _ if receiver.is_int() => self.on_ints(&call)?,
            _ if receiver.is_float() => call.float(self.on_floats(&call)?),
            _ => return None,
        })
    }

    /// The value that [`Self::apply`] gives on every target, if there is one.
    pub fn apply_portably(&self, args: &[&Literal], result: Option<Scalar>) -> Option<Value> {
        let mut sized = matches!(result, Some(Scalar::Int(ty)) if ty.is_pointer_sized());
        for arg in args {
            if let Literal::Int(ty, bits) = **arg
                && ty.is_pointer_sized()
            {
                if ty.wrap(bits, 32) != bits {
                    return None;
                }
                sized = true;
            }
        }
        if let Self::Method(name) = self
            && let Literal::F32(_) | Literal::F64(_) | Literal::Char(_) | Literal::Str(_) = args[0]
            && !is_portable(method(args[0].scalar(), name)?, args)
        {
            return None;
        }
        let Some(Ok(value)) = self.apply(args, result, 64) else { return None };
        // The sign and payload of a computed NaN are the target's choice.
        if matches!(&value, Value::Scalar(literal) if literal.is_nan()) {
            return None;
        }
        if sized && self.apply(args, result, 32)?.ok()? != value { None } else { Some(value) }
    }

    fn on_ints(&self, call: &Call) -> Option<Answer> {
        Some(match self {
            Self::Add => call.exact(call.sum(), "attempt to add with overflow"),
            Self::Sub => call.exact(call.difference(), "attempt to subtract with overflow"),
            Self::Mul => call.exact(call.product(), "attempt to multiply with overflow"),
            Self::Div => call.divide(false),
            Self::Rem => call.modulo(false),
            Self::Neg => call.exact(call.int(0).negated(), "attempt to negate with overflow"),
            Self::Not => call.number(!call.bits(0)),
            Self::BitAnd => call.number(call.bits(0) & call.bits(1)),
            Self::BitOr => call.number(call.bits(0) | call.bits(1)),
            Self::BitXor => call.number(call.bits(0) ^ call.bits(1)),
            Self::Shl => call.exact(call.shifted(true), "attempt to shift left with overflow"),
            Self::Shr => call.exact(call.shifted(false), "attempt to shift right with overflow"),
            _ => return None,
        })
    }

    /// An `f64` has more than twice the precision of an `f32`, so for these operators rounding
    /// twice gives what rounding once would.
    fn on_floats(&self, call: &Call) -> Option<f64> {
        Some(match self {
            Self::Add => call.double(0) + call.double(1),
            Self::Sub => call.double(0) - call.double(1),
            Self::Mul => call.double(0) * call.double(1),
            Self::Div => call.double(0) / call.double(1),
            Self::Rem => call.double(0) % call.double(1),
            Self::Neg => -call.double(0),
            _ => return None,
        })
    }
}

fn cast(call: &Call) -> Answer {
    match (call.args[0].as_float(), call.result) {
        (Some(float), Scalar::Int(_)) => {
            call.saturating(Exact::new(float < 0.0, float.abs() as u128))
        }
        (Some(float), _) => call.float(float),
        (None, Scalar::F32 | Scalar::F64) => {
            let Exact { negative, magnitude, .. } = call.int(0);
            let single = call.result == Scalar::F32;
            let size = if single { f64::from(magnitude as f32) } else { magnitude as f64 };
            call.float(if negative { -size } else { size })
        }
        (None, _) => call.number(call.bits(0)),
    }
}

fn is_portable(method: &Method, args: &[&Literal]) -> bool {
    let is_ascii = match args[0] {
        Literal::Char(char) => char.is_ascii(),
        Literal::Str(text) => text.is_ascii(),
        _ => true,
    };
    let has = |float: f64| {
        args.iter().any(|arg| arg.as_float().is_some_and(|arg| arg.to_bits() == float.to_bits()))
    };
    !(method.has(INEXACT)
        || method.has(UNICODE) && !is_ascii
        || method.has(SEES_NAN) && args.iter().any(|arg| arg.is_nan())
        || method.has(ANY_ZERO) && has(0.0) && has(-0.0))
}
