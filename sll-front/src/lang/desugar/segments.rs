//! Literal and range patterns. Every scalar is laid on one line of keys, which the patterns of a
//! column cut into segments.

use super::open::{Local, Open};
use super::{Desugarer, Lowered};
use crate::check::typed::Range;
use crate::diagnostic::Diagnostic;
use crate::hash::Map;
use crate::lang::TypeId;
use crate::lean::{self, CollectVec};
use crate::prim::{Literal, Op, Scalar};

const SIGN: u128 = 1 << 127;
const SURROGATES: std::ops::Range<u128> = 0xd800..0xe000;
const GAP: u128 = SURROGATES.end - SURROGATES.start;

/// The keys from the first to the last.
pub type Interval = (u128, u128);

/// A scalar's values in order, with no gaps. Strings are numbered as they are met.
#[derive(Clone)]
pub struct Line {
    scalar: Scalar,
    strings: Vec<String>,
    string_keys: Map<String, u128>,
}

fn float_key(is_negative: bool, magnitude: u64) -> u128 {
    if is_negative { SIGN - u128::from(magnitude) } else { SIGN + u128::from(magnitude) }
}

impl Line {
    pub fn new(scalar: Scalar) -> Self {
        Self { scalar, strings: Vec::new(), string_keys: Map::default() }
    }

    /// The keys that patterns can name.
    fn nameable(&self) -> Interval {
        let around = |infinity| (float_key(true, infinity), float_key(false, infinity));
        match self.scalar {
            Scalar::Int(int) if int.is_signed() => {
                let half = 1 << (int.width(64) - 1);
                (SIGN - half, SIGN + (half - 1))
            }
            Scalar::Int(int) => (0, u128::MAX >> (128 - int.width(64))),
            Scalar::Char => (0, u128::from(char::MAX) - GAP),
            Scalar::F32 => around(f32::INFINITY.to_bits().into()),
            Scalar::F64 => around(f64::INFINITY.to_bits()),
            Scalar::Str => (0, u128::MAX),
        }
    }

    /// All the keys. NaN lies at both ends, so that no comparison can be left out because of it.
    pub fn whole(&self) -> Interval {
        if self.scalar.is_float() { (0, u128::MAX) } else { self.nameable() }
    }

    fn key(&mut self, literal: Literal) -> u128 {
        match literal {
            Literal::Int(int, bits) => bits ^ if int.is_signed() { SIGN } else { 0 },
            Literal::Char(char) if u128::from(char) < SURROGATES.start => char.into(),
            Literal::Char(char) => u128::from(char) - GAP,
            Literal::F32(bits) => float_key(bits >> 31 == 1, (bits << 1 >> 1).into()),
            Literal::F64(bits) => float_key(bits >> 63 == 1, bits << 1 >> 1),
            Literal::Str(text) => *self.string_keys.entry(text).or_insert_with_key(|text| {
                self.strings.push(text.clone());
                self.strings.len() as u128 - 1
            }),
        }
    }

    fn literal(&self, key: u128) -> Option<Literal> {
        let (sign, magnitude) = (u64::from(key < SIGN), key.abs_diff(SIGN) as u64);
        let (first, last) = self.nameable();
        let literal = match self.scalar {
            Scalar::Int(int) => Literal::Int(int, key ^ if int.is_signed() { SIGN } else { 0 }),
            Scalar::Char => Literal::Char(char::from_u32(
                (key + if key < SURROGATES.start { 0 } else { GAP }) as u32,
            )?),
            Scalar::F32 => Literal::F32((sign << 31 | magnitude) as u32),
            Scalar::F64 => Literal::F64(sign << 63 | magnitude),
            Scalar::Str => Literal::Str(self.strings.get(usize::try_from(key).ok()?)?.clone()),
        };
        (first..=last).contains(&key).then_some(literal)
    }

    /// A value in the interval that reads well, if patterns can name any.
    pub fn example(&self, (first, last): Interval) -> Option<Literal> {
        let plain = match self.scalar {
            Scalar::Int(int) if int.is_signed() => SIGN,
            Scalar::Char => 'a'.into(),
            Scalar::F32 | Scalar::F64 if first != last => return None,
            _ => 0,
        };
        self.literal(plain.clamp(first, last))
    }

    /// Cuts the whole line at the ends of `intervals`.
    pub fn cut(&self, intervals: impl Iterator<Item = Interval>) -> Vec<Interval> {
        let (first, last) = self.whole();
        let mut starts = vec![first];
        for interval in intervals {
            starts.push(interval.0);
            starts.extend((interval.1 < last).then(|| interval.1 + 1));
        }
        lean::sort(&mut starts);
        starts.dedup();
        let ends = starts[1..].iter().map(|next| next - 1).chain([last]);
        starts.iter().copied().zip(ends).collect_vec()
    }
}

impl Desugarer<'_> {
    pub(super) fn interval(&self, range: &Range, ty: TypeId, line: &mut Line) -> Lowered<Interval> {
        let (least, greatest) = line.nameable();
        let mut key = |end: &Option<_>| {
            end.as_ref().map(|end| Ok(line.key(self.literal(end, ty, range.loc)?))).transpose()
        };
        let first = key(&range.start)?.unwrap_or(least);
        let last = key(&range.end)?
            .map_or(Some(greatest), |end| end.checked_sub((!range.inclusive).into()));
        match last {
            _ if first > greatest || last > Some(greatest) => {
                Err(Diagnostic::new(range.loc, "NaN is equal to nothing, so it is no pattern")
                    .help("use a guard: `x if x.is_nan()`"))
            }
            Some(last) if first <= last => Ok((first, last)),
            _ => Err(Diagnostic::new(range.loc, "this range is empty")),
        }
    }

    /// Tests `subject` against ascending intervals, and gives `default` outside them. No test is
    /// reached in two ways, so driving them takes linear time.
    pub(super) fn test_intervals(
        &mut self,
        subject: Local,
        line: &Line,
        arms: Vec<(Interval, Open)>,
        default: &Open,
        result: TypeId,
    ) -> Lowered<Open> {
        let (mut floor, ceiling) = line.whole();
        let mut steps = Vec::new();
        for ((first, last), body) in arms {
            let checks_first = first != last && first != floor;
            if checks_first || first == floor {
                floor = last.wrapping_add(1);
            }
            steps.push((first, last, checks_first, body));
        }
        let mut operand = (Open::Local(subject), self.type_of(subject));
        self.borrow_text(&mut operand)?;
        let (subject, ty) = operand;
        let mut rest = default.clone();
        for (first, last, checks_first, body) in steps.into_iter().rev() {
            let mut test = |op, key, then, otherwise| {
                let literal = line.literal(key).expect("a pattern names each end of its interval");
                let operands = vec![subject.clone(), Open::Closed(self.program.literal(literal))];
                let condition = self.prim(op, vec![ty, ty], TypeId::BOOL, operands);
                self.branch(condition, then, otherwise, result)
            };
            rest = match last {
                _ if first == last => test(Op::Eq, last, body, rest)?,
                _ if last == ceiling => body,
                _ => test(Op::Le, last, body, rest)?,
            };
            if checks_first {
                rest = test(Op::Ge, first, rest, default.clone())?;
            }
        }
        Ok(rest)
    }
}
