//! A block's enums and structs, and what makes Cargo rebuild it when an included file changes.

mod modules;
mod restated;

use std::path::Path;

use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Member, Meta, Visibility};

use crate::lang::RustType;
use crate::lean::CollectVec;
use crate::syntax::interface::{
    Declaration, DeclarationKind, Field, FieldStyle, Interface, Origin, Variant,
};

/// Everything that a block emits but its entries. `runtime` is the path to `sll-runtime`.
pub fn declarations(interface: &Interface, runtime: &TokenStream) -> TokenStream {
    let (linkage, mut tokens) = (&interface.linkage, modules::first_round(interface, runtime));
    tokens
        .extend(linkage.wanted.iter().map(|path| modules::request(path, &linkage.input, runtime)));
    for declaration in &interface.declarations[..linkage.own_declarations] {
        if declaration.origin == Origin::Restated {
            tokens.extend(restated::check(declaration));
        } else if !declaration.holds_function {
            tokens.extend(item(declaration, linkage.is_exported, runtime));
            tokens.extend(implementations(declaration, interface.sync, runtime));
        }
    }
    for (&index, numbers) in &interface.discriminants {
        tokens.extend(restated::check_discriminants(&interface.declarations[index], numbers));
    }
    tokens.extend(modules::forwarders(interface));
    tokens.extend(interface.includes.iter().map(|path| dependency(path, runtime)));
    tokens.extend(interface.conditional_errors.clone());
    tokens
}

/// A module's rules are compiled where they are used, so Rust must let that code see its types.
fn visibility(written: &Visibility, is_exported: bool) -> TokenStream {
    match written {
        Visibility::Inherited | Visibility::Restricted(_) if is_exported => {
            quote!(#[doc(hidden)] pub)
        }
        _ => written.to_token_stream(),
    }
}

/// The same tokens as the macro's own, in which rustc does not look for dead code. Supercompilation
/// may well remove every use that the source has, and an `allow` would clash with a `forbid`.
fn unlinted(tokens: &dyn ToTokens) -> TokenStream {
    let respanned = |mut tree: TokenTree| {
        if !matches!(&tree, TokenTree::Ident(name) if name == "$crate") {
            tree.set_span(tree.span().resolved_at(Span::call_site()));
        }
        tree
    };
    tokens.to_token_stream().into_iter().map(respanned).collect()
}

fn item(declaration: &Declaration, is_exported: bool, runtime: &TokenStream) -> TokenStream {
    let Declaration { attrs, vis, kind, name, generics, variants, .. } = declaration;
    let untyped = *kind == DeclarationKind::Untyped;
    let implied: &[&str] =
        if untyped { &["Clone", "Debug", "PartialEq", "Eq", "Hash"] } else { &["Clone"] };
    let derives = implied.iter().map(|name| Ident::new(name, Span::call_site()));
    let mut header: TokenStream = attrs.iter().map(|attr| without_derives(attr, implied)).collect();
    header.extend(quote!(#[derive(#(#runtime::__private::#derives),*)]));
    if untyped {
        header.extend(quote!(#[allow(missing_docs, non_camel_case_types)]));
    }

    let (vis, name, bounds) =
        (unlinted(&visibility(vis, is_exported)), unlinted(name), &generics.where_clause);
    if let (DeclarationKind::Struct, [only]) = (kind, &variants[..]) {
        let fields = fields(only, is_exported, runtime);
        return match only.style {
            FieldStyle::Named => quote!(#header #vis struct #name #generics #bounds #fields),
            _ => quote!(#header #vis struct #name #generics #fields #bounds;),
        };
    }
    let variants = variants.iter().map(|variant| {
        let Variant { attrs, name, discriminant, .. } = variant;
        let (name, fields, discriminant) =
            (unlinted(name), fields(variant, false, runtime), discriminant.iter());
        quote!(#(#attrs)* #name #fields #(= #discriminant)*)
    });
    quote!(#header #vis enum #name #generics #bounds { #(#variants),* })
}

fn fields(variant: &Variant, is_exported: bool, runtime: &TokenStream) -> TokenStream {
    let fields = variant.fields.iter().map(|Field { attrs, vis, name, ty, boxed, .. }| {
        let (vis, name) = (visibility(vis, is_exported), name.iter());
        let ty = if *boxed { quote!(#runtime::Ref<#ty>) } else { ty.to_token_stream() };
        let field = unlinted(&quote!(#vis #(#name:)* #ty));
        quote!(#(#attrs)* #field)
    });
    match variant.style {
        FieldStyle::Unit => TokenStream::new(),
        FieldStyle::Positional => quote!((#(#fields),*)),
        FieldStyle::Named => quote!({ #(#fields),* }),
    }
}

/// The attribute, less the derives that would be there twice.
fn without_derives(attr: &Attribute, implied: &[&str]) -> TokenStream {
    let mut attr = attr.clone();
    if let Meta::List(list) = &mut attr.meta {
        let tokens = std::mem::take(&mut list.tokens);
        let name = list.path.segments.last().map(|last| last.ident.to_string());
        list.tokens = filter_arguments(&name.unwrap_or_default(), tokens, implied);
    }
    attr.into_token_stream()
}

fn filter_arguments(attribute: &str, arguments: TokenStream, implied: &[&str]) -> TokenStream {
    if attribute != "derive" && attribute != "cfg_attr" {
        return arguments;
    }
    let trees = arguments.into_iter().collect_vec();
    let is_comma = |tree: &TokenTree| matches!(tree, TokenTree::Punct(p) if p.as_char() == ',');
    let kept = trees.split(is_comma).filter_map(|argument| match argument {
        [] => None,
        [.., last] if attribute == "derive" && implied.contains(&&*last_name(last)) => None,
        [path @ .., TokenTree::Ident(name), TokenTree::Group(inner)] => {
            let arguments = filter_arguments(&name.to_string(), inner.stream(), implied);
            let mut group = Group::new(inner.delimiter(), arguments);
            group.set_span(inner.span());
            Some(quote!(#(#path)* #name #group))
        }
        _ => Some(quote!(#(#argument)*)),
    });
    quote!(#(#kept,)*)
}

/// The end of a path, which a macro may have wrapped in an invisible group.
fn last_name(tree: &TokenTree) -> String {
    match tree {
        TokenTree::Group(group) => {
            group.stream().into_iter().last().map(|last| last_name(&last)).unwrap_or_default()
        }
        _ => tree.to_string(),
    }
}

/// What the runtime needs to know about the type.
fn implementations(declaration: &Declaration, sync: bool, runtime: &TokenStream) -> TokenStream {
    let Declaration { attrs, kind, name, generics, variants, .. } = declaration;
    let conditions = attrs.iter().filter(|attr| is_condition(attr)).collect_vec();
    let counting = if sync { quote!(Atomic) } else { quote!(Local) };
    let (params, args, bounds) = generics.split_for_impl();
    let params = params.into_token_stream().into_iter().collect_vec();
    let unbracketed = params.get(1..params.len().saturating_sub(1)).unwrap_or_default();
    let predicates = bounds.map(|bounds| &bounds.predicates);
    let leaves = variants
        .iter()
        .filter(|variant| *kind != DeclarationKind::Struct && variant.fields.is_empty())
        .filter(|variant| !variant.attrs.iter().any(is_condition))
        .map(|variant| &variant.name);
    let whole = quote!(#name #args);
    let links: Vec<_> = match kind {
        DeclarationKind::Struct => Vec::new(),
        _ => variants.iter().filter_map(|variant| link(variant, &whole)).collect_vec(),
    };
    let links = (!links.is_empty()).then(|| quote!(; #(#links)*));
    let mut attributes = attrs.iter().chain(variants.iter().flat_map(|variant| &variant.attrs));
    let allowance = attributes
        .any(|attr| attr.path().is_ident("deprecated"))
        .then(|| quote!(#[allow(deprecated)]));
    let mut tokens = quote! {
        #(#conditions)*
        #runtime::__private::node!(
            #allowance #counting [#(#unbracketed)*] [#whole] [#predicates] #(#leaves)* #links
        );
    };
    if *kind == DeclarationKind::Untyped {
        let constructors = variants.iter().map(|Variant { name, fields, .. }| {
            let positions = (0..fields.len()).map(Literal::usize_unsuffixed);
            quote!(#name[#(#positions)*])
        });
        tokens.extend(quote! {
            #(#conditions)*
            #runtime::__private::untyped!(#name: #(#constructors)*);
        });
    }
    tokens
}

/// The field that is dropped last, if it is of the enum's own type. The runtime follows it by a loop.
fn link(variant: &Variant, whole: &TokenStream) -> Option<TokenStream> {
    let Variant { attrs, name, fields, .. } = variant;
    if attrs.iter().chain(fields.iter().flat_map(|field| &field.attrs)).any(is_condition) {
        return None;
    }
    let (position, field) = fields.iter().enumerate().rfind(|(_, field)| {
        !matches!(field.resolved, RustType::Scalar(_) | RustType::Bool | RustType::Reference(..))
    })?;
    let written = field.ty.to_token_stream().to_string();
    let member = field.name.clone().map_or(Member::from(position), Member::Named);
    (field.boxed && (written == "Self" || written == whole.to_string()))
        .then(|| quote!(#name.#member))
}

fn is_condition(attr: &Attribute) -> bool {
    attr.path().is_ident("cfg")
}

/// Makes rustc record the file as an input. The path stays relative, for a reproducible expansion.
fn dependency(path: &str, runtime: &TokenStream) -> TokenStream {
    if Path::new(path).is_absolute() {
        quote!(#runtime::__private::depend_on!(absolute #path);)
    } else {
        quote!(#runtime::__private::depend_on!(#path);)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn implied_derives_are_removed_wherever_they_are() {
        for (written, emitted) in [
            (quote!(#[derive(Debug, Clone, Copy)]), quote!(#[derive(Debug, Copy,)])),
            (quote!(#[derive(::core::clone::Clone,)]), quote!(#[derive()])),
            (
                quote!(#[cfg_attr(any(test), derive(Clone, Eq), doc(alias = "Clone"))]),
                quote!(#[cfg_attr(any(test), derive(Eq,), doc(alias = "Clone"),)]),
            ),
            (quote!(#[other(Clone)]), quote!(#[other(Clone)])),
        ] {
            let attrs = syn::parse::Parser::parse2(Attribute::parse_outer, written).unwrap();
            assert_eq!(without_derives(&attrs[0], &["Clone"]).to_string(), emitted.to_string());
        }
    }
}
