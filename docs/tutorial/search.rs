sll_runtime::sll! {
    // Compares the pattern with the text, and after a mismatch starts again one byte further on.
    scan(Nil, _, _, _) = true;
    scan(_, Nil, _, _) = false;
    scan(Cons(p, ps), Cons(c, cs), pattern, start) =
        if c == p { scan(ps, cs, pattern, start) } else { retry(pattern, start) };

    retry(_, Nil) = false;
    retry(pattern, Cons(_, text)) = search(pattern, text);

    search(pattern, text) = scan(pattern, text, pattern, text);

    pub fn has_aab(text: &[u8]) -> bool {
        search(b"aab", text)
    }
}

fn main() {
    assert!(has_aab(b"abaaab"));
    assert!(!has_aab(b"ababaa"));
}
