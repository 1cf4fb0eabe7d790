//! The modules of rules that come with the crate. They are plain SLL, as a user's would be.

#![allow(
    unsafe_code,
    unreachable_patterns,
    reason = "`node!` is expanded here, and lints skip a macro only in other crates"
)]

use core::fmt;

crate::sll! {
    /// Parser combinators over bytes and text, for `use sll_runtime::parse::*;` in a block.
    ///
    /// Rust sees only the type of their errors.
    pub mod parse {
        include "src/parse/core.sll";
        include "src/parse/tokens.sll";
        include "src/parse/repeat.sll";
    }

    /// Regular expressions and a tokenizer, for `use sll_runtime::regex::*;` in a block.
    ///
    /// They are rules, so Rust sees nothing of them.
    pub mod regex {
        include "src/regex/classes.sll";
        include "src/regex/syntax.sll";
        include "src/regex/nfa.sll";
        include "src/regex/utf8.sll";
        include "src/regex/dfa.sll";
        include "src/regex/sweep.sll";
        include "src/regex/search.sll";
    }
}

impl fmt::Display for parse::Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Byte(byte) => write!(f, "'{}'", byte.escape_ascii()),
            Self::Literal(text) => write!(f, "{text:?}"),
            Self::Named(name) => f.write_str(name),
        }
    }
}

impl fmt::Display for parse::ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected {} at byte {}", self.expected, self.at)
    }
}

impl core::error::Error for parse::ParseError {}
