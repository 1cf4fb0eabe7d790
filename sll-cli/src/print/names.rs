//! Names that stay close to their hints and do not clash.

use sll_core::internals::hash::{Map, Set};

/// The words that may start something other than a name, in a typed block.
const KEYWORDS: [&str; 22] = [
    "as",
    "else",
    "enum",
    "extern",
    "false",
    "fn",
    "for",
    "if",
    "include",
    "let",
    "loop",
    "match",
    "move",
    "mut",
    "pub",
    "ref",
    "return",
    "struct",
    "true",
    "where",
    "while",
    "expression",
];

#[derive(Clone, Default)]
pub struct Names {
    taken: Set<String>,
    /// How far the numbering of each stem has come.
    numbers: Map<String, u32>,
}

impl Names {
    pub fn keywords() -> Self {
        let mut names = Self::default();
        names.reserve(KEYWORDS);
        names
    }

    pub fn reserve(&mut self, names: impl IntoIterator<Item = impl Into<String>>) {
        self.taken.extend(names.into_iter().map(Into::into));
    }

    pub fn has(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// `hint`, or else its stem, `separator` and a number.
    pub fn fresh(&mut self, hint: &str, separator: &str) -> String {
        let mut name = hint.to_owned();
        let stem = stem(hint, separator);
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(stem.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{stem}{separator}{number}");
        }
        name
    }

    /// A name for a rule.
    pub fn rule(&mut self, hint: &str) -> String {
        let trimmed = hint.trim_start_matches('_');
        self.fresh(if trimmed.starts_with(char::is_lowercase) { trimmed } else { hint }, "_")
    }
}

/// `name` without the number that ends it.
pub fn stem<'n>(name: &'n str, separator: &str) -> &'n str {
    let letters = name.trim_end_matches(|char: char| char.is_ascii_digit());
    letters
        .strip_suffix(separator)
        .filter(|stem| !stem.trim_matches('_').is_empty())
        .unwrap_or(name)
}

/// `hint`, if it can name a variable.
pub fn variable_hint(hint: &str) -> &str {
    if hint.trim_matches('_').is_empty() || hint.starts_with(char::is_uppercase) {
        "x"
    } else {
        hint
    }
}
