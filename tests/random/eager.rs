//! The same answer and no more work, once residual code is evaluated eagerly.

#[path = "../laziness/machine.rs"]
mod machine;

use sll_core::lower::laziness::make_eager;
use sll_core::residual;
use sll_core::syntax::settings::Selection;

use crate::Fault;
use crate::generate::Sample;
use crate::subject::{FUEL, Subject};

/// Any residual code will do, so the search is kept short.
const BUDGET: u64 = 3_000;

pub fn check(sample: &Sample) -> Result<(), Fault> {
    let mut subject = Subject::load(sample)?;
    let mut entry = subject.entry.clone();
    entry.settings.budget = Some(BUDGET);
    for (selection, strict) in
        [(Selection::Source, false), (Selection::Source, true), (Selection::Fastest, false)]
    {
        entry.settings.selection = selection;
        let compiler = &mut subject.compiler;
        let chosen = compiler.find(&entry).and_then(|found| compiler.select(&entry, &found));
        let code = chosen.map_err(|error| Fault::new("no result", error.message))?.code;
        let (lifted, code) = compiler.with_block(|block| {
            let lifted = residual::lift(&code, &mut block.program);
            (lifted, make_eager(code, &mut block.program.symbols, strict))
        });
        for input in 0..subject.inputs.len() {
            let expected = subject.run(lifted, input, FUEL, strict);
            if expected.outcome.is_err() {
                continue;
            }
            let fuel = 4 * (expected.counts.steps() + expected.counts.allocations) + 100;
            let (outcome, counts) = subject.compiler.with_block(|block| {
                machine::run(&code, &mut block.program, &subject.inputs[input], fuel)
            });
            if outcome != expected.outcome || strict && counts.thunks > 0 {
                let args: Vec<_> = sample.runs[input].iter().map(|arg| &arg.text).collect();
                let detail = format!(
                    "{selection:?}, strict: {strict}, on {args:?}\n\
                     expected {expected:?}\n   found {outcome:?}, {counts:?}"
                );
                return Err(Fault::new("eager code", detail));
            }
        }
    }
    Ok(())
}
