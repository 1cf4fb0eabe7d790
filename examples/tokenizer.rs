//! A tokenizer for a calculator, written as three stages that become one pass over the text.

use sll_runtime::sll;

sll! {
    #[derive(Debug, PartialEq)]
    pub enum Token {
        Number(u64),
        /// Where the name stands in the text, in bytes.
        Name { start: usize, end: usize },
        Operator(char),
        Arrow,
        Stray { at: usize },
    }

    located(_, Nil) = Nil;
    located(at, Cons(c, cs)) = Cons((at, c), located(at + c.len_utf8(), cs));

    code(Nil) = Nil;
    code(Cons((_, '#'), rest)) = comment(rest);
    code(Cons(first, rest)) = Cons(first, code(rest));
    comment(Nil) = Nil;
    comment(Cons((at, '\n'), rest)) = Cons((at, '\n'), code(rest));
    comment(Cons(_, rest)) = comment(rest);

    tokens(Nil) = Nil;
    tokens(Cons((_, '-'), Cons((_, '>'), rest))) = Cons(Arrow, tokens(rest));
    tokens(Cons((at, c), rest)) = match c {
        ' ' | '\t' | '\n' => tokens(rest),
        '0'..='9' => number(digit(c), rest),
        '+' | '-' | '*' | '/' | '=' | '(' | ')' => Cons(Operator(c), tokens(rest)),
        _ if c.is_alphabetic() => name(at, at + c.len_utf8(), rest),
        _ => Cons(Stray { at }, tokens(rest)),
    };

    digit(c) = c as u64 - '0' as u64;
    number(n, Cons((_, c), rest)) if c.is_ascii_digit() =
        number(n.saturating_mul(10).saturating_add(digit(c)), rest);
    number(n, rest) = Cons(Number(n), tokens(rest));

    name(start, _, Cons((at, c), rest)) if c.is_alphanumeric() || c == '_' =
        name(start, at + c.len_utf8(), rest);
    name(start, end, rest) = Cons(Name { start, end }, tokens(rest));

    pub fn tokenize(text: &str) -> Vec<Token> { tokens(code(located(0, chars(text)))) }

    /// Stops reading at the first stray character, and makes no token on the way.
    pub fn first_stray(text: &str) -> Option<usize> {
        match find(|token| match token { Stray { .. } => true, _ => false }, tokenize(text)) {
            Some(Stray { at }) => Some(at),
            _ => None,
        }
    }
}

fn main() {
    let text = "área = (width + 12) * 3 # in m²\n-> $";
    println!("{:?}", tokenize(text));
    println!("first stray character: {:?}", first_stray(text));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(text: &str) -> Vec<Token> {
        let mut chars = text.char_indices().peekable();
        let mut tokens = Vec::new();
        while let Some((at, c)) = chars.next() {
            match c {
                ' ' | '\t' | '\n' => {}
                '#' => while chars.next_if(|&(_, c)| c != '\n').is_some() {},
                '-' if chars.next_if(|&(_, c)| c == '>').is_some() => tokens.push(Token::Arrow),
                '+' | '-' | '*' | '/' | '=' | '(' | ')' => tokens.push(Token::Operator(c)),
                '0'..='9' => {
                    let mut end = at + 1;
                    while chars.next_if(|(_, c)| c.is_ascii_digit()).is_some() {
                        end += 1;
                    }
                    tokens.push(Token::Number(text[at..end].parse().unwrap_or(u64::MAX)));
                }
                _ if c.is_alphabetic() => {
                    while chars.next_if(|&(_, c)| c.is_alphanumeric() || c == '_').is_some() {}
                    let end = chars.peek().map_or(text.len(), |&(end, _)| end);
                    tokens.push(Token::Name { start: at, end });
                }
                _ => tokens.push(Token::Stray { at }),
            }
        }
        tokens
    }

    #[test]
    fn agrees_with_plain_rust_on_every_short_text() {
        let pieces = ["", "7", "18446744073709551", "é", "_", "-", ">", "#", "\n", "("];
        for number in 0..100_000 {
            let text: String =
                (0..5).map(|place| pieces[number / 10usize.pow(place) % 10]).collect();
            let expected = plain(&text);
            assert_eq!(tokenize(&text), expected, "{text:?}");
            let stray = expected.iter().find_map(|token| match token {
                Token::Stray { at } => Some(*at),
                _ => None,
            });
            assert_eq!(first_stray(&text), stray, "{text:?}");
        }
    }

    #[test]
    fn reads_a_long_text() {
        let text = "x1 -> 20 # note\n".repeat(100_000);
        assert_eq!(tokenize(&text), plain(&text));
    }
}
