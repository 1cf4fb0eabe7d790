//! One application of an operation: its arguments, and the pieces that results are made from.

use std::cmp::Ordering;

use super::exact::Exact;
use super::{IntType, Literal, Scalar};

/// What an operation returns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Scalar(Literal),
    Bool(bool),
    Option(Option<Literal>),
    /// A pair.
    Flagged(Literal, bool),
}

/// The error is the message of a panic.
pub(super) type Answer<T = Value> = Result<T, &'static str>;

pub(super) struct Call<'a> {
    /// Of the types that the operation takes.
    pub args: &'a [&'a Literal],
    /// The scalar in the result, if there is one.
    pub result: Scalar,
    /// The width of the target's pointers.
    pub pointer: u32,
}

/// Arguments.
impl Call<'_> {
    pub const fn bits(&self, index: usize) -> u128 {
        match *self.args[index] {
            Literal::Int(_, bits) => bits,
            Literal::F32(bits) => bits as u128,
            Literal::F64(bits) => bits as u128,
            Literal::Char(char) => char as u128,
            Literal::Str(_) => 0,
        }
    }

    pub const fn int(&self, index: usize) -> Exact {
        Exact::of(int_type(self.args[index].scalar()), self.bits(index))
    }

    /// A byte is the character with its number.
    pub const fn char(&self, index: usize) -> char {
        match *self.args[index] {
            Literal::Char(char) => char,
            _ => self.bits(index) as u8 as char,
        }
    }

    pub const fn single(&self, index: usize) -> f32 {
        f32::from_bits(self.bits(index) as u32)
    }

    /// A float of either width.
    pub const fn double(&self, index: usize) -> f64 {
        self.args[index].as_float().expect("the argument is a float")
    }

    pub fn text(&self, index: usize) -> &str {
        if let Literal::Str(text) = self.args[index] { text } else { "" }
    }

    pub fn pattern(&self) -> String {
        self.args[1].displayed()
    }

    /// Of the receiver.
    pub const fn width(&self) -> u32 {
        int_type(self.args[0].scalar()).width(self.pointer)
    }

    /// As many of the low `bits` as the receiver has, moved to the top.
    pub const fn leftmost(&self, bits: u128) -> u128 {
        bits << (128 - self.width())
    }
}

/// Computations.
impl Call<'_> {
    pub const fn sum(&self) -> Exact {
        self.int(0).plus(self.int(1))
    }

    pub const fn difference(&self) -> Exact {
        self.int(0).minus(self.int(1))
    }

    pub const fn product(&self) -> Exact {
        self.int(0).times(self.int(1))
    }

    pub const fn power(&self) -> Exact {
        self.int(0).power(self.bits(1) as u32)
    }

    pub fn quotient(&self, euclidean: bool) -> Answer<Exact> {
        Ok(self.int(0).divided(self.int(1), euclidean).ok_or("attempt to divide by zero")?.0)
    }

    /// In Rust it overflows whenever the quotient does.
    pub fn remainder(&self, euclidean: bool) -> Answer<Exact> {
        let parts = self.int(0).divided(self.int(1), euclidean);
        let (quotient, rest) =
            parts.ok_or("attempt to calculate the remainder with a divisor of zero")?;
        Ok(Exact { excessive: !self.fits(quotient), ..rest })
    }

    pub fn divide(&self, euclidean: bool) -> Answer {
        self.exact(self.quotient(euclidean)?, "attempt to divide with overflow")
    }

    pub fn modulo(&self, euclidean: bool) -> Answer {
        self.exact(self.remainder(euclidean)?, "attempt to calculate the remainder with overflow")
    }

    /// What overflows in a shift is the distance, not the bits that fall off.
    pub const fn shifted(&self, left: bool) -> Exact {
        let (ty, bits, width) = (int_type(self.result), self.bits(0), self.width() as u128);
        let distance = self.bits(1) % width;
        let bits = match (left, ty.is_signed()) {
            (true, _) => ty.wrap(bits << distance, self.pointer),
            (false, true) => (bits as i128 >> distance) as u128,
            (false, false) => bits >> distance,
        };
        Exact { excessive: self.bits(1) >= width, ..Exact::of(ty, bits) }
    }

    pub fn rotated(&self, left: u32) -> Answer {
        let top = self.leftmost(self.bits(0));
        let left = left % self.width();
        self.number(self.bits(0) << left | top.unbounded_shr(128 - left))
    }

    pub fn logarithm(&self, base: u128) -> Answer<Exact> {
        match self.bits(0).checked_ilog(base) {
            Some(log) if !self.int(0).negative => Ok(Exact::new(false, log.into())),
            _ => Err("argument of integer logarithm must be positive"),
        }
    }

    pub fn order(&self, left: usize, right: usize) -> Option<Ordering> {
        self.args[left].compare(self.args[right])
    }

    pub fn extreme(&self, greatest: bool) -> Answer {
        let second = (self.order(0, 1) == Some(Ordering::Less)) == greatest;
        Ok(Value::Scalar(self.args[usize::from(second)].clone()))
    }

    pub fn clamp(&self) -> Answer {
        let chosen = match (self.order(1, 2), self.order(0, 1), self.order(0, 2)) {
            (None | Some(Ordering::Greater), ..) => return Err("assertion failed: min <= max"),
            (_, Some(Ordering::Less), _) => 1,
            (.., Some(Ordering::Greater)) => 2,
            _ => 0,
        };
        Ok(Value::Scalar(self.args[chosen].clone()))
    }

    pub fn digit(&self) -> Answer<Option<u32>> {
        match self.bits(1) {
            radix @ 2..=36 => Ok(self.char(0).to_digit(radix as u32)),
            _ => Err("to_digit: invalid radix -- radix must be in the range 2 to 36 inclusive"),
        }
    }

    pub fn powi(&self) -> Answer {
        let exponent = self.bits(1) as i32;
        self.float(match self.result {
            Scalar::F32 => self.single(0).powi(exponent).into(),
            _ => self.double(0).powi(exponent),
        })
    }
}

/// Results.
impl Call<'_> {
    const fn fits(&self, number: Exact) -> bool {
        number.fits(int_type(self.result), self.pointer)
    }

    /// An integer that wraps, or a character that a byte or character became.
    const fn literal(&self, bits: u128) -> Literal {
        match self.result {
            Scalar::Int(ty) => Literal::Int(ty, ty.wrap(bits, self.pointer)),
            _ => Literal::Char(char::from_u32(bits as u32).expect("the number of a character")),
        }
    }

    pub const fn number(&self, bits: u128) -> Answer {
        Ok(Value::Scalar(self.literal(bits)))
    }

    pub const fn count(&self, count: u32) -> Answer {
        self.number(count as u128)
    }

    pub const fn bool(&self, truth: bool) -> Answer {
        Ok(Value::Bool(truth))
    }

    /// Rounds to the result's width.
    pub const fn float(&self, float: f64) -> Answer {
        Ok(Value::Scalar(match self.result {
            Scalar::F32 => Literal::F32((float as f32).to_bits()),
            _ => Literal::F64(float.to_bits()),
        }))
    }

    pub fn string(&self, text: &str) -> Answer {
        Ok(Value::Scalar(Literal::Str(text.to_owned())))
    }

    pub fn part(&self, text: Option<&str>) -> Answer {
        Ok(Value::Option(text.map(|text| Literal::Str(text.to_owned()))))
    }

    pub fn index(&self, index: Option<usize>) -> Answer {
        Ok(Value::Option(index.map(|index| self.literal(index as u128))))
    }

    pub const fn exact(&self, number: Exact, overflow: &'static str) -> Answer {
        if self.fits(number) { self.wrapping(number) } else { Err(overflow) }
    }

    pub const fn wrapping(&self, number: Exact) -> Answer {
        self.number(number.bits())
    }

    pub const fn checked(&self, number: Answer<Exact>) -> Answer {
        Ok(Value::Option(match number {
            Ok(number) if self.fits(number) => Some(self.literal(number.bits())),
            _ => None,
        }))
    }

    pub const fn saturating(&self, number: Exact) -> Answer {
        let ty = int_type(self.result);
        self.number(match (self.fits(number), number.negative) {
            (true, _) => number.bits(),
            (false, true) => ty.least(self.pointer),
            (false, false) => ty.greatest(self.pointer),
        })
    }

    pub const fn overflowing(&self, number: Exact) -> Answer {
        Ok(Value::Flagged(self.literal(number.bits()), !self.fits(number)))
    }
}

/// A character counts as its number.
const fn int_type(scalar: Scalar) -> IntType {
    if let Scalar::Int(ty) = scalar { ty } else { IntType::U32 }
}
