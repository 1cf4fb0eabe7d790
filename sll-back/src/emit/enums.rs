//! The enums that are declared inside an entry's body.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

use super::names::Names;
use super::spelling::{Speller, applied, where_clause};
use crate::lang::TypeId;
use crate::lean::CollectVec;
use crate::lower::rep::Rep;

impl Speller<'_> {
    /// The enums that have been mentioned, and those that they mention.
    pub fn private_enums(&mut self, names: &mut Names) -> TokenStream {
        let (mut tokens, mut done) = (TokenStream::new(), 0);
        while let Some(&ty) = self.mentioned.iter().nth(done) {
            tokens.extend(self.declare(ty, names));
            done += 1;
        }
        tokens
    }

    fn declare(&mut self, ty: TypeId, names: &mut Names) -> TokenStream {
        let (rt, own, private) = (self.rt.clone(), self.private.enums[&ty], self.private);
        let (mut variants, mut leaves, mut links) = (Vec::new(), Vec::new(), Vec::new());
        for &ctor in &self.data(ty).ctors {
            let (variant, mut fields, mut link) = (self.variants[&ctor].clone(), Vec::new(), None);
            for at in 0..self.symbols[ctor].fields.len() {
                let (rep, lifetimes) = &private.fields[&(ctor, at)];
                fields.extend(self.with(
                    self.given(lifetimes.iter().copied().map(Some)),
                    std::slice::from_ref(rep),
                ));
                // The runtime drops a chain by a loop, through the field that is dropped last.
                if !rep.is_reference() && self.symbols.scalar(rep.ty()).is_none() {
                    link =
                        (*rep == Rep::Plain(ty).in_cell()).then(|| Literal::usize_unsuffixed(at));
                }
            }
            links.extend(link.map(|link| quote!(#variant.#link)));
            fields.extend((self.marked_ctor(ty) == Some(ctor)).then(|| self.marker()));
            leaves.extend(fields.is_empty().then(|| variant.clone()));
            variants.push(if fields.is_empty() {
                quote!(#variant)
            } else {
                quote!(#variant(#(#fields),*))
            });
        }
        let (params, predicates) = self.generics(own.lifetimes, own.is_generic);
        let (head, bounds) = (applied(&self.enums[&ty], &params), where_clause(&predicates));
        let whole =
            self.with(self.given((0..own.lifetimes).map(Some)), &[Rep::Plain(ty)]).remove(0);
        let links = (!links.is_empty()).then(|| quote!(; #(#links)*));
        let item = quote! {
            enum #head #bounds { #(#variants),* }
            #rt::node!(Local [#(#params),*] [#whole] [#(#predicates),*] #(#leaves)* #links);
        };
        match (own.is_clone, own.is_generic || own.is_unique) {
            (false, _) => item,
            (true, false) => quote!(#[derive(#rt::Clone)] #item),
            // A derive would ask every type parameter to be `Clone`, those of callbacks too.
            (true, true) => {
                let arms = self.cloning_arms(ty, names);
                quote! {
                    #item
                    impl<#(#params),*> #rt::Clone for #whole #bounds {
                        fn clone(&self) -> Self { match self { #(#arms),* } }
                    }
                }
            }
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
            if self.private.enums[&ty].is_unique && !self.symbols[ctor].fields.is_empty() {
                let variant = &self.variants[&ctor];
                arms.push(quote!(Self::#variant(..) => #rt::unreachable()));
                continue;
            }
            let fields = names.distinct_locals("field", self.symbols[ctor].fields.len());
            let pattern = self.ctor(ctor, fields.iter().map(Ident::to_token_stream).collect_vec());
            let copy = self
                .ctor(ctor, fields.iter().map(|field| quote!(#rt::clone(#field))).collect_vec());
            arms.push(quote!(#pattern => #copy));
        }
        arms
    }
}
