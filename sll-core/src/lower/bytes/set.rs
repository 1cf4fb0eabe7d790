//! Sets of bytes or of characters.

use crate::prim::{IntType, Literal, Scalar};

pub const BYTE: Scalar = Scalar::Int(IntType::U8);

/// Inclusive ranges of codes, in order and with gaps between them.
#[derive(Clone, Default, PartialEq)]
pub struct Set(Vec<(u32, u32)>);

/// The number of a byte or of a character.
pub const fn code(literal: &Literal) -> Option<u32> {
    match *literal {
        Literal::Int(IntType::U8, byte) => Some(byte as u32),
        Literal::Char(char) => Some(char as u32),
        _ => None,
    }
}

impl Set {
    pub fn new(mut ranges: Vec<(u32, u32)>) -> Self {
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let touches = next.0 <= last.1 + 1;
            if touches {
                last.1 = last.1.max(next.1);
            }
            touches
        });
        Self(ranges)
    }

    pub fn range(first: u32, last: u32) -> Self {
        Self(vec![(first, last)])
    }

    /// Every value of the type, if it is `u8` or `char`.
    pub fn all(ty: Scalar) -> Option<Self> {
        match ty {
            BYTE => Some(Self::range(0, 0xff)),
            Scalar::Char => Some(Self(vec![(0, 0xd7ff), (0xe000, char::MAX as u32)])),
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

    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|range| range.1 - range.0 + 1).sum()
    }

    pub const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn last(&self) -> Option<u32> {
        self.0.last().map(|range| range.1)
    }

    /// Its member, if it has just one.
    pub fn sole(&self) -> Option<u32> {
        self.last().filter(|_| self.count() == 1)
    }

    pub fn contains(&self, code: u32) -> bool {
        self.0.iter().any(|range| range.0 <= code && code <= range.1)
    }

    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        Self::new([&self.0[..], &other.0].concat())
    }

    #[must_use]
    pub fn without(&self, other: &Self) -> Self {
        let mut left = Vec::new();
        for &(mut first, last) in &self.0 {
            for &(from, to) in &other.0 {
                if from <= last && to >= first {
                    left.extend((from > first).then(|| (first, from - 1)));
                    first = to + 1;
                }
            }
            left.extend((first <= last).then_some((first, last)));
        }
        Self(left)
    }

    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        self.without(&self.without(other))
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
