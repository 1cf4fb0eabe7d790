//! The modules `parse` and `regex` of sll-runtime.

mod constant_patterns;
#[path = "../random/generate/dice.rs"]
#[expect(dead_code, reason = "the random programs use the rest")]
mod dice;
mod parsers;
mod random_patterns;

use dice::Dice;
use regex::Regex;

/// The regex crate's reading of `pattern`, with ASCII for `\d`, `\s`, `\w` and `\b`.
fn reference(pattern: &str) -> Result<Regex, regex::Error> {
    let ascii = [
        (r"\d", "[0-9]"),
        (r"\D", "[^0-9]"),
        (r"\s", "[[:space:]]"),
        (r"\S", "[[:^space:]]"),
        (r"\w", "[[:word:]]"),
        (r"\W", "[[:^word:]]"),
        (r"\b", r"(?-u:\b)"),
        (r"\B", r"(?-u:\B)"),
    ];
    Regex::new(&ascii.iter().fold(pattern.to_owned(), |text, (from, to)| text.replace(from, to)))
}

fn random_text(dice: &mut Dice, pieces: &[&str], most: usize) -> String {
    (0..dice.below(most + 1)).map(|_| dice.pick(pieces)).collect()
}

/// Where `part` starts and ends in `text`.
fn span(text: &str, part: &str) -> (usize, usize) {
    let start = part.as_ptr() as usize - text.as_ptr() as usize;
    (start, start + part.len())
}
