//! Method chains, `?`, arrays and text.

use crate::{block, check_values, load, only_error, run};

#[test]
fn lists_have_the_prelude_as_methods() {
    check_values(
        "add(a, b) = a + b; same(x) = x; evens(xs) = xs.filter(|x| x % 2 == 0);",
        r#"
        [1, 2, 3, 4].iter().copied().map(|x| x * x).filter(|x| x > 1).sum() :: u8 => 29
        (1..5).rev().skip(1).collect() :: Vec<u8> => [3, 2, 1]
        ([1, 2].fold(7, |a, x| a * 2 - x), [1, 2].fold(|a, x| a * 2 - x, 7), [1].fold(add, 2)) :: (u8, u8, u8) => (24, 24, 3)
        ([1, 2].fold(|n| n, |f, x| |n| f(n) * x)(3), [1, 2].fold(|f, x| |n| f(n) * x, |n| n)(3)) :: (u8, u8) => (6, 6)
        ([1].fold(|f, x| f, |a, b| a < b)(1, 2), [1].fold(same(|a, x| a + x), same(2))) :: (bool, u8) => (true, 3)
        map(|x| format!("{x}"), []) :: Vec<String> => []
        { let word: String = ['a', 'b'].collect(); word.len() } :: usize => 2
        { let all: Option<Vec<u8>> = [Some(1), None].collect(); all } :: Option<Vec<u8>> => None
        [1, 2].zip(['a', 'b']).chain([(3, 'c')]) :: Vec<(u8, char)> => [(1, 'a'), (2, 'b'), (3, 'c')]
        ([3, 1].count(), [3, 1].count(|x| x > 2), [3, 1].min(), [3, 1].max()) :: (u8, u8, Option<u8>, Option<u8>) => (2, 1, Some(1), Some(3))
        (evens([1, 2]), evens(Some(3)), evens(Some(4))) :: (Vec<u8>, Option<u8>, Option<u8>) => ([2], None, Some(4))
        [200, 100].iter().map(|x| x + 1).sum::<u16>() as u32 :: u32 => 302
        ((1..u64::MAX).contains(&9), (1..=3).contains(&4), (2..).contains(&2)) :: (bool, bool, bool) => (true, false, true)
        ["1", "2"].iter().map(|s| s.parse().ok()).collect() :: Option<Vec<u8>> => Some([1, 2])
        [Ok(1), Err('a'), Err('b')].collect::<Result<Vec<u8>, _>>() :: Result<Vec<u8>, char> => Err('a')
        [2, 3, 1].sort_by(|a, b| b.cmp(&a)) :: Vec<u8> => [3, 2, 1]
        [(1, 'b'), (1, 'a')].min_by(|a, b| a.0.cmp(b.0).then(a.1.cmp(b.1))) :: Option<(u8, char)> => Some((1, 'a'))
        (1.cmp(2), "b".cmp("a").reverse(), f64::NAN.partial_cmp(1.0)) :: (Ordering, Ordering, Option<Ordering>) => (Less, Less, None)
        ([1, 2, 3].strip_prefix([1]), [1, 2].ends_with([2]), [1, 2].split_first()) :: (Option<Vec<u8>>, bool, Option<(u8, Vec<u8>)>) => (Some([2, 3]), true, Some((1, [2])))
        ([Some(1), None].flatten(), [1, 2].flat_map(|n| 0..n), 7u8.into()) :: (Vec<u8>, Vec<u8>, u64) => ([1], [0, 0, 1], 7)
        [0, 3, 4, 9].map(|x| [1, 3, 5].binary_search(x)) :: Vec<Result<usize, usize>> => [Err(0), Ok(1), Err(2), Err(3)]
        [0.0, -1.0, -0.0, -2.0, 1.0].sort_by(f64::total_cmp) :: Vec<f64> => [-2.0, -1.0, -0.0, 0.0, 1.0]
        [1, 0, 2, 0].split(|x| x == 0) :: Vec<Vec<u8>> => [[1], [2], []]
        (('a'..'d').collect(), 'y'..='z', take(2, '\u{d7ff}'..), char::MAX..=char::MAX) :: (String, String, String, String) => ("abc", "yz", "\u{d7ff}\u{e000}", "\u{10ffff}")
        "#,
    );
}

#[test]
fn a_question_mark_leaves_its_clause_or_closure() {
    check_values(
        "half(n) = if n % 2 == 0 { Some(n / 2) } else { None };
         quarter(n) = half(half(n)?);
         maybe(c, n) = { let x = if c { half(n)? } else { n }; Some(x + 1) };
         first(a, b) = Ok((a?, b?));
         unused(n) = { let _x = half(n)?; Some(0) };",
        "
        [quarter(8), quarter(6), quarter(3)] :: Vec<Option<u8>> => [Some(2), None, None]
        [maybe(true, 4), maybe(true, 3), maybe(false, 3)] :: Vec<Option<u8>> => [Some(3), None, Some(4)]
        first(Err(1), Err(2)) :: Result<(u8, u8), u8> => Err(1)
        unused(1) :: Option<u8> => None
        Some(map(|n| Some(half(n)? + 1), [1, 2])) :: Option<Vec<Option<u8>>> => Some([None, Some(2)])
        Some(false && half(1)? == 0) :: Option<bool> => Some(false)
        Some(match half(2)? { 1 => half(1)?, n => n }) :: Option<u8> => None
        ",
    );
}

#[test]
fn arrays_are_values() {
    check_values(
        "middle(xs) = xs[1..xs.len() - 1];",
        r#"
        { let a = vec![0; 3]; (a.set(1, 5).push(7), a) } :: (Vec<u8>, Vec<u8>) => ([0, 5, 0, 7], [0, 0, 0])
        { let a = vec![1, 2, 3]; [a[..1], a[1..], a[..=1], &a[..], a[3..], a.swap(0, 2)] } :: Vec<Vec<u8>> => [[1], [2, 3], [1, 2], [1, 2, 3], [], [3, 2, 1]]
        (middle([1, 2, 3]), middle("[é]")) :: (Vec<u8>, &'static str) => ([2], "é")
        ([5].get(0), [5].get(1), [5].get(1..), [5].get(..2)) :: (Option<u8>, Option<u8>, Option<Vec<u8>>, Option<Vec<u8>>) => (Some(5), None, Some([]), None)
        [1, 2][2] :: u8 => panicked: index out of bounds: the len is 2 but the index is 2
        [1, 2][1..3] :: Vec<u8> => panicked: range end index 3 out of range for slice of length 2
        [1, 2][2..1] :: Vec<u8> => panicked: slice index starts at 2 but ends at 1
        vec![0; usize::MAX].len() :: usize => ran out of fuel
        (u32::from_le_bytes([1, 2, 0, 0]), i16::from_be_bytes(b"\xff\xfe!"[..2].try_into().unwrap())) :: (u32, i16) => (513, -2)
        (258u16.to_be_bytes(), f32::from_le_bytes(1.5f32.to_le_bytes())) :: (Vec<u8>, f32) => ([1, 2], 1.5)
        "#,
    );
}

#[test]
fn either_kind_of_text_will_do() {
    check_values(
        r#"enum Word { Word(String) }
        rank(Word("one")) = 1; rank(Word(text)) = text.trim().len();
        is_no(text) = text == "no";
        size(text: &str) = text.len();"#,
        r#"
        [rank(Word("one")), rank(Word(" four".to_string())), rank(Word(chars("ab")))] :: Vec<usize> => [1, 4, 2]
        (is_no("no"), is_no(String::from("no")), "a" < "b".to_owned()) :: (bool, bool, bool) => (true, true, true)
        (lookup("b", [("b".to_string(), 1)]), contains(String::from('c'), ["c"])) :: (Option<u8>, bool) => (Some(1), true)
        map(size, [String::new() + "ab"]) :: Vec<usize> => [2]
        (12.to_string(), true.to_string(), ["a", "b"].join(", "), "ab".repeat(2)) :: (String, String, String, String) => ("12", "true", "a, b", "abab")
        ("7".parse::<u8>().ok(), "256".parse::<u8>().ok(), "true".parse().ok(), "1e1".parse().ok()) :: (Option<u8>, Option<u8>, Option<bool>, Option<f32>) => (Some(7), None, Some(true), Some(10.0))
        "x".parse() :: Result<i8, std::num::ParseIntError> => Err("invalid digit found in string")
        format!("{0}{0}{n}{{}}{}", 'a', n = reverse(chars("bc"))) :: String => "aacb{}a"
        ("é".get(1..), "aé".get(1..3), "aBc".to_ascii_uppercase()) :: (Option<&'static str>, Option<&'static str>, String) => (None, Some("é"), "ABC")
        "#,
    );
}

#[test]
fn text_is_cut_as_rust_cuts_it() {
    macro_rules! compare {
        ($($ty:ty: $text:ident $(. $method:ident $args:tt)+;)*) => {$(
            let call = stringify!($text $(.$method $args)+);
            let mut program = block(&format!("fn main(text: &str) -> {} {{ {call} }}", stringify!($ty)));
            for $text in ["", ",", "a,b,,é,", " a \u{a0}b\t", "a\r\n\nb\r", "abab"] {
                let expected: $ty = $text$(.$method $args)+;
                assert_eq!(run(&mut program, &[&format!("{:?}", $text)]), format!("{expected:?}"), "{call}");
            }
        )*};
    }
    compare! {
        Vec<&str>: text.split(',').collect();
        Vec<&str>: text.split("ab").collect();
        Vec<&str>: text.split("").collect();
        Vec<&str>: text.split(char::is_alphabetic).collect();
        Vec<&str>: text.lines().collect();
        Vec<&str>: text.split_whitespace().collect();
        Vec<&str>: text.split_ascii_whitespace().collect();
        Vec<(usize, char)>: text.char_indices().collect();
        Option<(&str, &str)>: text.split_once(",,");
        Option<(&str, &str)>: text.rsplit_once(',');
        Option<usize>: text.find(char::is_whitespace);
        bool: text.starts_with(char::is_alphabetic);
        bool: text.contains(char::is_control);
        &str: text.trim_start_matches(char::is_alphabetic);
        &str: text.trim_end_matches("ab");
        &str: text.trim_matches(',');
        &str: text.trim_matches(char::is_alphabetic);
        bool: text.ends_with(char::is_alphabetic);
        Vec<&str>: text.splitn(3, ',').collect();
        Vec<&str>: text.splitn(3, "").collect();
        Vec<&str>: text.rsplit(",").collect();
        Vec<&str>: text.rsplit("").collect();
        String: text.split(',').collect();
        &[u8]: text.as_bytes().trim_ascii();
        bool: text.as_bytes().eq_ignore_ascii_case(b"ABab");
        Vec<&[u8]>: text.as_bytes().chunks_exact(3).collect();
        Option<(&u8, &[u8])>: text.as_bytes().split_last();
        Option<usize>: text.bytes().rposition(|byte| byte == b'a');
        String: text.replace("a", "<>");
    }
}

#[test]
fn formats_are_rusts() {
    macro_rules! compare {
        ($($format:literal: $($value:expr),*;)*) => {$($(
            let text = format!("fn main() -> String {{ format!({:?}, {}) }}", $format, stringify!($value));
            assert_eq!(run(&mut block(&text), &[]), format!("{:?}", format!($format, $value)), "{text}");
        )*)*};
    }
    compare! {
        "{:05}": -12, 1.5, 123456, "a";
        "{:+}": 0, -0.0, f64::NAN, f32::INFINITY;
        "{:é^6.2}": 1.005, 1.005f32, "abc", true, 'x', 7;
        "{:<4}|": 1, false;
        "{:#06x}": 255, -1i8;
        "{:>+7b}": 5u8;
        "{:?}": "a\"b", '\n', 1.0, 1e21f32, 3, true;
    }
}

#[test]
fn misuse_is_explained() {
    for (text, message) in [
        ("f(x: u8) = Some(x?);", "`?` needs an `Option` or a `Result`, not `u8`"),
        ("fn f(x: Option<u8>) -> u8 { x? }", "cannot return the failure of `Option<u8>` as `u8`"),
        ("f(x) if x? = None; f(_) = Some(1);", "a guard cannot have a `?`"),
        ("f(s: &str) = s[0];", "index `text.as_bytes()`"),
        ("size(xs) = xs.len(); f() = size(true);", "`bool` has no method `len`"),
        ("f() = format!(\"{:x}\", 'c');", "needs an integer"),
        ("f() = format!(\"{}\", Some(1));", "cannot be shown as text"),
        ("f(w) = format!(\"{:w$}\", 1);", "sll cannot format `{:w$}`"),
        ("f() = format!(\"{}\", 1, 2);", "one `{}` for each argument"),
        ("const fn f() {}", "an entry cannot be `const`"),
        ("fn f(&self) {}", "an entry cannot take `self`"),
    ] {
        let error = only_error(&load(text));
        assert!(error.contains(message), "{error}");
    }
}
