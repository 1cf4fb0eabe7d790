//! The reference interpreter. What it gives by need is what a program means.

mod heap;
mod machine;

use std::fmt;

use super::{FunId, Head, PrimId, Program, Term};

/// Answers for Rust: gives the constant that a primitive returns for these constant arguments. An
/// opaque value is whatever constant the caller lets stand for it.
pub type Hook<'a> = &'a mut dyn FnMut(&mut Program, PrimId, &[Term]) -> Option<Term>;

/// Evaluates closed terms fully, with the host's arithmetic and overflow checks on.
pub struct Interpreter<'a> {
    program: &'a mut Program,
    fuel: u64,
    eager: bool,
    hook: Option<Hook<'a>>,
    counts: Counts,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    /// The value is a constant, so values in one `Program` are equal just if their terms are.
    pub outcome: Result<Term, Stop>,
    pub counts: Counts,
}

/// Why a run gave no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Panic(String),
    OutOfFuel,
    /// It reached an extern, a callback or an operator of a Rust type, and no hook answered.
    NeedsRust(PrimId),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub unfoldings: u64,
    pub primitives: u64,
    /// Constructors with fields that were evaluated, constants aside.
    pub allocations: u64,
}

impl Counts {
    pub const fn steps(&self) -> u64 {
        self.unfoldings + self.primitives
    }
}

impl<'a> Interpreter<'a> {
    /// `fuel` is the most steps that it may take.
    pub fn new(program: &'a mut Program, fuel: u64) -> Self {
        Self { program, fuel, eager: false, hook: None, counts: Counts::default() }
    }

    /// Evaluates every argument before it is passed, which `strict` vouches is harmless.
    #[must_use]
    pub fn eager(self) -> Self {
        Self { eager: true, ..self }
    }

    #[must_use]
    pub fn with_hook(self, hook: Hook<'a>) -> Self {
        Self { hook: Some(hook), ..self }
    }

    pub fn call(self, function: FunId, args: &[Term]) -> Run {
        let call = self.program.terms.make(Head::Call(function), args);
        self.evaluate(call)
    }

    pub fn evaluate(mut self, term: Term) -> Run {
        Run { outcome: self.run(term), counts: self.counts }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Panic(message) => write!(out, "panicked: {message}"),
            Self::OutOfFuel => out.write_str("ran out of fuel"),
            Self::NeedsRust(_) => out.write_str("needs Rust code, which cannot be interpreted"),
        }
    }
}
