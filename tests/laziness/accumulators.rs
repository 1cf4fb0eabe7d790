//! Random loops over two accumulators give the same lists once some of those are arrays.

use sll_core::internals::compile::Compiler;
use sll_core::internals::eager::Value;
use sll_core::internals::hash::mix;
use sll_core::internals::lang::eval::Interpreter;
use sll_core::internals::lang::{self, Context};
use sll_core::internals::lower::{Ir, lower_watched};
use sll_core::internals::prim::{ArrayOp, Op};
use sll_core::internals::stack::roomy;
use sll_inspect::value;

use crate::machine::Machine;
use crate::{FUEL, NUMBERS};

/// What a round makes of the pair `(a, b)`, given `x`.
const ROUNDS: [&str; 12] = [
    "(Cons(x, a), b)",
    "(a, Cons(x, b))",
    "(Cons(x, Cons(1, a)), Cons(2, b))",
    "(b, Cons(x, a))",
    "([x, 4], b)",
    "(a, [])",
    "(a, b)",
    "both(x, (a, b))",
    "(a, Cons(length(reverse(a)), b))",
    "(Cons(x, a), a)",
    "(tail(a), b)",
    "(reverse(a), b)",
];

const ENDS: [&str; 6] = [
    "(reverse(a), reverse(b))",
    "(reverse(Cons(7, b)), reverse(a))",
    "(reverse(a), b)",
    "(reverse(a), [])",
    "(Cons(9, reverse(a)), reverse(b))",
    "(reverse(a), reverse(a))",
];

fn program(seed: u64) -> String {
    let pick = |draw, from: &[&'static str]| from[mix(mix(seed, draw), 1) as usize % from.len()];
    // The first rounds only add, and are drawn more often.
    let (first, second, third) = (pick(1, &ROUNDS[..4]), pick(2, &ROUNDS[..8]), pick(3, &ROUNDS));
    format!(
        "both(x, (a, b)) = if x > 4 {{ both(x - 3, (Cons(x, a), b)) }} else {{ (a, Cons(x, b)) }};
        go([], (a, b)) = {};
        go([x, xs @ ..], (a, b)) = go(xs, if x % 3 == 0 {{ {first} }} else if x < 6 {{ {second} }} else {{ {third} }});
        #[strict]
        fn f(xs: &[usize]) -> (Vec<usize>, Vec<usize>) {{ go(xs, ({}, [])) }}",
        pick(4, &ENDS),
        pick(5, &["[]", "[]", "[5, 6]", "xs"]),
    )
}

/// Checks the program's value, and tells whether it pushes to an array.
fn pushes(source: &str) -> bool {
    let loaded = lang::from_text("test.sll", source, &Context::default());
    let block = loaded.block.unwrap_or_else(|rejected| panic!("{:?}", rejected.diagnostics));
    let mut compiler = Compiler::new(block);
    let entry = compiler.entries().remove(0);
    let found = compiler.find(&entry).unwrap();
    let residual = compiler.select(&entry, &found).unwrap().code;
    let (block, mut code) = (&mut compiler.block, None);
    lower_watched(residual.clone(), block, &entry, &mut |pass, ir, _| {
        if let ("accumulators", Ir::Eager(eager)) = (pass, ir) {
            code = Some(eager.clone());
        }
    });
    let (code, ty) = (code.unwrap(), block.program[entry.function].params[0].ty);
    let args = [value::parse(block, ty, NUMBERS).unwrap()];
    let expected = Interpreter::new(&mut block.program, FUEL).call(entry.function, &args).outcome;
    let outcome = Machine::new(&residual, &code, &mut block.program).eagerly(&args, FUEL).0;
    assert_eq!(outcome, Ok(expected.expect(source)), "{source}");
    let mut pushes = false;
    for function in &code.functions {
        function.body.walk(&mut |value| {
            pushes |= matches!(*value, Value::Prim(prim, _)
                if block.program.symbols[prim].op == Op::Array(ArrayOp::Push));
        });
    }
    pushes
}

#[test]
fn arrays_hold_what_the_lists_would() {
    let with_arrays = (0..60).filter(|&seed| roomy(|| pushes(&program(seed)))).count();
    assert!((10..60).contains(&with_arrays), "{with_arrays} programs had arrays");
}
