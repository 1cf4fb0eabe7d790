//! The interpreters' programs, written in Rust.

pub fn collatz_steps(n: u64) -> u64 {
    let mut steps = 0;
    for mut x in 1..n + 1 {
        while x > 1 {
            x = if x % 2 == 1 { x * 3 + 1 } else { x / 2 };
            steps += 1;
        }
    }
    steps
}

pub fn checksum(n: u64) -> u64 {
    (0..n).fold(0, |sum, i| sum ^ (i ^ (i >> 3)).wrapping_mul(2_654_435_761))
}

pub fn fibonacci(n: u64) -> u64 {
    const MODULUS: u64 = 1_000_000_007;
    let (mut current, mut next) = (0, 1);
    for _ in 0..n {
        let sum = current + next;
        (current, next) = (next, if sum < MODULUS { sum } else { sum - MODULUS });
    }
    current
}

/// `src/*/test_??_*.rs`
pub fn is_test_file(path: &[u8]) -> bool {
    let Some(rest) = path.strip_prefix(b"src/") else { return false };
    let Some(slash) = rest.iter().position(|&c| c == b'/') else { return false };
    match rest[slash + 1..].strip_prefix(b"test_") {
        Some([_, _, b'_', stem @ .., b'.', b'r', b's']) => !stem.contains(&b'/'),
        _ => false,
    }
}
