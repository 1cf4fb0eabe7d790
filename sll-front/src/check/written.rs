//! Types as Rust writes them: what each reads as, and how Rust holds it.

use std::mem;
use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Generics, ReturnType, Type};

use super::class::Class;
use super::lifetimes::{Elision, Lifetimes};
use super::names::{Global, Sort};
use super::syn_type::{
    Arrow, arrow, arrow_of_parameter, bare, iterator_item, last_segment, lifetime_arguments,
    main_trait, parts_mut, path_text, write_outline,
};
use super::text::standard_error;
use super::typed::Spelling;
use super::types::{Con, DataId, Node, Ty};
use super::{Checker, Reading};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::digest;
use crate::lean::CollectVec;
use crate::prim::Scalar;
use crate::syntax::ast::Name;
use crate::syntax::interface::Origin;
use crate::syntax::rust_type::{Form, Pointer, RustType, Template};

/// Where a type stands, which decides what a reference, a `Vec` and a `String` mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Of an entry or an extern, or after a variable in a body.
    Parameter,
    Result,
    ExternResult,
    /// Of a declared type, or in a function type.
    Field,
    /// Of a type that is not seen through, where each Rust type must read as a type of its own.
    Argument,
}

/// A type, and how Rust holds it.
pub type Resolved = (Ty, RustType);

/// One of sll's own types, or else nothing.
type Own = Result<Option<Resolved>, Diagnostic>;

impl Checker<'_> {
    /// Brings an item's lifetimes and type parameters into scope, but for an entry's `F: Fn(..)`.
    pub(super) fn type_parameters(&mut self, generics: &Generics, is_entry: bool) -> Vec<Ty> {
        self.frame.lifetimes = Lifetimes::of(generics);
        self.frame.type_scope.clear();
        for (position, param) in (0..).zip(generics.type_params()) {
            if !is_entry || arrow_of_parameter(&param.ident, generics).is_none() {
                let name: Rc<str> = param.ident.unraw().to_string().into();
                let ty = self.out.types.add(Node::Parameter(name.clone()));
                self.frame.type_scope.push(TypeParameter {
                    name,
                    ty,
                    position,
                    bound: main_trait(&param.ident, generics),
                });
            }
        }
        self.frame.type_scope.iter().map(|param| param.ty).collect_vec()
    }

    pub(super) fn written_type(&mut self, ty: &Type, place: Place, loc: Loc) -> Resolved {
        let ty = bare(ty);
        if let Some(function) = self.closure_type(ty, loc) {
            return function;
        }
        let own = match ty {
            Type::Tuple(tuple) => {
                let (ty, held) =
                    self.parts(Con::Tuple, tuple.elems.iter().collect_vec(), place, loc);
                Ok(Some((ty, RustType::Tuple(held))))
            }
            Type::Reference(reference) => self.reference(reference, place, loc),
            Type::Path(path) if path.qself.is_none() => self.named_type(ty, place, loc),
            Type::Infer(_) if self.frame.is_body => {
                return (self.out.types.fresh(), RustType::UNIT);
            }
            Type::Infer(_) => Err(Diagnostic::new(loc, "this type must be written in full")),
            Type::ImplTrait(_) => Err(Diagnostic::new(
                loc,
                "`impl` is only for an entry's `impl Fn` and `impl Iterator<Item = ..>`",
            )
            .help("give the type a name, as in `fn f<T: Trait>(x: T)`")),
            _ => Ok(None),
        };
        match own {
            Ok(Some(found)) => found,
            Ok(None) => self.opaque(ty, loc),
            Err(error) => {
                self.report(error);
                (self.out.types.fresh(), RustType::UNIT)
            }
        }
    }

    fn parts(
        &mut self,
        con: Con,
        parts: Vec<&Type>,
        place: Place,
        loc: Loc,
    ) -> (Ty, Vec<RustType>) {
        let (args, held): (Vec<_>, Vec<_>) =
            parts.into_iter().map(|part| self.written_type(part, place, loc)).unzip();
        (self.out.types.known(con, &args), held)
    }

    fn sequence(&mut self, element: &Type, place: Place, loc: Loc) -> (Ty, Box<RustType>) {
        let (element, held) = self.written_type(element, place, loc);
        (self.out.types.list(element), Box::new(held))
    }

    /// Whether references, pointers and `Vec`s are seen through here, as they are in a parameter.
    fn is_deep(&self, place: Place) -> bool {
        self.reading == Reading::Deep && place != Place::Argument
    }

    fn reference(&mut self, reference: &syn::TypeReference, place: Place, loc: Loc) -> Own {
        if reference.mutability.is_some() {
            return Err(Diagnostic::new(loc, "sll has no `&mut`")
                .help("values never change: take one, and return a new one"));
        }
        let target = bare(&reference.elem);
        let name = self.standard_name(target);
        let is_text = name.as_ref().is_some_and(|name| name.0 == "str");
        let is_list = matches!(target, Type::Slice(_))
            || name.is_some_and(|(name, args)| name == "Vec" && args.len() == 1);
        let is_seen_through = match place {
            _ if matches!(target, Type::TraitObject(_)) => false,
            Place::Parameter => true,
            Place::Result | Place::ExternResult if is_list => true,
            _ => is_text || self.is_deep(place),
        };
        if !is_seen_through {
            return Ok(None);
        }
        let lifetime = self.frame.lifetimes.resolve(reference.lifetime.as_ref());
        // What is behind a reference is not built by the entry, so a `String` there is Rust's own.
        let inner = match place {
            _ if !is_list && self.reading == Reading::Shallow => Place::Argument,
            Place::Result => Place::ExternResult,
            _ => place,
        };
        let (ty, held) = match target {
            _ if is_text => (self.out.types.scalar(Scalar::Str), RustType::Str),
            Type::Slice(slice) => {
                let (list, held) = self.sequence(&slice.elem, inner, loc);
                (list, RustType::Slice(held))
            }
            Type::Array(array) if self.is_deep(place) => {
                let (list, held) = self.sequence(&array.elem, inner, loc);
                let tokens = array.len.to_token_stream();
                (list, RustType::Array(held, Template::plain(tokens)))
            }
            _ => self.written_type(target, inner, loc),
        };
        Ok(Some((ty, RustType::Reference(lifetime, Box::new(held)))))
    }

    /// In a signature, a pointer to something opaque is better left whole: it is cheaper to clone.
    fn pointer(
        &mut self,
        pointer: Pointer,
        target: &Type,
        place: Place,
        loc: Loc,
    ) -> Option<Resolved> {
        let is_unsized = matches!(bare(target), Type::Slice(_) | Type::TraitObject(_))
            || self.standard_name(target).is_some_and(|name| name.0 == "str");
        if is_unsized || !self.is_deep(place) {
            return None;
        }
        let lifetimes = self.frame.lifetimes.count;
        let inner = if place == Place::Result { Place::ExternResult } else { place };
        let (ty, held) = self.written_type(target, inner, loc);
        if place != Place::Field && matches!(held, RustType::Opaque { .. } | RustType::Parameter(_))
        {
            self.frame.lifetimes.count = lifetimes;
            return None;
        }
        Some((ty, RustType::Pointer(pointer, Box::new(held))))
    }

    /// A field or a variable of a function type, whichever way Rust would have it written.
    fn closure_type(&mut self, ty: &Type, loc: Loc) -> Option<Resolved> {
        if !self.frame.has_closures || self.reading == Reading::Shallow {
            return None;
        }
        let target = match self.standard_name(ty) {
            Some((name, args)) if matches!(&*name, "Box" | "Rc" | "Arc") => *args.first()?,
            _ => ty,
        };
        self.function_type(&arrow(target, &Generics::default())?, loc).into()
    }

    /// The whole type of an entry's parameter or result, which may be an iterator.
    pub(super) fn outermost_type(
        &mut self,
        ty: &Type,
        generics: &Generics,
        place: Place,
        loc: Loc,
    ) -> Resolved {
        let is_named = place == Place::Parameter && self.reading == Reading::Deep;
        let Some(item) = iterator_item(ty, is_named.then_some(generics)) else {
            return self.written_type(ty, place, loc);
        };
        let (list, held) = self.sequence(item, place, loc);
        (list, RustType::Iterator(held))
    }

    /// A function type, whose parameters may be references.
    pub(super) fn function_type(&mut self, arrow: &Arrow, loc: Loc) -> Resolved {
        self.frame.makes_or_calls_closures = true;
        let elision = mem::take(&mut self.frame.lifetimes.elision);
        let (mut params, mut held) = (Vec::new(), Vec::new());
        for &written in &arrow.params {
            let (ty, rust) = match bare(written) {
                Type::Reference(reference)
                    if reference.mutability.is_none()
                        && self.reading == Reading::Shallow
                        && !matches!(
                            bare(&reference.elem),
                            Type::Slice(_) | Type::TraitObject(_)
                        )
                        && self.standard_name(&reference.elem).is_none_or(|it| it.0 != "str") =>
                {
                    let lifetime = self.frame.lifetimes.resolve(reference.lifetime.as_ref());
                    let (ty, target) = self.written_type(&reference.elem, Place::Field, loc);
                    (ty, RustType::Reference(lifetime, Box::new(target)))
                }
                _ => self.written_type(written, Place::Field, loc),
            };
            params.push(ty);
            held.push(rust);
        }
        let (result, returned) = match arrow.result {
            ReturnType::Default => (self.out.types.known(Con::Tuple, &[]), RustType::UNIT),
            ReturnType::Type(_, result) => self.written_type(result, Place::Field, loc),
        };
        self.frame.lifetimes.elision = elision;
        let held = RustType::Function { params: held, result: Box::new(returned) };
        (self.out.types.function(&params, result), held)
    }

    /// The declared type that a path names.
    fn declared_type(&self, path: &syn::Path) -> Option<Global> {
        let text = path_text(path);
        let (qualifiers, name) = text.rsplit_once("::").unwrap_or(("", &text));
        let last_qualifier = qualifiers.rsplit("::").next().unwrap_or_default();
        if let Some(module) = self.module_named(qualifiers) {
            return self.lookup(Sort::Types, Some(module), name);
        }
        let is_ordering = name == "Ordering" && matches!(last_qualifier, "" | "cmp");
        let ordering = self.out.ordering.filter(|_| is_ordering).map(Global::Type);
        let own = self.lookup(Sort::Types, None, name).filter(|found| {
            let &Global::Type(data) = found else { return qualifiers.is_empty() };
            let item = &self.module.declarations[data.declaration().unwrap_or_default() as usize];
            let module = item.unit.checked_sub(1).and_then(|unit| self.module.units.get(unit));
            qualifiers.is_empty()
                || module.is_some_and(|module| *module.name == *last_qualifier)
                || item.rust.path.to_string().replace(' ', "").trim_start_matches(':') == text
        });
        own.or(ordering)
    }

    /// The last name and the type arguments of a path that may mean a built-in type.
    fn standard_name<'t>(&self, ty: &'t Type) -> Option<(String, Vec<&'t Type>)> {
        let (name, args, path) = last_segment(ty)?;
        let first = &path.segments[0].ident;
        let is_standard = match path.segments.len() {
            1 => self.lookup(Sort::Types, None, &name).is_none(),
            _ if first == self.runtime || first == "sll_runtime" => name == "List",
            // Any path may lead to a re-export of it.
            _ if name == "List" && args.len() == 1 => self.reading == Reading::Deep,
            // Not `std::fmt::Result`.
            _ if name == "Result" && args.len() != 2 => false,
            _ => first == "std" || first == "core" || first == "alloc",
        };
        is_standard.then_some((name, args))
    }

    /// `T::Name`, as a Rust type with `T` for its argument.
    fn associated_type(
        &mut self,
        bound: Option<syn::Path>,
        path: &syn::Path,
        loc: Loc,
    ) -> Resolved {
        let (owner, name) = (&path.segments[0], &path.segments[1]);
        let resolved = self.opaque(&syn::parse_quote!(<#owner>::#name), loc);
        if let (Some(spelling), Some(bound)) = (self.out.spellings.last_mut(), bound) {
            let tokens = quote!(<_ as #bound>::#name);
            spelling.qualified = Some(Template::plain(tokens));
        }
        resolved
    }

    fn named_type(&mut self, ty: &Type, place: Place, loc: Loc) -> Own {
        let Some((name, args, path)) = last_segment(ty) else { return Ok(None) };
        let first = path.segments[0].ident.unraw();
        match (self.frame.type_scope.iter().find(|param| first == *param.name), path.segments.len())
        {
            (Some(param), 1) => return Ok(Some((param.ty, RustType::Parameter(param.position)))),
            (Some(param), 2) => {
                return Ok(Some(self.associated_type(param.bound.clone(), path, loc)));
            }
            _ => {}
        }
        match self.declared_type(path) {
            Some(Global::Type(data)) => return self.data_type(data, path, args, loc),
            Some(_) => return Err(Self::ambiguous(&Name { text: name.into(), loc })),
            None if self.standard_name(ty).is_none() => return Ok(None),
            None => {}
        }
        if let Some(error) = standard_error(&name).filter(|_| self.reading == Reading::Deep) {
            return Ok(Some(self.opaque(&error, loc)));
        }
        Ok(Some(match (&*name, args.len()) {
            ("bool", 0) => (self.out.types.bool(), RustType::Bool),
            ("List", _) => return self.data_type(DataId::LIST, path, args, loc),
            ("Option", 1) => {
                let (ty, mut held) = self.parts(Con::Data(DataId::OPTION), args, place, loc);
                (ty, RustType::Option(Box::new(held.remove(0))))
            }
            ("Result", 2) => {
                let (ty, mut held) = self.parts(Con::Data(DataId::RESULT), args, place, loc);
                (ty, RustType::Result(Box::new([held.remove(0), held.remove(0)])))
            }
            ("Box", 1) => return Ok(self.pointer(Pointer::Box, args[0], place, loc)),
            ("Rc", 1) => return Ok(self.pointer(Pointer::Rc, args[0], place, loc)),
            ("Arc", 1) => return Ok(self.pointer(Pointer::Arc, args[0], place, loc)),
            ("Vec", 1)
                if self.is_deep(place) || !matches!(place, Place::Field | Place::Argument) =>
            {
                let (list, held) = self.sequence(args[0], place, loc);
                (list, RustType::Vec(held))
            }
            ("String", 0) if place == Place::Result => {
                (self.out.types.add(Node::Text(Class::DATA | Class::STRING)), RustType::String)
            }
            ("String", 0) => (self.out.types.known(Con::STRING, &[]), RustType::String),
            ("Count", 0) if self.frame.unit == self.prelude_unit() => {
                (self.out.types.add(Node::Unknown(Class::COUNT)), RustType::UNIT)
            }
            _ => match Scalar::named(&name) {
                Some(scalar) => (self.out.types.scalar(scalar), RustType::Scalar(scalar)),
                None => return Ok(None),
            },
        }))
    }

    fn data_type(&mut self, id: DataId, path: &syn::Path, args: Vec<&Type>, loc: Loc) -> Own {
        let data = &self.out.datas[id.index()];
        if data.params.len() != args.len() {
            let takes = count(data.params.len(), "type argument");
            return Err(Diagnostic::new(
                loc,
                format!("`{}` takes {takes}, not {}", data.name, args.len()),
            ));
        }
        self.frame.makes_or_calls_closures |= data.holds_function;
        // `use` adds nothing to Rust's scope, and nor does the path in a restatement.
        let item = id.declaration().map(|index| &self.module.declarations[index as usize].rust);
        if let Some(item) = item.filter(|item| item.origin != Origin::Block)
            && self.frame.unit == 0
            && Some(id) != self.out.ordering
            && item.path.clone().into_iter().count() > 1
        {
            self.out.renamed.insert(path_text(path), item.path.clone());
        }
        let mut written = lifetime_arguments(path).into_iter();
        let lifetimes =
            (0..data.lifetimes).map(|_| self.frame.lifetimes.resolve(written.next())).collect_vec();
        let (ty, mut args) = self.parts(Con::Data(id), args, Place::Argument, loc);
        Ok(Some(match id.declaration() {
            Some(index) => (ty, RustType::Declared { index, lifetimes, args }),
            None => (ty, RustType::List(Box::new(args.remove(0)))),
        }))
    }

    pub(super) fn opaque(&mut self, written: &Type, loc: Loc) -> Resolved {
        let (mut hollow, mut parts) = (written.clone(), Vec::new());
        for part in parts_mut(&mut hollow) {
            parts.push(mem::replace(part, Type::Verbatim(quote!(_))));
        }
        let mut lifetimes = Vec::new();
        let tokens = self.frame.lifetimes.extract(hollow.into_token_stream(), &mut lifetimes);
        let mut text = String::new();
        write_outline(tokens.clone(), &mut text);

        // What a function type leaves out is its own.
        let elision = self.frame.lifetimes.elision.clone();
        let form = match written {
            Type::Reference(_) => Form::Reference,
            Type::FnPtr(_) => Form::Function,
            Type::TraitObject(_) if text.contains('(') => Form::Function,
            _ => Form::Other,
        };
        if form == Form::Function {
            self.frame.lifetimes.elision = Elision::Inferred;
        }
        let has_closures = mem::take(&mut self.frame.has_closures);
        let (types, args): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| self.written_type(part, Place::Argument, loc)).unzip();
        (self.frame.lifetimes.elision, self.frame.has_closures) = (elision, has_closures);

        let outline = *self.outline_ids.entry(text).or_insert_with_key(|text| {
            self.out.outlines.push(text.clone());
            self.out.outlines.len() as u32 - 1
        });
        let is_unsized = match written {
            Type::Path(path) => (path.path.segments.last()).is_some_and(|last| {
                ["Path", "OsStr", "CStr"].iter().any(|name| last.ident == name)
            }),
            _ => matches!(written, Type::TraitObject(_)),
        };
        let mut template =
            Template { tokens, lifetimes: lifetimes.len(), form, is_unsized, is_dyn: false };
        let needs_scope = match written {
            Type::Path(path) => path.qself.is_none() && path.path.leading_colon.is_none(),
            _ => matches!(written, Type::TraitObject(_)),
        };
        if needs_scope && outline > 0 && !self.frame.has_const_parameters {
            self.share_between_units(&mut template, outline, args.len());
        }
        let first = template.tokens.clone().into_iter().next();
        template.is_dyn = first.is_some_and(|first| first.to_string() == "dyn");
        let spelling = self.out.spellings.len() as u32;
        self.out.spellings.push(Spelling { template: template.clone(), qualified: None });
        let ty = self.out.types.known(Con::Opaque { outline, spelling }, &types);
        (ty, RustType::Opaque { template, lifetimes, args })
    }

    /// A module's names for Rust types mean nothing where its rules are used. So it declares an alias
    /// for each, and its users write that.
    fn share_between_units(&mut self, template: &mut Template, outline: u32, arity: usize) {
        let key = digest(&self.out.outlines[outline as usize]);
        let alias = format_ident!("__SllType{key:016x}x{}", template.lifetimes);
        if let Some(unit) = self.frame.unit.checked_sub(1).and_then(|at| self.module.units.get(at))
        {
            let holes = [(quote!('_,), template.lifetimes), (quote!(_,), arity)].into_iter();
            let holes: TokenStream = holes.flat_map(|(hole, count)| vec![hole; count]).collect();
            let path = &unit.path;
            template.tokens = quote!(#path::#alias<#holes>);
        } else if self.module.is_exported && self.out.aliases.iter().all(|known| known.0 != alias) {
            self.out.aliases.push((alias, template.clone(), arity));
        }
    }
}

pub struct TypeParameter {
    pub name: Rc<str>,
    pub ty: Ty,
    /// Among the item's type parameters.
    position: u32,
    bound: Option<syn::Path>,
}
