//! `sll residual`.

use std::io::Write;

use crate::failure::{Failure, Outcome};
use crate::input;
use crate::options::Input;
use crate::print::Residual;
use crate::unit::Unit;

pub fn run(input: &Input, out: &mut dyn Write) -> Outcome {
    let (mut programs, mut unmet) = (Vec::new(), Vec::new());
    for source in input::with_entries(input)? {
        let mut unit = Unit::new(source);
        let entries = unit.compiler.entries();
        let code = entries.iter().map(|entry| Ok(unit.compile(entry)?.1.code));
        let code = code.collect::<Outcome<Vec<_>>>()?;
        let residuals = entries.iter().zip(&code).map(|(entry, code)| Residual { entry, code });
        programs.push(unit.print(&residuals.collect::<Vec<_>>()));
        unmet.append(&mut unit.unmet);
    }
    // Each block has names of its own, so several are printed as a Rust file.
    if programs.len() > 1 {
        for program in &mut programs {
            *program = format!("sll! {{\n{}}}\n", textwrap::indent(program, "    "));
        }
    }
    write!(out, "{}", programs.join("\n"))?;
    Failure::of_faults(unmet)
}
