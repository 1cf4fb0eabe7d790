//! Every operation against Rust's own, on the values where they are most likely to differ.

use std::collections::BTreeSet;

use super::*;

trait Sample: Copy + 'static {
    const SCALAR: Scalar;
    fn literal(self) -> Literal;
    fn samples() -> Vec<Self>;
}

macro_rules! samples {
    ($($ty:ty: $scalar:expr, |$x:ident| $literal:expr, $samples:expr;)*) => {$(
        impl Sample for $ty {
            const SCALAR: Scalar = $scalar;
            fn literal(self) -> Literal {
                let $x = self;
                $literal
            }
            fn samples() -> Vec<Self> {
                $samples.into()
            }
        }
    )*};
}

macro_rules! int_samples {
    ($($ty:ident $name:ident)*) => {
        samples! {$(
            $ty: Scalar::Int(IntType::$name), |x| Literal::Int(IntType::$name, x as u128), {
                let small = [0, 1, 2, 3, 10, 36, 37, 65, 97, 127, -1, -2, -7, 0x5a17_c3e9_0b6d_f481_9e37_i128];
                let edges = [$ty::MIN, $ty::MIN + 1, $ty::MAX / 2 + 1, $ty::MAX - 1, $ty::MAX];
                let widths = [$ty::BITS - 1, $ty::BITS].map(|bits| bits as $ty);
                [&small.map(|x| x as $ty)[..], &edges, &widths].concat()
            };
        )*}
    };
}

int_samples!(i8 I8 i16 I16 i32 I32 i64 I64 i128 I128 isize Isize);
int_samples!(u8 U8 u16 U16 u32 U32 u64 U64 u128 U128 usize Usize);

const FLOATS: [f64; 16] = {
    let (infinite, nan) = (f64::INFINITY, f64::NAN);
    [0., -0., 1., -1., 0.1, 2.5, -3.5, -0.7, 255.9, 1e-42, 3e9, -1e19, 3.3e38, 1e300, infinite, nan]
};

samples! {
    f32: Scalar::F32, |x| Literal::F32(x.to_bits()), FLOATS.map(|x| x as f32);
    f64: Scalar::F64, |x| Literal::F64(x.to_bits()), FLOATS;
    char: Scalar::Char, |x| Literal::Char(x), "\0\t\x0b 09aAfGz~\u{a0}éÉ٣日🦀".chars().collect::<Vec<_>>();
    &'static str: Scalar::Str, |x| Literal::Str(x.into()), ["", "a", "A", "aba", " a\n", "\u{a0}é日"];
}

trait Returned: Sized {
    fn value(self) -> Value;

    fn unless_panicked(returned: Option<Self>) -> Option<Value> {
        Some(returned?.value())
    }
}

impl<T: Sample> Returned for T {
    fn value(self) -> Value {
        Value::Scalar(self.literal())
    }
}

impl Returned for bool {
    fn value(self) -> Value {
        Value::Bool(self)
    }
}

impl<T: Sample> Returned for Option<T> {
    fn value(self) -> Value {
        Value::Option(self.map(T::literal))
    }
}

impl<T: Sample> Returned for (T, bool) {
    fn value(self) -> Value {
        Value::Flagged(self.0.literal(), self.1)
    }
}

trait Arguments: Sized {
    fn samples() -> Vec<(Self, Vec<Literal>)>;
}

impl<A: Sample> Arguments for (A,) {
    fn samples() -> Vec<(Self, Vec<Literal>)> {
        A::samples().into_iter().map(|a| ((a,), vec![a.literal()])).collect()
    }
}

macro_rules! arguments {
    ($($Earlier:ident $earlier:ident),*) => {
        impl<$($Earlier: Sample,)* Z: Sample> Arguments for ($($Earlier,)* Z) {
            fn samples() -> Vec<(Self, Vec<Literal>)> {
                let mut all = Vec::new();
                for (($($earlier,)*), literals) in <($($Earlier,)*)>::samples() {
                    for z in Z::samples() {
                        all.push((($($earlier,)* z), [&literals[..], &[z.literal()]].concat()));
                    }
                }
                all
            }
        }
    };
}

arguments!(A a);
arguments!(A a, B b);

/// The methods that have been compared.
#[derive(Default)]
struct Seen(BTreeSet<(Scalar, &'static str)>);

impl Seen {
    /// `rust` gives `None` where Rust panics.
    fn compare_all<A: Arguments>(&mut self, op: &Op, rust: fn(A) -> Option<Value>) {
        for (args, literals) in A::samples() {
            self.compare(op, &literals, rust(args));
        }
    }

    fn compare(&mut self, op: &Op, args: &[Literal], expected: Option<Value>) {
        let args: Vec<_> = args.iter().collect();
        let operand = Some(args[0].scalar());
        let result = match &expected {
            Some(Value::Scalar(literal)) => Some(literal.scalar()),
            _ => None,
        };
        let found = op.apply(&args, result, usize::BITS).expect("it is computed").ok();
        let is_nan = |value: &_| matches!(value, Some(Value::Scalar(x)) if x.is_nan());
        let same = found == expected || is_nan(&found) && is_nan(&expected);
        assert!(same, "{op:?} {args:?}: {found:?}, not {expected:?}");
        if let Some(folded) = op.apply_portably(&args, result) {
            assert_eq!(Some(folded), expected, "{op:?} {args:?}");
        }
        if expected.is_none() {
            let foreseen = op.can_fail(operand, &[]) && op.can_fail(operand, &args[1..]);
            assert!(foreseen, "{op:?} {args:?}");
        } else if let Some(twin) = op.wrapping(operand) {
            assert_eq!(twin.apply(&args, result, usize::BITS), expected.clone().map(Ok));
        }
        if let Op::Method(name) = op {
            self.0.insert((args[0].scalar(), name));
            check_signature(name, &args, expected.as_ref());
        }
    }
}

fn check_signature(name: &str, args: &[&Literal], returned: Option<&Value>) {
    let receiver = args[0].scalar();
    let method = method(receiver, name).expect("it is in the table");
    assert_eq!(method.params.len() + 1, args.len(), "{name}");
    for (&shape, arg) in method.params.iter().zip(&args[1..]) {
        assert!(shape == Shape::Pattern || shape.scalar(receiver) == Some(arg.scalar()), "{name}");
    }
    let fits = match (method.result, returned) {
        (Shape::Bool, Some(value)) => matches!(value, Value::Bool(_)),
        (Shape::Option(_), Some(value)) => matches!(value, Value::Option(_)),
        (Shape::Flagged, Some(value)) => matches!(value, Value::Flagged(..)),
        (_, value) => matches!(value, None | Some(Value::Scalar(_))),
    };
    assert!(fits, "{name}");
}

/// Compares `$op` with `$rust`, an `Option`, on all samples of the named arguments.
macro_rules! compare {
    ($seen:ident, $op:expr, $rust:expr; $($x:ident: $ty:ty),*) => {
        $seen.compare_all::<($($ty,)*)>(&$op, |($($x,)*)| Returned::unless_panicked($rust))
    };
}

/// Compares methods that have the same parameters, and that panic unless the condition holds.
macro_rules! methods {
    ($seen:ident, $params:tt $call:tt if $defined:expr => $($name:ident)*) => {
        $(methods!(@one $seen, $params $call $defined, $name);)*
    };
    ($seen:ident, $params:tt $call:tt => $($name:ident)*) => {
        methods!($seen, $params $call if true => $($name)*)
    };
    (@one $seen:ident, [$x:ident: $($params:tt)*] $call:tt $defined:expr, $name:ident) => {
        compare!($seen, Op::Method(stringify!($name)), if $defined { Some($x.$name $call) } else { None }; $x: $($params)*)
    };
}

macro_rules! operators {
    ($seen:ident, $ty:ty: $($op:ident $symbol:tt)*) => {$(
        assert!(Op::$op.applies_to(<$ty>::SCALAR));
        compare!($seen, Op::$op, Some(a $symbol b); a: $ty, b: $ty);
    )*};
}

macro_rules! casts {
    ($seen:ident, $from:ty: $($to:ty)*) => {$(
        assert!(can_cast(Some(<$from>::SCALAR), <$to>::SCALAR));
        compare!($seen, Op::Cast, Some(a as $to); a: $from);
    )*};
}

macro_rules! numbers {
    ($seen:ident, $ty:ty) => {
        operators!($seen, $ty: Eq == Ne != Lt < Le <= Gt > Ge >=);
        casts!($seen, $ty: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize f32 f64);
    };
}

macro_rules! integers {
    ($s:ident, $($t:ident)*) => {$({
        numbers!($s, $t);
        operators!($s, $t: BitAnd & BitOr | BitXor ^);
        compare!($s, Op::Not, Some(!a); a: $t);
        compare!($s, Op::Add, a.checked_add(b); a: $t, b: $t);
        compare!($s, Op::Sub, a.checked_sub(b); a: $t, b: $t);
        compare!($s, Op::Mul, a.checked_mul(b); a: $t, b: $t);
        compare!($s, Op::Div, a.checked_div(b); a: $t, b: $t);
        compare!($s, Op::Rem, a.checked_rem(b); a: $t, b: $t);
        compare!($s, Op::Shl, (0..$t::BITS as i64).contains(&b).then(|| a << b); a: $t, b: i64);
        compare!($s, Op::Shr, a.checked_shr(b); a: $t, b: u32);
        methods!($s, [a: $t] () => wrapping_neg checked_neg checked_ilog2 checked_ilog10 count_ones
            count_zeros leading_zeros leading_ones trailing_zeros trailing_ones swap_bytes reverse_bits);
        methods!($s, [a: $t] () if a > 0 => ilog2 ilog10);
        methods!($s, [a: $t, b: $t] (b) => wrapping_add wrapping_sub wrapping_mul min max checked_add
            checked_sub checked_mul checked_div checked_rem checked_div_euclid checked_rem_euclid
            saturating_add saturating_sub saturating_mul overflowing_add overflowing_sub
            overflowing_mul abs_diff midpoint);
        methods!($s, [a: $t, b: $t] (b) if b != 0 => wrapping_div wrapping_rem saturating_div);
        methods!($s, [a: $t, b: $t] (b) if a.checked_div(b).is_some() => div_euclid rem_euclid);
        methods!($s, [a: $t, b: u32] (b) => wrapping_pow wrapping_shl wrapping_shr checked_pow
            checked_shl checked_shr saturating_pow rotate_left rotate_right);
        methods!($s, [a: $t, b: u32] (b) if a.checked_pow(b).is_some() => pow);
        methods!($s, [a: $t, b: $t, c: $t] (b, c) if b <= c => clamp);
        assert_eq!(constant::value($t::SCALAR, "MIN", usize::BITS), Some($t::MIN.literal()));
        assert_eq!(constant::value($t::SCALAR, "MAX", usize::BITS), Some($t::MAX.literal()));
        assert_eq!(constant::value($t::SCALAR, "BITS", usize::BITS), Some($t::BITS.literal()));
        check_monoids::<$t>();
    })*};
}

macro_rules! integer_pairs {
    ($s:ident, $($i:ident $u:ident)*) => {$({
        integers!($s, $i $u);
        compare!($s, Op::Neg, a.checked_neg(); a: $i);
        methods!($s, [a: $i] () => wrapping_abs checked_abs saturating_neg saturating_abs
            unsigned_abs signum is_positive is_negative cast_unsigned);
        methods!($s, [a: $i] () if a != $i::MIN => abs);
        methods!($s, [a: $i] () if a >= 0 => isqrt);
        methods!($s, [a: $u] () => cast_signed isqrt is_power_of_two);
        methods!($s, [a: $u] () if a.checked_next_power_of_two().is_some() => next_power_of_two);
        methods!($s, [a: $u, b: $u] (b) => is_multiple_of);
        methods!($s, [a: $u, b: $u] (b) if b != 0 => div_ceil);
        methods!($s, [a: $u, b: $i] (b) => wrapping_add_signed checked_add_signed saturating_add_signed);
    })*};
}

macro_rules! floats {
    ($s:ident, $($t:ident)*) => {$({
        numbers!($s, $t);
        operators!($s, $t: Add + Sub - Mul * Div / Rem %);
        compare!($s, Op::Neg, Some(-a); a: $t);
        methods!($s, [a: $t] () => abs signum floor ceil round round_ties_even trunc fract recip sqrt
            to_degrees to_radians exp exp2 exp_m1 ln ln_1p log2 log10 cbrt sin cos tan asin acos atan
            sinh cosh tanh is_nan is_finite is_infinite is_sign_positive is_sign_negative to_bits);
        methods!($s, [a: $t, b: $t] (b) => copysign min max div_euclid rem_euclid powf log hypot atan2);
        methods!($s, [a: $t, b: i32] (b) => powi);
        methods!($s, [a: $t, b: $t, c: $t] (b, c) => mul_add);
        methods!($s, [a: $t, b: $t, c: $t] (b, c) if b <= c => clamp);
    })*};
}

macro_rules! ascii {
    ($s:ident, $($t:ident)*) => {$({
        methods!($s, [a: $t] () => is_ascii is_ascii_alphabetic is_ascii_alphanumeric is_ascii_control
            is_ascii_digit is_ascii_graphic is_ascii_hexdigit is_ascii_lowercase is_ascii_punctuation
            is_ascii_uppercase is_ascii_whitespace to_ascii_lowercase to_ascii_uppercase);
        methods!($s, [a: $t, b: $t] (&b) => eq_ignore_ascii_case);
        casts!($s, $t: char u8 i8 u16 u32 i128);
    })*};
}

fn check_monoids<T: Sample>() {
    let all = methods().iter().filter(|method| method.applies_to(T::SCALAR));
    let ops = [Op::Add, Op::Sub, Op::Mul, Op::BitAnd, Op::BitOr, Op::BitXor];
    let samples: Vec<_> = T::samples().into_iter().step_by(3).map(T::literal).collect();
    for op in all.map(|method| Op::Method(method.name)).chain(ops) {
        let Some(Monoid { op, identity }) = op.monoid(Some(T::SCALAR)) else { continue };
        let identity = match identity {
            Constant::Literal(literal) => literal,
            Constant::Target(path, _) => constant_on_target(path, usize::BITS).unwrap(),
        };
        let of = |a: &Literal, b: &Literal| match op.apply(&[a, b], None, usize::BITS) {
            Some(Ok(Value::Scalar(literal))) => literal,
            other => panic!("{op:?} gave {other:?}"),
        };
        for a in &samples {
            assert_eq!(of(a, &identity), *a, "{op:?}");
            for (b, c) in samples.iter().flat_map(|b| samples.iter().map(move |c| (b, c))) {
                assert_eq!(of(&of(a, b), c), of(&of(c, b), a), "{op:?}");
            }
        }
    }
}

#[test]
fn every_operation_agrees_with_rust() {
    let mut s = Seen::default();
    integer_pairs!(s, i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);
    floats!(s, f32 f64);
    ascii!(s, u8 char);

    operators!(s, char: Eq == Ne != Lt < Le <= Gt > Ge >=);
    methods!(s, [a: char] () => is_alphabetic is_alphanumeric is_control is_lowercase is_numeric
        is_uppercase is_whitespace len_utf8 len_utf16);
    methods!(s, [a: char, b: char] (b) => min max);
    methods!(s, [a: char, b: char, c: char] (b, c) if b <= c => clamp);
    methods!(s, [a: char, b: u32] (b) if (2..=36).contains(&b) => is_digit to_digit);

    operators!(s, &str: Eq == Ne != Lt < Le <= Gt > Ge >=);
    methods!(s, [a: &str] () => len is_empty is_ascii trim trim_start trim_end trim_ascii
        trim_ascii_start trim_ascii_end);
    methods!(s, [a: &str, b: usize] (b) => is_char_boundary);
    methods!(s, [a: &str, b: &str] (b) => eq_ignore_ascii_case min max starts_with ends_with contains
        find rfind strip_prefix strip_suffix trim_start_matches trim_end_matches);
    methods!(s, [a: &str, b: char] (b) => starts_with ends_with contains find rfind strip_prefix
        strip_suffix trim_start_matches trim_end_matches);

    for scalar in Scalar::all() {
        for name in method_names(scalar) {
            assert!(s.0.contains(&(scalar, name)), "{}::{name} is not compared", scalar.name());
        }
    }
}

#[test]
fn methods_of_one_name_have_one_signature() {
    for method in methods() {
        let first = methods().iter().find(|first| first.name == method.name).unwrap();
        assert_eq!((first.params, first.result), (method.params, method.result), "{}", first.name);
    }
}

#[test]
fn what_depends_on_the_target_is_not_folded() {
    let folds = |op: Op, args: &[Literal], result| {
        op.apply_portably(&args.iter().collect::<Vec<_>>(), result).is_some()
    };
    let call = |name, args: &[Literal]| folds(Op::Method(name), args, None);
    let size = usize::literal;
    assert!(folds(Op::Add, &[size(1), size(2)], None));
    assert!(!folds(Op::Add, &[size(0xffff_ffff), size(1)], None));
    assert!(!folds(Op::Shl, &[size(0), 32.literal()], None));
    assert!(!folds(Op::Not, &[size(0)], None));
    assert!(folds(Op::Not, &[0isize.literal()], None));
    assert!(!folds(Op::Cast, &[(-1).literal()], Some(usize::SCALAR)));
    assert!(folds(Op::Cast, &[(-1).literal()], Some(isize::SCALAR)));
    assert!(!call("leading_zeros", &[size(1)]) && call("trailing_zeros", &[size(1)]));
    assert!(!call("wrapping_sub", &[size(0), size(1)]));

    let float = f64::literal;
    assert!(!folds(Op::Div, &[float(0.0), float(0.0)], None));
    assert!(folds(Op::Div, &[float(1.0), float(0.0)], None));
    assert!(!call("sin", &[float(1.0)]) && call("sqrt", &[float(2.0)]));
    assert!(!call("to_bits", &[float(f64::NAN)]) && call("is_nan", &[float(f64::NAN)]));
    assert!(!call("min", &[float(0.0), float(-0.0)]) && call("min", &[float(0.0), float(1.0)]));
    assert!(!call("is_alphabetic", &['é'.literal()]) && call("is_alphabetic", &['e'.literal()]));

    let bits = Constant::Target("usize::BITS", u32::SCALAR);
    assert_eq!(constant(usize::SCALAR, "BITS"), Some(bits));
    assert_eq!(constant(usize::SCALAR, "MIN"), Some(Constant::Literal(size(0))));
}

#[test]
fn a_literal_divisor_or_distance_can_rule_out_failure() {
    let fails = |op: Op, ty, later: Literal| op.can_fail(Some(ty), &[&later]);
    assert!(!fails(Op::Div, i32::SCALAR, 2.literal()));
    assert!(fails(Op::Rem, i32::SCALAR, (-1).literal()));
    assert!(!fails(Op::Shl, u64::SCALAR, 40.literal()));
    assert!(fails(Op::Shl, usize::SCALAR, 40.literal()));
    assert!(!fails(Op::Method("to_digit"), Scalar::Char, 10u32.literal()));
}

#[test]
fn literals_are_checked_and_written_as_source() {
    assert_eq!(Literal::int(IntType::I8, true, 128), Some(i8::MIN.literal()));
    assert_eq!(Literal::int(IntType::I8, false, 128), None);
    assert_eq!(Literal::int(IntType::U8, true, 1), None);
    assert_eq!(Literal::float(Scalar::F32, "1e39"), None);
    let written =
        [(-3i8).literal(), 1f32.literal(), f64::NAN.literal(), '\''.literal(), "\"\n".literal()];
    assert_eq!(
        written.map(|x| x.to_string()),
        ["-3i8", "1.0f32", "f64::NAN", r"'\''", r#""\"\n""#]
    );
}
