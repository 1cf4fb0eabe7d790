//! What is delayed and what is not.

use sll_core::internals::lang::eval::Stop;
use sll_core::internals::syntax::settings::Selection;

use crate::{NUMBERS, assert_eager, evaluate, run, run_as};

const FROM: &str = "from(n) = Cons(n, from(n + 1));";

#[test]
fn what_the_result_needs_is_not_delayed() {
    let rules = "
        insert(x, Cons(y, ys)) if y < x = Cons(y, insert(x, ys));
        insert(x, ys) = Cons(x, ys);
        quick(Nil) = Nil;
        quick(Cons(p, xs)) = {
            let (low, high) = split(p, xs);
            append(quick(low), Cons(p, quick(high)))
        };
        split(_, Nil) = (Nil, Nil);
        split(p, Cons(x, xs)) = {
            let (low, high) = split(p, xs);
            if x < p { (Cons(x, low), high) } else { (low, Cons(x, high)) }
        };";
    for body in [
        "map(|x| 100 / (x + 1), append(xs, reverse(xs)))",
        "fold(|done, x| insert(x, done), Nil, xs)",
        "sort(map(|x| 100 / (x + 1), xs))",
        "quick(xs)",
        "flat_map(|x| range(0, x), filter(|x| x % 2 == 1, xs))",
        "[length(append(xs, xs)), sum(scan(|a, x| a + x, 0, xs))]",
    ] {
        assert_eager(&format!("{rules} fn f(xs: &[u64]) -> Vec<u64> {{ {body} }}"), &[NUMBERS]);
    }
}

fn benchmark(name: &str) -> String {
    let path = format!("{}/benches/programs/{name}.sll", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn the_benchmarks_have_no_thunks() {
    for (name, size) in
        [("red_black", "40"), ("queens", "5"), ("derivative", "3"), ("folding", "5")]
    {
        assert_eager(&benchmark(name), &[size]);
    }
}

#[test]
fn a_specialized_interpreter_has_no_thunks() {
    let entry = r#"
        set(name, operator, a, b) = Assign(name, Apply(operator, a, b));
        fibonacci() = While(Name("k"), [
            set("t", Modulo, Apply(Plus, Name("a"), Name("b")), Name("m")),
            Assign("a", Name("b")),
            Assign("b", Name("t")),
            set("k", Minus, Name("k"), Const(1)),
        ]);
        fn f(k: u64, m: u64) -> u64 {
            lookup("a", perform(fibonacci(), [("k", k), ("m", m), ("a", 0), ("b", 1), ("t", 0)]))
        }"#;
    let source = benchmark("tree_walker") + entry;
    assert_eq!(run_as(Selection::Fastest, &source, &["30", "1000"]).delays(), 0);
}

#[test]
fn accumulators_that_may_be_dropped_are_speculated() {
    for step in [
        "a + x",
        "a * u64::MAX - 7",
        "(a << (x * 40)) / 3",
        "if x == 0 { a } else { a % x }",
        "((a as f64).sqrt() as u64).pow(99)",
        "min(a, twice(x))",
        "if x == 3 { panic!(\"bad {x}\") } else { a }",
        "(x != 8).then_some(a).unwrap() + twice(a / (x - 1))",
        "vouched(a)",
    ] {
        let source = format!(
            "#[total] extern fn vouched(x: u64) -> u64;
             twice(x) = x + x;
             go(Nil, a) = a;
             go(Cons(0, _), _) = 0;
             go(Cons(x, xs), a) = go(xs, {step});
             fn f(xs: &[u64]) -> u64 {{ go(xs, 5) }}"
        );
        assert_eager(&source, &[NUMBERS]);
    }
}

#[test]
fn what_can_fail_unforeseen_or_is_rust_is_not_speculated() {
    for step in ["a.ilog2() as u64", "same(a)"] {
        let source = format!(
            "extern fn same(x: u64) -> u64;
             go(Nil, a) = a;
             go(Cons(0, _), _) = 0;
             go(Cons(x, xs), a) = go(xs, {step});
             fn f(xs: &[u64]) -> u64 {{ go(xs, 5) }}"
        );
        assert_eq!(run(&source, &[NUMBERS]).thunks, 8);
    }
}

#[test]
fn a_test_guards_a_division_only_where_it_rules_out_zero() {
    for (test, is_guard) in
        [("x != 0", true), ("0 < x", true), ("x == 3", true), ("x != 3", false), ("x > -2", false)]
    {
        let source = format!(
            "go(Nil, _, a) = a;
             go(Cons(6, _), _, _) = 0;
             go(Cons(x, xs), n, a) = go(xs, n, if {test} {{ n / x }} else {{ a }});
             fn f(xs: &[i8], n: i8) -> i8 {{ go(xs, n, n) }}"
        );
        let report = run(&source, &["[3, 0, -1, 6]", "-128"]);
        assert_eq!((report.delays(), report.own_types == 0), (0, is_guard), "{test}");
    }
}

const FIBONACCI: &str = "
    go(0, _, a, _) = a;
    go(k, m, a, b) = go(k - 1, m, b, (a + b) % m);
    fn f(k: u32, m: u64) -> u64 { go(k, m, 0, 1) }";

#[test]
fn a_division_that_may_not_be_needed_makes_no_thunk() {
    for args in [["90", "1000"], ["1", "0"]] {
        assert_eager(FIBONACCI, &args);
    }
    let source = "fn f(xs: &[u64]) -> Option<u64> { head(reverse(map(|x| 9 / x, xs))) }";
    assert_eq!(run(source, &[NUMBERS]).delays(), 0);
}

#[test]
fn a_speculated_division_by_zero_panics_once_it_is_needed() {
    let (outcome, expected, _) = evaluate(Selection::Source, FIBONACCI, &["5", "0"]);
    assert!(matches!((outcome, expected), (Err(Stop::Panic(_)), Err(Stop::Panic(_)))));
}

#[test]
fn constants_and_views_are_speculated() {
    let source = "
        extern const LIMIT: u64;
        go(Nil, _, _) = 0;
        go(Cons(0, _), _, _) = 0;
        go(Cons(100, _), cs, a) = a + length(cs);
        go(Cons(_, xs), cs, a) = go(xs, cs, a + 1);
        fn f(xs: &[u64], text: &str) -> u64 { go(xs, chars(text), LIMIT) }";
    assert_eq!(evaluate(Selection::Source, source, &["[]", "\"ab\""]).2.delays(), 0);
}

#[test]
fn a_binding_moves_into_the_branches_that_use_it() {
    for setting in ["", "#![strict]"] {
        let source = format!(
            "{setting} fn f(a: i32, b: i32) -> i32 {{
                let q = a / (b - 1);
                let r = q + a % (b - 1);
                let unused = a / 0;
                match (a, b) {{ (_, 1) => 0, (0, _) => r * r, _ => -r - q }}
            }}"
        );
        for args in [["7", "1"], ["0", "3"], ["7", "3"]] {
            assert_eager(&source, &args);
        }
    }
}

#[test]
fn a_rule_that_only_chooses_is_inlined() {
    let source = "
        pick(True, yes, _) = yes;
        pick(False, _, no) = no;
        or(a, b) = pick(a, true, b);
        gcd(a, b) = pick(or(b == 0, a % b == 0), pick(b == 0, a, b), gcd(b, a % b));
        fn f(a: u32, b: u32) -> u32 { gcd(a, b) + gcd(a, 0) }";
    assert_eq!(run(source, &["1071", "462"]).delays(), 0);
}

#[test]
fn a_list_wanted_whole_or_not_at_all_is_one_thunk() {
    let source = "
        after(Nil, ys) = ys;
        after(Cons(x, xs), ys) = if x == 100 { Nil } else { after(xs, ys) };
        fn f(xs: &[u64]) -> Vec<u64> { after(xs, range(0, 50)) }";
    let report = run(source, &[NUMBERS]);
    assert_eq!((report.thunks, report.own_types), (1, 0));
}

#[test]
fn an_endless_list_has_lazy_tails_only() {
    let entry =
        "fn f(n: u64) -> Vec<u64> { let xs = from(n); take(10, zip_with(|a, b| a * b, xs, xs)) }";
    let report = run(&format!("{FROM} {entry}"), &["3"]);
    assert!(report.thunks <= 22, "{} thunks", report.thunks);
    assert_eq!(report.own_types, 1);
}

#[test]
fn an_endless_list_leaves_other_lists_plain() {
    let entry = "fn f(xs: &[u64]) -> u64 { sum(take(2, from(0))) + sum(take(100, xs)) }";
    assert_eq!(run(&format!("{FROM} {entry}"), &[NUMBERS]).thunks, 4, "two in each stream");
}

#[test]
fn a_plain_list_becomes_lazy_only_as_far_as_it_is_used() {
    let entry =
        "fn f(xs: List<u64>, b: bool) -> Vec<u64> { take(3, if b { xs } else { from(0) }) }";
    let long = format!("{:?}", Vec::from_iter(0..500));
    assert!(run(&format!("{FROM} {entry}"), &[&long, "true"]).thunks <= 4);
}

#[test]
fn a_lazy_value_keeps_its_sharing_when_it_becomes_plain() {
    let source = "
        enum Tree { Leaf(u32), Fork(Tree, Tree) }
        grow(0) = Leaf(0);
        grow(n) = { let t = grow(n - 1); Fork(t, t) };
        is_fork(t) = matches!(t, Fork(_, _));
        fn f(n: u32) -> Option<Tree> { find(is_fork, map(grow, range(0, n + 1))).map(|_| n).and_then(
            |n| { let t = grow(n); if is_fork(t) && n > 9 { Some(t) } else { None } }) }";
    assert!(run(source, &["60"]).own_types > 0);
}

#[test]
fn a_lazy_list_is_made_plain_once_for_a_whole_loop() {
    let source = "
        extern fn same(xs: List<u32>) -> List<u32>;
        go(0, xs) = head(xs);
        go(n, xs) = if is_empty(same(xs)) { None } else { go(n - 1, xs) };
        fn f(n: u32) -> Option<u32> { go(n, range(0, n)) }";
    assert!(run(source, &["200"]).own_types > 0);
}

#[test]
fn only_the_needed_part_of_a_sort_is_done() {
    let source = "
        insert(x, Cons(y, ys)) if y < x = Cons(y, insert(x, ys));
        insert(x, ys) = Cons(x, ys);
        fn f(n: u32) -> Option<u32> { head(fold(|done, x| insert(x, done), Nil, range(0, n))) }";
    assert!(run(source, &["200"]).delays() > 0);
}

#[test]
fn untyped_lists_can_be_endless() {
    let source = "
        count(n) = Cons(n, count(S(n)));
        front(Z, xs) = Nil;
        front(S(n), xs) = front_of(xs, n);
        front_of(Cons(x, xs), n) = Cons(x, front(n, xs));
        both(n, xs) = Pair(front(n, xs), front(S(n), xs));
        expression: both(n, count(n))";
    assert!(run(source, &["S(S(S(Z)))"]).thunks <= 4, "one for each tail");
}

#[test]
fn a_long_lazy_literal_has_few_types() {
    let elements: Vec<_> = (0..1000).map(|divisor| format!("(n - {divisor}).ilog2()")).collect();
    let source = format!(
        "first(Cons(x, _)) = x;
         first(Nil) = 0;
         table(n) = [{}];
         fn f(n: i32) -> u32 {{ first(table(n)) + first(table(n + 1)) }}",
        elements.join(", ")
    );
    let report = run_as(Selection::Source, &source, &["7"]);
    assert!((1..=3).contains(&report.own_types), "{} types", report.own_types);
}

#[test]
fn an_argument_stays_plain_until_it_meets_a_lazy_value() {
    let source = "
        from_zero(Cons(x, xs)) if x != 0 = from_zero(xs);
        from_zero(xs) = if is_empty(xs) { from(0) } else { xs };
        fn f(xs: &[u64]) -> Vec<u64> { take(1, from_zero(xs)) }";
    assert!(run(&format!("{FROM} {source}"), &[NUMBERS]).thunks <= 1);
}
