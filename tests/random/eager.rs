//! The same answer and no more work or memory, once residual code is evaluated eagerly.

#[path = "../laziness/machine/mod.rs"]
mod machine;

use sll_core::internals::laziness::make_eager;
use sll_core::internals::syntax::settings::Selection;

use crate::Fault;
use crate::generate::Sample;
use crate::subject::{FUEL, Subject};
use machine::Machine;

/// Any residual code will do, so the search is kept short.
const BUDGET: u64 = 3_000;

pub fn check(sample: &Sample) -> Result<(), Fault> {
    let mut subject = Subject::load(sample)?;
    let mut entry = subject.entry.clone();
    entry.settings.budget = Some(BUDGET);
    for (selection, strict) in
        [(Selection::Source, false), (Selection::Source, true), (Selection::Fastest, false)]
    {
        (entry.settings.selection, entry.settings.strict) = (selection, strict);
        let compiler = &mut subject.compiler;
        let chosen = compiler.find(&entry).and_then(|found| compiler.select(&entry, &found));
        let code = chosen.map_err(|error| Fault::new("no result", error.message))?.code;
        let (lifted, eager) = {
            let block = &mut compiler.block;
            let lifted = sll_inspect::lift(&code, &mut block.program);
            (lifted, make_eager(code.clone(), block, &entry))
        };
        let verdict = sll_inspect::eager::verify(&eager, &compiler.block.program);
        verdict.map_err(|fault| Fault::new("malformed eager code", fault))?;
        let mut size = 0;
        eager.functions.iter().for_each(|function| function.body.walk(&mut |_| size += 1));
        if size > 3 * code.size() + 500 {
            return Err(Fault::new("large eager code", format!("{size} from {}", code.size())));
        }
        let verdict = sll_inspect::verify(code.clone(), &mut compiler.block, &entry);
        verdict.map_err(|fault| Fault::new("malformed lowered code", fault))?;
        for input in 0..subject.inputs.len() {
            let expected = subject.run(lifted, input, FUEL, strict);
            if expected.outcome.is_err() {
                continue;
            }
            let fuel = 4 * (expected.counts.steps() + expected.counts.allocations) + 100;
            let ((outcome, counts), (_, by_need), given) = {
                let block = &mut subject.compiler.block;
                let args = &subject.inputs[input];
                let given: u32 = args.iter().map(|&arg| block.program.terms.size(arg)).sum();
                let mut machine = Machine::new(&code, &eager, &mut block.program);
                (machine.eagerly(args, fuel), machine.by_need(args, fuel), u64::from(given))
            };
            let is_wasteful = !strict && counts.peak > 3 * (by_need.peak + given) + 20;
            if outcome != expected.outcome || is_wasteful || strict && counts.thunks > 0 {
                let args: Vec<_> = sample.runs[input].iter().map(|arg| &arg.text).collect();
                let detail = format!(
                    "{selection:?}, strict: {strict}, on {args:?}\n\
                     expected {expected:?}\n   found {outcome:?}, {counts:?}; by need {by_need:?}"
                );
                return Err(Fault::new("eager code", detail));
            }
        }
    }
    Ok(())
}
