//! A file for each command.

mod residual;
mod run;
mod stats;

use std::io::Write;

use crate::failure::Outcome;
use crate::options::Command;

pub fn run(command: &Command, out: &mut dyn Write) -> Outcome {
    match command {
        Command::Residual(input) => residual::run(input, out),
        Command::Run { input, arguments, fuel } => run::run(input, arguments, *fuel, out),
        Command::Stats { input, json } => stats::run(input, *json, out),
    }
}
