//! Has rustc compare each `extern enum` and `extern struct` with the type that it restates.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use crate::syntax::interface::{Declaration, DeclarationKind, FieldStyle, Variant};

/// A function that matches every variant and names the type of every field. Nothing calls it.
pub fn check(declaration: &Declaration) -> TokenStream {
    let Declaration { attrs, kind, partial, name, path, generics, variants, .. } = declaration;
    let conditions = attrs.iter().filter(|attr| attr.path().is_ident("cfg"));
    let (params, arguments, bounds) = generics.split_for_impl();
    // A missing variant is reported at the value that is matched.
    let span = Span::mixed_site().located_at(name.span());
    let (value, place) = (format_ident!("value", span = span), quote_spanned!(span=> *value));
    let arms = variants.iter().map(|variant| arm(declaration, variant));
    let others = (*partial && *kind == DeclarationKind::Enum).then(|| quote!(_ => {}));
    quote! {
        #(#conditions)*
        const _: () = {
            fn _restated #params(#value: &#path #arguments) #bounds {
                match #place { #(#arms)* #others }
            }
        };
    }
}

fn arm(declaration: &Declaration, variant: &Variant) -> TokenStream {
    let (owner, name) = (&declaration.path, &variant.name);
    let is_struct = declaration.kind == DeclarationKind::Struct;
    let path = if is_struct { owner.clone() } else { quote!(#owner::#name) };
    let rest = (is_struct && declaration.partial).then(|| quote!(..));
    let (mut patterns, mut checks) = (Vec::new(), Vec::new());
    for (position, field) in variant.fields.iter().enumerate() {
        let (ty, label) = (&field.ty, field.name.iter());
        let value =
            format_ident!("field{position}", span = Span::mixed_site().located_at(ty.span()));
        patterns.push(quote!(#(#label:)* ref #value));
        // No `Deref` makes a pointer out of a reference to another type.
        checks.push(quote_spanned!(value.span()=> let _: *const #ty = #value;));
    }
    let pattern = match variant.style {
        FieldStyle::Unit => path,
        FieldStyle::Positional => quote_spanned!(name.span()=> #path(#(#patterns,)* #rest)),
        FieldStyle::Named => quote_spanned!(name.span()=> #path { #(#patterns,)* #rest }),
    };
    quote!(#pattern => { #(#checks)* })
}

/// Fails the build unless the variants have these numbers.
pub fn check_discriminants(declaration: &Declaration, numbers: &[i128]) -> TokenStream {
    let checks = declaration.variants.iter().zip(numbers).map(|(Variant { name, .. }, &number)| {
        let (path, literal) = (&declaration.path, Literal::i128_unsuffixed(number));
        let message = format!("the discriminant of `{name}` is not {number}, as it is restated");
        let span = Span::call_site().located_at(name.span());
        quote_spanned! {span=>
            const _: () = ::core::assert!(#path::#name as ::core::primitive::i128 == #literal, #message);
        }
    });
    checks.collect()
}
