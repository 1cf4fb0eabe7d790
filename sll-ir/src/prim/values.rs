//! Sets of integers, characters or constructors: what tests have shown a variable to be among.

use std::rc::Rc;

use crate::prim::{IntType, Literal, Op, Scalar};

/// Inclusive ranges in order, with gaps between them. A constructor counts as its position.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Values(Rc<[(i128, i128)]>);

impl Values {
    pub fn range(least: i128, greatest: i128) -> Self {
        Self::of(if least <= greatest { vec![(least, greatest)] } else { Vec::new() })
    }

    /// The union of `ranges`, which may overlap and come in any order.
    pub fn of(mut ranges: Vec<(i128, i128)>) -> Self {
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let touches = next.0 <= last.1 + 1;
            if touches {
                last.1 = last.1.max(next.1);
            }
            touches
        });
        Self(ranges.into())
    }

    /// The least and the greatest value of a type on any target, if sets can hold its values.
    pub const fn bounds(scalar: Scalar) -> Option<(i128, i128)> {
        match scalar {
            Scalar::Int(IntType::I128 | IntType::U128) => None,
            Scalar::Int(ty) if ty.is_signed() => {
                Some((-1 << (ty.width(64) - 1), (1 << (ty.width(64) - 1)) - 1))
            }
            Scalar::Int(ty) => Some((0, (1 << ty.width(64)) - 1)),
            Scalar::Char => Some((0, char::MAX as i128)),
            _ => None,
        }
    }

    /// What stands for `literal`, of a type with [`Self::bounds`].
    pub const fn number(literal: &Literal) -> i128 {
        match *literal {
            Literal::Int(_, bits) => bits as i128,
            Literal::Char(char) => char as i128,
            _ => 0,
        }
    }

    /// The inverse of [`Self::number`]. There is no character for a surrogate.
    pub fn literal(scalar: Scalar, number: i128) -> Option<Literal> {
        match scalar {
            Scalar::Int(ty) => Some(Literal::Int(ty, number as u128)),
            _ => char::from_u32(number as u32).map(Literal::Char),
        }
    }

    /// The `x` within `bounds` for which `x op number` holds: a range, and whether they are inside it.
    pub const fn solutions(
        op: &Op,
        number: i128,
        (least, greatest): (i128, i128),
    ) -> Option<((i128, i128), bool)> {
        Some(match op {
            Op::Eq => ((number, number), true),
            Op::Ne => ((number, number), false),
            Op::Lt => ((number, greatest), false),
            Op::Ge => ((number, greatest), true),
            Op::Gt => ((least, number), false),
            Op::Le => ((least, number), true),
            _ => return None,
        })
    }

    pub fn ranges(&self) -> &[(i128, i128)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn only(&self) -> Option<i128> {
        match *self.0 {
            [(least, greatest)] if least == greatest => Some(least),
            _ => None,
        }
    }

    pub fn contains(&self, number: i128) -> bool {
        self.lies_within((number, number)) != Some(false)
    }

    /// Whether all of the values are in the range, or none. There is no answer if some are.
    pub fn lies_within(&self, (least, greatest): (i128, i128)) -> Option<bool> {
        let (ranges, mut index) = (&*self.0, 0);
        while index < ranges.len() && ranges[index].1 < least {
            index += 1;
        }
        if index == ranges.len() || ranges[index].0 > greatest {
            return Some(false);
        }
        if ranges[0].0 >= least && ranges[ranges.len() - 1].1 <= greatest {
            Some(true)
        } else {
            None
        }
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::of([&*self.0, &*other.0].concat())
    }

    /// The values that are in `other`, and those that are not.
    pub fn split(&self, other: &Self) -> (Self, Self) {
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        for &(mut from, to) in &*self.0 {
            for &(least, greatest) in &*other.0 {
                if greatest >= from && least <= to && from <= to {
                    if least > from {
                        outside.push((from, least - 1));
                    }
                    inside.push((from.max(least), to.min(greatest)));
                    from = greatest + 1;
                }
            }
            if from <= to {
                outside.push((from, to));
            }
        }
        (Self(inside.into()), Self(outside.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn from_bits(bits: u32) -> Values {
        Values::of((0..6).filter(|n| bits >> n & 1 == 1).map(|n| (n, n)).collect())
    }

    #[test]
    fn operations_agree_with_those_on_bits() {
        for (a, b) in (0..64).flat_map(|a| (0..64).map(move |b| (a, b))) {
            let (left, right) = (from_bits(a), from_bits(b));
            assert_eq!(left.union(&right), from_bits(a | b));
            assert_eq!(left.split(&right), (from_bits(a & b), from_bits(a & !b)));
            if let [range] = *right.ranges() {
                let expected = if a & b == 0 { Some(false) } else { (a & !b == 0).then_some(true) };
                assert_eq!(left.lies_within(range), expected);
            }
        }
    }
}
