//! Arrays and opaque values are read before they are given away, and are updated with no thunks.

use sll_core::internals::eager::{Block, Value, Var};
use sll_core::internals::syntax::settings::Selection;

use crate::{NUMBERS, assert_eager, evaluate, run_as};

/// Whether a variable is mentioned after a primitive that `writes` accepts has taken it.
fn is_read_after(
    block: &Block,
    writes: &dyn Fn(&Value) -> Option<Var>,
    gone: &mut Vec<Var>,
) -> bool {
    block.lets.iter().map(|it| &it.1).chain([&block.end]).any(|value| {
        let mut is_late = false;
        value.for_vars(&mut |var| is_late |= gone.contains(&var));
        gone.extend(writes(value));
        if let Value::Case(_, arms) = value {
            let before = gone.clone();
            for arm in arms {
                let mut in_arm = before.clone();
                is_late |= is_read_after(&arm.body, writes, &mut in_arm);
                gone.append(&mut in_arm);
            }
        }
        is_late
    })
}

#[test]
fn reads_come_before_the_write() {
    for step in [
        "(a.set(x, s), s + a[x])",
        "(a.set(x, a[0]).set(0, a[x]), s)",
        "{ let b = a.set(x, 7); if s % 2 == 0 { (b, a[1]) } else { (b, s + a[2]) } }",
        "(a.set(x, s), s + total(a, 3))",
        "(a.push(s), s + a.len())",
    ] {
        let source = format!(
            "total(a, n) = if n == 0 {{ 0 }} else {{ a[n] + total(a, n - 1) }};
             fn f(xs: &[usize]) -> (Vec<usize>, usize) {{
                 fold(|(a, s), x| {step}, (vec![1; xs.len()], 0), xs)
             }}"
        );
        for selection in [Selection::Source, Selection::Fastest] {
            let report = run_as(selection, &source, &[NUMBERS]);
            let writes = |value: &Value| match value {
                Value::Prim(prim, args) if report.updates.contains(prim) => {
                    let mut first = None;
                    args[0].for_vars(&mut |var| first = Some(var));
                    first
                }
                _ => None,
            };
            let mut bodies = report.code.functions.iter().map(|function| &function.body);
            let is_copied = bodies.any(|body| is_read_after(body, &writes, &mut Vec::new()));
            assert!(!is_copied && !report.updates.is_empty(), "{step}\n{}", report.text);
        }
    }
}

const STORES: &str = "
    go([], memory, at) = memory[at];
    go([99, ..], _, _) = 0;
    go([x, xs @ ..], memory, at) = go(xs, memory.set(x, memory[at] + 1), x);
    fn f(xs: &[usize]) -> u32 { go(xs, vec![0; 40], 0) }";

#[test]
fn a_bad_index_that_is_never_needed_does_not_panic() {
    for xs in [NUMBERS, "[1, 50, 2, 99]"] {
        assert_eager(STORES, &[xs]);
    }
}

#[test]
fn a_bad_index_panics_as_in_rust_once_it_is_needed() {
    let (outcome, expected, _) = evaluate(Selection::Source, STORES, &["[1, 50, 2]"]);
    assert!(expected.is_err());
    assert_eq!(outcome, expected);
}

#[test]
fn a_range_that_may_be_dropped_is_checked_first() {
    for (ty, arg) in [("&[u8]", "[1, 2, 3, 4]"), ("&str", "\"aéb\"")] {
        let source = format!(
            "go([], part) = part.len();
             go([99, ..], _) = 0;
             go([x, xs @ ..], part) = go(xs, if x == 2 {{ &part[x..] }} else {{ &part[1..x] }});
             fn f(xs: &[usize], whole: {ty}) -> usize {{ go(xs, whole) }}"
        );
        for xs in ["[4, 2]", "[2, 99]", "[0, 99]", "[9, 2, 99]"] {
            assert_eager(&source, &[xs, arg]);
        }
    }
}

#[test]
fn an_array_that_may_not_be_needed_is_made_early_only_if_asked() {
    let source = STORES.replace("&[usize])", "&[usize], n: usize)").replace("40", "n");
    assert!(run_as(Selection::Source, &source, &["[99]", "usize::MAX"]).delays() > 0);
    assert_eager(&source.replace("fn f", "#[ensure(no_thunks)] fn f"), &[NUMBERS, "10"]);
}

#[test]
fn a_modest_array_is_updated_with_no_thunks() {
    assert_eager(&STORES.replace("40", "100_000"), &[NUMBERS]);
    for length in ["n", "2 * n + xs.len()"] {
        let source = STORES.replace("&[usize])", "&[usize], n: usize)").replace("40", length);
        for selection in [Selection::Source, Selection::Fastest] {
            assert_eq!(run_as(selection, &source, &[NUMBERS, "40"]).thunks, 0);
            assert!(run_as(selection, &source, &["[1, 99]", "1_000_000_000"]).thunks > 0);
        }
    }
}

#[test]
fn a_loop_that_reads_its_array_first_is_peeled() {
    let source = "
        repeated([], _) = None;
        repeated([x, xs @ ..], seen) = if seen[x] { Some(x) } else { repeated(xs, seen.set(x, true)) };
        fn f(xs: &[usize], n: usize) -> Option<usize> { repeated(xs, vec![false; n]) }";
    assert_eager(source, &[NUMBERS, "10"]);
    assert_eager(source, &["[]", "usize::MAX"]);
}

#[test]
fn an_update_that_would_copy_is_not_speculated() {
    let source = "
        go([], _, changed) = changed[0];
        go([99, ..], _, _) = 0;
        go([x, xs @ ..], base, _) = go(xs, base, base.set(x, 1));
        fn f(xs: &[usize], base: Vec<u8>) -> u8 { go(xs, base, base) }";
    assert_eq!(run_as(Selection::Source, source, &[NUMBERS, NUMBERS]).thunks, 10);
}
