//! What the macro costs a build: unoptimized, and inside rustc.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use super::{random, random_text};
use crate::harness::{Case, Runner, Suite, repository};

pub fn suite() -> Suite {
    let mut files = Vec::new();
    find_programs(&repository().join("examples"), &mut files);
    files.sort();
    let mut cases: Vec<_> = files.iter().map(|file| included(file)).collect();
    // A pattern is only promised to specialize up to 32 symbols, so it has no larger size.
    cases.extend([16, 32].map(|n| case(format!("pattern of {n} symbols"), [n, n], symbols)));
    cases.extend([16, 32].map(|n| case(format!("pattern of {n} bytes"), [n, n], bytes)));
    cases.extend([50, 100, 250, 500].map(|n| case(format!("{n} rules"), [n, 10 * n], rules)));
    let program = |n| case(format!("program of {n} statements"), [n, 10 * n], statements);
    cases.extend([25, 50, 100, 200].map(program));
    Suite { name: "expansion", title: "Expansion", contenders: &["sll"], ratios: &[], cases }
}

fn case(name: String, sizes: [usize; 2], block: impl Fn(usize) -> String + 'static) -> Case {
    Case { name, sizes, runners: vec![Runner::Expansion(Box::new(block))] }
}

fn find_programs(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        // An `output` folder holds what its neighbours compile to.
        if path.is_dir() && !path.ends_with("output") {
            find_programs(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "sll") && has_entry(&path) {
            found.push(path);
        }
    }
}

/// The others only hold rules for these to include.
fn has_entry(file: &Path) -> bool {
    let starts_entry = |line: &str| line.starts_with("expression:") || line.starts_with("pub fn ");
    fs::read_to_string(file).is_ok_and(|text| text.lines().any(starts_entry))
}

fn included(file: &Path) -> Case {
    let name = file.strip_prefix(repository()).unwrap_or(file).display().to_string();
    let block = format!("include {name:?};");
    case(name, [1, 1], move |_| block.clone())
}

/// The naive search in an untyped block, where comparing two symbols is itself a pair of matches.
fn symbols(length: usize) -> String {
    let letters = random_text(b"AB", length);
    let pattern: String =
        letters.iter().map(|&letter| format!("Cons({}, ", letter as char)).collect();
    format!(
        "pub enum Term {{ .. }}
        same(A, y) = is_a(y);  same(B, y) = is_b(y);
        is_a(A) = True;  is_a(B) = False;  is_b(A) = False;  is_b(B) = True;
        either(True, yes, no) = yes;  either(False, yes, no) = no;
        search(p, s) = walk(p, s, p, s);
        walk(Nil, s, p0, s0) = True;
        walk(Cons(c, p), s, p0, s0) = step(s, c, p, p0, s0);
        step(Nil, c, p, p0, s0) = False;
        step(Cons(d, s), c, p, p0, s0) = either(same(c, d), walk(p, s, p0, s0), again(s0, p0));
        again(Nil, p0) = False;
        again(Cons(d, s), p0) = search(p0, s);
        pub fn found(text: Term) -> Term {{ search({pattern}Nil{}, text) }}",
        ")".repeat(length)
    )
}

fn bytes(length: usize) -> String {
    let pattern = random_text(b"abc", length);
    format!(
        "include \"benches/programs/substring.sll\";
        pub fn found(text: &[u8]) -> bool {{ contains(b\"{}\", text) }}",
        pattern.escape_ascii()
    )
}

/// Stages of two rules each, with an entry for every pipeline of five.
fn rules(count: usize) -> String {
    let mut block = String::new();
    let mut pipeline = String::from("xs");
    for (stage, kind) in (0..count / 2).zip(random(3)) {
        let body = match kind {
            0 => format!("Cons(x ^ {stage}, stage{stage}(xs))"),
            1 => format!(
                "if x > {stage} {{ Cons(x, stage{stage}(xs)) }} else {{ stage{stage}(xs) }}"
            ),
            _ => format!("if x == {stage} {{ Nil }} else {{ Cons(x / 2, stage{stage}(xs)) }}"),
        };
        let _ = writeln!(block, "stage{stage}(Nil) = Nil; stage{stage}(Cons(x, xs)) = {body};");
        pipeline = format!("stage{stage}({pipeline})");
        if stage % 5 == 4 {
            let stages = std::mem::replace(&mut pipeline, String::from("xs"));
            let _ = writeln!(block, "pub fn entry{stage}(xs: &[u64]) -> u64 {{ sum({stages}) }}");
        }
    }
    block
}

/// The tree walker on a loop, in whose body every fifth statement is an `If`.
fn statements(count: usize) -> String {
    let mut choices = random(12).map(|choice| choice as usize);
    let mut assignment = || {
        let [target, source, operator] = [(); 3].map(|()| choices.next().unwrap_or(0));
        let [target, source] = [target, source].map(|index| ["a", "b", "c", "d"][index % 4]);
        let operator = ["Plus", "Times", "Minus"][operator % 3];
        format!("Assign({target:?}, Apply({operator}, Name({source:?}), Name(\"i\")))")
    };
    let statement = |index| match index % 5 {
        4 => format!(r#"If(Apply(Below, Name("a"), Name("b")), [{}], []), "#, assignment()),
        _ => assignment() + ", ",
    };
    let body: String = (0..count).map(statement).collect();
    format!(
        r#"include "benches/programs/tree_walker.sll";
        program() = While(
            Apply(Below, Name("i"), Name("n")),
            [{body} Assign("i", Apply(Plus, Name("i"), Const(1)))],
        );
        #[ensure(eliminates(Expr, Stmt))]
        pub fn run(n: u64) -> u64 {{
            lookup("a", perform(program(), [("n", n), ("i", 0), ("a", 1), ("b", 2), ("c", 3), ("d", 4)]))
        }}"#
    )
}
