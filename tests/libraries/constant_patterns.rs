//! Constant patterns, which are compiled away.

use crate::{Dice, random_text, reference, span};

macro_rules! patterns {
    ($($name:ident: $pattern:literal among $pieces:literal,)*) => {$(
        #[test]
        fn $name() {
            sll_runtime::sll! {
                #![ensure(no_alloc)]
                use sll_runtime::regex::{find, find_all, is_match};

                fn holds(text: &str) -> bool { is_match($pattern, text) }
                fn first(text: &str) -> Option<&str> { find($pattern, text) }
                fn count(text: &str) -> usize { find_all($pattern, text).count() }
            }
            let (regex, pieces) = (reference($pattern).unwrap(), $pieces.split(',').collect::<Vec<_>>());
            let (dice, mut matched) = (&mut Dice::new(0), 0);
            for round in 0..2000 {
                let text = &random_text(dice, &pieces, 2 + round % 40);
                let expected = regex.find(text).map(|found| (found.start(), found.end()));
                assert_eq!(holds(text), expected.is_some(), "{text:?}");
                assert_eq!(first(text).map(|part| span(text, part)), expected, "{text:?}");
                assert_eq!(count(text), regex.find_iter(text).count(), "{text:?}");
                matched += usize::from(expected.is_some());
            }
            assert!(matched > 0);
        }
    )*};
}

patterns! {
    anchored: r"^\d+(\.\d{1,2})?€$" among "1,.5,€",
    lazy: r"<.+?>|ab??" among "<,>,a,b,é,\n",
    words: r"(?im)\bask\b|^#.*$" among "ask,AS\u{212a}, ,#,\n,é,_",
    inner_literal: r"[a-z.]+@\w+\.(com|é)" among "a,..,@,.com,.é,é,       ,語語語",
    empty: "(|a)*b?" among "a,b,語",
    too_many_states: r"(a|é)*a[aé]{14}c" among "a,é,aéaé,éaa,éaaé,aaé,c",
    too_many_states_with_assertions: r"\ba.{12}?b$" among "a, a,éb,b,a b ",
}

sll_runtime::sll! {
    use sll_runtime::regex::{is_match, tokens};

    #[ensure(no_alloc)]
    fn is_nested_repetition(text: &str) -> bool { is_match("^(a*)*(a|aa)+b", text) }

    #[ensure(no_alloc)]
    fn has_far_end(text: &str) -> bool { is_match("a[ab]{200}c", text) }

    #[ensure(no_alloc)]
    fn score(text: &str) -> u32 {
        let table = [("[ab]*a[ab]{12}", 100), ("a+", 10), ("b", 1)];
        tokens(table, text).map(|(points, _, _)| points.unwrap_or(1000)).sum()
    }

    fn matches_given(pattern: &str, text: &str) -> bool { is_match(pattern, text) }
}

#[test]
fn texts_that_defeat_backtracking_are_read_to_the_end() {
    let text = "a".repeat(100_000);
    assert!(!is_nested_repetition(&text) && is_nested_repetition(&format!("{text}b")));
    assert!(!has_far_end(&text) && has_far_end(&format!("{text}c")));
}

#[test]
fn a_table_may_have_too_many_states() {
    assert_eq!(score("aabé"), 1011);
    assert_eq!(score("babbbbbbbbbbbbb"), 101);
}

#[test]
fn a_pattern_may_come_at_run_time() {
    assert!(matches_given("b+c", "abbc") && !matches_given("b+c", "ac"));
}

#[test]
#[should_panic(expected = "this group is not closed\n    a(b\n     ^")]
fn a_bad_pattern_at_run_time_panics() {
    matches_given("a(b", "");
}

#[test]
fn all_the_matches_of_a_pattern_with_too_many_states_are_found_in_one_pass() {
    sll_runtime::sll! {
        use sll_runtime::regex::find_all;

        #[ensure(no_alloc)]
        fn count(text: &str) -> usize { find_all("a[ab]{14}.*?c", text).count() }
    }
    // A sweep of the whole text for each match would take hours.
    assert_eq!(count(&"abababababababab-c".repeat(20_000)), 20_000);
}
