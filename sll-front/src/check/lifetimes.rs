//! The lifetimes in a written type, and Rust's rules for those that are left out.

use std::rc::Rc;

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Generics;

use crate::lean::CollectVec;
use crate::syntax::rust_type::{Lifetime, RustType};

/// The lifetimes of the item being read.
#[derive(Default)]
pub struct Lifetimes {
    declared: Vec<Rc<str>>,
    /// With those that parameters have left out so far.
    pub count: u32,
    pub elision: Elision,
}

/// What a lifetime that is left out means.
#[derive(Clone, Default)]
pub enum Elision {
    #[default]
    Inferred,
    /// A new parameter of the item.
    Fresh,
    Same(Lifetime),
}

impl Elision {
    /// In a result: the one lifetime of the parameters.
    pub fn after(params: &[RustType]) -> Self {
        let mut found = Vec::new();
        params.iter().for_each(|param| collect(param, &mut found));
        found.dedup();
        match found[..] {
            [only] => Self::Same(only.clone()),
            _ => Self::Inferred,
        }
    }
}

fn collect<'t>(ty: &'t RustType, found: &mut Vec<&'t Lifetime>) {
    match ty {
        // Rust does not look inside an `impl` for them.
        RustType::Function { .. } | RustType::Iterator(_) => return,
        RustType::Reference(lifetime, _) => found.push(lifetime),
        RustType::Declared { lifetimes, .. } | RustType::Opaque { lifetimes, .. } => {
            found.extend(lifetimes)
        }
        _ => {}
    }
    found.retain(|lifetime| **lifetime != Lifetime::Inferred);
    ty.parts().into_iter().for_each(|part| collect(part, found));
}

impl Lifetimes {
    pub fn of(generics: &Generics) -> Self {
        let name = |param: &syn::LifetimeParam| param.lifetime.ident.to_string().into();
        let declared = generics.lifetimes().map(name).collect_vec();
        Self { count: declared.len() as u32, declared, elision: Elision::Inferred }
    }

    pub fn resolve(&mut self, written: Option<&syn::Lifetime>) -> Lifetime {
        self.named(&written.map_or("_".to_owned(), |written| written.ident.to_string()))
    }

    fn named(&mut self, name: &str) -> Lifetime {
        match (name, &self.elision) {
            ("static", _) => Lifetime::Static,
            ("_", Elision::Inferred) => Lifetime::Inferred,
            ("_", Elision::Same(lifetime)) => lifetime.clone(),
            ("_", Elision::Fresh) => {
                self.count += 1;
                Lifetime::Parameter(self.count - 1)
            }
            _ => match self.declared.iter().position(|declared| **declared == *name) {
                Some(index) => Lifetime::Parameter(index as u32),
                None => Lifetime::Outer(name.into()),
            },
        }
    }

    /// `tokens` with `'_` for each lifetime, which goes to `found`. One from outside the item stays.
    pub fn extract(&mut self, tokens: TokenStream, found: &mut Vec<Lifetime>) -> TokenStream {
        let is_quote =
            |tree: &TokenTree| matches!(tree, TokenTree::Punct(punct) if punct.as_char() == '\'');
        let (mut hollow, mut trees) = (TokenStream::new(), tokens.into_iter().peekable());
        let is_reference = matches!(trees.peek(), Some(TokenTree::Punct(p)) if p.as_char() == '&');
        if is_reference {
            hollow.extend(trees.next());
            if !trees.peek().is_some_and(is_quote) {
                found.push(self.named("_"));
                hollow.extend(quote!('_));
            }
        }
        while let Some(tree) = trees.next() {
            if is_quote(&tree)
                && let Some(name) = trees.next()
            {
                match self.named(&name.to_string()) {
                    Lifetime::Outer(_) => hollow.extend([tree, name]),
                    lifetime => {
                        found.push(lifetime);
                        hollow.extend(quote!('_));
                    }
                }
            } else if let TokenTree::Group(group) = &tree {
                let mut inner = Group::new(group.delimiter(), self.extract(group.stream(), found));
                inner.set_span(group.span());
                inner.to_tokens(&mut hollow);
            } else {
                tree.to_tokens(&mut hollow);
            }
        }
        hollow
    }
}
