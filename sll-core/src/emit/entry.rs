//! An entry: the user's signature, with everything that it needs nested in its body.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::code::{Printer, Scope};
use super::enums::{state_enum, variant_names};
use super::names::{Names, unlinted};
use super::spelling::{Generic, Speller, applied};
use crate::lang::{Block, Entry};
use crate::lower::Plan;
use crate::lower::rep::{Life, Rep};
use crate::lower::target::{Function, Ty};
use crate::syntax::interface::Signature;

/// The Rust function for `entry`. `runtime` is the path to `sll-runtime`.
pub fn entry(plan: &Plan, block: &Block, entry: &Entry, runtime: &TokenStream) -> TokenStream {
    let signature = &block.interface.signatures[entry.signature];
    let mut names = Names::new(&block.interface, signature);
    let speller =
        Speller::new(plan, &block.program.symbols, &block.interface, signature, &mut names);
    let mut functions = vec![signature.name.clone()];
    for helper in &plan.functions[1..] {
        let stem = names.stem(&helper.name);
        functions.push(names.item(&stem));
    }
    let mut printer = Printer {
        speller,
        names,
        functions,
        variants: plan.states.iter().map(variant_names).collect(),
        scope: Scope::new(&plan.functions[0]),
        named_types: Vec::new(),
        may_overflow: false,
    };
    let unused = printer.adopt_parameters(signature);
    let body = printer.contents(&plan.functions[0].body);
    let helpers: Vec<_> = (1..plan.functions.len()).map(|id| printer.helper(id)).collect();
    let namers = printer.ctor_namers();
    let Printer { mut speller, mut names, variants, may_overflow, .. } = printer;
    let enums = unlinted(speller.own_enums(&mut names));
    let states = plan
        .states
        .iter()
        .enumerate()
        .map(|(at, state)| state_enum(&speller.states[at], state, &variants[at]));
    let (rt, locals) = (&speller.rt, names.locals().collect::<Vec<_>>());
    let locals = (!locals.is_empty()).then(|| quote!(#rt::locals!(#(#locals),*);));
    let imports = speller.imports.iter().map(|name| Ident::new(name, Span::call_site()));
    // rustc refuses arithmetic that it can see will panic, even on a path that is never taken. Many
    // of clippy's lints look inside macros, at code that the user cannot change.
    let arithmetic = may_overflow.then(|| quote!(arithmetic_overflow, unconditional_panic,));
    let lints = quote!(#![allow(#arithmetic clippy::all, clippy::pedantic)]);
    let items = quote!(#lints use #runtime::__private::{self as #rt #(, #imports)*}; #locals #enums #(#states)* #namers #(#helpers)*);
    function(signature, &quote!(#items #(let _ = &#unused;)* #body))
}

/// An entry's signature with no code, so that its callers still compile after an error.
pub fn stub(signature: &Signature, runtime: &TokenStream) -> TokenStream {
    let params = signature.params.iter().map(|param| &param.0);
    function(signature, &quote!(#(let _ = &#params;)* #runtime::__private::unreachable()))
}

fn function(signature: &Signature, body: &TokenStream) -> TokenStream {
    let Signature { attrs, vis, name, generics, params, result, .. } = signature;
    let params = params.iter().map(|(name, ty)| quote!(#name: #ty));
    let is_unit = matches!(result, syn::Type::Tuple(tuple) if tuple.elems.is_empty());
    let (result, bounds) = ((!is_unit).then(|| quote!(-> #result)), &generics.where_clause);
    quote!(#(#attrs)* #vis fn #name #generics(#(#params),*) #result #bounds { #body })
}

impl<'a> Printer<'a> {
    /// Gives the entry's parameters the user's own tokens, and returns those that are never used.
    fn adopt_parameters(&mut self, signature: &'a Signature) -> Vec<&'a Ident> {
        let params = self.scope.function.params.iter().zip(&signature.params);
        params
            .filter_map(|((local, _), (name, _))| (!self.scope.adopt(*local, name)).then_some(name))
            .collect()
    }

    fn helper(&mut self, id: usize) -> TokenStream {
        let function = &self.speller.plan.functions[id];
        self.scope = Scope::new(function);
        let generic = self.generic_of(function);
        self.speller.named = generic;
        let mut params = Vec::new();
        for (local, ty) in &function.params {
            let (name, ty) = (self.binding(*local), self.speller.ty(ty));
            params.push(quote!(#name: #ty));
        }
        let result = self.speller.rep(&function.result);
        let (generics, predicates) = self.speller.generics(generic, generic.call);
        let bounds = (!predicates.is_empty()).then(|| quote!(where #(#predicates),*));
        self.speller.named = Generic::default();
        let (head, body) = (applied(&self.functions[id], &generics), self.contents(&function.body));
        let signature = unlinted(quote!(fn #head(#(#params),*) -> #result #bounds));
        quote!(#signature { #body })
    }

    /// A lifetime needs a name only if the result may borrow for it.
    fn generic_of(&self, function: &Function) -> Generic {
        let result = self.speller.generic_in(&function.result);
        let has_elided = |param: &(_, Ty)| match &param.1 {
            Ty::Of(rep) | Ty::Lent(rep) => self.speller.generic_in(rep).elided,
            Ty::State(_) => true,
        };
        let elided = result.elided || result.call && function.params.iter().any(has_elided);
        Generic { call: result.call, elided, declared: true }
    }

    /// For each type that a rule may have no clause for, a function that names its constructors.
    fn ctor_namers(&mut self) -> TokenStream {
        let (rt, mut tokens) = (self.speller.rt.clone(), TokenStream::new());
        for (ty, namer) in self.named_types.clone() {
            let value = Ident::new(&self.names.local("value", &|_| true), Span::call_site());
            let symbols = self.speller.symbols;
            let mut arms = Vec::new();
            for &ctor in symbols.ctors_of(ty) {
                let name = &symbols[ctor].name;
                let pattern = self
                    .speller
                    .ctor(ctor, symbols[ctor].fields.iter().map(|_| quote!(_)).collect());
                arms.push(quote!(#pattern => #name));
            }
            let ty = self.speller.rep(&Rep::Value(ty, Life::Static));
            tokens.extend(quote!(fn #namer(#value: &#ty) -> &'static #rt::str { match #value { #(#arms),* } }));
        }
        tokens
    }
}
