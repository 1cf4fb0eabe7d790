//! Associated constants, such as `u64::MAX`.

use super::{IntType, Literal, Scalar};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constant {
    Literal(Literal),
    /// It depends on the target: the path for an [`super::Op::Constant`], and its type.
    Target(&'static str, Scalar),
}

const ON_TARGET: [&str; 5] =
    ["usize::MAX", "usize::BITS", "isize::MIN", "isize::MAX", "isize::BITS"];

macro_rules! floats {
    ($($name:ident)*; $($mathematical:ident)*) => {
        &[
            $((stringify!($name), f32::$name, f64::$name),)*
            $((
                concat!("consts::", stringify!($mathematical)),
                std::f32::consts::$mathematical,
                std::f64::consts::$mathematical,
            ),)*
        ]
    };
}

const FLOATS: &[(&str, f32, f64)] = floats!(
    MIN MAX MIN_POSITIVE EPSILON INFINITY NEG_INFINITY NAN;
    PI TAU E SQRT_2 LN_2 LN_10 LOG2_E LOG10_E FRAC_PI_2 FRAC_PI_4 FRAC_1_SQRT_2
);

/// `owner::name`. Floats also have the likes of `consts::PI`.
pub fn constant(owner: Scalar, name: &str) -> Option<Constant> {
    let literal = value(owner, name, 64)?;
    let path = ON_TARGET.iter().find(|path| path.split_once("::") == Some((owner.name(), name)));
    Some(match path {
        Some(path) => Constant::Target(path, literal.scalar()),
        None => Constant::Literal(literal),
    })
}

pub fn constant_names(owner: Scalar) -> impl Iterator<Item = &'static str> {
    let names = FLOATS.iter().map(|float| float.0).chain(["BITS", "REPLACEMENT_CHARACTER"]);
    names.filter(move |name| value(owner, name, 64).is_some())
}

/// The value of a [`Constant::Target`] where pointers have `pointer` bits.
pub fn constant_on_target(path: &str, pointer: u32) -> Option<Literal> {
    let (owner, name) = path.split_once("::")?;
    value(Scalar::named(owner)?, name, pointer)
}

pub(super) fn value(owner: Scalar, name: &str, pointer: u32) -> Option<Literal> {
    let float = || FLOATS.iter().find(|float| float.0 == name);
    Some(match (owner, name) {
        (Scalar::Int(ty), "MIN") => Literal::Int(ty, ty.least(pointer)),
        (Scalar::Int(ty), "MAX") => Literal::Int(ty, ty.greatest(pointer)),
        (Scalar::Int(ty), "BITS") => Literal::Int(IntType::U32, ty.width(pointer).into()),
        (Scalar::Char, "MIN") => Literal::Char(char::MIN),
        (Scalar::Char, "MAX") => Literal::Char(char::MAX),
        (Scalar::Char, "REPLACEMENT_CHARACTER") => Literal::Char(char::REPLACEMENT_CHARACTER),
        (Scalar::F32, _) => Literal::F32(float()?.1.to_bits()),
        (Scalar::F64, _) => Literal::F64(float()?.2.to_bits()),
        _ => return None,
    })
}
