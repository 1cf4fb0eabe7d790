//! The enums that are declared inside an entry's body.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::names::{Names, camel_case, numbered};
use super::spelling::{Generic, Speller, applied};
use crate::lang::TypeId;
use crate::lower::target::State;
use crate::syntax::token::rust_name;

impl Speller<'_> {
    /// The enums that have been mentioned, and those that they mention.
    pub fn own_enums(&mut self, names: &mut Names) -> TokenStream {
        let (mut tokens, mut done) = (TokenStream::new(), 0);
        while let Some(&ty) = self.mentioned.get(done) {
            tokens.extend(self.declare(ty, names));
            done += 1;
        }
        tokens
    }

    fn declare(&mut self, ty: TypeId, names: &mut Names) -> TokenStream {
        let (rt, (name, generic)) = (self.rt.clone(), self.enums[&ty].clone());
        self.named = Generic { declared: true, ..generic };
        let (mut variants, mut leaves) = (Vec::new(), Vec::new());
        for &ctor in &self.data(ty).ctors {
            let variant = rust_name(&self.symbols[ctor].name, Span::call_site());
            let mut fields: Vec<_> =
                self.plan.own_types.fields[&ctor].iter().map(|rep| self.rep(rep)).collect();
            fields.extend((self.marked_ctor(ty) == Some(ctor)).then(|| self.marker()));
            if fields.is_empty() {
                leaves.push(variant.clone());
                variants.push(variant.into_token_stream());
            } else {
                variants.push(quote!(#variant(#(#fields),*)));
            }
        }
        let (params, predicates) = self.generics(generic, false);
        let (head, whole) = (applied(&name, &params), self.own_enum(ty));
        let bounds = (!predicates.is_empty()).then(|| quote!(where #(#predicates),*));
        let node =
            quote!(#rt::node!(Local [#(#params),*] [#whole] [#(#predicates),*] #(#leaves)*););
        if !generic.declared {
            return quote!(#[derive(#rt::Clone)] enum #head { #(#variants),* } #node);
        }
        // A derive would ask every type parameter to be `Clone`, those of callbacks too.
        let arms = self.cloning_arms(ty, names);
        quote! {
            enum #head #bounds { #(#variants),* }
            impl<#(#params),*> #rt::Clone for #whole #bounds {
                fn clone(&self) -> Self { match self { #(#arms),* } }
            }
            #node
        }
    }

    fn marker(&self) -> TokenStream {
        let (rt, generics) = (&self.rt, &self.signature.generics);
        let lifetimes = generics.lifetimes().map(|param| &param.lifetime);
        let types = generics.type_params().map(|param| &param.ident);
        quote!(#rt::PhantomData<(#(&#lifetimes (),)* #(fn() -> *const #types,)*)>)
    }

    fn cloning_arms(&mut self, ty: TypeId, names: &mut Names) -> Vec<TokenStream> {
        let (rt, mut arms) = (self.rt.clone(), Vec::new());
        for &ctor in &self.data(ty).ctors {
            let mut taken: Vec<String> = Vec::new();
            for _ in &self.symbols[ctor].fields {
                taken.push(names.local("field", &|name| taken.iter().all(|other| other != name)));
            }
            let fields = taken.iter().map(|name| Ident::new(name, Span::call_site()));
            let pattern = self.ctor(ctor, fields.clone().map(Ident::into_token_stream).collect());
            let copy = self.ctor(ctor, fields.map(|field| quote!(#rt::clone(#field))).collect());
            arms.push(quote!(#pattern => #copy));
        }
        arms
    }
}

/// The names of a state's variants.
pub fn variant_names(state: &State) -> Vec<Ident> {
    let mut taken: Vec<String> = Vec::new();
    for (hint, _) in &state.variants {
        let stem = camel_case(hint);
        taken.extend(numbered(&stem).find(|name| !taken.contains(name)));
    }
    taken.iter().map(|name| Ident::new(name, Span::call_site())).collect()
}

/// A state is generic over the types of its fields, and so needs nothing of the entry's.
pub fn state_enum(name: &Ident, state: &State, variants: &[Ident]) -> TokenStream {
    let types = state.types();
    let params: Vec<_> =
        (0..types.len()).map(|at| format_ident!("T{at}").into_token_stream()).collect();
    let variants = variants.iter().zip(&state.variants).map(|(name, (_, fields))| {
        let fields = fields.iter().filter_map(|field| types.iter().position(|ty| *ty == field));
        let fields = fields.map(|at| &params[at]);
        quote!(#name(#(#fields),*))
    });
    let head = applied(name, &params);
    quote!(enum #head { #(#variants),* })
}
