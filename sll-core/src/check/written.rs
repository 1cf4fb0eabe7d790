//! Types as Rust writes them: what each reads as, and how Rust holds it.

use std::mem;
use std::rc::Rc;

use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Generics, ReturnType, Type};

use super::Checker;
use super::class::Class;
use super::lifetimes::{Elision, Lifetimes};
use super::rust_type::{
    Arrow, arrow_of_parameter, bare, for_names, last_segment, lifetime_arguments, parts_mut,
    write_outline,
};
use super::typed::Spelling;
use super::types::{Con, DataId, Node, Ty};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc};
use crate::prim::Scalar;
use crate::syntax::rust_type::{RustType, Template};

/// Where a type stands, which decides what a reference, a `Vec` and a `String` mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Of an entry or an extern, or after a variable in a body.
    Parameter,
    Result,
    ExternResult,
    Elsewhere,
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
                self.frame.type_scope.push(TypeParameter { name, ty, position });
            }
        }
        self.frame.type_scope.iter().map(|param| param.ty).collect()
    }

    pub(super) fn written_type(&mut self, ty: &Type, place: Place, loc: Loc) -> Resolved {
        let ty = bare(ty);
        let own = match ty {
            Type::Tuple(tuple) => {
                let (ty, held) = self.parts(Con::Tuple, tuple.elems.iter().collect(), place, loc);
                Ok(Some((ty, RustType::Tuple(held))))
            }
            Type::Reference(reference) => self.reference(reference, place, loc),
            Type::Path(path) if path.qself.is_none() => self.named_type(ty, place, loc),
            Type::Infer(_) if self.frame.is_body => {
                return (self.out.types.fresh(), RustType::UNIT);
            }
            Type::Infer(_) => Err(Diagnostic::new(loc, "this type must be written in full")),
            Type::ImplTrait(_) => {
                Err(Diagnostic::new(loc, "`impl` is only for `impl Fn` parameters")
                    .help("give the type a name, as in `fn f<T: Trait>(x: T)`"))
            }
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
        match place {
            _ if is_text => {}
            Place::Result if is_list => {
                return Err(Diagnostic::new(loc, "an entry cannot return a slice")
                    .help("return a `Vec` or a `List`"));
            }
            Place::Parameter if !matches!(target, Type::TraitObject(_)) => {}
            Place::ExternResult if is_list => {}
            _ => return Ok(None),
        }
        let lifetime = self.frame.lifetimes.resolve(reference.lifetime.as_ref());
        let (ty, held) = match target {
            _ if is_text => (self.out.types.scalar(Scalar::Str), RustType::Str),
            Type::Slice(slice) => {
                let (list, held) = self.sequence(&slice.elem, place, loc);
                (list, RustType::Slice(held))
            }
            _ => self.written_type(target, if is_list { place } else { Place::Elsewhere }, loc),
        };
        Ok(Some((ty, RustType::Reference(lifetime, Box::new(held)))))
    }

    /// A function type, whose parameters may be references.
    pub(super) fn function_type(&mut self, arrow: &Arrow, loc: Loc) -> Resolved {
        let elision = mem::take(&mut self.frame.lifetimes.elision);
        let (mut params, mut held) = (Vec::new(), Vec::new());
        for &written in &arrow.params {
            let (ty, rust) = match bare(written) {
                Type::Reference(reference)
                    if reference.mutability.is_none()
                        && !matches!(
                            bare(&reference.elem),
                            Type::Slice(_) | Type::TraitObject(_)
                        )
                        && self.standard_name(&reference.elem).is_none_or(|it| it.0 != "str") =>
                {
                    let lifetime = self.frame.lifetimes.resolve(reference.lifetime.as_ref());
                    let (ty, target) = self.written_type(&reference.elem, Place::Elsewhere, loc);
                    (ty, RustType::Reference(lifetime, Box::new(target)))
                }
                _ => self.written_type(written, Place::Elsewhere, loc),
            };
            params.push(ty);
            held.push(rust);
        }
        let (result, returned) = match arrow.result {
            ReturnType::Default => (self.out.types.known(Con::Tuple, &[]), RustType::UNIT),
            ReturnType::Type(_, result) => self.written_type(result, Place::Elsewhere, loc),
        };
        self.frame.lifetimes.elision = elision;
        let held = RustType::Function { params: held, result: Box::new(returned) };
        (self.out.types.function(&params, result), held)
    }

    /// The last name and the type arguments of a path that may mean a built-in type.
    fn standard_name<'t>(&self, ty: &'t Type) -> Option<(String, Vec<&'t Type>)> {
        let (name, args, path) = last_segment(ty)?;
        let first = &path.segments[0].ident;
        let is_standard = match path.segments.len() {
            1 => !self.type_names.contains_key(&*name),
            _ if first == self.runtime || first == "sll_runtime" => name == "List",
            // Not `std::fmt::Result`.
            _ if name == "Result" && args.len() != 2 => false,
            _ => first == "std" || first == "core" || first == "alloc",
        };
        is_standard.then_some((name, args))
    }

    fn named_type(&mut self, ty: &Type, place: Place, loc: Loc) -> Own {
        let Some((name, args, path)) = last_segment(ty) else { return Ok(None) };
        if path.segments.len() == 1 {
            if let Some(param) = self.frame.type_scope.iter().find(|param| *param.name == name) {
                return Ok(Some((param.ty, RustType::Parameter(param.position))));
            }
            if let Some(&data) = self.type_names.get(&*name) {
                return self.data_type(data, path, args, loc);
            }
        }
        if self.standard_name(ty).is_none() {
            return Ok(None);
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
            ("Vec", 1) if place != Place::Elsewhere => {
                let (list, held) = self.sequence(args[0], place, loc);
                (list, RustType::Vec(held))
            }
            ("String", 0) if place == Place::Result => {
                (self.out.types.add(Node::Text(Class::DATA | Class::OPAQUE)), RustType::String)
            }
            ("String", 0) => (self.out.types.known(Con::STRING, &[]), RustType::String),
            ("Count", 0) if self.frame.in_prelude => {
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
        let mut written = lifetime_arguments(path).into_iter();
        let lifetimes =
            (0..data.lifetimes).map(|_| self.frame.lifetimes.resolve(written.next())).collect();
        let (ty, mut args) = self.parts(Con::Data(id), args, Place::Elsewhere, loc);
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
        if matches!(written, Type::FnPtr(_)) || text.starts_with("dyn") && text.contains('(') {
            self.frame.lifetimes.elision = Elision::Inferred;
        }
        let (mut types, mut args, mut generic) = (Vec::new(), Vec::new(), Vec::new());
        for part in &mut parts {
            let mut is_generic = false;
            let scope = &self.frame.type_scope;
            for_names(part, &mut |name, _| {
                is_generic |= scope.iter().any(|param| *param.name == *name)
            });
            generic.push(is_generic);
            let (ty, held) = self.written_type(part, Place::Elsewhere, loc);
            types.push(ty);
            args.push(held);
        }
        self.frame.lifetimes.elision = elision;

        let outline = *self.outline_ids.entry(text).or_insert_with_key(|text| {
            self.out.outlines.push(text.clone());
            self.out.outlines.len() as u32 - 1
        });
        let is_reference = matches!(written, Type::Reference(_));
        let template = Template { tokens, lifetimes: lifetimes.len(), is_reference };
        let spelling = self.out.spellings.len() as u32;
        let mention = Spelling { written: written.clone(), generic, template: template.clone() };
        self.out.spellings.push(mention);
        let ty = self.out.types.known(Con::Opaque { outline, spelling }, &types);
        (ty, RustType::Opaque { template, lifetimes, args })
    }
}

pub struct TypeParameter {
    pub name: Rc<str>,
    pub ty: Ty,
    /// Among the item's type parameters.
    position: u32,
}
