//! `programs/glob.sll` in Rust.

pub fn matches(mut pattern: &[u8], mut text: &[u8]) -> bool {
    loop {
        (pattern, text) = match (pattern, text) {
            ([], []) => return true,
            ([b'*', after @ ..], _) if matches(after, text) => return true,
            ([b'*', ..], [b'/', ..]) => return false,
            ([b'*', ..], [_, rest @ ..]) => (pattern, rest),
            ([p, after @ ..], [c, rest @ ..]) if *p == b'?' || p == c => (after, rest),
            _ => return false,
        };
    }
}
