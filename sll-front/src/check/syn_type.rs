//! Looking into Rust types as syn holds them.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use syn::ext::IdentExt;
use syn::{GenericArgument, Generics, PathArguments, ReturnType, Type, TypeParamBound};

use super::typed::HOLE;
use crate::hash::Map;
use crate::lean::CollectVec;
use crate::syntax::interface::Interface;
use crate::syntax::token::brackets;

/// The parameters and result of a function type.
pub struct Arrow<'t> {
    pub params: Vec<&'t Type>,
    pub result: &'t ReturnType,
    pub is_shared: bool,
}

/// Without parentheses, visible or not.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

/// The types directly inside `ty`.
pub fn parts_mut(ty: &mut Type) -> Vec<&mut Type> {
    match ty {
        Type::Array(syn::TypeArray { elem, .. })
        | Type::Group(syn::TypeGroup { elem, .. })
        | Type::Paren(syn::TypeParen { elem, .. })
        | Type::Ptr(syn::TypePtr { elem, .. })
        | Type::Reference(syn::TypeReference { elem, .. })
        | Type::Slice(syn::TypeSlice { elem, .. }) => vec![elem],
        Type::Tuple(tuple) => tuple.elems.iter_mut().collect_vec(),
        Type::Path(syn::TypePath { qself, path, .. }) => {
            qself.iter_mut().map(|qself| &mut *qself.ty).chain(path_parts_mut(path)).collect_vec()
        }
        Type::FnPtr(syn::TypeFnPtr { inputs, output, .. }) => arrow_parts_mut(inputs, output),
        Type::ImplTrait(syn::TypeImplTrait { bounds, .. })
        | Type::TraitObject(syn::TypeTraitObject { bounds, .. }) => bound_parts_mut(bounds),
        _ => Vec::new(),
    }
}

type Bounds = syn::punctuated::Punctuated<TypeParamBound, syn::Token![+]>;
type Inputs = syn::punctuated::Punctuated<syn::NamedArg, syn::Token![,]>;

fn bound_parts_mut(bounds: &mut Bounds) -> Vec<&mut Type> {
    let mut parts = Vec::new();
    for bound in bounds {
        if let TypeParamBound::Trait(bound) = bound {
            parts.extend(path_parts_mut(&mut bound.path));
        }
    }
    parts
}

fn arrow_parts_mut<'t>(inputs: &'t mut Inputs, output: &'t mut ReturnType) -> Vec<&'t mut Type> {
    let mut parts = inputs.iter_mut().map(|input| &mut input.ty).collect_vec();
    if let ReturnType::Type(_, result) = output {
        parts.push(result);
    }
    parts
}

fn path_parts_mut(path: &mut syn::Path) -> Vec<&mut Type> {
    match path.segments.last_mut().map(|segment| &mut segment.arguments) {
        Some(PathArguments::Parenthesized(call)) => {
            arrow_parts_mut(&mut call.inputs, &mut call.output)
        }
        Some(PathArguments::AngleBracketed(angled)) => (angled.args.iter_mut())
            .filter_map(|arg| match arg {
                GenericArgument::Type(ty)
                | GenericArgument::AssocType(syn::AssocType { ty, .. }) => Some(ty),
                _ => None,
            })
            .collect_vec(),
        _ => Vec::new(),
    }
}

/// Visits every name that stands alone as a type, or as one with arguments.
pub fn for_names(ty: &mut Type, visit: &mut dyn FnMut(&str, &mut syn::Path)) {
    parts_mut(ty).into_iter().for_each(|part| for_names(part, visit));
    if let Type::Path(syn::TypePath { qself: None, path, .. }) = ty
        && path.leading_colon.is_none()
        && path.segments.len() == 1
    {
        visit(&path.segments[0].ident.unraw().to_string(), path);
    }
}

/// A path's names, as in `shapes::Shape`.
pub fn path_text(path: &syn::Path) -> String {
    let names = path.segments.iter().map(|segment| segment.ident.unraw().to_string()).collect_vec();
    names.join("::")
}

/// Gives their paths to the built-in `List` and to the `renamed` types, so that the user need not
/// import them.
pub fn qualify(
    interface: &mut Interface,
    renamed: &Map<String, TokenStream>,
    runtime: &TokenStream,
) {
    let has_list = !interface.shadows_list();
    let mut types = Vec::new();
    for declaration in &mut interface.declarations {
        let fields = declaration.variants.iter_mut().flat_map(|variant| &mut variant.fields);
        types.extend(fields.map(|field| &mut field.ty));
        types.extend(generics_parts_mut(&mut declaration.generics));
    }
    for signature in &mut interface.signatures {
        types.extend(signature.params.iter_mut().map(|param| &mut param.1));
        types.push(&mut signature.result);
        types.extend(generics_parts_mut(&mut signature.generics));
    }
    for external in &mut interface.externs {
        types.extend(external.params.iter_mut().flatten().chain([&mut external.result]));
    }
    for ty in types {
        rename(ty, renamed);
        if has_list {
            qualify_list_in(ty, runtime);
        }
    }
}

fn rename(ty: &mut Type, renamed: &Map<String, TokenStream>) {
    parts_mut(ty).into_iter().for_each(|part| rename(part, renamed));
    if let Type::Path(syn::TypePath { qself: None, path, .. }) = ty
        && let (Some(known), Some(last)) = (renamed.get(&path_text(path)), path.segments.last())
    {
        let arguments = &last.arguments;
        *path = syn::parse2(quote!(#known #arguments)).unwrap_or_else(|_| path.clone());
    }
}

fn qualify_list_in(ty: &mut Type, runtime: &TokenStream) {
    for_names(ty, &mut |name, path| {
        if name == "List" && !path.segments[0].arguments.is_none() {
            *path = syn::parse2(quote!(#runtime::#path)).unwrap_or_else(|_| path.clone());
        }
    });
}

fn generics_parts_mut(generics: &mut Generics) -> Vec<&mut Type> {
    let mut parts = Vec::new();
    for param in &mut generics.params {
        if let syn::GenericParam::Type(param) = param {
            parts.extend(bound_parts_mut(&mut param.bounds));
        }
    }
    for predicate in generics.where_clause.iter_mut().flat_map(|clause| &mut clause.predicates) {
        if let syn::WherePredicate::Type(predicate) = predicate {
            parts.push(&mut predicate.bounded_ty);
            parts.extend(bound_parts_mut(&mut predicate.bounds));
        }
    }
    parts
}

fn arrow_in_bounds(bounds: &Bounds) -> Option<Arrow<'_>> {
    bounds.iter().find_map(|bound| {
        let TypeParamBound::Trait(bound) = bound else { return None };
        let last = bound.path.segments.last()?;
        let PathArguments::Parenthesized(call) = &last.arguments else { return None };
        let params = call.inputs.iter().map(|input| &input.ty).collect_vec();
        Some(Arrow { params, result: &call.output, is_shared: last.ident == "Fn" })
    })
}

/// The `Fn(..)` bound of a type parameter.
pub fn arrow_of_parameter<'t>(name: &Ident, generics: &'t Generics) -> Option<Arrow<'t>> {
    bounds_of(name, generics).into_iter().find_map(arrow_in_bounds)
}

fn traits(bounds: &Bounds) -> impl Iterator<Item = &syn::Path> {
    bounds.iter().filter_map(|bound| match bound {
        TypeParamBound::Trait(bound) => Some(&bound.path),
        _ => None,
    })
}

/// The trait that a type parameter's associated types most likely come from.
pub fn main_trait(name: &Ident, generics: &Generics) -> Option<syn::Path> {
    const PLAIN: [&str; 14] = [
        "Clone",
        "Copy",
        "Debug",
        "Default",
        "Display",
        "Eq",
        "Hash",
        "Ord",
        "PartialEq",
        "PartialOrd",
        "Send",
        "Sized",
        "Sync",
        "Unpin",
    ];
    let is_plain = |path: &syn::Path| {
        path.segments.last().is_some_and(|last| PLAIN.iter().any(|plain| last.ident == plain))
    };
    let mut path = bounds_of(name, generics)
        .into_iter()
        .flat_map(traits)
        .find(|path| !is_plain(path))?
        .clone();
    if let PathArguments::AngleBracketed(angled) = &mut path.segments.last_mut()?.arguments {
        let args = std::mem::take(&mut angled.args).into_iter();
        angled.args = args.filter(|arg| !matches!(arg, GenericArgument::AssocType(_))).collect();
    }
    Some(path)
}

/// The `T` of `impl Iterator<Item = T>` or its kin, or with `generics` of a parameter so bounded.
pub fn iterator_item<'t>(ty: &'t Type, generics: Option<&'t Generics>) -> Option<&'t Type> {
    let bounds = match bare(ty) {
        Type::ImplTrait(written) => vec![&written.bounds],
        Type::Path(path) => bounds_of(path.path.get_ident()?, generics?),
        _ => return None,
    };
    let last_names = bounds.into_iter().flat_map(traits).filter_map(|path| path.segments.last());
    last_names.filter(|last| last.ident == "Iterator" || last.ident == "IntoIterator").find_map(
        |last| {
            let PathArguments::AngleBracketed(angled) = &last.arguments else { return None };
            match angled.args.first()? {
                GenericArgument::AssocType(item) => Some(&item.ty),
                _ => None,
            }
        },
    )
}

fn bounds_of<'t>(name: &Ident, generics: &'t Generics) -> Vec<&'t Bounds> {
    let inline =
        generics.type_params().filter(|param| param.ident == *name).map(|param| &param.bounds);
    let predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let trailing = predicates.filter_map(|predicate| {
        let syn::WherePredicate::Type(predicate) = predicate else { return None };
        let Type::Path(bounded) = bare(&predicate.bounded_ty) else { return None };
        bounded.path.is_ident(name).then_some(&predicate.bounds)
    });
    inline.chain(trailing).collect_vec()
}

/// The function type of an entry's parameter, however it is written.
pub fn arrow<'t>(ty: &'t Type, generics: &'t Generics) -> Option<Arrow<'t>> {
    match bare(ty) {
        Type::Reference(reference) if reference.mutability.is_none() => {
            arrow(&reference.elem, generics)
        }
        Type::ImplTrait(syn::TypeImplTrait { bounds, .. })
        | Type::TraitObject(syn::TypeTraitObject { bounds, .. }) => arrow_in_bounds(bounds),
        Type::FnPtr(pointer) if pointer.unsafety.is_none() => {
            let params = pointer.inputs.iter().map(|input| &input.ty).collect_vec();
            Some(Arrow { params, result: &pointer.output, is_shared: true })
        }
        Type::Path(path) => arrow_of_parameter(path.path.get_ident()?, generics),
        _ => None,
    }
}

/// Writes a type for comparing and for showing: with no lifetimes, and `_` as a hole.
pub fn write_outline(tokens: TokenStream, out: &mut String) {
    let mut trees = tokens.into_iter().peekable();
    while let Some(tree) = trees.next() {
        match tree {
            TokenTree::Group(group) => {
                let (open, close) = brackets(group.delimiter());
                out.push_str(open);
                write_outline(group.stream(), out);
                out.push_str(close);
            }
            TokenTree::Punct(punct) if punct.as_char() == '\'' => {
                trees.next();
                trees.next_if(
                    |next| matches!(next, TokenTree::Punct(comma) if comma.as_char() == ','),
                );
            }
            TokenTree::Punct(punct) => match punct.as_char() {
                '>' if out.ends_with('<') => out.truncate(out.len() - 1),
                char @ (',' | ';') => out.extend([char, ' ']),
                char => out.push(char),
            },
            word => {
                if out.ends_with(char::is_alphanumeric) {
                    out.push(' ');
                }
                let word = word.to_string();
                if word == "_" { out.push(HOLE) } else { out.push_str(&word) }
            }
        }
    }
}

/// The last name of a path, with its type arguments.
pub fn last_segment(ty: &Type) -> Option<(String, Vec<&Type>, &syn::Path)> {
    let Type::Path(syn::TypePath { qself: None, path, .. }) = bare(ty) else { return None };
    let last = path.segments.last()?;
    let mut args = Vec::new();
    if let PathArguments::AngleBracketed(angled) = &last.arguments {
        for arg in &angled.args {
            if let GenericArgument::Type(ty) = arg {
                args.push(ty);
            }
        }
    }
    Some((last.ident.unraw().to_string(), args, path))
}

/// The lifetimes after the last name of a path.
pub fn lifetime_arguments(path: &syn::Path) -> Vec<&syn::Lifetime> {
    let mut lifetimes = Vec::new();
    if let Some(PathArguments::AngleBracketed(angled)) =
        path.segments.last().map(|it| &it.arguments)
    {
        for arg in &angled.args {
            if let GenericArgument::Lifetime(lifetime) = arg {
                lifetimes.push(lifetime);
            }
        }
    }
    lifetimes
}
