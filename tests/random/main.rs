//! Random programs against the reference interpreter. `docs/testing.md` tells how to run more.

mod automata;
mod eager;
mod finds;
mod generate;
mod model;
mod promises;
mod rustc;
mod shrink;
mod subject;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{env, slice};

use sll_core::internals::stack;

use generate::Sample;
use subject::Subject;

/// How a sample fails. A smaller program fails in the same way if the kind is the same.
#[derive(Debug)]
struct Fault {
    kind: String,
    detail: String,
}

impl Fault {
    fn new(kind: &str, detail: impl Into<String>) -> Self {
        Self { kind: kind.to_owned(), detail: detail.into() }
    }
}

/// The number of shortest programs that are shown for each kind of fault.
const SHOWN: usize = 3;

fn seeds(default_count: u64) -> Range<u64> {
    let setting = |name| env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let first = setting("SLL_RANDOM_SEED").unwrap_or(0);
    first..first + setting("SLL_RANDOM_COUNT").unwrap_or(default_count)
}

/// Checks samples a batch at a time, and fails with the smallest programs that show each fault. With
/// `SLL_RANDOM_BRIEF`, it fails with just the first fault of each batch, which is much quicker.
fn check_all(seeds: Range<u64>, batch: usize, check: impl Fn(&[Sample]) -> Result<(), Fault>) {
    check_generated(Sample::new, seeds, batch, check);
}

fn check_generated(
    generate: fn(u64) -> Sample,
    seeds: Range<u64>,
    batch: usize,
    check: impl Fn(&[Sample]) -> Result<(), Fault>,
) {
    let check = |samples: &[Sample]| {
        catch_unwind(AssertUnwindSafe(|| stack::roomy(|| check(samples)))).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
            Err(Fault::new(&text.replace(|char: char| char.is_ascii_digit(), ""), text))
        })
    };
    let (mut failures, mut report) = (BTreeMap::<_, Vec<_>>::new(), String::new());
    for start in seeds.clone().step_by(batch) {
        let samples: Vec<_> = (start..seeds.end).take(batch).map(generate).collect();
        let mut suspects = vec![&samples[..]];
        while let Some(samples) = suspects.pop() {
            match (check(samples), samples) {
                (Ok(()), _) => {}
                (Err(Fault { kind, detail }), _) if env::var_os("SLL_RANDOM_BRIEF").is_some() => {
                    eprintln!("from seed {start}: {kind}\n{detail}");
                    writeln!(report, "from seed {start}: {kind}").unwrap();
                }
                (Err(Fault { kind, detail }), [one]) => {
                    // Shrinking can take minutes, and `--nocapture` shows this meanwhile.
                    eprintln!("seed {}: {kind}\n{detail}", one.seed);
                    failures.entry(kind).or_default().push(one.clone());
                }
                (Err(_), _) => suspects.extend(samples.chunks(samples.len().div_ceil(4))),
            }
        }
    }
    for (kind, mut samples) in failures {
        samples.sort_by_key(|sample| sample.source.len());
        writeln!(report, "==== {kind}: {} of the programs", samples.len()).unwrap();
        for sample in samples.into_iter().take(SHOWN) {
            let with = |source: &str| Sample { source: source.to_owned(), ..sample.clone() };
            let fault = |source: &str| check(slice::from_ref(&with(source))).err();
            // A twin is not shrunk along with its source, and a refusal is easy to cause anew.
            let mut tries = if ["twin", "refused"].contains(&&*kind) { 0 } else { 5000 / batch };
            let source = shrink::shrink(&sample.source, |source| {
                tries > 0 && Subject::load(&with(source)).is_ok() && {
                    tries -= 1;
                    fault(source).is_some_and(|fault| fault.kind == kind)
                }
            });
            let detail = fault(&source).map(|fault| fault.detail).unwrap_or_default();
            writeln!(report, "---- seed {}\n{source}{detail}", sample.seed).unwrap();
        }
    }
    assert!(report.is_empty(), "\n{report}");
}

#[test]
fn most_runs_give_a_value() {
    let counts = std::cell::Cell::new((0, 0));
    check_all(seeds(200), 1, |samples| {
        let mut subject = Subject::load(&samples[0])?;
        for input in 0..subject.inputs.len() {
            let (lazy, eager) = (subject.run_source(input, false), subject.run_source(input, true));
            if eager.outcome.is_ok()
                && (lazy.outcome != eager.outcome || lazy.counts.steps() > eager.counts.steps())
            {
                return Err(Fault::new("by need", format!("{lazy:?}, but eagerly {eager:?}")));
            }
            counts.update(|(values, runs)| (values + usize::from(lazy.outcome.is_ok()), runs + 1));
        }
        Ok(())
    });
    let (values, runs) = counts.get();
    assert!(values * 10 >= runs * 8, "only {values} of {runs} runs give a value");
}

#[test]
fn every_strategy_and_selection_keeps_the_promises() {
    check_all(seeds(200), 1, |samples| promises::check(&samples[0]));
}

#[test]
fn eager_code_keeps_the_promises() {
    check_all(seeds(150), 1, |samples| eager::check(&samples[0]));
}

#[test]
fn generated_code_agrees_with_the_interpreter() {
    check_all(seeds(40), 40, rustc::check);
}

#[test]
fn parsers_of_tokens_keep_the_promises() {
    let check = |samples: &[Sample]| promises::check(&samples[0]).and(eager::check(&samples[0]));
    check_generated(generate::parsers::sample, seeds(20), 1, check);
}

#[test]
fn parsers_of_tokens_build_and_run() {
    check_generated(generate::parsers::sample, seeds(6), 20, rustc::check);
}

/// `-- --nocapture` shows the figures.
#[test]
fn the_cost_model_mostly_picks_the_best_candidate() {
    let score = std::cell::Cell::new(model::Score::default());
    check_all(seeds(120), 1, |samples| {
        model::add(score.get(), &samples[0]).map(|new| score.set(new))
    });
    let score = score.get();
    println!("{score:?}");
    assert!(score.programs * 4 >= seeds(120).count() as u32, "too few have a choice: {score:?}");
    assert!(score.within_a_tenth * 10 >= score.programs * 8, "{score:?}");
}

/// Writes each program to `SEED.sll` in the folder `SLL_RANDOM_FOLDER`, for the `sll` command.
#[test]
#[ignore = "it only writes files"]
fn write_programs() {
    let folder = env::var("SLL_RANDOM_FOLDER").expect("SLL_RANDOM_FOLDER");
    for seed in seeds(1) {
        std::fs::write(format!("{folder}/{seed}.sll"), Sample::new(seed).source).unwrap();
    }
}

#[test]
fn automata_of_any_shape_build_and_run() {
    stack::roomy(|| rustc::check(&automata::samples())).unwrap();
}

#[test]
fn past_faults_stay_fixed() {
    let samples = finds::samples();
    stack::roomy(|| samples.iter().try_for_each(promises::check).and(rustc::check(&samples)))
        .unwrap();
}
