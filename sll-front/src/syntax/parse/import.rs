//! `use` and `mod`.

use proc_macro2::{Delimiter, TokenStream};
use quote::quote;
use syn::{Attribute, Visibility};

use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Import, Imported, Module, Name, Nested};
use crate::syntax::token::{Kind, unflatten};

/// The part of a `use` that has been read.
#[derive(Clone, Default)]
struct Prefix {
    is_absolute: bool,
    /// Each name, with the index of its token.
    segments: Vec<(Name, usize)>,
}

impl Parser<'_> {
    /// What follows `use`.
    pub(super) fn import(&mut self, is_public: bool, module: &mut Module) -> Parsed<()> {
        let first = module.imports.len();
        let prefix = Prefix { is_absolute: self.eat("::"), segments: Vec::new() };
        self.import_tree(prefix, module)?;
        module.imports[first..].iter_mut().for_each(|import| import.is_public = is_public);
        self.terminator()
    }

    fn import_tree(&mut self, mut prefix: Prefix, module: &mut Module) -> Parsed<()> {
        self.descend()?;
        let what = loop {
            if self.peek().opens(Delimiter::Brace) {
                self.separated(Delimiter::Brace, &mut |parser| {
                    parser.import_tree(prefix.clone(), module)
                })?;
                self.nesting -= 1;
                return Ok(());
            }
            if self.peek().is_punct('*') && !prefix.segments.is_empty() {
                self.at += 1;
                break Imported::All;
            }
            let at = self.at;
            let name = self.name("a name")?;
            if self.eat("::") {
                prefix.segments.push((name, at));
            } else {
                break self.import_leaf(&mut prefix, name, at)?;
            }
        };
        self.nesting -= 1;
        self.add_import(prefix, what, module)
    }

    /// A macro cannot look a path up, so its last name is a module just if the block uses it as one.
    fn import_leaf(&mut self, prefix: &mut Prefix, name: Name, at: usize) -> Parsed<Imported> {
        let alias = if self.eat_keyword("as") { Some(self.name("a name")?) } else { None };
        if let (Some((last, _)), "self") = (prefix.segments.last(), &*name.text) {
            return Ok(Imported::Module(alias.unwrap_or_else(|| last.clone())));
        }
        let alias = alias.unwrap_or_else(|| name.clone());
        if prefix.segments.is_empty() || !name.is_constructor() && self.is_qualifier(&alias.text) {
            prefix.segments.push((name, at));
            return Ok(Imported::Module(alias));
        }
        Ok(Imported::Item { name, alias })
    }

    /// Whether a path outside any `use` starts with this name.
    fn is_qualifier(&self, name: &str) -> bool {
        let mut in_use = false;
        self.tokens.windows(5).any(|window| {
            let [before, word, colon, _, after] = window else { return false };
            in_use = (in_use || word.keyword() == "use" || before.keyword() == "use")
                && !word.is_punct(';');
            !in_use
                && word.keyword() == name
                && !matches!(before.kind, Kind::Punct('.', _))
                && matches!(colon.kind, Kind::Punct(':', proc_macro2::Spacing::Joint))
                && matches!(after.kind, Kind::Word { .. })
        })
    }

    fn add_import(
        &self,
        mut prefix: Prefix,
        mut what: Imported,
        module: &mut Module,
    ) -> Parsed<()> {
        // Constructors come with their type.
        if let Some((name, _)) = prefix.segments.pop_if(|last| last.0.is_constructor()) {
            what = Imported::Item { alias: name.clone(), name };
        }
        let (Some((first, _)), Some((last, _))) = (prefix.segments.first(), prefix.segments.last())
        else {
            return Err(self.expected("the path of a module"));
        };
        if matches!(&*first.text, "std" | "core" | "alloc") {
            let error = Diagnostic::new(first.loc, "`use` in a block takes only sll's modules");
            return Err(error.help("put this one outside the block"));
        }
        let mut path = TokenStream::new();
        for (position, &(_, at)) in prefix.segments.iter().enumerate() {
            path.extend((position > 0 || prefix.is_absolute).then(|| quote!(::)));
            path.extend(unflatten(&self.tokens[at..=at], self.sources));
        }
        let (unit, from) = (module.unit(), last.clone());
        module.imports.push(Import { unit, path, from, target: None, what, is_public: false });
        Ok(())
    }

    /// What follows `mod`. The body is a block of its own, and is not parsed here.
    pub(super) fn nested_module(
        &mut self,
        attrs: Vec<Attribute>,
        vis: Visibility,
        module: &mut Module,
    ) -> Parsed<()> {
        let at = self.at;
        let (name, ident) = self.ident("a name")?;
        if module.is_exported || module.unit() > 0 {
            return Err(Diagnostic::new(name.loc, "a module cannot be inside another")
                .help("put the two side by side, and `use` one from the other"));
        }
        if !self.peek().opens(Delimiter::Brace) {
            return Err(self.expected("`{`").help("to fill it from a file, `include` that inside"));
        }
        let mut body = self.tokens[self.at + 1..self.after(self.at)].to_vec();
        self.skip_tree();
        body.last_mut().into_iter().for_each(|end| end.kind = Kind::Close(Delimiter::None));
        if self.is_qualifier(&name.text) {
            let prefix = Prefix { is_absolute: false, segments: vec![(name.clone(), at)] };
            self.add_import(prefix, Imported::Module(name), module)?;
        }
        module.nested.push(Nested { attrs, vis, name: ident, body });
        Ok(())
    }
}
