//! What blocks mean, by the reference interpreter, and how bad input is refused.

mod constructs;
mod files;
mod fuzz;
mod limits;
mod methods;
mod modules;
mod outside;
mod patterns;
mod prelude;
mod shapes;

use sll_core::internals::lang::eval::Interpreter;
use sll_core::internals::lang::{self, Block, Context, Loaded};
use sll_inspect::value;

fn load(text: &str) -> Loaded {
    lang::from_text("test.sll", text, &Context::default())
}

/// Each error as the CLI would show it.
fn errors_of(loaded: &Loaded) -> Vec<String> {
    let rejected = loaded.block.as_ref().err();
    let diagnostics = rejected.iter().flat_map(|rejected| &rejected.diagnostics);
    diagnostics.map(|diagnostic| loaded.sources.render(diagnostic)).collect()
}

#[track_caller]
fn accepted(loaded: Loaded) -> Block {
    let errors = errors_of(&loaded);
    loaded.block.unwrap_or_else(|_| panic!("{}", errors.join("\n")))
}

#[track_caller]
fn block(text: &str) -> Block {
    accepted(load(text))
}

#[track_caller]
fn only_error(loaded: &Loaded) -> String {
    let mut errors = errors_of(loaded);
    assert_eq!(errors.len(), 1, "{errors:#?}");
    errors.remove(0)
}

/// The value of the first entry on `args`, or why it has none.
fn run(block: &mut Block, args: &[&str]) -> String {
    let entry = block.entries[0].clone();
    let params = block.program[entry.function].params.clone();
    assert_eq!(params.len(), args.len());
    let parse = |(param, arg): (&lang::Param, &&str)| value::parse(block, param.ty, arg).unwrap();
    let args: Vec<_> = params.iter().zip(args).map(parse).collect();
    match Interpreter::new(&mut block.program, 10_000_000).call(entry.function, &args).outcome {
        Ok(term) => value::show(block, term, &entry.result).to_string(),
        Err(stop) => stop.to_string(),
    }
}

/// Checks lines of the form `expression :: type => value` among `items`.
#[track_caller]
fn check_values(items: &str, table: &str) {
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (expr, rest) = line.rsplit_once(" :: ").expect(line);
        let (ty, expected) = rest.split_once(" => ").expect(line);
        let mut block = block(&format!("fn main() -> {ty} {{ {expr} }} {items}"));
        assert_eq!(run(&mut block, &[]), expected, "{expr}");
    }
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }
}

/// The seeds to try: `SLL_SEEDS=start..end` asks for a longer run.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("SLL_SEEDS") else { return 0..usual };
    let (start, end) = range.split_once("..").expect("a range");
    start.parse().expect("a number")..end.parse().expect("a number")
}
