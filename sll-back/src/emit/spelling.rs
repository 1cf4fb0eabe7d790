//! Representations as Rust types, and constructors as Rust paths.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{GenericParam, Index, Member};

use super::names::{Names, Numbering, camel_case, respanned, unlinted, word};
use crate::hash::{Map, Set};
use crate::lang::{
    CtorId, Data, DataKind, Lifetime, Opaque, Pointer, RustType, Symbols, Type, TypeId,
};
use crate::lean::CollectVec;
use crate::lower::private::{PrivateTypes, Thunk};
use crate::lower::rep::{Rep, Sequence};
use crate::prim::Scalar;
use crate::syntax::idents::rust_name;
use crate::syntax::interface::{DeclarationKind, FieldStyle, Interface, Origin, Signature};
use crate::syntax::rust_type::Form;

/// The lifetimes for the types that are being spelt.
pub enum LifetimeArgs {
    /// Rust is to infer them.
    Inferred,
    Static,
    /// One for each place in turn. `None` is left out.
    Given(std::vec::IntoIter<Option<TokenStream>>),
}

pub struct Speller<'a> {
    pub private: &'a PrivateTypes,
    pub symbols: &'a Symbols,
    pub interface: &'a Interface,
    pub signature: &'a Signature,
    /// The runtime's private module.
    pub rt: Ident,
    /// The names of the private enums and of their variants.
    pub enums: Map<TypeId, Ident>,
    pub variants: Map<CtorId, Ident>,
    /// The enums that have been mentioned, in order.
    pub mentioned: Set<TypeId>,
    lifetimes: LifetimeArgs,
    /// The standard names that the body imports from the runtime.
    pub imports: BTreeSet<&'static str>,
    /// Those that it may, as the user's tokens mean nothing else by them.
    importable: Vec<&'static str>,
}

/// The names from Rust's prelude that generated code uses.
const PRELUDE: [&str; 10] =
    ["bool", "Option", "Some", "None", "Result", "Ok", "Err", "Vec", "String", "Box"];

impl<'a> Speller<'a> {
    pub fn new(
        private: &'a PrivateTypes,
        symbols: &'a Symbols,
        interface: &'a Interface,
        signature: &'a Signature,
        names: &mut Names,
    ) -> Self {
        let (rt, mut enums, mut variants) = (names.item("rt"), Map::default(), Map::default());
        for &ty in private.enums.keys() {
            let (data, mut taken) =
                (symbols.data(ty).expect("an enum is data"), Numbering::default());
            enums.insert(ty, names.item(&camel_case(&data.name)));
            for &ctor in &data.ctors {
                variants
                    .insert(ctor, word(&taken.fresh(&camel_case(&symbols[ctor].name), &|_| true)));
            }
        }
        let standard =
            Scalar::all().map(|scalar| scalar.name().trim_start_matches('&')).chain(PRELUDE);
        Self {
            private,
            symbols,
            interface,
            signature,
            rt,
            enums,
            variants,
            mentioned: Set::default(),
            lifetimes: LifetimeArgs::Inferred,
            imports: BTreeSet::new(),
            importable: standard.filter(|name| !names.may_be_other(name)).collect_vec(),
        }
    }

    pub fn data(&self, ty: TypeId) -> &'a Data {
        self.symbols.data(ty).expect("it has constructors")
    }

    /// A path into the runtime, which starts with a bare name if Rust programmers know it so.
    pub fn path(&mut self, path: &str) -> TokenStream {
        let (rt, segments) = (&self.rt, path.split("::").map(word));
        match self.importable.iter().find(|&&known| path.split("::").next() == Some(known)) {
            Some(known) => {
                self.imports.insert(known);
                quote!(#(#segments)::*)
            }
            None => quote!(#rt #(::#segments)*),
        }
    }

    /// The lifetime parameter of a generated item that has this number.
    pub fn own_lifetime(&self, number: usize) -> TokenStream {
        let mut name = format!("l{number}");
        while self.signature.generics.lifetimes().any(|param| param.lifetime.ident == name) {
            name.push('_');
        }
        syn::Lifetime::new(&format!("'{name}"), Span::call_site()).into_token_stream()
    }

    pub fn declared_lifetime(&self, position: usize) -> Option<TokenStream> {
        self.signature
            .generics
            .lifetimes()
            .nth(position)
            .map(|param| param.lifetime.to_token_stream())
    }

    /// These of an item's own lifetimes.
    pub fn given(&self, numbers: impl Iterator<Item = Option<usize>>) -> LifetimeArgs {
        LifetimeArgs::Given(
            numbers.map(|number| Some(self.own_lifetime(number?))).collect_vec().into_iter(),
        )
    }

    /// Some types in a row, with these lifetimes.
    pub fn with(&mut self, lifetimes: LifetimeArgs, reps: &[Rep]) -> Vec<TokenStream> {
        let outer = std::mem::replace(&mut self.lifetimes, lifetimes);
        let types = reps.iter().map(|rep| self.rep(rep)).collect_vec();
        self.lifetimes = outer;
        types
    }

    fn lifetime(&mut self) -> Option<TokenStream> {
        match &mut self.lifetimes {
            LifetimeArgs::Inferred => None,
            LifetimeArgs::Static => Some(quote!('static)),
            LifetimeArgs::Given(given) => given.next().flatten(),
        }
    }

    fn lifetime_arguments(&mut self, count: usize) -> Vec<TokenStream> {
        (0..count).map(|_| self.lifetime().unwrap_or_else(|| quote!('_))).collect_vec()
    }

    pub fn rep(&mut self, rep: &Rep) -> TokenStream {
        let lifetime = rep.has_lifetime().then(|| self.lifetime()).flatten();
        let parts = rep.children().iter().map(|child| self.rep(child)).collect_vec();
        let path = match rep {
            Rep::Plain(ty) => return self.plain(*ty),
            // It may have several bounds.
            Rep::Borrow(inner) if inner.template(self.symbols).is_some_and(|it| it.is_dyn) => {
                return quote!(&#lifetime (#(#parts)*));
            }
            Rep::Borrow(_) => return quote!(&#lifetime #(#parts)*),
            Rep::Sequence(Sequence::Slice, ..) => return quote!(&#lifetime [#(#parts)*]),
            Rep::Sequence(Sequence::Array(length), ..) => return quote!([#(#parts)*; #length]),
            Rep::Str(_) => {
                let text = self.path("str");
                return quote!(&#lifetime #text);
            }
            Rep::Callback(ty, None) => {
                let bound = self.callback_bound(
                    self.private.parameters.iter().position(|param| param == ty).unwrap_or(0),
                );
                return quote!(&#lifetime dyn #bound);
            }
            Rep::Callback(_, Some(param)) if !matches!(self.lifetimes, LifetimeArgs::Inferred) => {
                let bound = self.callback_bound(*param);
                return quote!(&#lifetime impl #bound);
            }
            Rep::Sequence(Sequence::Iterator, ..) if lifetime.is_some() => {
                let iterator = self.path("Iterator");
                return quote!(impl #iterator<Item = #(#parts)*> + #lifetime);
            }
            Rep::Unknown | Rep::Callback(..) | Rep::Sequence(Sequence::Iterator, ..) => {
                return quote!(_);
            }
            Rep::Parts(ty, _) => match self.data(*ty).kind {
                DataKind::Option => "Option",
                DataKind::Result => "Result",
                DataKind::List => self.list(*ty),
                _ => return tuple(&parts),
            },
            Rep::Pointer(pointer, _) => pointer_path(*pointer),
            Rep::Sequence(Sequence::Vec, ..) => "Vec",
            Rep::Sequence(Sequence::Drain, ..) => "IntoIter",
            Rep::String(_) => "String",
        };
        applied(&self.path(path), &parts)
    }

    fn list(&self, ty: TypeId) -> &'static str {
        if self.private.public_lists.contains(&ty) { "List" } else { "LocalList" }
    }

    fn plain(&mut self, ty: TypeId) -> TokenStream {
        let symbols = self.symbols;
        let (declaration, args) = match (&symbols[ty], symbols.opaque(ty)) {
            (Type::Scalar(scalar), _) => return self.path(scalar.name()),
            (Type::Thunk(_), _) => {
                let Thunk { value, is_stream, is_sole } = &self.private.thunks[&ty];
                let mut args = [self.lifetime_arguments(1).remove(0), self.rep(value)];
                if *is_sole {
                    args[1] = applied(&self.path("sole::Sole"), &args[1..]);
                }
                return applied(&self.path(if *is_stream { "Lazy" } else { "Thunk" }), &args);
            }
            (Type::Data(Data { kind: DataKind::Declared(declaration), args, .. }), _)
            | (_, Some(Opaque::Partial { declaration, args })) => (*declaration, args),
            (Type::Data(_), _) if ty == TypeId::BOOL => return self.path("bool"),
            (Type::Data(_), _) => return self.private_enum(ty),
            (_, Some(&Opaque::Arena(item))) => {
                let item = self.rep(&Rep::in_arena(symbols, item));
                return applied(&self.path("Arena"), &[item]);
            }
            (_, Some(Opaque::Parameter(name))) => {
                return rust_name(name, Span::call_site()).into_token_stream();
            }
            (_, Some(Opaque::Named { template, args })) => {
                let lifetimes = self.lifetime_arguments(template.lifetimes);
                let args = args.iter().map(|&arg| Rep::plain(symbols, arg)).collect_vec();
                let args = match template.form == Form::Function {
                    true => self.with(LifetimeArgs::Inferred, &args),
                    false => args.iter().map(|arg| self.rep(arg)).collect_vec(),
                };
                return template.fill(&lifetimes, &args);
            }
            _ => return quote!(_),
        };
        let declaration = &self.interface.declarations[declaration as usize];
        let mut spelt = self.lifetime_arguments(declaration.generics.lifetimes().count());
        spelt.extend(args.iter().map(|&arg| self.rep(&Rep::plain(symbols, arg))));
        applied(&unlinted(declaration.path.clone()), &spelt)
    }

    fn private_enum(&mut self, ty: TypeId) -> TokenStream {
        self.mentioned.insert(ty);
        let own = self.private.enums[&ty];
        let mut args = self.lifetime_arguments(own.lifetimes);
        if own.is_generic {
            let is_inferred = matches!(self.lifetimes, LifetimeArgs::Inferred);
            for param in self.signature.generics.lifetimes() {
                args.push(if is_inferred { quote!('_) } else { param.lifetime.to_token_stream() });
            }
            args.extend(self.type_arguments());
        }
        applied(&self.enums[&ty], &args)
    }

    /// `Fn(..) -> ..`, for the entry's parameter at this position.
    fn callback_bound(&mut self, param: usize) -> TokenStream {
        fn collect<'t>(written: &'t RustType, found: &mut Vec<&'t Lifetime>) {
            match written {
                RustType::Reference(lifetime, _) => found.push(lifetime),
                RustType::Declared { lifetimes, .. } | RustType::Opaque { lifetimes, .. } => {
                    found.extend(lifetimes)
                }
                _ => {}
            }
            written.parts().into_iter().for_each(|part| collect(part, found));
        }
        let (written, mut lifetimes) = (&self.signature.resolved.params[param], Vec::new());
        collect(written, &mut lifetimes);
        let named = |lifetime: &Lifetime| match lifetime {
            Lifetime::Static => Some(quote!('static)),
            Lifetime::Parameter(position) => self.declared_lifetime(*position as usize),
            Lifetime::Outer(_) | Lifetime::Inferred => None,
        };
        let lifetimes =
            LifetimeArgs::Given(lifetimes.into_iter().map(named).collect_vec().into_iter());
        let Type::Callback { params, result, .. } = &self.symbols[self.private.parameters[param]]
        else {
            unreachable!("the parameter is a callback")
        };
        let held = |(written, &ty)| Rep::written(self.symbols, written, ty);
        let reps =
            written.parts().into_iter().zip(params.iter().chain([result])).map(held).collect_vec();
        let mut params = self.with(lifetimes, &reps);
        let (rt, result) = (&self.rt, params.pop());
        quote!(#rt::Fn(#(#params),*) -> #result)
    }

    /// The entry's type and const parameters, as arguments.
    pub fn type_arguments(&self) -> Vec<TokenStream> {
        let argument = |param: &GenericParam| match param {
            GenericParam::Lifetime(_) => None,
            GenericParam::Type(param) => Some(param.ident.to_token_stream()),
            GenericParam::Const(param) => Some(param.ident.to_token_stream()),
        };
        self.signature.generics.params.iter().filter_map(argument).collect_vec()
    }

    /// The parameters and the predicates of an item with some lifetimes of its own, and perhaps the
    /// entry's generic parameters.
    pub fn generics(
        &self,
        lifetimes: usize,
        is_generic: bool,
    ) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let (mut params, declared): (Vec<_>, _) = (
            (0..lifetimes).map(|at| self.own_lifetime(at)).collect_vec(),
            &self.signature.generics,
        );
        if !is_generic {
            return (params, Vec::new());
        }
        params.extend(declared.params.iter().map(ToTokens::to_token_stream));
        let predicates = declared.where_clause.iter().flat_map(|clause| &clause.predicates);
        (params, predicates.map(ToTokens::to_token_stream).collect_vec())
    }

    /// The constructor of a generic enum that holds a marker for the parameters it does not use.
    pub fn marked_ctor(&self, ty: TypeId) -> Option<CtorId> {
        let has_fields = |&ctor: &CtorId| !self.symbols[ctor].fields.is_empty();
        self.private.enums.get(&ty).filter(|own| own.is_generic)?;
        self.data(ty).ctors.iter().copied().find(has_fields)
    }

    /// A constructor applied to `fields`, as an expression or as a pattern.
    pub fn ctor(&mut self, ctor: CtorId, mut fields: Vec<TokenStream>) -> TokenStream {
        let (ty, name) = (self.symbols[ctor].owner, &self.symbols[ctor].name);
        let path = match self.data(ty).kind {
            DataKind::Bool => {
                return if ctor == CtorId::TRUE { quote!(true) } else { quote!(false) };
            }
            DataKind::Tuple => return tuple(&fields),
            DataKind::Option | DataKind::Result => self.path(name),
            DataKind::List => self.path(&format!("{}::{name}", self.list(ty))),
            DataKind::Closure | DataKind::Internal => {
                self.mentioned.insert(ty);
                fields
                    .extend((self.marked_ctor(ty) == Some(ctor)).then(|| self.path("PhantomData")));
                let (owner, name) = (&self.enums[&ty], &self.variants[&ctor]);
                quote!(#owner::#name)
            }
            DataKind::Declared(_) if self.symbols.is_unlisted(ctor) => return fields.remove(0),
            DataKind::Declared(_) => match self.variant(ctor) {
                (path, _, FieldStyle::Unit) => return path,
                (path, _, FieldStyle::Positional) => return quote!(#path(#(#fields),*)),
                (path, members, FieldStyle::Named) => {
                    let named = |(member, field): (Member, TokenStream)| match &member {
                        Member::Named(name) if *name == field.to_string() => field,
                        _ => quote!(#member: #field),
                    };
                    let fields = members.into_iter().zip(fields).map(named);
                    return quote!(#path { #(#fields),* });
                }
            },
        };
        if fields.is_empty() { path } else { quote!(#path(#(#fields),*)) }
    }

    /// The path and the fields of a declared constructor, and how to write them.
    pub fn variant(&self, ctor: CtorId) -> (TokenStream, Vec<Member>, FieldStyle) {
        let data = self.data(self.symbols[ctor].owner);
        let DataKind::Declared(index) = data.kind else { unreachable!("the user has declared it") };
        let declaration = &self.interface.declarations[index as usize];
        let variant =
            &declaration.variants[data.ctors.iter().position(|&each| each == ctor).unwrap_or(0)];
        let members = (0..variant.fields.len())
            .map(|at| member(variant.fields[at].name.as_ref(), at))
            .collect_vec();
        let (owner, name) = (unlinted(declaration.path.clone()), respanned(&variant.name));
        match (declaration.kind, declaration.origin) {
            (DeclarationKind::Struct, Origin::Block) => (owner, members, variant.style),
            // The path may be an alias, which is no function.
            (DeclarationKind::Struct, _) => (owner, members, FieldStyle::Named),
            _ => (quote!(#owner::#name), members, variant.style),
        }
    }
}

pub fn member(name: Option<&Ident>, position: usize) -> Member {
    name.map_or_else(
        || Member::Unnamed(Index::from(position)),
        |name| Member::Named(respanned(name)),
    )
}

pub const fn pointer_path(pointer: Pointer) -> &'static str {
    match pointer {
        Pointer::Box => "Box",
        Pointer::Rc => "alloc::rc::Rc",
        Pointer::Arc => "alloc::sync::Arc",
        Pointer::Ref => "Ref",
    }
}

pub fn tuple(parts: &[TokenStream]) -> TokenStream {
    if let [only] = parts { quote!((#only,)) } else { quote!((#(#parts),*)) }
}

/// `name<args>`, or just `name`.
pub fn applied(name: &dyn ToTokens, args: &[TokenStream]) -> TokenStream {
    if args.is_empty() { quote!(#name) } else { quote!(#name<#(#args),*>) }
}

pub fn where_clause(predicates: &[TokenStream]) -> Option<TokenStream> {
    (!predicates.is_empty()).then(|| quote!(where #(#predicates),*))
}
