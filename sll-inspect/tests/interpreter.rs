//! The reference interpreter, and values as text.

use sll_core::internals::lang::eval::{Counts, Interpreter, Stop};
use sll_core::internals::lang::{self, Block, Context, Term};
use sll_inspect::value;

fn load(source: &str) -> Block {
    let loaded = lang::from_text("test.sll", source, &Context::default());
    loaded.block.unwrap_or_else(|rejected| panic!("{:?}", rejected.diagnostics))
}

fn arguments(block: &mut Block, texts: &[&str]) -> Result<Vec<Term>, String> {
    let params = block.program[block.entries[0].function].params.clone();
    params.iter().zip(texts).map(|(param, text)| value::parse(block, param.ty, text)).collect()
}

fn run(source: &str, texts: &[&str], fuel: u64) -> (Result<String, Stop>, Counts) {
    let mut block = load(source);
    let (args, entry) = (arguments(&mut block, texts).unwrap(), block.entries[0].clone());
    let run = Interpreter::new(&mut block.program, fuel).call(entry.function, &args);
    (run.outcome.map(|value| value::show(&block, value, &entry.result).to_string()), run.counts)
}

#[test]
fn an_argument_is_evaluated_once_or_never() {
    let source = "both(x, y) = (x, x); spin(x) = spin(x);
        fn main(n: u8) -> (u8, u8) { both(n + 1, spin(n)) }";
    let counts = Counts { unfoldings: 2, primitives: 1, allocations: 1 };
    assert_eq!(run(source, &["4"], 3), (Ok("(5, 5)".to_owned()), counts));
    assert_eq!(run(source, &["4"], 2).0, Err(Stop::OutOfFuel));

    let mut block = load(source);
    let (args, main) = (arguments(&mut block, &["4"]).unwrap(), block.entries[0].function);
    let eager = Interpreter::new(&mut block.program, 100).eager().call(main, &args);
    assert_eq!(eager.outcome, Err(Stop::OutOfFuel));
}

#[test]
fn a_panic_has_its_message() {
    let message = |source, args: &[&str]| match run(source, args, 100).0 {
        Err(Stop::Panic(message)) => message,
        other => panic!("{other:?}"),
    };
    assert_eq!(message("fn f(n: u8) -> u8 { n + 1 }", &["255"]), "attempt to add with overflow");
    let explicit = r#"fn f(n: f32, b: bool) -> u8 { panic!("{n} and {b}!") }"#;
    assert_eq!(message(explicit, &["2", "true"]), "2 and true!");
    let partial = "pred(S(n)) = n; expression: pred(pred(S(Z)))";
    assert_eq!(message(partial, &[]), "`pred` has no clause for `Z`");
}

#[test]
fn rust_is_reached_through_the_hook() {
    let source = "extern fn first(a: u8, b: u8) -> u8; fn f(n: u8) -> u8 { first(n + 1, n) * 2 }";
    assert!(matches!(run(source, &["1"], 100).0, Err(Stop::NeedsRust(_))));
    let mut block = load(source);
    let (args, f) = (arguments(&mut block, &["2"]).unwrap(), block.entries[0].function);
    let hook = &mut |_: &mut _, _, args: &[Term]| Some(args[0]);
    let run = Interpreter::new(&mut block.program, 100).with_hook(hook).call(f, &args);
    assert_eq!(run.outcome, Ok(arguments(&mut block, &["6"]).unwrap()[0]));
}

#[test]
fn depth_needs_no_stack_and_shared_results_are_walked_once() {
    let source = "enum Tree { Leaf, Fork(Tree, Tree) }
        twin(t) = Fork(t, t); grow(0, t) = t; grow(n, t) = grow(n - 1, twin(t));
        fn main(n: u32) -> Tree { grow(n, Leaf) }";
    let mut block = load(source);
    let (args, main) = (arguments(&mut block, &["50000"]).unwrap(), block.entries[0].function);
    let whole = Interpreter::new(&mut block.program, u64::MAX).call(main, &args);
    assert_eq!((whole.outcome.is_ok(), whole.counts.allocations), (true, 50_000));
    // This leaves a long chain of thunks to drop.
    let cut = Interpreter::new(&mut block.program, 150_000).call(main, &args);
    assert_eq!(cut.outcome, Err(Stop::OutOfFuel));

    let deep = format!("{}Z{}", "S(".repeat(20_000), ")".repeat(20_000));
    assert_eq!(run("id(x) = x; two() = S(Z); expression: id(n)", &[&deep], 9).0, Ok(deep));
}

const TYPES: &str = "struct Point { x: i8, r#in: bool } enum Shape { Dot, Ring(Point, f32) }";

fn echo(ty: &str, result: &str, text: &str) -> Result<String, String> {
    let mut block = load(&format!("{TYPES} fn f(x: {ty}) -> {result} {{ x }}"));
    let value = arguments(&mut block, &[text])?[0];
    Ok(value::show(&block, value, &block.entries[0].result).to_string())
}

#[test]
fn values_are_read_as_they_are_shown() {
    for (ty, text) in [
        ("(u8, char, &'static str)", r#"(3, '\'', "a\"b")"#),
        ("Option<(i64,)>", "Some((-1,))"),
        ("Result<(), Vec<f64>>", "Err([-0.0, 1e300, f64::NAN])"),
        ("Shape", "Ring(Point { x: -128, in: true }, 0.1)"),
    ] {
        assert_eq!(echo(ty, ty, text).as_deref(), Ok(text));
    }
    for (ty, result, text, shown) in [
        ("&[u8]", "Vec<u8>", "&Cons(b'a', Cons(u8::MAX, b\"b\"),)", "[97, 255, 98]"),
        ("Option<List<char>>", "Option<String>", "Some(Cons('é', \"日\"))", "Some(\"é日\")"),
        ("Point", "Point", "Point { r#in: False, x: 0x10 }", "Point { x: 16, in: false }"),
        ("Shape", "Shape", "Shape::Dot()", "Dot"),
    ] {
        assert_eq!(echo(ty, result, text).as_deref(), Ok(shown));
    }
}

#[test]
fn a_faulty_value_is_explained() {
    for (ty, text, message) in [
        ("u8", "256", "expected a value of type `u8`, found `256`"),
        ("u8", "", "expected a value of type `u8`, found nothing"),
        ("Shape", "Line(1)", "expected a constructor of `Shape` (`Dot`, `Ring`), found `Line(..)`"),
        ("Option<u8>", "Some(1, 2)", "`Some` has 1 field, not 2"),
        ("Point", "Point(1, true)", "`Point` takes named fields, in braces"),
        ("Point", "Point { x: 1, y: 2 }", "`Point` lacks its field `in`"),
        ("List<u8>", "[1", "a bracket or a quote is not closed, or a character is stray"),
    ] {
        assert_eq!(echo(ty, ty, text), Err(message.to_owned()));
    }
}
