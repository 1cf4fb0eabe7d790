//! Errors, and the places in the user's text that they point at.

mod sources;
pub mod wording;

pub use sources::{Position, Sources};

id! {
    /// A place in the user's text. It stands for a span, which could not cross threads.
    Loc
}

impl Loc {
    /// The block as a whole.
    pub const BLOCK: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub loc: Loc,
    pub message: String,
    /// What to try, a line each.
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn new(loc: Loc, message: impl Into<String>) -> Self {
        Self { loc, message: message.into(), help: Vec::new() }
    }

    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    /// Adds "did you mean", if one of `candidates` is close to `name`.
    #[must_use]
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match wording::closest(name, &mut candidates.into_iter()) {
            Some(closest) => self.help(format!("did you mean `{closest}`?")),
            None => self,
        }
    }
}
