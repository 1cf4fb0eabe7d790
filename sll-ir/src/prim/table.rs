//! The methods of numbers, characters and strings, a row each.

use super::Shape::{self, Bool, Flagged, Is, Pattern, Same, Signed, Unsigned};
use super::call::{Answer, Call, Value};
use super::exact::Exact;
use super::method::{
    ANY_ZERO, BY_REF, BYTE, CHAR, FAILS, FLOAT, INEXACT, INT, Method, ORD, PICKY, SEES_NAN, SIGNED,
    SLOW, STR, UNICODE, UNSIGNED,
};
use super::{IntType, Literal, Scalar};

const U32: Shape = Is(Scalar::Int(IntType::U32));
const I32: Shape = Is(Scalar::Int(IntType::I32));
const USIZE: Shape = Is(Scalar::Int(IntType::Usize));
const MAYBE: Shape = Shape::Option(&Same);
const ASCII: u32 = BYTE | CHAR | BY_REF;
const ORDERED: u32 = INT | CHAR | ORD;
const TEXT: u32 = STR | SLOW;
const LIBM: u32 = FLOAT | SLOW | INEXACT;

const fn row(
    name: &'static str,
    flags: u32,
    params: &'static [Shape],
    result: Shape,
    compute: fn(&Call) -> Answer,
) -> Method {
    Method { name, params, result, flags, compute }
}

/// The row of a float method that takes and returns floats, computed by that very method.
macro_rules! float {
    ($name:ident($($index:literal),*), $flags:expr) => {
        row(stringify!($name), $flags, &[$({ let _ = $index; Same }),*], Same, |c| {
            Ok(Value::Scalar(match c.args[0] {
                Literal::F32(_) => Literal::F32(c.single(0).$name($(c.single($index)),*).to_bits()),
                _ => Literal::F64(c.double(0).$name($(c.double($index)),*).to_bits()),
            }))
        })
    };
}

/// The row of a test of a character or byte, computed by the method of `char`.
macro_rules! class {
    ($name:ident, $flags:expr) => {
        row(stringify!($name), $flags, &[], Bool, |c| c.bool(c.char(0).$name()))
    };
}

#[rustfmt::skip]
pub(super) static METHODS: &[Method] = &[
    row("wrapping_add", INT, &[Same], Same, |c| c.wrapping(c.sum())),
    row("wrapping_sub", INT, &[Same], Same, |c| c.wrapping(c.difference())),
    row("wrapping_mul", INT, &[Same], Same, |c| c.wrapping(c.product())),
    row("wrapping_div", INT | PICKY | SLOW, &[Same], Same, |c| c.wrapping(c.quotient(false)?)),
    row("wrapping_rem", INT | PICKY | SLOW, &[Same], Same, |c| c.wrapping(c.remainder(false)?)),
    row("wrapping_pow", INT | SLOW, &[U32], Same, |c| c.wrapping(c.power())),
    row("wrapping_neg", INT, &[], Same, |c| c.wrapping(c.int(0).negated())),
    row("wrapping_abs", SIGNED, &[], Same, |c| c.wrapping(c.int(0).abs())),
    row("wrapping_shl", INT, &[U32], Same, |c| c.wrapping(c.shifted(true))),
    row("wrapping_shr", INT, &[U32], Same, |c| c.wrapping(c.shifted(false))),
    row("wrapping_add_signed", UNSIGNED, &[Signed], Same, |c| c.wrapping(c.sum())),

    row("min", ORDERED, &[Same], Same, |c| c.extreme(false)),
    row("max", ORDERED, &[Same], Same, |c| c.extreme(true)),
    row("clamp", ORDERED | PICKY, &[Same, Same], Same, |c| c.clamp()),

    row("checked_add", INT, &[Same], MAYBE, |c| c.checked(Ok(c.sum()))),
    row("checked_sub", INT, &[Same], MAYBE, |c| c.checked(Ok(c.difference()))),
    row("checked_mul", INT, &[Same], MAYBE, |c| c.checked(Ok(c.product()))),
    row("checked_div", INT | SLOW, &[Same], MAYBE, |c| c.checked(c.quotient(false))),
    row("checked_rem", INT | SLOW, &[Same], MAYBE, |c| c.checked(c.remainder(false))),
    row("checked_div_euclid", INT | SLOW, &[Same], MAYBE, |c| c.checked(c.quotient(true))),
    row("checked_rem_euclid", INT | SLOW, &[Same], MAYBE, |c| c.checked(c.remainder(true))),
    row("checked_pow", INT | SLOW, &[U32], MAYBE, |c| c.checked(Ok(c.power()))),
    row("checked_neg", INT, &[], MAYBE, |c| c.checked(Ok(c.int(0).negated()))),
    row("checked_abs", SIGNED, &[], MAYBE, |c| c.checked(Ok(c.int(0).abs()))),
    row("checked_shl", INT, &[U32], MAYBE, |c| c.checked(Ok(c.shifted(true)))),
    row("checked_shr", INT, &[U32], MAYBE, |c| c.checked(Ok(c.shifted(false)))),
    row("checked_add_signed", UNSIGNED, &[Signed], MAYBE, |c| c.checked(Ok(c.sum()))),
    row("checked_ilog2", INT, &[], Shape::Option(&U32), |c| c.checked(c.logarithm(2))),
    row("checked_ilog10", INT | SLOW, &[], Shape::Option(&U32), |c| c.checked(c.logarithm(10))),

    row("saturating_add", INT, &[Same], Same, |c| c.saturating(c.sum())),
    row("saturating_sub", INT, &[Same], Same, |c| c.saturating(c.difference())),
    row("saturating_mul", INT, &[Same], Same, |c| c.saturating(c.product())),
    row("saturating_div", INT | PICKY | SLOW, &[Same], Same, |c| c.saturating(c.quotient(false)?)),
    row("saturating_pow", INT | SLOW, &[U32], Same, |c| c.saturating(c.power())),
    row("saturating_neg", SIGNED, &[], Same, |c| c.saturating(c.int(0).negated())),
    row("saturating_abs", SIGNED, &[], Same, |c| c.saturating(c.int(0).abs())),
    row("saturating_add_signed", UNSIGNED, &[Signed], Same, |c| c.saturating(c.sum())),

    row("overflowing_add", INT, &[Same], Flagged, |c| c.overflowing(c.sum())),
    row("overflowing_sub", INT, &[Same], Flagged, |c| c.overflowing(c.difference())),
    row("overflowing_mul", INT, &[Same], Flagged, |c| c.overflowing(c.product())),

    row("abs", SIGNED | FAILS, &[], Same, |c| c.exact(c.int(0).abs(), "attempt to negate with overflow")),
    row("unsigned_abs", SIGNED, &[], Unsigned, |c| c.wrapping(c.int(0).abs())),
    row("abs_diff", INT, &[Same], Unsigned, |c| c.wrapping(c.difference().abs())),
    row("signum", SIGNED, &[], Same, |c| c.wrapping(Exact::new(c.int(0).negative, c.bits(0).min(1)))),
    row("is_positive", SIGNED, &[], Bool, |c| c.bool(c.bits(0) as i128 > 0)),
    row("is_negative", SIGNED, &[], Bool, |c| c.bool(c.int(0).negative)),
    row("cast_signed", UNSIGNED, &[], Signed, |c| c.number(c.bits(0))),
    row("cast_unsigned", SIGNED, &[], Unsigned, |c| c.number(c.bits(0))),
    row("pow", INT | FAILS | SLOW, &[U32], Same, |c| c.exact(c.power(), "attempt to multiply with overflow")),
    row("div_euclid", INT | PICKY | SLOW, &[Same], Same, |c| c.divide(true)),
    row("rem_euclid", INT | PICKY | SLOW, &[Same], Same, |c| c.modulo(true)),
    row("div_ceil", UNSIGNED | PICKY | SLOW, &[Same], Same, |c| c.number(c.quotient(false)?.magnitude + c.remainder(false)?.magnitude.min(1))),
    row("is_multiple_of", UNSIGNED | SLOW, &[Same], Bool, |c| c.bool(c.bits(0).is_multiple_of(c.bits(1)))),
    row("midpoint", UNSIGNED, &[Same], Same, |c| c.number(c.bits(0).midpoint(c.bits(1)))),
    row("midpoint", SIGNED, &[Same], Same, |c| c.number((c.bits(0) as i128).midpoint(c.bits(1) as i128) as u128)),
    row("isqrt", UNSIGNED | SLOW, &[], Same, |c| c.number(c.bits(0).isqrt())),
    row("isqrt", SIGNED | FAILS | SLOW, &[], Same, |c| c.number((c.bits(0) as i128).checked_isqrt().ok_or("argument of integer square root cannot be negative")? as u128)),
    row("ilog2", INT | FAILS, &[], U32, |c| c.wrapping(c.logarithm(2)?)),
    row("ilog10", INT | FAILS | SLOW, &[], U32, |c| c.wrapping(c.logarithm(10)?)),
    row("is_power_of_two", UNSIGNED, &[], Bool, |c| c.bool(c.bits(0).is_power_of_two())),
    row("next_power_of_two", UNSIGNED | FAILS, &[], Same, |c| c.exact(Exact::new(false, 2).power(128 - c.bits(0).saturating_sub(1).leading_zeros()), "attempt to add with overflow")),

    row("count_ones", INT, &[], U32, |c| c.count(c.leftmost(c.bits(0)).count_ones())),
    row("count_zeros", INT, &[], U32, |c| c.count(c.leftmost(!c.bits(0)).count_ones())),
    row("leading_zeros", INT, &[], U32, |c| c.count(c.leftmost(!c.bits(0)).leading_ones())),
    row("leading_ones", INT, &[], U32, |c| c.count(c.leftmost(c.bits(0)).leading_ones())),
    row("trailing_zeros", INT, &[], U32, |c| c.count(c.bits(0).trailing_zeros().min(c.width()))),
    row("trailing_ones", INT, &[], U32, |c| c.count(c.bits(0).trailing_ones().min(c.width()))),
    row("rotate_left", INT, &[U32], Same, |c| c.rotated(c.bits(1) as u32)),
    row("rotate_right", INT, &[U32], Same, |c| c.rotated((c.bits(1) as u32).wrapping_neg())),
    row("swap_bytes", INT, &[], Same, |c| c.number(c.leftmost(c.bits(0)).swap_bytes())),
    row("reverse_bits", INT, &[], Same, |c| c.number(c.leftmost(c.bits(0)).reverse_bits())),

    class!(is_ascii, ASCII),
    class!(is_ascii_alphabetic, ASCII),
    class!(is_ascii_alphanumeric, ASCII),
    class!(is_ascii_control, ASCII),
    class!(is_ascii_digit, ASCII),
    class!(is_ascii_graphic, ASCII),
    class!(is_ascii_hexdigit, ASCII),
    class!(is_ascii_lowercase, ASCII),
    class!(is_ascii_punctuation, ASCII),
    class!(is_ascii_uppercase, ASCII),
    class!(is_ascii_whitespace, ASCII),
    row("to_ascii_lowercase", ASCII, &[], Same, |c| c.number(c.char(0).to_ascii_lowercase() as u128)),
    row("to_ascii_uppercase", ASCII, &[], Same, |c| c.number(c.char(0).to_ascii_uppercase() as u128)),
    row("eq_ignore_ascii_case", ASCII, &[Same], Bool, |c| c.bool(c.char(0).eq_ignore_ascii_case(&c.char(1)))),

    class!(is_alphabetic, CHAR | UNICODE | SLOW),
    class!(is_alphanumeric, CHAR | UNICODE | SLOW),
    class!(is_control, CHAR | UNICODE | SLOW),
    class!(is_lowercase, CHAR | UNICODE | SLOW),
    class!(is_numeric, CHAR | UNICODE | SLOW),
    class!(is_uppercase, CHAR | UNICODE | SLOW),
    class!(is_whitespace, CHAR | UNICODE | SLOW),
    row("is_digit", CHAR | PICKY, &[U32], Bool, |c| c.bool(c.digit()?.is_some())),
    row("to_digit", CHAR | PICKY, &[U32], Shape::Option(&U32), |c| c.index(c.digit()?.map(|digit| digit as usize))),
    row("len_utf8", CHAR, &[], USIZE, |c| c.number(c.char(0).len_utf8() as u128)),
    row("len_utf16", CHAR, &[], USIZE, |c| c.number(c.char(0).len_utf16() as u128)),

    float!(abs(), FLOAT),
    float!(signum(), FLOAT),
    float!(copysign(1), FLOAT | SEES_NAN),
    float!(min(1), FLOAT | ANY_ZERO),
    float!(max(1), FLOAT | ANY_ZERO),
    row("clamp", FLOAT | PICKY | ANY_ZERO, &[Same, Same], Same, |c| c.clamp()),
    float!(floor(), FLOAT),
    float!(ceil(), FLOAT),
    float!(round(), FLOAT),
    float!(round_ties_even(), FLOAT),
    float!(trunc(), FLOAT),
    float!(fract(), FLOAT),
    float!(recip(), FLOAT),
    float!(sqrt(), FLOAT | SLOW),
    float!(mul_add(1, 2), FLOAT | SLOW),
    float!(div_euclid(1), FLOAT | SLOW),
    float!(rem_euclid(1), FLOAT | SLOW),
    float!(to_degrees(), FLOAT | INEXACT),
    float!(to_radians(), FLOAT | INEXACT),
    row("powi", LIBM, &[I32], Same, |c| c.powi()),
    float!(powf(1), LIBM),
    float!(exp(), LIBM),
    float!(exp2(), LIBM),
    float!(exp_m1(), LIBM),
    float!(ln(), LIBM),
    float!(ln_1p(), LIBM),
    float!(log(1), LIBM),
    float!(log2(), LIBM),
    float!(log10(), LIBM),
    float!(cbrt(), LIBM),
    float!(hypot(1), LIBM),
    float!(sin(), LIBM),
    float!(cos(), LIBM),
    float!(tan(), LIBM),
    float!(asin(), LIBM),
    float!(acos(), LIBM),
    float!(atan(), LIBM),
    float!(atan2(1), LIBM),
    float!(sinh(), LIBM),
    float!(cosh(), LIBM),
    float!(tanh(), LIBM),
    row("is_nan", FLOAT, &[], Bool, |c| c.bool(c.double(0).is_nan())),
    row("is_finite", FLOAT, &[], Bool, |c| c.bool(c.double(0).is_finite())),
    row("is_infinite", FLOAT, &[], Bool, |c| c.bool(c.double(0).is_infinite())),
    row("is_sign_positive", FLOAT | SEES_NAN, &[], Bool, |c| c.bool(c.double(0).is_sign_positive())),
    row("is_sign_negative", FLOAT | SEES_NAN, &[], Bool, |c| c.bool(c.double(0).is_sign_negative())),
    row("to_bits", FLOAT | SEES_NAN, &[], Unsigned, |c| c.number(c.bits(0))),

    row("char::from_u32", UNSIGNED, &[], Shape::Option(&Is(Scalar::Char)), |c| Ok(Value::Option(char::from_u32(c.bits(0) as u32).map(Literal::Char)))),
    row("f32::from_bits", UNSIGNED, &[], Is(Scalar::F32), |c| Ok(Value::Scalar(Literal::F32(c.bits(0) as u32)))),
    row("f64::from_bits", UNSIGNED, &[], Is(Scalar::F64), |c| Ok(Value::Scalar(Literal::F64(c.bits(0) as u64)))),

    row("len", STR, &[], USIZE, |c| c.number(c.text(0).len() as u128)),
    row("is_empty", STR, &[], Bool, |c| c.bool(c.text(0).is_empty())),
    row("is_char_boundary", STR, &[USIZE], Bool, |c| c.bool(usize::try_from(c.bits(1)).is_ok_and(|at| c.text(0).is_char_boundary(at)))),
    row("is_ascii", TEXT, &[], Bool, |c| c.bool(c.text(0).is_ascii())),
    row("eq_ignore_ascii_case", TEXT, &[Same], Bool, |c| c.bool(c.text(0).eq_ignore_ascii_case(c.text(1)))),
    row("min", TEXT | ORD, &[Same], Same, |c| c.extreme(false)),
    row("max", TEXT | ORD, &[Same], Same, |c| c.extreme(true)),
    row("starts_with", TEXT, &[Pattern], Bool, |c| c.bool(c.text(0).starts_with(&*c.pattern()))),
    row("ends_with", TEXT, &[Pattern], Bool, |c| c.bool(c.text(0).ends_with(&*c.pattern()))),
    row("contains", TEXT, &[Pattern], Bool, |c| c.bool(c.text(0).find(&*c.pattern()).is_some())),
    row("find", TEXT, &[Pattern], Shape::Option(&USIZE), |c| c.index(c.text(0).find(&*c.pattern()))),
    row("rfind", TEXT, &[Pattern], Shape::Option(&USIZE), |c| c.index(c.text(0).rfind(&*c.pattern()))),
    row("strip_prefix", TEXT, &[Pattern], MAYBE, |c| c.part(c.text(0).strip_prefix(&*c.pattern()))),
    row("strip_suffix", TEXT, &[Pattern], MAYBE, |c| c.part(c.text(0).strip_suffix(&*c.pattern()))),
    row("trim", TEXT | UNICODE, &[], Same, |c| c.string(c.text(0).trim())),
    row("trim_start", TEXT | UNICODE, &[], Same, |c| c.string(c.text(0).trim_start())),
    row("trim_end", TEXT | UNICODE, &[], Same, |c| c.string(c.text(0).trim_end())),
    row("trim_start_matches", TEXT, &[Pattern], Same, |c| c.string(c.text(0).trim_start_matches(&*c.pattern()))),
    row("trim_end_matches", TEXT, &[Pattern], Same, |c| c.string(c.text(0).trim_end_matches(&*c.pattern()))),
    row("trim_ascii_start", TEXT, &[], Same, |c| c.string(c.text(0).trim_ascii_start())),
    row("trim_ascii_end", TEXT, &[], Same, |c| c.string(c.text(0).trim_ascii_end())),
    row("trim_ascii", TEXT, &[], Same, |c| c.string(c.text(0).trim_ascii())),
];
