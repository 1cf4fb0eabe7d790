//! Literals, operators, methods and calls into Rust.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};

use super::code::{Binding, Printer, word};
use crate::lang::TypeId;
use crate::lower::target::{Exp, Local};
use crate::prim::{self, Constant, Literal, Op, Scalar};

impl Printer<'_> {
    pub fn literal(&mut self, literal: &Literal) -> (TokenStream, Binding) {
        let token = match literal {
            Literal::Str(text) => proc_macro2::Literal::string(text),
            Literal::Char(char) => proc_macro2::Literal::character(*char),
            _ => return self.number(&literal.to_string()),
        };
        (token.into_token_stream(), Binding::Postfix)
    }

    /// A number as Rust source has it, or the path of a constant such as `f64::NAN`.
    fn number(&mut self, source: &str) -> (TokenStream, Binding) {
        if let Some(magnitude) = source.strip_prefix('-') {
            let magnitude = self.number(magnitude).0;
            return (quote!(-#magnitude), Binding::Prefix);
        }
        let tokens = if source.contains("::") {
            self.speller.path(source)
        } else {
            source
                .parse::<proc_macro2::Literal>()
                .expect("a number is a literal")
                .into_token_stream()
        };
        (tokens, Binding::Postfix)
    }

    pub fn constant(&mut self, constant: &Constant) -> (TokenStream, Binding) {
        match constant {
            Constant::Literal(literal) => self.literal(literal),
            Constant::Target(path, _) => self.number(path),
        }
    }

    /// `first` is the type of the first argument.
    pub fn primitive(
        &mut self,
        op: &Op,
        first: Option<TypeId>,
        result: TypeId,
        args: &[Exp],
    ) -> (TokenStream, Binding) {
        let (rt, symbols) = (self.speller.rt.clone(), self.speller.symbols);
        let scalar = first.and_then(|ty| symbols.scalar(ty));
        let tokens = match op {
            Op::Constant(path) => return self.number(path),
            Op::Neg | Op::Not => {
                self.may_overflow |= *op == Op::Neg && scalar.is_some_and(Scalar::is_int);
                let operand = self.operand(&args[0], Binding::Postfix);
                return (
                    if *op == Op::Neg { quote!(-#operand) } else { quote!(!#operand) },
                    Binding::Prefix,
                );
            }
            Op::Cast => {
                let operand = self.operand(&args[0], Binding::Prefix);
                let ty = self
                    .speller
                    .standard(symbols.scalar(result).expect("a cast gives a scalar").name());
                return (quote!(#operand as #ty), Binding::Bits);
            }
            Op::Method(name) => {
                let method = scalar.and_then(|receiver| prim::method(receiver, name));
                if method.is_some_and(prim::Method::is_of_ord) {
                    let (name, args) = (word(name), self.exps(args));
                    quote!(#rt::Ord::#name(#(#args),*))
                } else {
                    self.method(name, receiver(args), &args[1..])
                }
            }
            Op::Chars if scalar.is_some() => return self.bound(&args[0]),
            Op::Chars => self.method("as_str", receiver(args), &[]),
            Op::Bytes => self.method("as_bytes", receiver(args), &[]),
            Op::Extern(index) => {
                let external = &self.speller.interface.externs[*index as usize];
                // Errors point at the user's token, but a parameter of that name does not capture it.
                let mut name = external.name.clone();
                name.set_span(name.span().resolved_at(Span::mixed_site()));
                let args = self.exps(args);
                if external.params.is_some() { quote!(#name(#(#args),*)) } else { quote!(#name) }
            }
            Op::Invoke => {
                let (callback, args) =
                    (self.operand(&args[0], Binding::Postfix), self.exps(&args[1..]));
                quote!(#callback(#(#args),*))
            }
            Op::Panic(pieces) => {
                let escaped: Vec<_> = pieces
                    .iter()
                    .map(|piece| piece.replace('{', "{{").replace('}', "}}"))
                    .collect();
                let (format, args) = (escaped.join("{}"), self.exps(args));
                quote!(#rt::panic!(#format #(, #args)*))
            }
            Op::NoClause(rule) => {
                let (namer, value) =
                    (self.namer(first.expect("it has an argument")), self.exp(&args[0]));
                quote!(#rt::no_clause(#rule, #namer(#value)))
            }
            _ => return self.binary(op, scalar, args),
        };
        (tokens, Binding::Postfix)
    }

    /// The operator and the operand, if `local = value` can be written as `local += operand`.
    pub fn update<'e>(&mut self, local: Local, value: &'e Exp) -> Option<(TokenStream, &'e Exp)> {
        let (op, ty, [left, right]) = value.operation(self.speller.symbols)? else { return None };
        let scalar = self.speller.symbols.scalar(ty)?;
        let (operator, commutes) = match op {
            Op::Add => (quote!(+=), true),
            Op::Sub => (quote!(-=), false),
            Op::Mul => (quote!(*=), true),
            Op::Div => (quote!(/=), false),
            Op::Rem => (quote!(%=), false),
            Op::BitAnd => (quote!(&=), true),
            Op::BitOr => (quote!(|=), true),
            Op::BitXor => (quote!(^=), true),
            Op::Shl => (quote!(<<=), false),
            Op::Shr => (quote!(>>=), false),
            _ => return None,
        };
        let operand = match (left, right) {
            (Exp::Local(same), operand) if *same == local => operand,
            (operand, Exp::Local(same)) if *same == local && commutes => operand,
            _ => return None,
        };
        self.may_overflow |= scalar.is_int();
        Some((operator, operand))
    }

    fn namer(&mut self, ty: TypeId) -> proc_macro2::Ident {
        if let Some(known) = self.named_types.iter().find(|known| known.0 == ty) {
            return known.1.clone();
        }
        let namer = self.names.item("constructor_of");
        self.named_types.push((ty, namer.clone()));
        namer
    }

    fn binary(&mut self, op: &Op, scalar: Option<Scalar>, args: &[Exp]) -> (TokenStream, Binding) {
        use Binding::{Bits, Comparison, Prefix, Product, Sum};
        let (operator, binding) = match op {
            Op::Add => (quote!(+), Sum),
            Op::Sub => (quote!(-), Sum),
            Op::Mul => (quote!(*), Product),
            Op::Div => (quote!(/), Product),
            Op::Rem => (quote!(%), Product),
            Op::BitAnd => (quote!(&), Bits),
            Op::BitOr => (quote!(|), Bits),
            Op::BitXor => (quote!(^), Bits),
            Op::Shl => (quote!(<<), Bits),
            Op::Shr => (quote!(>>), Bits),
            Op::Eq => (quote!(==), Comparison),
            Op::Ne => (quote!(!=), Comparison),
            Op::Lt => (quote!(<), Comparison),
            Op::Le => (quote!(<=), Comparison),
            Op::Gt => (quote!(>), Comparison),
            _ => (quote!(>=), Comparison),
        };
        self.may_overflow |= scalar.is_some_and(Scalar::is_int)
            && (binding >= Sum || matches!(op, Op::Shl | Op::Shr));
        let (left, right) = match binding {
            Comparison => (Sum, Sum),
            Sum => (Sum, Product),
            Product => (Product, Prefix),
            _ => (Prefix, Prefix),
        };
        let (left, right) = (self.operand(&args[0], left), self.operand(&args[1], right));
        (quote!(#left #operator #right), binding)
    }
}

/// The first argument, without a `&` that a method call adds by itself.
fn receiver(args: &[Exp]) -> &Exp {
    if let Exp::Unary("&", place) = &args[0] { place } else { &args[0] }
}
