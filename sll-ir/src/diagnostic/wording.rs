//! Pieces of messages.

/// The first candidate that is nearest to `name`, if it is near enough to be a slip of the hand.
pub fn closest<'a>(name: &str, candidates: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    if length > 64 {
        return None;
    }
    let (mut best, mut bound) = (None, (length + 1) / 3 + 1);
    for candidate in candidates {
        if candidate != name && candidate.chars().count().abs_diff(length) < bound {
            let distance = distance(name, candidate);
            if distance < bound {
                (best, bound) = (Some(candidate), distance);
            }
        }
    }
    best
}

/// The number of insertions, deletions, replacements and swaps from `a` to `b`, whatever their case.
pub fn distance(a: &str, b: &str) -> usize {
    let letters = |word: &str| word.to_lowercase().chars().collect::<Vec<_>>();
    let (a, b) = (letters(a), letters(b));
    let width = b.len() + 1;
    let mut table = vec![0; (a.len() + 1) * width];
    for cell in 0..table.len() {
        let (i, j) = (cell / width, cell % width);
        if i == 0 || j == 0 {
            table[cell] = i + j;
            continue;
        }
        let replaced = table[cell - width - 1] + usize::from(a[i - 1] != b[j - 1]);
        table[cell] = replaced.min(table[cell - 1] + 1).min(table[cell - width] + 1);
        if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
            table[cell] = table[cell].min(table[cell - 2 * width - 2] + 1);
        }
    }
    table[table.len() - 1]
}

/// "1 field", "2 fields".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "`a`, `b` or `c`", with `last` as the last link.
pub fn listed(names: &[&str], last: &str) -> String {
    match names {
        [] => String::new(),
        [only] => format!("`{only}`"),
        [others @ .., name] => format!("`{}` {last} `{name}`", others.join("`, `")),
    }
}
