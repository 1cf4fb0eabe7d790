//! `sll expand`.

use std::io::Write;

use sll_core::internals::compile::Expansion;
use sll_core::internals::lang::Context;

use crate::failure::{Failure, Outcome};
use crate::input::{self, Source};
use crate::options::Input;
use crate::{print, progress};

pub fn run(input: &Input, out: &mut dyn Write) -> Outcome {
    let (mut blocks, mut faults) = (Vec::new(), Vec::new());
    for Source { block, sources } in input::blocks(input)? {
        let Expansion { items, errors } =
            Expansion::new(Ok(block), &Context::default().runtime, &mut |compiler, entry| {
                progress::watch(compiler, entry, |compiler| compiler.compile(entry))
            });
        faults.extend(errors.iter().map(|error| sources.render(error)));
        blocks.push(print::rust(items));
    }
    Failure::of_faults(faults)?;
    Ok(write!(out, "{}", blocks.join("\n"))?)
}
