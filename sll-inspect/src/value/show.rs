//! A constant as text.

use std::fmt::{self, Display};

use super::field_names;
use sll_core::internals::lang::{Block, CtorId, DataKind, Head, RustType, Term};

/// A constant, as `parse` reads it and much as `{:?}` shows it in Rust. `held` tells
/// which lists are strings. Shared parts are written out, so mind `Terms::size`.
pub fn show<'a>(block: &'a Block, value: Term, held: &'a RustType) -> impl Display + 'a {
    Shown { block, value, held }
}

/// For a part in which no list is a string.
const PLAIN: &RustType = &RustType::UNIT;

struct Shown<'a> {
    block: &'a Block,
    value: Term,
    held: &'a RustType,
}

enum Piece<'a> {
    Text(String),
    Value(Term, &'a RustType),
}

impl Display for Shown<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let program = &self.block.program;
        let mut pending = vec![Piece::Value(self.value, self.held)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_str(&text)?,
                Piece::Value(value, held) => match program.terms.head(value) {
                    Head::Lit(literal) => write!(out, "{:#}", program.symbols[literal])?,
                    Head::Ctor(ctor) => {
                        pending.extend(self.pieces(ctor, value, held).into_iter().rev());
                    }
                    _ => out.write_str("_")?,
                },
            }
        }
        Ok(())
    }
}

impl<'a> Shown<'a> {
    fn pieces(&self, ctor: CtorId, value: Term, held: &'a RustType) -> Vec<Piece<'a>> {
        let program = &self.block.program;
        let name = &program.symbols[ctor].name;
        let kind = program.symbols.data(program.symbols[ctor].owner).map(|data| data.kind);
        let names = field_names(self.block, ctor);
        let mut parts = program.terms.args(value).to_vec();
        let (open, close) = match kind {
            Some(DataKind::Bool) => (name.to_lowercase(), ""),
            Some(DataKind::List) if *held == RustType::String => {
                parts.clear();
                (format!("{:?}", self.string(value)), "")
            }
            Some(DataKind::List) => {
                parts = self.elements(value);
                ("[".to_owned(), "]")
            }
            Some(DataKind::Tuple) => ("(".to_owned(), if parts.len() == 1 { ",)" } else { ")" }),
            _ if parts.is_empty() => (name.clone(), ""),
            _ if names.is_some() => (format!("{name} {{ "), " }"),
            _ => (format!("{name}("), ")"),
        };
        let mut pieces = vec![Piece::Text(open)];
        for (position, part) in parts.into_iter().enumerate() {
            if position > 0 {
                pieces.push(Piece::Text(", ".to_owned()));
            }
            pieces
                .extend(names.as_ref().map(|names| Piece::Text(format!("{}: ", names[position]))));
            let held = match held {
                RustType::Vec(only) | RustType::Iterator(only) | RustType::Option(only) => only,
                RustType::Result(both) => &both[usize::from(name == "Err")],
                RustType::Tuple(parts) => parts.get(position).unwrap_or(PLAIN),
                _ => PLAIN,
            };
            pieces.push(Piece::Value(part, held));
        }
        pieces.push(Piece::Text(close.to_owned()));
        pieces
    }

    fn elements(&self, mut list: Term) -> Vec<Term> {
        let mut elements = Vec::new();
        while let &[element, rest] = self.block.program.terms.args(list) {
            elements.push(element);
            list = rest;
        }
        elements
    }

    fn string(&self, list: Term) -> String {
        let program = &self.block.program;
        let text = |char| match program.terms.head(char) {
            Head::Lit(literal) => program.symbols[literal].displayed(),
            _ => "_".to_owned(),
        };
        self.elements(list).into_iter().map(text).collect()
    }
}
