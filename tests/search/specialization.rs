//! Interpreters vanish. That is checked by `ensure`, on the final code, in lazy and strict blocks.

use sll_core::internals::search::Why;
use sll_core::internals::stack::roomy;

use crate::subject::Subject;

/// Checks the last entry of `text`, and tells the size of its code.
fn meets(properties: &str, text: &str, inputs: &[&str]) -> usize {
    let sizes = ["", "#![strict]"].map(|strict| {
        roomy(|| {
            let mut subject = Subject::new(&format!("{strict} #![ensure({properties})] {text}"));
            let compiled = subject
                .compiler
                .compile(&subject.entry)
                .unwrap_or_else(|errors| panic!("{strict} {errors:#?}"));
            inputs.iter().for_each(|input| _ = subject.agrees(&compiled.candidate.code, &[input]));
            compiled.candidate.size
        })
    });
    sizes[0].max(sizes[1])
}

const LOOPS: &str = "no_alloc, no_recursion, no_thunks, eliminates(List)";
const COUNTS: &[&str] = &["0", "1", "2", "9"];

fn walking(statements: &str, result: &str) -> String {
    format!(
        "include \"benches/programs/tree_walker.sll\";
        set(name, operator, a, b) = Assign(name, Apply(operator, a, b));
        count_to(name, end, body) = While(Apply(Below, Name(name), end), append(body, [set(name, Plus, Name(name), Const(1))]));
        pub fn run(n: u64) -> (u64, u64) {{
            let env = execute([Assign(\"i\", Const(1)), Assign(\"total\", Const(0)), {statements}], [(\"n\", n)]);
            (lookup(\"i\", env), lookup(\"{result}\", env))
        }}"
    )
}

#[test]
fn a_tree_walker_with_nested_loops_and_variables_that_are_first_set_inside_them() {
    let collatz = r#"count_to("i", Name("n"), [
        Assign("x", Name("i")),
        While(Apply(Below, Const(1), Name("x")), [
            If(Apply(Modulo, Name("x"), Const(2)),
                [set("x", Plus, Apply(Times, Name("x"), Const(3)), Const(1))],
                [set("x", Over, Name("x"), Const(2))]),
            set("total", Plus, Name("total"), Const(1)),
        ]),
    ])"#;
    assert!(meets(LOOPS, &walking(collatz, "total"), COUNTS) < 100);
}

#[test]
fn a_tree_walker_with_a_long_loop_of_known_length() {
    let squares = r#"count_to("i", Const(5000), [set("n", Plus, Apply(Times, Name("n"), Name("n")), Name("i"))])"#;
    assert!(meets(LOOPS, &walking(squares, "n"), &["3"]) < 40);
}

#[test]
fn the_code_of_a_long_program_grows_linearly() {
    let size = |count: usize| {
        let statement = |i| {
            format!(
                r#"If(Apply(Modulo, Name("n"), Const({i})), [set("total", Plus, Name("total"), Const({i}))], [set("i", Times, Name("i"), Name("n"))])"#
            )
        };
        meets(
            LOOPS,
            &walking(&(1..=count).map(statement).collect::<Vec<_>>().join(", "), "total"),
            &["0", "40"],
        )
    };
    assert!(size(40) < 5 * size(10));
}

#[test]
fn the_last_environment_is_needed_by_an_expression() {
    let text = r#"include "benches/programs/tree_walker.sll";
        program() = [While(Name("n"), [Assign("n", Apply(Minus, Name("n"), Const(1))), Assign("a", Apply(Plus, Name("a"), Name("n")))])];
        pub fn run(n: u64) -> u64 { evaluate(Apply(Plus, Name("a"), Name("n")), execute(program(), [("n", n), ("a", 1)])) }"#;
    assert!(meets(LOOPS, text, COUNTS) < 30);
}

#[test]
fn a_tape_machine_whose_loops_are_tail_calls_of_its_sequences() {
    let text = "enum Op { Up, Down, Left, Right, Loop(List<Op>) }
        run(Nil, tape) = tape;
        run(Cons(op, rest), (left, x, right)) = run(rest, match (op, left, right) {
            (Up, _, _) => (left, x + 1, right),
            (Down, _, _) => (left, x - 1, right),
            (Left, Cons(y, left), _) => (left, y, Cons(x, right)),
            (Right, _, Cons(y, right)) => (Cons(x, left), y, right),
            (Loop(body), _, _) if x != 0 => run([Loop(body)], run(body, (left, x, right))),
            _ => (left, x, right),
        });
        square() = [Loop([Right, Loop([Down, Right, Up, Right, Up, Left, Left]), Right, Right, Loop([Down, Left, Left, Up, Right, Right]),
            Left, Left, Left, Down]), Right, Right];
        pub fn squared(n: u32) -> u32 { run(square(), (Nil, n, [n, 0, 0])).1 }";
    assert!(meets(LOOPS, text, COUNTS) < 100);
}

#[test]
fn a_list_that_holds_thunks_is_a_list() {
    roomy(|| {
        let mut subject = Subject::new(
            "#[select(source)] #[ensure(eliminates(List))]
            pub fn run(n: u64) -> Option<u64> { find(|x| x > n, iterate(|x| x * 2, 1)) }",
        );
        let errors = subject.compiler.compile(&subject.entry).err().expect("a violation");
        assert!(errors[0].message.contains("of type `List`"), "{errors:?}");
    });
}

#[test]
fn a_stack_machine() {
    let text = "include \"benches/programs/stack_machine.sll\";
        code() = [Load(1), Load(0), Less, JumpIfZero(17), Load(2), Load(2), Mul, Load(1), Xor, Push(7), Add, Store(2),
            Load(1), Push(1), Add, Store(1), Jump(0), Load(2), Return];
        pub fn run(n: u64) -> u64 { run_from(0, code(), [], [n, 0, 3]) }";
    assert!(meets(LOOPS, text, COUNTS) < 30);
}

#[test]
fn a_register_machine() {
    let text = "include \"benches/programs/register_machine.sll\";
        code() = [JumpIfZero(A, 12), Move(B, A), Set(C, 360), JumpIfZero(B, 9), JumpIfBelow(B, C, 7), Subtract(B, C), Jump(3),
            Subtract(C, B), Jump(3), Add(E, C), Decrement(A), Jump(0), Halt(E)];
        pub fn run(n: u64) -> u64 { resume(code(), 0, (n, 0, 0, 0, 0)) }";
    assert!(meets(LOOPS, text, COUNTS) < 60);
}

#[test]
fn a_machine_with_subroutines_and_computed_targets() {
    assert!(meets(LOOPS, include_str!("programs/subroutines.sll"), COUNTS) < 100);
}

#[test]
fn a_small_step_machine() {
    assert!(meets(LOOPS, include_str!("programs/small_step.sll"), COUNTS) < 40);
}

#[test]
fn a_functional_language() {
    assert!(
        meets("no_thunks, eliminates(Expr, List)", include_str!("programs/functional.sll"), COUNTS)
            < 60
    );
}

#[test]
fn a_language_with_errors_and_output() {
    let properties = "no_recursion, eliminates(Value, Expr, Stmt, Flow, State)";
    assert!(meets(properties, include_str!("programs/signals.sll"), COUNTS) < 250);
}

#[test]
fn recursive_procedures_return_their_variables() {
    let text = format!(
        r#"{} pub fn run(n: u64) -> u64 {{
            let procedures = hanoi(Set("moves", Add(Var("moves"), Num(1))));
            named("moves", perform(Do("hanoi"), procedures, [("discs", n), ("moves", 0)]))
        }}"#,
        include_str!("programs/procedures.sll")
    );
    assert!(meets("no_thunks, eliminates(Expr, Stmt, List)", &text, &["0", "1", "5"]) < 100);
}

#[test]
fn a_wrong_guess_at_what_is_returned_is_taken_back() {
    let text = format!(
        r#"{} pub fn run(n: u64) -> usize {{
            length(perform(Do("hanoi"), hanoi(Set("added", Num(1))), [("discs", n)]))
        }}"#,
        include_str!("programs/procedures.sll")
    );
    meets("size_at_most(2000)", &text, &["0", "1", "4"]);
    assert!(roomy(|| Subject::new(&text).find().wrong_guesses) > 0, "no guess was refuted");
}

#[test]
fn matchers() {
    let texts =
        [r#"b"""#, r#"b"src/a_test_b.rs""#, r#"b"src/a_test/b.rs""#, r#"b"abaababaabaababaababa""#];
    let glob = r#"include "benches/programs/glob.sll"; pub fn run(text: &[u8]) -> bool { glob(b"src/*_t?st*.rs", text) }"#;
    assert!(meets(LOOPS, glob, &texts) < 250);
    for pattern in
        ["abaab", "abaababaabaababaababaabaababaaba", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab", "_test"]
    {
        let search = format!(
            r#"include "benches/programs/substring.sll"; pub fn run(text: &[u8]) -> bool {{ contains(b"{pattern}", text) }}"#
        );
        assert!(meets(LOOPS, &search, &texts) < 14 * pattern.len());
    }
}

#[test]
fn a_constant_exponent_and_a_table_of_keywords_unroll() {
    let power = "power(_, 0) = 1;
        power(x, n) = { let half = power(x, n / 2); half.wrapping_mul(half).wrapping_mul(if n % 2 == 1 { x } else { 1 }) };
        pub fn run(x: u64) -> u64 { power(x, 1_000_003u32) }";
    assert!(meets(LOOPS, power, COUNTS) < 120);
    let keywords = r#"pub fn run(word: &[u8]) -> Option<u8> { lookup(word, [(b"if", 1), (b"in", 2), (b"int", 3), (b"else", 4)]) }"#;
    assert!(meets(LOOPS, keywords, &[r#"b"in""#, r#"b"int""#, r#"b"into""#, r#"b"""#]) < 100);
}

#[test]
fn languages_whose_words_are_numbers_if_they_parse_as_such() {
    assert!(meets(LOOPS, include_str!("programs/forth.sll"), &["2", "27"]) < 50);
    assert!(
        meets("no_thunks, eliminates(Sexp, List)", include_str!("programs/lisp.sll"), COUNTS) < 60
    );
}

#[test]
fn a_buffer_of_bits_that_is_drained_and_filled_again_is_not_built() {
    let inputs = ["[]", "[0]", "[255, 18, 77, 200, 3, 141]"];
    meets("no_thunks, eliminates(Tree, List)", include_str!("programs/huffman.sll"), &inputs);
}

#[test]
fn a_query_plan_becomes_nested_loops() {
    let text = format!(
        "{} pub fn joined(rows: &[(i64, i64, i64)]) -> i64 {{ revenue(rows, rows) }}",
        include_str!("programs/queries.sll")
    );
    assert!(meets(LOOPS, &text, &["[]", "[(1, 1, 3), (1, 2, 9), (2, 5, 7)]"]) < 150);
}

#[test]
fn a_template_that_shows_one_value_twice_is_written_straight_through() {
    let text = r#"render([], _) = [];
        render(['$', rest @ ..], name) = append(chars(name), render(rest, name));
        render([c, rest @ ..], name) = Cons(c, render(rest, name));
        pub fn run(name: &str) -> String { render(chars("Dear $, this is for $ and $ alone."), name) }"#;
    let mut subject = Subject::new(text);
    let result = subject.result();
    assert!(!result.chosen.has(&subject.compiler.search.graph, Why::Whistle));
    subject.agrees(&result.code, &[r#""Ada""#]);
}

#[test]
fn a_pipeline_that_is_folded_together_from_its_stages_is_one_loop() {
    let text = "enum Stage { Keep(u32), Scale(u32), Twice, Dedup }
        apply(xs, Keep(m)) = filter(|x| x % m != 0, xs);
        apply(xs, Scale(k)) = map(|x| x * k, xs);
        apply(xs, Twice) = flat_map(|x| [x, x + 1], xs);
        apply(xs, Dedup) = dedup(xs);
        pub fn run(xs: &[u32]) -> u32 { sum(fold(apply, xs, [Keep(3), Twice, Scale(7), Keep(5), Dedup, Keep(2), Keep(4)])) }";
    assert!(meets(LOOPS, text, &["[]", "[1, 2, 2, 3, 4, 9, 10, 11]"]) < 400);
}

#[test]
fn a_fold_of_the_first_half_of_a_span_runs_with_the_search_for_the_second() {
    let text = "number(s) = {
            let (digits, rest) = span(|c: u8| c.is_ascii_digit(), s);
            if is_empty(digits) { None } else { Some((fold(|n, d| n * 10 + (d - b'0') as u64, 0, digits), rest)) }
        };
        more(a, [b'+', s @ ..]) = { let (b, s) = number(s)?; more(a + b, s) };
        more(a, s) = is_empty(s).then_some(a);
        pub fn run(s: &[u8]) -> Option<u64> { let (a, s) = number(s)?; more(a, s) }";
    meets(LOOPS, text, &[r#"b"""#, r#"b"12+345+6""#, r#"b"12+""#, r#"b"7x""#]);
}
