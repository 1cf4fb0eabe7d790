//! Lexers that feed recursive parsers, which look ahead, hand tokens back and sometimes backtrack.

use super::dice::Dice;
use super::{Argument, Sample};

const RULES: usize = 3;

/// The ways to cut a run of digits off `text`.
const NUMBERS: [&str; 5] = [
    "{ let (ds, rest) = span(is_digit, text); Cons(Num(value(ds)), lex(rest)) }",
    "Cons(Num(value(take_while(is_digit, text))), lex(drop_while(is_digit, text)))",
    "{ let n = length(take_while(is_digit, text)); Cons(Num(value(take(n, text))), lex(drop(n, text))) }",
    "{ let (ds, rest) = span(is_digit, text); Cons(Num(value(ds)), Cons(Mark(b'+'), lex(rest))) }",
    "{ let rest = lex(drop(1, text)); if length(text) > 3 { Cons(Num(1), rest) } else { rest } }",
];

const WORDS: [&str; 3] = [
    "{ let (word, rest) = span(|c| c >= b'a', text); Cons(Word(word), lex(rest)) }",
    "Cons(Word(take_while(|c| c == b'a' || c > b'a', text)), lex(drop_while(|c| c == b'a' || c > b'a', text)))",
    "Cons(Word(take_while(|c| c == b'a', text)), lex(drop_while(|c| c >= b'a', text)))",
];

struct Writer {
    dice: Dice,
    names: usize,
}

impl Writer {
    /// What parses `lists`, of which the last has been read the furthest. `sum` is the value so far.
    fn body(&mut self, depth: usize, sum: &str, lists: &[String]) -> String {
        self.names += 1;
        let (value, rest) = (format!("v{}", self.names), format!("t{}", self.names));
        let back = if self.dice.percent(6) { self.dice.below(lists.len()) } else { 0 };
        let list = &lists[lists.len() - 1 - back];
        let (more, longer) =
            (format!("{sum} * 3 % 1000 + {value}"), [lists, std::slice::from_ref(&rest)].concat());
        let call = format!("p{}(fuel - 1, {list})", self.dice.below(RULES));
        let choice = if depth == 0 { self.dice.below(2) } else { 2 + self.dice.below(8) };
        let mut then = |sum: &str, lists: &[String]| self.body(depth - 1, sum, lists);
        let matching = |pattern: String, yes: String, no: String| {
            format!("match {list} {{ [{pattern}, {rest} @ ..] => {yes}, _ => {no} }}")
        };
        match choice {
            0 => format!("Some(({sum}, {list}))"),
            1 => format!("if {sum} % 5 == 4 {{ None }} else {{ Some((1, {list})) }}"),
            2 | 3 => matching(format!("Num({value})"), then(&more, &longer), then(sum, lists)),
            4 => matching("Mark(b'+')".to_owned(), then(sum, &longer), then(sum, lists)),
            5 => {
                let measured = format!("({sum} + length({value}) as u32)");
                matching(format!("Word({value})"), then(&measured, &longer), "None".to_owned())
            }
            6 | 7 => format!("{{ let ({value}, {rest}) = {call}?; {} }}", then(&more, &longer)),
            8 => format!(
                "match {call}? {{ ({value}, [Mark(_), {rest} @ ..]) => {}, other => Some(other) }}",
                then(&more, &longer)
            ),
            _ if self.dice.percent(20) => format!("{call}.or({})", self.body(0, sum, lists)),
            _ => call,
        }
    }
}

pub fn sample(seed: u64) -> Sample {
    let mut writer = Writer { dice: Dice::new(seed), names: 0 };
    let (number, word) = (writer.dice.pick(&NUMBERS), writer.dice.pick(&WORDS));
    let mut source = format!(
        "enum Lexeme {{ Num(u32), Word(List<u8>), Mark(u8) }}
is_digit(c: u8) = c.is_ascii_digit();
value(ds) = fold(|n, d| n % 100 * 10 + d as u32, 0, ds);
lex([]) = [];
lex([b' ', rest @ ..]) = lex(rest);
lex(text @ [c, ..]) if is_digit(c) = {number};
lex(text @ [c, ..]) if c >= b'a' = {word};
lex([c, rest @ ..]) = Cons(Mark(c), lex(rest));
"
    );
    for rule in 0..RULES {
        let depth = 1 + writer.dice.below(3);
        let body = writer.body(depth, "1u32", &["tokens".to_owned()]);
        source += &format!("p{rule}(0u32, tokens: List<Lexeme>) = Some((0u32, tokens));\n");
        source += &format!("p{rule}(fuel, tokens) = {body};\n");
    }
    let result = writer.dice.pick(&["v", "v + is_empty(rest) as u32", "v + length(rest) as u32"]);
    source += &format!(
        "pub fn entry(fuel: u32, text: &[u8]) -> Option<u32> {{ \
         let (v, rest) = p0(fuel, lex(text))?; Some({result}) }}\n"
    );
    let run = |length: usize| {
        let text: Vec<_> = (0..3 * length).map(|_| writer.dice.pick(b"1123 ++-ab")).collect();
        let list = Argument { passed: format!("&{text:?}"), ..Argument::same(format!("{text:?}")) };
        vec![Argument::same((1 + length % 5).to_string()), list]
    };
    let runs = (0..8).map(run).collect();
    Sample { seed, source, beside: String::new(), twin: None, runs, deep_run: None }
}
