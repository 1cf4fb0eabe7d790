//! The parts of a block that are Rust: declarations, externs and signatures.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use sll_core::internals::lang::{Block, DataKind, Opaque};
use sll_core::internals::syntax::interface::{
    Declaration, DeclarationKind, Extern, FieldStyle, Interface, Origin, Signature, Variant,
};
use sll_core::internals::syntax::settings::Settings;
use syn::ext::IdentExt;

use super::rust;

/// What comes before the rules of a typed block. The types of the modules that it uses become its own.
pub fn preamble(block: &Block) -> String {
    let (interface, symbols) = (&block.interface, &block.program.symbols);
    let mut parts = Vec::from_iter(interface.sync.then(|| "#![sync]\n".to_owned()));
    for (index, each) in (0..).zip(&interface.declarations) {
        let is_it = |ty| {
            symbols.data(ty).is_some_and(|data| data.kind == DataKind::Declared(index))
                || matches!(symbols.opaque(ty), Some(Opaque::Partial { declaration, .. }) if *declaration == index)
        };
        let is_own = (index as usize) < interface.linkage.own_declarations;
        if !each.holds_function && (is_own || symbols.type_ids().any(is_it)) {
            parts.push(declaration(each, is_own, interface));
        }
    }
    if !interface.externs.is_empty() {
        parts.push(interface.externs.iter().map(|each| external(each, interface)).collect());
    }
    parts.into_iter().map(|part| part + "\n").collect()
}

pub fn untyped_enum(Declaration { attrs, vis, name, .. }: &Declaration) -> String {
    format!("{} {{ .. }}\n\n", header(quote!(#(#attrs)* #vis enum #name)))
}

/// An entry, up to its body.
pub fn signature(signature: &Signature, settings: &Settings, interface: &Interface) -> String {
    let Signature { attrs, vis, name, params, result, .. } = signature;
    let generics = signature.written_generics();
    let (strict, bounds) = (settings.strict.then(|| quote!(#[strict])), &generics.where_clause);
    let params = params.iter().map(|(name, ty)| quote!(#name: #ty));
    let tokens =
        quote!(#(#attrs)* #strict #vis fn #name #generics(#(#params),*) -> #result #bounds);
    header(as_written(tokens, interface))
}

pub fn parameter_names(signature: &Signature) -> Vec<String> {
    signature.params.iter().map(|(name, _)| name.unraw().to_string()).collect()
}

fn declaration(declaration: &Declaration, is_own: bool, interface: &Interface) -> String {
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
    if declaration.origin != Origin::Restated {
        return rust(as_written(quote!(#(#attrs)* #vis #item), interface));
    }
    let mut text = rust(as_written(item, interface));
    if let Some(end) = text.rfind(['}', ')']).filter(|_| declaration.partial) {
        let is_after_item = text[..end].ends_with(|char: char| !"\n({".contains(char));
        text.insert_str(
            end,
            if is_after_item {
                ", .."
            } else if text[..end].ends_with('\n') {
                "    ..\n"
            } else {
                ".."
            },
        );
    }
    let path =
        if is_own { declaration.path.to_string().replace(' ', "") } else { name.to_string() };
    format!("extern {}", text.replacen(&format!(" {name}"), &format!(" {path}"), 1))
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

fn external(external: &Extern, interface: &Interface) -> String {
    let Extern { name, total, generics, params, result, .. } = external;
    let Some(params) = params else {
        let constant = rust(as_written(quote!(const #name: #result = 0;), interface));
        return format!("extern {};\n", constant.trim_end().trim_end_matches(" = 0;"));
    };
    let (total, bounds) = (if *total { "#[total] " } else { "" }, &generics.where_clause);
    let tokens = quote!(fn #name #generics(#(_: #params),*) -> #result #bounds);
    format!("{total}extern {};\n", header(as_written(tokens, interface)))
}

/// An item that braces would complete.
fn header(tokens: TokenStream) -> String {
    rust(quote!(#tokens {})).trim_end().trim_end_matches("{}").trim_end().to_owned()
}

/// Takes their paths off the built-in `List` and the types of modules again.
fn as_written(tokens: TokenStream, interface: &Interface) -> TokenStream {
    let imported = interface.declarations.iter().filter(|each| each.origin == Origin::Imported);
    let paths = imported.map(|each| each.path.clone()).chain([quote!(::sll_runtime::List)]);
    let paths: Vec<Vec<_>> =
        paths.map(|path| path.into_iter().map(|token| token.to_string()).collect()).collect();
    let mut kept = Vec::<TokenTree>::new();
    for token in tokens {
        kept.push(match token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), as_written(group.stream(), interface)).into()
            }
            token => token,
        });
        for path in &paths {
            let start = kept.len().saturating_sub(path.len());
            if kept[start..].iter().map(ToString::to_string).eq(path.iter().cloned()) {
                kept.drain(start..kept.len() - 1);
            }
        }
    }
    kept.into_iter().collect()
}
