//! Blocks, expressions and patterns.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Lifetime;
use syn::ext::IdentExt;

use super::builtins::{self, Name};
use super::names::{Names, fresh_label, word};
use super::spelling::{LifetimeArgs, Speller, tuple};
use crate::hash::Map;
use crate::lang::{CtorId, TypeId};
use crate::lean::CollectVec;
use crate::lower::rust::{Block, Exp, Function, Head, Label, Local, Pat, Stmt};

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    /// It has blocks, or leaves.
    Statement,
    Or,
    And,
    Comparison,
    /// Bitwise operators and casts, which are never mixed with others without parentheses.
    Bits,
    Sum,
    Product,
    Prefix,
    Postfix,
}

pub struct Printer<'a> {
    pub speller: Speller<'a>,
    pub names: Names,
    /// By their index in the plan.
    pub functions: Vec<Ident>,
    pub scope: Scope<'a>,
    /// The types whose constructors have to be named at run time, and the function that does it.
    pub named_types: Vec<(TypeId, Ident)>,
}

/// The names in one function. A local's name is free again once its last use has been written.
pub struct Scope<'a> {
    pub function: &'a Function,
    idents: Vec<Option<Ident>>,
    uses_left: Vec<u32>,
    holders: Map<String, Local>,
    /// The loops and labelled blocks around this place.
    breakables: Vec<Breakable>,
}

struct Breakable {
    label: Label,
    name: String,
    is_loop: bool,
    is_named: bool,
}

impl<'a> Scope<'a> {
    pub fn new(function: &'a Function) -> Self {
        let mut uses_left = vec![0; function.locals.len()];
        function.body.walk(&mut |exp| match exp {
            Exp::Local(local) | Exp::Move(local) => uses_left[local.index()] += 1,
            Exp::Apply(Head::Assign(locals), _) => {
                locals.iter().for_each(|local| uses_left[local.index()] += 1)
            }
            _ => {}
        });
        let idents = vec![None; function.locals.len()];
        Self { function, idents, uses_left, holders: Map::default(), breakables: Vec::new() }
    }

    /// Names a local, and says whether it is used.
    pub fn adopt(&mut self, local: Local, name: &Ident) -> bool {
        self.holders.insert(name.unraw().to_string(), local);
        self.idents[local.index()] = Some(name.clone());
        self.uses_left[local.index()] > 0
    }

    fn mention(&mut self, local: Local) -> TokenStream {
        self.uses_left[local.index()] -= 1;
        self.idents[local.index()].to_token_stream()
    }

    /// The label, unless the jump is clear without it.
    fn target(&mut self, label: Label) -> Option<Lifetime> {
        let at = self
            .breakables
            .iter()
            .rposition(|around| around.label == label)
            .expect("a jump is inside its target");
        let is_innermost = at + 1 == self.breakables.len();
        let target = &mut self.breakables[at];
        if is_innermost && target.is_loop {
            return None;
        }
        target.is_named = true;
        Some(Lifetime::new(&target.name, Span::call_site()))
    }
}

impl Printer<'_> {
    /// A pattern that binds the local, if it is used.
    pub fn binding(&mut self, local: Local) -> TokenStream {
        let scope = &self.scope;
        if scope.uses_left[local.index()] == 0 {
            return quote!(_);
        }
        let info = &scope.function.locals[local.index()];
        let is_free = |name: &str| {
            scope.holders.get(name).is_none_or(|holder| scope.uses_left[holder.index()] == 0)
        };
        let name = word(&self.names.local(&info.hint, &is_free));
        self.scope.adopt(local, &name);
        if info.is_mutable { quote!(mut #name) } else { name.into_token_stream() }
    }

    fn pattern(&mut self, pat: &Pat) -> TokenStream {
        match pat {
            Pat::Any => quote!(_),
            Pat::Range(first, last) if first == last => {
                self.literal(&self.speller.symbols[*first]).0
            }
            Pat::Range(first, last) => {
                let [first, last] =
                    [first, last].map(|end| self.literal(&self.speller.symbols[*end]).0);
                quote!(#first..=#last)
            }
            Pat::Byte(byte) => Literal::byte_character(*byte).into_token_stream(),
            Pat::Bind(local) => self.binding(*local),
            Pat::BindRef(local) if self.scope.uses_left[local.index()] == 0 => quote!(_),
            Pat::BindRef(local) => {
                let name = self.binding(*local);
                quote!(ref #name)
            }
            Pat::Ctor(ctor, parts) => {
                let parts = self.patterns(parts);
                self.speller.ctor(*ctor, parts)
            }
            Pat::Tuple(parts) => tuple(&self.patterns(parts)),
            Pat::Slice(parts) => match &self.patterns(parts)[..] {
                [heads @ .., tail] if tail.to_string() == "_" => quote!([#(#heads,)* ..]),
                [heads @ .., tail] => quote!([#(#heads,)* #tail @ ..]),
                [] => quote!([]),
            },
            Pat::Split(parts) if parts.is_empty() => self.speller.path("None"),
            Pat::Split(parts) => {
                let (some, parts) = (self.speller.path("Some"), self.patterns(parts));
                let parts = if let [only] = &parts[..] { only.clone() } else { tuple(&parts) };
                quote!(#some(#parts))
            }
            Pat::Either(choices) => {
                let choices = self.patterns(choices);
                quote!(#(#choices)|*)
            }
        }
    }

    fn patterns(&mut self, pats: &[Pat]) -> Vec<TokenStream> {
        pats.iter().map(|pat| self.pattern(pat)).collect_vec()
    }

    /// A block without its braces.
    pub fn contents(&mut self, block: &Block) -> TokenStream {
        let mut tokens = TokenStream::new();
        for stmt in &block.stmts {
            tokens.extend(self.statement(stmt));
        }
        tokens.extend(block.value.as_ref().map(|value| self.exp(value)));
        tokens
    }

    fn statement(&mut self, stmt: &Stmt) -> TokenStream {
        match stmt {
            Stmt::Let(pat, tys, value) => {
                let (value, pat) = (self.exp(value), self.pattern(pat));
                let mut tys = tys.iter().map(|ty| self.speller.rep(ty)).collect_vec();
                let ty = if tys.len() > 1 { Some(tuple(&tys)) } else { tys.pop() }.into_iter();
                quote!(let #pat #(: #ty)* = #value;)
            }
            Stmt::LetElse(pat, value, otherwise) => {
                let (value, otherwise) =
                    (self.operand(value, Binding::Prefix), self.contents(otherwise));
                let pat = self.pattern(pat);
                quote!(let #pat = #value else { #otherwise };)
            }
            Stmt::Do(
                exp @ (Exp::If(..)
                | Exp::Match(..)
                | Exp::Labelled(..)
                | Exp::Loop(..)
                | Exp::While(..)
                | Exp::Block(_)),
            ) => self.exp(exp),
            Stmt::Do(exp) => {
                let exp = self.exp(exp);
                quote!(#exp;)
            }
        }
    }

    pub fn exp(&mut self, exp: &Exp) -> TokenStream {
        self.bound(exp).0
    }

    pub fn exps(&mut self, exps: &[Exp]) -> Vec<TokenStream> {
        exps.iter().map(|exp| self.exp(exp)).collect_vec()
    }

    /// In parentheses, unless it binds at least as tightly as `least`.
    pub fn operand(&mut self, exp: &Exp, least: Binding) -> TokenStream {
        let (tokens, binding) = self.bound(exp);
        if binding < least { quote!((#tokens)) } else { tokens }
    }

    pub fn bound(&mut self, exp: &Exp) -> (TokenStream, Binding) {
        let tokens = match exp {
            Exp::Local(local) | Exp::Move(local) => self.scope.mention(*local),
            Exp::Lit(literal) => return self.literal(&self.speller.symbols[*literal]),
            Exp::Constant(constant) => return self.constant(constant),
            Exp::Text(text) => Literal::string(text).into_token_stream(),
            Exp::Bytes(bytes) => Literal::byte_string(bytes).into_token_stream(),
            Exp::Apply(head, args) => return self.application(head, args),
            _ => return (self.control(exp), Binding::Statement),
        };
        (tokens, Binding::Postfix)
    }

    fn application(&mut self, head: &Head, args: &[Exp]) -> (TokenStream, Binding) {
        let prefix = match head {
            Head::Prim(prim) => return self.primitive(*prim, args),
            Head::Op(op, scalar) => return self.operation(op, Some(*scalar), args),
            Head::Cast(ty) => return self.cast(&args[0], *ty),
            Head::And | Head::Or => {
                let (operator, binding) = if *head == Head::And {
                    (quote!(&&), Binding::And)
                } else {
                    (quote!(||), Binding::Or)
                };
                let (left, right) =
                    (self.operand(&args[0], binding), self.operand(&args[1], binding));
                return (quote!(#left #operator #right), binding);
            }
            Head::Borrow => quote!(&),
            Head::BorrowMut => quote!(&mut),
            Head::Deref if matches!(args[0], Exp::Apply(Head::Prim(prim), _) if self.gives_place(prim)) =>
            {
                return (self.exp(&args[0]).into_iter().skip(1).collect(), Binding::Postfix);
            }
            Head::Deref | Head::Unbox => quote!(*),
            Head::Not => quote!(!),
            Head::Rebox
            | Head::Store
            | Head::Assign(_)
            | Head::Break(_)
            | Head::Continue(_)
            | Head::Return => {
                return (self.effect(head, args), Binding::Statement);
            }
            _ => return (self.call(head, args), Binding::Postfix),
        };
        let operand = self.operand(&args[0], Binding::Prefix);
        (quote!(#prefix #operand), Binding::Prefix)
    }

    /// An expression that ends with its operands in brackets.
    fn call(&mut self, head: &Head, operands: &[Exp]) -> TokenStream {
        let function = match head {
            Head::Builtin(builtin) => match builtins::name(*builtin) {
                Name::Method(name) => return self.method(name, operands),
                Name::Awaited(name) => {
                    let call = self.method(name, operands);
                    return quote!(#call.await);
                }
                Name::Path(path) => Some(self.speller.path(&path)),
            },
            Head::Call(id) => {
                let (name, types) = (&self.functions[*id], self.speller.type_arguments());
                Some(if types.is_empty() { quote!(#name) } else { quote!(#name::<#(#types),*>) })
            }
            _ => None,
        };
        let (rt, args) = (self.speller.rt.clone(), self.exps(operands));
        match head {
            Head::Ctor(ctor) => self.speller.ctor(*ctor, args),
            Head::Array => quote!([#(#args),*]),
            Head::Vec => quote!(#rt::alloc::vec![#(#args),*]),
            Head::Static => quote!(#rt::constant!(#(#args)*)),
            Head::Once(rep) => {
                let ty = self.speller.with(LifetimeArgs::Static, std::slice::from_ref(rep));
                quote!(#rt::once!(#(#ty)*, #(#args)*))
            }
            Head::Ascribe(rep) => {
                let ty = self.speller.rep(rep);
                quote!(#rt::identity::<#ty>(#(#args)*))
            }
            Head::Unpack(ctor, is_taken) => self.unpack(*ctor, is_taken, &args[0]),
            Head::Tuple => tuple(&args),
            _ => quote!(#function(#(#args),*)),
        }
    }

    fn unpack(&mut self, ctor: CtorId, is_taken: &[bool], value: &TokenStream) -> TokenStream {
        let (rt, (path, members, _)) = (&self.speller.rt, self.speller.variant(ctor));
        let names = self.names.distinct_locals("f", is_taken.len()).into_iter().zip(is_taken);
        let names = names.map(|(name, &is_taken)| if is_taken { quote!(#name) } else { quote!(_) });
        quote!(#rt::unpack!(#value, #path { #(#members: #names),* }))
    }

    /// The first operand is the receiver.
    pub fn method(&mut self, name: &str, operands: &[Exp]) -> TokenStream {
        let (receiver, name, args) =
            (self.receiver(&operands[0]), word(name), self.exps(&operands[1..]));
        quote!(#receiver.#name(#(#args),*))
    }

    /// Without a `&`, which a method call, an index and a field add by themselves.
    pub fn receiver(&mut self, exp: &Exp) -> TokenStream {
        match exp {
            Exp::Apply(Head::Borrow | Head::BorrowMut, place) => {
                self.operand(&place[0], Binding::Postfix)
            }
            _ => self.operand(exp, Binding::Postfix),
        }
    }

    /// An assignment or a jump.
    fn effect(&mut self, head: &Head, operands: &[Exp]) -> TokenStream {
        if let (Head::Assign(locals), [value]) = (head, operands)
            && let Some((operator, operand)) = self.update(locals[0], value)
        {
            let (operand, _, local) =
                (self.exp(operand), self.scope.mention(locals[0]), self.scope.mention(locals[0]));
            return quote!(#local #operator #operand);
        }
        if let (Head::Store, [array, index, element]) = (head, operands) {
            let (array, index, element) =
                (self.receiver(array), self.exp(index), self.exp(element));
            return quote!(#array[#index] = #element);
        }
        let mut args = self.exps(operands);
        let together = |mut parts: Vec<TokenStream>| {
            if parts.len() > 1 { Some(tuple(&parts)) } else { parts.pop() }
        };
        let (start, end) = match head {
            Head::Rebox => {
                let pointer = args.pop();
                return quote!({ *#pointer = #(#args)*; #pointer });
            }
            Head::Assign(locals) => (
                together(locals.iter().map(|&local| self.scope.mention(local)).collect_vec()),
                quote!(=),
            ),
            Head::Break(label) => {
                (Some(quote!(break)), self.scope.target(*label).into_token_stream())
            }
            Head::Continue(label) => {
                (Some(quote!(continue)), self.scope.target(*label).into_token_stream())
            }
            _ => (None, quote!(return)),
        };
        let value = together(args);
        quote!(#start #end #value)
    }

    fn control(&mut self, exp: &Exp) -> TokenStream {
        match exp {
            Exp::Closure(params, body) => {
                let (params, body) = (self.patterns(params), self.brief(body));
                if params.is_empty() { quote!(move || #body) } else { quote!(|#(#params),*| #body) }
            }
            Exp::Block(block) => self.braced(block),
            Exp::If(test, then, otherwise) => {
                let (test, then) = (self.exp(test), self.braced(then));
                let otherwise = otherwise.iter().filter(|block| !block.is_empty());
                let otherwise = otherwise.map(|block| match block.sole() {
                    Some(chained @ Exp::If(..)) => self.exp(chained),
                    _ => self.braced(block),
                });
                quote!(if #test #then #(else #otherwise)*)
            }
            Exp::Match(on, arms) => {
                let on = self.exp(on);
                let arms = arms.iter().map(|(pat, block)| {
                    let (pat, body) = (self.pattern(pat), self.brief(block));
                    quote!(#pat => #body,)
                });
                quote!(match #on { #(#arms)* })
            }
            Exp::Labelled(label, block) => self.breakable(*label, None, block),
            Exp::While(label, pat, test, block) => {
                let (test, pat) =
                    (self.exp(test), pat.as_ref().map(|pat| self.pattern(pat)).into_iter());
                self.breakable(*label, Some(quote!(while #(let #pat =)* #test)), block)
            }
            Exp::Loop(label, block) => self.breakable(*label, Some(quote!(loop)), block),
            _ => unreachable!("`bound` writes the rest"),
        }
    }

    fn braced(&mut self, block: &Block) -> TokenStream {
        let contents = self.contents(block);
        quote!({ #contents })
    }

    /// A block, without braces if it is one expression.
    fn brief(&mut self, block: &Block) -> TokenStream {
        match block.sole() {
            Some(sole) => self.exp(sole),
            None => self.braced(block),
        }
    }

    /// A labelled block, or with a `head` a loop.
    fn breakable(&mut self, label: Label, head: Option<TokenStream>, block: &Block) -> TokenStream {
        let stem = format!("'{}", self.names.stem(&self.scope.function.labels[label.index()]));
        let around = self.scope.breakables.iter().map(|outer| &*outer.name).collect_vec();
        let name = fresh_label(&stem, &around);
        self.scope.breakables.push(Breakable {
            label,
            name,
            is_loop: head.is_some(),
            is_named: false,
        });
        let body = self.braced(block);
        let named = self.scope.breakables.pop().filter(|own| own.is_named);
        let label = named.map(|own| Lifetime::new(&own.name, Span::call_site())).into_iter();
        quote!(#(#label:)* #head #body)
    }
}
