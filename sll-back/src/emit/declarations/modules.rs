//! The Rust side of `mod` and `use`. `syntax::link` says how the two meet.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use crate::hash::digest;
use crate::lean::CollectVec;
use crate::syntax::idents::dependency_name;
use crate::syntax::idents::forwarder;
use crate::syntax::interface::{Declaration, Extern, Interface, NestedModule, Origin};

/// What the first round of expansion emits, whatever modules are still to come.
pub fn first_round(interface: &Interface, runtime: &TokenStream) -> TokenStream {
    let (linkage, mut tokens) = (&interface.linkage, TokenStream::new());
    for NestedModule { attrs, vis, name, settings, body } in &linkage.nested {
        // An exported macro's name is crate-wide, and one text may be expanded in several places.
        let package = ["CARGO_CRATE_NAME", "CARGO_PKG_VERSION"].map(|key| std::env::var(key).ok());
        let id = format!(
            "{:016x}",
            digest(&format!("{package:?} {:?} {name} {body}", Span::call_site()))
        );
        tokens.extend(quote! {
            #(#attrs)* #vis mod #name {
                use super::*;
                #runtime::__private::expand! { #runtime { @export #id { #settings } #body } }
            }
        });
    }
    let Some((id, export)) = &linkage.export else { return tokens };
    let unique = format_ident!("__sll_module_{id}");
    tokens.extend(quote! {
        #[doc(hidden)]
        #[macro_export]
        macro_rules! #unique {
            ([$($runtime:tt)*] $($block:tt)*) => {
                $($runtime)*::__private::expand! { $($runtime)* { @module #id { #export } $($block)* } }
            };
        }
        #[doc(hidden)]
        pub use #unique as __sll_module;
    });
    for (index, path) in linkage.uses.iter().enumerate() {
        // A glob may pass on what is inside a module that is private itself.
        let (name, private) = (dependency_name(index), format_ident!("__sll_used_{index}"));
        tokens.extend(quote! {
            use #path as #private;
            #[doc(hidden)]
            pub mod #name { pub use super::#private::*; }
        });
    }
    tokens
}

/// Asks the module at `path` to expand `block` again, with its own tokens in front.
pub fn request(path: &TokenStream, block: &TokenStream, runtime: &TokenStream) -> TokenStream {
    quote!(#path::__sll_module! { [#runtime] #block })
}

/// Names for the Rust items that a module's rules need, wherever those rules are compiled.
pub fn forwarders(interface: &Interface) -> TokenStream {
    let (linkage, mut tokens) = (&interface.linkage, TokenStream::new());
    if !linkage.is_exported {
        return tokens;
    }
    tokens.extend(interface.externs[..linkage.own_externs].iter().map(external));
    let declarations = interface.declarations[..linkage.own_declarations].iter();
    tokens.extend(declarations.filter(|own| own.origin == Origin::Restated).map(restated));
    for (name, template, arity) in &linkage.aliases {
        let lifetime = |at| syn::Lifetime::new(&format!("'life{at}"), Span::call_site());
        let lifetimes = (0..template.lifetimes).map(lifetime).map(|it| quote!(#it)).collect_vec();
        let args = numbered("__Argument", *arity).iter().map(|it| quote!(#it)).collect_vec();
        let ty = template.fill(&lifetimes, &args);
        tokens.extend(quote!(#[doc(hidden)] pub type #name<#(#lifetimes,)* #(#args),*> = #ty;));
    }
    tokens
}

fn numbered(stem: &str, count: usize) -> Vec<Ident> {
    (0..count).map(|at| format_ident!("{stem}{at}", span = Span::mixed_site())).collect_vec()
}

fn external(Extern { name, generics, params, result, .. }: &Extern) -> TokenStream {
    let (public, bounds) = (forwarder(name), &generics.where_clause);
    let Some(params) = params else {
        return quote!(#[doc(hidden)] pub const #public: #result = #name;);
    };
    let args = numbered("argument", params.len());
    quote! {
        #[doc(hidden)]
        #[inline(always)]
        pub fn #public #generics(#(#args: #params),*) -> #result #bounds { #name(#(#args),*) }
    }
}

fn restated(Declaration { name, path, generics, .. }: &Declaration) -> TokenStream {
    let (public, arguments) = (forwarder(name), generics.split_for_impl().1);
    quote!(#[doc(hidden)] pub type #public #arguments = #path #arguments;)
}
