//! The type parameters of an `impl` that a block stands in.
//!
//! The functions nested in an entry cannot name those, and a macro cannot see them. So an opaque
//! type with a name such as `T` becomes a parameter of the nested functions, with the bounds that
//! the block's use of it needs. That does no harm if it turns out to be an ordinary type.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;

use super::{Block, Opaque, Prim, RustType};
use crate::lean::CollectVec;
use crate::prim::{IntType, Op, Scalar};
use crate::syntax::interface::Extern;

/// The name of a type, if it is one that Rust programmers keep for parameters.
fn parameter_like(tokens: &TokenStream) -> Option<Ident> {
    let [TokenTree::Ident(name)] = &Vec::from_iter(tokens.clone())[..] else { return None };
    let text = name.to_string();
    let digits = text.strip_prefix(|first: char| first.is_ascii_uppercase())?;
    digits.bytes().all(|digit| digit.is_ascii_digit()).then(|| name.clone())
}

fn mentions(ty: &RustType, name: &Ident) -> bool {
    matches!(ty, RustType::Opaque { template, .. } if parameter_like(&template.tokens).as_ref() == Some(name))
        || ty.parts().into_iter().any(|part| mentions(part, name))
}

pub fn inherit_parameters(Block { interface, program, .. }: &mut Block) {
    let symbols = &program.symbols;
    for ty in symbols.type_ids() {
        let Some(Opaque::Named { template, .. }) = symbols.opaque(ty) else { continue };
        let Some(name) = parameter_like(&template.tokens) else { continue };
        // No extern and no declaration could name a parameter of the `impl`.
        let externs = interface.externs.iter().map(|item| &item.resolved);
        let fields = interface
            .declarations
            .iter()
            .flat_map(|item| &item.variants)
            .flat_map(|variant| &variant.fields);
        let outside = externs.flat_map(|item| item.params.iter().chain([&item.result]));
        if outside.chain(fields.map(|field| &field.resolved)).any(|ty| mentions(ty, &name)) {
            continue;
        }
        let needed = symbols.prims().iter().filter(|prim| prim.params.contains(&ty)).collect_vec();
        // An operator that mixes types is one of a particular type.
        let is_mixed = |prim: &&Prim| {
            prim.op.applies_to(Scalar::Int(IntType::I32))
                && prim.params.iter().any(|&other| other != ty)
        };
        if needed.iter().any(is_mixed) {
            continue;
        }
        let bounds: TokenStream =
            needed.iter().map(|prim| bounds(prim, &name, &interface.externs)).collect();
        for signature in &mut interface.signatures {
            let resolved = &signature.resolved;
            if resolved.params.iter().chain([&resolved.result]).any(|ty| mentions(ty, &name))
                && signature.generics.const_params().all(|param| param.ident != name)
            {
                signature
                    .generics
                    .params
                    .push(syn::parse_quote!(#name: ::core::clone::Clone #bounds));
                signature.inherited += 1;
            }
        }
    }
}

/// What `prim` needs of its operand of type `name`, each after a `+`.
fn bounds(prim: &Prim, name: &Ident, externs: &[Extern]) -> TokenStream {
    let operator = match &prim.op {
        Op::Eq | Op::Ne => return quote!(+ ::core::cmp::PartialEq),
        op if op.is_comparison() => return quote!(+ ::core::cmp::PartialOrd),
        Op::Format(pieces) if pieces.iter().any(|piece| piece.ends_with("?}")) => {
            return quote!(+ ::core::fmt::Debug);
        }
        Op::Format(_) | Op::Panic(_) => return quote!(+ ::core::fmt::Display),
        Op::Extern(index) => {
            let mut params = externs[*index as usize].generics.type_params();
            let only = params.next().filter(|_| params.next().is_none());
            let bounds = only.into_iter().flat_map(|param| &param.bounds);
            return quote!(#(+ #bounds)*);
        }
        op @ (Op::Add
        | Op::Sub
        | Op::Mul
        | Op::Div
        | Op::Rem
        | Op::Neg
        | Op::Not
        | Op::BitAnd
        | Op::BitOr
        | Op::BitXor) => Ident::new(&format!("{op:?}"), proc_macro2::Span::call_site()),
        _ => return TokenStream::new(),
    };
    quote!(+ ::core::ops::#operator<Output = #name>)
}
