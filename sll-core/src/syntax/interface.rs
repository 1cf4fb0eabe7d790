//! What Rust sees of a block, in the user's own tokens so that their spans survive.

use proc_macro2::{Ident, TokenStream};
use syn::{Attribute, Generics, Type, Visibility};

#[derive(Clone, Default)]
pub struct Interface {
    /// `#![sync]`.
    pub sync: bool,
    pub declarations: Vec<Declaration>,
    pub signatures: Vec<Signature>,
    pub externs: Vec<Extern>,
    /// The opaque Rust types and type parameters that the block mentions.
    pub opaques: Vec<TokenStream>,
    /// Included files, as paths from the crate's manifest directory unless written as absolute.
    pub includes: Vec<String>,
}

/// An `enum` or a `struct`.
#[derive(Clone)]
pub struct Declaration {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub kind: DeclarationKind,
    pub name: Ident,
    pub generics: Generics,
    /// A struct has one, named like itself.
    pub variants: Vec<Variant>,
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
}

/// An entry's signature, as written. sll's own settings are not among `attrs`.
#[derive(Clone)]
pub struct Signature {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub name: Ident,
    pub generics: Generics,
    pub params: Vec<(Ident, Type)>,
    pub result: Type,
}

/// An `extern fn`, or with no parameter list an `extern const`.
#[derive(Clone)]
pub struct Extern {
    pub name: Ident,
    pub params: Option<Vec<Type>>,
    pub result: Type,
}
