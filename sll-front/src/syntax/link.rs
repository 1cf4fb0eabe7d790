//! Finding the modules that a block uses.
//!
//! A macro cannot read another's input, so each module leaves a `macro_rules!` that holds its
//! tokens. A block that uses one expands to a call of that macro, which calls `sll!` again with
//! `@module "id" { tokens }` in front. That goes on until every module is there.

use std::path::PathBuf;
use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream};
use quote::quote;

use super::ast::{Nested, Unit};
use super::idents::dependency_name;
use super::interface::{Linkage, NestedModule};
use super::limits;
use super::read::Reader;
use super::token::{Kind, Token, unflatten};
use crate::diagnostic::Diagnostic;
use crate::hash::Set;
use crate::lean::CollectVec;

/// A module's tokens.
#[derive(Clone)]
pub struct Supplied {
    /// The same by whatever path the module is reached.
    pub id: Rc<str>,
    pub tokens: Vec<Token>,
    /// Where the files are that it still has to include.
    pub folder: PathBuf,
}

/// A path in a `use`.
pub struct Request<'a> {
    pub path: &'a TokenStream,
    /// The last name in it.
    pub name: &'a str,
    /// The id of the module that has the `use`, unless the block itself has.
    pub user: Option<&'a str>,
}

/// What the rounds before this one have put in front of a block.
#[derive(Default)]
pub(super) struct Preamble {
    /// The answers to the block's requests, the first last.
    pub modules: Vec<Supplied>,
    /// If the block is the body of a `mod`: its id, and the settings of the block around it.
    pub export: Option<(Rc<str>, Vec<Token>)>,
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
            let (id, inside) = (id.to_string().trim_matches('"').into(), inside(&tokens[at + 3..]));
            match word.keyword() {
                "module" => {
                    preamble.modules.push(Supplied { id, tokens: inside, folder: PathBuf::new() })
                }
                "export" => preamble.export = Some((id, inside)),
                _ => break,
            }
            at += 3 + group.extent();
        }
        tokens.drain(..at);
        preamble
    }
}

impl Reader {
    /// Reads the modules that the block uses, and those that they use, as far as they are to be had.
    /// The same block makes the same requests of `find`, in the same order.
    pub fn link(&mut self, find: &mut dyn FnMut(&mut Self, &Request) -> Option<Supplied>) {
        // A module may be used by one that it uses itself.
        let mut ids = vec![self.id.clone().unwrap_or_default()];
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
                    let user = (unit > 0).then(|| &*ids[unit]);
                    let request = Request { path: &import.path.clone(), name: &from.text, user };
                    let Some(Supplied { id, tokens, folder }) = find(self, &request) else {
                        self.module.wanted = Some(path);
                        let message = format!("cannot find the module `{}`", from.text);
                        return self.fail(Diagnostic::new(from.loc, message));
                    };
                    if let Err(error) = limits::MODULES.check(ids.len(), from.loc) {
                        return self.fail(error);
                    }
                    if !ids.contains(&id) {
                        ids.push(id.clone());
                        requests.push(Vec::new());
                        self.module.units.push(Unit { name: from.text, path });
                        self.parse_used(tokens, &folder);
                    }
                    let target = ids.iter().take_while(|&known| *known != id).count();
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
        linkage.export = self.id.clone().map(|id| (id.to_string(), self.export.clone()));
        let mut seen = Set::default();
        let own =
            module.imports.iter().filter(|import| import.unit == 0).map(|import| &import.path);
        linkage.uses = own.filter(|path| seen.insert(path.to_string())).cloned().collect_vec();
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
