//! What `sll residual` prints is read back with the same meaning.

use crate::generate::Sample;
use crate::{assert_has, file, ok, seeds, sll};

/// The first line of a run: the value, or that there is none.
fn value(path: &str, arguments: &[&str]) -> Result<String, String> {
    let run = sll(&[&["run", path, "--select", "source", "--fuel", "20000"], arguments].concat());
    run.out.lines().next().map(str::to_owned).ok_or(run.err)
}

/// Gives the residual program.
#[track_caller]
fn check(name: &str, program: &str, runs: &[&[&str]]) -> String {
    let path = file(&format!("{name}.sll"), program);
    let residuals = ["source", "fastest"].map(|selection| {
        let residual = ok(&["residual", &path, "--select", selection]);
        let again = file(&format!("{name}_again.sll"), &residual);
        for arguments in runs {
            assert_eq!(
                value(&again, arguments),
                Ok(value(&path, arguments).unwrap()),
                "\n{residual}"
            );
        }
        residual
    });
    residuals[1].clone()
}

#[test]
fn a_goal_keeps_its_variables_and_their_order() {
    let program = "swap(a, b, c) = Pair(b, a); expression: swap(x, y, main)";
    let residual = check("order", program, &[&["x=A", "y=B", "main=C"]]);
    assert_eq!(residual, "main(x, y, main) = Pair(y, x);\n\nexpression: main(x, y, main)\n");
}

#[test]
fn an_untyped_result_is_in_the_papers_syntax() {
    let program = "
        same(Z, Z) = True; same(S(m), S(n)) = same(m, n); same(_, _) = False;
        expression: { let both = same(m, n); Pair(both, both) }";
    let residual = check("plain", program, &[&["m=S(Z)", "n=S(Z)"], &["m=S(Z)", "n=True"]]);
    assert!(
        !residual.contains(['{', '@']) && !residual.contains("(_") && !residual.contains(" _"),
        "{residual}"
    );
    for (head, _) in residual.lines().filter_map(|line| line.split_once(" = ")) {
        let first_argument = head.split_once('(').unwrap().1;
        let rest = first_argument.trim_start_matches(char::is_alphanumeric);
        assert!(!rest.contains(char::is_uppercase), "{head}");
    }
}

#[test]
fn a_missing_clause_stays_missing() {
    let program = "
        pred(S(n)) = n;
        pick(A, n) = pred(n); pick(B, n) = pred(Z); pick(C, n) = S(pred(Pair(n, n)));
        expression: pick(x, n)";
    let runs: [&[&str]; 4] =
        [&["x=A", "n=S(Z)"], &["x=A", "n=Z"], &["x=B", "n=Z"], &["x=C", "n=Z"]];
    let residual = check("missing", program, &runs);
    assert!(!residual.contains("panic"), "{residual}");
    let run = sll(&["run", &file("missing_run.sll", &residual), "x=B", "n=Z"]);
    assert_has(&run.err, &["has no clause for `Z`"]);
}

#[test]
fn an_untyped_block_keeps_its_entries() {
    let program = "
        /// Numbers.
        pub enum Nat { .. }
        add(Z, n) = n; add(S(m), n) = S(add(m, n));
        pub fn double(n: Nat) -> Nat { add(n, n) }
        expression: add(add(a, b), a)";
    let runs: [&[&str]; 2] =
        [&["--entry=double", "n=S(Z)"], &["--entry=expression", "a=S(Z)", "b=Z"]];
    assert_has(&check("entries", program, &runs), &["/// Numbers.\npub enum Nat { .. }"]);
}

#[test]
fn typed_names_do_not_clash() {
    let program = r#"
        enum Shape { Dot, Rect { wide: i8, r#type: i8 }, None }
        enum Closure { Dot, Closure0 }
        extern fn limit(x: i8) -> i8;
        capped(x) = limit(x);
        match(Nil, if) = if; match(Cons(let, where), if) = match(where, let - -(if));
        fn f(bytes: &str, limit: i8, shape: Shape) -> (i8, Option<Shape>, Closure) {
            let step = fold(|g, b| |x| g(x) ^ b as i8, |x| x, bytes.bytes());
            match shape {
                Rect { wide, r#type } => (match([wide, r#type], step(limit)), Option::None, Closure0),
                Shape::Dot => (-128, Some(Shape::None), Closure::Dot),
                _ => (capped(limit), panic!("{{{}\"", limit), Closure::Dot),
            }
        }"#;
    let shapes = ["shape=Rect { wide: 1, type: 2 }", "shape=Dot", "shape=None"];
    let runs = shapes.map(|shape| [r#"bytes="ab""#, "limit=5", shape]);
    check("clashes", program, &runs.each_ref().map(|run| &run[..]));
}

#[test]
fn a_block_may_have_its_own_list() {
    let program = "
        enum List { Nil, Cons(u8, List) }
        own([]) = Nil; own([x, rest @ ..]) = Cons(x, own(rest));
        fn f(xs: &[u8]) -> (List, Vec<u8>) { (own(xs), reverse(xs)) }";
    check("own_list", program, &[&["xs=[1, 2]"]]);
}

#[test]
fn closures_that_stay_become_enums() {
    let program = "
        extern fn pick<T: Clone>(a: &T, b: &T) -> T;
        fn compose<T: Clone>(f: impl Fn(T) -> T, xs: &[T], x: T) -> T {
            fold(|g, y| |x| f(g(pick(&x, &y))), |x| x, xs)(x)
        }";
    let residual = ok(&["residual", &file("closures.sll", program)]);
    assert_has(&residual, &["enum Closure", "extern fn pick<T: Clone>(_: &T, _: &T) -> T;"]);
    ok(&["expand", &file("closures_again.sll", &residual)]);
}

#[test]
fn a_deep_term_is_printed_in_linear_space() {
    let term = format!("{}x{}", "S(".repeat(3000), ")".repeat(3000));
    let program = format!("enum Nat {{ Z, S(Nat) }} fn f(x: Nat) -> Nat {{ {term} }}");
    assert!(check("deep", &program, &[&["x=Z"]]).len() < 3000 * 200);
}

#[test]
fn random_programs_mean_the_same() {
    let seeds = seeds(60);
    let (mut faults, mut compared) = (Vec::new(), 0);
    for seed in seeds.clone() {
        let Sample { source, runs, .. } = Sample::new(seed);
        let path = file("random.sll", &source);
        let selection = ["fastest", "source", "last", "fastest"][(seed % 4) as usize];
        let residual = sll(&["residual", &path, "--select", selection, "--budget", "200000"]);
        let again = file("random_again.sll", &residual.out);
        let reading = sll(&["residual", &again, "--select", "source"]);
        let mut fault = (reading.code != 0).then(|| residual.err + &reading.err);
        for run in runs.iter().take(2) {
            let names = parameters(&source);
            let arguments: Vec<_> =
                names.iter().zip(run).map(|(name, arg)| format!("{name}={}", arg.text)).collect();
            let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
            // Externs and callbacks give no value, and a panic need not be kept.
            if let Some(expected) =
                value(&path, &arguments).ok().filter(|line| line != "source: no value")
            {
                let found = value(&again, &arguments);
                compared += 1;
                fault = fault.or((found != Ok(expected.clone()))
                    .then(|| format!("{arguments:?}: {expected}, {found:?}")));
            }
        }
        faults
            .extend(fault.map(|fault| format!("seed {seed}: {fault}\n{source}\n{}", residual.out)));
    }
    faults.sort_by_key(String::len);
    assert!(faults.is_empty(), "{} faults, such as {}", faults.len(), faults[0]);
    assert!(compared >= seeds.count(), "only {compared} runs gave a value");
}

fn parameters(source: &str) -> Vec<String> {
    let loaded = sll_core::internals::lang::from_text("random.sll", source, &Default::default());
    let block = loaded.block.ok().unwrap();
    block.interface.signatures[0].params.iter().map(|param| param.0.to_string()).collect()
}
