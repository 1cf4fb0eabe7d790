//! Numbers, characters and strings. `bool` is data, with the constructors `False` and `True`.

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

    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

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
    pub const fn scalar(&self) -> Scalar {
        match self {
            Self::Int(int, _) => Scalar::Int(*int),
            Self::F32(_) => Scalar::F32,
            Self::F64(_) => Scalar::F64,
            Self::Char(_) => Scalar::Char,
            Self::Str(_) => Scalar::Str,
        }
    }
}
