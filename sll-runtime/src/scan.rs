//! Class tables, and skip loops: the position of the first byte that passes a test, or else the length.
//!
//! A test is tried on many bytes at once, past the one that is found too. It becomes vector
//! instructions if it has no branch: comparisons and wrapping arithmetic, joined by `|` and `&`.

use crate::raw::{top_bits, with_wide_vectors};

/// The bytes that are tested where the scan is inlined. Most tokens end within them.
const NEAR: usize = 16;
/// The bytes that are tested in each round after that.
const FAR: usize = 64;

/// For a few bytes or ranges: `position(bytes, |b| (b == b'"') | (b < b' '))`.
#[inline(always)]
pub fn position(bytes: &[u8], stop: impl Fn(u8) -> bool) -> usize {
    scan(bytes, bytes, move |byte, _| stop(byte))
}

/// For a word: the first `i` where `stop(bytes[i], bytes[i + gap])`, which is far rarer than its first
/// letter. If there is none, it gives the first `i` that has no such pair.
#[inline(always)]
pub fn pair(bytes: &[u8], gap: usize, stop: impl Fn(u8, u8) -> bool) -> usize {
    scan(bytes, bytes.get(gap..).unwrap_or_default(), stop)
}

/// For a class with too many ranges for [`position`]: the first byte whose entry has none of `bits`.
#[inline(always)]
pub fn leaving_class(bytes: &[u8], table: &[u8; 256], bits: u8) -> usize {
    let stop = |byte: u8| table[usize::from(byte)] & bits == 0;
    let mut rest = bytes;
    while let Some((word, after)) = rest.split_first_chunk::<8>() {
        if let Some(index) = word.iter().position(|&byte| stop(byte)) {
            return bytes.len() - rest.len() + index;
        }
        rest = after;
    }
    bytes.len() - rest.len() + rest.iter().take_while(|&&byte| !stop(byte)).count()
}

/// `[u8]` or `str`.
pub trait Text: AsRef<[u8]> {
    /// The parts before and after a position, which in a `str` must be between characters.
    fn cut(&self, at: usize) -> (&Self, &Self);

    /// The last position up to this one that it can be cut at.
    fn floor(&self, at: usize) -> usize {
        at
    }
}

impl Text for [u8] {
    #[inline(always)]
    fn cut(&self, at: usize) -> (&Self, &Self) {
        self.split_at(at)
    }
}

impl Text for str {
    #[inline(always)]
    fn cut(&self, at: usize) -> (&Self, &Self) {
        (&self[..at], &self[at..])
    }

    #[inline]
    fn floor(&self, at: usize) -> usize {
        (0..=at).rev().find(|&at| self.is_char_boundary(at)).unwrap_or(0)
    }
}

/// The text before [`position`]. For a `str`, `stop` must treat all bytes beyond ASCII alike.
#[inline(always)]
pub fn run_until<T: Text + ?Sized>(text: &T, stop: impl Fn(u8) -> bool) -> &T {
    text.cut(position(text.as_ref(), stop)).0
}

/// The same for a table in which the members of the class have odd entries.
#[inline(always)]
pub fn run_in_class<'a, T: Text + ?Sized>(text: &'a T, table: &[u8; 256]) -> &'a T {
    text.cut(leaving_class(text.as_ref(), table, 1)).0
}

/// The text before [`pair`].
#[inline(always)]
pub fn run_to_pair<T: Text + ?Sized>(text: &T, gap: usize, stop: impl Fn(u8, u8) -> bool) -> &T {
    text.cut(text.floor(pair(text.as_ref(), gap, stop))).0
}

/// The text after a run that it starts with.
#[inline(always)]
pub fn after<'a, T: Text + ?Sized>(text: &'a T, run: &T) -> &'a T {
    text.cut(run.as_ref().len()).1
}

/// The number of characters.
#[inline]
pub fn count_chars(text: &str) -> usize {
    text.chars().count()
}

/// The entry for a byte or a character. The last one also stands for the characters above it.
#[inline(always)]
pub fn class(table: &[u8; 256], element: impl Into<u32>) -> u8 {
    table[element.into().min(0xff) as usize]
}

/// Whether its entry is odd.
#[inline(always)]
pub fn is_in_class(table: &[u8; 256], element: impl Into<u32>) -> bool {
    class(table, element) & 1 != 0
}

/// A transition of an automaton that has a row for each class.
#[inline(always)]
pub fn next_state<const STATES: usize>(rows: &[[u8; STATES]], class: u8, state: u8) -> u8 {
    rows[usize::from(class)][usize::from(state)]
}

/// The same where a row has six bits for each state, and a state is the position of its bits.
#[inline(always)]
pub fn next_packed(rows: &[u64], class: u8, state: u8) -> u8 {
    (rows[usize::from(class)] >> state) as u8 & 63
}

/// Walks two slices in step, to the end of `seconds`, which is no longer than `firsts`.
#[inline(always)]
fn scan(firsts: &[u8], seconds: &[u8], stop: impl Fn(u8, u8) -> bool) -> usize {
    if let (Some(firsts), Some(seconds)) = (firsts.first_chunk(), seconds.first_chunk())
        && let stops @ 1.. = stops(firsts, seconds, &stop)
    {
        return stops.trailing_zeros() as usize;
    }
    scan_far(firsts, seconds, stop)
}

/// As [`scan`], where the first [`NEAR`] bytes do not stop it or there are not that many.
#[inline(never)]
fn scan_far(firsts: &[u8], seconds: &[u8], stop: impl Fn(u8, u8) -> bool) -> usize {
    let (firsts, length) = (&firsts[..seconds.len()], seconds.len());
    let Some(last) = length.checked_sub(NEAR) else {
        return firsts.iter().zip(seconds).take_while(|&(&a, &b)| !stop(a, b)).count();
    };
    let mut start = NEAR;
    while start < length {
        // Only a run that has come this far is likely to repay the longer rounds.
        if start == FAR {
            start += with_wide_vectors(
                #[inline(always)]
                || skip_far(&firsts[start..], &seconds[start..], &stop),
            );
        }
        // The last step overlaps bytes that are known not to stop it.
        let at = start.min(last);
        if let (Some(firsts), Some(seconds)) =
            (firsts[at..].first_chunk(), seconds[at..].first_chunk())
            && let stops @ 1.. = stops(firsts, seconds, &stop)
        {
            return at + stops.trailing_zeros() as usize;
        }
        start += NEAR;
    }
    length
}

/// The length of the leading rounds of [`FAR`] bytes that have no stop.
#[inline(always)]
fn skip_far(firsts: &[u8], seconds: &[u8], stop: &impl Fn(u8, u8) -> bool) -> usize {
    let mut skipped = 0;
    for (firsts, seconds) in firsts.chunks_exact(FAR).zip(seconds.chunks_exact(FAR)) {
        let mut found = false;
        for index in 0..FAR {
            found |= stop(firsts[index], seconds[index]);
        }
        if found {
            break;
        }
        skipped += FAR;
    }
    skipped
}

/// A bit for each position that stops the scan.
#[inline(always)]
fn stops(firsts: &[u8; NEAR], seconds: &[u8; NEAR], stop: &impl Fn(u8, u8) -> bool) -> u32 {
    let mut marks = [0; NEAR];
    for index in 0..NEAR {
        marks[index] = if stop(firsts[index], seconds[index]) { 0xff } else { 0 };
    }
    top_bits(marks)
}
