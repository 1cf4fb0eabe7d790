//! Both engines against the regex crate, on patterns that are made at run time.

use self::engines::{found, is_accepted, lexed, tested};
use crate::{Dice, random_text, reference};

type Spans = Vec<Option<(usize, usize)>>;

// Including the files, rather than using the module, lets each engine be asked for by name.
sll_runtime::sll! {
    #![select(source)]

    mod engines {
        include "sll-runtime/src/regex/classes.sll";
        include "sll-runtime/src/regex/syntax.sll";
        include "sll-runtime/src/regex/nfa.sll";
        include "sll-runtime/src/regex/utf8.sll";
        include "sll-runtime/src/regex/dfa.sll";
        include "sll-runtime/src/regex/sweep.sll";
        include "sll-runtime/src/regex/search.sll";

        pub fn is_accepted(pattern: &str) -> bool {
            matches!(alternatives(no_flags(), chars(pattern)), Ok((_, [])))
        }

        pub fn tested(pattern: &str, cases: &[(&str, usize)]) -> Option<Vec<bool>> {
            let dfa = tester(parsed(pattern)).ok()?;
            Some(map(|(text, from)| end_of_match(dfa, text, from).is_some(), cases))
        }

        pub fn found(pattern: &str, sweeps: bool, cases: &[(&str, usize)]) -> Vec<Option<(usize, usize)>> {
            let regex = parsed(pattern);
            let finder = if sweeps { Sweeping(sweep(regex)) } else { finder(regex) };
            map(|(text, from)| search(finder, text, from), cases)
        }

        pub fn lexed(patterns: &[&str], sweeps: bool, cases: &[(&str, usize)]) -> Vec<Option<(usize, usize)>> {
            let regexes = map(parsed, patterns);
            let lexer = if sweeps { Apart(map(|regex| Err(sweep(reversed(regex))), regexes)) } else { lexer(regexes) };
            map(|(text, at)| longest(lexer, text, at).filter(|(_, end)| end > at), cases)
        }
    }
}

const LETTERS: [&str; 12] = ["a", "a", "a", "b", "b", "A", "1", " ", "\n", "é", "語", "🦀"];
const ATOMS: [&str; 22] = [
    "a",
    "a",
    "a",
    "b",
    "b",
    "é",
    "🦀",
    "",
    ".",
    "(?s:.)",
    "[ab]",
    "[^a]",
    "[b-語]",
    "(?i:a)",
    r"\d",
    r"\w",
    r"\W",
    r"\s",
    r"\n",
    r"\x61",
    r"[^\s\d]",
    "[[:upper:]é]",
];
const ASSERTIONS: [&str; 6] = ["^", "$", "(?m:^)", "(?m:$)", r"\b", r"\B"];
const COUNTS: [&str; 8] = ["*", "*", "+", "?", "{2}", "{0,2}", "{2,}", "{1,3}"];

fn random_pattern(dice: &mut Dice, depth: usize, assertions: usize) -> String {
    if depth == 0 {
        let is_assertion = dice.percent(assertions);
        return dice.pick(if is_assertion { &ASSERTIONS[..] } else { &ATOMS }).to_owned();
    }
    let [a, b] =
        [depth - 1, dice.below(depth)].map(|depth| random_pattern(dice, depth, assertions));
    match dice.below(6) {
        0 => format!("{a}{b}"),
        1 => format!("{b}{a}"),
        2 => format!("({a}|{b})"),
        3 => format!("(?:{b}|{a})"),
        _ => format!("(?:{a}){}{}", dice.pick(&COUNTS), dice.pick(&["", "", "?"])),
    }
}

fn random_texts(dice: &mut Dice) -> Vec<String> {
    (0..12).map(|_| random_text(dice, &LETTERS, 8)).collect()
}

/// Each text from its start, and from its second character.
fn cases(texts: &[String]) -> Vec<(&str, usize)> {
    let starts = |text: &str| [0, text.chars().next().map_or(0, char::len_utf8)];
    texts.iter().flat_map(|text| starts(text).map(|from| (&text[..], from))).collect()
}

/// `SLL_SEEDS=start..end` asks for a longer run.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("SLL_SEEDS") else { return 0..usual };
    let (start, end) = range.split_once("..").expect("a range");
    start.parse().expect("a number")..end.parse().expect("a number")
}

#[track_caller]
fn check(pattern: &str, cases: &[(&str, usize)]) {
    let regex = reference(pattern).unwrap_or_else(|error| panic!("{error}"));
    let find =
        |&(text, from): &(&str, usize)| regex.find_at(text, from).map(|m| (m.start(), m.end()));
    let expected: Spans = cases.iter().map(find).collect();
    let truths = tested(pattern, cases);
    for sweeps in [false, true] {
        for (index, span) in found(pattern, sweeps, cases).into_iter().enumerate() {
            assert_eq!(span, expected[index], "{pattern} in {:?}, sweeps: {sweeps}", cases[index]);
            assert!(
                truths.as_ref().is_none_or(|truths| truths[index] == span.is_some()),
                "{pattern}"
            );
        }
    }
}

#[test]
fn matches_are_those_of_the_regex_crate() {
    for seed in seeds(400) {
        let dice = &mut Dice::new(seed);
        let pattern = random_pattern(dice, 1 + seed as usize % 4, 15);
        check(&pattern, &cases(&random_texts(dice)));
    }
}

#[test]
fn nested_loops_keep_their_preferences() {
    check("(.*?){2,}b", &[("abab", 0)]);
    check("(|a)*", &[("aa", 0)]);
}

#[test]
fn what_is_accepted_means_what_it_does_to_the_regex_crate() {
    let pieces = [
        "a",
        "b",
        "A",
        "-",
        "^",
        "]",
        "[",
        "[",
        "]",
        "(",
        ")",
        "(?i)",
        "(?U)",
        "|",
        "*",
        "?",
        "{",
        "}",
        "{1}",
        ",",
        r"\-",
        r"\]",
        r"\u0062",
        "&",
        "[:alpha:]",
        "(?<n>b)",
        ".",
    ];
    let letters = ["a", "b", "A", "-", "^", "]", "[", "}", ",", "&", ":", "_"];
    for seed in seeds(4000) {
        let dice = &mut Dice::new(seed);
        let mut pattern = random_text(dice, &pieces, 5);
        if dice.percent(40) {
            pattern = format!("[{pattern}]");
        }
        if is_accepted(&pattern) && pattern.matches("<n>").count() < 2 && dice.percent(30) {
            let texts: Vec<_> = (0..8).map(|_| random_text(dice, &letters, 4)).collect();
            check(&pattern, &cases(&texts));
        }
    }
}

#[test]
fn a_token_is_the_longest_match_of_the_first_pattern_that_has_it() {
    for seed in seeds(100) {
        let dice = &mut Dice::new(seed);
        let patterns = [1, 2, 3].map(|depth| random_pattern(dice, depth, 0));
        let wholes =
            patterns.each_ref().map(|pattern| reference(&format!("^(?:{pattern})$")).unwrap());
        let longest = |&(text, at): &(&str, usize)| {
            let mut ends = (at + 1..=text.len()).rev().filter(|&end| text.is_char_boundary(end));
            ends.find_map(|end| {
                Some((wholes.iter().position(|whole| whole.is_match(&text[at..end]))?, end))
            })
        };
        let texts = random_texts(dice);
        let (cases, patterns) = (cases(&texts), patterns.each_ref().map(String::as_str));
        let expected: Spans = cases.iter().map(longest).collect();
        for sweeps in [false, true] {
            assert_eq!(lexed(&patterns, sweeps, &cases), expected, "{patterns:?} in {cases:?}");
        }
    }
}

#[test]
fn both_tokenizers_read_assertions_alike() {
    for seed in seeds(100) {
        let dice = &mut Dice::new(seed);
        let (pattern, texts) = (random_pattern(dice, 3, 30), random_texts(dice));
        let cases = cases(&texts);
        assert_eq!(
            lexed(&[&pattern], true, &cases),
            lexed(&[&pattern], false, &cases),
            "{pattern}"
        );
    }
}
