//! A file for each command.

mod dump;
mod expand;
mod explain;
mod graph;
mod residual;
mod run;
mod stats;

use std::io::Write;
use std::path::Path;

use crate::failure::{Failure, Outcome};
use crate::options::{Command, Input};

pub fn run(command: &Command, out: &mut dyn Write) -> Outcome {
    match command {
        Command::Residual(input) => residual::run(input, out),
        Command::Expand(input) => expand::run(input, out),
        Command::Dump { input, after } => dump::run(input, after, out),
        Command::Run { input, arguments, fuel } => run::run(input, arguments, *fuel, out),
        Command::Stats { input, json } => stats::run(input, *json, out),
        Command::Graph { input, drawing } => graph::run(input, drawing, out),
        Command::Explain { input, output } => explain::run(input, output.as_deref(), out),
    }
}

/// Writes to the file of `--output`, or else to `out`.
fn deliver(text: &str, input: &Input, output: Option<&Path>, out: &mut dyn Write) -> Outcome {
    let Some(path) = output.filter(|path| *path != Path::new("-")) else {
        return Ok(out.write_all(text.as_bytes())?);
    };
    let refuse =
        |cause: String| Failure::Usage(format!("cannot write `{}`: {cause}", path.display()));
    if path
        .canonicalize()
        .is_ok_and(|path| input.file.canonicalize().is_ok_and(|file| file == path))
    {
        return Err(refuse("it is the program".to_owned()));
    }
    std::fs::write(path, text).map_err(|error| refuse(error.to_string()))
}
