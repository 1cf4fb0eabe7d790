//! Every benchmark, side by side, as Markdown tables. `docs/benchmarks.md` has the method.

mod baselines;
mod harness;
mod suites;

use std::process::ExitCode;

use harness::{Options, Suite};

const USAGE: &str = "\
usage: cargo bench -- [OPTIONS] [FILTER ..]

  FILTER       run only the cases whose `suite/case` name contains one of these
  --tenfold    run at ten times the size, and show how time and memory grew
  --rounds N   take the best of N processes for each figure (3)
  --list       name the cases, and run nothing";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let suites = suites::all();
    if harness::serve(&suites, &arguments) {
        return ExitCode::SUCCESS;
    }
    let Some(options) = Options::parse(&arguments) else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    let chosen: Vec<Suite> = suites.into_iter().filter_map(|suite| options.narrow(suite)).collect();
    if chosen.is_empty() {
        eprintln!("no case matches; `--list` names them");
        return ExitCode::from(2);
    }
    let failures: usize = chosen.iter().map(|suite| harness::run(suite, &options)).sum();
    if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
