//! Loops that run before they are known to be needed, because earlier work has paid for them.

use sll_core::internals::syntax::settings::Selection;

use crate::{NUMBERS, assert_eager, run_as};

const PARSER: &str = "
    enum Ast { Number(u64), Apply(u8, Ast, Ast) }
    digits([d @ b'0'..=b'9', rest @ ..]) = match digits(rest) {
        Some((ds, rest)) => Some((Cons((d - b'0') as u64, ds), rest)),
        None => None,
    };
    digits([b'!', ..]) = None;
    digits(rest) = Some(([], rest));
    number(ds) = fold(|n, d| n * 10 + d, 0, ds);
    items(done, input) = match digits(input) {
        Some((ds, [b',', rest @ ..])) => items(Cons(number(ds), done), rest),
        Some((ds, rest)) => Some((reverse(Cons(number(ds), done)), rest)),
        None => None,
    };
    tree(left, [op @ (b'+' | b'/'), rest @ ..]) = match digits(rest) {
        Some((ds, rest)) => tree(Apply(op, left, Number(number(ds))), rest),
        None => None,
    };
    tree(left, rest) = Some((left, rest));
    value(Number(n)) = n;
    value(Apply(b'+', a, b)) = value(a) + value(b);
    value(Apply(b'/', a, b)) = value(a) / value(b);
    value(Apply(op, ..)) = panic!(\"no operator {op}\");
    values(total, input) = match tree(Number(0), input) {
        Some((ast, [b';', rest @ ..])) => values(total + value(ast), rest),
        Some((_, [])) => Some(total),
        _ => None,
    };";

#[test]
fn what_a_parser_makes_of_a_list_it_has_built_is_not_delayed() {
    let entry = "fn f(text: &str) -> Option<Vec<u64>> {
        match items([], bytes(text)) { Some((all, [])) => Some(all), _ => None }
    }";
    for text in [r#""12,345,6""#, r#""12,345,6x""#, r#""99999999999999999999999,1!""#] {
        assert_eager(&format!("{PARSER} {entry}"), &[text]);
    }
}

#[test]
fn a_panic_in_a_paid_loop_waits_until_its_value_is_needed() {
    let source = format!("{PARSER} fn f(text: &str) -> Option<u64> {{ values(0, bytes(text)) }}");
    for text in [r#""+12/3;+4;""#, r#""+12/0;+4;x""#] {
        assert_eager(&source, &[text]);
    }
    let (outcome, expected, _) = crate::evaluate(Selection::Source, &source, &[r#""+1/0;""#]);
    assert!(expected.is_err());
    assert_eq!(outcome, expected);
}

#[test]
fn a_slice_is_paid_for_by_the_scan_that_found_its_end() {
    let source = |end| {
        format!(
            "names(done, text: &str) = match text.find(',') {{
                 Some(n) => names(Cons(text[..{end}].trim().to_string(), done), &text[n + 1..]),
                 None => text.is_empty().then_some(done),
             }};
             fn f(text: &str) -> Option<List<String>> {{ names([], text) }}"
        )
    };
    assert_eager(&source("n"), &[r#""a , bc,""#]);
    assert!(run_as(Selection::Source, &source("text.len()"), &[r#""a , bc,""#]).delays() > 0);
}

#[test]
fn a_counter_pays_for_a_slice_only_if_it_then_starts_again() {
    let source = |next| {
        format!(
            "fields([], _, _, total) = Some(total);
             fields([9, ..], _, _, _) = None;
             fields([3, rest @ ..], start, n, total) = fields(rest, {next}, total + sum(&start[..n]));
             fields([_, rest @ ..], start, n, total) = fields(rest, start, n + 1, total);
             fn f(xs: &[u8]) -> Option<u8> {{ fields(xs, xs, 0, 0) }}"
        )
    };
    assert_eager(&source("rest, 0"), &["[1, 2, 3, 4, 3, 5]"]);
    assert_eq!(run_as(Selection::Source, &source("start, n + 1"), &[NUMBERS]).thunks, 1);
}

/// Speculating any of these would take quadratic time, or never end, and so run out of fuel.
#[test]
fn a_credit_is_spent_only_once() {
    for (state, other) in [
        ("Cons(n, xs)", "length(xs)"),
        ("reverse(Cons(n, xs))", "0"),
        ("append(xs, [n])", "0"),
        ("xs", "sum(xs)"),
        ("xs", "sum(input)"),
        ("map(|x| x + 1, Cons(n, xs))", "0"),
        ("xs", "spin([n])"),
        ("xs", "size(doubled(n))"),
    ] {
        let source = format!(
            "enum Tree {{ Leaf, Fork(Tree, Tree) }}
             doubled(n) = if n == 0 {{ Leaf }} else {{ let t = doubled(n - 1); Fork(t, t) }};
             size(Leaf) = 1;
             size(Fork(l, r)) = size(l) + size(r);
             spin([]) = 0;
             spin([x, xs @ ..]) = again(x, xs);
             again(x, xs) = spin(Cons(x, xs));
             go(0, input, xs, last) = if is_empty(input) {{ last + sum(xs) }} else {{ 0 }};
             go(n, input, xs, last) = go(n - 1, input, {state}, last + {other});
             fn f(n: u64, input: &[u64]) -> u64 {{
                 let xs = reverse(0..n);
                 if is_empty(xs) {{ 0 }} else {{ go(n, input, xs, 0) }}
             }}"
        );
        let report = run_as(Selection::Source, &source, &["200", NUMBERS]);
        assert!(report.thunks >= 200, "{state}, {other}\n{}", report.text);
    }
}

#[test]
fn what_a_panic_shows_is_not_speculated_for_free() {
    for shown in ["text.trim()", "endless(text)"] {
        let source = format!(
            "endless(text: &str) = if text.is_empty() {{ 0u8 }} else {{ panic!(\"{{}}\", {shown}) }};
             go([], last) = last;
             go([_, xs @ ..], _) = go(xs, 1);
             fn f(xs: &[u8], text: &str) -> u8 {{ go(xs, endless(text)) }}"
        );
        run_as(Selection::Source, &source, &[NUMBERS, r#""a""#]);
    }
}

#[test]
fn a_loop_that_shortens_a_paid_slice_is_paid_for() {
    let source = |rule| {
        format!(
            "{rule}
            fields(done, text: List<u8>) = match position(|b| b == b',', text) {{
                Some(n) => fields(Cons(cut(text[..n]), done), text[n + 1..]),
                None => is_empty(text).then_some(done),
            }};
            fn f(text: &str) -> Option<Vec<&[u8]>> {{ fields([], bytes(text)) }}"
        )
    };
    for rule in [
        "cut(xs) = xs.trim_ascii_end();",
        "cut(xs: List<u8>) = if xs.len() > 0 && xs[0] == b' ' { cut(xs[1..]) } else { xs };",
    ] {
        assert_eager(&source(rule), &[r#"" a ,b  ,,""#]);
    }
    // This one never looks at the slice, so it does not end with it.
    let blind = "cut(xs) = on(xs, 0); on(xs: List<u8>, n) = if n == 1u64 << 40 { xs } else { on(xs[1..], n + 1) };";
    assert!(run_as(Selection::Source, &source(blind), &[r#""a,b""#]).delays() > 0);
}
