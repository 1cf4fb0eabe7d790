//! Literals, operators, methods and calls into Rust.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use super::code::{Binding, Printer};
use super::names::word;
use super::spelling::member;
use crate::lang::{Opaque, Prim, PrimId, TypeId};
use crate::lower::rep::{Rep, arguments};
use crate::lower::rust::{Exp, Local};
use crate::prim::{self, ArrayOp, Constant, Literal, Op, Scalar};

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

    pub fn primitive(&mut self, id: PrimId, args: &[Exp]) -> (TokenStream, Binding) {
        let (rt, symbols) = (self.speller.rt.clone(), self.speller.symbols);
        let Prim { op, params, result } = &symbols[id];
        let tokens = match op {
            Op::Constant(path) => return self.number(path),
            Op::Cast => return self.cast(&args[0], *result),
            Op::Bytes => self.method("as_bytes", args),
            Op::Parse => {
                let ty = self.speller.rep(&Rep::plain(symbols, arguments(symbols, *result)[0]));
                let text = self.receiver(&args[0]);
                quote!(#text.parse::<#ty>())
            }
            Op::ParseError(scalar) => {
                let ty = self.speller.path(scalar.map_or("bool", Scalar::name));
                let text = self.receiver(&args[0]);
                quote!(#text.parse::<#ty>().unwrap_err())
            }
            Op::Array(op) => return self.array(*op, args),
            Op::Field(at) => {
                let Some(Opaque::Partial { declaration, .. }) = symbols.opaque(params[0]) else {
                    unreachable!("only a partial struct is read by a primitive")
                };
                let field = &self.speller.interface.declarations[*declaration as usize].variants[0]
                    .fields[*at as usize];
                let (whole, field) =
                    (self.receiver(&args[0]), member(field.name.as_ref(), *at as usize));
                return (quote!(&#whole.#field), Binding::Prefix);
            }
            Op::Extern(index) => {
                let external = &self.speller.interface.externs[*index as usize];
                let (mut path, args) = (Vec::from_iter(external.path.clone()), self.exps(args));
                // Errors point at the user's token, but a parameter of that name does not capture it.
                if let [TokenTree::Ident(name)] = &mut path[..] {
                    name.set_span(name.span().resolved_at(Span::mixed_site()));
                }
                let mut list = proc_macro2::Group::new(
                    proc_macro2::Delimiter::Parenthesis,
                    quote!(#(#args),*),
                );
                list.set_span(external.name.span().resolved_at(Span::mixed_site()));
                let list = external.params.is_some().then_some(list);
                quote!(#(#path)* #list)
            }
            Op::Invoke => {
                let (callback, args) =
                    (self.operand(&args[0], Binding::Postfix), self.exps(&args[1..]));
                quote!(#callback(#(#args),*))
            }
            Op::Panic(_) | Op::Format(_) => {
                let path = self.speller.path(if op.diverges() { "panic" } else { "alloc::format" });
                let (format, args) = (op.format_string(), self.exps(args));
                quote!(#path!(#format #(, #args)*))
            }
            Op::NoClause(rule) => {
                let (namer, value) = (self.namer(params[0]), self.exp(&args[0]));
                quote!(#rt::no_clause(#rule, #namer(#value)))
            }
            _ => {
                let has_opaque = params.iter().any(|&ty| symbols.scalar(ty).is_none());
                return self.operation(op, symbols.operand_type(id).filter(|_| !has_opaque), args);
            }
        };
        (tokens, Binding::Postfix)
    }

    pub fn cast(&mut self, operand: &Exp, ty: TypeId) -> (TokenStream, Binding) {
        let (operand, ty) =
            (self.operand(operand, Binding::Prefix), self.speller.rep(&Rep::Plain(ty)));
        (quote!(#operand as #ty), Binding::Bits)
    }

    /// Whether it is written as a `&` before an element or a field.
    pub fn gives_place(&self, prim: PrimId) -> bool {
        matches!(self.speller.symbols[prim].op, Op::Array(ArrayOp::Index) | Op::Field(_))
    }

    fn array(&mut self, op: ArrayOp, args: &[Exp]) -> (TokenStream, Binding) {
        match op {
            ArrayOp::Len => return (self.method("len", args), Binding::Postfix),
            ArrayOp::Clip => {
                let (rt, args) = (self.speller.rt.clone(), self.exps(args));
                return (quote!(#rt::scan::clip(#(#args),*)), Binding::Postfix);
            }
            ArrayOp::Repeat => {
                let (rt, element, count) =
                    (self.speller.rt.clone(), self.exp(&args[0]), self.exp(&args[1]));
                return (quote!(#rt::repeat(#element, #count)), Binding::Postfix);
            }
            _ => {}
        }
        let (array, first) = (self.receiver(&args[0]), self.operand(&args[1], Binding::Or));
        let end = args.get(2).map(|end| self.operand(end, Binding::Or));
        let range = (op != ArrayOp::Index).then(|| quote!(..#end));
        (quote!(&#array[#first #range]), Binding::Prefix)
    }

    /// An operator or a method. `scalar` is the type of its first operand, unless any is opaque.
    pub fn operation(
        &mut self,
        op: &Op,
        scalar: Option<Scalar>,
        args: &[Exp],
    ) -> (TokenStream, Binding) {
        match op {
            Op::Neg | Op::Not => {
                let operand = self.operand(&args[0], Binding::Postfix);
                (
                    if *op == Op::Neg { quote!(-#operand) } else { quote!(!#operand) },
                    Binding::Prefix,
                )
            }
            Op::Method(path) if path.contains("::") => {
                let (path, args) = (self.speller.path(path), self.exps(args));
                (quote!(#path(#(#args),*)), Binding::Postfix)
            }
            Op::Method(name) => {
                if !scalar
                    .and_then(|receiver| prim::method(receiver, name))
                    .is_some_and(prim::Method::is_of_ord)
                {
                    return (self.method(name, args), Binding::Postfix);
                }
                let (rt, name, args) = (self.speller.rt.clone(), word(name), self.exps(args));
                (quote!(#rt::Ord::#name(#(#args),*)), Binding::Postfix)
            }
            _ => self.binary(op, scalar, args),
        }
    }

    /// The operator and the operand, if `local = value` can be written as `local += operand`.
    pub fn update<'e>(&self, local: Local, value: &'e Exp) -> Option<(TokenStream, &'e Exp)> {
        let (op, _, [left, right]) = value.operation(self.speller.symbols)? else { return None };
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
        let (left, right) = match binding {
            Comparison => (Sum, Sum),
            Sum => (Sum, Product),
            Product => (Product, Prefix),
            _ => (Prefix, Prefix),
        };
        let [left, right] = [(&args[0], left), (&args[1], right)].map(|(arg, least)| match arg {
            // Beside an opaque operand, Rust decides what type a number has.
            Exp::Lit(literal)
                if scalar.is_none() && self.speller.symbols[*literal].scalar().is_int() =>
            {
                self.number(&format!("{:#}", self.speller.symbols[*literal])).0
            }
            _ => self.operand(arg, least),
        });
        (quote!(#left #operator #right), binding)
    }
}
