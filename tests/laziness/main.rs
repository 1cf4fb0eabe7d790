//! Eager code against the interpreter: the same value, no more work or memory, and few thunks.

mod accumulators;
mod amortized;
mod arrays;
mod iterators;
mod machine;
mod memory;
mod thunks;

use sll_core::internals::compile::Compiler;
use sll_core::internals::eager::{Code, Value};
use sll_core::internals::lang::eval::Interpreter;
use sll_core::internals::lang::{self, Context, DataKind, PrimId};
use sll_core::internals::laziness::make_eager;
use sll_core::internals::prim::{ArrayOp, Op};
use sll_core::internals::stack::roomy;
use sll_core::internals::syntax::settings::Selection;
use sll_inspect::value;

use machine::{Machine, Outcome};

const FUEL: u64 = 1_000_000;

struct Report {
    code: Code,
    text: String,
    /// The accumulators that pile up thunks.
    piles: usize,
    /// The primitives that update an array.
    updates: Vec<PrimId>,
    /// Made in the run.
    thunks: u64,
    peak: u64,
    peak_by_need: u64,
    /// Twins, and values that may have failed.
    own_types: usize,
}

impl Report {
    fn delays(&self) -> usize {
        let mut count = 0;
        for function in &self.code.functions {
            function
                .body
                .walk(&mut |value| count += usize::from(matches!(value, Value::Delay(..))));
        }
        count
    }
}

/// Runs the last entry of `source` eagerly, on fuel in proportion to its work by need, and by need.
fn evaluate(selection: Selection, source: &str, args: &[&str]) -> (Outcome, Outcome, Report) {
    let loaded = lang::from_text("test.sll", source, &Context::default());
    let block = loaded.block.unwrap_or_else(|rejected| {
        panic!("{}", loaded.sources.render(&rejected.diagnostics[0]));
    });
    roomy(|| {
        let mut compiler = Compiler::new(block);
        let mut entry = compiler.entries().pop().unwrap();
        entry.settings.selection = selection;
        let found = compiler.find(&entry).unwrap();
        let residual = compiler.select(&entry, &found).unwrap().code;
        let block = &mut compiler.block;
        let params = block.program[entry.function].params.clone();
        let args = params.iter().zip(args);
        let args: Vec<_> =
            args.map(|(param, text)| value::parse(block, param.ty, text).unwrap()).collect();
        let expected = Interpreter::new(&mut block.program, FUEL)
            .with_hook(&mut |_, _, args| args.last().copied())
            .call(entry.function, &args);

        let code = make_eager(residual.clone(), block, &entry);
        let program = &mut block.program;
        assert_eq!(sll_inspect::eager::verify(&code, program), Ok(()), "{source}");
        let work = expected.counts.steps() + expected.counts.allocations;
        let mut machine = Machine::new(&residual, &code, program);
        let (outcome, counts) = machine.eagerly(&args, 4 * work + 20);
        let (peak, peak_by_need) = (counts.peak, machine.by_need(&args, FUEL).1.peak);
        drop(machine);
        let text = sll_inspect::eager::print(&code, program);
        let piles = sll_inspect::eager::piles(&code, program).len();
        let symbols = &program.symbols;
        let mut updates = Vec::new();
        for function in &code.functions {
            function.body.walk(&mut |value| {
                if let Value::Prim(prim, _) = *value
                    && let Op::Array(ArrayOp::Set | ArrayOp::Push) = symbols[prim].op
                {
                    updates.push(prim);
                }
            });
        }
        let data = symbols.type_ids().filter_map(|ty| symbols.data(ty));
        let own_types = data.filter(|data| data.kind == DataKind::Internal).count();
        (
            outcome,
            expected.outcome,
            Report {
                code,
                text,
                piles,
                updates,
                thunks: counts.thunks,
                peak,
                peak_by_need,
                own_types,
            },
        )
    })
}

fn run_as(selection: Selection, source: &str, args: &[&str]) -> Report {
    let (outcome, expected, report) = evaluate(selection, source, args);
    assert_eq!(outcome, Ok(expected.expect(source)), "{selection:?} of {source}");
    report
}

/// Checks the default selection too, and reports on the source as it is written.
fn run(source: &str, args: &[&str]) -> Report {
    run_as(Selection::Fastest, source, args);
    run_as(Selection::Source, source, args)
}

#[track_caller]
fn assert_eager(source: &str, args: &[&str]) {
    for selection in [Selection::Source, Selection::Fastest] {
        let report = run_as(selection, source, args);
        assert_eq!(report.delays(), 0, "{selection:?} of {source}\n{}", report.text);
    }
}

const NUMBERS: &str = "[5, 3, 8, 1, 9, 2, 7, 3, 0, 6]";
