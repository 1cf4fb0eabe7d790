//! The names that a block defines, and the types that it declares for them.

use std::mem;
use std::rc::Rc;

use syn::ext::IdentExt;
use syn::{Generics, Visibility};

use super::Checker;
use super::discriminant::discriminants;
use super::lifetimes::{Elision, Lifetimes};
use super::names::{Global, Sort, defined_twice};
use super::rule::{Progress, Source};
use super::syn_type::arrow;
use super::typed::{Checked, Ctor, Data, Def, DefId, Entry, Field, Scheme};
use super::types::{Con, DataId, Node, Ty};
use super::written::Place;
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::Set;
use crate::lean::CollectVec;
use crate::syntax::ast::{DeclarationItem, EntryItem, ExternItem, Module, Name, TypeLocs};
use crate::syntax::interface::{DeclarationKind, Extern, FieldStyle, Origin, Variant};
use crate::syntax::rust_type::{FnType, Lifetime, Pointer, RustType};
use crate::syntax::settings::{Property, Settings};

const fn is_public(visibility: &Visibility) -> bool {
    !matches!(visibility, Visibility::Inherited)
}

/// Reports and removes what rustc would otherwise report again.
pub fn drop_duplicates(module: &mut Module, errors: &mut Vec<Diagnostic>) {
    let before = errors.len();
    let mut is_new = |seen: &mut Set<(usize, Rc<str>)>, unit, name: &Name| {
        let is_new = seen.insert((unit, name.text.clone()));
        errors.extend((!is_new).then(|| defined_twice(name)));
        is_new
    };
    let (mut types, mut entries) = (Set::default(), Set::default());
    module.declarations.retain(|item| is_new(&mut types, item.unit, &item.name));
    module.entries.retain(|item| item.conditional || is_new(&mut entries, item.unit, &item.name));
    for item in &mut module.declarations {
        let mut variants = Set::default();
        let both =
            mem::take(&mut item.variants).into_iter().zip(mem::take(&mut item.rust.variants));
        (item.variants, item.rust.variants) =
            both.filter(|((name, _), _)| is_new(&mut variants, 0, name)).unzip();
    }
    module.incomplete |= errors.len() > before;
}

/// To its entry's body, a `const` parameter is an `extern const`.
pub fn add_const_parameters(module: &mut Module) {
    for (index, entry) in module.entries.iter().enumerate() {
        for param in entry.rust.generics.const_params() {
            let name = Name { text: param.ident.unraw().to_string().into(), loc: entry.name.loc };
            let rust =
                Extern::new(param.ident.clone(), true, Generics::default(), None, param.ty.clone());
            let types = TypeLocs { params: Vec::new(), result: name.loc };
            let item = ExternItem::new(rust, name, types);
            module.externs.push(ExternItem { unit: entry.unit, owner: Some(index), ..item });
        }
    }
}

/// Notes in the items of `module` what their types have been resolved to.
pub fn record_resolved(module: &mut Module, checked: &Checked) {
    let own = checked.datas.len() - module.declarations.len();
    for (item, data) in module.declarations.iter_mut().zip(&checked.datas[own..]) {
        item.rust.holds_function = data.holds_function;
        let resolved = data.ctors.iter().flat_map(|ctor| &ctor.fields);
        let fields = item.rust.variants.iter_mut().flat_map(|variant| &mut variant.fields);
        fields.zip(resolved).for_each(|(field, resolved)| field.resolved = resolved.held.clone());
    }
    for (item, signature) in module.externs.iter_mut().zip(&checked.externs) {
        item.rust.resolved = signature.clone();
    }
    for (item, entry) in module.entries.iter_mut().zip(&checked.entries) {
        item.rust.resolved = entry.signature.clone();
    }
}

/// Whether Rust takes a reference to the value, as opposed to a `&str` itself.
fn is_borrowed(param: &RustType) -> bool {
    matches!(param, RustType::Reference(_, target) if **target != RustType::Str)
}

impl Ctor {
    pub(super) fn positional(name: &str, position: usize, types: &[Ty], boxed: &[bool]) -> Self {
        let field = |(index, &ty): (usize, &Ty)| Field {
            name: index.to_string().into(),
            ty,
            boxed: boxed[index],
            held: RustType::UNIT,
        };
        let fields = types.iter().enumerate().map(field).collect_vec();
        let style = if types.is_empty() { FieldStyle::Unit } else { FieldStyle::Positional };
        Self { name: name.into(), style, fields, discriminant: Some(position as i128) }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn declare_types(&mut self) {
        self.opaque(&syn::parse_quote!(String), Loc::BLOCK);
        let (a, b) = (self.out.types.fresh(), self.out.types.fresh());
        let list = self.out.types.list(a);
        self.declare_built_in("bool", &[], [("False", &[]), ("True", &[])]);
        self.declare_built_in("List", &[a], [("Nil", &[]), ("Cons", &[a, list])]);
        self.declare_built_in("Option", &[a], [("None", &[]), ("Some", &[a])]);
        self.declare_built_in("Result", &[a, b], [("Ok", &[a]), ("Err", &[b])]);
        let (first, mut scopes) = (self.out.datas.len(), Vec::new());
        for DeclarationItem { unit, name, rust, .. } in &self.module.declarations {
            let (id, params) =
                (DataId::new(self.out.datas.len()), self.type_parameters(&rust.generics, false));
            scopes.push(mem::take(&mut self.frame.type_scope));
            self.names[*unit].define(Sort::Types, name, Global::Type(id), is_public(&rust.vis));
            self.out.datas.push(Data {
                name: name.text.clone(),
                lifetimes: rust.generics.lifetimes().count(),
                params,
                ctors: Vec::new(),
                is_struct: rust.kind == DeclarationKind::Struct,
                partial: rust.partial,
                holds_function: false,
            });
            if rust.kind == DeclarationKind::Untyped {
                self.out.untyped = Some(id);
            } else if *unit == self.prelude_unit() {
                self.out.ordering = Some(id);
            }
        }
        self.import(Sort::Types);
        for (id, (item, scope)) in (first..).zip(self.module.declarations.iter().zip(scopes)) {
            (self.frame.unit, self.frame.type_scope) = (item.unit, scope);
            self.frame.lifetimes = Lifetimes::of(&item.rust.generics);
            self.frame.has_closures = item.rust.origin != Origin::Restated;
            self.declare_constructors(DataId::new(id), item);
        }
        self.frame.has_closures = false;
        self.import_constructors();
        self.find_holders_of_functions();
        self.commit_errors();
    }

    fn find_holders_of_functions(&mut self) {
        let mut changed = self.frame.makes_or_calls_closures;
        while mem::take(&mut changed) {
            for id in 0..self.out.datas.len() {
                let fields = self.out.datas[id].ctors.iter().flat_map(|ctor| &ctor.fields);
                let types = fields.map(|field| field.ty).collect_vec();
                let holds = types.into_iter().any(|ty| self.holds_function(ty));
                changed |= mem::replace(&mut self.out.datas[id].holds_function, holds) != holds;
            }
        }
    }

    fn holds_function(&mut self, ty: Ty) -> bool {
        let Node::Known(con, args) = self.out.types.node(ty) else { return false };
        con == Con::Function
            || matches!(con, Con::Data(data) if self.out.datas[data.index()].holds_function)
            || args.iter().any(|&arg| self.holds_function(arg))
    }

    /// For a type in the signature of an entry.
    fn refuse_closures(&mut self, ty: Ty, loc: Loc) {
        let parts = match self.out.types.node(ty) {
            Node::Known(Con::Function, parts) => parts,
            _ => [ty].into(),
        };
        if parts.iter().any(|&part| self.holds_function(part)) {
            let message =
                format!("{} holds closures, so it cannot cross into Rust", self.describe(ty));
            self.report(Diagnostic::new(loc, message).help("build it and use it in rules"));
        }
    }

    fn declare_built_in(&mut self, name: &str, params: &[Ty], ctors: [(&str, &[Ty]); 2]) {
        let ctor =
            |(position, (name, fields))| Ctor::positional(name, position, fields, &[false, true]);
        let ctors = ctors.into_iter().enumerate().map(ctor).collect_vec();
        self.out.datas.push(Data {
            name: name.into(),
            lifetimes: 0,
            params: params.to_vec(),
            ctors,
            is_struct: false,
            partial: false,
            holds_function: false,
        });
    }

    fn declare_constructors(&mut self, id: DataId, item: &DeclarationItem) {
        if item.rust.generics.const_params().next().is_some() {
            self.error(item.name.loc, "a type in a block cannot have `const` parameters");
        }
        let numbers = discriminants(&item.rust);
        for (position, (variant, (name, locs))) in
            item.rust.variants.iter().zip(&item.variants).enumerate()
        {
            if !name.is_constructor() {
                self.error(
                    name.loc,
                    format!("`{}` must start in upper case, as constructors do", name.text),
                );
            }
            let discriminant = numbers[position].filter(|_| !item.rust.partial);
            let (name, fields) = (name.text.clone(), self.declare_fields(variant, locs));
            self.out.datas[id.index()].ctors.push(Ctor {
                name,
                style: variant.style,
                fields,
                discriminant,
            });
        }
    }

    fn declare_fields(&mut self, variant: &Variant, locs: &[Loc]) -> Vec<Field> {
        let mut fields = Vec::new();
        for (index, (field, &loc)) in variant.fields.iter().zip(locs).enumerate() {
            let name =
                field.name.as_ref().map_or(index.to_string(), |name| name.unraw().to_string());
            let (ty, mut held) = self.written_type(&field.ty, Place::Field, loc);
            if field.boxed {
                held = RustType::Pointer(Pointer::Ref, Box::new(held));
            }
            let boxed = matches!(held, RustType::Pointer(..));
            fields.push(Field { name: name.into(), ty, boxed, held });
        }
        fields
    }

    pub(super) fn declare_functions(&mut self) {
        let module = self.module;
        for (index, item) in module.externs.iter().enumerate() {
            self.frame.unit = item.unit;
            if item.owner.is_none() {
                self.define(&item.name, Global::Extern(index), item.is_public);
            }
            self.declare_extern(item);
        }
        for item in &module.entries {
            self.commit_errors();
            self.frame.unit = item.unit;
            self.declare_entry(item);
        }
        for item in &module.rules {
            self.frame.unit = item.unit;
            if let Some(Global::Def(id)) = self.lookup(Sort::Values, None, &item.name.text)
                && let Progress::Waiting(Source::Rule(clauses)) = &mut self.progress[id.index()]
            {
                if item.is_public && !clauses[0].is_public {
                    let error =
                        Diagnostic::new(item.name.loc, "only a rule's first clause can export it");
                    self.errors.push(error.help("move this `pub` there"));
                }
                clauses.push(item);
                continue;
            }
            let id = self.add_def(&item.name, item.unit, Source::Rule(vec![item]));
            self.define(&item.name, Global::Def(id), item.is_public);
        }
        self.commit_errors();
    }

    fn define(&mut self, name: &Name, global: Global, is_public: bool) {
        if !self.names[self.frame.unit].define(Sort::Values, name, global, is_public) {
            let help = "rules, entries and externs share one set of names";
            self.errors.push(defined_twice(name).help(help));
        }
    }

    pub(super) fn add_def(&mut self, name: &Name, unit: usize, source: Source<'a>) -> DefId {
        let result = self.out.types.fresh();
        self.out.defs.push(Def {
            name: name.text.clone(),
            loc: name.loc,
            unit,
            scheme: Scheme {
                generics: Vec::new(),
                params: Vec::new(),
                result,
                pending: Vec::new(),
            },
            clauses: Vec::new(),
            vars: Vec::new(),
            broken: false,
            makes_or_calls_closures: false,
            reads_const_parameter: false,
            callees: Vec::new(),
        });
        self.progress.push(Progress::Waiting(source));
        DefId::new(self.out.defs.len() - 1)
    }

    fn declare_extern(&mut self, item: &ExternItem) {
        let generics = self.type_parameters(&item.rust.generics, false);
        let written = item.rust.params.iter().flatten().zip(&item.types.params);
        self.frame.lifetimes.elision = Elision::Fresh;
        let (params, held): (_, Vec<_>) =
            written.map(|(ty, &loc)| self.written_type(ty, Place::Parameter, loc)).unzip();
        self.frame.lifetimes.elision = match item.rust.params {
            Some(_) => Elision::after(&held),
            None => Elision::Same(Lifetime::Static),
        };
        let (result, returned) =
            self.written_type(&item.rust.result, Place::ExternResult, item.types.result);
        self.extern_schemes.push(Scheme { generics, params, result, pending: Vec::new() });
        let lifetimes = self.frame.lifetimes.count;
        self.out.externs.push(FnType { lifetimes, params: held, result: returned });
    }

    fn declare_entry(&mut self, item: &'a EntryItem) {
        let generics = self.type_parameters(&item.rust.generics, true);
        self.frame.has_const_parameters = item.rust.generics.const_params().next().is_some();
        let (mut params, mut held, mut callbacks) = (Vec::new(), Vec::new(), Vec::new());
        self.frame.lifetimes.elision = Elision::Fresh;
        for ((_, ty), &loc) in item.rust.params.iter().zip(&item.types.params) {
            let (ty, rust) = match arrow(ty, &item.rust.generics) {
                Some(arrow) => {
                    if !arrow.is_shared {
                        let error = Diagnostic::new(loc, "a function parameter must be `Fn`");
                        self.report(
                            error.help("sll may call it any number of times, in any order"),
                        );
                    }
                    self.function_type(&arrow, loc)
                }
                None => self.outermost_type(ty, &item.rust.generics, Place::Parameter, loc),
            };
            self.refuse_closures(ty, loc);
            params.push(self.signature_type(ty, loc));
            callbacks.push(match &rust {
                RustType::Function { params, .. } if self.out.untyped.is_none() => {
                    Some(params.iter().map(is_borrowed).collect_vec())
                }
                _ => None,
            });
            held.push(rust);
        }
        self.frame.lifetimes.elision = Elision::after(&held);
        let (result, returned) = self.outermost_type(
            &item.rust.result,
            &item.rust.generics,
            Place::Result,
            item.types.result,
        );
        self.refuse_closures(result, item.types.result);
        let result = self.signature_type(result, item.types.result);
        let settings = self.settings(item);
        let scope = mem::take(&mut self.frame.type_scope);
        let def = self.add_def(&item.name, item.unit, Source::Entry(item, scope));
        self.out.defs[def.index()].scheme =
            Scheme { generics, params, result, pending: Vec::new() };
        self.out.defs[def.index()].broken = !self.frame.errors.is_empty();
        let is_public = is_public(&item.rust.vis);
        match self.lookup(Sort::Values, None, &item.name.text) {
            _ if self.is_goal(item) => {}
            Some(Global::Def(_) | Global::Conditional) => {
                self.names[item.unit].define(
                    Sort::Values,
                    &item.name,
                    Global::Conditional,
                    is_public,
                );
            }
            _ => self.define(&item.name, Global::Def(def), is_public),
        }
        let conditional_errors = item.conditional.then(|| mem::take(&mut self.frame.errors));
        let lifetimes = self.frame.lifetimes.count;
        let signature = FnType { lifetimes, params: held, result: returned };
        let entry =
            Entry { def, signature, callbacks, settings, claimed_result: None, conditional_errors };
        self.out.entries.push(entry);
    }

    fn settings(&mut self, item: &EntryItem) -> Settings {
        let (own, block) = (&item.settings, &self.module.settings);
        let mut ensure = block.ensure.clone();
        ensure
            .retain(|(inherited, _)| own.ensure.iter().all(|(property, _)| property != inherited));
        ensure.extend_from_slice(&own.ensure);
        for (property, loc) in ensure.iter_mut().filter(|_| item.unit == 0) {
            // It may have been imported under another name.
            if let Property::Eliminates(name) = property
                && let Some(Global::Type(data)) = self.lookup(Sort::Types, None, name)
            {
                *name = self.out.datas[data.index()].name.to_string();
            }
            let names = || self.out.datas.iter().map(|data| &*data.name).chain(["Closure"]);
            if let Property::Eliminates(name) = property
                && !names().any(|known| known == name)
            {
                let error = Diagnostic::new(*loc, format!("this block has no type `{name}`"));
                self.frame.errors.push(error.suggest(name, names()));
            }
        }
        Settings {
            strategy: own.strategy.or(block.strategy).unwrap_or_default(),
            selection: own.selection.or(block.selection).unwrap_or_default(),
            budget: own.budget.or(block.budget),
            strict: own.strict || block.strict,
            ensure,
        }
    }
}
