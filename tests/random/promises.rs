//! The same answer, never more work, and a build that ends: residual code in the interpreter.

use sll_core::internals::compile::Candidate;
use sll_core::internals::lang::eval::{Counts, Run, Stop};
use sll_core::internals::lang::{RustType, Term};
use sll_core::internals::residual::{self, Code};
use sll_core::internals::syntax::settings::{Selection, Settings, Strategy};

use crate::Fault;
use crate::generate::Sample;
use crate::subject::{FUEL, Subject};

const SELECTIONS: [Selection; 8] = [
    Selection::MinSize,
    Selection::MaxSize,
    Selection::MinSizeNoUnfold,
    Selection::MaxSizeNoUnfold,
    Selection::First,
    Selection::Last,
    Selection::NthSmallest(2),
    Selection::NthSmallest(7),
];

/// The paper's strategy has no bound of its own worth waiting for.
const PAPER_BUDGET: u64 = 400_000;

/// What the source does on one input.
struct Reference {
    input: usize,
    value: Term,
    counts: Counts,
}

struct Trial<'a> {
    sample: &'a Sample,
    subject: Subject,
    references: Vec<Reference>,
    /// Selections often agree. Each is with whether its work was counted too.
    checked: Vec<(Code, bool)>,
}

pub fn check(sample: &Sample) -> Result<(), Fault> {
    let mut subject = Subject::load(sample)?;
    let reference = |input| {
        let Run { outcome, counts } = subject.run_source(input, false);
        Some(Reference { input, value: outcome.ok()?, counts })
    };
    let references = (0..sample.runs.len()).filter_map(reference).collect();
    let mut trial = Trial { sample, subject, references, checked: Vec::new() };
    let default = Settings::default;
    // Each sample is cut short at another point of the search.
    let scant = Settings { budget: Some((sample.seed % 7) << (sample.seed % 17)), ..default() };
    let paper = Settings { strategy: Strategy::Paper, budget: Some(PAPER_BUDGET), ..default() };
    trial.search(Settings { selection: Selection::Source, ..default() }, &[])?;
    for earlier in trial.subject.compiler.entries().iter().rev().skip(1) {
        trial.subject.compiler.find(earlier).map_err(|why| Fault::new("no result", why.message))?;
    }
    // Graphs from the whole budget can be large, so there the selections take turns.
    trial.search(default(), &[SELECTIONS[sample.seed as usize % SELECTIONS.len()]])?;
    trial.search(scant, &SELECTIONS)?;
    trial.search(paper, &SELECTIONS)
}

impl Trial<'_> {
    fn search(&mut self, settings: Settings, others: &[Selection]) -> Result<(), Fault> {
        let mut entry = self.subject.entry.clone();
        entry.settings = settings;
        let Settings { strategy, selection, budget, .. } = entry.settings;
        let label = |selection| format!("{strategy:?}, budget {budget:?}, {selection}");
        let no_result = |why: String| match strategy {
            Strategy::Paper => Ok(()),
            _ => Err(Fault::new("no result", label(why))),
        };
        let found = match self.subject.compiler.find(&entry) {
            Ok(found) => found,
            Err(error) => return no_result(error.message),
        };
        let thrifty = match selection {
            Selection::Source => Vec::from_iter(self.subject.compiler.select(&entry, &found)),
            _ => self.subject.compiler.candidates(&entry, &found),
        };
        if thrifty.is_empty() {
            return no_result("no candidate".to_owned());
        }
        // `ensure` may take any of them.
        for (rank, candidate) in thrifty.into_iter().enumerate() {
            self.compare(candidate, true, &label(format!("{selection:?}, candidate {rank}")))?;
        }
        for &selection in others {
            entry.settings.selection = selection;
            match self.subject.compiler.select(&entry, &found) {
                Ok(candidate) => {
                    self.compare(candidate, false, &label(format!("{selection:?}")))?
                }
                Err(_) if matches!(selection, Selection::NthSmallest(_)) => {}
                Err(error) => no_result(error.message)?,
            }
        }
        Ok(())
    }

    fn compare(&mut self, candidate: Candidate, thrifty: bool, label: &str) -> Result<(), Fault> {
        let code = candidate.code;
        if self.checked.iter().any(|(other, counted)| *counted >= thrifty && is_same(other, &code))
        {
            return Ok(());
        }
        let subject = &mut self.subject;
        let function = sll_inspect::lift(&code, &mut subject.compiler.block.program);
        self.checked.push((code, thrifty));
        for &Reference { input, value, counts } in &self.references {
            let run = subject.run(function, input, 20 * FUEL, false);
            let kind = match &run.outcome {
                Ok(found) if *found != value => "wrong value",
                Err(Stop::OutOfFuel) if !thrifty && counts.steps() > 20 => continue,
                Err(_) => "no value",
                Ok(_) if thrifty && does_more(run.counts, counts) => "more work",
                Ok(_) => continue,
            };
            let args: Vec<_> = self.sample.runs[input].iter().map(|arg| &arg.text).collect();
            let mut shown = |value| subject.shown(value, &RustType::UNIT).unwrap_or_default();
            let (expected, found) = (shown(value), run.outcome.map(shown));
            let detail = format!("{label}, on {args:?}\nexpected {expected}, {counts:?}");
            return Err(Fault::new(
                kind,
                format!("{detail}\n   found {found:?}, {:?}", run.counts),
            ));
        }
        Ok(())
    }
}

fn is_same(a: &Code, b: &Code) -> bool {
    let parts = |function: &'_ residual::Function| (function.params.clone(), function.body.clone());
    a.functions.iter().map(parts).eq(b.functions.iter().map(parts))
}

/// Lifting makes a call of each `let` and `case`, so calls may grow by a factor. Primitives may not.
fn does_more(residual: Counts, source: Counts) -> bool {
    residual.primitives > source.primitives || residual.steps() > 4 * source.steps() + 20
}
