//! `strategy(practical)` on what defeats the published algorithm, and on the paper's own examples.

use sll_core::internals::search::Why;
use sll_core::internals::select;
use sll_core::internals::stack::roomy;
use sll_core::internals::syntax::settings::{Selection, Strategy};

use crate::subject::{Subject, bits, cases, classics, groups, list, peano, truths};

const NUMBERS: &str = "
    add(Zero, b) = b;  add(Next(a), b) = Next(add(a, b));
    multiply(Zero, b) = Zero;  multiply(Next(a), b) = add(b, multiply(a, b));
    ackermann(Zero, n) = Next(n);  ackermann(Next(m), n) = descend(n, m);
    descend(Zero, m) = ackermann(m, Next(Zero));  descend(Next(n), m) = ackermann(m, descend(n, m));
    halve(Zero) = Zero;  halve(Next(n)) = halveUp(n);  halveUp(Zero) = Zero;  halveUp(Next(n)) = Next(halve(n));
    pour(Zero, jug) = jug;  pour(Next(n), jug) = pour(n, Next(Next(jug)));
    mirror(Zero) = Zero;  mirror(Next(n)) = add(mirror(n), Next(Zero));
    least(Zero, b) = Zero;  least(Next(a), b) = leastNext(b, a);
    leastNext(Zero, a) = Zero;  leastNext(Next(b), a) = Next(least(a, b));
    endless() = Next(endless());  itself(n) = least(n, n);
    tower(Zero) = Zero;  tower(Next(n)) = itself(tower(n));
";

fn numbers(goal: &str) -> Subject {
    Subject::new(&format!("{NUMBERS} expression: {goal}"))
}

#[test]
fn there_is_always_a_result_and_it_does_no_more_work() {
    let goals = [
        "multiply(n, n)",
        "multiply(multiply(n, n), add(n, n))",
        "ackermann(halve(n), n)",
        "pour(n, Zero)",
        "halve(pour(n, n))",
        "mirror(mirror(n))",
        "least(n, itself(endless()))",
        "tower(multiply(n, n))",
    ];
    for goal in goals {
        let mut subject = numbers(goal);
        let result = subject.result();
        assert!(result.size <= subject.compiler.search.size_limit(&subject.entry));
        for n in [0, 1, 2, 5] {
            let (before, after) = subject.agrees(&result.code, &[peano(n)]);
            assert!(after <= before + 2 + before / 4, "{goal} at {n}: {before} and {after} steps");
        }
    }
}

#[test]
fn the_default_is_as_good_as_the_papers_best() {
    let selections = [Selection::Last, Selection::MinSize, Selection::MinSizeNoUnfold];
    for (name, inputs) in classics().into_iter().filter(|(name, _)| *name != "kmp") {
        let steps = |mut subject: Subject| {
            let code = subject.result().code;
            inputs.iter().map(|args| subject.agrees(&code, args).1).sum::<u64>()
        };
        // Exp growth's last result takes no steps, by doubling its code.
        let shown = &selections[(name == "exp_growth") as usize..];
        let best = shown
            .iter()
            .map(|&selection| steps(Subject::classic(name).with(Strategy::Paper, selection)))
            .min();
        assert!(Some(steps(Subject::classic(name))) <= best, "{name}");
    }
}

#[test]
fn kmp_looks_at_each_symbol_once_and_grows_linearly() {
    for length in [3, 8, 16, 32] {
        let nearly_all_alike: Vec<bool> = (1..=length).map(|position| position < length).collect();
        for pattern in [nearly_all_alike, bits(1, length), bits(2, length)] {
            let search = include_str!("../../examples/classics/kmp.sll")
                .split("expression")
                .next()
                .expect("rules");
            let search = search.replace("common/", "examples/classics/common/");
            let mut subject =
                Subject::new(&format!("{search} expression: occurs({}, text)", truths(&pattern)));
            let code = subject.result().code;
            assert!(!subject.built(&code).contains(&"Cons"));
            assert!(cases(&code) <= 2 * length, "{} matches for {length} symbols", cases(&code));

            let near_misses =
                [&pattern[..length - 1], &pattern[..length / 2], &pattern[..length - 1]].concat();
            for text in [bits(7, 100), [&near_misses[..], &pattern].concat(), near_misses] {
                let (_, steps) = subject.agrees(&code, &[truths(&text)]);
                assert!(steps <= 2 * text.len() as u64 + 2);
            }
        }
    }
}

#[test]
fn exp_growth_stays_linear() {
    let rules =
        "grow(Nil, t) = t;  grow(Cons(x, xs), t) = double(grow(xs, t));  double(t) = Fork(t, t);";
    for seed in ["seed", "Tick"] {
        let mut subject =
            Subject::new(&format!("{rules} expression: grow({}, {seed})", list(["Tick"; 30])));
        let result = subject.result();
        assert!(result.size <= 5 * 30 && cases(&result.code) == 0, "size {}", result.size);
    }
}

#[test]
fn an_accumulating_loop_fuses_with_its_producer() {
    let mut subject = Subject::new(
        "pub fn f(xs: &[u8]) -> List<u8> { reverse(map(|x| x / 2, filter(|x| x > 3, xs))) }",
    );
    let code = subject.result().code;
    assert_eq!((groups(&code), subject.built(&code)), (1, vec!["Nil", "Cons"]));
    subject.agrees(&code, &["[1, 9, 4, 2, 7]"]);
}

#[test]
fn an_argument_that_unfolds_to_itself_is_not_tidied_for_ever() {
    let mut subject = Subject::new(
        "again(Nil) = Nil;  again(Cons(x, xs)) = Cons(x, append(xs, again(Cons(x, xs))));
        pub fn f(xs: &[u8], key: &[u8]) -> Vec<u8> { zip_with(|a, b| a ^ b, xs, again(key)) }",
    );
    let code = subject.result().code;
    subject.agrees(&code, &["[1, 9, 4, 2, 7]", "[3, 5]"]);
}

#[test]
fn every_graph_of_the_search_means_what_the_source_does() {
    let mut subject = Subject::new(
        "pub fn f(xs: &[u8]) -> u8 { sum(map(|x| x / 2, reverse(filter(|x| x > 3, take(40, xs))))) }",
    );
    let root = subject.find().root;
    let all: Vec<_> = select::graphs(&subject.compiler.search.graph, root).take(200).collect();
    assert!(all.len() >= 4, "{} graphs", all.len());
    for chosen in all {
        let code = subject.compiler.candidate(&subject.entry, chosen).code;
        subject.agrees(&code, &["[1, 9, 4, 2, 7]"]);
    }
}

#[test]
fn any_budget_gives_a_result_and_is_kept_to() {
    for budget in [0, 10, 100, 1_000, 10_000] {
        let mut subject = Subject::classic("kmp");
        subject.entry.settings.budget = Some(budget);
        let found = subject.find();
        assert!(found.work <= budget + 600, "{} of {budget}", found.work);
        let result = subject.compiler.select(&subject.entry, &found).expect("a result");
        subject.agrees(&result.code, &[truths(&bits(5, 20))]);
        assert_eq!(found.budget_spent, budget <= 1_000);
    }
}

#[test]
fn a_small_program_does_not_pay_for_the_budget() {
    assert!(Subject::classic("double_append").find().work < 5_000);
}

#[test]
fn calls_of_one_pipeline_share_their_code() {
    let mut subject = Subject::new(
        "halves(Nil) = Nil;  halves(Cons(x, xs)) = Cons(x / 2, halves(xs));  total(xs) = sum(halves(xs));
        pub fn second(xs: &[u32], ys: &[u32]) -> u32 { total(xs) * total(ys) }",
    );
    let code = subject.result().code;
    assert_eq!(groups(&code), 1);
    subject.agrees(&code, &["[1, 2, 3]", "[5]"]);
}

#[test]
fn nested_patterns_in_context_do_not_explode() {
    roomy(|| {
        let mut subject = Subject::new("include \"benches/programs/derivative.sll\";");
        let found = subject.find();
        let result = subject.compiler.select(&subject.entry, &found).expect("a result");
        assert!(
            found.work < 3_000_000
                && !result.chosen.has(&subject.compiler.search.graph, Why::Budget)
        );
        subject.agrees(&result.code, &["3"]);
    });
}

#[test]
fn work_grows_linearly_with_the_number_of_rules() {
    let work = |count: usize| {
        let rule = |i| {
            format!(
                "f{i}(Nil) = Nil; f{i}(Cons(x, xs)) = if x == {i} {{ f{i}(xs) }} else {{ Cons(x + 1, f{i}(xs)) }};"
            )
        };
        let (rules, calls): (String, String) =
            (0..count).map(|i| (rule(i), format!("f{i}("))).unzip();
        roomy(|| {
            Subject::new(&format!(
                "{rules} pub fn f(xs: &[u64]) -> u64 {{ sum({calls}xs{}) }}",
                ")".repeat(count)
            ))
            .find()
            .work
        })
    };
    assert!(work(500) < 15 * work(50));
}

#[test]
fn a_graph_that_runs_away_with_no_case_split_gives_the_source() {
    roomy(|| {
        let mut subject = Subject::new(
            "pub enum Nat { Z, S(Nat) }
            tower(Z, m) = S(S(m));
            tower(S(n), m) = S(tower(n, tower(n, m)));
            after(Z, m) = S(tower(m, m));
            after(S(n), m) = after(n, m);
            pub fn run(n: Nat) -> Nat { after(n, after(S(n), S(S(S(S(Z)))))) }",
        );
        assert!(subject.result().size < 100);
    });
}
