//! Merged tests, tables, skip loops and prefixes, against plain Rust on text of every run length.

use crate::both_ways;
use crate::probes::requests;

/// Texts made of runs of these pieces. Some runs are longer than a scan's widest step.
fn texts(pieces: &[&str]) -> Vec<String> {
    let mut seed = 0x2545_f491_u32;
    let mut roll = |sides: usize| {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (seed >> 12) as usize % sides
    };
    let text = |runs: usize| {
        let longest = [1, 1, 3, 20, 150][runs % 5];
        (0..runs % 23).map(|_| pieces[roll(pieces.len())].repeat(1 + roll(longest))).collect()
    };
    (0..600).map(text).collect()
}

const MIXED: [&str; 16] = [
    "a",
    "z",
    "`",
    "{",
    "_",
    "0",
    "9",
    "Z",
    " ",
    "\"",
    "\\",
    "<",
    "\n",
    "é",
    "\u{ff}",
    "\u{10ffff}",
];

fn expansion(block: &str) -> String {
    let runtime = "::sll_runtime".parse().unwrap();
    sll_core::internals::expand(block.parse().unwrap(), &runtime).to_string().replace(' ', "")
}

/// Counts the places where any of some words ends.
const COUNTER: &str = "
    count_in(_, _, [], found) = found;
    count_in(words, partial, [c, text @ ..], found) = {
        let step = |word| match word { [first, rest @ ..] if first == c => Some(rest), _ => None };
        let next = filter_map(step, append(partial, words));
        count_in(words, next, text, found + count(is_empty, next))
    };";

#[test]
fn specialized_programs_take_the_fast_paths() {
    let search = "
        holds(word, text) = starts_with(word, text) || !is_empty(text) && holds(word, tail(text));
        fn f(text: &[u8]) -> bool { holds(b\"needle\", text) }";
    let counts = format!(
        "{COUNTER} fn f(text: &[u8]) -> usize {{ count_in([b\"rain\", b\"snow\", b\"sun\"], [], text, 0) }}"
    );
    let words = "[b\"at\", b\"the\", b\"on\", b\"in\", b\"so\", b\"to\", b\"tea\", b\"are\", b\"e \", b\" a\", b\"is\"]";
    let dense =
        format!("{COUNTER} fn f(text: &[u8]) -> usize {{ count_in({words}, [], text, 0) }}");
    let automaton = "
        fn f(text: &[u8]) -> bool { fold(|odd, c| if c < 128 { if odd { false } else { true } } else { odd }, false, text) }";
    let word = "fn f(text: &str) -> usize { length(take_while(|c| c == '_' || c.is_ascii_lowercase(), chars(text))) }";
    let caseless = search
        .replace("starts_with(word, text)", "starts_with(word, map(u8::to_ascii_lowercase, text))");
    let caseless = caseless.as_str();
    let hex = "fn f(text: &[u8]) -> usize { sum(map(|c| position(|d| d == c, b\"0123abc\").unwrap_or(9), text)) }";
    let keyword = "fn f(text: &str) -> bool { starts_with(chars(\"return\"), chars(text)) }";
    let nested = "
        word([b'a'..=b'z', rest @ ..]) = word(rest);
        word([b'.', rest @ ..]) = Some(rest);
        word(_) = None;
        term([b'(', rest @ ..]) = word(term(term(word(rest)?)?)?);
        term(text) = Some(text);
        #[select(source)] fn f(text: &[u8]) -> Option<&[u8]> { term(text) }";
    let index = "
        index(word, text, at) = if starts_with(word, text) { at } else if is_empty(text) { 0 } else { index(word, tail(text), at + 1) };
        fn f(text: &[u8]) -> usize { index(b\"needle\", text, 1) }";
    for (block, call) in [
        (index, "scan::seek"),
        (nested, "inline(always)"),
        (search, "scan::seek"),
        (&counts, "scan::seek"),
        (&dense, "scan::next_"),
        (automaton, "next_packed"),
        (word, "run_until"),
        (caseless, "scan::seek"),
        (hex, "scan::class"),
        (keyword, "strip_prefix"),
    ] {
        let code = expansion(block);
        assert!(code.contains(call), "{code}");
    }
}

both_ways! {
    {
        is_name(c) = 'a' <= c && c <= 'z' || c == '_' || c.is_ascii_digit();
        fn name_length(text: &str) -> usize { length(take_while(is_name, chars(text))) }
        fn kinds(text: &str) -> Vec<u8> {
            map(|c| if is_name(c) { 1 } else if c < '!' { 2 } else if c > '\u{fe}' { 3 } else { 4 }, chars(text))
        }
        fn byte_kinds(text: &[u8]) -> Vec<u8> {
            map(|c| match c { b'a'..=b'z' | b'_' => 1, b'0'..=b'9' => 2, b' ' | 200..=254 => 3, _ => 4 }, text)
        }
        fn scattered(text: &[u8]) -> &[u8] {
            drop_while(|c| matches!(c, b' ' | b'"' | b'0' | b'9' | b'<' | b'Z' | b'_' | b'a' | b'z'), text)
        }

        column([], n) = n;
        column(['"', ..], n) = n;
        column([_, rest @ ..], n) = column(rest, n + 1);
        fn quote_column(text: &str) -> u32 { column(chars(text), 1) }

        escape([]) = [];
        escape(['<', rest @ ..]) = Cons('&', Cons('l', Cons('t', escape(rest))));
        escape([c, rest @ ..]) = Cons(c, escape(rest));
        fn escaped(text: &str) -> String { escape(chars(text)) }
        fn line(text: &[u8]) -> Vec<u8> { take_while(|c| c != b'\n', text) }
        fn before_accent(text: &str) -> String { take_while(|c| c != 'é', chars(text)) }

        holds(word, text) = starts_with(word, text) || !is_empty(text) && holds(word, tail(text));
        fn holds_bytes(text: &[u8]) -> bool { holds(b"abaabc", text) }
        fn holds_chars(text: &str) -> bool { holds(chars("éaéb"), chars(text)) }

        count_in(_, _, [], found) = found;
        count_in(words, partial, [c, text @ ..], found) = {
            let step = |word| match word { [first, rest @ ..] if first == c => Some(rest), _ => None };
            let next = filter_map(step, append(partial, words));
            count_in(words, next, text, found + count(is_empty, next))
        };
        fn rare_words(text: &[u8]) -> usize { count_in([b"zab", b"abzz", b"bzaz"], [], text, 0) }
        fn common_words(text: &[u8]) -> usize { count_in([b"e", b"te", b"tte ", b" a", b"aet"], [], text, 0) }

        scaled(c, n: u32) = if c == b'a' { n } else if c == b'b' { n * 2 } else { n * 3 };
        fn by_first(text: &[u8], n: u32) -> u32 { match text { [] => scaled(b'$', n), [c, ..] => scaled(c, n) } }

        fn folded_kinds(text: &[u8]) -> Vec<u8> {
            map(|c: u8| if c | 32 == b'e' { 1 } else if (c as char).is_alphabetic() { 2 } else if c > 9 && c - 10 < 30 { 3 } else { 4 }, text)
        }
        fn folded_chars(text: &str) -> usize { length(take_while(|c: char| c.to_ascii_uppercase() != 'Z' && c as u32 != 0xe9, chars(text))) }
        sextet(c: u8) = match c {
            b'A'..=b'Z' => Some(c - b'A'), b'a'..=b'z' => Some(c - b'a' + 26), b'0'..=b'9' => Some(c - b'0' + 52), b'+' => Some(62), _ => None,
        };
        fn sextets(text: &[u8]) -> Vec<u8> { filter_map(sextet, text) }
        fn weights(text: &str) -> Vec<(u32, char)> {
            map(|c| match c { 'a'..='f' => (c as u32 * 1000, c), 'z' => (7, '→'), 'ÿ' => (8, 'x'), '→' => (9, 'y'), '_' => (1, 'é'), _ => (0, '?') }, chars(text))
        }
        fn clipped<'a>(text: &'a str, xs: &'a [u32], a: usize, b: usize) -> (&'a str, &'a [u32], &'static str) {
            (text.clip(a, b), xs.clip(a, b), "aéb".clip(2, 9))
        }

        index(word, text, at: usize) = match text {
            _ if starts_with(word, text) => Some(at),
            [] => None,
            [_, rest @ ..] => index(word, rest, at + 1),
        };
        fn index_in_bytes(text: &[u8]) -> Option<usize> { index(b"abaabc", text, 0) }
        fn index_in_chars(text: &str) -> Option<usize> { index(chars("éaéb"), chars(text), 0) }
        from_word(word, text) = if starts_with(word, text) || is_empty(text) { text } else { from_word(word, tail(text)) };
        fn from_aabc(text: &[u8]) -> &[u8] { from_word(b"aabc", text) }
        occurrences(_, []) = 0;
        occurrences(word, text @ [_, rest @ ..]) = starts_with(word, text) as usize + occurrences(word, rest);
        fn overlapping(text: &[u8]) -> usize { occurrences(b"cbcbc", text) }

        starts(_, [], n: usize) = n;
        starts(words, text @ [_, rest @ ..], n) =
            if any(|word| starts_with(word, text), words) { starts(words, rest, n + 1) } else { starts(words, rest, n) };
        fn shared_tests(text: &str) -> usize { starts([chars("bzqzba"), chars("bq"), chars("qqza")], chars(text), 0) }

        // The remainder by `m` of a binary number, as far as its digits go.
        digits(m, r, ['0', rest @ ..]) = digits(m, 2 * r % m, rest);
        digits(m, r, ['1', rest @ ..]) = digits(m, (2 * r + 1) % m, rest);
        digits(_, r, rest) = (r, length(rest));
        fn by_thirteen(text: &str) -> (u32, usize) { digits(13, 0, chars(text)) }

        even([b'0', rest @ ..]) = even(rest);
        even([b'1', rest @ ..]) = odd(rest);
        even([b'x', rest @ ..]) = Cons(0, odd(rest));
        even(rest) = take(1, rest);
        odd([b'0', rest @ ..]) = odd(rest);
        odd([b'1', rest @ ..]) = even(rest);
        odd([c, rest @ ..]) = Cons(c, even(rest));
        odd([]) = [1];
        fn parities(text: &[u8]) -> Vec<u8> { even(text) }

        fn header(text: &[u8]) -> Option<(u8, u8, &[u8])> {
            match text { [b'a', x, b'b', _, y, rest @ ..] => Some((x, y, rest)), _ => None }
        }
        fn is_keyword(text: &str) -> bool { starts_with(chars("aéb"), chars(text)) }
        fn is_spelt(text: &[char]) -> bool { starts_with(chars("aéb"), text) }

        fn letter(name: &str, body: &str) -> String {
            append(chars("Dear "), append(chars(name), append(chars(", «"), append(chars(body), chars("»")))))
        }
    }

    #[test]
    fn merged_tests_tell_the_same_classes() {
        let is_name = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
        let kind = |c| match c {
            _ if is_name(c) => 1,
            ..'!' => 2,
            '\u{ff}'.. => 3,
            _ => 4,
        };
        let all: String = ('\0'..'\u{200}').chain(['\u{d7ff}', '\u{e000}', char::MAX]).collect();
        assert_eq!(kinds(&all), all.chars().map(kind).collect::<Vec<_>>());
        let kind = |c| match c {
            b'a'..=b'z' | b'_' => 1,
            b'0'..=b'9' => 2,
            b' ' | 200..=254 => 3,
            _ => 4,
        };
        assert_eq!(byte_kinds(&(0..=255).collect::<Vec<_>>()), (0..=255).map(kind).collect::<Vec<_>>());
        for text in texts(&MIXED) {
            assert_eq!(name_length(&text), text.chars().take_while(|&c| is_name(c)).count());
        }
    }

    #[test]
    fn skipped_runs_are_counted_and_copied() {
        for text in texts(&MIXED) {
            let rest = text.trim_start_matches(|c| " \"09<Z_az".contains(c));
            assert_eq!(scattered(text.as_bytes()), rest.as_bytes());
            let before = |stop| text.split(stop).next().unwrap();
            assert_eq!(quote_column(&text) as usize, 1 + before('"').chars().count());
            assert_eq!(escaped(&text), text.replace('<', "&lt"));
            assert_eq!(line(text.as_bytes()), before('\n').as_bytes());
            assert_eq!(before_accent(&text), before('é'));
        }
    }

    #[test]
    fn a_search_misses_no_word() {
        for text in texts(&["a", "b", "c", "aba", "abc", "é", "éa", "éb", "→", "cb"]) {
            assert_eq!(holds_bytes(text.as_bytes()), text.contains("abaabc"), "{text}");
            assert_eq!(holds_chars(&text), text.contains("éaéb"), "{text}");
            assert_eq!(index_in_bytes(text.as_bytes()), text.find("abaabc"), "{text}");
            assert_eq!(index_in_chars(&text), text.find("éaéb").map(|at| text[..at].chars().count()));
            assert_eq!(from_aabc(text.as_bytes()), &text.as_bytes()[text.find("aabc").unwrap_or(text.len())..]);
            assert_eq!(overlapping(text.as_bytes()), text.as_bytes().windows(5).filter(|it| it == b"cbcbc").count());
        }
    }

    #[test]
    fn a_search_carries_its_count() {
        for text in texts(&["a", "b", "z", "zab", "bz", "az", "t", "e", " ", "ae"]) {
            let count = |words: &[&str]| -> usize {
                (0..text.len()).map(|at| words.iter().filter(|word| text[at..].starts_with(**word)).count()).sum()
            };
            assert_eq!(rare_words(text.as_bytes()), count(&["zab", "abzz", "bzaz"]), "{text}");
            assert_eq!(common_words(text.as_bytes()), count(&["e", "te", "tte ", " a", "aet"]), "{text}");
        }
    }

    #[test]
    fn merged_tests_may_be_left_with_a_constant() {
        assert_eq!([&b""[..], b"a", b"b", b"c"].map(|text| by_first(text, 1)), [3, 1, 2, 3]);
    }

    #[test]
    fn what_is_computed_from_an_element_is_worked_out_for_each_value() {
        let (bytes, text): (Vec<_>, String) = ((0..=255).collect(), ('\0'..'\u{2200}').collect());
        let kind = |c: u8| match c {
            b'e' | b'E' => 1,
            _ if char::from(c).is_alphabetic() => 2,
            10..40 => 3,
            _ => 4,
        };
        assert_eq!(folded_kinds(&bytes), (0..=255).map(kind).collect::<Vec<_>>());
        assert_eq!(sextets(b"AZaz09+/-\xff"), [0, 25, 26, 51, 52, 61, 62]);
        let weight = |c| match c {
            'a'..='f' => (c as u32 * 1000, c),
            'z' => (7, '→'),
            'ÿ' => (8, 'x'),
            '→' => (9, 'y'),
            '_' => (1, 'é'),
            _ => (0, '?'),
        };
        assert_eq!(weights(&text), text.chars().map(weight).collect::<Vec<_>>());
        for text in texts(&MIXED) {
            assert_eq!(folded_chars(&text), text.chars().take_while(|c| !"zZé".contains(*c)).count());
        }
    }

    #[test]
    fn a_clipped_part_is_what_there_is_of_it() {
        assert_eq!(clipped("aé→b", &[1, 2, 3], 2, 5), ("é", &[3][..], "éb"));
        assert_eq!(clipped("aé→b", &[1, 2, 3], 3, usize::MAX), ("→b", &[][..], "éb"));
        assert_eq!(clipped("aé→b", &[1, 2, 3], 2, 1), ("", &[][..], "éb"));
    }

    #[test]
    fn a_table_is_left_through_a_test_that_states_share() {
        for text in texts(&["b", "q", "z", "a", "bzqz", "qza"]) {
            let starts = |&at: &usize| ["bzqzba", "bq", "qqza"].iter().any(|word| text[at..].starts_with(word));
            assert_eq!(shared_tests(&text), (0..text.len()).filter(starts).count(), "{text}");
        }
    }

    #[test]
    fn a_table_is_left_in_the_state_that_it_has_reached() {
        for text in texts(&["0", "1", "01", "110", "0", "1", "10", "x", "é"]) {
            let rest = text.trim_start_matches(['0', '1']);
            let digits = text.bytes().take(text.len() - rest.len());
            let remainder = digits.fold(0, |r, digit| (2 * r + u32::from(digit - b'0')) % 13);
            assert_eq!(by_thirteen(&text), (remainder, rest.chars().count()));

            let (mut is_odd, mut wanted) = (false, Vec::new());
            let stop = text.bytes().find(|&byte| {
                match (byte, is_odd) {
                    (b'0', _) => return false,
                    (b'1', _) => {}
                    (_, true) => wanted.push(byte),
                    (b'x', false) => wanted.push(0),
                    _ => return true,
                }
                is_odd = !is_odd;
                false
            });
            wanted.extend(stop.or(is_odd.then_some(1)));
            assert_eq!(parities(text.as_bytes()), wanted);
        }
    }

    #[test]
    fn a_prefix_needs_all_its_elements() {
        for text in texts(&["a", "b", "é", "aéb", "axb"]) {
            let wanted = match text.as_bytes() {
                [b'a', x, b'b', _, y, rest @ ..] => Some((*x, *y, rest)),
                _ => None,
            };
            assert_eq!(header(text.as_bytes()), wanted);
            assert_eq!(is_keyword(&text), text.starts_with("aéb"));
            assert_eq!(is_spelt(&text.chars().collect::<Vec<_>>()), text.starts_with("aéb"));
        }
    }

    #[test]
    fn a_template_is_written_in_order() {
        assert_eq!(letter("Zoë", ""), "Dear Zoë, «»");
    }
}

#[test]
fn a_template_allocates_once() {
    sll_runtime::sll! {
        fn tagged(tag: &str, body: &str) -> String {
            concat([chars("<"), chars(tag), chars(">"), chars(body), chars("</"), chars(tag), chars(">")])
        }
    }
    let body = "é".repeat(100);
    let (text, allocations) = requests(|| tagged("article", &body));
    assert_eq!((allocations, text.capacity()), (1, text.len()));
    assert_eq!(text, format!("<article>{body}</article>"));
}
