//! What Rust sees too: declarations and signatures. Their outline is read here, so that every part
//! has a place even in a file, and syn reads the types and bounds.

use proc_macro2::{Delimiter, Ident, TokenStream};
use quote::ToTokens;
use syn::{Attribute, Generics, Type, Visibility};

use super::{Parsed, Parser};
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::syntax::ast::{DeclarationItem, ExternItem, Name, Overrides, TypeLocs};
use crate::syntax::idents::{is_never_a_name, rust_name};
use crate::syntax::interface::{
    Declaration, DeclarationKind, Extern, Field, FieldStyle, Origin, Signature, Variant,
};
use crate::syntax::limits;
use crate::syntax::rust_type::{FnType, RustType};
use crate::syntax::token::{Kind, unflatten};

/// A function's signature.
pub struct Header {
    pub rust: Signature,
    pub name: Name,
    pub params: Vec<Name>,
    pub types: TypeLocs,
}

impl ExternItem {
    pub fn new(rust: Extern, name: Name, types: TypeLocs) -> Self {
        Self { unit: 0, is_public: false, owner: None, rust, name, types }
    }
}

impl Parser<'_> {
    /// Has syn read the tokens from `start` up to the cursor.
    pub(super) fn rust_since<T>(
        &mut self,
        start: usize,
        parse: fn(TokenStream) -> syn::Result<T>,
    ) -> Parsed<T> {
        let loc = self.tokens[start].loc;
        limits::RUST_TOKENS.check(self.at - start, loc)?;
        parse(unflatten(&self.tokens[start..self.at], self.sources)).map_err(|error| {
            let message = error.to_string();
            if message.starts_with("unexpected end") {
                return Diagnostic::new(self.tokens[self.at - 1].loc, "this is incomplete");
            }
            // syn lists every token that could start a type.
            let is_list = message.starts_with("expected one of");
            let message = if is_list { "unexpected token".to_owned() } else { message };
            Diagnostic::new(self.sources.within(loc, error.span()), message)
        })
    }

    /// Moves to the first of `stops` outside angle brackets, or to a `{`, `;` or `where`.
    fn skip_rust(&mut self, stops: &str) -> Parsed<()> {
        let mut angles = Vec::new();
        while !self.at_end() && self.peek().keyword() != "where" {
            match self.peek().kind {
                Kind::Punct('-', _) if self.symbol() == "->" => self.at += 1,
                Kind::Punct(';', _) => break,
                Kind::Punct(char, _) if angles.is_empty() && stops.contains(char) => break,
                Kind::Open(Delimiter::Brace, _) if angles.is_empty() => break,
                Kind::Punct('<', _) => angles.push(self.loc()),
                Kind::Punct('>', _) => _ = angles.pop(),
                _ => {}
            }
            self.skip_tree();
        }
        angles.pop().map_or(Ok(()), |loc| Err(Diagnostic::new(loc, "this `<` is never closed")))
    }

    /// A type, and where it starts.
    pub(super) fn ty(&mut self) -> Parsed<(Type, Loc)> {
        let (start, loc) = (self.at, self.loc());
        self.skip_rust(",=|")?;
        if self.at == start {
            return Err(self.expected("a type"));
        }
        Ok((self.rust_since(start, syn::parse2)?, loc))
    }

    /// The `<T>` of `::<T>`.
    pub(super) fn type_argument(&mut self) -> Parsed<(Type, Loc)> {
        if !self.eat_char('<') {
            return Err(self.expected("`<`"));
        }
        let (start, loc) = (self.at, self.loc());
        self.skip_rust(">")?;
        let ty = if self.at == start {
            Err(self.expected("a type"))
        } else {
            self.rust_since(start, syn::parse2)
        }?;
        if self.eat_char('>') { Ok((ty, loc)) } else { Err(self.expected("`>`")) }
    }

    pub(super) fn ident(&mut self, what: &str) -> Parsed<(Name, Ident)> {
        let name = self.name(what)?;
        if is_never_a_name(&name.text) {
            self.at -= 1;
            return Err(self.expected(what));
        }
        let ident = match &self.tokens[self.at - 1].kind {
            Kind::Word { original: Some(ident), raw: true, .. } => ident.clone(),
            _ => rust_name(&name.text, self.sources.span(name.loc)),
        };
        Ok((name, ident))
    }

    pub(super) fn visibility(&mut self) -> Parsed<Visibility> {
        let start = self.at;
        if self.peek().opens(Delimiter::None) && self.tokens[start + 1].keyword() == "pub" {
            self.skip_tree();
        } else if !self.eat_keyword("pub") {
            return Ok(Visibility::Inherited);
        } else if self.peek().opens(Delimiter::Parenthesis)
            && matches!(self.tokens[self.at + 1].keyword(), "crate" | "super" | "self" | "in")
        {
            self.skip_tree();
        }
        self.rust_since(start, syn::parse2)
    }

    fn generics(&mut self) -> Parsed<Generics> {
        let start = self.at;
        if !self.eat_char('<') {
            return Ok(Generics::default());
        }
        self.skip_rust(">")?;
        if !self.eat_char('>') {
            return Err(self.expected("`>`"));
        }
        self.rust_since(start, syn::parse2)
    }

    fn where_clause(&mut self, generics: &mut Generics) -> Parsed<()> {
        let start = self.at;
        if self.eat_keyword("where") {
            self.skip_rust("")?;
            generics.where_clause = Some(self.rust_since(start, syn::parse2)?);
        }
        Ok(())
    }

    /// What follows `fn`, up to the body.
    pub(super) fn header(&mut self, attrs: Vec<Attribute>, vis: Visibility) -> Parsed<Header> {
        let (name, ident) = self.ident("a name")?;
        let mut generics = self.generics()?;
        let (mut names, mut params, mut locs) = (Vec::new(), Vec::new(), Vec::new());
        self.separated(Delimiter::Parenthesis, &mut |parser| {
            let (name, ident) = parser.parameter_name(names.len())?;
            parser.expect(":")?;
            let (ty, loc) = parser.ty()?;
            names.push(name);
            params.push((ident, ty));
            locs.push(loc);
            Ok(())
        })?;
        let (result, result_loc) =
            if self.eat("->") { self.ty()? } else { (syn::parse_quote!(()), name.loc) };
        self.where_clause(&mut generics)?;
        Ok(Header {
            rust: Signature {
                attrs,
                vis,
                name: ident,
                generics,
                inherited: 0,
                params,
                result,
                resolved: FnType::default(),
            },
            name,
            params: names,
            types: TypeLocs { params: locs, result: result_loc },
        })
    }

    fn parameter_name(&mut self, position: usize) -> Parsed<(Name, Ident)> {
        let mut words = self.tokens[self.at..]
            .iter()
            .take(5)
            .take_while(|token| !matches!(token.kind, Kind::Punct(':' | ',', _) | Kind::Close(_)));
        if let Some(receiver) = words.find(|token| token.keyword() == "self") {
            return Err(Diagnostic::new(receiver.loc, "an entry cannot take `self`")
                .help("take it as an ordinary parameter, and call the entry from a method"));
        }
        self.refuse_binding_mode()?;
        let loc = self.loc();
        if !self.eat_keyword("_") {
            return self.ident("a parameter's name");
        }
        let text = format!("_unnamed_{position}");
        let ident = Ident::new(&text, self.sources.span(loc));
        Ok((Name { text: text.into(), loc }, ident))
    }

    /// What follows `extern`, unless that is a type.
    pub(super) fn external(&mut self, total: bool) -> Parsed<ExternItem> {
        if self.eat_keyword("fn") {
            let Header { rust, name, types, .. } =
                self.header(Vec::new(), Visibility::Inherited)?;
            let params = Some(rust.params.into_iter().map(|param| param.1).collect_vec());
            let external = Extern::new(rust.name, total, rust.generics, params, rust.result);
            return Ok(ExternItem::new(external, name, types));
        }
        if !self.eat_keyword("const") {
            return Err(self.expected("`fn`, `const`, `enum` or `struct`"));
        }
        let (name, ident) = self.ident("a name")?;
        self.expect(":")?;
        let (result, loc) = self.ty()?;
        let external = Extern::new(ident, total, Generics::default(), None, result);
        Ok(ExternItem::new(external, name, TypeLocs { params: Vec::new(), result: loc }))
    }

    /// What follows `enum` or `struct`, up to the variants or fields.
    pub(super) fn declaration_head(
        &mut self,
        attrs: Vec<Attribute>,
        vis: Visibility,
        kind: DeclarationKind,
        origin: Origin,
    ) -> Parsed<DeclarationItem> {
        let start = self.at;
        if origin == Origin::Restated {
            self.path("a name")?;
            self.at -= 1;
        }
        let (name, ident) = self.ident("a name")?;
        let path = match self.at - start {
            1 => ident.to_token_stream(),
            _ => self.rust_since(start, Ok)?,
        };
        let is_open = |attr: &Attribute| attr.path().is_ident("non_exhaustive");
        let partial = origin == Origin::Restated && attrs.iter().any(is_open);
        let mut generics = self.generics()?;
        self.where_clause(&mut generics)?;
        let rust = Declaration {
            attrs,
            vis,
            kind,
            origin,
            partial,
            holds_function: false,
            name: ident,
            path,
            generics,
            variants: Vec::new(),
        };
        Ok(DeclarationItem { unit: 0, rust, name, variants: Vec::new() })
    }

    /// Fills `item` in, so that what comes before an error is kept.
    pub(super) fn declaration_body(&mut self, item: &mut DeclarationItem) -> Parsed<()> {
        if item.rust.kind == DeclarationKind::Struct {
            let is_braced = self.peek().opens(Delimiter::Brace);
            self.variant(item, Vec::new(), (item.name.clone(), item.rust.name.clone()))?;
            self.where_clause(&mut item.rust.generics)?;
            return if is_braced { Ok(()) } else { self.terminator() };
        }
        let is_restated = item.rust.origin == Origin::Restated;
        if !is_restated
            && self.peek().opens(Delimiter::Brace)
            && self.symbol_at(self.at + 1) == ".."
        {
            item.rust.kind = DeclarationKind::Untyped;
            self.at += 3;
            return self.leave(0, "`}`");
        }
        self.separated(Delimiter::Brace, &mut |parser| {
            let attrs = parser.member_attributes();
            if is_restated && parser.eat("..") {
                item.rust.partial = true;
                return parser.nothing_after_dots();
            }
            let name = parser.ident("a variant")?;
            parser.variant(item, attrs, name)
        })
    }

    fn variant(
        &mut self,
        item: &mut DeclarationItem,
        attrs: Vec<Attribute>,
        (name, ident): (Name, Ident),
    ) -> Parsed<()> {
        let (style, delimiter) = match self.peek().kind {
            Kind::Open(Delimiter::Brace, _) => (FieldStyle::Named, Delimiter::Brace),
            Kind::Open(Delimiter::Parenthesis, _) => {
                (FieldStyle::Positional, Delimiter::Parenthesis)
            }
            _ => (FieldStyle::Unit, Delimiter::None),
        };
        let mut variant =
            Variant { attrs, name: ident, style, fields: Vec::new(), discriminant: None };
        let mut locs = Vec::new();
        let mut read = Ok(());
        if style != FieldStyle::Unit {
            read = self.separated(delimiter, &mut |parser| {
                if item.rust.origin == Origin::Restated && parser.symbol() == ".." {
                    return parser.other_fields(item);
                }
                let (field, loc) = parser.field(style)?;
                variant.fields.push(field);
                locs.push(loc);
                Ok(())
            });
        }
        if read.is_ok() && item.rust.kind == DeclarationKind::Enum && self.eat("=") {
            read = self.discriminant().map(|value| variant.discriminant = Some(value));
        }
        item.rust.variants.push(variant);
        item.variants.push((name, locs));
        read
    }

    /// The cursor is at the `..` among the fields of a restated type.
    fn other_fields(&mut self, item: &mut DeclarationItem) -> Parsed<()> {
        if item.rust.kind == DeclarationKind::Enum {
            return Err(self
                .error("a variant must be restated with all its fields")
                .help("or leave it out, and end the enum with `..`"));
        }
        self.at += 2;
        item.rust.partial = true;
        self.nothing_after_dots()
    }

    fn nothing_after_dots(&self) -> Parsed<()> {
        if self.at_end() { Ok(()) } else { Err(self.error("nothing can follow `..`")) }
    }

    fn discriminant(&mut self) -> Parsed<TokenStream> {
        let start = self.at;
        while !self.at_end() && self.symbol() != "," {
            self.skip_tree();
        }
        if self.at == start { Err(self.expected("a number")) } else { self.rust_since(start, Ok) }
    }

    fn field(&mut self, style: FieldStyle) -> Parsed<(Field, Loc)> {
        let (attrs, vis) = (self.member_attributes(), self.visibility()?);
        let mut name = None;
        if style == FieldStyle::Named {
            name = Some(self.ident("a field")?.1);
            self.expect(":")?;
        }
        let (ty, loc) = self.ty()?;
        Ok((Field { attrs, vis, name, ty, boxed: false, resolved: RustType::UNIT }, loc))
    }

    fn member_attributes(&mut self) -> Vec<Attribute> {
        let attributes = self.attributes(&mut Overrides::default());
        self.refuse_settings(&attributes);
        self.refuse_cfg(&attributes);
        attributes.rust
    }
}
