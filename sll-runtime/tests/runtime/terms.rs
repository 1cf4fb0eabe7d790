//! The text form of an untyped block's enum.

use sll_runtime::Ref;

use crate::{deep, dice, on_small_stack, rt};

#[derive(Clone, Debug, PartialEq)]
enum Term {
    Z,
    Err,
    S(Ref<Term>),
    Größe(Ref<Term>, Ref<Term>, Ref<Term>),
}
rt::node!(Local [] [Term] [] Z Err);
rt::untyped!(Term: Z[] Err[] S[0] Größe[0 1 2]);

fn random_term(roll: &mut impl FnMut(usize) -> usize, depth: usize) -> Term {
    let choice = roll(if depth == 0 { 2 } else { 5 });
    let mut field = || Ref::new(random_term(roll, depth - 1));
    match choice {
        0 => Term::Z,
        1 => Term::Err,
        2 => Term::S(field()),
        _ => Term::Größe(field(), field(), field()),
    }
}

#[test]
fn terms_print_as_debug_does_and_parse_back() {
    let mut roll = dice(4);
    for _ in 0..300 {
        let term = random_term(&mut roll, 4);
        assert_eq!(term.to_string(), format!("{term:?}"));
        assert_eq!(term.to_string().parse().as_ref(), Ok(&term));
        assert_eq!(format!("{term:#?}").parse(), Ok(term));
    }
    let loose: Term = "\u{feff} S ( Z ( ) ,\u{a0})\r\n".parse().unwrap();
    assert_eq!(format!("{loose:>6}"), "  S(Z)");
}

#[test]
fn mistakes_are_named_and_placed() {
    for (text, message) in [
        ("", "expected a constructor but found the end, at line 1, column 1"),
        ("S(,)", "expected a constructor but found `,`, at line 1, column 3"),
        ("S(Z", "expected `,` or the `)` of `S` but found the end, at line 1, column 4"),
        ("Z Z", "expected the end but found `Z`, at line 1, column 3"),
        ("S(Z, Z)", "`S` takes 1 argument but has 2, at line 1, column 1"),
        ("Größe(Z,\n  S, Z)", "`S` takes 1 argument but has 0, at line 2, column 3"),
        ("Z(Z)", "`Z` takes 0 arguments but has 1, at line 1, column 1"),
        ("Größe(z", "unknown constructor `z` (did you mean `Z`?), at line 1, column 7"),
        (
            "\u{1b}",
            "unknown constructor `\\u{1b}` (the block has `Z`, `Err`, `S`, `Größe`), at line 1, column 1",
        ),
    ] {
        assert_eq!(text.parse::<Term>().unwrap_err().to_string(), message);
    }
}

#[test]
fn any_text_is_a_term_or_an_error() {
    const PIECES: [&str; 12] =
        ["Z", "Z", "S(", "S(", "Größe(", ")", ")", ",", " ", "(", "\n", "é\u{301}"];
    let mut roll = dice(5);
    let mut accepted = 0;
    for _ in 0..deep() / 10 {
        let text: String = (0..roll(9)).map(|_| PIECES[roll(PIECES.len())]).collect();
        match text.parse::<Term>() {
            Ok(term) => {
                let bare = |text: &str| text.replace([' ', '\n'], "").replace("()", "");
                assert_eq!(bare(&term.to_string()), bare(&text).replace(",)", ")"));
                accepted += 1;
            }
            Err(error) => assert!(text.is_char_boundary(error.offset())),
        }
    }
    assert!(accepted > 0);
}

#[test]
fn deep_terms_need_no_stack() {
    on_small_stack(|| {
        let text = format!("{}Z{}", "S(".repeat(deep()), ")".repeat(deep()));
        assert!(text.parse::<Term>().unwrap().to_string() == text);
        assert!(text[..text.len() - 1].parse::<Term>().is_err());
    });
}
