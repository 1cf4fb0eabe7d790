//! Driving on numbers.

use sll_core::internals::residual::{Code, Expr};
use sll_core::internals::stack::roomy;

use crate::subject::{Subject, cases, expressions, groups};

fn checked(text: &str, inputs: &[&str]) -> Code {
    roomy(|| {
        let mut subject = Subject::new(text);
        let code = subject.result().code;
        inputs.iter().for_each(|input| _ = subject.agrees(&code, &[input]));
        code
    })
}

fn primitives(code: &Code) -> usize {
    expressions(code).into_iter().filter(|expr| matches!(expr, Expr::Prim(..))).count()
}

#[test]
fn a_tests_outcome_is_known_in_its_branches() {
    let code = checked(
        "pub fn f(x: u8) -> u8 {
            if x == 3 { x + 1 } else if x != 3 { if x < 2 { if x < 5 { 1 } else { 2 } } else if 2 <= x { 5 } else { 6 } } else { 1 / 0 }
        }",
        &["0", "2", "3", "9"],
    );
    assert_eq!((cases(&code), primitives(&code)), (2, 2));
}

#[test]
fn nothing_is_assumed_that_nan_or_negative_zero_would_break() {
    let inputs = ["f64::NAN", "-0.0", "0.0", "2.0"];
    for body in [
        "if x == 0.0 { 1.0 / x } else { 0.0 }",
        "if x < 1.0 { 1.0 } else if x >= 1.0 { 2.0 } else { 3.0 }",
        "if x == x { 1.0 } else { 2.0 }",
        "1.0 / (x + 0.0)",
    ] {
        let code = checked(&format!("pub fn f(x: f64) -> f64 {{ {body} }}"), &inputs);
        assert!(primitives(&code) >= 1);
    }
}

#[test]
fn counters_that_start_at_constants_are_not_unrolled() {
    for rules in [
        "go(0, a, b) = a + b;  go(n, a, b) = go(n - 1, a + 1, b);",
        "go(0, a, b) = a * 3 + b;  go(n, a, b) = go(n - 1, b + 1, a);",
        "go(0, a, b) = a + b;  go(n, a, b) = if a < b { go(n - 1, a + 2, b) } else { go(n - 1, a, b + 3) };",
        "go(n, a, b) = if a < n { go(n, a + 1, b + length(range(0, a % 7))) } else { b };",
    ] {
        let code = checked(
            &format!("{rules} pub fn f(n: u32) -> u32 {{ go(n, 0, 0) }}"),
            &["0", "1", "30"],
        );
        assert!(
            (1..=2).contains(&groups(&code)) && code.size() < 70,
            "{rules}: size {}",
            code.size()
        );
    }
}

#[test]
fn a_loop_on_constants_is_evaluated_or_else_left_whole() {
    let short =
        checked("pub fn f(x: u64) -> u64 { x + sum(map(|i| i * i, range(0, 500))) }", &["1"]);
    assert_eq!(short.size(), 3);
    let long =
        checked("pub fn f(x: u64) -> u64 { sum(map(|i| i * x, range(0, 100_000))) }", &["2"]);
    assert!(groups(&long) == 1 && long.size() < 30, "size {}", long.size());
    let endless = checked(
        "spin(n) = spin(n + 1);  pub fn f(x: u64) -> u64 { if x == 0 { spin(0u64) } else { x } }",
        &["1"],
    );
    assert!(endless.size() < 30);
}

#[test]
fn a_long_table_gives_a_test_for_each_entry() {
    let table = (0..3_000).map(|n| (n * 7).to_string()).collect::<Vec<_>>().join(", ");
    let code = checked(
        &format!("pub fn f(x: u32) -> bool {{ any(|y| y == x, [{table}]) }}"),
        &["70", "71"],
    );
    assert!(cases(&code) <= 2 * 3_000 && groups(&code) == 0);
}
