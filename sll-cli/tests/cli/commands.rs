//! What each command prints when all is well.

use std::fs;
use std::process::Stdio;

use crate::{assert_has, classic, command, file, ok};

pub const REVERSE: &str = "
onto(Nil, done) = done;
onto(Cons(x, xs), done) = onto(xs, Cons(x, done));
expression: onto(xs, Nil)";

pub const TWO_BLOCKS: &str = r#"
// sll! { this is a comment }
const TEXT: &str = "sll! { this is a string }";
sll! {
    pub fn squares(xs: &[u32]) -> u32 { sum(map(|x| x * x, xs)) }
    pub fn twice(x: u32) -> u32 { x + x }
}
mod inner {
    sll_runtime::sll! {
        pub fn twice(x: u32) -> u32 { x * 2 }
    }
}"#;

#[test]
fn stats_gives_the_figures_of_the_paper() {
    let table: [(&str, [u64; 8]); 8] = [
        ("double_append", [12, 10, 10, 19, 9, 19, 3, 33]),
        ("kmp", [203, 39, 38, 1051, 13, 921, 996410048036957136, 221091]),
        ("eq_bool_symmetry", [16, 17, 16, 30, 7, 29, 1233, 115]),
        ("exp_growth", [15, 37, 15, 57, 11, 47, 5552, 417]),
        ("even_or_odd", [14, 18, 14, 21, 14, 21, 7, 64]),
        ("id_nat_idempotent", [9, 6, 6, 12, 4, 12, 5, 23]),
        ("take_length", [13, 8, 8, 19, 5, 19, 7, 49]),
        ("length_intersperse", [36, 27, 27, 187, 5, 165, 17357616369, 25500]),
    ];
    let keys =
        ["first", "last", "min", "max", "min_no_unfold", "max_no_unfold", "graphs", "lazy_nodes"];
    for (name, figures) in table {
        let members: Vec<_> =
            keys.iter().zip(figures).map(|(key, n)| format!("\"{key}\": {n}")).collect();
        let json = ok(&["stats", &classic(name), "--strategy", "paper", "--json"]);
        assert_eq!(json, format!("{{{}}}\n", members.join(", ")), "{name}");
    }
}

#[test]
fn stats_has_no_sizes_where_there_is_no_result() {
    let path = file("stats_reverse.sll", REVERSE);
    let json = ok(&["stats", &path, "--strategy", "paper", "--json"]);
    assert_has(&json, &[r#""first": null"#, r#""max_no_unfold": null"#, r#""graphs": 0"#]);
    assert_has(&ok(&["stats", &path, "--strategy", "paper"]), &["first          none"]);
}

#[test]
fn run_gives_both_values_and_their_steps() {
    let path = classic("double_append");
    let out = ok(&["run", &path, "zs=Nil", "xs=Cons(A, Cons(Pair(A, B), Nil))", "ys=Cons(B, Nil)"]);
    let lines: Vec<_> = out.lines().collect();
    let value = "Cons(A, Cons(Pair(A, B), Cons(B, Nil)))";
    assert_eq!([lines[0], lines[2]], [format!("source: {value}"), format!("result: {value}")]);
    let steps = |line: &str| line.split_whitespace().next().unwrap().parse::<u32>().unwrap();
    assert_eq!(steps(lines[1]), 8);
    assert!(steps(lines[3]) < 8, "{out}");
}

#[test]
fn run_reads_and_writes_typed_values() {
    let program = "fn shout(text: &str, n: usize) -> (String, Option<usize>) {
        (take(n, map(|c| c.to_ascii_uppercase(), chars(text))), n.checked_sub(9))
    }";
    let out = ok(&["run", &file("shout.sll", program), r#"text="a=b c""#, "n=3"]);
    assert_has(&out, &[r#"source: ("A=B", None)"#, r#"result: ("A=B", None)"#]);
}

#[test]
fn settings_on_the_command_line_replace_the_programs() {
    let program =
        "#![select(source)] #[ensure(size_at_most(1000))] fn six() -> u32 { sum([1, 2, 3]) }";
    let path = file("settings.sll", program);
    assert_has(&ok(&["residual", &path]), &["[1u32, 2, 3]"]);
    assert_eq!(ok(&["residual", &path, "--select", "fastest"]), "fn six() -> u32 {\n    6u32\n}\n");
    assert_has(
        &ok(&["expand", &path, "--select", "nth_smallest(1)"]),
        &["fn six() -> u32 {\n", "6u32"],
    );
    let starved = ok(&["explain", &classic("kmp"), "--budget", "1_0"]);
    assert_has(&starved, &["All 10 units ran out"]);
}

#[test]
fn every_command_finds_the_blocks_of_a_rust_file() {
    let path = file("two_blocks.rs", TWO_BLOCKS);
    for command in ["residual", "expand"] {
        let all = ok(&[command, &path]);
        assert_eq!((all.matches("fn squares(").count(), all.matches("fn twice(").count()), (1, 2));
        assert!(!ok(&[command, &path, "--entry", "squares"]).contains("twice"));
    }
    for command in ["stats", "explain"] {
        assert_has(&ok(&[command, &path]), &["squares:", "twice:"]);
    }
    assert_has(&ok(&["graph", &path, "--entry", "twice:10"]), &["x * 2"]);
    let again = file("two_blocks_again.rs", &ok(&["residual", &path]));
    assert_has(&ok(&["run", &again, "--entry", "squares", "xs=[1, 2, 3]"]), &["source: 14\n"]);
}

#[test]
fn explain_tells_what_went_and_what_stayed() {
    let program = "
        enum Tree { Leaf(u64), Fork(Tree, Tree) }
        depth(Leaf(_)) = 0u32;
        depth(Fork(a, b)) = depth(a).max(depth(b)) + 1;
        fn fused(xs: &[u64]) -> u64 { sum(map(|x| x * x, xs)) }
        fn deep(tree: &Tree) -> u32 { depth(tree) }
        fn backwards(xs: List<u8>) -> List<u8> { reverse(xs) }";
    let path = file("explained.sll", program);
    let explain = |entry| {
        ok(&["explain", &path, "--entry", entry]).split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let fused =
        ["Fused `sum` and `map`", "`map` to `|x| x * x`", "Allocates Nothing", "search finished"];
    assert_has(&explain("fused"), &fused);
    assert_has(&explain("deep"), &["Recurses On the stack in `depth`"]);
    assert_has(&explain("backwards"), &["Allocates Cells of `List`", "whistle blew"]);
    assert!(!explain("deep").contains("Fused"));
    let as_written = ok(&["explain", &path, "--entry", "fused", "--select", "source"]);
    assert!(as_written.contains("Unchanged") && !as_written.contains("Fused"), "{as_written}");
}

#[test]
fn explain_tells_what_is_still_interpreted_and_what_to_change() {
    let program = "
        extern fn weigh(x: u64) -> u64;
        enum Op { Add(u64), Times(u64) }
        run([], x) = x;
        run([Add(n), ops @ ..], x) = run(ops, x + n);
        run([Times(n), ops @ ..], x) = run(ops, x * n);
        chain([], f) = f;
        chain([x, xs @ ..], f) = chain(xs, |y| f(y) ^ x);
        fn constant(x: u64) -> u64 { run([Add(1), Times(3), Add(5)], x) }
        fn closures(xs: &[u64]) -> u64 { let f = chain(xs, |y| y + 1); f(1) + f(2) }
        fn plain(a: u64) -> u64 { a + 1 }
        fn mean(n: u64) -> u64 {
            let (s, c) = fold(|(s, c), x| (s + weigh(x), c + 1), (0, 0), 0..n);
            if c < 2 { 0 } else { s / c }
        }";
    let path = file("interpreted.sll", program);
    let explain = |entry, more: &[&str]| {
        let text = ok(&[&["explain", &path, "--entry", entry], more].concat());
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let specialized = explain("constant", &[]);
    assert!(
        specialized.contains("Specialized `run`") && !specialized.contains("Left"),
        "{specialized}"
    );
    let table = "Left A constant `List<Op>` is walked at run time by `run`";
    assert_has(&explain("constant", &["--select", "source"]), &["`select(source)` asks", table]);
    let closures = explain("closures", &[]);
    assert_has(
        &closures,
        &["Left Function values are built or dispatched on in", "Why In", "kept growing"],
    );
    assert!(!closures.contains("Specialized"), "{closures}");
    assert_has(&explain("mean", &[]), &["Piles up An accumulator in", "`#[total]`"]);
    assert!(!explain("plain", &[]).contains("Piles up"));
}

#[test]
fn the_page_stands_alone_and_is_the_same_every_time() {
    let [first, second] = ["first.html", "second.html"].map(|name| {
        let page = file(name, "");
        assert_eq!(
            ok(&["explain", &classic("exp_growth"), "--strategy", "paper", "-o", &page]),
            ""
        );
        fs::read_to_string(page).unwrap()
    });
    assert!(first == second);
    assert_has(&first, &["<!doctype html>", "pub fn expression(", "<svg", "<circle", ">5552<"]);
    for reference in [" src=", " href=", "url(", "@import", "https:"] {
        assert!(!first.contains(reference), "{reference}");
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut graph =
        command(&["graph", &classic("length_intersperse"), "--strategy", "paper", "--lazy"]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = graph.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}
