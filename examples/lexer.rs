//! A lexer for Rust, from a table of patterns and `sll_runtime::regex`. The table is in `lexer.sll`.

sll_runtime::sll! { include "examples/lexer.sll"; }

fn main() {
    let text = "pub fn half(x: u32) -> u32 { x >> 1 } // rounds down";
    for (kind, start, end) in lex(text) {
        println!("{kind:?} {}", &text[start..end]);
    }
}

#[cfg(test)]
mod tests {
    use super::Kind::*;
    use super::*;

    fn kinds(text: &str) -> Vec<Kind> {
        lex(text).into_iter().map(|token| token.0).collect()
    }

    #[test]
    fn takes_the_longest_match_and_then_the_first() {
        assert_eq!(kinds("in int if_ _ Self"), [In, Name, Name, Underscore, SelfType]);
        assert_eq!(kinds(">>>= ..=...."), [Shr, Ge, DotDotEq, DotDotDot, Dot]);
        assert_eq!(
            kinds("1..2 1.5e-3f32 7u8 7u9"),
            [Integer, DotDot, Integer, Float, Integer, Integer, Name]
        );
        assert_eq!(kinds(r"'a 'a' b'\n' '\u{e9}'"), [Lifetime, Character, Character, Character]);
        assert_eq!(kinds("/* * / */ \"é\\\"\" // é\n/"), [Comment, Text, Comment, Slash]);
    }

    #[test]
    fn goes_on_after_malformed_tokens() {
        assert_eq!(
            lex("é \"x /*"),
            [(Stray, 0, 2), (Stray, 3, 4), (Name, 4, 5), (Slash, 6, 7), (Star, 7, 8)]
        );
    }

    #[test]
    fn leaves_out_nothing_but_white_space() {
        let text = include_str!("red_black_tree.rs").repeat(100);
        let mut done = 0;
        for (kind, start, end) in lex(&text) {
            assert!(kind != Stray && start < end && text[done..start].trim().is_empty());
            done = end;
        }
        assert!(text[done..].trim().is_empty());
    }

    #[test]
    fn nests_to_any_depth() {
        assert_eq!(kinds(&"(".repeat(500_000)), vec![OpenParen; 500_000]);
    }
}
