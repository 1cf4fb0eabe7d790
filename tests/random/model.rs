//! How often `select(fastest)` takes the candidate that the interpreter finds to be the best.

use sll_core::internals::compile::Candidate;

use crate::Fault;
use crate::generate::Sample;
use crate::subject::{FUEL, Subject};

/// As in the cost model.
const ALLOCATION: u64 = 8;

/// Of the programs that have more than one candidate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    pub programs: u32,
    pub best: u32,
    pub within_a_tenth: u32,
    pub within_a_half: u32,
}

pub fn add(mut score: Score, sample: &Sample) -> Result<Score, Fault> {
    let mut subject = Subject::load(sample)?;
    let ends = |&input: &usize| subject.run_source(input, false).outcome.is_ok();
    let inputs: Vec<usize> = (0..sample.runs.len()).filter(ends).collect();
    let found = subject
        .compiler
        .find(&subject.entry)
        .map_err(|error| Fault::new("no result", error.message))?;
    let candidates = subject.compiler.candidates(&subject.entry, &found);
    let work = |candidate: &Candidate| {
        let function = sll_inspect::lift(&candidate.code, &mut subject.compiler.block.program);
        let counts =
            inputs.iter().map(|&input| subject.run(function, input, 20 * FUEL, false).counts);
        counts.map(|counts| counts.steps() + ALLOCATION * counts.allocations).sum::<u64>()
    };
    let measured: Vec<u64> = candidates.iter().map(work).collect();
    if let [picked, others @ ..] = &measured[..]
        && let Some(&best) = others.iter().min().filter(|_| !inputs.is_empty())
    {
        score.programs += 1;
        score.best += u32::from(*picked <= best);
        score.within_a_tenth += u32::from(picked * 10 <= best * 11);
        score.within_a_half += u32::from(picked * 2 <= best * 3);
    }
    Ok(score)
}
