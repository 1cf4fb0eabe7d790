//! Flat tokens, a tree at a time.

use proc_macro2::Delimiter;
use sll_core::internals::syntax::token::{Kind, Token};

/// The first tree of `tokens`, and what follows it.
pub fn split(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    let first = tokens.first().filter(|first| !matches!(first.kind, Kind::Close(_)))?;
    Some(tokens.split_at(first.extent()))
}

pub fn trees(mut tokens: &[Token]) -> Vec<&[Token]> {
    let mut trees = Vec::new();
    while let Some((tree, rest)) = split(tokens) {
        trees.push(tree);
        tokens = rest;
    }
    trees
}

/// What is between the brackets of a tree, if it has any.
pub fn inside(tree: &[Token]) -> Option<&[Token]> {
    tree.get(1..tree.len().checked_sub(1)?)
}

/// `inside` as a group that has the places of `like`'s ends.
pub fn group(delimiter: Delimiter, inside: Vec<Token>, like: &[Token]) -> Vec<Token> {
    let open = Token { kind: Kind::Open(delimiter, inside.len() + 1), loc: like[0].loc };
    let close = Token { kind: Kind::Close(delimiter), loc: like[like.len() - 1].loc };
    [open].into_iter().chain(inside).chain([close]).collect()
}

pub fn word(token: &Token) -> Option<&str> {
    match &token.kind {
        Kind::Word { text, .. } => Some(text),
        _ => None,
    }
}
