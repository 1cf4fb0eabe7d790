//! Damaged programs give a block or errors, and never a panic.

use std::panic::catch_unwind;

use sll_core::internals::lang::{self, Body, Context, Head, Loaded, Program, Term, TypeId};

use crate::{Random, block, errors_of, load, seeds};

/// Each token stands alone, so that a change to a word is a change to a token.
const TYPED: &str = include_str!("sample.sll");
const UNTYPED: &str = "enum Term { .. }
    add ( Z , y ) = y ;
    add ( S ( x ) , y ) = S ( add ( x , y ) ) ;
    half ( S ( S ( n ) ) ) = { let h = half ( n ) ; match h { Z => One , other => S ( other ) } } ;
    pub fn twice ( n : Term ) -> Term { add ( n , n ) }
    expression : match ( half ( a ) ) { _ => b }";
const ODDITIES: [&str; 24] = [
    "'", "\"", "r#", "r#\"", "/*", "///", "--", "0x", "1e", "1.", "\\", "é", "\0", "$", "self",
    "Self", "_", "include", "where", "'a", "c\"a\"", "1u7", "&mut", "::",
];

/// Input that ends too soon, or that is all edge.
const ODD_PROGRAMS: [&str; 30] = [
    "",
    "#",
    "#!",
    "#[]",
    "#![]",
    "pub",
    "pub()",
    "fn",
    "fn f<",
    "enum E { .",
    "enum E { ..= }",
    "struct S(",
    "struct S where",
    "where",
    "x where",
    "expression:",
    "expression: self",
    "expression: Self(_)",
    "f(..) = ..",
    "f(|) = ||",
    "f() = 1.0.0.",
    "f() = x.0e1",
    "f() = <a>::",
    "f() = if",
    "f() = { let }",
    "/**/ /***/ /*/",
    "b'",
    "r#",
    "fn f() -> u8 { match () {} }",
    "enum E {} fn f(e: E) -> bool { e < e }",
];

fn damaged(random: &mut Random) -> String {
    let sample = if random.below(4) == 0 { UNTYPED } else { TYPED };
    let mut words: Vec<&str> = sample.split_whitespace().collect();
    let is_bracket = |word: &str| "()[]{}".contains(word);
    let sort =
        |word: &str| word.chars().next().map(|char| (char.is_alphanumeric(), char.is_lowercase()));
    for _ in 0..=random.below(3) {
        let (at, other) = (random.below(words.len()), *random.pick(&words));
        // Unpaired brackets get no further than the lexer.
        if (is_bracket(words[at]) || is_bracket(other)) && random.below(20) > 0 {
            continue;
        }
        match random.below(10) {
            0 => words[at] = *random.pick(&ODDITIES),
            1 => words.insert(at, other),
            2 => words[at] = "",
            3 => {
                // What is half typed: the editor has closed the brackets.
                let mut depth = 0;
                for word in &mut words[at..] {
                    depth += i32::from(matches!(*word, "(" | "[" | "{"))
                        - i32::from(matches!(*word, ")" | "]" | "}"));
                    if depth < 0 {
                        break;
                    }
                    *word = "";
                }
            }
            _ => {
                let alike: Vec<_> = words
                    .iter()
                    .filter(|word| sort(word) == sort(words[at]) && !is_bracket(word))
                    .collect();
                words[at] = if alike.is_empty() { other } else { **random.pick(&alike) };
            }
        }
    }
    words.join(" ")
}

/// Checks that `term` is well typed, and gives its type.
fn type_of(program: &Program, vars: &[TypeId], term: Term) -> TypeId {
    let symbols = &program.symbols;
    let (params, result) = match program.terms.head(term) {
        Head::Var(index) => (Vec::new(), vars[index as usize]),
        Head::Lit(id) => (Vec::new(), symbols.literal_type(id)),
        Head::Ctor(id) => {
            (symbols[id].fields.iter().map(|field| field.ty).collect(), symbols[id].owner)
        }
        Head::Call(id) => {
            (program[id].params.iter().map(|param| param.ty).collect(), program[id].result)
        }
        Head::Prim(id) => (symbols[id].params.clone(), symbols[id].result),
    };
    let args: Vec<_> =
        program.terms.args(term).iter().map(|&arg| type_of(program, vars, arg)).collect();
    assert_eq!(args, params);
    result
}

fn check_sound(loaded: &Loaded) {
    let Ok(block) = &loaded.block else { return assert!(!errors_of(loaded).is_empty()) };
    let program = &block.program;
    assert_eq!(block.entries.len(), block.interface.signatures.len());
    for function in &program.functions {
        let params: Vec<_> = function.params.iter().map(|param| param.ty).collect();
        let (arms, other) = match &function.body {
            Body::Plain(body) => (&[][..], Some(*body)),
            Body::Match { arms, default } => {
                let is_complete = arms.len() == program.symbols.ctors_of(params[0]).len();
                assert!(is_complete != default.is_some() || block.untyped.is_some());
                (&arms[..], *default)
            }
        };
        assert!(other.is_none_or(|body| type_of(program, &params, body) == function.result));
        for arm in arms {
            let ctor = &program.symbols[arm.ctor];
            let vars: Vec<_> =
                params.iter().copied().chain(ctor.fields.iter().map(|field| field.ty)).collect();
            assert_eq!(
                (ctor.owner, type_of(program, &vars, arm.body)),
                (params[0], function.result)
            );
        }
    }
}

fn survives(text: &str, as_tokens: bool) {
    let outcome = catch_unwind(|| match text.parse().ok().filter(|_| as_tokens) {
        Some(tokens) => check_sound(&lang::from_tokens(tokens, &Context::default())),
        None => check_sound(&load(text)),
    });
    assert!(outcome.is_ok(), "{text}");
}

#[test]
fn damaged_programs_never_panic() {
    for sample in [TYPED, UNTYPED] {
        block(sample);
    }
    for seed in seeds(600) {
        survives(&damaged(&mut Random(seed)), seed % 2 == 0);
    }
}

#[test]
fn odd_programs_never_panic() {
    for text in ODD_PROGRAMS {
        survives(text, false);
        survives(text, true);
    }
}
