//! Cuts a failing program down. It knows only lines and brackets, and leaves it to the checker to
//! refuse what is no longer a program.

use std::ops::Range;

const ATOMS: [&str; 10] = ["Nil", "Z", "T", "false", "true", "None", "0", "x0", "x1", "x2"];

/// A short text for which `fails` still holds.
pub fn shrink(source: &str, mut fails: impl FnMut(&str) -> bool) -> String {
    let mut best = source.to_owned();
    // Going on from the same place saves trying again what has just been refused.
    let (mut place, mut refused) = (0, 0);
    loop {
        let places = places(&best);
        if refused >= places.len() {
            return best;
        }
        place %= places.len();
        let (span, replacements) = &places[place];
        let candidates = replacements.iter().filter(|text| text.len() < span.len());
        let mut candidates =
            candidates.map(|text| [&best[..span.start], text, &best[span.end..]].concat());
        match candidates.find(|text| fails(text)) {
            Some(smaller) => (best, refused) = (smaller, 0),
            None => (place, refused) = (place + 1, refused + 1),
        }
    }
}

/// Parts of the text, outermost first, and what to try in their stead.
fn places(text: &str) -> Vec<(Range<usize>, Vec<&str>)> {
    let lines = || text.split_inclusive('\n');
    let span = |part: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        start..start + part.len()
    };
    let rule = |line: &str| line.split('(').next().map(str::to_owned);
    let all: Vec<_> = lines().collect();
    let rules = all.chunk_by(|a, b| rule(a) == rule(b)).filter(|clauses| clauses.len() > 1);
    let rules = rules.map(|clauses| span(clauses[0]).start..span(clauses[clauses.len() - 1]).end);
    let mut places: Vec<_> = rules.chain(lines().map(span)).map(|span| (span, vec![""])).collect();
    let mut terms = terms(text);
    // The checker leaves attributes to Rust, so it would not refuse a mangled one.
    let declarations: Vec<_> = lines().filter(|line| line.starts_with("#[")).map(span).collect();
    terms.retain(|term| !declarations.iter().any(|line| line.contains(&term.start)));
    for outer in &terms {
        let inner =
            terms.iter().filter(|inner| outer.start <= inner.start && inner.end <= outer.end);
        let mut replacements: Vec<_> = inner.map(|inner| &text[inner.clone()]).collect();
        replacements.extend(ATOMS);
        replacements.sort_by_key(|text| (text.len(), *text));
        replacements.dedup();
        places.push((outer.clone(), replacements));
    }
    places
}

/// Words, each with the parentheses that follow it, and parentheses alone.
fn terms(text: &str) -> Vec<Range<usize>> {
    let (mut terms, mut open, mut word) = (Vec::new(), Vec::new(), None);
    for (at, char) in text.char_indices() {
        if char.is_alphanumeric() || char == '_' {
            word.get_or_insert(at);
            continue;
        }
        match (char, word.take()) {
            ('(', start) => open.push(start.unwrap_or(at)),
            (_, start) => terms.extend(start.map(|start| start..at)),
        }
        if char == ')' {
            terms.extend(open.pop().map(|start| start..at + 1));
        }
    }
    terms.sort_by_key(|term| term.start);
    terms
}

#[test]
fn keeps_only_what_fails() {
    let source = "g(x) = x;\ng(y) = y;\nf(x) = Pair(h(Bad(x, y)), (1 + 2));\n";
    assert_eq!(
        shrink(source, |text| text.contains("= ") && text.contains("Bad(")),
        "0 = Bad(x, y);\n"
    );
}
