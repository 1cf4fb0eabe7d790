//! Finding the modules that a block uses.
//!
//! A macro cannot read another's input, so each module leaves a `macro_rules!` that holds its
//! tokens. A block that uses one expands to a call of that macro, which calls `sll!` again with
//! `@module "id" { tokens }` in front. That goes on until every module is there.

use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream};
use quote::{format_ident, quote};

use super::ast::{Nested, Unit};
use super::interface::{Linkage, NestedModule};
use super::limits;
use super::read::Reader;
use super::token::{Kind, Token, unflatten};
use crate::diagnostic::Diagnostic;
use crate::hash::Set;

/// A module's tokens.
#[derive(Clone)]
pub struct Supplied {
    /// The same by whatever path the module is reached.
    id: Rc<str>,
    tokens: Vec<Token>,
}

/// What the rounds before this one have put in front of a block.
#[derive(Default)]
pub struct Preamble {
    /// The answers to the block's requests, the first last.
    pub modules: Vec<Supplied>,
    /// If the block is the body of a `mod`, the settings of the block around it.
    pub outer_settings: Option<Vec<Token>>,
}

/// The tokens inside the group that starts `tokens`, as a whole input.
fn inside(tokens: &[Token]) -> Vec<Token> {
    let mut inside = tokens[1..tokens[0].extent()].to_vec();
    inside.last_mut().into_iter().for_each(|end| end.kind = Kind::Close(Delimiter::None));
    inside
}

impl Preamble {
    /// Takes it off the front of `tokens`.
    pub fn take(tokens: &mut Vec<Token>) -> Self {
        let (mut preamble, mut at) = (Self::default(), 0);
        while let [sign, word, Token { kind: Kind::Literal(id), .. }, group, ..] = &tokens[at..]
            && sign.is_punct('@')
            && group.opens(Delimiter::Brace)
        {
            let inside = inside(&tokens[at + 3..]);
            match word.keyword() {
                "module" => {
                    preamble.modules.push(Supplied { id: id.to_string().into(), tokens: inside })
                }
                "export" => preamble.outer_settings = Some(inside),
                _ => break,
            }
            at += 3 + group.extent();
        }
        tokens.drain(..at);
        preamble
    }
}

impl From<&Nested> for Supplied {
    fn from(nested: &Nested) -> Self {
        let place = nested.body[0].loc.0;
        Self { id: format!("{place}").into(), tokens: nested.body.clone() }
    }
}

/// The hidden module through which a module passes on the `index`th of those that it uses.
pub fn dependency_name(index: usize) -> proc_macro2::Ident {
    format_ident!("__sll_uses_{index}")
}

impl Reader {
    /// Reads the modules that the block uses, and those that they use, as far as they are to be had.
    /// `supplied` answers the requests in order. After that, a path may name one of `nearby`.
    pub(super) fn link(&mut self, mut supplied: Vec<Supplied>, nearby: &[Nested]) {
        let mut ids: Vec<Rc<str>> = Vec::new();
        // For each unit, the paths that it uses, and the unit that each leads to.
        let mut requests: Vec<Vec<(String, usize)>> = vec![Vec::new()];
        let mut next = 0;
        while let Some(import) = self.module.imports.get(next) {
            let (unit, written, from) = (import.unit, import.path.to_string(), import.from.clone());
            let known = requests[unit].iter().find(|request| request.0 == written);
            let target = match known {
                Some(request) => request.1,
                None => {
                    let path = self.reachable_path(unit, &import.path, requests[unit].len());
                    let is_named = |nested: &&Nested| nested.name == *from.text;
                    let found =
                        supplied.pop().or_else(|| nearby.iter().find(is_named).map(Supplied::from));
                    let Some(Supplied { id, tokens }) = found else {
                        self.module.wanted = Some(path);
                        let message = format!("cannot find the module `{}`", from.text);
                        return self.fail(Diagnostic::new(from.loc, message));
                    };
                    if let Err(error) = limits::MODULES.check(ids.len() + 1, from.loc) {
                        return self.fail(error);
                    }
                    if !ids.contains(&id) {
                        ids.push(id.clone());
                        requests.push(Vec::new());
                        self.module.units.push(Unit { name: from.text, path });
                        self.parse_used(tokens);
                    }
                    let target = ids.iter().take_while(|&known| *known != id).count() + 1;
                    requests[unit].push((written, target));
                    target
                }
            };
            self.module.imports[next].target = Some(target);
            next += 1;
        }
    }

    /// What the block has to do with modules, as far as reading it tells.
    pub fn linkage(&self) -> Linkage {
        let module = &self.module;
        let mut linkage = Linkage { is_exported: module.is_exported, ..Linkage::default() };
        if self.is_later_round {
            return linkage;
        }
        linkage.export = module.is_exported.then(|| self.export.clone());
        let mut seen = Set::default();
        let own =
            module.imports.iter().filter(|import| import.unit == 0).map(|import| &import.path);
        linkage.uses = own.filter(|path| seen.insert(path.to_string())).cloned().collect();
        for Nested { attrs, vis, name, body } in module.nested.iter().cloned() {
            let (settings, body) =
                (module.written_settings.clone(), unflatten(&body, &self.sources));
            linkage.nested.push(NestedModule { attrs, vis, name, settings, body });
        }
        linkage
    }

    /// How the block can name what `unit` calls `written`.
    fn reachable_path(&self, unit: usize, written: &TokenStream, index: usize) -> TokenStream {
        let Some(user) = unit.checked_sub(1) else { return written.clone() };
        let (path, name) = (&self.module.units[user].path, dependency_name(index));
        quote!(#path::#name)
    }
}
