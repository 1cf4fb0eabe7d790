//! The `sll` command.

mod blocks;
mod commands;
mod explain;
mod failure;
mod figures;
mod input;
mod options;
mod picture;
mod print;
mod progress;
mod unit;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;

use failure::Failure;
use options::Command;

fn main() -> ExitCode {
    let command = Command::parse();
    let mut out = BufWriter::new(io::stdout().lock());
    let outcome = sll_core::internals::stack::roomy(|| commands::run(&command, &mut out));
    let flushed = out.flush().map_err(Failure::from);
    outcome.and(flushed).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
