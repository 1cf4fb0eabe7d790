//! What the types written in a signature say about lifetimes.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Generics, Type};

use super::rep::{Life, Rep};
use crate::check::rust_type::{arrow, bare, last_segment};
use crate::lang::{Boundary, Entry, TypeId};
use crate::syntax::interface::Signature;

/// How long the strings live that cross an entry's signature.
pub struct Lives {
    pub params: Vec<Life>,
    pub result: Life,
    /// By the type of a callback, those in its result.
    pub callbacks: Vec<(TypeId, Life)>,
}

impl Lives {
    pub fn new(signature: &Signature, entry: &Entry, types: &[TypeId]) -> Self {
        let generics = &signature.generics;
        let result = life_in(&signature.result, generics);
        let (mut params, mut callbacks) = (Vec::new(), Vec::new());
        for (((_, written), boundary), &ty) in signature.params.iter().zip(&entry.params).zip(types)
        {
            params.push(match life_in(referent(written, boundary), generics) {
                Life::Elided if result != Life::Elided => Life::Call,
                life => life,
            });
            callbacks.extend(
                arrow(written, generics).map(|arrow| (ty, life_in(arrow.result, generics))),
            );
        }
        Self { params, result, callbacks }
    }
}

/// The type without the reference that `boundary` stands for.
pub fn referent<'a>(written: &'a Type, boundary: &Boundary) -> &'a Type {
    match (bare(written), boundary) {
        (Type::Reference(outer), Boundary::Borrowed | Boundary::Slice(_)) => bare(&outer.elem),
        _ => written,
    }
}

/// `rep`, which has a slice wherever the `written` type has a `&Vec`, with those put right.
pub fn as_written(rep: &Rep, written: &Type) -> Rep {
    let inner = match (bare(written), rep) {
        (Type::Reference(outer), Rep::Slice(..)) => bare(&outer.elem),
        (other, _) => other,
    };
    let parts = match inner {
        Type::Slice(slice) => vec![&*slice.elem],
        Type::Tuple(tuple) => tuple.elems.iter().collect(),
        _ => last_segment(inner).map(|segment| segment.1).unwrap_or_default(),
    };
    match rep.map(&mut |at, child| {
        parts.get(at).map_or_else(|| child.clone(), |part| as_written(child, part))
    }) {
        Rep::Slice(ty, origins, item) if !matches!(inner, Type::Slice(_)) => {
            Rep::Vec(ty, origins, item).behind_reference()
        }
        rep => rep,
    }
}

/// The shortest lifetime in a type. One that shows none may have left it out.
pub fn life_in(ty: &dyn ToTokens, generics: &Generics) -> Life {
    let mut found = None;
    for_lifetimes(ty.to_token_stream(), &mut |name| {
        let declared = generics.lifetimes().position(|param| param.lifetime.ident == name);
        let life = match declared {
            Some(index) => Life::Named(index as u32),
            None if name == "static" => Life::Static,
            None => Life::Elided,
        };
        found = Some(found.map_or(life, |earlier: Life| earlier.shortest(life)));
    });
    found.unwrap_or(Life::Elided)
}

/// Visits the name of every lifetime, which is `_` for a bare `&`.
fn for_lifetimes(tokens: TokenStream, visit: &mut dyn FnMut(&str)) {
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let is_quote =
            |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == '\'');
        match (&token, tokens.peek()) {
            (TokenTree::Group(group), _) => for_lifetimes(group.stream(), visit),
            (_, Some(TokenTree::Ident(name))) if is_quote(&token) => visit(&name.to_string()),
            (TokenTree::Punct(punct), next)
                if punct.as_char() == '&' && !next.is_some_and(is_quote) =>
            {
                visit("_");
            }
            _ => {}
        }
    }
}
