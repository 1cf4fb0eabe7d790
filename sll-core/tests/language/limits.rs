//! Large blocks work, and larger ones are refused by name. Test threads have the 2 MB of stack that
//! editors give a macro.

use std::fs::{self, File};
use std::path::PathBuf;

use sll_core::internals::lang::{self, Context};
use sll_core::internals::syntax::limits::{
    DEPTH, FILE_BYTES, FILES, INCLUDED_BYTES, MODULES, NESTING, TOKENS,
};

use crate::{block, errors_of, load, only_error, run};

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

#[track_caller]
fn number(items: &str, expr: &str) -> usize {
    run(&mut block(&format!("fn main(x: u32) -> u32 {{ {expr} }} {items}")), &["1"])
        .parse()
        .unwrap()
}

#[test]
fn long_expressions_work() {
    let length = DEPTH.most - 10;
    assert_eq!(number("", &format!("sum([{}])", joined(length, ", ", |_| "x".into()))), length);
    assert_eq!(number("", &joined(length, " + ", |_| "x".into())), length);
    assert_eq!(number("", &format!("{} x", "let x = x + 1;".repeat(5_000))), 5_001);
    assert_eq!(number("", &format!("({}) as u32", joined(2_000, " && ", |_| "x == 1".into()))), 1);
    assert_eq!(
        number(
            "",
            &format!(
                "{} {{ 0 }}",
                joined(2_000, " ", |n| format!("if x + 1998 == {n} {{ {n} }} else"))
            )
        ),
        1_999
    );
}

#[test]
fn deep_expressions_work() {
    let depth = NESTING.most - 10;
    assert_eq!(number("", &nested("(", "x", ")", depth)), 1);
    let naturals = "enum N { Z, S(N) } down(Z) = 0; down(S(n)) = 1 + down(n);";
    assert_eq!(number(naturals, &format!("down({})", nested("S(", "Z", ")", depth))), depth);
    assert_eq!(number("", &nested("match x { 0 => 0, x => ", "x", "}", depth)), 1);
    let deep = nested("S(", "Z", ")", 3_000);
    assert_eq!(
        number(naturals, &format!("match {deep} {{ {deep} => 1, other => down(other) }}")),
        1
    );
}

#[test]
fn many_rules_and_clauses_work() {
    let count = 3_000;
    let chain = joined(count, "", |n| format!("f{n}(x) = f{}(x) + 1;", n + 1));
    assert_eq!(
        number(&format!("{chain} f{count}(x) = if x > 0 {{ 0 }} else {{ f0(x) }};"), "f0(x)"),
        count
    );
    let table = joined(count, "", |n| format!("f({n}) = {};", n * 2));
    assert_eq!(number(&format!("{table} f(n) = n;"), "f(x + 1999)"), 4_000);
    let (variants, clauses) =
        (joined(count, ",", |n| format!("V{n}")), joined(count, "", |n| format!("f(V{n}) = {n};")));
    assert_eq!(number(&format!("enum E {{ {variants} }} {clauses}"), "f(V77)"), 77);
    let guarded = joined(1_000, "", |n| format!("f(x) if x == {n} = {n};"));
    assert_eq!(number(&format!("{guarded} f(_) = 0;"), "f(x + 998)"), 999);
}

#[test]
fn what_is_too_large_is_refused_by_name() {
    let huge = 500_000;
    let doubling = |first: &str| {
        format!(
            "f0(x) = {first}; {}",
            joined(40, "", |n| format!("f{}(x) = f{n}(f{n}(x));", n + 1))
        )
    };
    let branching = joined(40, "", |n| format!("f{}(x) = f{n}(Some(x)) + f{n}([x]);", n + 1));
    let columns =
        |row, cell: &str| joined(40, ", ", |column| if column == row { cell } else { "_" }.into());
    let remembering =
        joined(80, "", |row| format!("f({}) if false = 0;", columns(row % 40, "true")));
    let cases = [
        (format!("f() = {};", nested("(", "1", ")", huge)), "levels of nesting"),
        (format!("f() = {}1;", "!".repeat(50_000)), "levels of nesting"),
        (format!("f() = {}1;", "|x| ".repeat(20_000)), "levels of nesting"),
        (format!("f({}_) = 1;", "x @ ".repeat(20_000)), "levels of nesting"),
        (format!("f() = {}1;", "1 + ".repeat(30_000)), "in a row"),
        (format!("f() = b\"{}\";", "a".repeat(30_000)), "in a row"),
        (format!("f([{}]) = 1;", "_,".repeat(20_000)), "tokens in a pattern"),
        (format!("fn f(x: {}u8) {{}}", "&".repeat(5_000)), "tokens in a Rust type"),
        (format!("f() = {};", "9".repeat(huge)), "characters in a number"),
        (doubling("(x, x)"), "parts in a type"),
        (doubling("x.0"), "parts in a type"),
        ("enum E<T> { A, B(E<(T, T)>) } fn f(e: E<u8>) {}".into(), "parts in a type"),
        ("fn f<T>(x: T) -> u8 { f(Some(x)) }".into(), "parts in a type"),
        (format!("f0(x) = 0; {branching} fn main() -> u8 {{ f40(0) }}"), "copies of rules"),
        (format!("{remembering} f({}) = 1;", columns(0, "_")), "steps to compile patterns"),
    ];
    for (text, limit) in cases {
        let error = only_error(&load(&text));
        assert!(error.contains(limit) && error.len() < 600, "{error}");
    }
}

#[test]
fn deep_tokens_are_refused_too() {
    let tokens = format!("f() = {};", nested("(", "1", ")", 50_000)).parse().unwrap();
    assert!(
        only_error(&lang::from_tokens(tokens, &Context::default())).contains("levels of nesting")
    );
}

#[test]
fn only_the_first_errors_are_reported() {
    for faulty in ["f(x) = ;", "f(x) = unknown;"] {
        assert_eq!(
            errors_of(&load(&faulty.repeat(5_000))).len(),
            sll_core::internals::syntax::limits::ERRORS
        );
    }
}

#[test]
fn files_and_blocks_that_are_too_large_are_refused_by_name() {
    let base_dir = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("limits");
    fs::create_dir_all(&base_dir).unwrap();
    File::create(base_dir.join("huge")).unwrap().set_len(FILE_BYTES.most as u64 + 1).unwrap();
    fs::write(base_dir.join("bytes"), vec![0; INCLUDED_BYTES.most + 1]).unwrap();
    fs::write(base_dir.join("half"), ";".repeat(TOKENS.most / 2)).unwrap();
    for file in 0..=FILES.most {
        fs::write(base_dir.join(file.to_string()), format!("include \"{}\";", file + 1)).unwrap();
    }
    let variables = joined(2_100, ", ", |n| format!("x{n}"));
    let modules = joined(MODULES.most + 1, "", |n| format!("mod m{n} {{}} use m{n}::*;"));
    let context = Context { base_dir, ..Context::default() };
    for (text, limit) in [
        ("include \"huge\";".to_owned(), "bytes in a file"),
        ("f() = include_bytes!(\"bytes\");".to_owned(), "bytes in an `include_bytes!`"),
        ("include \"0\";".to_owned(), "included files"),
        (format!("include \"half\"; {}", ";".repeat(TOKENS.most / 2)), "tokens in a block"),
        (modules, "modules that a block uses"),
        (
            format!(
                "f(c, [{variables}]) = {} {{ [{variables}] }}; f(_, _) = [];",
                "if c { [] } else ".repeat(1_000)
            ),
            "variables passed on",
        ),
    ] {
        let error = only_error(&lang::from_text("test.sll", &text, &context));
        assert!(error.contains(limit), "{error}");
    }
}
