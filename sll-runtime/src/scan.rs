//! Skip loops: the position of the first byte that passes a test, or else the length.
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
