//! A recursive-descent parser. This file has its cursor.

mod attribute;
mod control;
mod expr;
mod format;
mod import;
mod item;
mod literal;
mod pattern;
mod rust;

use std::mem;

use proc_macro2::{Delimiter, Spacing};

use super::ast::{Name, Path};
use super::limits;
use super::token::{Kind, Token, brackets};
use crate::diagnostic::{Diagnostic, Loc, Sources};

type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser<'a> {
    /// They end in a `Close`. The cursor passes a `Close` only to leave its group.
    tokens: &'a [Token],
    at: usize,
    nesting: usize,
    /// How many `if`s and `match`es in this group still wait for their `{`.
    heads: usize,
    sources: &'a mut Sources,
    errors: &'a mut Vec<Diagnostic>,
}

const PUNCTUATION: &str = "!#$%&'*+,-./:;<=>?@^|~";
const COMPOUNDS: [&str; 13] =
    ["..=", "..", "::", "==", "!=", "<=", ">=", "=>", "->", "&&", "||", "<<", ">>"];

impl<'a> Parser<'a> {
    pub fn new(
        tokens: &'a [Token],
        sources: &'a mut Sources,
        errors: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self { tokens, at: 0, nesting: 0, heads: 0, sources, errors }
    }

    fn peek(&self) -> &'a Token {
        &self.tokens[self.at]
    }

    /// The index of the tree after the one at `index`. The end of the group follows itself.
    fn after(&self, index: usize) -> usize {
        match self.tokens[index].kind {
            Kind::Close(_) => index,
            _ => index + self.tokens[index].extent(),
        }
    }

    fn peek_second(&self) -> &'a Token {
        &self.tokens[self.after(self.at)]
    }

    fn loc(&self) -> Loc {
        self.tokens[self.at].loc
    }

    fn skip_tree(&mut self) {
        self.at = self.after(self.at);
    }

    fn at_end(&self) -> bool {
        matches!(self.tokens[self.at].kind, Kind::Close(_))
    }

    /// The longest operator or punctuation that starts at `index`, or else nothing.
    fn symbol_at(&self, index: usize) -> &'static str {
        let Kind::Punct(first, spacing) = self.tokens[index].kind else { return "" };
        if spacing == Spacing::Joint {
            let is_here = |symbol: &&str| {
                symbol.char_indices().all(|(offset, char)| {
                    matches!(self.tokens[index + offset].kind, Kind::Punct(found, spacing)
                        if found == char && (spacing == Spacing::Joint || offset + 1 == symbol.len()))
                })
            };
            if let Some(symbol) = COMPOUNDS.into_iter().find(is_here) {
                return symbol;
            }
        }
        PUNCTUATION.find(first).map_or("?", |offset| &PUNCTUATION[offset..=offset])
    }

    fn symbol(&self) -> &'static str {
        self.symbol_at(self.at)
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.peek().is_punct(symbol.as_bytes()[0] as char) && self.symbol() == symbol;
        self.at += if found { symbol.len() } else { 0 };
        found
    }

    /// Takes one character, even if it starts a longer operator.
    fn eat_char(&mut self, char: char) -> bool {
        let found = self.peek().is_punct(char);
        self.at += usize::from(found);
        found
    }

    fn eat_keyword(&mut self, keyword: &str) -> bool {
        let found = self.peek().keyword() == keyword;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.loc(), message)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = match &self.peek().kind {
            Kind::Close(Delimiter::None) => {
                return self.error(format!("expected {what} after this"));
            }
            Kind::Open(Delimiter::None, _) => "a macro's fragment".to_owned(),
            Kind::Literal(_) => "a literal".to_owned(),
            Kind::Word { text, .. } => format!("`{text}`"),
            Kind::Punct(..) => format!("`{}`", self.symbol()),
            Kind::Open(delimiter, _) => format!("`{}`", brackets(*delimiter).0),
            Kind::Close(delimiter) => format!("`{}`", brackets(*delimiter).1),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    fn name(&mut self, what: &str) -> Parsed<Name> {
        let Token { kind: Kind::Word { text, .. }, loc } = self.peek() else {
            return Err(self.expected(what));
        };
        self.at += 1;
        Ok(Name { text: text.clone(), loc: *loc })
    }

    /// `a::b::c`, which may start with `::` or with `<a>`.
    fn path(&mut self, what: &str) -> Parsed<Path> {
        self.eat("::");
        let angled = self.eat("<");
        let mut path = Path { qualifiers: Vec::new(), name: self.name(what)? };
        if angled {
            self.expect(">")?;
        }
        while self.eat("::") {
            if self.peek().is_punct('<') {
                return Err(self.error("type arguments are inferred, and cannot be written here"));
            }
            let name = self.name("a name")?;
            path.qualifiers.push(mem::replace(&mut path.name, name));
        }
        Ok(path)
    }

    /// Steps into the group at the cursor, and returns what [`Self::leave`] needs.
    fn enter(&mut self, delimiter: Delimiter) -> Parsed<usize> {
        if !self.peek().opens(delimiter) {
            return Err(self.expected(&format!("`{}`", brackets(delimiter).0)));
        }
        self.at += 1;
        Ok(mem::take(&mut self.heads))
    }

    /// Steps out of a group. `wanted` is what could have continued it.
    fn leave(&mut self, heads: usize, wanted: &str) -> Parsed<()> {
        if !self.at_end() {
            return Err(self.expected(wanted));
        }
        self.at += 1;
        self.heads = heads;
        Ok(())
    }

    /// Calls `item` for each of the comma-separated items of a group.
    fn separated(
        &mut self,
        delimiter: Delimiter,
        item: &mut dyn FnMut(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let heads = self.enter(delimiter)?;
        let mut comma = true;
        while comma && !self.at_end() {
            item(self)?;
            comma = self.eat(",");
        }
        self.leave(heads, "`,`")
    }

    fn list<T>(
        &mut self,
        delimiter: Delimiter,
        item: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        self.separated(delimiter, &mut |parser| item(parser).map(|item| items.push(item)))?;
        Ok(items)
    }

    /// What is in parentheses is a tuple unless it is one item and no comma.
    fn is_grouping(&self, items: usize) -> bool {
        items == 1 && !self.tokens[self.at - 2].is_punct(',')
    }

    /// Counts a level of recursion, which the caller gives back unless it fails.
    fn descend(&mut self) -> Parsed<()> {
        self.nesting += 1;
        limits::NESTING.check(self.nesting, self.loc())
    }
}
