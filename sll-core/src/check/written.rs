//! Types as Rust writes them: which are sll's own, and which are opaque.

use std::rc::Rc;

use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Generics, Type};

use super::Checker;
use super::class::Class;
use super::rust_type::{
    arrow_of_parameter, bare, for_names, last_segment, parts_mut, write_outline,
};
use super::typed::Spelling;
use super::types::{Con, DataId, Node, Ty};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc};
use crate::prim::Scalar;
use crate::syntax::interface::Boundary;

/// Where a type stands, which decides what a reference, a `Vec` and a `String` mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Of an entry or an extern, or after a variable in a body.
    Parameter,
    Result,
    ExternResult,
    Elsewhere,
}

impl Checker<'_> {
    /// Brings a signature's or a declaration's type parameters into scope, but for `F: Fn(..)`.
    pub(super) fn type_parameters(&mut self, generics: &Generics, is_entry: bool) -> Vec<Ty> {
        self.frame.type_scope.clear();
        for param in generics.type_params() {
            if !is_entry || arrow_of_parameter(&param.ident, generics).is_none() {
                let name: Rc<str> = param.ident.unraw().to_string().into();
                let ty = self.out.types.add(Node::Parameter(name.clone()));
                self.frame.type_scope.push((name, ty));
            }
        }
        self.frame.type_scope.iter().map(|param| param.1).collect()
    }

    pub(super) fn plain_type(&mut self, ty: &Type, loc: Loc) -> Ty {
        self.written_type(ty, Place::Elsewhere, loc).0
    }

    pub(super) fn written_type(&mut self, ty: &Type, place: Place, loc: Loc) -> (Ty, Boundary) {
        let ty = bare(ty);
        let own = match ty {
            Type::Tuple(tuple) => {
                Ok(Some(self.parts(Con::Tuple, tuple.elems.iter().collect(), place, loc)))
            }
            Type::Reference(reference) => self.reference(reference, place, loc),
            Type::Path(path) if path.qself.is_none() => self.named_type(ty, place, loc),
            Type::Infer(_) if self.frame.is_body => {
                return (self.out.types.fresh(), Boundary::Plain);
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
            Ok(None) => (self.opaque(ty, loc), Boundary::Plain),
            Err(error) => {
                self.report(error);
                (self.out.types.fresh(), Boundary::Plain)
            }
        }
    }

    fn parts(&mut self, con: Con, parts: Vec<&Type>, place: Place, loc: Loc) -> (Ty, Boundary) {
        let (args, held): (Vec<_>, Vec<_>) =
            parts.into_iter().map(|part| self.written_type(part, place, loc)).unzip();
        (self.out.types.known(con, &args), Boundary::of_parts(held))
    }

    fn sequence(&mut self, element: &Type, place: Place, loc: Loc) -> (Ty, Box<Boundary>) {
        let (element, held) = self.written_type(element, place, loc);
        (self.out.types.list(element), Box::new(held))
    }

    fn reference(&mut self, reference: &syn::TypeReference, place: Place, loc: Loc) -> Own {
        if reference.mutability.is_some() {
            return Err(Diagnostic::new(loc, "sll has no `&mut`")
                .help("values never change: take one, and return a new one"));
        }
        let target = bare(&reference.elem);
        let element = match (target, self.standard_name(target)) {
            (_, Some((name, _))) if name == "str" => {
                return Ok(Some((self.out.types.scalar(Scalar::Str), Boundary::Plain)));
            }
            (Type::Slice(slice), _) => Some(&*slice.elem),
            (_, Some((name, args))) if name == "Vec" && args.len() == 1 => Some(args[0]),
            _ => None,
        };
        Ok(match (place, element) {
            (Place::Parameter | Place::ExternResult, Some(element)) => {
                let (list, held) = self.sequence(element, place, loc);
                Some((list, Boundary::Slice(held)))
            }
            (Place::Result, Some(_)) => {
                return Err(Diagnostic::new(loc, "an entry cannot return a slice")
                    .help("return a `Vec` or a `List`"));
            }
            (Place::Parameter, None) if !matches!(target, Type::TraitObject(_)) => {
                Some((self.plain_type(target, loc), Boundary::Borrowed))
            }
            _ => None,
        })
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
        let plain = |ty| Ok(Some((ty, Boundary::Plain)));
        let Some((name, args, path)) = last_segment(ty) else { return Ok(None) };
        if path.segments.len() == 1 {
            if let Some(param) = self.frame.type_scope.iter().find(|param| *param.0 == name) {
                return plain(param.1);
            }
            if let Some(&data) = self.type_names.get(&*name) {
                return self.data_type(data, args, loc);
            }
        }
        if self.standard_name(ty).is_none() {
            return Ok(None);
        }
        match (&*name, args.len()) {
            ("bool", 0) => plain(self.out.types.bool()),
            ("List", _) => self.data_type(DataId::LIST, args, loc),
            ("Option", 1) => Ok(Some(self.parts(Con::Data(DataId::OPTION), args, place, loc))),
            ("Result", 2) => Ok(Some(self.parts(Con::Data(DataId::RESULT), args, place, loc))),
            ("Vec", 1) if place != Place::Elsewhere => {
                let (list, held) = self.sequence(args[0], place, loc);
                Ok(Some((list, Boundary::Vec(held))))
            }
            ("String", 0) if place == Place::Result => {
                let text = self.out.types.add(Node::Text(Class::DATA | Class::OPAQUE));
                Ok(Some((text, Boundary::String)))
            }
            ("String", 0) => plain(self.out.types.known(Con::STRING, &[])),
            ("Count", 0) if self.frame.in_prelude => {
                plain(self.out.types.add(Node::Unknown(Class::COUNT)))
            }
            _ => {
                Scalar::named(&name).map_or(Ok(None), |scalar| plain(self.out.types.scalar(scalar)))
            }
        }
    }

    fn data_type(&mut self, id: DataId, args: Vec<&Type>, loc: Loc) -> Own {
        let data = &self.out.datas[id.index()];
        if data.params.len() != args.len() {
            let takes = count(data.params.len(), "type argument");
            return Err(Diagnostic::new(
                loc,
                format!("`{}` takes {takes}, not {}", data.name, args.len()),
            ));
        }
        Ok(Some(self.parts(Con::Data(id), args, Place::Elsewhere, loc)))
    }

    pub(super) fn opaque(&mut self, written: &Type, loc: Loc) -> Ty {
        let mut hollow = written.clone();
        let (mut args, mut generic) = (Vec::new(), Vec::new());
        for part in parts_mut(&mut hollow) {
            let mut is_generic = false;
            let scope = &self.frame.type_scope;
            for_names(part, &mut |name, _| {
                is_generic |= scope.iter().any(|param| *param.0 == *name)
            });
            generic.push(is_generic);
            args.push(self.plain_type(part, loc));
            *part = Type::Verbatim(quote!(_));
        }
        let mut text = String::new();
        write_outline(hollow.into_token_stream(), &mut text);
        let outline = *self.outline_ids.entry(text).or_insert_with_key(|text| {
            self.out.outlines.push(text.clone());
            self.out.outlines.len() as u32 - 1
        });
        let spelling = self.out.spellings.len() as u32;
        self.out.spellings.push(Spelling { written: written.clone(), generic });
        self.out.types.known(Con::Opaque { outline, spelling }, &args)
    }
}

/// One of sll's own types, or else nothing.
type Own = Result<Option<(Ty, Boundary)>, Diagnostic>;
