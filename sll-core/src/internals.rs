//! What the macro, the command and the tests use. It changes without notice.

use proc_macro2::TokenStream;

use crate::compile::{Compiler, Expansion, without_panic};
use crate::diagnostic::{Loc, Sources};

/// The macro: the block in `input` as Rust items, followed by its errors. `runtime` is the path of
/// the runtime crate.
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

macro_rules! expose {
    ($($module:ident)*) => {
        $(pub mod $module {
            pub use crate::$module::*;
        })*
    };
}

expose!(graph hash stack diagnostic prim syntax lang);
expose!(search select residual eager laziness lower compile);
