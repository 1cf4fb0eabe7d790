//! The types of numbers, characters and strings. `bool` is not among them: it is data.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum IntType {
    I8,
    I16,
    I32,
    I64,
    I128,
    Isize,
    U8,
    U16,
    U32,
    U64,
    U128,
    Usize,
}

impl IntType {
    pub const ALL: [Self; 12] = {
        use IntType::*;
        [I8, I16, I32, I64, I128, Isize, U8, U16, U32, U64, U128, Usize]
    };

    pub const fn name(self) -> &'static str {
        ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"]
            [self as usize]
    }

    pub const fn is_signed(self) -> bool {
        (self as usize) < Self::U8 as usize
    }

    pub const fn is_pointer_sized(self) -> bool {
        matches!(self, Self::Isize | Self::Usize)
    }

    /// The number of bits on a target whose pointers have `pointer` bits.
    pub const fn width(self, pointer: u32) -> u32 {
        if self.is_pointer_sized() { pointer } else { 8 << (self as u32 % 6) }
    }

    /// The type of the same width, signed or not.
    pub const fn with_sign(self, signed: bool) -> Self {
        Self::ALL[self as usize % 6 + if signed { 0 } else { 6 }]
    }

    /// The greatest value of the type.
    pub(super) const fn greatest(self, pointer: u32) -> u128 {
        u128::MAX >> (128 - self.width(pointer) + self.is_signed() as u32)
    }

    /// The least value of the type, sign-extended.
    pub(super) const fn least(self, pointer: u32) -> u128 {
        if self.is_signed() { !self.greatest(pointer) } else { 0 }
    }

    /// Drops the bits that the type has no room for, and extends the sign.
    pub(super) const fn wrap(self, bits: u128, pointer: u32) -> u128 {
        let spare = 128 - self.width(pointer);
        if self.is_signed() {
            ((bits << spare) as i128 >> spare) as u128
        } else {
            bits << spare >> spare
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scalar {
    Int(IntType),
    F32,
    F64,
    Char,
    /// `&str`, of any lifetime.
    Str,
}

impl Scalar {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Int(int) => int.name(),
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Char => "char",
            Self::Str => "&str",
        }
    }

    /// The type that Rust spells so. That of strings is `&str`.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|scalar| scalar.name() == name)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        IntType::ALL.map(Self::Int).into_iter().chain([Self::F32, Self::F64, Self::Char, Self::Str])
    }

    pub const fn is_int(self) -> bool {
        matches!(self, Self::Int(_))
    }

    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}
