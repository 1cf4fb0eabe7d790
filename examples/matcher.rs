//! The naive substring search, applied to a constant pattern, becomes a matcher that reads each
//! byte once.

use sll_runtime::sll;

sll! {
    occurs(pattern, text) = compare(pattern, text, pattern, text);

    compare(Nil, _, _, _) = true;
    compare(_, Nil, _, _) = false;
    compare(Cons(wanted, more), Cons(byte, rest), pattern, start) =
        if byte == wanted { compare(more, rest, pattern, start) } else { occurs(pattern, tail(start)) };

    /// Whether a strand holds the TATA box.
    #[ensure(no_alloc, no_recursion, eliminates(List))]
    pub fn has_tata_box(strand: &[u8]) -> bool { occurs(b"TATAAA", strand) }
}

#[cfg_attr(test, test)]
fn main() {
    for number in 0..3usize.pow(9) {
        let strand: Vec<u8> = (0..9).map(|place| b"TAG"[number / 3usize.pow(place) % 3]).collect();
        assert_eq!(has_tata_box(&strand), strand.windows(6).any(|window| window == b"TATAAA"));
    }
    println!("GGTATATAAAGC has a TATA box: {}", has_tata_box(b"GGTATATAAAGC"));
}
