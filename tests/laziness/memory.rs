//! A stream that is consumed as it is made is never held whole.

use sll_core::internals::syntax::settings::Selection;

use crate::{assert_eager, run_as};

const RULES: &str = "
    enum Tree { Leaf(u64), Fork(Tree, Tree) }
    extern fn same(x: u64) -> u64;
    #[total] extern fn vouched(x: u64) -> u64;
    grow(a, b) = if b - a < 2 { Leaf(a) } else { Fork(grow(a, (a + b) / 2), grow((a + b) / 2, b)) };
    mirror(Leaf(x)) = Leaf(x + 1);
    mirror(Fork(l, r)) = Fork(mirror(r), mirror(l));
    leaves(Leaf(x)) = [x];
    leaves(Fork(l, r)) = append(leaves(l), leaves(r));
    onto(Leaf(x), rest) = Cons(x, rest);
    onto(Fork(l, r), rest) = onto(l, onto(r, rest));
    weight(Leaf(x)) = x;
    weight(Fork(l, r)) = weight(l) + weight(r);
    chain(n) = if n < 2 { Leaf(1) } else { Fork(Leaf(0), chain(n / 2)) };
    double(Fork(_, r)) = Fork(double(r), double(r));
    double(leaf) = leaf;
    merge([], ys) = ys;
    merge(xs, []) = xs;
    merge([x, xs @ ..], [y, ys @ ..]) =
        if x < y { Cons(x, merge(xs, Cons(y, ys))) } else { Cons(y, merge(Cons(x, xs), ys)) };
    deal([]) = ([], []);
    deal([x, xs @ ..]) = { let rest = deal(xs); (Cons(x, rest.1), rest.0) };
    down(n) = if n == 0 { [] } else { Cons(same(n), down(n - 1)) };
    rewrite(n, xs) = if n < 2 { xs } else { rewrite(n / 2, flat_map(|x| [x, 1 - x], xs)) };
    steps(xs) = zip_with(|a, b| a ^ b, xs, tail(xs));
    ones(n) = if n < 2 { [1] } else { flat_map(|x| [x, x], ones(n / 2)) };";

const PRODUCERS: &[&str] = &[
    "0..n",
    "1..=n",
    "down(n)",
    "replicate(n, 7)",
    "take(n, iterate(|x| x + 3, 0))",
    "take(n, cycle([1, 2, 3]))",
    "leaves(grow(0, n))",
    "onto(mirror(grow(0, n)), [])",
    "merge(0..n, down(n))",
    "rewrite(n, [0])",
    "ones(n)",
    "concat(map(|i| i..n, [1, 2]))",
];

/// Each takes the place of `$`.
const STAGES: &[&str] = &[
    "$",
    "map(|x| x % 7, $)",
    "map(same, $)",
    "filter(|x| x % 5 != 4, $)",
    "partition(|x| x % 5 != 4, $).0",
    "append($, 0..n)",
    "append([1, 2], $)",
    "drop(3, $)",
    "drop_while(|x| x == 0, $)",
    "steps($)",
    "scan(|a, x| (a + x) % 9, 0, $)",
    "flat_map(|x| 0..x % 3 + 1, $)",
    "map(|(i, x)| i + x, enumerate($))",
    "intersperse(0, $)",
    "merge($, 0..n)",
];

const CONSUMERS: &[&str] = &[
    "sum($)",
    "length($)",
    "fold(|a, x| a ^ same(x), 0, $)",
    "maximum($).unwrap_or(0)",
    "last($).unwrap_or(0)",
    "count(|x| x == 1, $)",
    "{ let (s, c) = fold(|(s, c), x| (s + vouched(x), c + 1), (0, 0), $); if c == 0 { 0 } else { s / c } }",
];

/// Eight times the elements may take a few more levels of a tree, and no more.
#[track_caller]
fn assert_streams(selection: Selection, settings: &str, body: &str) {
    let source = format!("{settings} {RULES} fn f(n: u64) -> u64 {{ {body} }}");
    let [small, large] = ["32", "256"].map(|n| run_as(selection, &source, &[n]));
    let (peaks, text) = ((small.peak, large.peak), large.text);
    assert!(peaks.1 <= peaks.0 + 60, "{selection:?} of {body} peaks at {peaks:?}\n{text}");
}

/// `SLL_RANDOM_COUNT` is how many.
#[test]
fn pipelines_take_constant_memory() {
    let count = std::env::var("SLL_RANDOM_COUNT").map_or(36, |count| count.parse().unwrap());
    for seed in 0..count {
        let pick = |all: &[&'static str], salt| {
            all[sll_core::internals::hash::mix(seed, salt) as usize % all.len()]
        };
        let mut body = PRODUCERS[seed as usize % PRODUCERS.len()].to_owned();
        for around in [pick(STAGES, 1), pick(STAGES, 2), pick(CONSUMERS, 3)] {
            body = around.replace('$', &body);
        }
        if ["length", "last", "{"].iter().any(|start| body.starts_with(start)) {
            // These may drop a running total, which by need piles up around any other extern.
            body = body.replace("same", "vouched").replace("down(n)", "0..n");
        }
        let selection = if seed % 5 == 0 { Selection::Fastest } else { Selection::Source };
        assert_streams(selection, "", &body);
    }
}

#[test]
fn a_spent_budget_still_streams() {
    for body in [
        "sum(0..n)",
        "weight(mirror(grow(0, n)))",
        "weight(double(chain(n)))",
        "sum(map(sum, map(|i| i..n, [1, 2])))",
    ] {
        assert_streams(Selection::Fastest, "#![budget(0)]", body);
    }
}

#[test]
fn a_stream_inside_a_tuple_takes_no_more_than_by_need() {
    let source = format!("{RULES} fn f(n: u64) -> u64 {{ sum(deal(0..n).0) }}");
    let report = run_as(Selection::Source, &source, &["300"]);
    assert!(report.peak < 30 && report.peak < report.peak_by_need, "{}", report.text);
}

#[test]
fn what_is_held_whole_anyway_is_built_at_once() {
    for body in [
        "{ let xs = down(n); [sum(xs) / length(xs)] }",
        "{ let t = grow(0, n); [weight(t) + weight(mirror(t))] }",
        "map(|x| x + 1, append(0..n, down(n)))",
        "[sum(sort(down(n)))]",
    ] {
        let source = format!("{RULES} fn f(n: u64) -> Vec<u64> {{ {body} }}");
        let report = run_as(Selection::Source, &source, &["20"]);
        assert_eq!(report.delays(), 0, "{body}\n{}", report.text);
    }
}

#[test]
fn an_entry_that_forbids_thunks_gets_whole_lists() {
    assert_eager("#[ensure(no_thunks)] fn f(n: u64) -> u64 { sum(0..n) }", &["20"]);
}

#[test]
fn an_accumulator_that_piles_up_is_found() {
    for (step, piles) in [("same(x)", true), ("vouched(x)", false)] {
        for body in [
            "{ let (s, c) = fold(|(s, c), x| (s + $, c + 1), (0, 0), 0..n); if c < 9 { 0 } else { s } }",
            "fold(|s, x| if x == 999 { 0 } else { s + $ }, 0, 0..n) + until(0, n)",
        ] {
            let source = format!(
                "{RULES} until(s, x) = if x == 999 {{ 0 }} else if x == 0 {{ s }} else {{ until(s + $, x - 1) }};
                 fn f(n: u64) -> u64 {{ {body} }}"
            );
            for selection in [Selection::Source, Selection::Fastest] {
                let report = run_as(selection, &source.replace('$', step), &["200"]);
                assert_eq!(
                    (report.piles > 0, report.peak > 100),
                    (piles, piles),
                    "{}",
                    report.text
                );
            }
        }
    }
}
