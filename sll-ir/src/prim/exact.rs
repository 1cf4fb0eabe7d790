//! Integer arithmetic before it is fitted to a type, so that it is written once for all twelve types
//! and for the checked, wrapping and saturating forms.

use super::IntType;

#[derive(Clone, Copy)]
pub(super) struct Exact {
    /// Never set on zero.
    pub negative: bool,
    /// Modulo 2^128.
    pub magnitude: u128,
    /// It overflows every type.
    pub excessive: bool,
}

impl Exact {
    pub const fn new(negative: bool, magnitude: u128) -> Self {
        Self::overflowing(negative, (magnitude, false))
    }

    const fn overflowing(negative: bool, (magnitude, excessive): (u128, bool)) -> Self {
        Self { negative: negative && (magnitude != 0 || excessive), magnitude, excessive }
    }

    pub const fn of(ty: IntType, bits: u128) -> Self {
        let negative = ty.is_signed() && (bits as i128) < 0;
        let magnitude = if negative { bits.wrapping_neg() } else { bits };
        Self { negative, magnitude, excessive: false }
    }

    /// In two's complement, modulo 2^128.
    pub const fn bits(self) -> u128 {
        if self.negative { self.magnitude.wrapping_neg() } else { self.magnitude }
    }

    pub const fn fits(self, ty: IntType, pointer: u32) -> bool {
        let limit =
            if self.negative { ty.least(pointer).wrapping_neg() } else { ty.greatest(pointer) };
        !self.excessive && self.magnitude <= limit
    }

    pub const fn negated(self) -> Self {
        Self::overflowing(!self.negative, (self.magnitude, self.excessive))
    }

    pub const fn abs(self) -> Self {
        Self { negative: false, ..self }
    }

    pub const fn plus(self, other: Self) -> Self {
        if self.negative == other.negative {
            Self::overflowing(self.negative, self.magnitude.overflowing_add(other.magnitude))
        } else if self.magnitude >= other.magnitude {
            Self::new(self.negative, self.magnitude - other.magnitude)
        } else {
            Self::new(other.negative, other.magnitude - self.magnitude)
        }
    }

    pub const fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    pub const fn times(self, other: Self) -> Self {
        let product = self.magnitude.overflowing_mul(other.magnitude);
        Self::overflowing(self.negative != other.negative, product)
    }

    pub const fn power(self, exponent: u32) -> Self {
        let power = self.magnitude.overflowing_pow(exponent);
        Self::overflowing(self.negative && exponent % 2 == 1, power)
    }

    /// The quotient and remainder: rounded toward zero, or so that the remainder is not negative.
    pub const fn divided(self, by: Self, euclidean: bool) -> Option<(Self, Self)> {
        if by.magnitude == 0 {
            return None;
        }
        let (quotient, rest) = (self.magnitude / by.magnitude, self.magnitude % by.magnitude);
        let negative = self.negative != by.negative;
        Some(if euclidean && self.negative && rest != 0 {
            (Self::new(negative, quotient + 1), Self::new(false, by.magnitude - rest))
        } else {
            (Self::new(negative, quotient), Self::new(self.negative, rest))
        })
    }
}
