//! Recursion that adds to a list inside its own result.

use crate::both_ways;

type Runs = Option<(Vec<u8>, Vec<u8>)>;

both_ways! {
    {
        nibble(c: u8) = match c { b'0'..=b'9' => Some(c - b'0'), b'a'..=b'f' => Some(c - b'a' + 10), _ => None };
        unhex([a, b, rest @ ..]) = { let byte = nibble(a)? << 4 | nibble(b)?; Some(append([byte, 0], unhex(rest)?)) };
        unhex([]) = Some([1, 2]);
        unhex(_) = None;
        fn bytes_of(text: &[u8]) -> Option<Vec<u8>> { unhex(text) }
        fn framed(text: &[u8]) -> Option<Vec<u8>> { Some(Cons(7, unhex(text)?)) }

        quoted(['"', rest @ ..]) = Ok(([], rest));
        quoted(['\\', c, rest @ ..]) = { let (cs, rest) = quoted(rest)?; Ok((Cons(c, Cons(c, cs)), rest)) };
        quoted([' ', rest @ ..]) = quoted(rest);
        quoted([c, rest @ ..]) if c != '!' = { let (cs, rest) = quoted(rest)?; Ok((Cons(c, cs), rest)) };
        quoted(rest) = Err(length(rest));
        fn unquoted(text: &str) -> Result<(String, String), usize> { quoted(chars(text)) }

        // A failure is replaced here, and an element depends on the list, so these have to wait.
        lenient([]) = None;
        lenient([x, xs @ ..]) = match lenient(xs) { Some(ys) => Some(Cons(x, ys)), None => (x == 0).then_some([9]) };
        fn up_to_last_zero(xs: &[u8]) -> Option<Vec<u8>> { lenient(xs) }
        ranks([]) = ([], 0);
        ranks([x, xs @ ..]) = { let (ys, n) = ranks(xs); (Cons(x + n, ys), n + 1) };
        fn ranked(xs: &[u8]) -> (Vec<u8>, u8) { ranks(xs) }

        // The second list is not the one that grows.
        runs([]) = Some(([], []));
        runs([0, xs @ ..]) = Some(([], runs(xs)?.0));
        runs([x, xs @ ..]) = { let (first, second) = runs(xs)?; (x < 9).then_some((Cons(x, first), second)) };
        fn two_runs(xs: &[u8]) -> Option<(Vec<u8>, Vec<u8>)> { runs(xs) }
    }

    #[test]
    fn elements_keep_their_order() {
        assert_eq!(bytes_of(b"0aff"), Some(vec![10, 0, 255, 0, 1, 2]));
        assert_eq!([bytes_of(b"0af"), bytes_of(b"0agf"), framed(b"0")], [None, None, None]);
        assert_eq!(framed(b"10"), Some(vec![7, 16, 0, 1, 2]));
        assert_eq!(unquoted(r#"a \"é"rest"#), Ok(("a\"\"é".into(), "rest".into())));
        assert_eq!(unquoted("ab!c\""), Err(3));
    }

    #[test]
    fn what_looks_at_the_result_still_sees_it() {
        assert_eq!([up_to_last_zero(&[1, 0, 2, 0, 3]), up_to_last_zero(&[1])], [Some(vec![1, 0, 2, 9]), None]);
        assert_eq!(ranked(&[10, 20, 30]), (vec![12, 21, 30], 3));
        assert_eq!(two_runs(&[1, 2, 0, 3, 4, 0, 5]), Some((vec![1, 2], vec![3, 4])));
        assert_eq!(two_runs(&[1, 0, 9]), Runs::None);
    }
}

#[test]
fn the_list_is_pushed_to_in_a_loop() {
    sll_runtime::sll! {
        digits([]) = Some([]);
        digits([c, rest @ ..]) = if c < 10 { Some(Cons(c, digits(rest)?)) } else { None };
        fn checked(text: &[u8]) -> Option<Vec<u8>> { digits(text) }
    }
    let text = vec![3; 1_000_000];
    let (digits, allocations) = crate::probes::requests(|| checked(&text));
    assert_eq!(digits, Some(text));
    assert!(allocations < 30, "{allocations}");
}
