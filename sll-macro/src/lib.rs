//! The procedural half of `sll!`. Depend on `sll-runtime`, which exports the macro.

use proc_macro::{TokenStream, TokenTree};

/// Takes the path to `sll-runtime`, whatever the user's crate calls it, and then a block in braces.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: TokenStream) -> TokenStream {
    let mut runtime: Vec<TokenTree> = input.into_iter().collect();
    let block = match runtime.pop() {
        Some(TokenTree::Group(block)) if !runtime.is_empty() => block.stream(),
        _ => return r#"::core::compile_error!("use `sll_runtime::sll!`");"#.parse().unwrap(),
    };
    sll_core::internals::expand(block.into(), &TokenStream::from_iter(runtime).into()).into()
}
