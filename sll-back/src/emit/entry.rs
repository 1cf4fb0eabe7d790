//! An entry: the user's signature, with everything that it needs nested in its body.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::code::{Printer, Scope};
use super::names::{Names, unlinted, word};
use super::spelling::{Speller, applied, where_clause};
use crate::lang::{Block, Entry};
use crate::lean::CollectVec;
use crate::lower::Plan;
use crate::lower::rep::Rep;
use crate::lower::represent::Region;
use crate::lower::rust::Function;
use crate::syntax::interface::Signature;

/// The Rust function for `entry`. `runtime` is the path to `sll-runtime`.
pub fn entry(plan: &Plan, block: &Block, entry: &Entry, runtime: &TokenStream) -> TokenStream {
    let signature = &block.interface.signatures[entry.signature];
    let mut names = Names::new(block, signature);
    let speller =
        Speller::new(&plan.types, &block.program.symbols, &block.interface, signature, &mut names);
    let mut functions = vec![signature.name.clone()];
    for helper in &plan.functions[1..] {
        let stem = names.stem(&helper.signature.name);
        functions.push(names.item(&stem));
    }
    let mut printer = Printer {
        speller,
        names,
        functions,
        scope: Scope::new(&plan.functions[0]),
        named_types: Vec::new(),
    };
    let parameters = printer.adopt_parameters(signature);
    let yielder = plan.functions[0].signature.yielder.map(|local| printer.binding(local));
    let mut body = printer.contents(&plan.functions[0].body);
    if let Some(yielder) = yielder {
        let rt = &printer.speller.rt;
        body = quote!(#rt::generate(move |#yielder| async move { #body }));
    }
    let helpers =
        (1..plan.functions.len()).map(|id| printer.helper(id, &plan.functions[id])).collect_vec();
    let namers = printer.ctor_namers();
    let Printer { mut speller, mut names, .. } = printer;
    let enums = unlinted(speller.private_enums(&mut names));
    let (rt, locals) = (&speller.rt, names.locals().collect_vec());
    let locals = (!locals.is_empty()).then(|| quote!(#rt::locals!(#(#locals),*);));
    let imports = speller.imports.iter().map(|name| word(name));
    // Many of clippy's lints look inside macros, at code that the user cannot change.
    let lints = quote!(#![allow(clippy::all, clippy::pedantic)]);
    let items = quote!(#lints use #runtime::__private::{self as #rt #(, #imports)*}; #locals #enums #namers #(#helpers)*);
    function(signature, &quote!(#items #parameters #body))
}

/// An entry's signature with no code, so that its callers still compile after an error.
pub fn stub(signature: &Signature, runtime: &TokenStream) -> TokenStream {
    let params = signature.params.iter().map(|param| &param.0);
    function(signature, &quote!(#(let _ = &#params;)* #runtime::__private::unreachable()))
}

fn function(signature: &Signature, body: &TokenStream) -> TokenStream {
    let Signature { attrs, vis, name, params, result, .. } = signature;
    let generics = signature.written_generics();
    let params = params.iter().map(|(name, ty)| quote!(#name: #ty));
    let is_unit = matches!(result, syn::Type::Tuple(tuple) if tuple.elems.is_empty());
    let (result, bounds) = ((!is_unit).then(|| quote!(-> #result)), &generics.where_clause);
    quote!(#(#attrs)* #vis fn #name #generics(#(#params),*) #result #bounds { #body })
}

impl<'a> Printer<'a> {
    /// Gives the entry's parameters the user's own tokens. Returns statements for those that are
    /// changed or never used.
    fn adopt_parameters(&mut self, signature: &Signature) -> TokenStream {
        let (function, mut tokens) = (self.scope.function, TokenStream::new());
        for (at, (&(local, _), (name, _))) in
            function.signature.params.iter().zip(&signature.params).enumerate()
        {
            // Macros can make parameters that differ only in their hygiene.
            if signature.params[..at].iter().any(|earlier| earlier.0 == *name) {
                self.names.reserve(name);
            }
            if !self.scope.adopt(local, name) {
                tokens.extend(quote!(let _ = &#name;));
            } else if function.locals[local.index()].is_mutable {
                tokens.extend(quote!(let mut #name = #name;));
            }
        }
        tokens
    }

    fn helper(&mut self, id: usize, function: &'a Function) -> TokenStream {
        self.scope = Scope::new(function);
        let (signature, regions) = (&function.signature, &function.signature.regions);
        let names = signature.params.iter().map(|param| self.binding(param.0)).collect_vec();
        let speller = &mut self.speller;
        let reps = signature
            .params
            .iter()
            .map(|param| param.1.clone())
            .chain([signature.result.clone()])
            .collect_vec();
        let lifetimes = speller
            .given(regions.params.iter().copied().chain(regions.result.iter().copied().map(Some)));
        let mut types = speller.with(lifetimes, &reps);
        let (result, (generics, mut predicates)) =
            (types.pop(), speller.generics(regions.count, true));
        let spelt = |region: Region| match region {
            Region::Static => vec![quote!('static)],
            Region::Generics => {
                let generics = &speller.signature.generics;
                let lifetimes = generics.lifetimes().map(|param| param.lifetime.to_token_stream());
                lifetimes
                    .chain(generics.type_params().map(|param| param.ident.to_token_stream()))
                    .collect_vec()
            }
            Region::Declared(position) => {
                speller.declared_lifetime(position).into_iter().collect_vec()
            }
            Region::Own(number) => vec![speller.own_lifetime(number)],
        };
        for &(longer, shorter) in &regions.bounds {
            let shorter = spelt(shorter);
            predicates.extend(spelt(longer).iter().map(|longer| quote!(#longer: #(#shorter)*)));
        }
        let (head, bounds) = (applied(&self.functions[id], &generics), where_clause(&predicates));
        let (head, body) = (
            unlinted(quote!(fn #head(#(#names: #types),*) -> #result #bounds)),
            self.contents(&function.body),
        );
        // Without optimization it would only make frames larger.
        let inline =
            function.is_inlined.then(|| quote!(#[cfg_attr(not(debug_assertions), inline(always))]));
        quote!(#inline #head { #body })
    }

    /// For each type that a rule may have no clause for, a function that names its constructors.
    fn ctor_namers(&mut self) -> TokenStream {
        let (rt, mut tokens) = (self.speller.rt.clone(), TokenStream::new());
        for (ty, namer) in self.named_types.clone() {
            let (value, symbols) =
                (word(&self.names.local("value", &|_| true)), self.speller.symbols);
            let mut arms = Vec::new();
            for &ctor in symbols.ctors_of(ty) {
                let name = &symbols[ctor].name;
                let pattern = self
                    .speller
                    .ctor(ctor, symbols[ctor].fields.iter().map(|_| quote!(_)).collect_vec());
                arms.push(quote!(#pattern => #name));
            }
            let ty = self.speller.rep(&Rep::Plain(ty));
            tokens.extend(quote!(fn #namer(#value: &#ty) -> &'static #rt::str { match #value { #(#arms),* } }));
        }
        tokens
    }
}
