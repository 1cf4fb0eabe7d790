//! Sets of bytes or of characters.

use crate::prim::Values;
use crate::prim::{IntType, Literal, Scalar};

pub const BYTE: Scalar = Scalar::Int(IntType::U8);

/// By byte, a guess at the share of a text that the bytes before it make up.
const SHARES: [f64; 257] = {
    const COMMONEST_FIRST: &[u8] = b" etaoinsrhldcumfpgwyb,.\nvk";
    let (mut shares, mut at) = ([0.0; 257], 0);
    while at < 256 {
        let mut rank = 0;
        while rank < COMMONEST_FIRST.len() && COMMONEST_FIRST[rank] != at as u8 {
            rank += 1;
        }
        shares[at + 1] = shares[at]
            + match at as u8 {
                _ if rank < COMMONEST_FIRST.len() => 0.13 / (1.0 + 0.45 * rank as f64),
                b'0'..=b'9' => 0.008,
                b'!'..=b'~' => 0.002,
                _ => 0.000_1,
            };
        at += 1;
    }
    shares
};

/// Values that are all codes.
#[derive(Clone, Default, PartialEq)]
pub struct Set(Values);

/// The number of a byte or of a character.
pub const fn code(literal: &Literal) -> Option<u32> {
    match *literal {
        Literal::Int(IntType::U8, byte) => Some(byte as u32),
        Literal::Char(char) => Some(char as u32),
        _ => None,
    }
}

impl Set {
    pub fn new(ranges: Vec<(u32, u32)>) -> Self {
        Self(Values::of(ranges.into_iter().map(|range| (range.0.into(), range.1.into())).collect()))
    }

    pub fn range(first: u32, last: u32) -> Self {
        Self(Values::range(first.into(), last.into()))
    }

    /// Every value of the type, if it is `u8` or `char`.
    pub fn all(ty: Scalar) -> Option<Self> {
        match ty {
            BYTE => Some(Self::range(0, 0xff)),
            Scalar::Char => Some(Self::new(vec![(0, 0xd7ff), (0xe000, char::MAX as u32)])),
            _ => None,
        }
    }

    /// The value of the type that has this code.
    pub fn literal(ty: Scalar, code: u32) -> Literal {
        match char::from_u32(code) {
            Some(char) if ty == Scalar::Char => Literal::Char(char),
            _ => Literal::Int(IntType::U8, code.into()),
        }
    }

    /// Inclusive ranges of codes, in order and with gaps between them.
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = (u32, u32)> {
        self.0.ranges().iter().map(|range| (range.0 as u32, range.1 as u32))
    }

    pub fn count(&self) -> u32 {
        self.ranges().map(|range| range.1 - range.0 + 1).sum()
    }

    /// A guess at the share of a text that its first 256 values make up.
    pub fn likelihood(&self) -> f64 {
        let before = |code: u32| SHARES[code.min(256) as usize] / SHARES[256];
        self.ranges().map(|(first, last)| before(last + 1) - before(first)).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn last(&self) -> Option<u32> {
        self.0.ranges().last().map(|range| range.1 as u32)
    }

    /// Its member, if it has just one.
    pub fn sole(&self) -> Option<u32> {
        self.0.only().map(|code| code as u32)
    }

    pub fn contains(&self, code: u32) -> bool {
        self.0.contains(code.into())
    }

    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        Self(self.0.union(&other.0))
    }

    #[must_use]
    pub fn without(&self, other: &Self) -> Self {
        Self(self.0.split(&other.0).1)
    }

    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        Self(self.0.split(&other.0).0)
    }
}

#[cfg(test)]
mod tests {
    use super::Set;

    #[test]
    fn operations_agree_with_those_on_bits() {
        let set = |bits: u32| {
            Set::new((0..6).filter(|at| bits >> at & 1 == 1).map(|at| (at, at)).collect())
        };
        for (a, b) in (0..64).flat_map(|a| (0..64).map(move |b| (a, b))) {
            assert!(set(a).union(&set(b)) == set(a | b));
            assert!(set(a).without(&set(b)) == set(a & !b));
            assert!(set(a).intersection(&set(b)) == set(a & b));
            assert_eq!(set(a).count(), a.count_ones());
        }
    }
}
