//! The Rust names that both the checker and the emitter must know.

use proc_macro2::{Ident, Span};
use quote::format_ident;

/// Whether the word is a keyword that not even `r#` makes into a name.
pub fn is_never_a_name(word: &str) -> bool {
    matches!(word, "_" | "self" | "Self" | "super" | "crate" | "$crate")
}

/// The name as Rust must spell it, keywords of every edition included.
pub fn rust_name(name: &str, span: Span) -> Ident {
    if is_never_a_name(name) {
        return Ident::new(&format!("{}_", name.trim_start_matches('$')), span);
    }
    let plain = Ident::new(name, span);
    let is_keyword = name == "gen" || syn::parse2::<Ident>(quote::quote!(#plain)).is_err();
    if is_keyword { Ident::new_raw(name, span) } else { plain }
}

/// What a module calls the hidden item through which its users reach one of its externs.
pub fn forwarder(name: &Ident) -> Ident {
    format_ident!("__sll_extern_{name}", span = Span::call_site())
}

/// The hidden module through which a module passes on the `index`th of those that it uses.
pub fn dependency_name(index: usize) -> Ident {
    format_ident!("__sll_uses_{index}")
}
