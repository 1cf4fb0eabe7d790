//! The names that a block defines, and the types that it declares for them.

use std::mem;
use std::rc::Rc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use proc_macro2::TokenStream;
use syn::ext::IdentExt;

use super::lifetimes::{Elision, Lifetimes};
use super::rule::{Progress, Source};
use super::rust_type::{arrow, for_names, last_segment};
use super::typed::{Checked, Ctor, Data, Def, DefId, Entry, Field, Scheme};
use super::types::{DataId, Ty};
use super::written::Place;
use super::{Checker, Global};
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::{Map, Set};
use crate::syntax::ast::{DeclarationItem, EntryItem, ExternItem, Module, Name};
use crate::syntax::interface::{DeclarationKind, FieldStyle, Variant};
use crate::syntax::rust_type::{FnType, Lifetime, Pointer, RustType};
use crate::syntax::settings::{Property, Settings};

fn defined_twice(name: &Name) -> Diagnostic {
    Diagnostic::new(name.loc, format!("`{}` is defined twice", name.text))
}

/// Reports and removes what rustc would otherwise report again.
pub fn drop_duplicates(module: &mut Module, errors: &mut Vec<Diagnostic>) {
    let before = errors.len();
    let mut is_new = |seen: &mut Set<Rc<str>>, name: &Name| {
        let is_new = seen.insert(name.text.clone());
        errors.extend((!is_new).then(|| defined_twice(name)));
        is_new
    };
    let (mut types, mut entries) = (Set::default(), Set::default());
    module.declarations.retain(|item| is_new(&mut types, &item.name));
    module.entries.retain(|item| item.conditional || is_new(&mut entries, &item.name));
    for item in &mut module.declarations {
        let mut variants = Set::default();
        let both =
            mem::take(&mut item.variants).into_iter().zip(mem::take(&mut item.rust.variants));
        (item.variants, item.rust.variants) =
            both.filter(|((name, _), _)| is_new(&mut variants, name)).unzip();
    }
    module.incomplete |= errors.len() > before;
}

pub fn box_recursive_fields(module: &mut Module, errors: &mut Vec<Diagnostic>) {
    let mut graph = DiGraph::<(), ()>::default();
    let nodes: Map<Rc<str>, NodeIndex> = module
        .declarations
        .iter()
        .map(|item| (item.name.text.clone(), graph.add_node(())))
        .collect();
    let mut fields = Vec::new();
    for (owner, item) in module.declarations.iter_mut().enumerate() {
        let params: Vec<_> =
            item.rust.generics.type_params().map(|param| param.ident.clone()).collect();
        let own = item.rust.variants.iter_mut().flat_map(|variant| &mut variant.fields);
        for (field, &loc) in own.zip(item.variants.iter().flat_map(|variant| &variant.1)) {
            let mut mentioned = Vec::new();
            for_names(&mut field.ty, &mut |name, path| {
                if name == "Self" {
                    let (name, generics) = (&item.rust.name, item.rust.generics.split_for_impl().1);
                    *path = syn::parse_quote!(#name #generics);
                    mentioned.push(NodeIndex::new(owner));
                } else if params.iter().all(|param| param != name) {
                    mentioned.extend(nodes.get(name));
                }
            });
            for &target in &mentioned {
                graph.add_edge(NodeIndex::new(owner), target, ());
            }
            fields.push((owner, field, loc, mentioned));
        }
    }
    let mut groups = vec![0; nodes.len()];
    for (group, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| groups[member.index()] = group);
    }
    for (owner, field, loc, mentioned) in fields {
        field.boxed = mentioned.iter().any(|target| groups[target.index()] == groups[owner]);
        if let Some((name, _, _)) = last_segment(&field.ty)
            && field.boxed
            && matches!(&*name, "Box" | "Rc" | "Arc" | "Ref")
            && !nodes.contains_key(&*name)
        {
            let error = Diagnostic::new(loc, format!("a recursive field needs no `{name}`"));
            errors.push(error.help("write the type alone: sll holds it in a `Ref`"));
            module.incomplete = true;
        }
    }
}

/// Notes in the items of `module` what their types have been resolved to.
pub fn record_resolved(module: &mut Module, checked: &mut Checked) {
    let own = checked.datas.len() - module.declarations.len();
    for (item, data) in module.declarations.iter_mut().zip(&mut checked.datas[own..]) {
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

fn plain_number(tokens: &TokenStream) -> Option<i128> {
    match syn::parse2(tokens.clone()).ok()? {
        syn::Lit::Int(int) => int.base10_parse().ok(),
        syn::Lit::Byte(byte) => Some(byte.value().into()),
        _ => None,
    }
}

impl Ctor {
    pub(super) fn positional(name: &str, position: usize, types: &[Ty], boxed: &[bool]) -> Self {
        let field = |(index, &ty): (usize, &Ty)| Field {
            name: index.to_string().into(),
            ty,
            boxed: boxed[index],
            held: RustType::UNIT,
        };
        let fields = types.iter().enumerate().map(field).collect();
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
        let mut scopes = Vec::new();
        for item in &self.module.declarations {
            let id = DataId::new(self.out.datas.len());
            let (name, params) =
                (item.name.text.clone(), self.type_parameters(&item.rust.generics, false));
            scopes.push((id, mem::take(&mut self.frame.type_scope)));
            self.type_names.insert(name.clone(), id);
            let is_struct = item.rust.kind == DeclarationKind::Struct;
            let lifetimes = item.rust.generics.lifetimes().count();
            self.out.datas.push(Data { name, lifetimes, params, ctors: Vec::new(), is_struct });
            if item.rust.kind == DeclarationKind::Untyped {
                self.out.untyped = Some(id);
            }
        }
        for (item, (id, scope)) in self.module.declarations.iter().zip(scopes) {
            self.frame.type_scope = scope;
            self.frame.lifetimes = Lifetimes::of(&item.rust.generics);
            self.declare_constructors(id, item);
        }
        self.commit_errors();
    }

    fn declare_built_in(&mut self, name: &str, params: &[Ty], ctors: [(&str, &[Ty]); 2]) {
        let ctor =
            |(position, (name, fields))| Ctor::positional(name, position, fields, &[false, true]);
        let ctors = ctors.into_iter().enumerate().map(ctor).collect();
        self.out.datas.push(Data {
            name: name.into(),
            lifetimes: 0,
            params: params.to_vec(),
            ctors,
            is_struct: false,
        });
    }

    fn declare_constructors(&mut self, id: DataId, item: &DeclarationItem) {
        if item.rust.generics.const_params().next().is_some() {
            self.error(item.name.loc, "a type in a block cannot have `const` parameters");
        }
        let mut next = Some(0);
        for (position, (variant, (name, locs))) in
            item.rust.variants.iter().zip(&item.variants).enumerate()
        {
            if !name.is_constructor() {
                self.error(
                    name.loc,
                    format!("`{}` must start in upper case, as constructors do", name.text),
                );
            }
            let discriminant = variant.discriminant.as_ref().map_or(next, plain_number);
            next = discriminant.and_then(|value| value.checked_add(1));
            let (name, fields) = (name.text.clone(), self.declare_fields(variant, locs));
            self.ctor_names.entry(name.clone()).or_default().push((id, position));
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
            let (ty, mut held) = self.written_type(&field.ty, Place::Elsewhere, loc);
            if field.boxed {
                held = RustType::Pointer(Pointer::Ref, Box::new(held));
            }
            fields.push(Field { name: name.into(), ty, boxed: field.boxed, held });
        }
        fields
    }

    pub(super) fn declare_functions(&mut self) {
        let module = self.module;
        for (index, item) in module.externs.iter().enumerate() {
            self.define(&item.name, Global::Extern(index));
            self.declare_extern(item);
        }
        for item in &module.entries {
            self.commit_errors();
            self.declare_entry(item);
        }
        for item in &module.rules {
            if let Some(&Global::Def(id)) = self.globals.get(&item.name.text)
                && let Progress::Waiting(Source::Rule(clauses)) = &mut self.progress[id.index()]
            {
                clauses.push(item);
                continue;
            }
            let id = self.add_def(&item.name, Source::Rule(vec![item]));
            self.define(&item.name, Global::Def(id));
        }
        self.commit_errors();
    }

    fn define(&mut self, name: &Name, global: Global) {
        if self.globals.insert(name.text.clone(), global).is_some() {
            let help = "rules, entries and externs share one set of names";
            self.errors.push(defined_twice(name).help(help));
        }
    }

    pub(super) fn add_def(&mut self, name: &Name, source: Source<'a>) -> DefId {
        let result = self.out.types.fresh();
        self.out.defs.push(Def {
            name: name.text.clone(),
            loc: name.loc,
            in_prelude: matches!(source, Source::Prelude(_)),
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
                None => self.written_type(ty, Place::Parameter, loc),
            };
            params.push(self.signature_type(ty, loc));
            callbacks.push(match &rust {
                RustType::Function { params, .. } if self.out.untyped.is_none() => {
                    Some(params.iter().map(is_borrowed).collect())
                }
                _ => None,
            });
            held.push(rust);
        }
        self.frame.lifetimes.elision = Elision::after(&held);
        let (result, returned) =
            self.written_type(&item.rust.result, Place::Result, item.types.result);
        let result = self.signature_type(result, item.types.result);
        let settings = self.settings(item);
        let scope = mem::take(&mut self.frame.type_scope);
        let def = self.add_def(&item.name, Source::Entry(item, scope));
        self.out.defs[def.index()].scheme =
            Scheme { generics, params, result, pending: Vec::new() };
        self.out.defs[def.index()].broken = !self.frame.errors.is_empty();
        match self.globals.get(&item.name.text) {
            _ if self.is_goal(item) => {}
            Some(Global::Def(_) | Global::Ambiguous) => {
                self.globals.insert(item.name.text.clone(), Global::Ambiguous);
            }
            _ => self.define(&item.name, Global::Def(def)),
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
        for (property, loc) in &ensure {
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
