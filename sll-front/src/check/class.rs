//! Sets of types: what an unknown type may still turn out to be.

use std::ops::{BitAnd, BitOr};

use crate::lean::CollectVec;
use crate::prim::{IntType, Op, Scalar};

/// A bit for each scalar, and one for each other sort of type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Class(u32);

impl BitOr for Class {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Class {
    type Output = Self;
    /// A preference of either side is kept.
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0 | (self.0 | other.0) & Self::PREFERS_USIZE)
    }
}

impl Class {
    const SIGNED: Self = Self(0x3f);
    pub const INTEGER: Self = Self(0xfff);
    pub const FLOAT: Self = Self(0x3000);
    pub const NUMBER: Self = Self(0x3fff);
    pub const SCALAR: Self = Self(0xffff);
    pub const BOOL: Self = Self(1 << 16);
    pub const DATA: Self = Self(1 << 17);
    /// Any Rust type but `String`.
    pub const FOREIGN: Self = Self(1 << 18);
    pub const STRING: Self = Self(1 << 19);
    pub const OPAQUE: Self = Self(Self::FOREIGN.0 | Self::STRING.0);
    pub const TEXT: Self = Self(Self::of(Scalar::Str).0 | Self::STRING.0);
    pub const FUNCTION: Self = Self(1 << 20);
    pub const VALUE: Self = Self(Self::FUNCTION.0 - 1);
    pub const ANY: Self = Self(Self::VALUE.0 | Self::FUNCTION.0);
    const PREFERS_USIZE: u32 = 1 << 21;
    /// Any number, and `usize` if nothing says otherwise.
    pub const COUNT: Self = Self(Self::NUMBER.0 | Self::PREFERS_USIZE);

    pub const fn of(scalar: Scalar) -> Self {
        Self(match scalar {
            Scalar::Int(int) => 1 << int as u32,
            Scalar::F32 => 1 << 12,
            Scalar::F64 => 1 << 13,
            Scalar::Char => 1 << 14,
            Scalar::Str => 1 << 15,
        })
    }

    pub const fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self(0) }
    }

    pub fn of_scalars(wanted: &dyn Fn(Scalar) -> bool) -> Self {
        Scalar::all()
            .fold(Self(0), |class, scalar| class | Self::of(scalar).only_if(wanted(scalar)))
    }

    /// What an operator's first operand can be. On a Rust type, rustc has the last word.
    pub fn of_operand(op: &Op) -> Self {
        Self::OPAQUE
            | match op {
                _ if op.is_comparison() => Self::VALUE,
                Op::Neg => Self::SIGNED | Self::FLOAT,
                Op::Shl | Op::Shr => Self::INTEGER,
                Op::Not | Op::BitAnd | Op::BitOr | Op::BitXor => Self::INTEGER | Self::BOOL,
                _ => Self::NUMBER,
            }
    }

    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 & Self::ANY.0 != 0
    }

    pub const fn allows(self, scalar: Scalar) -> bool {
        self.meets(Self::of(scalar))
    }

    /// The type that is taken if nothing decides, as in Rust. There is none if anything would do.
    pub fn default_scalar(self) -> Option<Scalar> {
        let usize = (self.0 & Self::PREFERS_USIZE != 0).then_some(Scalar::Int(IntType::Usize));
        let usual = [Scalar::Int(IntType::I32), Scalar::F64, Scalar::Int(IntType::U32)];
        let mut choices = usize.into_iter().chain(usual).chain(Scalar::all());
        choices.find(|&scalar| self.allows(scalar)).filter(|_| self != Self::ANY)
    }

    /// In a few words, unless it is too wide to be worth any.
    pub fn name(self) -> Option<String> {
        let scalars = Self(self.0 & Self::SCALAR.0);
        let name = match scalars {
            Self::SCALAR | Self(0) => return None,
            Self::NUMBER => "number",
            Self::INTEGER => "integer",
            Self::FLOAT => "float",
            Self::SIGNED => "signed integer",
            _ if scalars == Self::SIGNED | Self::FLOAT => "signed number",
            _ if scalars | Self::SIGNED == Self::INTEGER && !scalars.meets(Self::SIGNED) => {
                "unsigned integer"
            }
            _ if scalars.0.count_ones() > 4 => "number",
            _ => {
                let members = Scalar::all().filter(|&scalar| self.allows(scalar));
                return Some(members.map(Scalar::name).collect_vec().join(" or "));
            }
        };
        Some(name.to_owned())
    }
}
