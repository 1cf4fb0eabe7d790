//! Printing and parsing the one enum of an untyped block, in the form `Cons(A, Nil)`.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt;

use crate::raw::{Node, Ref, cell};

/// An enum all of whose fields are of its own type.
pub trait Untyped: Node {
    /// Names and numbers of fields.
    const __CONSTRUCTORS: &'static [(&'static str, usize)];

    /// The name of the constructor, after showing each field to `visit`.
    fn __split<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) -> &'static str;

    /// The named constructor, with fields taken in order from `next`.
    fn __build(name: &str, next: &mut dyn FnMut() -> Ref<Self>) -> Self;
}

/// Implements `Display` and `FromStr`: `untyped!(Term: Nil[] Cons[0 1])`.
#[doc(hidden)]
#[macro_export]
macro_rules! __untyped {
    ($term:ident: $($name:ident[$($field:tt)*])*) => {
        impl $crate::__private::Untyped for $term {
            const __CONSTRUCTORS:
                &'static [(&'static $crate::__private::str, $crate::__private::usize)] =
                &[$((
                    $crate::__private::core::stringify!($name),
                    <[$crate::__private::usize]>::len(&[$($field),*]),
                )),*];

            fn __split<'a>(
                &'a self,
                __visit: &mut dyn $crate::__private::core::ops::FnMut(&'a Self),
            ) -> &'static $crate::__private::str {
                match *self {
                    $(Self::$name { .. } => {
                        $(if let Self::$name { $field: __field, .. } = self {
                            __visit(__field);
                        })*
                        $crate::__private::core::stringify!($name)
                    })*
                }
            }

            fn __build(
                __name: &$crate::__private::str,
                __next: &mut dyn $crate::__private::core::ops::FnMut() -> $crate::Ref<Self>,
            ) -> Self {
                match __name {
                    $($crate::__private::core::stringify!($name) => {
                        Self::$name { $($field: __next()),* }
                    })*
                    _ => $crate::__private::unreachable(),
                }
            }
        }

        impl $crate::__private::core::fmt::Display for $term {
            fn fmt(
                &self,
                __out: &mut $crate::__private::core::fmt::Formatter<'_>,
            ) -> $crate::__private::core::fmt::Result {
                $crate::__private::display_term(self, __out)
            }
        }

        impl $crate::__private::core::str::FromStr for $term {
            type Err = $crate::ParseTermError;

            fn from_str(
                __text: &$crate::__private::str,
            ) -> $crate::__private::Result<Self, $crate::ParseTermError> {
                $crate::__private::parse_term(__text)
            }
        }
    };
}

/// The failure of a rule that lacks a clause.
#[cold]
pub fn no_clause(rule: &str, constructor: &str) -> ! {
    panic!("`{rule}` has no clause for `{constructor}`")
}

/// Writes a term, with no recursion.
pub fn display_term<T: Untyped>(term: &T, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if f.width().is_some() || f.precision().is_some() {
        let mut text = String::new();
        write_term(term, &mut text)?;
        return f.pad(&text);
    }
    write_term(term, f)
}

fn write_term<T: Untyped>(term: &T, out: &mut dyn fmt::Write) -> fmt::Result {
    // Each term still to write, with the number of parentheses that close right after it.
    let mut pending = vec![(term, 0usize)];
    while let Some((term, closing)) = pending.pop() {
        let fields = pending.len();
        out.write_str(term.__split(&mut |field| pending.push((field, 0))))?;
        pending[fields..].reverse();
        if let Some(last_field) = pending.get_mut(fields) {
            last_field.1 = closing + 1;
            out.write_str("(")?;
            continue;
        }
        (0..closing).try_for_each(|_| out.write_str(")"))?;
        if !pending.is_empty() {
            out.write_str(", ")?;
        }
    }
    Ok(())
}

/// Why a text is not a term of an untyped block: the error of its enum's `FromStr`.
///
/// It prints as, for example, ``"`S` takes 1 argument but has 2, at line 1, column 6"``.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseTermError {
    message: String,
    offset: usize,
    line: usize,
    column: usize,
}

impl ParseTermError {
    /// Where the mistake is, in bytes from the start of the text.
    #[must_use]
    pub const fn offset(&self) -> usize {
        self.offset
    }
}

impl fmt::Display for ParseTermError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, at line {}, column {}", self.message, self.line, self.column)
    }
}

impl core::error::Error for ParseTermError {}

/// A constructor whose fields are being read.
struct Open {
    name: &'static str,
    arity: usize,
    offset: usize,
    /// Where its fields start among those read so far.
    first_field: usize,
}

/// Reads a term, with no recursion. `C()` is `C`, and a trailing comma is fine.
pub fn parse_term<T: Untyped>(text: &str) -> Result<T, ParseTermError> {
    let mut reader = Reader { text, offset: 0 };
    let mut enclosing: Vec<Open> = Vec::new();
    let mut fields: Vec<Ref<T>> = Vec::new();
    reader.eat('\u{feff}');
    loop {
        let mut open = reader.constructor(T::__CONSTRUCTORS, fields.len())?;
        if reader.eat('(') && !reader.eat(')') {
            enclosing.push(open);
            continue;
        }
        loop {
            reader.check_arity(&open, fields.len() - open.first_field)?;
            let term = {
                let mut own = fields.drain(open.first_field..);
                T::__build(open.name, &mut || own.next().expect("the arity was checked"))
            };
            let Some(parent) = enclosing.pop() else {
                reader.skip_space();
                return if reader.rest().is_empty() {
                    Ok(term)
                } else {
                    reader.expected("the end")
                };
            };
            fields.push(cell(term));
            let comma = reader.eat(',');
            if reader.eat(')') {
                open = parent;
            } else if comma {
                enclosing.push(parent);
                break;
            } else {
                return reader.expected(&format!("`,` or the `)` of `{}`", parent.name));
            }
        }
    }
}

struct Reader<'a> {
    text: &'a str,
    offset: usize,
}

/// The most characters of a word, and the most constructors, that a message shows.
const SHOWN_CHARS: usize = 40;
const SHOWN_CONSTRUCTORS: usize = 12;

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn skip_space(&mut self) {
        self.offset = self.text.len() - self.rest().trim_start().len();
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.skip_space();
        let found = self.rest().starts_with(wanted);
        self.offset += if found { wanted.len_utf8() } else { 0 };
        found
    }

    /// The text up to the next space or punctuation.
    fn word(&self) -> &'a str {
        self.rest().split(|c: char| c.is_whitespace() || "(),".contains(c)).next().unwrap_or("")
    }

    fn constructor(
        &mut self,
        known: &[(&'static str, usize)],
        first_field: usize,
    ) -> Result<Open, ParseTermError> {
        self.skip_space();
        let (word, offset) = (self.word(), self.offset);
        if let Some(&(name, arity)) = known.iter().find(|(name, _)| *name == word) {
            self.offset += word.len();
            return Ok(Open { name, arity, offset, first_field });
        }
        if word.is_empty() || known.is_empty() {
            return self.expected("a constructor");
        }
        let names = || known.iter().map(|(name, _)| *name);
        let advice = match names().find(|name| name.eq_ignore_ascii_case(word)) {
            Some(name) => format!("did you mean `{name}`?"),
            None => {
                let shown: Vec<_> = names().take(SHOWN_CONSTRUCTORS).collect();
                let more = if known.len() > shown.len() { " and more" } else { "" };
                format!("the block has `{}`{more}", shown.join("`, `"))
            }
        };
        self.fail(offset, format!("unknown constructor {} ({advice})", quoted(word)))
    }

    fn check_arity(&self, open: &Open, found: usize) -> Result<(), ParseTermError> {
        let Open { name, arity, offset, .. } = *open;
        if found == arity {
            return Ok(());
        }
        let plural = if arity == 1 { "" } else { "s" };
        self.fail(offset, format!("`{name}` takes {arity} argument{plural} but has {found}"))
    }

    fn expected<T>(&self, what: &str) -> Result<T, ParseTermError> {
        let found = match (self.word(), self.rest().chars().next()) {
            (_, None) => String::from("the end"),
            ("", Some(punctuation)) => format!("`{punctuation}`"),
            (word, _) => quoted(word),
        };
        self.fail(self.offset, format!("expected {what} but found {found}"))
    }

    fn fail<T>(&self, offset: usize, message: String) -> Result<T, ParseTermError> {
        let before = &self.text[..offset];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Err(ParseTermError { message, offset, line, column })
    }
}

fn quoted(word: &str) -> String {
    let shown: String = word.chars().take(SHOWN_CHARS).collect();
    format!("`{}{}`", shown.escape_debug(), if shown.len() < word.len() { "..." } else { "" })
}
