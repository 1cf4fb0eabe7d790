//! Constants: how they are made, ordered and written.

use std::cmp::Ordering;
use std::fmt;

use super::exact::Exact;
use super::{IntType, Scalar};

/// A constant. Floats are held as bits, so that equal literals are interchangeable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// Sign-extended to 128 bits if the type is signed.
    Int(IntType, u128),
    F32(u32),
    F64(u64),
    Char(char),
    Str(String),
}

impl Literal {
    /// The integer with this sign and magnitude, if the type has it on some target.
    pub fn int(ty: IntType, negative: bool, magnitude: u128) -> Option<Self> {
        let number = Exact::new(negative, magnitude);
        number.fits(ty, 64).then(|| Self::Int(ty, number.bits()))
    }

    /// The float nearest to a decimal number such as `-1.5e3`, unless that is infinite.
    pub fn float(ty: Scalar, decimal: &str) -> Option<Self> {
        let literal = match ty {
            Scalar::F32 => Self::F32(decimal.parse::<f32>().ok()?.to_bits()),
            Scalar::F64 => Self::F64(decimal.parse::<f64>().ok()?.to_bits()),
            _ => return None,
        };
        literal.as_float()?.is_finite().then_some(literal)
    }

    pub const fn scalar(&self) -> Scalar {
        match self {
            Self::Int(int, _) => Scalar::Int(*int),
            Self::F32(_) => Scalar::F32,
            Self::F64(_) => Scalar::F64,
            Self::Char(_) => Scalar::Char,
            Self::Str(_) => Scalar::Str,
        }
    }

    /// The value of a float of either width.
    pub const fn as_float(&self) -> Option<f64> {
        match *self {
            Self::F32(bits) => Some(f32::from_bits(bits) as f64),
            Self::F64(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(super) const fn is_nan(&self) -> bool {
        matches!(self.as_float(), Some(float) if float.is_nan())
    }

    /// Rust's `partial_cmp`, on literals of one type.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(ty, a), Self::Int(_, b)) if ty.is_signed() => {
                Some((*a as i128).cmp(&(*b as i128)))
            }
            (Self::Int(_, a), Self::Int(_, b)) => Some(a.cmp(b)),
            (Self::Char(a), Self::Char(b)) => Some(a.cmp(b)),
            (Self::Str(a), Self::Str(b)) => Some(a.cmp(b)),
            _ => self.as_float()?.partial_cmp(&other.as_float()?),
        }
    }

    /// What `{}` makes of the value in Rust.
    pub fn displayed(&self) -> String {
        match self {
            Self::Int(..) => format!("{self:#}"),
            Self::F32(bits) => f32::from_bits(*bits).to_string(),
            Self::F64(bits) => f64::from_bits(*bits).to_string(),
            Self::Char(char) => char.to_string(),
            Self::Str(text) => text.clone(),
        }
    }
}

/// As source, in Rust and in SLL: `-3i8`, `1.5f32`, `f64::NAN`, `'c'`. `{:#}` leaves the suffix out.
impl fmt::Display for Literal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ty = self.scalar().name();
        match self.as_float() {
            Some(f64::INFINITY) => return write!(out, "{ty}::INFINITY"),
            Some(f64::NEG_INFINITY) => return write!(out, "{ty}::NEG_INFINITY"),
            Some(float) if float.is_nan() => return write!(out, "{ty}::NAN"),
            _ => {}
        }
        match self {
            Self::Int(int, bits) if int.is_signed() => write!(out, "{}", *bits as i128)?,
            Self::Int(_, bits) => write!(out, "{bits}")?,
            Self::F32(bits) => write!(out, "{:?}", f32::from_bits(*bits))?,
            Self::F64(bits) => write!(out, "{:?}", f64::from_bits(*bits))?,
            Self::Char(char) => return write!(out, "{char:?}"),
            Self::Str(text) => return write!(out, "{text:?}"),
        }
        if out.alternate() { Ok(()) } else { out.write_str(ty) }
    }
}
