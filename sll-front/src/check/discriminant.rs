//! The numbers of an enum's variants, as far as a macro can work them out.

use proc_macro2::TokenStream;
use syn::{BinOp, Expr, Lit, UnOp};

use crate::lean::CollectVec;
use crate::prim::{IntType, Literal, Op, Scalar, Value};
use crate::syntax::interface::Declaration;

/// For each variant, its number, unless that depends on a Rust constant.
pub fn discriminants(declaration: &Declaration) -> Vec<Option<i128>> {
    let ty = representation(declaration);
    let written = |tokens: &TokenStream| match evaluate(&syn::parse2(tokens.clone()).ok()?, ty)? {
        Literal::Int(_, bits) => (ty.is_signed() || bits as i128 >= 0).then_some(bits as i128),
        _ => None,
    };
    let mut next = Some(0);
    let number = |variant: &crate::syntax::interface::Variant| {
        let number = variant.discriminant.as_ref().map_or(next, written);
        next = number.and_then(|number| number.checked_add(1));
        number
    };
    declaration.variants.iter().map(number).collect_vec()
}

fn representation(declaration: &Declaration) -> IntType {
    let attrs = declaration.attrs.iter().filter(|attr| attr.path().is_ident("repr"));
    let mut words =
        attrs.filter_map(|attr| attr.meta.require_list().ok()).flat_map(|list| list.tokens.clone());
    let int = |word: proc_macro2::TokenTree| match Scalar::named(&word.to_string())? {
        Scalar::Int(int) => Some(int),
        _ => None,
    };
    words.find_map(int).unwrap_or(IntType::Isize)
}

/// `ty` is the type of a literal that has no suffix.
fn evaluate(expr: &Expr, ty: IntType) -> Option<Literal> {
    let (op, operands, result) = match expr {
        Expr::Lit(literal) => return number(&literal.lit, ty, false),
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
            return evaluate(expr, ty);
        }
        Expr::Unary(syn::ExprUnary { op, expr, .. }) => match (op, &**expr) {
            (UnOp::Neg(_), Expr::Lit(literal)) => return number(&literal.lit, ty, true),
            (UnOp::Neg(_), _) => (Op::Neg, vec![evaluate(expr, ty)?], None),
            (UnOp::Not(_), _) => (Op::Not, vec![evaluate(expr, ty)?], None),
            _ => return None,
        },
        Expr::Binary(syn::ExprBinary { left, op, right, .. }) => {
            (operator(op)?, vec![evaluate(left, ty)?, evaluate(right, ty)?], None)
        }
        Expr::Cast(syn::ExprCast { expr, ty: target, .. }) => {
            let target = Scalar::named(&quote::quote!(#target).to_string())?;
            (Op::Cast, vec![evaluate(expr, IntType::I32)?], Some(target))
        }
        _ => return None,
    };
    let is_defined = op == Op::Cast || operands.iter().all(|operand| operand.scalar().is_int());
    match op.apply(&Vec::from_iter(is_defined.then_some(&operands)?), result, 64)? {
        Ok(Value::Scalar(literal)) => Some(literal),
        _ => None,
    }
}

fn number(literal: &Lit, ty: IntType, negative: bool) -> Option<Literal> {
    match (literal, Scalar::named(literal.suffix())) {
        (Lit::Int(int), Some(Scalar::Int(own))) => {
            Literal::int(own, negative, int.base10_parse().ok()?)
        }
        (Lit::Int(int), _) => Literal::int(ty, negative, int.base10_parse().ok()?),
        (Lit::Byte(byte), _) => Literal::int(IntType::U8, negative, byte.value().into()),
        (Lit::Char(char), _) => Some(Literal::Char(char.value())),
        _ => None,
    }
}

fn operator(op: &BinOp) -> Option<Op> {
    Some(match op {
        BinOp::Add(_) => Op::Add,
        BinOp::Sub(_) => Op::Sub,
        BinOp::Mul(_) => Op::Mul,
        BinOp::Div(_) => Op::Div,
        BinOp::Rem(_) => Op::Rem,
        BinOp::BitAnd(_) => Op::BitAnd,
        BinOp::BitOr(_) => Op::BitOr,
        BinOp::BitXor(_) => Op::BitXor,
        BinOp::Shl(_) => Op::Shl,
        BinOp::Shr(_) => Op::Shr,
        _ => return None,
    })
}
