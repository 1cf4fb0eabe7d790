//! Constants stay constant, however they were computed, and growth in them is met gradually.

use std::collections::HashSet;

use sll_core::internals::search::Why;
use sll_core::internals::stack::roomy;

use crate::subject::{Subject, bits, cases, groups};

/// The size of the last entry's code, which has `properties` and agrees with the source.
fn size(properties: &str, text: &str, inputs: &[&str]) -> usize {
    roomy(|| {
        let mut subject = Subject::new(&format!("#![ensure({properties})] {text}"));
        let compiled = subject.compiler.compile(&subject.entry);
        let candidate = compiled.unwrap_or_else(|errors| panic!("{errors:#?}")).candidate;
        inputs.iter().for_each(|input| _ = subject.agrees(&candidate.code, &[input]));
        candidate.size
    })
}

#[test]
fn a_grammar_with_twelve_levels_of_precedence_has_one_function_for_each() {
    let grammar = |levels: u8| {
        format!(
            "one(b: u8) = |s| match s {{ [c, r @ ..] if c == b => Some(r), _ => None }};
            then(p, q) = |s| p(s).and_then(q);
            either(p, q) = |s| p(s).or_else(|| q(s));
            star(p) = |s| match p(s) {{ Some(r) => star(p)(r), None => Some(s) }};
            level(0) = either(one(b'x'), then(one(b'('), then(level({levels}), one(b')'))));
            level(n) = then(level(n - 1), star(then(one(b'a' + n), level(n - 1))));
            pub fn accepts(s: &[u8]) -> bool {{ level({levels}u8)(s).is_some_and(is_empty) }}"
        )
    };
    let inputs = [r#"b"xb(xcx)""#, r#"b"xb""#, r#"b"((x))dx""#];
    let [six, twelve] =
        [6, 12].map(|levels| size("no_closures, no_thunks", &grammar(levels), &inputs));
    assert!(twelve < 3 * six, "{six} and {twelve} nodes");
}

#[test]
fn a_set_of_partly_matched_words_becomes_an_automaton() {
    let text = r#"words() = ["he", "she", "hers", "aaab"];
        advance(open, c) = filter_map(|word| match word { [x, rest @ ..] if x == c => Some(rest), _ => None },
            append(open, map(bytes, words())));
        scan(_, [], found) = found;
        scan(open, [c, rest @ ..], found) = { let open = advance(open, c); scan(open, rest, found + count(is_empty, open)) };
        pub fn hits(text: &[u8]) -> usize { scan([], text, 0) }"#;
    size("no_alloc, no_thunks, eliminates(List)", text, &[r#"b"ushers""#, r#"b"aaaabhe""#]);
}

#[test]
fn routes_that_each_read_the_path_afresh_share_their_tests() {
    let mut subject = Subject::new(
        r#"pub fn route(path: &str) -> Option<usize> {
            position(|route| chars(route) == chars(path), ["/common/a", "/common/b", "/common/c"])
        }"#,
    );
    let code = subject.result().code;
    // The shared prefix has 8 characters, each with a match and a test.
    assert!(cases(&code) <= 2 * 8 + 8, "{} matches", cases(&code));
    for path in [r#""/common/c""#, r#""/common""#, r#""/common/ab""#] {
        subject.agrees(&code, &[path]);
    }
}

#[test]
fn a_test_on_a_computed_byte_is_tabulated() {
    let text = "ranges() = [(10u32, 0u32), (48, 9), (97, 25)];
        class(b: u8) = position(|(first, more)| (b as u32).wrapping_sub(first) <= more, ranges());
        pub fn run(text: &[u8]) -> usize { count(|b| class(b) == Some(1usize), text) }";
    size("no_alloc", text, &[r#"b"a1\n22""#]);
}

#[test]
fn fetching_from_a_long_program_takes_linear_work() {
    let work = |rounds: usize| {
        let code = ["Load(0), Push(3), Mul, Store(0)"].repeat(rounds).join(", ");
        roomy(|| {
            let text = format!(
                "include \"benches/programs/stack_machine.sll\";
                pub fn run(n: u64) -> u64 {{ run_from(0, [{code}, Load(0), Return], [], [n]) }}"
            );
            Subject::new(&text).find().work
        })
    };
    assert!(work(500) < 15 * work(50));
}

#[test]
fn a_recursion_that_only_prepends_is_not_unrolled() {
    let mut subject = Subject::new(
        "digits(n: u32) = append(if n < 10 { [] } else { digits(n / 10) }, [n % 10]);
        pub fn run(n: u32) -> Vec<u32> { append(digits(n), [99]) }",
    );
    let code = subject.result().code;
    assert!(groups(&code) == 1 && code.size() < 60, "{} nodes", code.size());
    subject.agrees(&code, &["4021"]);
}

#[test]
fn under_a_size_limit_the_first_states_stay_specialized() {
    let table: Vec<_> = (0..200).map(|n| format!("({}, {n})", n * 7)).collect();
    let steps = |limit: usize| {
        roomy(|| {
            let mut subject = Subject::new(&format!(
                "#[ensure(size_at_most({limit}))]
                pub fn run(pair: (u32, u32)) -> Option<u32> {{
                    find(|(a, b)| a == pair.0 && b < pair.1, [{}]).map(|(a, b)| a + b + pair.0 * pair.1)
                }}",
                table.join(", ")
            ));
            let result = subject.result();
            assert!(result.size <= limit, "{} nodes of {limit}", result.size);
            let is_cut = result.chosen.has(&subject.compiler.search.graph, Why::Size);
            (is_cut, subject.agrees(&result.code, &["(1393, 500)"]).1)
        })
    };
    let [small, large, whole] = [1_600, 2_600, 20_000].map(steps);
    assert_eq!([small.0, large.0, whole.0], [true, true, false]);
    assert!(small.1 > large.1 && large.1 > whole.1, "{small:?}, {large:?}, {whole:?}");
}

#[test]
fn a_table_that_is_indexed_at_run_time_is_computed_beforehand() {
    let rules = "entry(n: u32) = fold(|c, _| if c & 1 == 1 { 0xEDB88320 ^ (c >> 1) } else { c >> 1 }, n, 0..8);
        step(table, crc, b: u8) = table[((crc ^ b as u32) & 255) as usize] ^ (crc >> 8);
        squares() = fold(|table, i| table.set(i, (i * i) as u32), vec![0; 256], 0..256);";
    for body in [
        "let table = map(entry, 0..256); fold(|crc, b| step(table, crc, b), 7, data)",
        "fold(|crc, b| step(map(entry, 0..256), crc, b), 7, data)",
        "fold(|crc, b| step(squares(), crc, b), 7, data)",
    ] {
        let text = format!("{rules} pub fn run(data: &[u8]) -> u32 {{ {body} }}");
        assert!(size("no_alloc", &text, &["[]", "[0, 255, 17]"]) < 600);
    }
}

#[test]
fn a_parse_that_fails_keeps_its_error() {
    let text = r#"pub fn run(n: u8) -> String {
        match "300".parse::<u8>() { Ok(m) => format!("{}", m + n), Err(error) => format!("{error}") } }"#;
    let mut subject = Subject::new(text);
    let code = subject.result().code;
    assert_eq!(cases(&code), 0);
    subject.agrees(&code, &["1"]);
}

/// Seeded, distinct words over few letters, so that many share a prefix or are one.
fn words(seed: u64, count: usize) -> Vec<String> {
    let bits = bits(seed, 4 * 18 * count);
    let number = |bits: &[bool]| bits.iter().fold(0, |sum, &bit| 2 * sum + u8::from(bit));
    let word = |bits: &[bool]| {
        let letters = bits[3..].chunks(3).take(1 + usize::from(number(&bits[..3])));
        letters.map(|letter| char::from(b'a' + number(letter))).collect()
    };
    let mut seen = HashSet::new();
    bits.chunks(18)
        .map(word)
        .filter(|word: &String| seen.insert(word.clone()))
        .take(count)
        .collect()
}

/// Searches through `table()`, a list of words with their numbers.
const SEARCHES: [&str; 6] = [
    "position(|(word, _)| starts_with(chars(word), text), table()).unwrap_or(0)",
    "find(|(word, _)| starts_with(chars(word), text), table()).map_or(0, |entry| entry.1)",
    "lookup(text, map(|(word, n)| (chars(word), n), table())).unwrap_or(0)",
    "fold(|(best, width), (word, n)| if starts_with(chars(word), text) && word.len() > width
        { (n, word.len()) } else { (best, width) }, (0, 0), table()).0",
    "fold(|best, (word, n)| if starts_with(chars(word), text) { Some(n) } else { best }, None, table()).unwrap_or(0)",
    "sum(map(|entry| entry.1, filter(|(word, _)| starts_with(chars(word), text), table())))",
];

fn searching(search: &str, words: &[String]) -> Subject {
    let table: Vec<_> = (1..).zip(words).map(|(n, word)| format!("({word:?}, {n})")).collect();
    Subject::new(&format!(
        "table() = [{}]; pub fn run(line: &str) -> u32 {{ let text = chars(line); {search} }}",
        table.join(", ")
    ))
}

#[test]
fn the_entries_that_a_search_skips_would_not_have_matched() {
    for (seed, search) in (1..).zip(SEARCHES) {
        roomy(|| {
            let mut subject = searching(search, &words(seed, 40));
            let code = subject.result().code;
            for word in [words(seed, 40), words(seed + 100, 20), vec![String::new()]].concat() {
                subject.agrees(&code, &[format!("{word:?}")]);
                subject.agrees(&code, &[format!("\"{word}a\"")]);
            }
        });
    }
}

#[test]
fn a_search_through_a_long_table_takes_about_linear_work() {
    for search in SEARCHES {
        let work = |count| roomy(|| searching(search, &words(7, count)).find().work);
        let (few, many) = (work(40), work(400));
        assert!(many < 15 * few, "{few} and {many} for {search}");
    }
}

#[test]
fn a_constant_that_doubles_in_each_round_is_seen_to_grow() {
    let mut subject = Subject::new(
        "pub enum Tree { Tip(bool), Fork(Tree, Tree) }
        fork(t) = Fork(t, t);
        pub fn run(xs: &[u8]) -> Tree { fold(|t, _| fork(t), Fork(Tip(true), Tip(false)), xs) }",
    );
    assert!(subject.find().work < 1_000_000);
    let code = subject.result().code;
    subject.agrees(&code, &["[1, 2, 3]"]);
}

#[test]
fn the_function_of_a_fold_may_be_chosen_by_a_test() {
    let step = "if xs.len() > 2 { |a, b| a + b } else { |a, b| a * b }";
    for args in [format!("1, {step}"), format!("{step}, one()")] {
        let text = format!("one() = 1; pub fn run(xs: &[u32]) -> u32 {{ xs.iter().fold({args}) }}");
        size("no_thunks", &text, &["[2, 3]", "[2, 3, 4]"]);
    }
}

#[test]
fn a_constant_that_one_branch_decides_is_not_known_in_the_other() {
    let mut subject = Subject::new(
        "pub fn run(n: u8) -> Vec<u8> {
            let xs = [n, n];
            filter_map(|_| find(|_| 0 == usize::MAX, Cons(7, xs)), xs)
        }",
    );
    let code = subject.result().code;
    subject.agrees(&code, &["1"]);
}
