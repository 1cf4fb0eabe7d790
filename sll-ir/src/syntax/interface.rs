//! What Rust sees of a block, in the user's own tokens so that their spans survive.

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::{Attribute, Generics, Type, Visibility};

use super::rust_type::{FnType, RustType, Template};
use crate::hash::Map;

#[derive(Clone, Default)]
pub struct Interface {
    /// `#![sync]`.
    pub sync: bool,
    pub declarations: Vec<Declaration>,
    pub signatures: Vec<Signature>,
    pub externs: Vec<Extern>,
    /// Included files, as paths from the crate's manifest directory unless written as absolute.
    pub includes: Vec<String>,
    /// A `compile_error!` for each error in an entry with a `#[cfg(..)]`, under that same `cfg`.
    pub conditional_errors: TokenStream,
    /// The restated enums whose discriminants the code relies on, with those numbers.
    pub discriminants: Map<usize, Vec<i128>>,
    pub linkage: Linkage,
}

/// What ties a block to modules.
#[derive(Clone, Default)]
pub struct Linkage {
    /// The `mod`s in the block, unless an earlier round of expansion has emitted them.
    pub nested: Vec<NestedModule>,
    /// The block is the body of a `mod`.
    pub is_exported: bool,
    /// In the first round of such a block: its id, and its tokens with the files that it includes.
    pub export: Option<(String, TokenStream)>,
    /// The paths of the modules that the block itself uses, each once.
    pub uses: Vec<TokenStream>,
    /// The Rust types that such a block mentions, which its users cannot name as it does.
    pub aliases: Vec<(Ident, Template, usize)>,
    /// The module that the next round needs.
    pub wanted: Option<TokenStream>,
    /// If there is one, the macro's input.
    pub input: TokenStream,
    /// How many of the declarations and of the externs are the block's own. They come first.
    pub own_declarations: usize,
    pub own_externs: usize,
}

#[derive(Clone)]
pub struct NestedModule {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub name: Ident,
    /// The `#![..]`s of the block around it.
    pub settings: TokenStream,
    pub body: TokenStream,
}

impl Interface {
    /// Whether the block has a `List` of its own.
    pub fn shadows_list(&self) -> bool {
        self.declarations[..self.linkage.own_declarations].iter().any(|own| own.name == "List")
    }
}

/// An `enum` or a `struct`.
#[derive(Clone)]
pub struct Declaration {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub kind: DeclarationKind,
    pub origin: Origin,
    /// It ends in `..`: Rust's type has variants or fields that are not listed.
    pub partial: bool,
    /// A closure may be somewhere in it, so Rust never sees it.
    pub holds_function: bool,
    pub name: Ident,
    /// How the block's code names it, without arguments.
    pub path: TokenStream,
    pub generics: Generics,
    /// A struct has one, named like itself.
    pub variants: Vec<Variant>,
}

/// Where Rust gets a type from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The block emits it, and it is `Clone`.
    Block,
    /// Another block has emitted it, in a module that this one uses.
    Imported,
    /// An `extern enum` or `extern struct`. It need not be `Clone`, and its path may be an alias.
    Restated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Enum,
    Struct,
    /// `enum Name { .. }`, with every constructor that the block uses filled in.
    Untyped,
}

#[derive(Clone)]
pub struct Variant {
    pub attrs: Vec<Attribute>,
    pub name: Ident,
    pub style: FieldStyle,
    pub fields: Vec<Field>,
    pub discriminant: Option<TokenStream>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldStyle {
    Unit,
    Positional,
    Named,
}

#[derive(Clone)]
pub struct Field {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub name: Option<Ident>,
    /// As written.
    pub ty: Type,
    /// The type mentions its own declaration's recursive group, so all of it is held in a `Ref`.
    pub boxed: bool,
    /// As it is emitted, with that `Ref`.
    pub resolved: RustType,
}

/// An entry's signature, as written. sll's own settings are not among `attrs`.
#[derive(Clone)]
pub struct Signature {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub name: Ident,
    pub generics: Generics,
    /// How many of the last of those are not written, as they belong to an enclosing `impl`.
    pub inherited: usize,
    pub params: Vec<(Ident, Type)>,
    pub result: Type,
    pub resolved: FnType,
}

impl Signature {
    pub fn written_generics(&self) -> Generics {
        let own = self.generics.params.iter().take(self.generics.params.len() - self.inherited);
        match self.inherited {
            0 => self.generics.clone(),
            _ => Generics { params: own.cloned().collect(), ..self.generics.clone() },
        }
    }
}

/// An `extern fn`, or with no parameter list an `extern const`.
#[derive(Clone)]
pub struct Extern {
    pub name: Ident,
    /// How the block's code names it.
    pub path: TokenStream,
    /// `#[total]`: the user vouches that it is quick and cannot fail.
    pub total: bool,
    pub generics: Generics,
    pub params: Option<Vec<Type>>,
    pub result: Type,
    pub resolved: FnType,
}

impl Extern {
    pub fn new(
        name: Ident,
        total: bool,
        generics: Generics,
        params: Option<Vec<Type>>,
        result: Type,
    ) -> Self {
        let (path, resolved) = (name.to_token_stream(), FnType::default());
        Self { name, path, total, generics, params, result, resolved }
    }
}
