//! Rust's types as the checker has resolved them. One is read side by side with a type of the core
//! language, and says how Rust holds the value.

use std::rc::Rc;

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::ToTokens;

use crate::prim::Scalar;

#[derive(Clone, Debug, PartialEq)]
pub enum RustType {
    /// A number or a `char`.
    Scalar(Scalar),
    Bool,
    /// Only behind a reference.
    Str,
    /// The core's `String`, or in an entry's result perhaps a `List<char>`.
    String,
    /// The item's type parameter at this position.
    Parameter(u32),
    /// Reads as what it refers to.
    Reference(Lifetime, Box<Self>),
    /// Reads as what it points to.
    Pointer(Pointer, Box<Self>),
    /// `[T]`, only behind a reference. It and the next four read as a list.
    Slice(Box<Self>),
    /// `[T; N]`, only behind a reference.
    Array(Box<Self>, Template),
    Vec(Box<Self>),
    /// An entry's `impl IntoIterator` or `impl Iterator`.
    Iterator(Box<Self>),
    /// The runtime's `List`. Its argument, like those of `Declared` and `Opaque`, is spelt in the one
    /// way that its core type decides: a `Vec` there is opaque.
    List(Box<Self>),
    Tuple(Vec<Self>),
    Option(Box<Self>),
    Result(Box<[Self; 2]>),
    /// `index` is into `Interface::declarations`.
    Declared {
        index: u32,
        lifetimes: Vec<Lifetime>,
        args: Vec<Self>,
    },
    Opaque {
        template: Template,
        lifetimes: Vec<Lifetime>,
        args: Vec<Self>,
    },
    /// An entry's parameter that can be called, or a field that holds a closure.
    Function {
        params: Vec<Self>,
        result: Box<Self>,
    },
}

impl RustType {
    pub const UNIT: Self = Self::Tuple(Vec::new());

    /// The types directly inside it.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Scalar(_) | Self::Bool | Self::Str | Self::String | Self::Parameter(_) => {
                Vec::new()
            }
            Self::Reference(_, only)
            | Self::Pointer(_, only)
            | Self::Slice(only)
            | Self::Array(only, _)
            | Self::Vec(only)
            | Self::Iterator(only)
            | Self::List(only)
            | Self::Option(only) => vec![only],
            Self::Result(both) => both.iter().collect(),
            Self::Tuple(args) | Self::Declared { args, .. } | Self::Opaque { args, .. } => {
                args.iter().collect()
            }
            Self::Function { params, result } => params.iter().chain([&**result]).collect(),
        }
    }
}

impl Default for RustType {
    fn default() -> Self {
        Self::UNIT
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pointer {
    Box,
    Rc,
    Arc,
    /// The runtime's, which sll puts around a recursive field.
    Ref,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Lifetime {
    Static,
    /// The item's declared lifetimes come first, and then one for each that a parameter leaves out.
    Parameter(u32),
    /// Declared by an enclosing `impl` or by a `for<..>`. The name has no quote.
    Outer(Rc<str>),
    /// Left out where Rust's rules tie it to no parameter of the item, as in `impl Fn(&T)`.
    Inferred,
}

/// The signature of an entry or an extern.
#[derive(Clone, Debug, Default)]
pub struct FnType {
    /// How many [`Lifetime::Parameter`]s it has.
    pub lifetimes: u32,
    pub params: Vec<RustType>,
    pub result: RustType,
}

/// The user's tokens for a type, with `'_` for each of its lifetimes and `_` for each type in it.
#[derive(Clone, Debug)]
pub struct Template {
    pub tokens: TokenStream,
    /// How many lifetimes it takes.
    pub lifetimes: usize,
    pub form: Form,
    /// It is a trait object, or one of `std`'s types that have no size, so no copy of it can be made.
    pub is_unsized: bool,
    /// Its tokens start with `dyn`.
    pub is_dyn: bool,
}

/// What the code that writes a type needs to know of its tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A `&`, which is `Copy`.
    Reference,
    /// As in `fn(&str)`, the lifetimes that its arguments leave out are its own.
    Function,
    Other,
}

impl PartialEq for Template {
    fn eq(&self, other: &Self) -> bool {
        self.tokens.to_string() == other.tokens.to_string()
    }
}

impl ToTokens for Template {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

impl Template {
    /// Tokens with no lifetimes in them.
    pub const fn plain(tokens: TokenStream) -> Self {
        Self { tokens, lifetimes: 0, form: Form::Other, is_unsized: false, is_dyn: false }
    }

    /// The type with these lifetimes and arguments. A hole that gets none is left to inference.
    pub fn fill(&self, lifetimes: &[TokenStream], args: &[TokenStream]) -> TokenStream {
        fill(self.tokens.clone(), &mut lifetimes.iter(), &mut args.iter())
    }
}

type Fillers<'a> = std::slice::Iter<'a, TokenStream>;

fn fill(tokens: TokenStream, lifetimes: &mut Fillers, args: &mut Fillers) -> TokenStream {
    let mut filled = TokenStream::new();
    let mut trees = tokens.into_iter();
    while let Some(tree) = trees.next() {
        match &tree {
            TokenTree::Group(group) => {
                let mut inner =
                    Group::new(group.delimiter(), fill(group.stream(), lifetimes, args));
                inner.set_span(group.span());
                inner.to_tokens(&mut filled);
            }
            TokenTree::Punct(quote) if quote.as_char() == '\'' => {
                let name = trees.next();
                let is_hole = name.as_ref().is_some_and(|name| name.to_string() == "_");
                match is_hole.then(|| lifetimes.next()).flatten() {
                    Some(lifetime) => lifetime.to_tokens(&mut filled),
                    None => filled.extend([tree.clone()].into_iter().chain(name)),
                }
            }
            TokenTree::Ident(name) if name == "_" => {
                filled.extend(args.next().cloned().unwrap_or_else(|| tree.to_token_stream()));
            }
            _ => tree.to_tokens(&mut filled),
        }
    }
    filled
}
