//! Each combinator, on what it takes and on what it refuses.

/// A parser of text, and for some inputs its value or its error.
macro_rules! parsers {
    ($($name:ident: $ty:ty = ($($parser:tt)*) { $($input:literal => $expected:literal,)* })*) => {$(
        #[test]
        fn $name() {
            sll_runtime::sll! {
                use sll_runtime::parse::*;

                fn parse(text: &str) -> Result<$ty, ParseError> { parse_text($($parser)*, text) }
            }
            $(
                let shown = parse($input).map_or_else(|error| error.to_string(), |value| format!("{value:?}"));
                assert_eq!(shown, $expected, "{}", $input);
            )*
        }
    )*};
}

parsers! {
    choices_go_back_and_report_the_furthest_failure: &str = (
        choice([taken(pair(literal("a"), literal("bc"))), caseless("ax"), literal("z")])
    ) {
        "abc" => "\"abc\"",
        "AX" => "\"ax\"",
        "ab" => "expected \"bc\" at byte 1",
        "" => "expected \"z\" at byte 0",
        "zz" => "expected the end at byte 1",
    }
    a_commitment_holds_up_to_an_attempt: &str = (choice([
        preceded(byte(b'a'), commit(digits())),
        attempt(preceded(byte(b'b'), commit(digits()))),
        remainder(),
    ])) {
        "ax" => "expected a digit at byte 1",
        "bx" => "\"bx\"",
    }
    looking_ahead_reads_nothing: (char, &str) = (
        preceded(not("no comment", literal("//")), pair(peek(any_char()), terminated(until(";"), any_byte())))
    ) {
        "é/x;" => "('é', \"é/x\")",
        "//;" => "expected no comment at byte 0",
        "ab" => "expected \";\" at byte 2",
    }
    characters_are_whole: (usize, &str, usize) = (
        delimited(chars_while(char::is_whitespace), spanned(chars_while1("a letter", char::is_alphabetic)), spaces())
    ) {
        "\u{a0}né語 " => "(2, \"né語\", 8)",
        " €" => "expected a letter at byte 1",
    }
    numbers_are_checked: (i64, u64, f64) = (triple(lexeme(signed()), lexeme(hexadecimal()), float())) {
        "-9223372036854775808 fF -1.5E2" => "(-9223372036854775808, 255, -150.0)",
        "9223372036854775808" => "expected a smaller number at byte 0",
        "+1 10000000000000000" => "expected a smaller number at byte 3",
        "1 g" => "expected a hexadecimal digit at byte 2",
    }
    a_separator_needs_an_item_unless_it_may_trail: (Vec<u64>, Vec<u64>) = (
        separated_pair(separated(unsigned(), byte(b',')), byte(b'|'), separated_trailing(unsigned(), byte(b',')))
    ) {
        "|" => "([], [])",
        "1,2,3|4,5," => "([1, 2, 3], [4, 5])",
        "1,|" => "expected a digit at byte 2",
    }
    repetitions_count: (Vec<char>, Vec<u8>, (Vec<char>, &str)) = (
        triple(times(2, any_char()), at_most(2, byte(b'!')), many_till(any_char(), line_ending()))
    ) {
        "aé!!!b\r\n" => "(['a', 'é'], [33, 33], (['!', 'b'], \"\\r\\n\"))",
        "a" => "expected a character at byte 1",
    }
    a_fold_can_be_verified: u64 = (
        verify("an even sum", fold_separated(unsigned(), byte(b'+'), 0, |a, b| a + b), |n| n % 2 == 0)
    ) {
        "1+2+3" => "6",
        "1+2" => "expected an even sum at byte 0",
    }
}

sll_runtime::sll! {
    use sll_runtime::parse::*;

    sum() = expression(
        label("an operand", either(signed(), delimited(byte(b'('), commit(sum()), commit(byte(b')'))))),
        [
            postfix(to(byte(b'%'), |n| n / 100)),
            infix_right(to(byte(b'^'), |a: i64, b| a.pow(b as u32))),
            prefix(to(byte(b'~'), |n| -n)),
            infix_left(either(to(byte(b'+'), |a, b| a + b), to(byte(b'-'), |a, b| a - b))),
            infix(to(byte(b'<'), |a, b| (a < b) as i64)),
        ],
    );

    fn evaluate(text: &str) -> Result<i64, ParseError> { parse_text(sum(), text) }

    frame() = bind(next_bytes(2), |size| next_bytes(u16::from_be_bytes(size) as usize));

    fn frames(input: &[u8]) -> Result<Vec<&[u8]>, ParseError> { parse_bytes(many1(frame()), input) }

    #[ensure(no_alloc, no_closures)]
    fn count_frames(input: &[u8]) -> Option<u32> { parse_bytes(fold_many(frame(), 0, |n, _| n + 1), input).ok() }

    fn repeats_nothing(text: &str) -> bool { parse_text(many(spaces()), text).is_ok() }
}

#[test]
fn operators_bind_by_their_levels() {
    let texts = ["9-3-2", "2^3^2", "~2^2+~~1", "20000%%^2", "1<(2-2)+2"];
    assert_eq!(texts.map(evaluate), [4, 512, -3, 4, 1].map(Ok));
    let error = |text| evaluate(text).unwrap_err().to_string();
    assert_eq!(error("1<2<3"), "expected the end at byte 3");
    assert_eq!(error("(1+)"), "expected an operand at byte 3");
}

#[test]
fn recursion_has_no_limit() {
    let open = "(".repeat(50_000);
    assert_eq!(evaluate(&format!("{open}7{}", ")".repeat(50_000))), Ok(7));
    assert_eq!(evaluate(&open).unwrap_err().at, open.len());
}

#[test]
fn a_length_may_come_from_the_input() {
    assert_eq!(frames(b"\0\x02ab\0\0"), Ok(vec![&b"ab"[..], b""]));
    assert_eq!(frames(b"\xff\xffab").unwrap_err().to_string(), "expected more bytes at byte 2");
    assert_eq!(count_frames(b"\0\x02ab\0\0"), Some(2));
}

#[test]
#[should_panic(expected = "repeated for ever")]
fn repeating_what_reads_nothing_panics() {
    repeats_nothing(" x");
}

#[test]
fn a_part_of_text_holds_whole_characters() {
    sll_runtime::sll! {
        use sll_runtime::parse::*;

        fn halves(text: &str) -> Option<(&str, &str)> { parse_text(pair(next_bytes(2), remainder()), text).ok() }
        fn second(text: &str) -> Option<char> { parse_text(preceded(any_byte(), any_char()), text).ok() }
    }
    assert_eq!(halves("aéb"), Some(("a", "éb")));
    assert_eq!([second("aé"), second("é")], [Some('é'), None]);
}
