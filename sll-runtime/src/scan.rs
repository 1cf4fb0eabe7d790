//! Class tables, and skip loops: the position of the first byte that passes a test, or else the length.
//!
//! A test is tried on many bytes at once, past the one that is found too. It becomes vector
//! instructions if it has no branch: comparisons and wrapping arithmetic, joined by `|` and `&`.

use crate::raw::{top_bits, with_wide_vectors};

/// The bytes that are tested where the scan is inlined. Most tokens end within them.
const NEAR: usize = 16;
/// The bytes that are tested in each round after that.
const FAR: usize = 64;
/// The places that a search tries in each round.
const PLACES: usize = 32;

/// For a few bytes or ranges: `position(bytes, |b| (b == b'"') | (b < b' '))`.
#[inline(always)]
pub fn position(bytes: &[u8], stop: impl Fn(u8) -> bool) -> usize {
    if let Some(near) = bytes.first_chunk()
        && let stops @ 1.. = stops(near, &stop)
    {
        return stops.trailing_zeros() as usize;
    }
    scan_far(bytes, stop)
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

/// A slice or a `str`.
pub trait Text {
    /// The parts before and after a position, which in a `str` must be between characters.
    fn cut(&self, at: usize) -> (&Self, &Self);

    /// The last position up to this one that it can be cut at.
    fn floor(&self, at: usize) -> usize;
}

impl<T> Text for [T] {
    #[inline(always)]
    fn floor(&self, at: usize) -> usize {
        at.min(self.len())
    }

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

    #[inline(always)]
    fn floor(&self, at: usize) -> usize {
        #[cold]
        fn before(text: &str, at: usize) -> usize {
            (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
        }
        if self.is_char_boundary(at) { at } else { before(self, at) }
    }
}

/// The text before [`position`]. For a `str`, `stop` must treat all bytes beyond ASCII alike.
#[inline(always)]
pub fn run_until<T: Text + AsRef<[u8]> + ?Sized>(text: &T, stop: impl Fn(u8) -> bool) -> &T {
    text.cut(position(text.as_ref(), stop)).0
}

/// The same for a table in which the members of the class have odd entries.
#[inline(always)]
pub fn run_in_class<'a, T: Text + AsRef<[u8]> + ?Sized>(text: &'a T, table: &[u8; 256]) -> &'a T {
    text.cut(leaving_class(text.as_ref(), table, 1)).0
}

/// For a search: the text before the first place whose window passes `stop`, or else before the first
/// that has no whole window. None of a short text is passed. `_window` is there for its length.
#[inline(always)]
pub fn seek<'a, T: Text + AsRef<[u8]> + ?Sized, const WIDTH: usize>(
    text: &'a T,
    _window: &[u8; WIDTH],
    stop: impl Fn(&[u8; WIDTH]) -> bool,
) -> &'a T {
    if text.as_ref().len() < PLACES + WIDTH - 1 {
        return text.cut(0).0;
    }
    text.cut(text.floor(first_window(text.as_ref(), stop))).0
}

/// A byte of a window.
#[inline(always)]
pub fn at<const WIDTH: usize>(window: &[u8; WIDTH], offset: usize) -> u8 {
    window[offset]
}

/// The text after a run that it starts with.
#[inline(always)]
pub fn after<'a, T: Text + AsRef<[u8]> + ?Sized>(text: &'a T, run: &T) -> &'a T {
    text.cut(run.as_ref().len()).1
}

/// The part from `start` to `end`, each moved back to where the text can be cut.
#[inline(always)]
pub fn clip<T: Text + ?Sized>(text: &T, start: usize, end: usize) -> &T {
    let before = text.cut(text.floor(end)).0;
    before.cut(before.floor(start)).1
}

/// The number of characters.
#[inline]
pub fn count_chars(text: &str) -> usize {
    text.chars().count()
}

/// The entry for a byte or a character. The last one also stands for the characters above it.
#[inline(always)]
pub fn class<T: Copy>(table: &[T; 256], element: impl Into<u32>) -> T {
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

/// As [`position`], where the first [`NEAR`] bytes do not stop it or there are not that many.
#[inline(never)]
fn scan_far(bytes: &[u8], stop: impl Fn(u8) -> bool) -> usize {
    let Some(last) = bytes.len().checked_sub(NEAR) else {
        return bytes.iter().take_while(|&&byte| !stop(byte)).count();
    };
    let mut start = NEAR;
    while start < bytes.len() {
        // Only a run that has come this far is likely to repay the longer rounds.
        if start == FAR {
            start += with_wide_vectors(
                #[inline(always)]
                || skip_far(&bytes[start..], &stop),
            );
        }
        // The last step overlaps bytes that are known not to stop it.
        let at = start.min(last);
        if let Some(near) = bytes[at..].first_chunk()
            && let stops @ 1.. = stops(near, &stop)
        {
            return at + stops.trailing_zeros() as usize;
        }
        start += NEAR;
    }
    bytes.len()
}

/// The length of the leading rounds of [`FAR`] bytes that have no stop.
#[inline(always)]
fn skip_far(bytes: &[u8], stop: &impl Fn(u8) -> bool) -> usize {
    let mut skipped = 0;
    for round in bytes.chunks_exact(FAR) {
        if round.iter().fold(false, |found, &byte| found | stop(byte)) {
            break;
        }
        skipped += FAR;
    }
    skipped
}

#[inline(never)]
fn first_window<const WIDTH: usize>(bytes: &[u8], stop: impl Fn(&[u8; WIDTH]) -> bool) -> usize {
    with_wide_vectors(
        #[inline(always)]
        move || {
            let Some(last) = bytes.len().checked_sub(PLACES + WIDTH - 1) else { return 0 };
            for step in 0..last.div_ceil(PLACES) + 1 {
                // The last round overlaps the one before.
                let start = last.min(step * PLACES);
                let round = &bytes[start..][..PLACES + WIDTH - 1];
                let (mut marks, mut any) = ([0; PLACES], 0);
                for (place, mark) in marks.iter_mut().enumerate() {
                    *mark = if round[place..].first_chunk().is_some_and(&stop) { 0xff } else { 0 };
                    any |= *mark;
                }
                if any != 0 {
                    let half = |at: usize| marks[at..].first_chunk().map_or(0, |&it| top_bits(it));
                    return start + (half(0) | half(NEAR) << NEAR).trailing_zeros() as usize;
                }
            }
            last + PLACES
        },
    )
}

/// A bit for each position that stops the scan.
#[inline(always)]
fn stops(bytes: &[u8; NEAR], stop: &impl Fn(u8) -> bool) -> u32 {
    let mut marks = [0; NEAR];
    for index in 0..NEAR {
        marks[index] = if stop(bytes[index]) { 0xff } else { 0 };
    }
    top_bits(marks)
}
