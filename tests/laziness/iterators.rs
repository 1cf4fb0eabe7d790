//! An entry's iterators: read in order, and yielded with nothing evaluated ahead.

use sll_core::internals::syntax::settings::Selection;

use crate::{NUMBERS, assert_eager, run_as};

const RULES: &str = "
    extern fn same(x: u64) -> u64;
    runs([]) = [];
    runs([x, xs @ ..]) = run(x, 1, xs);
    run(x, n, []) = [x * n];
    run(x, n, [y, ys @ ..]) = if x == y { run(x, n + 1, ys) } else { Cons(x * n, run(y, 1, ys)) };";

fn entry(result: &str, body: &str) -> String {
    format!("{RULES} fn f(xs: impl Iterator<Item = u64>) -> {result} {{ {body} }}")
}

#[test]
fn what_reads_and_yields_in_order_needs_no_thunks() {
    assert_eager(&entry("u64", "sum(xs)"), &[NUMBERS]);
    for body in ["runs(xs)", "map(same, xs)", "Cons(1, filter(|x| x > 2, xs))"] {
        assert_eager(&entry("impl Iterator<Item = u64>", body), &[NUMBERS]);
    }
}

#[test]
fn any_other_use_reads_a_lazy_copy() {
    let numbers = format!("{:?}", Vec::from_iter(0..300));
    for body in [
        "sum(zip_with(|a, b| a ^ b, xs, tail(xs)))",
        "sum(xs) + sum([1, same(2)])",
        "sum(drop(2, xs))",
    ] {
        for settings in ["", "#![strict]"] {
            let source = format!("{settings} {}", entry("u64", body));
            let report = run_as(Selection::Source, &source, &[&numbers]);
            assert!(report.peak < 20 && report.text.contains("fn read("), "{}", report.text);
        }
    }
}

#[test]
fn no_item_is_pulled_on_a_guess() {
    let source = format!(
        "{} keep(0, first) = 0; keep(1, first) = first; keep(n, first) = keep(n - 2, first);",
        entry("u64", "keep(same(4), head(xs).unwrap_or(0))")
    );
    assert_eq!(run_as(Selection::Source, &source, &[NUMBERS]).thunks, 1);
}

#[test]
fn items_are_plain_whatever_they_are_made_of() {
    let body = "{
        let all = map(|x| Some(same(x)), xs);
        if head(all) == Some(None) { [] } else { Cons(None, drop(1, all)) }
    }";
    let source = entry("impl Iterator<Item = Option<u64>>", body);
    let text = run_as(Selection::Source, &source, &[NUMBERS]).text;
    assert!(text.contains("fn f(xs: List<u64>) -> List<Option<u64>>"), "{text}");
    assert!(text.contains("fn yield_all("), "{text}");
}
