//! Printers and verifiers for sll's intermediate forms. They serve the `sll` command and the tests,
//! and are a crate of their own so that users of the macro do not build them.

mod blocks;
pub mod eager;
mod statements;
mod text;
pub mod value;

pub use sll_core::internals::residual::lift;

use sll_core::internals::lang::{Block, Entry};
use sll_core::internals::lower::{Ir, lower_watched, represent, ssa};
use sll_core::internals::residual::Code;

/// The passes that come after the search, in order.
pub fn passes() -> Vec<&'static str> {
    let mut names = vec!["laziness", "wrapped", "accumulators", "fronts", "blocks", "contify"];
    names.extend(ssa::PASSES.iter().map(|pass| pass.0));
    names.push("represent");
    names.extend(represent::PASSES.iter().map(|pass| pass.0));
    names.extend(["own", "structure", "tidy"]);
    names
}

/// The first thing that is wrong, if any is.
pub type Verdict = Result<(), String>;

fn require(holds: bool, fault: &str) -> Verdict {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

/// Lowers an entry's residual code, and verifies it after every pass.
pub fn verify(code: Code, block: &mut Block, entry: &Entry) -> Verdict {
    dump(code, block, entry, "").map(drop)
}

/// The same, and returns it as the pass that is named `after` leaves it.
pub fn dump(code: Code, block: &mut Block, entry: &Entry, after: &str) -> Result<String, String> {
    let mut outcome = Ok(String::new());
    lower_watched(code, block, entry, &mut |pass, ir, block| {
        let (program, symbols) = (&block.program, &block.program.symbols);
        let verdict = match ir {
            Ir::Eager(code) => eager::verify(code, program),
            Ir::Blocks(functions) => blocks::verify(&Vec::from_iter(functions), symbols),
            Ir::Represented(program) => blocks::verify_represented(program),
            Ir::Owned(functions) => statements::verify_owned(functions),
            Ir::Rust(functions) => statements::verify_nested(functions),
        };
        match (&mut outcome, verdict) {
            (Ok(_), Err(fault)) => outcome = Err(format!("after `{pass}`, {fault}")),
            (Ok(text), Ok(())) if pass == after => {
                *text = match ir {
                    Ir::Eager(code) => eager::print(code, program),
                    Ir::Blocks(functions) => blocks::print(functions, symbols),
                    Ir::Represented(program) => blocks::print_represented(program),
                    Ir::Owned(functions) => statements::print_owned(functions, symbols),
                    Ir::Rust(functions) => statements::print_nested(functions, symbols),
                };
            }
            _ => {}
        }
    });
    outcome
}
