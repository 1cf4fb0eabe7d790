//! Exit code 1 is for a faulty program, and 2 for wrong usage.

use std::fs;

use crate::commands::{REVERSE, TWO_BLOCKS};
use crate::{Output, assert_has, classic, file, sll};

const COMMANDS: [&str; 6] = ["residual", "expand", "run", "stats", "graph", "explain"];

/// Gives what was printed all the same.
#[track_caller]
fn fails(expected: i32, args: &[&str], message: &[&str]) -> String {
    let Output { code, out, err } = sll(args);
    assert_eq!(code, expected, "sll {args:?}: {err}");
    assert_has(&err, message);
    out
}

#[test]
fn a_fault_is_shown_at_its_place() {
    let plain = file("faulty.sll", "double(Z) = Z;\nexpression: duoble(n)\n");
    let rust = file("faulty.rs", "fn main() {}\nsll! {\n    fn f(x: u8) -> u8 { y }\n}\n");
    for command in COMMANDS {
        let excerpt = "2 | expression: duoble(n)\n  |             ^^^^^^\n";
        let message = ["error: unknown function `duoble`", "faulty.sll:2:13", excerpt];
        assert_eq!(fails(1, &[command, &plain], &message), "");
        assert_eq!(fails(1, &[command, &rust], &["faulty.rs:3:25", "^"]), "");
    }
}

#[test]
fn a_file_with_nothing_to_do_is_faulty() {
    fails(1, &["residual", &file("no_entry.sll", "id(x) = x;")], &["nothing to supercompile"]);
    fails(1, &["expand", &file("no_block.rs", "fn main() {}")], &["no `sll!` block"]);
}

#[test]
fn the_papers_strategy_may_have_no_result() {
    let path = file("no_result.sll", REVERSE);
    for command in ["residual", "expand", "graph", "explain"] {
        fails(1, &[command, &path, "--strategy", "paper"], &["has no result", "practical"]);
    }
    fails(
        1,
        &["stats", &classic("kmp"), "--strategy", "paper", "--budget", "99"],
        &["budget of 99"],
    );
}

#[test]
fn an_unmet_ensure_fails_after_showing_what_is_in_the_way() {
    let program = "#[ensure(no_alloc)] fn twice(xs: List<u8>) -> List<u8> { append(xs, xs) }";
    let (path, message) = (file("unmet.sll", program), ["`ensure(no_alloc)` fails"]);
    assert_has(&fails(1, &["residual", &path], &message), &["Cons("]);
    assert_has(&fails(1, &["explain", &path], &message), &["Cells of `List`"]);
    assert_has(&fails(1, &["explain", &path, "-o", "-"], &message), &[r#"class="error""#]);
    assert_has(&fails(1, &["graph", &path], &message), &["digraph"]);
    assert_has(&fails(1, &["run", &path, "xs=[1]"], &message), &["[1, 1]"]);
    assert_eq!(fails(1, &["expand", &path], &message), "");
}

#[test]
fn a_run_without_a_value_says_why() {
    let partial = file("partial.sll", "pred(S(n)) = n; expression: pred(n)");
    fails(1, &["run", &partial, "n=Z"], &["the source panicked: `pred` has no clause for `Z`"]);
    let endless = file("endless.sll", "ones(x) = Cons(x, ones(x)); expression: ones(x)");
    fails(1, &["run", &endless, "x=A", "--fuel", "100"], &["ran out of fuel", "--fuel"]);
    let rust = file("external.sll", "extern fn hash(x: u8) -> u8; fn f(x: u8) -> u8 { hash(x) }");
    fails(1, &["run", &rust, "x=1"], &["extern `hash`"]);
}

#[test]
fn wrong_arguments_of_run_are_explained() {
    let path = classic("double_append");
    let cases: [(&[&str], &str); 7] = [
        (&["xs=Nil"], "no value is given for `ys` or `zs`"),
        (&["Nil"], "`expression` takes `xs`, `ys` and `zs`"),
        (&["xss=Nil"], "did you mean `xs`?"),
        (&["xs=Nil", "xs=Nil"], "`xs` is given twice"),
        (&["xs=Cons(A)"], "in the value of `xs`: `Cons` has 2 fields, not 1"),
        (&["xs=Cons(A,", "Nil)"], "not closed"),
        (&["xs="], "found nothing"),
    ];
    for (arguments, message) in cases {
        fails(2, &[&["run", &path], arguments].concat(), &[message]);
    }
    let callback = file("callback.sll", "fn at_one(f: impl Fn(u8) -> u8) -> u8 { f(1) }");
    fails(2, &["run", &callback], &["`f` is a Rust function"]);
}

#[test]
fn wrong_options_are_explained() {
    let path = classic("double_append");
    fails(2, &[], &["Usage"]);
    fails(2, &["optimise", &path], &["unrecognized"]);
    for command in COMMANDS {
        fails(2, &[command], &["<FILE>"]);
        fails(2, &[command, "absent.sll"], &["there is no such file"]);
        fails(2, &[command, &path, "--entry", "expresion"], &["did you mean `expression`?"]);
    }
    fails(2, &["residual", "examples"], &["it is a folder"]);
    fails(2, &["residual", &path, "--strategy", "best"], &["`practical` or `paper`"]);
    fails(2, &["residual", &path, "--select", "small"], &["`min_size`"]);
    fails(2, &["residual", &path, "--select", "nth_smallest(0)"], &["from 1 to"]);
    fails(2, &["residual", &path, "--budget", "lots"], &["whole number"]);
    fails(2, &["graph", &path, "--format", "png"], &["dot, svg"]);
    fails(2, &["graph", &path, "--max-nodes", "0"], &["--max-nodes"]);
    fails(2, &["graph", &path, "-o", "absent/graph.svg"], &["cannot write `absent/graph.svg`"]);
}

#[test]
fn a_command_on_one_entry_asks_which() {
    let path = file("which.rs", TWO_BLOCKS);
    for args in [&["run", &path][..], &["graph", &path], &["stats", &path, "--json"]] {
        fails(2, args, &["`--entry`: `squares`, `twice:6` or `twice:10`"]);
    }
}

#[test]
fn the_output_never_replaces_the_program() {
    let path = file("precious.sll", REVERSE);
    fails(2, &["explain", &path, "-o", &path], &["it is the program"]);
    assert_eq!(fs::read_to_string(path).unwrap(), REVERSE);
}

#[test]
fn whether_a_slice_can_be_returned_does_not_depend_on_the_search() {
    // The search finds that the copy is never made.
    let copy = file(
        "copied_part.sll",
        "fn f(xs: &[u8]) -> &[u8] { if [1].contains(2) { reverse(xs) } else { xs } }",
    );
    let part =
        file("true_part.sll", "fn f(xs: &[u8]) -> &[u8] { drop(2, drop_while(|x| x == 0, xs)) }");
    for selection in ["fastest", "last", "source"] {
        fails(1, &["expand", &copy, "--select", selection], &["a value that it has made itself"]);
        assert_eq!(sll(&["expand", &part, "--select", selection]).err, "");
    }
}
