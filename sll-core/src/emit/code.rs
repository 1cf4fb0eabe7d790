//! Blocks, expressions and patterns.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Lifetime;
use syn::ext::IdentExt;

use super::names::{Names, numbered};
use super::spelling::{Speller, tuple};
use crate::hash::Map;
use crate::lang::TypeId;
use crate::lower::target::{Block, Exp, Function, Label, Local, Pat, Stmt};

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
    /// Of each state.
    pub variants: Vec<Vec<Ident>>,
    pub scope: Scope<'a>,
    /// The types whose constructors have to be named at run time, and the function that does it.
    pub named_types: Vec<(TypeId, Ident)>,
    pub may_overflow: bool,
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
            Exp::Local(local) => uses_left[local.index()] += 1,
            Exp::Assign(locals, _) => locals.iter().for_each(|local| uses_left[local.index()] += 1),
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
        let name = Ident::new(&self.names.local(&info.hint, &is_free), Span::call_site());
        self.scope.adopt(local, &name);
        if info.mutable { quote!(mut #name) } else { name.into_token_stream() }
    }

    fn pattern(&mut self, pat: &Pat) -> TokenStream {
        match pat {
            Pat::Any => quote!(_),
            Pat::Lit(literal) => self.literal(&self.speller.symbols[*literal]).0,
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
                [head, tail] if tail.to_string() == "_" => quote!([#head, ..]),
                [head, tail] => quote!([#head, #tail @ ..]),
                _ => quote!([]),
            },
            Pat::Maybe(parts) if parts.is_empty() => self.speller.standard("None"),
            Pat::Maybe(parts) => {
                let (some, parts) = (self.speller.standard("Some"), tuple(&self.patterns(parts)));
                quote!(#some(#parts))
            }
            Pat::State(state, variant, parts) => {
                let parts = self.patterns(parts);
                self.state(*state, *variant, &parts)
            }
        }
    }

    fn patterns(&mut self, pats: &[Pat]) -> Vec<TokenStream> {
        pats.iter().map(|pat| self.pattern(pat)).collect()
    }

    fn state(&self, state: usize, variant: usize, fields: &[TokenStream]) -> TokenStream {
        let (state, variant) = (&self.speller.states[state], &self.variants[state][variant]);
        quote!(#state::#variant(#(#fields),*))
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
                let mut tys: Vec<_> = tys.iter().map(|ty| self.speller.ty(ty)).collect();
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
                | Exp::While(..)),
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
        exps.iter().map(|exp| self.exp(exp)).collect()
    }

    /// In parentheses, unless it binds at least as tightly as `least`.
    pub fn operand(&mut self, exp: &Exp, least: Binding) -> TokenStream {
        let (tokens, binding) = self.bound(exp);
        if binding < least { quote!((#tokens)) } else { tokens }
    }

    pub fn bound(&mut self, exp: &Exp) -> (TokenStream, Binding) {
        match exp {
            Exp::Lit(literal) => self.literal(&self.speller.symbols[*literal]),
            Exp::Constant(constant) => self.constant(constant),
            Exp::Prim(prim, args) => {
                let prim = &self.speller.symbols[*prim];
                self.primitive(&prim.op, prim.params.first().copied(), prim.result, args)
            }
            Exp::Op(op, ty, args) => self.primitive(op, Some(*ty), *ty, args),
            Exp::Unary(prefix, operand) => {
                let (prefix, operand) =
                    (punctuation(prefix), self.operand(operand, Binding::Prefix));
                (quote!(#prefix #operand), Binding::Prefix)
            }
            Exp::Logic(operator, operands) => {
                let binding = if *operator == "&&" { Binding::And } else { Binding::Or };
                let (left, right) =
                    (self.operand(&operands[0], binding), self.operand(&operands[1], binding));
                let operator = punctuation(operator);
                (quote!(#left #operator #right), binding)
            }
            _ => match self.application(exp) {
                Some(tokens) => (tokens, Binding::Postfix),
                None => (self.control(exp), Binding::Statement),
            },
        }
    }

    /// An expression that is a name, or that ends with its arguments.
    fn application(&mut self, exp: &Exp) -> Option<TokenStream> {
        let rt = self.speller.rt.clone();
        Some(match exp {
            Exp::Local(local) => self.scope.mention(*local),
            Exp::Text(text) => Literal::string(text).into_token_stream(),
            Exp::Bytes(bytes) => Literal::byte_string(bytes).into_token_stream(),
            Exp::Ctor(ctor, fields) => {
                let fields = self.exps(fields);
                self.speller.ctor(*ctor, fields)
            }
            Exp::State(state, variant, fields) => {
                let fields = self.exps(fields);
                self.state(*state, *variant, &fields)
            }
            Exp::Call(function, args) => {
                let (args, types) = (self.exps(args), self.speller.type_arguments());
                let (function, types) = (
                    &self.functions[*function],
                    (!types.is_empty()).then(|| quote!(::<#(#types),*>)),
                );
                quote!(#function #types(#(#args),*))
            }
            Exp::Runtime(path, args) => {
                let (path, args) = (self.speller.path(path), self.exps(args));
                quote!(#path(#(#args),*))
            }
            Exp::Method(name, args) => self.method(name, &args[0], &args[1..]),
            Exp::Tuple(parts) => tuple(&self.exps(parts)),
            Exp::Array(elements) => {
                let elements = self.exps(elements);
                quote!([#(#elements),*])
            }
            Exp::Cast(value, rep) => {
                let (value, ty) = (self.exp(value), self.speller.rep(rep));
                quote!(#rt::identity::<#ty>(#value))
            }
            Exp::Static(value) => {
                let value = self.exp(value);
                quote!(#rt::constant!(#value))
            }
            Exp::Once(rep, value) => {
                let (value, ty) = (self.exp(value), self.speller.static_rep(rep));
                quote!(#rt::once!(#ty, #value))
            }
            _ => return None,
        })
    }

    pub fn method(&mut self, name: &str, receiver: &Exp, args: &[Exp]) -> TokenStream {
        let (receiver, name, args) =
            (self.operand(receiver, Binding::Postfix), word(name), self.exps(args));
        quote!(#receiver.#name(#(#args),*))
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
            Exp::Break(label, values) => {
                let (label, mut values) = (self.scope.target(*label), self.exps(values));
                let value = if values.len() > 1 { Some(tuple(&values)) } else { values.pop() };
                quote!(break #label #value)
            }
            Exp::Continue(label) => {
                let label = self.scope.target(*label);
                quote!(continue #label)
            }
            Exp::Return(value) => {
                let value = self.exp(value);
                quote!(return #value)
            }
            Exp::Assign(locals, values) => {
                if let ([local], [value]) = (&locals[..], &values[..])
                    && let Some((operator, operand)) = self.update(*local, value)
                {
                    let (operand, _, local) =
                        (self.exp(operand), self.scope.mention(*local), self.scope.mention(*local));
                    return quote!(#local #operator #operand);
                }
                let values = self.exps(values);
                let locals: Vec<_> =
                    locals.iter().map(|&local| self.scope.mention(local)).collect();
                if locals.len() == 1 {
                    quote!(#(#locals)* = #(#values)*)
                } else {
                    quote!((#(#locals),*) = (#(#values),*))
                }
            }
            _ => unreachable!("a plan has no open jumps, and `bound` writes the rest"),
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
        let is_free =
            |name: &String| self.scope.breakables.iter().all(|around| around.name != *name);
        let name = numbered(&stem).find(is_free).expect("there is no last number");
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

pub fn word(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

fn punctuation(text: &str) -> TokenStream {
    match text {
        "&" => quote!(&),
        "&mut" => quote!(&mut),
        "*" => quote!(*),
        "!" => quote!(!),
        "&&" => quote!(&&),
        _ => quote!(||),
    }
}
