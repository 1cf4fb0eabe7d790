//! The parts of a block that are Rust: declarations, externs and signatures.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use sll_core::syntax::interface::{
    Declaration, DeclarationKind, Extern, FieldStyle, Interface, Signature, Variant,
};
use sll_core::syntax::settings::Settings;
use syn::ext::IdentExt;

use super::rust;

/// What comes before the rules of a typed block.
pub fn preamble(interface: &Interface) -> String {
    let mut parts = Vec::from_iter(interface.sync.then(|| "#![sync]\n".to_owned()));
    parts.extend(interface.declarations.iter().map(declaration));
    if !interface.externs.is_empty() {
        parts.push(interface.externs.iter().map(external).collect());
    }
    parts.into_iter().map(|part| part + "\n").collect()
}

pub fn untyped_enum(Declaration { attrs, vis, name, .. }: &Declaration) -> String {
    format!("{} {{ .. }}\n\n", header(quote!(#(#attrs)* #vis enum #name)))
}

/// An entry, up to its body.
pub fn signature(signature: &Signature, settings: &Settings) -> String {
    let Signature { attrs, vis, name, generics, params, result, .. } = signature;
    let (strict, bounds) = (settings.strict.then(|| quote!(#[strict])), &generics.where_clause);
    let params = params.iter().map(|(name, ty)| quote!(#name: #ty));
    header(quote!(#(#attrs)* #strict #vis fn #name #generics(#(#params),*) -> #result #bounds))
}

pub fn parameter_names(signature: &Signature) -> Vec<String> {
    signature.params.iter().map(|(name, _)| name.unraw().to_string()).collect()
}

fn declaration(declaration: &Declaration) -> String {
    let Declaration { attrs, vis, kind, name, generics, variants, .. } = declaration;
    let bounds = &generics.where_clause;
    let item = match (kind, &variants[..]) {
        (DeclarationKind::Struct, [only]) => match (only.style, fields(only)) {
            (FieldStyle::Named, fields) => quote!(struct #name #generics #bounds #fields),
            (_, fields) => quote!(struct #name #generics #fields #bounds;),
        },
        _ => {
            let variants = variants.iter().map(|variant| {
                let (Variant { attrs, name, .. }, fields) = (variant, fields(variant));
                let discriminant = variant.discriminant.iter();
                quote!(#(#attrs)* #name #fields #(= #discriminant)*)
            });
            quote!(enum #name #generics #bounds { #(#variants),* })
        }
    };
    rust(as_written(quote!(#(#attrs)* #vis #item)))
}

fn fields(variant: &Variant) -> TokenStream {
    let fields = variant.fields.iter().map(|field| {
        let (attrs, vis, name, ty) = (&field.attrs, &field.vis, field.name.iter(), &field.ty);
        quote!(#(#attrs)* #vis #(#name:)* #ty)
    });
    match variant.style {
        FieldStyle::Unit => TokenStream::new(),
        FieldStyle::Positional => quote!((#(#fields),*)),
        FieldStyle::Named => quote!({ #(#fields),* }),
    }
}

fn external(Extern { name, generics, params, result, .. }: &Extern) -> String {
    let Some(params) = params else {
        let constant = rust(as_written(quote!(const #name: #result = 0;)));
        return format!("extern {};\n", constant.trim_end().trim_end_matches(" = 0;"));
    };
    let bounds = &generics.where_clause;
    format!("extern {};\n", header(quote!(fn #name #generics(#(_: #params),*) -> #result #bounds)))
}

/// An item that braces would complete.
fn header(tokens: TokenStream) -> String {
    let tokens = as_written(tokens);
    rust(quote!(#tokens {})).trim_end().trim_end_matches("{}").trim_end().to_owned()
}

/// Takes the runtime's path off the built-in `List` again.
fn as_written(tokens: TokenStream) -> TokenStream {
    const PATH: [&str; 5] = [":", ":", "sll_runtime", ":", ":"];
    let mut kept = Vec::<TokenTree>::new();
    for token in tokens {
        let start = kept.len().saturating_sub(PATH.len());
        if matches!(&token, TokenTree::Ident(name) if name == "List")
            && kept[start..].iter().map(ToString::to_string).eq(PATH)
        {
            kept.truncate(start);
        }
        kept.push(match token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), as_written(group.stream())).into()
            }
            token => token,
        });
    }
    kept.into_iter().collect()
}
