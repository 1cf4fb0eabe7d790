//! Automata with so many states that rustc would overflow its stack, if their loops or their join
//! points were all nested.

use std::fmt::Write;

use crate::generate::{Argument, Sample};

const STATES: usize = 700;

/// Where a state goes on a 1 and on a 2. On a 0 it goes to the next.
type Shape = fn(usize) -> (usize, usize);

const SHAPES: [Shape; 2] = [
    // Each state heads a loop around all the later ones.
    |state| (state.saturating_sub(1), state),
    // Most states are join points, and there is no loop.
    |state| (state + 1 + state * 7 % 40, state + 1 + state * 131 % 600),
];

pub fn samples() -> Vec<Sample> {
    let sample = |(shape, seed): (Shape, u64)| {
        let mut source = format!("s{STATES}(_) = 0u32;\n");
        for state in 0..STATES {
            let ((one, two), next) = (shape(state), state + 1);
            let (one, two) = (one.min(STATES), two.min(STATES));
            let step = format!(
                "if c == 0 {{ s{next}(cs) }} else if c == 1 {{ s{one}(cs) }} else {{ s{two}(cs) }}"
            );
            writeln!(source, "s{state}([]) = {state}u32; s{state}([c, cs @ ..]) = {step};")
                .unwrap();
        }
        source += "#[select(source)] pub fn entry(text: &[u8]) -> u32 { s0(text) }";
        let run = |(length, period): (usize, usize)| {
            let symbols: Vec<_> = (1..=length)
                .map(|at| if at % period == 0 { 1 + at / period % 2 } else { 0 })
                .collect();
            vec![Argument {
                passed: format!("&{symbols:?}"),
                ..Argument::same(format!("{symbols:?}"))
            }]
        };
        let runs = [(0, 1), (3, 1), (9, 4), (40, 15), (300, 7), (500, 499)].map(run).into();
        Sample { seed, source, beside: String::new(), twin: None, runs, deep_run: None }
    };
    SHAPES.into_iter().zip(0..).map(sample).collect()
}
