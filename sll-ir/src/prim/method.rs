//! What is known of a method, and how to look one up.

use super::call::{Answer, Call};
use super::table::METHODS;
use super::{IntType, Scalar};

/// A type in a method's signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The receiver's type.
    Same,
    Is(Scalar),
    /// The signed integer as wide as the receiver.
    Signed,
    /// The unsigned integer as wide as the receiver.
    Unsigned,
    /// A `&str` or a `char`. Parameters only.
    Pattern,
    /// Results only, as are the next two.
    Bool,
    Option(&'static Shape),
    /// `(Self, bool)`.
    Flagged,
}

impl Shape {
    /// The one scalar in the shape, given the receiver. For a `Pattern` it is `&str`.
    pub const fn scalar(self, receiver: Scalar) -> Option<Scalar> {
        let int = match receiver {
            Scalar::Int(int) => int,
            Scalar::F64 => IntType::U64,
            _ => IntType::U32,
        };
        match self {
            Self::Same | Self::Flagged => Some(receiver),
            Self::Is(scalar) => Some(scalar),
            Self::Signed => Some(Scalar::Int(int.with_sign(true))),
            Self::Unsigned => Some(Scalar::Int(int.with_sign(false))),
            Self::Pattern => Some(Scalar::Str),
            Self::Bool => None,
            Self::Option(inner) => inner.scalar(receiver),
        }
    }
}

/// A pure method of some scalars. Methods of one name have the same `params` and `result`.
pub struct Method {
    pub name: &'static str,
    /// After the receiver.
    pub params: &'static [Shape],
    pub result: Shape,
    /// Its receivers and its traits, from the constants below.
    pub(super) flags: u32,
    pub(super) compute: fn(&Call) -> Answer,
}

pub(super) const SIGNED: u32 = 1;
pub(super) const BYTE: u32 = 1 << 1;
const WIDE_UNSIGNED: u32 = 1 << 2;
pub(super) const FLOAT: u32 = 1 << 3;
pub(super) const CHAR: u32 = 1 << 4;
pub(super) const STR: u32 = 1 << 5;
pub(super) const UNSIGNED: u32 = BYTE | WIDE_UNSIGNED;
pub(super) const INT: u32 = SIGNED | UNSIGNED;

/// It panics on some receivers.
pub(super) const FAILS: u32 = 1 << 6;
/// It panics on some arguments, and then also with the least receiver.
pub(super) const PICKY: u32 = 1 << 7;
/// It takes more than a few instructions.
pub(super) const SLOW: u32 = 1 << 8;
/// Rust takes the receiver and the arguments by reference.
pub(super) const BY_REF: u32 = 1 << 9;
/// It belongs to `Ord`.
pub(super) const ORD: u32 = 1 << 10;
/// Its precision depends on the target.
pub(super) const INEXACT: u32 = 1 << 11;
/// Beyond ASCII, it depends on the version of Unicode.
pub(super) const UNICODE: u32 = 1 << 12;
/// It can tell one NaN from another.
pub(super) const SEES_NAN: u32 = 1 << 13;
/// Given two zeros, it may return either.
pub(super) const ANY_ZERO: u32 = 1 << 14;

impl Method {
    #[inline(always)]
    pub(super) const fn has(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }

    pub const fn applies_to(&self, receiver: Scalar) -> bool {
        self.has(class(receiver))
    }

    /// Whether Rust takes the receiver and every argument by reference, as in
    /// `u8::eq_ignore_ascii_case(&a, &b)`. A `&str` is passed as it is.
    pub const fn by_reference(&self) -> bool {
        self.has(BY_REF)
    }

    /// Whether it is a method of `Ord` and not of the type itself.
    pub const fn is_of_ord(&self) -> bool {
        self.has(ORD)
    }
}

const fn class(receiver: Scalar) -> u32 {
    match receiver {
        Scalar::Int(IntType::U8) => BYTE,
        Scalar::Int(int) if int.is_signed() => SIGNED,
        Scalar::Int(_) => WIDE_UNSIGNED,
        Scalar::F32 | Scalar::F64 => FLOAT,
        Scalar::Char => CHAR,
        Scalar::Str => STR,
    }
}

pub fn methods() -> &'static [Method] {
    METHODS
}

pub fn method(receiver: Scalar, name: &str) -> Option<&'static Method> {
    let class = class(receiver);
    let mut rest = METHODS;
    while let [method, later @ ..] = rest {
        if method.flags & class != 0 && method.name == name {
            return Some(method);
        }
        rest = later;
    }
    None
}

pub fn method_names(receiver: Scalar) -> impl Iterator<Item = &'static str> {
    let own = METHODS.iter().filter(move |method| method.applies_to(receiver));
    own.map(|method| method.name).filter(|name| !name.contains(':'))
}
