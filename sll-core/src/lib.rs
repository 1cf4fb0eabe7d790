//! The sll compiler as a library. To use the `sll!` macro, depend on `sll-runtime` instead.
//!
//! A build script can compile a block with [`Source`], and choose among the equivalent programs by
//! a [`Cost`] of its own. Everything else here is internal, and changes without notice.

#[macro_use]
mod ids;
#[doc(hidden)]
pub mod graph;
#[doc(hidden)]
pub mod hash;
#[doc(hidden)]
pub mod stack;

// The stages, each of which imports only those before it.

#[doc(hidden)]
pub mod diagnostic;

#[doc(hidden)]
pub mod prim;

#[doc(hidden)]
pub mod syntax;

#[doc(hidden)]
pub mod check;

#[doc(hidden)]
pub mod lang;

#[doc(hidden)]
pub mod search;

#[doc(hidden)]
pub mod select;

#[doc(hidden)]
pub mod residual;

#[doc(hidden)]
pub mod eager;

#[doc(hidden)]
pub mod laziness;

#[doc(hidden)]
pub mod lower;

#[doc(hidden)]
pub mod ensure;

#[doc(hidden)]
pub mod emit;

#[doc(hidden)]
pub mod compile;

mod source;

pub use select::{Cost, StepInfo, StepKind};
pub use source::{Error, Source};

use compile::{Compiler, Expansion, without_panic};
use diagnostic::{Loc, Sources};
use proc_macro2::TokenStream;

/// The macro: the block in `input` as Rust items, followed by its errors. `runtime` is the path of
/// the runtime crate.
#[doc(hidden)]
pub fn expand(input: TokenStream, runtime: &TokenStream) -> TokenStream {
    let expanded = without_panic(Loc::BLOCK, || {
        let loaded = lang::from_tokens(input, &lang::Context::for_cargo(runtime.clone()));
        let Expansion { mut items, errors } =
            Expansion::new(loaded.block, runtime, &mut Compiler::compile);
        items.extend(loaded.sources.compile_errors(&errors));
        Ok(items)
    });
    expanded.unwrap_or_else(|fault| Sources::default().compile_errors(&fault))
}
