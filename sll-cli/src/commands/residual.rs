//! `sll residual`.

use std::io::Write;

use crate::failure::Outcome;
use crate::input::{self, Unit};
use crate::options::Input;
use crate::print::Residual;

pub fn run(input: &Input, out: &mut dyn Write) -> Outcome {
    let blocks = input::with_entries(input)?;
    let count = blocks.len();
    for (index, source) in blocks.into_iter().enumerate() {
        let mut unit = Unit::new(source);
        let entries = unit.compiler.entries();
        let selected =
            entries.iter().map(|entry| unit.select(entry)).collect::<Outcome<Vec<_>>>()?;
        let residuals = entries.iter().zip(&selected);
        let residuals = residuals.map(|(entry, selected)| Residual { entry, code: &selected.code });
        let program = unit.print(&residuals.collect::<Vec<_>>());
        if count == 1 {
            return Ok(write!(out, "{program}")?);
        }
        // Each block has names of its own, so several are printed as a Rust file.
        writeln!(out, "{}sll! {{", if index == 0 { "" } else { "\n" })?;
        for line in program.lines() {
            writeln!(out, "{}{line}", if line.is_empty() { "" } else { "    " })?;
        }
        writeln!(out, "}}")?;
    }
    Ok(())
}
