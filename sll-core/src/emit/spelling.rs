//! Representations as Rust types, and constructors as Rust paths.

use std::collections::BTreeSet;

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{GenericParam, Lifetime, LifetimeParam, TypeParam, TypeParamBound};

use super::names::{Names, camel_case, respanned};
use crate::check::rust_type::arrow;
use crate::hash::{Map, Set};
use crate::lang::{CtorId, Data, DataKind, Symbols, Type, TypeId};
use crate::lower::Plan;
use crate::lower::rep::{Life, Rep};
use crate::lower::target::Ty;
use crate::prim::Scalar;
use crate::syntax::interface::{DeclarationKind, FieldStyle, Interface, Signature};
use crate::syntax::token::rust_name;

/// The generic parameters that something mentions, or that have names at some place.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Generic {
    /// The lifetime of the entry's call.
    pub call: bool,
    /// The lifetime that the entry's result leaves out.
    pub elided: bool,
    /// The entry's own.
    pub declared: bool,
}

pub struct Speller<'a> {
    pub plan: &'a Plan,
    pub symbols: &'a Symbols,
    pub interface: &'a Interface,
    pub signature: &'a Signature,
    /// The runtime's private module.
    pub rt: Ident,
    pub call: Lifetime,
    pub elided: Lifetime,
    /// The names of the plan's enums, and their parameters.
    pub enums: Map<TypeId, (Ident, Generic)>,
    pub states: Vec<Ident>,
    /// The enums that have been mentioned, in order.
    pub mentioned: Vec<TypeId>,
    /// The lifetimes that are named where types are being spelt. With no `declared`, Rust infers all.
    pub named: Generic,
    /// The standard names that the body imports from the runtime.
    pub imports: BTreeSet<&'static str>,
    /// Those that it cannot, as the user's tokens may mean something else by them.
    taken: Vec<&'static str>,
}

/// The names from Rust's prelude that generated code uses.
const PRELUDE: [&str; 8] = ["Option", "Some", "None", "Result", "Ok", "Err", "Vec", "String"];

impl<'a> Speller<'a> {
    pub fn new(
        plan: &'a Plan,
        symbols: &'a Symbols,
        interface: &'a Interface,
        signature: &'a Signature,
        names: &mut Names,
    ) -> Self {
        let mut lifetime =
            |stem| Lifetime::new(&format!("'{}", names.item(stem)), Span::call_site());
        let (call, elided) = (lifetime("call"), lifetime("text"));
        let mut speller = Self {
            plan,
            symbols,
            interface,
            signature,
            rt: names.item("rt"),
            call,
            elided,
            enums: Map::default(),
            states: plan.states.iter().map(|_| names.item("State")).collect(),
            mentioned: Vec::new(),
            named: Generic::default(),
            imports: BTreeSet::new(),
            taken: Vec::new(),
        };
        speller.taken.extend(standard_names().filter(|name| names.may_be_other(name)));
        for &ty in &plan.own_types.enums {
            let name = names.item(&camel_case(&speller.data(ty).name));
            speller.enums.insert(ty, (name, speller.generic_in(&Rep::Value(ty, Life::Static))));
        }
        speller
    }

    pub fn data(&self, ty: TypeId) -> &'a Data {
        self.symbols.data(ty).expect("it has constructors")
    }

    /// An item of the runtime, by its bare name if Rust programmers know it so.
    pub fn standard(&mut self, name: &str) -> TokenStream {
        let (rt, ident) = (&self.rt, Ident::new(name, Span::call_site()));
        match standard_names().find(|known| *known == name && !self.taken.contains(known)) {
            Some(known) => {
                self.imports.insert(known);
                ident.into_token_stream()
            }
            None => quote!(#rt::#ident),
        }
    }

    /// A path that starts with an item of the runtime.
    pub fn path(&mut self, path: &str) -> TokenStream {
        let (first, rest) =
            path.split_once("::").map_or((path, None), |(first, rest)| (first, Some(rest)));
        let (first, rest) = (
            self.standard(first),
            rest.map(|rest| Ident::new(rest, Span::call_site())).into_iter(),
        );
        quote!(#first #(::#rest)*)
    }

    /// The generic parameters that spelling `rep` needs.
    pub fn generic_in(&self, rep: &Rep) -> Generic {
        let mut generic = Generic::default();
        self.scan(rep, &mut generic, &mut Set::default());
        generic.declared &= !self.signature.generics.params.is_empty();
        generic
    }

    fn scan(&self, rep: &Rep, generic: &mut Generic, seen: &mut Set<TypeId>) {
        match rep {
            Rep::Borrow(_) | Rep::Slice(..) | Rep::Chars(..) => generic.call = true,
            Rep::Callback(ty, _) => self.scan_type(*ty, generic, seen),
            Rep::Value(ty, life) => {
                generic.call |= *life == Life::Call;
                generic.elided |= *life == Life::Elided;
                generic.declared |= matches!(life, Life::Named(_));
                self.scan_type(*ty, generic, seen);
            }
            _ => {}
        }
        rep.children().iter().for_each(|child| self.scan(child, generic, seen));
    }

    fn scan_type(&self, ty: TypeId, generic: &mut Generic, seen: &mut Set<TypeId>) {
        if !seen.insert(ty) {
            return;
        }
        let own = &self.plan.own_types;
        match &self.symbols[ty] {
            Type::Scalar(_) => {}
            Type::Opaque(index) => {
                generic.declared = true;
                fill_lifetimes(
                    self.interface.opaques[*index as usize].clone(),
                    &self.call,
                    &mut generic.call,
                );
            }
            Type::Callback { .. } => (generic.call, generic.declared) = (true, true),
            Type::Thunk(_) => {
                generic.call = true;
                self.scan(&own.thunks[&ty].0, generic, seen);
            }
            Type::Data(data) if matches!(data.kind, DataKind::Closure | DataKind::Internal) => {
                let fields = data.ctors.iter().flat_map(|ctor| &own.fields[ctor]);
                fields.for_each(|field| self.scan(field, generic, seen));
            }
            Type::Data(data) => {
                data.args.iter().for_each(|&arg| self.scan_type(arg, generic, seen))
            }
        }
    }

    /// `None` if Rust is to infer it.
    fn lifetime(&self, life: Life) -> Option<Lifetime> {
        match life {
            Life::Static if self.named.declared => {
                Some(Lifetime::new("'static", Span::call_site()))
            }
            Life::Named(index) if self.named.declared => self
                .signature
                .generics
                .lifetimes()
                .nth(index as usize)
                .map(|param| param.lifetime.clone()),
            Life::Elided if self.named.elided => Some(self.elided.clone()),
            Life::Call if self.named.call => Some(self.call.clone()),
            _ => None,
        }
    }

    fn lifetime_argument(&self, life: Life) -> Lifetime {
        self.lifetime(life).unwrap_or_else(|| Lifetime::new("'_", Span::call_site()))
    }

    pub fn ty(&mut self, ty: &Ty) -> TokenStream {
        match ty {
            Ty::Lent(Rep::Borrow(inner)) => {
                let inner = self.rep(inner);
                quote!(&#inner)
            }
            Ty::Of(rep) | Ty::Lent(rep) => self.rep(rep),
            Ty::State(state) => {
                let args: Vec<_> =
                    self.plan.states[*state].types().iter().map(|ty| self.ty(ty)).collect();
                applied(&self.states[*state], &args)
            }
        }
    }

    pub fn rep(&mut self, rep: &Rep) -> TokenStream {
        let (rt, call) = (self.rt.clone(), self.lifetime(Life::Call));
        let parts: Vec<_> = rep.children().iter().map(|child| self.rep(child)).collect();
        match rep {
            Rep::Unknown => quote!(_),
            Rep::Value(ty, life) => self.plain(*ty, *life),
            Rep::Parts(ty, _) => self.built_in(*ty, &parts),
            Rep::Boxed(_) => quote!(#rt::Ref<#(#parts)*>),
            Rep::Borrow(_) => quote!(&#call #(#parts)*),
            Rep::Slice(..) => quote!(&#call [#(#parts)*]),
            Rep::Chars(..) => self.text(Life::Call),
            Rep::Vec(..) => applied(&self.standard("Vec"), &parts),
            Rep::Drain(..) => quote!(#rt::IntoIter<#(#parts)*>),
            Rep::String(..) => self.standard("String"),
            Rep::Callback(_, Some(_)) if !self.named.declared => quote!(_),
            Rep::Callback(_, Some(param)) => {
                let bound = self.callback_bound(*param);
                quote!(&#call impl #bound)
            }
            Rep::Callback(ty, None) => self.plain(*ty, Life::Call),
        }
    }

    /// The type of a constant, in which every lifetime is `'static`.
    pub fn static_rep(&mut self, rep: &Rep) -> TokenStream {
        fill_lifetimes(self.rep(rep), &Lifetime::new("'static", Span::call_site()), &mut false)
    }

    fn callback_bound(&self, param: usize) -> TokenStream {
        let arrow = arrow(&self.signature.params[param].1, &self.signature.generics)
            .expect("it is a function");
        let (rt, params, result) = (&self.rt, arrow.params, arrow.result);
        quote!(#rt::Fn(#(#params),*) #result)
    }

    fn built_in(&mut self, ty: TypeId, args: &[TokenStream]) -> TokenStream {
        match self.data(ty).kind {
            DataKind::Option => applied(&self.standard("Option"), args),
            DataKind::Result => applied(&self.standard("Result"), args),
            DataKind::List => applied(&self.list(ty), args),
            _ => tuple(args),
        }
    }

    fn list(&self, ty: TypeId) -> TokenStream {
        let rt = &self.rt;
        if self.plan.own_types.local_lists.contains(&ty) {
            quote!(#rt::LocalList)
        } else {
            quote!(#rt::List)
        }
    }

    fn text(&mut self, life: Life) -> TokenStream {
        let (lifetime, text) = (self.lifetime(life), self.standard("str"));
        quote!(&#lifetime #text)
    }

    fn plain(&mut self, ty: TypeId, life: Life) -> TokenStream {
        let (rt, symbols) = (self.rt.clone(), self.symbols);
        match &symbols[ty] {
            Type::Scalar(Scalar::Str) => self.text(life),
            Type::Scalar(scalar) => self.standard(scalar.name()),
            Type::Opaque(index) => {
                let written = self.interface.opaques[*index as usize].clone();
                if self.named.call {
                    fill_lifetimes(written, &self.call, &mut false)
                } else {
                    written
                }
            }
            Type::Callback { .. } => {
                let params = &self.plan.functions[0].params;
                let param =
                    params.iter().position(|param| param.1 == Ty::Of(Rep::Callback(ty, None)));
                let (bound, call) = (
                    self.callback_bound(param.expect("it came from one")),
                    self.lifetime(Life::Call),
                );
                quote!(&#call dyn #bound)
            }
            Type::Thunk(_) => {
                let (value, is_stream) = &self.plan.own_types.thunks[&ty];
                let (value, call) = (self.rep(value), self.lifetime_argument(Life::Call));
                if *is_stream {
                    quote!(#rt::Lazy<#call, #value>)
                } else {
                    quote!(#rt::Thunk<#call, #value>)
                }
            }
            Type::Data(_) if ty == TypeId::BOOL => self.standard("bool"),
            Type::Data(Data { kind: DataKind::Closure | DataKind::Internal, .. }) => {
                self.own_enum(ty)
            }
            Type::Data(data) => {
                let args: Vec<_> = data.args.iter().map(|&arg| self.plain(arg, life)).collect();
                let DataKind::Declared(index) = data.kind else { return self.built_in(ty, &args) };
                let declaration = &self.interface.declarations[index as usize];
                let lifetimes = declaration
                    .generics
                    .lifetimes()
                    .map(|_| self.lifetime_argument(life).into_token_stream());
                applied(&respanned(&declaration.name), &lifetimes.chain(args).collect::<Vec<_>>())
            }
        }
    }

    fn mention(&mut self, ty: TypeId) -> (Ident, Generic) {
        if !self.mentioned.contains(&ty) {
            self.mentioned.push(ty);
        }
        self.enums[&ty].clone()
    }

    pub fn own_enum(&mut self, ty: TypeId) -> TokenStream {
        let (name, generic) = self.mention(ty);
        let mut lives = Vec::new();
        lives.extend(generic.call.then_some(Life::Call));
        lives.extend(generic.elided.then_some(Life::Elided));
        if generic.declared {
            lives.extend((0..self.signature.generics.lifetimes().count() as u32).map(Life::Named));
        }
        let mut args: Vec<_> = lives
            .into_iter()
            .map(|life| self.lifetime_argument(life).into_token_stream())
            .collect();
        if generic.declared {
            args.extend(self.type_arguments());
        }
        applied(&name, &args)
    }

    /// The entry's type and const parameters, as arguments.
    pub fn type_arguments(&self) -> Vec<TokenStream> {
        let argument = |param: &GenericParam| match param {
            GenericParam::Lifetime(_) => None,
            GenericParam::Type(param) => Some(param.ident.to_token_stream()),
            GenericParam::Const(param) => Some(param.ident.to_token_stream()),
        };
        self.signature.generics.params.iter().filter_map(argument).collect()
    }

    /// The parameter list and the predicates of an item with these generic parameters, which may
    /// all have to `outlive` the call.
    pub fn generics(
        &self,
        generic: Generic,
        outlive: bool,
    ) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let (call, elided, declared) = (&self.call, &self.elided, &self.signature.generics);
        let (mut params, mut predicates) = (Vec::new(), Vec::new());
        params.extend(generic.call.then(|| quote!(#call)));
        params.extend(generic.elided.then(|| quote!(#elided)));
        predicates.extend((generic.elided && outlive).then(|| quote!(#elided: #call)));
        for mut param in declared.params.iter().filter(|_| generic.declared).cloned() {
            // A parameter's bounds stay in one place, or clippy objects.
            match &mut param {
                _ if !outlive => {}
                GenericParam::Lifetime(param) if !param.bounds.is_empty() => {
                    param.bounds.push(call.clone())
                }
                GenericParam::Type(param) if !param.bounds.is_empty() => {
                    param.bounds.push(TypeParamBound::Lifetime(call.clone()))
                }
                GenericParam::Lifetime(LifetimeParam { lifetime, .. }) => {
                    predicates.push(quote!(#lifetime: #call))
                }
                GenericParam::Type(TypeParam { ident, .. }) => {
                    predicates.push(quote!(#ident: #call))
                }
                GenericParam::Const(_) => {}
            }
            params.push(param.into_token_stream());
        }
        let written = declared
            .where_clause
            .iter()
            .filter(|_| generic.declared)
            .flat_map(|clause| &clause.predicates);
        predicates.extend(written.map(ToTokens::to_token_stream));
        (params, predicates)
    }

    /// The constructor of a generic enum that holds a marker for the parameters it does not use.
    pub fn marked_ctor(&self, ty: TypeId) -> Option<CtorId> {
        let has_fields = |&ctor: &CtorId| !self.symbols[ctor].fields.is_empty();
        self.enums.get(&ty).filter(|own| own.1.declared)?;
        self.data(ty).ctors.iter().copied().find(has_fields)
    }

    /// A constructor applied to `fields`, as an expression or as a pattern.
    pub fn ctor(&mut self, ctor: CtorId, mut fields: Vec<TokenStream>) -> TokenStream {
        let (rt, ty) = (self.rt.clone(), self.symbols[ctor].owner);
        let data = self.data(ty);
        let name = rust_name(&self.symbols[ctor].name, Span::call_site());
        let path = match data.kind {
            DataKind::Bool => {
                return if ctor == CtorId::TRUE { quote!(true) } else { quote!(false) };
            }
            DataKind::Tuple => return tuple(&fields),
            DataKind::Option | DataKind::Result => self.standard(&name.to_string()),
            DataKind::List => {
                let list = self.list(ty);
                quote!(#list::#name)
            }
            DataKind::Closure | DataKind::Internal => {
                let owner = self.mention(ty).0;
                fields
                    .extend((self.marked_ctor(ty) == Some(ctor)).then(|| quote!(#rt::PhantomData)));
                quote!(#owner::#name)
            }
            DataKind::Declared(index) => {
                let declaration = &self.interface.declarations[index as usize];
                let variant = &declaration.variants
                    [data.ctors.iter().position(|&each| each == ctor).unwrap_or(0)];
                let (owner, name) = (respanned(&declaration.name), respanned(&variant.name));
                let path = if declaration.kind == DeclarationKind::Struct {
                    quote!(#owner)
                } else {
                    quote!(#owner::#name)
                };
                let names = variant.fields.iter().flat_map(|field| &field.name).map(respanned);
                return match variant.style {
                    FieldStyle::Unit => path,
                    FieldStyle::Positional => quote!(#path(#(#fields),*)),
                    FieldStyle::Named => {
                        let named = |(name, field): (Ident, TokenStream)| {
                            if name == field.to_string() { field } else { quote!(#name: #field) }
                        };
                        let fields = names.zip(fields).map(named);
                        quote!(#path { #(#fields),* })
                    }
                };
            }
        };
        if fields.is_empty() { path } else { quote!(#path(#(#fields),*)) }
    }
}

fn standard_names() -> impl Iterator<Item = &'static str> {
    Scalar::all().map(|scalar| scalar.name().trim_start_matches('&')).chain(["bool"]).chain(PRELUDE)
}

pub fn tuple(parts: &[TokenStream]) -> TokenStream {
    if let [only] = parts { quote!((#only,)) } else { quote!((#(#parts),*)) }
}

/// `name<args>`, or just `name`.
pub fn applied(name: &dyn ToTokens, args: &[TokenStream]) -> TokenStream {
    if args.is_empty() { quote!(#name) } else { quote!(#name<#(#args),*>) }
}

/// A type with `lifetime` wherever it leaves one out, which sets `found`. The parameters of a
/// function type are left alone.
fn fill_lifetimes(tokens: TokenStream, lifetime: &Lifetime, found: &mut bool) -> TokenStream {
    let is = |token: Option<&TokenTree>, char| matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == char);
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut filled = TokenStream::new();
    for (at, token) in tokens.iter().enumerate() {
        let before = at.checked_sub(1).map(|before| &tokens[before]);
        match token {
            TokenTree::Group(group) if !matches!(before, Some(TokenTree::Ident(_))) => {
                Group::new(group.delimiter(), fill_lifetimes(group.stream(), lifetime, found))
                    .to_tokens(&mut filled);
            }
            TokenTree::Ident(name) if name == "_" && is(before, '\'') => {
                *found = true;
                lifetime.ident.to_tokens(&mut filled);
            }
            _ if is(Some(token), '&') && !is(tokens.get(at + 1), '\'') => {
                *found = true;
                filled.extend(quote!(&#lifetime));
            }
            _ => token.to_tokens(&mut filled),
        }
    }
    filled
}
