//! Runs each contender in a process of its own, in turns, and compares what they give and cost.

mod kernel;
mod process;
mod report;
mod toolchain;

use std::process::Command;

use toolchain::Stage;

pub use kernel::{Sample, sample};
pub use toolchain::{Foreign, repository};

/// Cases that share their contenders, and so a table.
pub struct Suite {
    pub name: &'static str,
    pub title: &'static str,
    pub contenders: &'static [&'static str],
    pub ratios: &'static [Ratio],
    pub cases: Vec<Case>,
}

/// A column: one contender's time, or memory, over another's.
pub struct Ratio {
    pub of: &'static str,
    pub to: &'static str,
    pub aim: &'static str,
}

pub struct Case {
    pub name: String,
    /// The usual size, and the one that is about ten times the work.
    pub sizes: [usize; 2],
    /// One for each of the suite's contenders.
    pub runners: Vec<Runner>,
}

pub enum Runner {
    /// Makes its input, and times only the call, by [`sample`].
    Kernel(Box<dyn Fn(usize) -> Sample>),
    /// Costs what its whole process does, as a foreign program must.
    Program(fn(i64) -> i64),
    /// The case's source file in another language.
    Foreign(Foreign),
    /// The expansion of the block with this text.
    Expansion(Box<dyn Fn(usize) -> String>),
    /// All of an optimized build of the block with this text.
    Build(&'static str),
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_bytes: f64,
    /// For each call of a kernel.
    pub allocations: Option<u64>,
}

enum Outcome {
    Skipped,
    Failed,
    Measured(Cost),
}

pub struct Options {
    filters: Vec<String>,
    tenfold: bool,
    rounds: usize,
    list: bool,
}

/// A contender that takes longer than this is steady enough to be run once.
const PATIENCE_SECONDS: f64 = 3.0;
const CHILD: &str = "--child";

impl Options {
    pub fn parse(arguments: &[String]) -> Option<Self> {
        let mut options = Self { filters: Vec::new(), tenfold: false, rounds: 3, list: false };
        let mut arguments = arguments.iter();
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "--bench" => {}
                "--tenfold" => options.tenfold = true,
                "--list" => options.list = true,
                "--rounds" => options.rounds = arguments.next()?.parse().ok().filter(|&n| n > 0)?,
                unknown if unknown.starts_with('-') => return None,
                filter => options.filters.push(filter.to_owned()),
            }
        }
        Some(options)
    }

    /// The cases that the filters ask for, if there are any.
    pub fn narrow(&self, mut suite: Suite) -> Option<Suite> {
        suite.cases.retain(|case| {
            let name = format!("{}/{}", suite.name, case.name);
            self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
        });
        (!suite.cases.is_empty()).then_some(suite)
    }
}

/// Does one measurement's work, if that is what this process was started for.
pub fn serve(suites: &[Suite], arguments: &[String]) -> bool {
    let [flag, suite, case, contender, size] = arguments else { return false };
    if flag != CHILD {
        return false;
    }
    let suite = suites.iter().find(|known| known.name == suite).expect("a suite");
    let case = suite.cases.iter().find(|known| known.name == *case).expect("a case");
    let column = suite.contenders.iter().position(|known| known == contender).expect("a contender");
    let size = size.parse().expect("a size");
    match &case.runners[column] {
        Runner::Kernel(kernel) => println!("{}", kernel(size)),
        Runner::Program(program) => println!("{}", program(size as i64)),
        Runner::Foreign(_) | Runner::Expansion(_) | Runner::Build(_) => {
            panic!("that contender is another program")
        }
    }
    true
}

/// Prints the suite's tables, and returns the number of measurements that failed.
pub fn run(suite: &Suite, options: &Options) -> usize {
    if options.list {
        suite.cases.iter().for_each(|case| println!("{}/{}", suite.name, case.name));
        return 0;
    }
    let all_at = |scale: usize, contenders: usize| -> Vec<Vec<Outcome>> {
        let compare = |case: &Case| compare(suite, case, case.sizes[scale], contenders, options);
        suite.cases.iter().map(compare).collect()
    };
    let results = all_at(usize::from(options.tenfold), suite.contenders.len());
    let before = options.tenfold.then(|| all_at(0, 1));
    report::print(suite, &results, before.as_deref());
    let outcomes = results.iter().chain(before.iter().flatten()).flatten();
    outcomes.filter(|outcome| matches!(outcome, Outcome::Failed)).count()
}

/// The best cost of each of the first `contenders`, whose results must all agree.
fn compare(
    suite: &Suite,
    case: &Case,
    size: usize,
    contenders: usize,
    options: &Options,
) -> Vec<Outcome> {
    eprintln!("{}/{} at {size}", suite.name, case.name);
    let mut outcomes: Vec<_> = (0..contenders).map(|_| Outcome::Skipped).collect();
    let mut agreed: Option<String> = None;
    for round in 0..options.rounds {
        for (column, outcome) in outcomes.iter_mut().enumerate() {
            let best = match outcome {
                Outcome::Measured(best) if best.seconds < PATIENCE_SECONDS => Some(*best),
                _ if round == 0 => None,
                _ => continue,
            };
            let checked = measure(suite, case, column, size).and_then(|measured| {
                let Some((result, cost)) = measured else { return Ok(Outcome::Skipped) };
                let expected = agreed.get_or_insert_with(|| result.clone());
                if result != *expected {
                    return Err(format!("it gave {result}, and an earlier contender {expected}"));
                }
                let best = best.filter(|best| best.seconds < cost.seconds);
                Ok(Outcome::Measured(best.unwrap_or(cost)))
            });
            *outcome = checked.unwrap_or_else(|why| {
                eprintln!("  {} FAILED: {why}", suite.contenders[column]);
                Outcome::Failed
            });
        }
    }
    outcomes
}

/// One process's result and cost, or nothing if its toolchain is absent.
fn measure(
    suite: &Suite,
    case: &Case,
    column: usize,
    size: usize,
) -> Result<Option<(String, Cost)>, String> {
    let runner = &case.runners[column];
    let mut command = match runner {
        Runner::Expansion(block) => {
            return Ok(Some((
                String::new(),
                toolchain::compilation(&block(size), Stage::Expansion)?,
            )));
        }
        Runner::Build(block) => {
            return Ok(Some((String::new(), toolchain::compilation(block, Stage::Object)?)));
        }
        Runner::Foreign(language) => match language.build(&case.name)? {
            Some(program) => Command::new(program),
            None => return Ok(None),
        },
        Runner::Kernel(_) | Runner::Program(_) => {
            let mut command = Command::new(std::env::current_exe().map_err(|e| e.to_string())?);
            command.args([CHILD, suite.name, &case.name, suite.contenders[column]]);
            command
        }
    };
    // OCaml and plain Rust recurse on the system's stack, which is too small for these inputs.
    let deep_stack = !matches!(runner, Runner::Kernel(_));
    let (output, cost) = process::measure(command.arg(size.to_string()), deep_stack)?;
    let Runner::Kernel(_) = runner else { return Ok(Some((output, cost))) };
    let Sample { digest, seconds, allocations } = output.parse()?;
    Ok(Some((digest, Cost { seconds, allocations: Some(allocations), ..cost })))
}
