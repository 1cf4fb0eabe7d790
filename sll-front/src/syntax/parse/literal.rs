//! Literals.

use syn::Lit;

use super::{Parsed, Parser};
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::prim::{IntType, Literal, Scalar};
use crate::syntax::ast::{Constant, Name};
use crate::syntax::limits;
use crate::syntax::token::Kind;

pub enum Written {
    One(Constant),
    /// `b"ab"`, which is a list.
    Bytes(Vec<Constant>),
}

fn byte(value: u8) -> Constant {
    Constant::Fixed(Literal::Int(IntType::U8, value.into()))
}

fn number(digits: &str, is_float: bool, suffix: &str, loc: Loc) -> Parsed<Constant> {
    let fits = |scalar: &Scalar| scalar.is_float() || scalar.is_int() && !is_float;
    let scalar = Scalar::named(suffix).filter(fits);
    if scalar.is_none() && !suffix.is_empty() {
        let error = Diagnostic::new(loc, format!("`{suffix}` is not a suffix for this number"));
        return Err(error.suggest(suffix, Scalar::all().filter(fits).map(Scalar::name)));
    }
    Ok(Constant::Number { digits: digits.to_owned(), is_float, suffix: scalar })
}

impl Constant {
    /// Makes `-1` one constant, so that `-128i8` is in range.
    pub(super) fn negate(&mut self) -> bool {
        match self {
            Self::Number { digits, .. } if !digits.starts_with('-') => {
                digits.insert(0, '-');
                true
            }
            _ => false,
        }
    }
}

impl Parser<'_> {
    pub(super) fn literal(&mut self, what: &str) -> Parsed<Written> {
        let Kind::Literal(token) = &self.peek().kind else { return Err(self.expected(what)) };
        let (loc, text) = (self.loc(), token.to_string());
        if !text.contains('"') {
            limits::NUMBER_LENGTH.check(text.len(), loc)?;
        }
        self.at += 1;
        Ok(Written::One(match Lit::new(token.clone()) {
            Lit::Int(int) => number(int.base10_digits(), false, int.suffix(), loc)?,
            Lit::Float(float) => number(float.base10_digits(), true, float.suffix(), loc)?,
            other if !other.suffix().is_empty() => {
                return Err(Diagnostic::new(loc, "only a number can have a suffix"));
            }
            Lit::Str(text) => Constant::Fixed(Literal::Str(text.value())),
            Lit::Char(char) => Constant::Fixed(Literal::Char(char.value())),
            Lit::Byte(value) => byte(value.value()),
            Lit::ByteStr(bytes) => {
                return Ok(Written::Bytes(bytes.value().into_iter().map(byte).collect_vec()));
            }
            _ => return Err(Diagnostic::new(loc, "sll has no literals of this kind")),
        }))
    }

    pub(super) fn string(&mut self, what: &str) -> Parsed<Name> {
        let loc = self.loc();
        match self.literal(what)? {
            Written::One(Constant::Fixed(Literal::Str(text))) => {
                Ok(Name { text: text.into(), loc })
            }
            _ => Err(Diagnostic::new(loc, format!("expected {what}"))),
        }
    }
}
