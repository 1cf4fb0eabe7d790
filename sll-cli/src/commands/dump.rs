//! `sll dump`.

use std::io::Write;

use crate::failure::{Failure, Outcome};
use crate::input;
use crate::options::Input;
use crate::unit::Unit;

pub fn run(input: &Input, after: &str, out: &mut dyn Write) -> Outcome {
    let (mut dumps, mut faults) = (Vec::new(), Vec::new());
    for source in input::with_entries(input)? {
        let mut unit = Unit::new(source);
        for entry in unit.compiler.entries() {
            let code = unit.compile(&entry)?.1.code;
            match sll_inspect::dump(code, &mut unit.compiler.block, &entry, after) {
                Ok(dump) => dumps.push(dump),
                Err(fault) => faults
                    .push(format!("error: sll made faulty code for `{}`: {fault}\n", entry.name)),
            }
        }
        faults.append(&mut unit.unmet);
    }
    write!(out, "{}", dumps.join("\n"))?;
    Failure::of_faults(faults)
}
