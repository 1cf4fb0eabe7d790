//! Names that come from the source's, and that clash with nothing that the user's tokens mention.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;

use crate::hash::{Map, Set};
use crate::lang::{Block, Opaque};
use crate::lean::CollectVec;
use crate::syntax::idents::rust_name;
use crate::syntax::interface::Signature;

/// The names inside one entry's body.
pub struct Names {
    /// Of the user's items, and of those that the body declares.
    items: Numbering,
    /// Those that a helper's signature may mention, and that are the user's to define.
    foreign: Set<String>,
    /// Of the entry's parameters, which may be shadowed by locals but not by items.
    parameters: Set<String>,
    /// Every name that a local has, in order.
    locals: Vec<String>,
    is_local: Set<String>,
    /// By hint.
    stems: Map<String, String>,
}

impl Names {
    pub fn new(block: &Block, signature: &Signature) -> Self {
        let mut items = Set::default();
        let mut tokens = signature.generics.to_token_stream();
        signature.generics.where_clause.to_tokens(&mut tokens);
        for opaque in &block.program.symbols.opaques {
            if let Opaque::Named { template, .. } = opaque {
                template.to_tokens(&mut tokens);
            }
        }
        tokens.extend(block.interface.externs.iter().map(|external| external.path.clone()));
        tokens.extend(
            block.interface.declarations.iter().map(|declaration| declaration.path.clone()),
        );
        mentioned(tokens, &mut items);
        let foreign = items.clone();
        items.insert(signature.name.unraw().to_string());
        signature.params.iter().for_each(|param| mentioned(param.1.to_token_stream(), &mut items));
        let parameters = signature.params.iter().map(|param| param.0.unraw().to_string()).collect();
        Self {
            items: Numbering { taken: items, counts: Map::default() },
            foreign,
            parameters,
            locals: Vec::new(),
            is_local: Set::default(),
            stems: Map::default(),
        }
    }

    /// Whether the user may mean something of their own by one of Rust's names.
    pub fn may_be_other(&self, name: &str) -> bool {
        self.foreign.contains(name) || self.parameters.contains(name)
    }

    /// A name of its own for something that the body declares.
    pub fn item(&mut self, stem: &str) -> Ident {
        word(
            &self.items.fresh(stem, &|name| {
                !self.parameters.contains(name) && !self.is_local.contains(name)
            }),
        )
    }

    /// Keeps locals from taking this name.
    pub fn reserve(&mut self, name: &Ident) {
        self.items.taken.insert(name.unraw().to_string());
    }

    /// The hint in snake case, and no keyword.
    pub fn stem(&mut self, hint: &str) -> String {
        if let Some(stem) = self.stems.get(hint) {
            return stem.clone();
        }
        let mut stem = words(hint).map(str::to_ascii_lowercase).collect_vec().join("_");
        if !stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
            stem.insert(0, 'v');
        }
        if rust_name(&stem, Span::call_site()) != stem {
            stem.push('_');
        }
        self.stems.insert(hint.to_owned(), stem.clone());
        stem
    }

    /// The first name for a local with this hint that `is_free` accepts.
    pub fn local(&mut self, hint: &str, is_free: &dyn Fn(&str) -> bool) -> String {
        let stem = self.stem(hint);
        let mut names = (1..).map(|number| numbered(&stem, number));
        let name = names.find(|name| !self.items.taken.contains(name) && is_free(name));
        let name = name.expect("there is no last number");
        if !self.parameters.contains(&name) && self.is_local.insert(name.clone()) {
            self.locals.push(name.clone());
        }
        name
    }

    pub fn distinct_locals(&mut self, hint: &str, count: usize) -> Vec<Ident> {
        let mut taken: Vec<String> = Vec::new();
        for _ in 0..count {
            taken.push(self.local(hint, &|name| taken.iter().all(|other| other != name)));
        }
        taken.iter().map(|name| word(name)).collect_vec()
    }

    /// The names of locals that a constant in the user's scope might also have.
    pub fn locals(&self) -> impl Iterator<Item = Ident> {
        self.locals.iter().map(|name| word(name))
    }
}

/// Names that differ from one another.
#[derive(Default)]
pub struct Numbering {
    taken: Set<String>,
    /// By stem, the last number that was tried.
    counts: Map<String, usize>,
}

impl Numbering {
    pub fn fresh(&mut self, stem: &str, is_free: &dyn Fn(&str) -> bool) -> String {
        let count = self.counts.entry(stem.to_owned()).or_default();
        loop {
            *count += 1;
            let name = numbered(stem, *count);
            if is_free(&name) && self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

/// `stem`, `stem2`, `stem3` and so on.
fn numbered(stem: &str, number: usize) -> String {
    let joint = if stem.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
    if number == 1 { stem.to_owned() } else { format!("{stem}{joint}{number}") }
}

/// A label that shadows none of those `around` it, whose jumps it would otherwise take.
pub fn fresh_label(stem: &str, around: &[&str]) -> String {
    let (mut name, mut number) = (stem.to_owned(), around.len());
    while around.contains(&&*name) {
        number += 1;
        name = format!("{stem}_{number}");
    }
    name
}

pub fn word(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// The hint as the name of a type or a variant.
pub fn camel_case(hint: &str) -> String {
    let capitalized = |word: &str| word[..1].to_ascii_uppercase() + &word[1..];
    let name: String = words(hint).map(capitalized).collect();
    if name.starts_with(|first: char| first.is_ascii_alphabetic()) && name != "Self" {
        name
    } else {
        format!("V{name}")
    }
}

fn words(hint: &str) -> impl Iterator<Item = &str> {
    hint.split(|char: char| !char.is_ascii_alphanumeric()).filter(|word| !word.is_empty())
}

/// One of the user's names as a token of the macro's, on which lints are silent.
pub fn respanned(name: &Ident) -> Ident {
    rust_name(&name.unraw().to_string(), Span::call_site())
}

/// A copy of the user's tokens that errors still point at, but on which lints are silent.
pub fn unlinted(tokens: TokenStream) -> TokenStream {
    let unlint = |mut token: TokenTree| {
        let span = token.span().resolved_at(Span::call_site());
        match &token {
            TokenTree::Group(group) => {
                token = Group::new(group.delimiter(), unlinted(group.stream())).into()
            }
            // What these two mean depends on where they come from.
            TokenTree::Ident(name) if name == "$crate" || name == "gen" => return token,
            _ => {}
        }
        token.set_span(span);
        token
    };
    tokens.into_iter().map(unlint).collect()
}

fn mentioned(tokens: TokenStream, names: &mut Set<String>) {
    for token in tokens {
        match token {
            TokenTree::Ident(name) => drop(names.insert(name.unraw().to_string())),
            TokenTree::Group(group) => mentioned(group.stream(), names),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_numbered_label_avoids_one_that_has_that_name_already() {
        assert_eq!(super::fresh_label("'walk", &["'scan"]), "'walk");
        assert_eq!(super::fresh_label("'walk", &["'walk"]), "'walk_2");
        assert_eq!(super::fresh_label("'walk", &["'walk_3", "'walk"]), "'walk_4");
    }
}
