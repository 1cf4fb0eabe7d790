//! How large a block may be. Within these limits every stage fits in `stack::roomy`.

use crate::diagnostic::{Diagnostic, Loc};

pub struct Limit {
    pub most: usize,
    /// What is counted.
    what: &'static str,
}

pub const FILE_BYTES: Limit = Limit { most: 16_000_000, what: "bytes in a file" };
pub const FILES: Limit = Limit { most: 1_000, what: "included files" };
/// Each costs two of the 128 levels of macros that rustc allows.
pub const MODULES: Limit = Limit { most: 50, what: "modules that a block uses" };
pub const INCLUDED_BYTES: Limit = Limit { most: 200_000, what: "bytes in an `include_bytes!`" };
pub const TOKENS: Limit = Limit { most: 2_000_000, what: "tokens in a block" };
pub const NESTING: Limit = Limit { most: 10_000, what: "levels of nesting" };
/// Each operator of a chain, element of a list and `let` of a block is a level.
pub const DEPTH: Limit =
    Limit { most: 25_000, what: "elements, operators or `let`s in a row or inside each other" };
pub const PATTERN_TOKENS: Limit = Limit { most: 25_000, what: "tokens in a pattern" };
pub const RUST_TOKENS: Limit =
    Limit { most: 1_000, what: "tokens in a Rust type, attribute or list of bounds" };
pub const NUMBER_LENGTH: Limit = Limit { most: 2_000, what: "characters in a number" };
pub const TYPE_SIZE: Limit = Limit { most: 2_000, what: "parts in a type" };
pub const INSTANCES: Limit =
    Limit { most: 100_000, what: "copies of rules and types at different type arguments" };
pub const MATCH_STEPS: Limit = Limit { most: 5_000_000, what: "steps to compile patterns" };
pub const PARAMETERS: Limit =
    Limit { most: 2_000_000, what: "variables passed on to branches and `let` bodies" };
/// Later errors are dropped.
pub const ERRORS: usize = 50;

impl Limit {
    pub fn exceeded(&self, loc: Loc) -> Diagnostic {
        let Self { most, what } = self;
        Diagnostic::new(loc, format!("this is past sll's limit of {most} {what}"))
    }

    pub fn check(&self, amount: usize, loc: Loc) -> Result<(), Diagnostic> {
        if amount > self.most { Err(self.exceeded(loc)) } else { Ok(()) }
    }
}
