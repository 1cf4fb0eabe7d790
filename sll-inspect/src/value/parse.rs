//! Text as a constant of a given type.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::Lit;

use super::{field_names, unraw};
use sll_core::internals::lang::{Block, CtorId, DataKind, Head, Term, Type, TypeId};
use sll_core::internals::prim::{self, Constant, IntType, Literal, Scalar};
use sll_core::internals::stack;

/// Reads a value of type `ty`, or says what is wrong with it. A list may be written with `Cons`, in
/// brackets, or as a string. Any literal can stand for a value of a Rust type.
pub fn parse(block: &mut Block, ty: TypeId, text: &str) -> Result<Term, String> {
    let tokens: TokenStream =
        text.parse().map_err(|_| "a bracket or a quote is not closed, or a character is stray")?;
    stack::roomy(|| Reader { block }.value(ty, &tokens.into_iter().collect::<Vec<_>>()))
}

struct Reader<'a> {
    block: &'a mut Block,
}

type Reading<T = Term> = Result<T, String>;

impl Reader<'_> {
    fn value(&mut self, ty: TypeId, tokens: &[TokenTree]) -> Reading {
        let literal = match self.block.program.symbols[ty].clone() {
            _ if tokens.first().is_some_and(|first| is(first, '&')) => {
                let start = tokens.iter().take_while(|token| is(token, '&')).count();
                return self.value(ty, &tokens[start..]);
            }
            Type::Data(data) => return stack::deeper(|| self.data(ty, data.kind, tokens)),
            Type::Scalar(scalar) => literal(scalar, tokens),
            Type::Opaque(_) => [Scalar::Int(IntType::I128), Scalar::F64]
                .into_iter()
                .chain(Scalar::all())
                .find_map(|scalar| literal(scalar, tokens)),
            Type::Callback { .. } | Type::Thunk(_) => {
                return Err("a function cannot be written as a value".to_owned());
            }
        };
        let literal = literal.ok_or_else(|| self.mismatch(ty, tokens))?;
        Ok(self.block.program.literal(literal))
    }

    fn data(&mut self, ty: TypeId, kind: DataKind, mut tokens: &[TokenTree]) -> Reading {
        while let [TokenTree::Ident(_), a, b, rest @ ..] = tokens
            && is(a, ':')
            && is(b, ':')
        {
            tokens = rest;
        }
        let symbols = &self.block.program.symbols;
        let (name, group) = match (kind, tokens) {
            (DataKind::List, [TokenTree::Group(group)])
                if group.delimiter() == Delimiter::Bracket =>
            {
                let element = symbols[symbols.ctors_of(ty)[1]].fields[0].ty;
                let elements = items(group).into_iter().map(|item| self.value(element, &item));
                let elements = elements.collect::<Reading<Vec<_>>>()?;
                return Ok(self.block.program.list(ty, &elements));
            }
            (DataKind::List, [TokenTree::Literal(text)]) => {
                return self
                    .text(ty, &Lit::new(text.clone()))
                    .ok_or_else(|| self.mismatch(ty, tokens));
            }
            (DataKind::Tuple, [TokenTree::Group(group)]) => {
                return self.construct(symbols.ctors_of(ty)[0], Some(group));
            }
            (_, [TokenTree::Ident(name)]) => (unraw(name), None),
            (_, [TokenTree::Ident(name), TokenTree::Group(group)]) => (unraw(name), Some(group)),
            _ => return Err(self.mismatch(ty, tokens)),
        };
        let is_named = |&ctor: &CtorId| {
            let own = &symbols[ctor].name;
            *own == name || kind == DataKind::Bool && own.to_lowercase() == name
        };
        let ctor = symbols.ctors_of(ty).iter().copied().find(is_named);
        self.construct(ctor.ok_or_else(|| self.mismatch(ty, tokens))?, group)
    }

    fn text(&mut self, list: TypeId, text: &Lit) -> Option<Term> {
        let program = &mut self.block.program;
        let element = program.symbols.scalar(*program.symbols.data(list)?.args.first()?)?;
        let byte = |byte: u8| Literal::Int(IntType::U8, byte.into());
        let elements: Vec<_> = match (text, element) {
            (Lit::Str(text), Scalar::Char) => {
                text.value().chars().map(Literal::Char).collect::<Vec<_>>()
            }
            (Lit::Str(text), Scalar::Int(IntType::U8)) => {
                text.value().bytes().map(byte).collect::<Vec<_>>()
            }
            (Lit::ByteStr(text), Scalar::Int(IntType::U8)) => {
                text.value().into_iter().map(byte).collect::<Vec<_>>()
            }
            _ => return None,
        };
        let elements = elements.into_iter().map(|each| program.literal(each)).collect::<Vec<_>>();
        Some(program.list(list, &elements))
    }

    fn construct(&mut self, id: CtorId, group: Option<&Group>) -> Reading {
        let ctor = self.block.program.symbols[id].clone();
        let is_tuple = self.block.program.symbols.data(ctor.owner).map(|data| data.kind)
            == Some(DataKind::Tuple);
        let name = if is_tuple { "the tuple".to_owned() } else { format!("`{}`", ctor.name) };
        let given = group.map(items).unwrap_or_default();
        if given.len() != ctor.fields.len() {
            let (count, found) = (ctor.fields.len(), given.len());
            let plural = if count == 1 { "" } else { "s" };
            return Err(format!("{name} has {count} field{plural}, not {found}"));
        }
        let names = field_names(self.block, id);
        let mut fields = Vec::new();
        for (position, field) in ctor.fields.iter().enumerate() {
            let tokens = match (&names, group.map(Group::delimiter)) {
                (Some(names), Some(Delimiter::Brace)) => labelled(&given, &names[position])
                    .ok_or_else(|| format!("{name} lacks its field `{}`", names[position]))?,
                (None, Some(Delimiter::Parenthesis)) => &given[position],
                (Some(_), _) => return Err(format!("{name} takes named fields, in braces")),
                (None, _) => return Err(format!("{name} takes its fields in parentheses")),
            };
            fields.push(self.value(field.ty, tokens)?);
        }
        Ok(self.block.program.terms.make(Head::Ctor(id), &fields))
    }

    fn mismatch(&self, ty: TypeId, tokens: &[TokenTree]) -> String {
        let symbols = &self.block.program.symbols;
        let expected = match &symbols[ty] {
            Type::Scalar(scalar) => format!("a value of type `{}`", scalar.name()),
            Type::Data(data) if data.kind == DataKind::Tuple => "a tuple".to_owned(),
            Type::Data(data) if data.kind == DataKind::List => "a list".to_owned(),
            Type::Data(data) => {
                let names = data.ctors.iter().map(|&ctor| format!("`{}`", symbols[ctor].name));
                format!(
                    "a constructor of `{}` ({})",
                    data.name,
                    names.collect::<Vec<_>>().join(", ")
                )
            }
            _ => "a literal".to_owned(),
        };
        let brief = |token: &TokenTree| match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => "[..]".to_owned(),
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => "{..}".to_owned(),
            TokenTree::Group(_) => "(..)".to_owned(),
            token => token.to_string(),
        };
        let mut found = String::new();
        for (position, token) in tokens.iter().enumerate().take(8) {
            let is_word = |token| matches!(token, &TokenTree::Ident(_) | &TokenTree::Literal(_));
            if position > 0 && is_word(token) && is_word(&tokens[position - 1]) {
                found.push(' ');
            }
            found += &brief(token);
        }
        let found = if found.is_empty() { "nothing".to_owned() } else { format!("`{found}`") };
        format!("expected {expected}, found {found}")
    }
}

fn literal(scalar: Scalar, tokens: &[TokenTree]) -> Option<Literal> {
    let (sign, token) = match tokens {
        [TokenTree::Literal(token)] => ("", token),
        [minus, TokenTree::Literal(token)] if is(minus, '-') => ("-", token),
        _ => return constant(scalar, tokens),
    };
    let token = Lit::new(token.clone());
    let literal = match (&token, scalar) {
        _ if !["", scalar.name()].contains(&token.suffix()) => return None,
        (Lit::Int(int), Scalar::Int(ty)) => {
            Literal::int(ty, sign == "-", int.base10_parse().ok()?)?
        }
        (Lit::Int(int), _) => Literal::float(scalar, &[sign, int.base10_digits()].concat())?,
        (Lit::Float(float), _) => Literal::float(scalar, &[sign, float.base10_digits()].concat())?,
        _ if sign == "-" => return None,
        (Lit::Byte(byte), _) => Literal::Int(IntType::U8, byte.value().into()),
        (Lit::Char(char), _) => Literal::Char(char.value()),
        (Lit::Str(text), _) => Literal::Str(text.value()),
        _ => return None,
    };
    (literal.scalar() == scalar).then_some(literal)
}

/// The likes of `u8::MAX`, as the host has them.
fn constant(scalar: Scalar, tokens: &[TokenTree]) -> Option<Literal> {
    let is_flat = tokens.iter().all(|token| !matches!(token, TokenTree::Group(_)));
    let path: String = is_flat.then_some(tokens)?.iter().map(ToString::to_string).collect();
    let (owner, name) = path.split_once("::")?;
    let literal = match prim::constant(Scalar::named(owner)?, name)? {
        Constant::Literal(literal) => literal,
        Constant::Target(path, _) => prim::constant_on_target(path, usize::BITS)?,
    };
    (literal.scalar() == scalar).then_some(literal)
}

fn is(token: &TokenTree, char: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == char)
}

/// What stands between the commas.
fn items(group: &Group) -> Vec<Vec<TokenTree>> {
    let tokens = group.stream().into_iter().collect::<Vec<_>>();
    let mut items = tokens.split(|token| is(token, ',')).map(<[_]>::to_vec).collect::<Vec<_>>();
    items.pop_if(|last| last.is_empty());
    items
}

fn labelled<'a>(items: &'a [Vec<TokenTree>], name: &str) -> Option<&'a [TokenTree]> {
    items.iter().find_map(|item| match &item[..] {
        [TokenTree::Ident(label), colon, value @ ..] if unraw(label) == name && is(colon, ':') => {
            Some(value)
        }
        _ => None,
    })
}
