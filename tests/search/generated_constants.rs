//! Engines applied to random constants. Each must lose its constant, agree with its source, and
//! give code that grows no faster than the constant.

use sll_core::internals::hash::mix;
use sll_core::internals::lang::DataKind;
use sll_core::internals::residual::Expr;
use sll_core::internals::stack;

use crate::subject::{Subject, expressions};

const SEEDS: u64 = 6;
/// Of the constant, in its own parts.
const SIZES: [usize; 2] = [12, 48];
/// Nodes of code for each of those parts, with a few more for the engine.
const NODES: (usize, usize) = (40, 100);

struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 += 1;
        (mix(mix(0, self.0), 1) % limit as u64) as usize
    }

    fn letter(&mut self) -> char {
        ['a', 'b', 'c'][self.below(3)]
    }

    fn text(&mut self, length: usize) -> String {
        (0..length).map(|_| self.letter()).collect()
    }
}

/// A program, and arguments for it.
type Case = (String, Vec<String>);

#[track_caller]
fn check(eliminated: &str, generate: fn(&mut Dice, usize) -> Case) {
    for (seed, size) in (0..SEEDS).flat_map(|seed| SIZES.map(|size| (seed, size))) {
        let (source, inputs) = generate(&mut Dice(seed << 32), size);
        stack::roomy(|| {
            let mut subject = Subject::new(&source);
            let code = subject.result().code;
            inputs.iter().for_each(|input| _ = subject.agrees(&code, &[input]));
            let symbols = &subject.program().symbols;
            let matched = |expr: &&Expr| match expr {
                Expr::Ctor(ctor, _) => Some(*ctor),
                Expr::Case(case) => case.arms.first().map(|arm| arm.ctor),
                _ => None,
            };
            let all = expressions(&code);
            let mut types =
                all.iter().filter_map(matched).filter_map(|ctor| symbols.data(symbols[ctor].owner));
            let left = types.find(|data| data.name == eliminated || data.kind == DataKind::Closure);
            assert!(left.is_none(), "seed {seed} keeps {left:?}:\n{source}");
            assert!(
                code.size() <= NODES.0 * size + NODES.1,
                "seed {seed} has {} nodes:\n{source}",
                code.size()
            );
        });
    }
}

/// A parsing expression with about `size` parts, and a text that it may well accept. It starts with
/// a letter, so that no repetition or recursion goes on without reading.
fn expression(dice: &mut Dice, size: usize, rules: usize) -> (String, String) {
    let letter = dice.letter();
    let first = format!("Letter('{letter}')");
    if size <= 2 {
        return (first, letter.into());
    }
    let split = 1 + dice.below(size - 2);
    let ((a, text), (b, other)) =
        (expression(dice, split, rules), expression(dice, size - 1 - split, rules));
    match dice.below(if rules == 0 { 4 } else { 5 }) {
        0 => (format!("Then({a}, {b})"), text + &other),
        1 => (format!("Or({a}, {b})"), other),
        2 => (format!("Then({a}, Many({b}))"), text + &other + &other),
        3 => (format!("Then({a}, Or({b}, Nothing))"), text),
        _ => (format!("Then({a}, Or(Rule({}), {b}))", dice.below(rules)), text + &other),
    }
}

fn texts(dice: &mut Dice, likely: &str) -> Vec<String> {
    let cut = dice.below(likely.len());
    let near = [
        likely.to_owned(),
        likely.repeat(2),
        likely[..cut].to_owned() + &dice.text(4),
        String::new(),
    ];
    near.iter().map(|text| format!("{text:?}")).collect()
}

const SYNTAX: &str = "enum Syntax { Nothing, Letter(char), Then(Syntax, Syntax), Or(Syntax, Syntax), Many(Syntax), Rule(usize) }";

#[test]
fn grammars_become_recursive_descent() {
    check("Syntax", |dice, size| {
        let count = size / 6;
        let (rules, likely): (Vec<_>, Vec<_>) =
            (0..count).map(|_| expression(dice, 6, count)).unzip();
        let source = format!(
            "{SYNTAX} rules() = vec![{}];
            read(Nothing, text) = Some(text);
            read(Letter(wanted), [c, rest @ ..]) if c == wanted = Some(rest);
            read(Letter(_), _) = None;
            read(Then(a, b), text) = read(b, read(a, text)?);
            read(Or(a, b), text) = read(a, text).or_else(|| read(b, text));
            read(Many(a), text) = match read(a, text) {{ Some(rest) => read(Many(a), rest), None => Some(text) }};
            read(Rule(number), text) = read(rules()[number], text);
            fn left(text: &[char]) -> Vec<Option<usize>> {{ (0..{count}).map(|start| read(Rule(start), text).map(length)) }}",
            rules.join(", ")
        );
        (source, texts(dice, &likely[0]))
    });
}

#[test]
fn patterns_become_backtracking_code() {
    check("Syntax", |dice, size| {
        let (pattern, likely) = expression(dice, size, 0);
        let source = format!(
            "{SYNTAX}
            fits(Letter(wanted), text, next) = match text {{ [c, rest @ ..] => c == wanted && next(rest), [] => false }};
            fits(Then(a, b), text, next) = fits(a, text, |rest| fits(b, rest, next));
            fits(Or(a, b), text, next) = fits(a, text, next) || fits(b, text, next);
            fits(Many(a), text, next) = fits(a, text, |rest| fits(Many(a), rest, next)) || next(text);
            fits(_, text, next) = next(text);
            fn is_match(text: &[char]) -> bool {{ fits({pattern}, text, is_empty) }}"
        );
        (source, texts(dice, &likely))
    });
}

#[test]
fn interpreted_programs_become_loops() {
    check("Step", |dice, size| {
        let step = |at: usize| match (dice.below(6), dice.below(3), dice.below(3)) {
            (0, register, _) => {
                format!("SkipIfOdd({register}, {})", at + 1 + dice.below(size - at))
            }
            // The fourth register only ever counts down, so every program ends.
            (1, ..) => format!("Repeat({})", at - dice.below(at.min(5) + 1)),
            (2, to, _) => format!("Add({to}, {})", dice.below(100)),
            (_, to, from) => format!("Mix({to}, {from})"),
        };
        let source = format!(
            "enum Step {{ Add(usize, u32), Mix(usize, usize), SkipIfOdd(usize, usize), Repeat(usize) }}
            run(code, at, r) = match code.get(at) {{
                None => r[0] ^ r[1] ^ r[2],
                Some(Add(to, n)) => run(code, at + 1, r.set(to, r[to].wrapping_add(n))),
                Some(Mix(to, from)) => run(code, at + 1, r.set(to, r[to].rotate_left(5) ^ r[from])),
                Some(SkipIfOdd(register, to)) => run(code, if r[register] % 2 == 1 {{ to }} else {{ at + 1 }}, r),
                Some(Repeat(to)) => if r[3] > 0 {{ run(code, to, r.set(3, r[3] - 1)) }} else {{ run(code, at + 1, r) }},
            }};
            fn hash(n: u32) -> u32 {{ run(vec![{}], 0, vec![n, n / 2, n / 3, n % 8]) }}",
            (0..size).map(step).collect::<Vec<_>>().join(", ")
        );
        (source, [0, 7, 1_000_003].map(|n: u32| n.to_string()).into())
    });
}
