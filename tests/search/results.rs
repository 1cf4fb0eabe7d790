//! The passes on residual code, applied to rules as they are written.

use sll_core::internals::hash::mix;
use sll_core::internals::residual::{self, CallGraph, Code, Expr};
use sll_core::internals::stack::roomy;
use sll_core::internals::syntax::settings::{Selection, Strategy};

use crate::subject::{Subject, expressions};

struct Transformed {
    subject: Subject,
    code: Code,
}

impl Transformed {
    fn new(text: &str) -> Self {
        let mut subject = Subject::new(text).with(Strategy::Practical, Selection::Source);
        let mut code = subject.result().code;
        residual::transform(&mut code, &mut subject.compiler.block.program.symbols, &subject.entry);
        Self { subject, code }
    }

    /// Checks that the value is the source's on each of the `inputs`, for no more primitives.
    fn agrees(mut self, inputs: &[impl AsRef<str>]) -> Self {
        let lifted = self.subject.lift(&self.code);
        for input in inputs {
            let source = self.subject.run(self.subject.entry.function, &[input]);
            let result = self.subject.run(lifted, &[input]);
            let input = input.as_ref();
            assert_eq!(self.subject.show(&result), self.subject.show(&source), "on {input}");
            assert!(result.counts.primitives <= source.counts.primitives, "on {input}");
        }
        self
    }

    fn builds(&self, ctor: &str) -> usize {
        self.subject.built(&self.code).into_iter().filter(|&built| built == ctor).count()
    }

    /// The calls that go round a cycle and are not tail calls.
    fn recursions(&self) -> usize {
        fn tail_calls(expr: &Expr, counts: &dyn Fn(&Expr) -> bool) -> usize {
            match expr {
                Expr::Let(_, _, body) => tail_calls(body, counts),
                Expr::Case(case) => case.branches().map(|branch| tail_calls(branch, counts)).sum(),
                _ => usize::from(counts(expr)),
            }
        }
        let mut count = 0;
        for group in CallGraph::new(&self.code).components() {
            let is_inner = |expr: &Expr| matches!(expr, Expr::Call(id, _) if group.contains(id));
            for id in &group {
                let body = &self.code.functions[id.index()].body;
                body.walk(&mut |expr| count += usize::from(is_inner(expr)));
                count -= tail_calls(body, &is_inner);
            }
        }
        count
    }
}

fn bytes(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|text| format!("{:?}", text.as_bytes())).collect()
}

const DIGITS: &str = "
    digits(input @ [c, rest @ ..]) = if c >= b'0' && c <= b'9' {
        match digits(rest) { None => None, Some((ds, rest)) => Some((Cons(c, ds), rest)) }
    } else { Some(([], input)) };
    digits([]) = Some(([], []));
    value(n: u64, []) = n;
    value(n, [d, ds @ ..]) = value(n * 10 + (d - b'0') as u64, ds);
    blanks([b' ', rest @ ..]) = blanks(rest);
    blanks(rest) = rest;";

fn numbers() -> Vec<String> {
    bytes(&["", "7", "1204", "12 ", "12  34", "x", "5x", " 5"])
}

const TREE: &str = "
    pub enum Tree { Leaf(u64), Fork(Tree, Tree) }
    glue([], ys) = ys;
    glue([x, xs @ ..], ys) = Cons(x, glue(xs, ys));
    tips(Leaf(x)) = [x];
    tips(Fork(l, r)) = glue(tips(l), tips(r));
    before(Leaf(x), rest) = Cons(x, rest);
    before(Fork(l, r), rest) = before(l, before(r, rest));
    hash(h: u64, []) = h;
    hash(h, [x, xs @ ..]) = hash(h * 7 + x, xs);";

const TREES: [&str; 3] = [
    "Leaf(3)",
    "Fork(Leaf(1), Leaf(2))",
    "Fork(Fork(Fork(Leaf(5), Leaf(0)), Leaf(9)), Fork(Leaf(4), Leaf(8)))",
];

#[test]
fn a_number_that_is_passed_on_keeps_its_node() {
    let code = Transformed::new(
        "pub enum Sum { Num(u8), Add(Sum, Sum) }
        last(n, Add(a, b)) = Add(a, last(n, b));
        last(n, other) = Add(other, Num(n));
        rotate(Add(Num(n), rest)) = last(n, rest);
        rotate(other) = other;
        pub fn main(sum: Sum) -> Sum { rotate(sum) }",
    );
    let inputs = ["Num(1)", "Add(Num(1), Num(2))", "Add(Num(1), Add(Num(2), Num(3)))"];
    assert_eq!(code.agrees(&inputs).builds("Num"), 0);
}

#[test]
fn a_field_that_nobody_reads_is_not_computed() {
    roomy(|| {
        let text = "both([]) = (1u64, 0u64);
            both([x, xs @ ..]) = { let (product, total) = both(xs); (product * x, total + x) };
            pub fn main(xs: &[u64]) -> u64 { both(xs).1 }";
        let result = Transformed::new(text).agrees(&["[]", "[4, 5, 6]"]);
        let prims = expressions(&result.code).into_iter().filter(|e| matches!(e, Expr::Prim(..)));
        assert_eq!((prims.count(), result.builds("Tuple")), (1, 0));
    });
}

#[test]
fn a_validator_builds_nothing_of_what_the_parser_would() {
    roomy(|| {
        let text = "enum Value { Atom(u8), Group(List<Value>) }
            item([b'(', rest @ ..]) = match items(rest) {
                Ok((vs, [b')', rest @ ..])) => Ok((Group(vs), rest)), Ok(_) => Err(1), Err(e) => Err(e) };
            item([c @ b'a'..=b'z', rest @ ..]) = Ok((Atom(c), rest));
            item(_) = Err(2u8);
            items(input) = match item(input) {
                Err(_) => Ok(([], input)),
                Ok((v, rest)) => match items(rest) { Ok((vs, rest)) => Ok((Cons(v, vs), rest)), Err(e) => Err(e) },
            };
            pub fn main(text: &[u8]) -> bool { matches!(item(text), Ok((_, []))) }";
        let result = Transformed::new(text).agrees(&bytes(&["", "a", "(a(bc)())", "(a", "a)"]));
        assert_eq!(["Cons", "Group", "Atom", "Err"].map(|ctor| result.builds(ctor)), [0; 4]);
        assert_eq!(result.recursions(), 2, "`items` loops, and calls `item`, which calls it");
    });
}

#[test]
fn a_list_in_a_result_that_is_folded_is_not_built() {
    roomy(|| {
        let text = format!(
            "{DIGITS} pub fn main(text: &[u8]) -> Option<u64> {{
                match digits(text) {{ Some((ds, [])) => Some(value(0, ds)), _ => None }} }}"
        );
        let result = Transformed::new(&text).agrees(&numbers());
        assert_eq!((result.builds("Cons"), result.recursions()), (0, 0));
    });
}

#[test]
fn a_repetition_that_must_not_be_empty_is_a_loop_too() {
    roomy(|| {
        let by_backtracking = "
            some([c @ b'0'..=b'9', rest @ ..]) = any(rest).map(|(ds, rest)| (Cons(c, ds), rest));
            some(_) = None;
            any(input) = match some(input) { None => Some(([], input)), found => found };";
        let by_looking =
            "some(input) = match digits(input) { Some(([], _)) => None, other => other };";
        for some in [by_backtracking, by_looking] {
            let text = format!(
                "{DIGITS} {some} pub fn main(text: &[u8]) -> Option<u64> {{
                    match some(text) {{ Some((ds, [])) => Some(value(0, ds)), _ => None }} }}"
            );
            let result = Transformed::new(&text).agrees(&numbers());
            assert_eq!((result.builds("Cons"), result.recursions()), (0, 0), "{some}");
        }
    });
}

#[test]
fn a_fold_is_found_behind_the_loops_that_carry_its_list() {
    roomy(|| {
        let text = format!(
            "{DIGITS} after(ds, [b' ', rest @ ..]) = after(ds, rest);
            after(ds, []) = Some(value(0, ds));
            after(ds, [c, ..]) = if c == b'x' {{ Some(value(0, ds) + 1) }} else {{ None }};
            pub fn main(text: &[u8]) -> Option<u64> {{
                match digits(text) {{ Some((ds, rest)) => after(ds, rest), None => None }} }}"
        );
        let result = Transformed::new(&text).agrees(&numbers());
        assert_eq!((result.builds("Cons"), result.recursions()), (0, 0));
    });
}

#[test]
fn a_list_in_a_result_that_is_kept_is_built_by_a_loop() {
    roomy(|| {
        let text = format!(
            "{DIGITS} pub fn main(text: &[u8]) -> Option<(List<u8>, usize)> {{
                match digits(text) {{ Some((ds, rest)) => Some((ds, length(rest))), None => None }} }}"
        );
        assert_eq!(Transformed::new(&text).agrees(&numbers()).recursions(), 0);

        let text = "deal([]) = ([], []);
            deal([x, xs @ ..]) = { let (even, odd) = deal(xs);
                if x % 2 == 0 { (Cons(x, even), odd) } else { (even, Cons(x, Cons(0, odd))) } };
            pub fn main(xs: &[u8]) -> (List<u8>, List<u8>) { deal(xs) }";
        assert_eq!(Transformed::new(text).agrees(&["[]", "[1, 2, 4, 7, 9, 6]"]).recursions(), 0);
    });
}

#[test]
fn numbers_in_a_result_are_accumulated() {
    roomy(|| {
        let text = "stats([]) = (5, 0, 0);
            stats([x, xs @ ..]) = { let (total, odd, top) = stats(xs);
                (x + total, if x % 2 == 1 { odd + 1 } else { odd }, top.max(x)) };
            pub fn main(xs: &[u64]) -> (u64, u8, u64) { stats(xs) }";
        assert_eq!(Transformed::new(text).agrees(&["[]", "[1, 8, 3, 4]"]).recursions(), 0);

        let two_ends = text.replace("stats([]) =", "stats([0u64, ..]) = (7, 0, 0); stats([]) =");
        Transformed::new(&two_ends).agrees(&["[2, 3]", "[1, 0, 3]"]);
    });
}

#[test]
fn a_fold_is_pushed_into_a_tree_walk() {
    roomy(|| {
        let folds = "span(lo: u64, hi: u64, []) = hi - lo;
            span(lo, hi, [x, xs @ ..]) = if x > hi { span(lo, x, xs) } else { span(lo.min(x), hi, xs) };
            total([]) = 0; total([x, xs @ ..]) = x + total(xs);";
        for list in ["tips(t)", "before(t, [])", "glue(tips(t), before(t, [1, 2]))"] {
            for fold in ["hash(1, ", "span(4, 4, ", "total("] {
                let text =
                    format!("{TREE} {folds} pub fn main(t: &Tree) -> u64 {{ {fold}{list}) }}");
                assert_eq!(
                    Transformed::new(&text).agrees(&TREES).builds("Cons"),
                    0,
                    "{fold}{list})"
                );
            }
        }
    });
}

#[test]
fn several_folds_over_one_list_become_one() {
    roomy(|| {
        let text = format!(
            "{DIGITS} pub fn main(text: &[u8]) -> Option<(u64, usize)> {{
                match digits(text) {{ Some((ds, _)) => Some((value(0, ds), length(ds))), None => None }} }}"
        );
        let result = Transformed::new(&text).agrees(&numbers());
        assert_eq!((result.builds("Cons"), result.recursions()), (0, 0));

        let text = format!(
            "{TREE} pub fn main(t: &Tree) -> u64 {{ let xs = tips(t); hash(2, xs) + sum(xs) / length(xs) }}"
        );
        assert_eq!(Transformed::new(&text).agrees(&TREES).builds("Cons"), 0);
    });
}

#[test]
fn a_caller_that_drops_a_list_does_not_pay_for_one_that_keeps_it() {
    roomy(|| {
        let text = format!(
            "{DIGITS} pub fn main(text: &[u8]) -> Option<List<u8>> {{
                digits(text).and_then(|(_, rest)| digits(blanks(rest))).map(|(ds, _)| ds) }}"
        );
        let Transformed { mut subject, code } = Transformed::new(&text).agrees(&numbers());
        let lifted = subject.lift(&code);
        let inputs = bytes(&["1 2", "1111111111 2"]);
        let [short, long] =
            [0, 1].map(|at| subject.run(lifted, &inputs[at..=at]).counts.allocations);
        assert_eq!(short, long);
    });
}

#[test]
fn equal_branches_are_shared() {
    roomy(|| {
        let text = format!(
            "{TREE} turn(Fork(Fork(a, b), Fork(c, d))) = Fork(Fork(d, c), Fork(b, a));
            turn(Fork(a, Fork(b, Fork(c, d)))) = Fork(Fork(d, c), Fork(b, a));
            turn(Fork(Fork(Fork(a, b), c), d)) = Fork(Fork(d, c), Fork(b, a));
            turn(t) = t;
            pub fn main(t: &Tree) -> Tree {{ turn(t) }}"
        );
        assert_eq!(Transformed::new(&text).agrees(&TREES).builds("Fork"), 3);
    });
}

#[test]
fn nested_appends_become_a_tail_parameter() {
    roomy(|| {
        let text = format!("{TREE} pub fn main(t: &Tree) -> Vec<u64> {{ tips(t) }}");
        let Transformed { subject, code } = Transformed::new(&text).agrees(&TREES);
        let tails = residual::tail_parameters(&code, &subject.program().symbols);
        assert_eq!(tails.iter().flatten().count(), 1);
        let matches_list = |function: &residual::Function| {
            let mut found = false;
            function.body.walk(&mut |expr| {
                found |= matches!(expr, Expr::Case(case) if function.var_type(case.on) == function.result);
            });
            found
        };
        assert!(!code.functions.iter().any(matches_list), "no list is copied");
    });
}

#[test]
fn what_is_not_needed_is_still_not_evaluated() {
    roomy(|| {
        let text = format!(
            "{DIGITS} ratio(n: u64, []) = n;
            ratio(n, [d, ds @ ..]) = ratio(n / (d - b'0') as u64, ds);
            ones() = Cons(1u8, ones());
            endless([]) = (ones(), 0u8);
            endless([x, xs @ ..]) = {{ let (ys, n) = endless(xs); (Cons(x, ys), n) }};
            pub fn main(text: &[u8]) -> (Option<u64>, List<u8>) {{
                (match digits(text) {{ Some((ds, [])) => Some(ratio(99, ds)), _ => None }}, take(4, endless(text).0)) }}"
        );
        Transformed::new(&text).agrees(&bytes(&["", "33", "10x"]));
    });
}

#[test]
fn a_panic_stays_when_nothing_of_its_result_is_read() {
    roomy(|| {
        let text = "check([]) = Some(0u8); check([0u8, ..]) = panic!(\"zero\"); check([_, xs @ ..]) = check(xs);
            pub fn main(xs: &[u8]) -> bool { check(xs).is_some() }";
        let Transformed { mut subject, code } = Transformed::new(text).agrees(&["[1, 2]"]);
        let lifted = subject.lift(&code);
        assert!(
            subject
                .run(lifted, &["[1, 0]"])
                .outcome
                .is_err_and(|stop| stop.to_string().contains("zero"))
        );
    });
}

#[test]
fn parameters_that_are_constant_or_equal_go() {
    roomy(|| {
        let text = "walk([], k: u64, a: u64, b: u64, _) = a + b + k;
            walk([x, xs @ ..], k, a, b, (p, q)) = { let c = a * b % 97 + x * p + q; walk(xs, k, c, c, (p, q + 0)) };
            pub fn main(xs: &[u64]) -> u64 { walk(xs, 3, 1, 1, (2, 5)) }";
        let result = Transformed::new(text).agrees(&["[]", "[4, 5, 6]"]);
        assert_eq!(result.code.functions[1].params.len(), 3, "the list, `a` and `q`");
    });
}

#[test]
fn long_chains_are_merged_and_inlined_to_a_bounded_depth() {
    roomy(|| {
        const LENGTH: usize = 1500;
        let chain = |name: &str| {
            let link = |n| {
                format!("{name}{n}([]) = 0u32; {name}{n}([_, xs @ ..]) = {name}{}(xs);\n", n + 1)
            };
            format!("{}{name}{LENGTH}(_) = 1u32;", (0..LENGTH).map(link).collect::<String>())
        };
        let text = format!(
            "{} {} pub fn main(xs: &[u8]) -> u32 {{ a0(xs) + b0(tail(xs)) }}",
            chain("a"),
            chain("b")
        );
        let result = Transformed::new(&text).agrees(&[format!("{:?}", [0; LENGTH])]);
        fn depth(expr: &Expr) -> usize {
            let mut deepest = 0;
            expr.for_children(|child| deepest = deepest.max(depth(child)));
            deepest + 1
        }
        assert!(crate::subject::cases(&result.code) <= LENGTH + 1);
        assert!(result.code.functions.len() < LENGTH / 20);
        assert!(result.code.functions.iter().all(|function| depth(&function.body) < 100));
    });
}

/// Writes parsers in direct style, whose lists are dropped, folded, joined, passed on or kept.
struct Grammar {
    seed: u64,
    /// The constructor of a success, around `value, rest`, and what a failure looks like.
    style: (&'static str, &'static str, &'static str),
}

const RULES: usize = 5;

impl Grammar {
    fn below(&mut self, limit: usize) -> usize {
        self.seed = mix(self.seed, 1);
        (self.seed % limit as u64) as usize
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.below(choices.len())].to_owned()
    }

    fn done(&self, value: &str, rest: &str) -> String {
        format!("{}{value}, {rest}{}", self.style.0, self.style.1)
    }

    /// Runs `call`, and then `body` with `value` and `rest` bound.
    fn then(&self, call: &str, value: &str, body: &str) -> String {
        let failed = self.style.2;
        format!("match {call} {{ {} => {body}, _ => {failed} }}", self.done(value, "rest"))
    }

    /// A call of a rule that takes a byte, and gives a number.
    fn item(&mut self, before: usize) -> String {
        format!("p{}(rest)", self.below(before))
    }

    fn consumed(&mut self, list: &str) -> String {
        let uses = [
            "1",
            "hash(3, L)",
            "hash(a, L)",
            "total(L)",
            "scaled(a, 0, L)",
            "odd(0, 0, L)",
            "head(L).unwrap_or(a)",
            "hash(hash(0, L), L)",
            "hash(1, glue(L, [a]))",
            "hash(1, Cons(a, L))",
            "later(2, L, a)",
            "hash(0, reverse(L))",
            "if a % 2 == 0 { total(L) } else { hash(0, L) }",
        ];
        self.pick(&uses).replace('L', list)
    }

    fn rules(&mut self, n: usize) -> String {
        let (first, item, other) = (self.item(n), self.item(n), self.item(n));
        let cells = self.pick(&[
            "Cons(x, xs)",
            "Cons(x, xs)",
            "Cons(x, Cons(1, xs))",
            "xs",
            "glue(xs, [x])",
            "Cons(total(xs), xs)",
        ]);
        let again = self.then(&format!("m{n}(rest)"), "xs", &self.done(&cells, "rest"));
        let end = self.pick(&["[]", "[]", "[7]", "map(|c| c as u64, rest)"]);
        let end = match self.below(4) {
            0 => format!(
                "if is_empty(rest) {{ {} }} else {{ {} }}",
                self.style.2,
                self.done(&end, "rest")
            ),
            _ => self.done(&end, "rest"),
        };
        let many = format!(
            "m{n}(rest) = match {item} {{ {} => {again}, _ => {end} }};",
            self.done("x", "rest")
        );
        let value = self.consumed("xs");
        let mut body = self.done(&value, "rest");
        if self.below(3) == 0 {
            let nested = format!("p{}(rest)", self.below(RULES));
            body = format!(
                "match {nested} {{ {} => {}, _ => {body} }}",
                self.done("b", "rest"),
                self.done(&format!("({value}) ^ b"), "rest")
            );
        }
        let body = self.then(&first, "a", &self.then(&format!("m{n}(rest)"), "xs", &body));
        let byte = self.below(3);
        let body = format!("p{n}([{byte}, rest @ ..]) = {body}; p{n}(rest) = {other};");
        format!("{many}\n{body}\n")
    }

    fn program(seed: u64) -> String {
        let styles =
            [("Some((", "))", "None"), ("Ok((", "))", "Err(0u8)"), ("Done(", ")", "Wrong(1)")];
        let mut grammar = Self { seed, style: styles[seed as usize % styles.len()] };
        let rules: String = (1..RULES).map(|n| grammar.rules(n)).collect();
        let top = RULES - 1;
        let main = match grammar.below(3) {
            0 => (format!("p{top}"), "_", "[length(rest)]"),
            1 => (format!("p{top}"), "a", "[a]"),
            _ => (format!("m{top}"), "xs", "xs"),
        };
        format!(
            "enum Parsed<T> {{ Done(T, List<u8>), Wrong(u8), Short }}
            glue([], ys) = ys; glue([x, xs @ ..], ys) = Cons(x, glue(xs, ys));
            hash(h: u64, []) = h; hash(h, [x, xs @ ..]) = hash((h * 7 + x) % 1009, xs);
            total([]) = 0u64; total([x, xs @ ..]) = x ^ total(xs);
            scaled(k: u64, n, []) = n % 1009; scaled(k, n, [x, xs @ ..]) = scaled(k, n + k * x, xs);
            odd(a: u64, b, []) = a ^ b;
            odd(a, b, [x, xs @ ..]) = if x % 2 == 1 {{ odd(a + 1, b, xs) }} else {{ odd(a, x, xs) }};
            later(n: u8, xs, a) = if n == 0 {{ hash(a, xs) }} else {{ later(n - 1, xs, a) }};
            p0([c @ 1..=3u8, rest @ ..]) = {}; p0(_) = {};
            {rules}
            pub fn main(text: &[u8]) -> List<u64> {{ match {}(text) {{ {} => {}, _ => [] }} }}",
            grammar.done("c as u64", "rest"),
            grammar.style.2,
            main.0,
            grammar.done(main.1, "rest"),
            main.2,
        )
    }
}

#[test]
fn random_parsers_keep_their_values() {
    let count = std::env::var("SLL_RANDOM_COUNT").map_or(60, |text| text.parse().expect("a count"));
    for seed in 0..count {
        let input = |length: u64| {
            format!("{:?}", Vec::from_iter((0..length).map(|at| mix(mix(seed, length), at) % 4)))
        };
        let text = Grammar::program(seed);
        println!("seed {seed}");
        roomy(|| Transformed::new(&text).agrees(&[0, 1, 2, 3, 5, 6, 8, 9].map(input)));
    }
}
