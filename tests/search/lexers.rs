//! Lists that parsers cut up and hand back: `span`, its two halves, and streams of tokens.

use sll_core::internals::stack::roomy;

use crate::subject::Subject;

const LEXER: &str = "
    enum Token { Num(u32), Mark(char) }
    lex([]) = [];
    lex(text @ [c, ..]) if c.is_ascii_digit() = {
        let (digits, rest) = span(|c| c.is_ascii_digit(), text);
        Cons(Num(digits.fold(0, |n, d| n * 10 + d as u32 - 48)), lex(rest))
    };
    lex([c, rest @ ..]) = Cons(Mark(c), lex(rest));";

const TEXTS: [&str; 6] = [r#""""#, r#""12""#, r#""1+(20+3)""#, r#""(1""#, r#""ab+c""#, r#""7)+""#];

/// Checks that the entry of `text` has the properties that it asks for, and the source's values.
fn check(text: &str) -> Subject {
    roomy(|| {
        let mut subject = Subject::new(text);
        let compiled = subject.compiler.compile(&subject.entry);
        let code = compiled.unwrap_or_else(|errors| panic!("{errors:?}")).candidate.code;
        for text in TEXTS {
            subject.agrees(&code, &[text]);
        }
        subject
    })
}

fn value(text: &str, argument: &str) -> String {
    roomy(|| {
        let mut subject = Subject::new(text);
        let run = subject.run(subject.entry.function, &[argument]);
        subject.show(&run)
    })
}

#[test]
fn a_recursive_parser_takes_its_tokens_without_cells_or_thunks() {
    check(&format!(
        "{LEXER}
        atom([Num(n), rest @ ..]) = Some((n, rest));
        atom([Mark('('), rest @ ..]) = match total(rest)? {{
            (n, [Mark(')'), rest @ ..]) => Some((n, rest)),
            _ => None,
        }};
        atom(_) = None;
        total(tokens) = match atom(tokens)? {{
            (a, [Mark('+'), rest @ ..]) => {{ let (b, rest) = total(rest)?; Some((a + b, rest)) }},
            other => Some(other),
        }};
        #[ensure(no_thunks, eliminates(List))]
        pub fn run(text: &str) -> Option<u32> {{
            match total(lex(chars(text)))? {{ (n, []) => Some(n), _ => None }}
        }}"
    ));
}

#[test]
fn tokens_that_are_read_twice_stay_a_list() {
    let subject = check(&format!(
        "{LEXER}
        sums([Num(a), Mark('+'), rest @ ..]) = {{ let (b, rest) = either(rest)?; Some((a + b, rest)) }};
        sums(_) = None;
        either(tokens) = sums(tokens).or(Some((0, tokens)));
        pub fn run(text: &str) -> Option<u32> {{ Some(either(lex(chars(text)))?.0) }}"
    ));
    assert!(subject.compiler.search.starts.is_empty());
}

#[test]
fn a_word_that_is_kept_in_a_tree_is_no_thunk() {
    let cuts = [
        "let (word, rest) = span(|c| c >= 'a' || c == '_', text);",
        "let word = take_while(|c| c >= 'a' || c == '_', text);
         let rest = drop_while(|c| c >= 'a' || c == '_', text);",
    ];
    for cut in cuts {
        check(&format!(
            "pub enum Tree {{ Name(String), Sum(Box<Tree>, Box<Tree>) }}
            name(text) = {{ {cut} (Name(word.collect()), rest) }};
            tree(text) = match name(text) {{
                (a, ['+', rest @ ..]) => Some(Sum(a, tree(rest)?)),
                (a, []) => Some(a),
                _ => None,
            }};
            #[ensure(no_thunks)]
            pub fn run(text: &str) -> Option<Tree> {{ tree(chars(text)) }}"
        ));
    }
}

#[test]
fn the_front_of_a_slice_is_no_thunk_where_its_rest_is_needed() {
    check(
        "pub enum Tree<'a> { Name(&'a [u8]), Sum(Box<Tree<'a>>, Box<Tree<'a>>) }
        tree(text) = {
            let n = text.take_while(|c| c >= b'a').count();
            match &text[n..] {
                [b'+', rest @ ..] => Some(Sum(Name(&text[..n]), tree(rest)?)),
                [] => Some(Name(text)),
                _ => None,
            }
        };
        #[ensure(no_thunks)]
        pub fn run<'a>(text: &'a str) -> Option<Tree<'a>> { tree(bytes(text)) }",
    );
}

#[test]
fn span_stays_lazy_where_scanning_could_change_the_value() {
    let first = |test: &str, list: &str| {
        let text = format!(
            "ones(x) = {{ let more = ones(x); if x > 0 {{ Cons(x, more) }} else {{ Cons(1, more) }} }};
            pub fn run(xs: &[u8]) -> Option<u8> {{ let (front, _) = span({test}, {list}); head(front) }}"
        );
        value(&text, "[1, 0]")
    };
    assert_eq!(first("|x| x > 0", "repeat(1)"), "Some(1)");
    assert_eq!(first("|x| x > 0", "ones(1)"), "Some(1)");
    assert_eq!(first("|x| x > 0", "map(|x| 1 / x, xs)"), "Some(1)");
    assert_eq!(first("|x| x > 0", "take_while(|x| 1 / x > 0, xs)"), "Some(1)");
    assert_eq!(first("|x| 1 / x > 0", "xs"), "Some(1)");
}
