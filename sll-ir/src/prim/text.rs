//! Literals to text and back, as `format!` and `str::parse` do it.

use super::{IntType, Literal, Scalar};

/// What follows the `:` in a hole of a format string.
#[derive(Default)]
pub struct Spec {
    /// The fill, and `<`, `^` or `>`.
    alignment: Option<(char, char)>,
    shows_plus: bool,
    is_alternate: bool,
    pads_with_zeros: bool,
    width: u16,
    precision: Option<u16>,
    /// One of `?xXbo`.
    style: Option<char>,
}

fn eat(text: &mut &str, char: char) -> bool {
    text.strip_prefix(char).map(|rest| *text = rest).is_some()
}

fn number(text: &mut &str) -> Option<u16> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let number = digits.parse().ok()?;
    *text = rest;
    Some(number)
}

impl Spec {
    pub fn parse(mut text: &str) -> Option<Self> {
        let mut spec = Self::default();
        let mut chars = text.chars();
        match (chars.next(), chars.next()) {
            (Some(fill), Some(side @ ('<' | '^' | '>'))) => {
                (spec.alignment, text) = (Some((fill, side)), chars.as_str())
            }
            (Some(side @ ('<' | '^' | '>')), _) => {
                (spec.alignment, text) = (Some((' ', side)), &text[1..])
            }
            _ => {}
        }
        spec.shows_plus = eat(&mut text, '+');
        spec.is_alternate = eat(&mut text, '#');
        spec.pads_with_zeros = eat(&mut text, '0');
        spec.width = number(&mut text).unwrap_or(0);
        if eat(&mut text, '.') {
            spec.precision = Some(number(&mut text)?);
        }
        spec.style = "?xXbo".chars().find(|&style| eat(&mut text, style));
        text.is_empty().then_some(spec)
    }

    /// That of a piece of an `Op::Format`, if the piece is a hole.
    pub fn of_piece(piece: &str) -> Option<Self> {
        let inside = piece.strip_prefix('{').filter(|rest| !rest.starts_with('{'))?;
        Self::parse(inside.strip_suffix('}')?.trim_start_matches(':'))
    }

    pub fn needs_integer(&self) -> bool {
        self.style.is_some_and(|style| style != '?')
    }

    /// What Rust writes for `value`, on a target whose pointers have `pointer` bits.
    pub fn show(&self, value: &Literal, pointer: u32) -> String {
        let (is_debug, precision) = (self.style == Some('?'), self.precision.map(usize::from));
        let digits = match (value, value.as_float(), precision) {
            (&Literal::Int(ty, bits), ..) if self.needs_integer() => {
                let spare = 128 - ty.width(pointer);
                return self.in_radix(bits << spare >> spare);
            }
            (Literal::Int(..), ..) => value.displayed(),
            (_, Some(float), Some(precision)) => format!("{float:.precision$}"),
            (&Literal::F32(bits), ..) if is_debug => format!("{:?}", f32::from_bits(bits)),
            (_, Some(float), _) if is_debug => format!("{float:?}"),
            (_, Some(_), _) => value.displayed(),
            (Literal::Char(char), ..) if is_debug => return format!("{char:?}"),
            _ if is_debug => return format!("{:?}", value.displayed()),
            _ => return self.show_word(&value.displayed()),
        };
        match digits.strip_prefix('-') {
            Some(magnitude) => self.signed("-", magnitude),
            None => self.signed(if self.shows_plus && !value.is_nan() { "+" } else { "" }, &digits),
        }
    }

    /// The same for text that has no quotes in any style, such as `true`.
    pub fn show_word(&self, word: &str) -> String {
        let most = self.precision.map_or(usize::MAX, usize::from);
        self.padded(word.chars().take(most).collect(), '<')
    }

    fn in_radix(&self, bits: u128) -> String {
        let (prefix, digits) = match self.style {
            Some('x') => ("0x", format!("{bits:x}")),
            Some('X') => ("0x", format!("{bits:X}")),
            Some('o') => ("0o", format!("{bits:o}")),
            _ => ("0b", format!("{bits:b}")),
        };
        let sign = if self.shows_plus { "+" } else { "" };
        self.signed(&[sign, if self.is_alternate { prefix } else { "" }].concat(), &digits)
    }

    fn signed(&self, sign: &str, digits: &str) -> String {
        if !self.pads_with_zeros {
            return self.padded([sign, digits].concat(), '>');
        }
        let zeros = usize::from(self.width).saturating_sub(sign.len() + digits.len());
        [sign, &"0".repeat(zeros), digits].concat()
    }

    fn padded(&self, text: String, usual_side: char) -> String {
        let room = usize::from(self.width).saturating_sub(text.chars().count());
        let (fill, side) = self.alignment.unwrap_or((' ', usual_side));
        let before = match side {
            '<' => 0,
            '^' => room / 2,
            _ => room,
        };
        let fill = fill.to_string();
        [fill.repeat(before), text, fill.repeat(room - before)].concat()
    }
}

impl Literal {
    /// `text.parse::<T>()`, with the message of its error.
    pub fn parse(ty: Scalar, text: &str, pointer: u32) -> Result<Self, String> {
        match ty {
            Scalar::Int(int) => parse_int(int, text, pointer),
            Scalar::F32 => parsed(text).map(|float: f32| Self::F32(float.to_bits())),
            Scalar::F64 => parsed(text).map(|float: f64| Self::F64(float.to_bits())),
            Scalar::Char => parsed(text).map(Self::Char),
            Scalar::Str => Ok(Self::Str(text.to_owned())),
        }
    }
}

fn parsed<T: std::str::FromStr<Err: ToString>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

fn parse_int(ty: IntType, text: &str, pointer: u32) -> Result<Literal, String> {
    let bits = if ty.is_signed() { parsed::<i128>(text)? as u128 } else { parsed(text)? };
    if ty.wrap(bits, pointer) == bits {
        return Ok(Literal::Int(ty, bits));
    }
    let size = if text.starts_with('-') { "small" } else { "large" };
    Err(format!("number too {size} to fit in target type"))
}
