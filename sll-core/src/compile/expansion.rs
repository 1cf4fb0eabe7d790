//! A whole block to Rust items.

use std::panic::{AssertUnwindSafe, catch_unwind};

use proc_macro2::TokenStream;

use super::{Compiled, Compiler};
use crate::diagnostic::{Diagnostic, Loc};
use crate::lang::{Block, Entry, Rejected};
use crate::{emit, stack};

/// After an error the items still have the block's types and signatures, so that the Rust code
/// around it has no errors of its own.
pub struct Expansion {
    pub items: TokenStream,
    pub errors: Vec<Diagnostic>,
}

/// [`Compiler::compile`], or something in its place.
pub type CompileEntry<'a> =
    dyn FnMut(&mut Compiler, &Entry) -> Result<Compiled, Vec<Diagnostic>> + 'a;

impl Expansion {
    pub fn new(
        block: Result<Block, Rejected>,
        runtime: &TokenStream,
        compile: &mut CompileEntry,
    ) -> Self {
        stack::roomy(|| match block {
            Ok(block) => Self::of_entries(block, runtime, compile),
            Err(Rejected { interface, diagnostics }) => {
                let mut items = emit::declarations(&interface, runtime);
                items.extend(
                    interface.signatures.iter().map(|signature| emit::stub(signature, runtime)),
                );
                Self { items, errors: diagnostics }
            }
        })
    }

    fn of_entries(block: Block, runtime: &TokenStream, compile: &mut CompileEntry) -> Self {
        let mut expansion =
            Self { items: emit::declarations(&block.interface, runtime), errors: Vec::new() };
        let mut compiler = Compiler::new(block);
        for entry in compiler.entries() {
            let function = without_panic(entry.loc, || {
                let compiled = compile(&mut compiler, &entry)?;
                Ok(compiler.emit(&entry, &compiled.plan, runtime))
            });
            match function {
                Ok(function) => expansion.items.extend(function),
                Err(errors) => {
                    expansion.errors.extend(errors);
                    let signature = &compiler.block.interface.signatures[entry.signature];
                    expansion.items.extend(emit::stub(signature, runtime));
                }
            }
        }
        expansion
    }
}

/// Turns a fault of the compiler into an error at `loc`.
pub fn without_panic<T>(
    loc: Loc,
    work: impl FnOnce() -> Result<T, Vec<Diagnostic>>,
) -> Result<T, Vec<Diagnostic>> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied());
        let message = format!("sll met a fault of its own: {}", text.unwrap_or("a panic"));
        Err(vec![
            Diagnostic::new(loc, message)
                .help("please report it; `#[select(source)]` may get round it meanwhile"),
        ])
    })
}
