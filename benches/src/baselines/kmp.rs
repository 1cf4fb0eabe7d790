//! Knuth, Morris and Pratt's search, with its table made ahead of time.

pub struct Matcher {
    pattern: &'static [u8],
    /// For each prefix, the length of the longest shorter prefix that it ends with.
    borders: Vec<usize>,
}

impl Matcher {
    pub fn new(pattern: &'static [u8]) -> Self {
        let mut matcher = Self { pattern, borders: vec![0] };
        for &byte in &pattern[1..] {
            let previous = matcher.borders[matcher.borders.len() - 1];
            matcher.borders.push(matcher.step(previous, byte));
        }
        matcher
    }

    #[inline]
    fn step(&self, mut matched: usize, byte: u8) -> usize {
        while matched > 0 && self.pattern[matched] != byte {
            matched = self.borders[matched - 1];
        }
        if self.pattern[matched] == byte { matched + 1 } else { 0 }
    }

    pub fn is_in(&self, text: &[u8]) -> bool {
        let mut matched = 0;
        text.iter().any(|&byte| {
            matched = self.step(matched, byte);
            matched == self.pattern.len()
        })
    }
}
