//! The names of each unit: those that it defines, and those that it imports.

use std::rc::Rc;

use quote::quote;

use super::Checker;
use super::typed::DefId;
use super::types::DataId;
use crate::diagnostic::Diagnostic;
use crate::hash::Map;
use crate::lean::CollectVec;
use crate::syntax::ast::{Imported, Module, Name};
use crate::syntax::idents::forwarder;
use crate::syntax::interface::Origin;

/// What a name outside any clause stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Global {
    Type(DataId),
    Def(DefId),
    Extern(usize),
    /// Several entries, each under a `cfg`.
    Conditional,
    /// Different things, from two `*`s.
    Ambiguous,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Binding {
    pub meaning: Global,
    pub is_public: bool,
    /// It came from a `*`, and so gives way to any other.
    is_weak: bool,
}

/// Types and values do not hide each other.
#[derive(Clone, Copy)]
pub enum Sort {
    Types,
    Values,
}

#[derive(Default)]
pub struct Namespace {
    tables: [Map<Rc<str>, Binding>; 2],
    /// Each with its type and its position there.
    pub ctors: Map<Rc<str>, Vec<(DataId, usize)>>,
    modules: Map<Rc<str>, usize>,
}

impl Namespace {
    pub fn table(&self, sort: Sort) -> &Map<Rc<str>, Binding> {
        &self.tables[sort as usize]
    }

    /// Tells whether the name was free.
    pub fn define(&mut self, sort: Sort, name: &Name, meaning: Global, is_public: bool) -> bool {
        let binding = Binding { meaning, is_public, is_weak: false };
        self.tables[sort as usize].insert(name.text.clone(), binding).is_none()
    }

    /// Tells whether anything changed.
    fn import(&mut self, sort: Sort, name: &Rc<str>, new: Binding) -> bool {
        let table = &mut self.tables[sort as usize];
        let old = table.get(name).copied();
        let merged = match old {
            None => new,
            Some(old) if old.meaning == new.meaning => Binding {
                is_public: old.is_public || new.is_public,
                is_weak: old.is_weak && new.is_weak,
                ..old
            },
            Some(old) if !old.is_weak => old,
            Some(old) if new.is_weak => Binding { meaning: Global::Ambiguous, ..old },
            Some(_) => new,
        };
        table.insert(name.clone(), merged);
        old != Some(merged)
    }
}

pub fn defined_twice(name: &Name) -> Diagnostic {
    Diagnostic::new(name.loc, format!("`{}` is defined twice", name.text))
}

/// Gives the items of the modules that the block uses their paths from the block.
pub fn locate_imported(module: &mut Module) {
    for item in module.declarations.iter_mut().filter(|item| item.unit > 0) {
        let (path, rust) = (&module.units[item.unit - 1].path, &mut item.rust);
        let mut name = forwarder(&rust.name);
        if rust.origin != Origin::Restated {
            (name, rust.origin) = (rust.name.clone(), Origin::Imported);
        }
        rust.path = quote!(#path::#name);
    }
    for item in module.externs.iter_mut().filter(|item| item.unit > 0) {
        let (path, name) = (&module.units[item.unit - 1].path, forwarder(&item.rust.name));
        item.rust.path = quote!(#path::#name);
    }
}

impl Checker<'_> {
    /// The unit of the prelude, which comes after all the modules.
    pub(super) fn prelude_unit(&self) -> usize {
        self.names.len() - 1
    }

    pub(super) fn names(&self) -> &Namespace {
        &self.names[self.frame.unit]
    }

    pub(super) fn module_named(&self, name: &str) -> Option<usize> {
        self.names().modules.get(name).copied()
    }

    /// What `name` means here, or with a `module` what that exports under it.
    pub(super) fn lookup(&self, sort: Sort, module: Option<usize>, name: &str) -> Option<Global> {
        let binding = self.names[module.unwrap_or(self.frame.unit)].table(sort).get(name)?;
        (module.is_none() || binding.is_public).then_some(binding.meaning)
    }

    pub(super) fn ambiguous(name: &Name) -> Diagnostic {
        Diagnostic::new(name.loc, format!("more than one module has a `{}`", name.text))
            .help("`use` the one that you mean by its name")
    }

    /// Modules may use each other, so this goes on until nothing changes.
    pub(super) fn import(&mut self, sort: Sort) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for import in &self.module.imports {
                let Some(target) = import.target else { continue };
                let exported = self.names[target].table(sort).iter().filter(|it| it.1.is_public);
                let found: Vec<_> = match &import.what {
                    Imported::All => {
                        exported.map(|(name, it)| (name.clone(), *it, true)).collect_vec()
                    }
                    Imported::Item { name, alias } => exported
                        .filter(|it| *it.0 == name.text)
                        .map(|it| (alias.text.clone(), *it.1, false))
                        .collect_vec(),
                    Imported::Module(alias) => {
                        self.names[import.unit].modules.insert(alias.text.clone(), target);
                        Vec::new()
                    }
                };
                for (name, Binding { meaning, .. }, is_weak) in found {
                    let binding = Binding { meaning, is_public: import.is_public, is_weak };
                    changed |= self.names[import.unit].import(sort, &name, binding);
                }
            }
        }
    }

    /// The constructors of this name among the types that `unit` exports.
    pub(super) fn exported_ctors(&self, unit: usize, name: &str) -> Vec<(DataId, usize)> {
        let types = self.names[unit].table(Sort::Types).iter().filter(|it| it.1.is_public);
        let ctor = |(_, binding): (_, &Binding)| match binding.meaning {
            Global::Type(data) => self.position_in(data, name),
            _ => None,
        };
        types.filter_map(ctor).collect_vec()
    }

    /// Gives each unit the constructors of the types that it can name.
    pub(super) fn import_constructors(&mut self) {
        for import in &self.module.imports {
            if let (Some(target), Imported::Item { name, alias }) = (import.target, &import.what)
                && self.lookup(Sort::Types, Some(target), &name.text).is_none()
                && let ctors @ [_, ..] = &self.exported_ctors(target, &name.text)[..]
            {
                self.names[import.unit].ctors.insert(alias.text.clone(), ctors.to_vec());
            }
        }
        for Namespace { tables: [types, _], ctors, .. } in &mut self.names {
            for is_weak in [false, true] {
                let taken = ctors.clone();
                for (name, binding) in types.iter().filter(|it| it.1.is_weak == is_weak) {
                    let Global::Type(id) = binding.meaning else { continue };
                    let data = &self.out.datas[id.index()];
                    for (position, ctor) in data.ctors.iter().enumerate() {
                        let name = if data.is_struct { name } else { &ctor.name };
                        let known = ctors.entry(name.clone()).or_default();
                        if !(known.contains(&(id, position)) || is_weak && taken.contains_key(name))
                        {
                            known.push((id, position));
                        }
                    }
                }
            }
        }
    }

    /// Reports the names in a `use` that are missing, private or taken.
    pub(super) fn check_imports(&mut self) {
        for import in &self.module.imports {
            let (Some(target), Imported::Item { name, alias }) = (import.target, &import.what)
            else {
                continue;
            };
            let mut is_found = !self.exported_ctors(target, &name.text).is_empty();
            for sort in [Sort::Types, Sort::Values] {
                let Some(meaning) = self.lookup(sort, Some(target), &name.text) else { continue };
                let own = self.names[import.unit].table(sort).get(&alias.text);
                if own.is_some_and(|own| own.meaning != meaning) {
                    self.errors.push(defined_twice(alias).help("`as` gives it another name"));
                }
                is_found = true;
            }
            if !is_found {
                self.errors.push(self.not_exported(target, name));
            }
        }
    }

    pub(super) fn not_exported(&self, unit: usize, name: &Name) -> Diagnostic {
        let module = unit.checked_sub(1).map_or("self", |unit| &self.module.units[unit].name);
        let text = &name.text;
        let all = self.names[unit].tables.iter().flat_map(Map::iter);
        if all.clone().any(|it| it.0 == text) {
            return Diagnostic::new(name.loc, format!("`{text}` is private to `{module}`"))
                .help("`pub` before a type, or before a rule's first clause, exports it");
        }
        Diagnostic::new(name.loc, format!("the module `{module}` has no `{text}`"))
            .suggest(text, all.filter(|it| it.1.is_public).map(|it| &**it.0))
    }
}
