//! The one flat form in which a macro's input and a file reach the parser.

use std::rc::Rc;

use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, TokenStream, TokenTree};

use super::limits;
use crate::diagnostic::{Diagnostic, Loc, Sources};
use crate::lean::CollectVec;

#[derive(Clone)]
pub struct Token {
    pub kind: Kind,
    pub loc: Loc,
}

#[derive(Clone)]
pub enum Kind {
    /// `original` is kept because `$crate` cannot be made again.
    Word {
        text: Rc<str>,
        raw: bool,
        original: Option<Ident>,
    },
    Punct(char, Spacing),
    Literal(Literal),
    /// With the distance to its `Close`.
    Open(Delimiter, usize),
    /// The input as a whole ends in one that has no `Open`.
    Close(Delimiter),
}

impl Token {
    /// The text of a word that could be a keyword, and otherwise nothing.
    pub fn keyword(&self) -> &str {
        match &self.kind {
            Kind::Word { text, raw: false, .. } => text,
            _ => "",
        }
    }

    pub fn is_punct(&self, char: char) -> bool {
        matches!(self.kind, Kind::Punct(found, _) if found == char)
    }

    pub fn opens(&self, delimiter: Delimiter) -> bool {
        matches!(self.kind, Kind::Open(found, _) if found == delimiter)
    }

    /// The number of tokens in the tree that this one starts.
    pub fn extent(&self) -> usize {
        match self.kind {
            Kind::Open(_, distance) => distance + 1,
            _ => 1,
        }
    }
}

/// The opening and the closing bracket.
pub const fn brackets(delimiter: Delimiter) -> (&'static str, &'static str) {
    match delimiter {
        Delimiter::Parenthesis => ("(", ")"),
        Delimiter::Bracket => ("[", "]"),
        Delimiter::Brace => ("{", "}"),
        Delimiter::None => ("", ""),
    }
}

/// Collects tokens, and pairs their brackets.
#[derive(Default)]
pub struct Collector {
    tokens: Vec<Token>,
    open: Vec<(usize, Delimiter)>,
}

impl Collector {
    pub fn push(&mut self, kind: Kind, loc: Loc) -> Result<(), Diagnostic> {
        let here = self.tokens.len();
        match kind {
            Kind::Open(delimiter, _) => {
                self.open.push((here, delimiter));
                limits::NESTING.check(self.open.len(), loc)?;
            }
            Kind::Close(delimiter) => {
                let found = brackets(delimiter).1;
                let Some((start, opened)) = self.open.pop() else {
                    return Err(Diagnostic::new(loc, format!("this `{found}` closes nothing")));
                };
                if opened != delimiter {
                    let message = format!("expected `{}`, found `{found}`", brackets(opened).1);
                    return Err(Diagnostic::new(loc, message));
                }
                self.tokens[start].kind = Kind::Open(delimiter, here - start);
            }
            _ => {}
        }
        self.tokens.push(Token { kind, loc });
        limits::TOKENS.check(here, loc)
    }

    pub fn finish(mut self) -> Result<Vec<Token>, Diagnostic> {
        if let Some((start, delimiter)) = self.open.pop() {
            let message = format!("this `{}` is never closed", brackets(delimiter).0);
            return Err(Diagnostic::new(self.tokens[start].loc, message));
        }
        let loc = self.tokens.last().map_or(Loc::BLOCK, |token| token.loc);
        self.tokens.push(Token { kind: Kind::Close(Delimiter::None), loc });
        Ok(self.tokens)
    }
}

pub fn flatten(stream: TokenStream, sources: &mut Sources) -> Result<Vec<Token>, Diagnostic> {
    let mut out = Collector::default();
    let mut levels = vec![(stream.into_iter(), None)];
    while let Some((trees, close)) = levels.last_mut() {
        let Some(tree) = trees.next() else {
            if let Some((delimiter, span)) = *close {
                out.push(Kind::Close(delimiter), sources.add_span(span))?;
            }
            levels.pop();
            continue;
        };
        let span = tree.span();
        let kind = match tree {
            TokenTree::Group(group) => {
                let delimiter = group.delimiter();
                if delimiter == Delimiter::None && needs_no_grouping(group.stream()) {
                    levels.push((group.stream().into_iter(), None));
                    continue;
                }
                levels.push((group.stream().into_iter(), Some((delimiter, group.span_close()))));
                Kind::Open(delimiter, 0)
            }
            TokenTree::Ident(ident) => {
                let spelling = ident.to_string();
                let text = spelling.strip_prefix("r#").unwrap_or(&spelling);
                let raw = text.len() < spelling.len();
                Kind::Word { text: text.into(), raw, original: Some(ident) }
            }
            TokenTree::Punct(punct) => Kind::Punct(punct.as_char(), punct.spacing()),
            TokenTree::Literal(literal) => Kind::Literal(literal),
        };
        out.push(kind, sources.add_span(span))?;
    }
    out.finish()
}

/// Whether a `macro_rules!` fragment means the same without the invisible brackets around it: it is
/// a `let` statement, a path, a single tree, or a path and then a tree.
fn needs_no_grouping(fragment: TokenStream) -> bool {
    if matches!(fragment.clone().into_iter().next(), Some(TokenTree::Ident(word)) if word == "let")
    {
        return true;
    }
    let (mut after_word, mut ended) = (false, false);
    for tree in fragment {
        match tree {
            _ if ended => return false,
            TokenTree::Ident(_) if !after_word => after_word = true,
            TokenTree::Punct(punct) if punct.as_char() == ':' => after_word = false,
            TokenTree::Ident(_) | TokenTree::Punct(_) => return false,
            TokenTree::Group(_) | TokenTree::Literal(_) => ended = true,
        }
    }
    true
}

/// Whole trees, as Rust tokens with the user's spans.
pub fn unflatten(tokens: &[Token], sources: &Sources) -> TokenStream {
    let (mut trees, mut at) = (Vec::new(), 0);
    while let Some(token) = tokens.get(at) {
        let end = at + token.extent();
        let span = sources.span(token.loc);
        let mut tree: TokenTree = match &token.kind {
            Kind::Word { original: Some(ident), .. } => ident.clone().into(),
            Kind::Word { text, raw: true, .. } => Ident::new_raw(text, span).into(),
            Kind::Word { text, .. } => Ident::new(text, span).into(),
            Kind::Punct(char, spacing) => Punct::new(*char, *spacing).into(),
            Kind::Literal(literal) => literal.clone().into(),
            Kind::Open(delimiter, _) => {
                let inside = unflatten(&tokens[at + 1..end - 1], sources);
                // rustc ignores the invisible brackets that a procedural macro gives it.
                let needs_parentheses = *delimiter == Delimiter::None
                    && is_operand(&tokens[..at], &tokens[end..])
                    && has_operator(&inside);
                Group::new(
                    if needs_parentheses { Delimiter::Parenthesis } else { *delimiter },
                    inside,
                )
                .into()
            }
            Kind::Close(_) => break,
        };
        tree.set_span(span);
        trees.push(tree);
        at = end;
    }
    trees.into_iter().collect()
}

/// Whether an operator takes what lies between these tokens.
fn is_operand(before: &[Token], after: &[Token]) -> bool {
    let sign = |token: Option<&Token>| match token.map(|token| &token.kind) {
        Some(Kind::Punct(char, _)) => *char,
        _ => ' ',
    };
    let left = [sign(before.iter().nth_back(1)), sign(before.last())];
    let right = [sign(after.first()), sign(after.get(1))];
    [left[1], right[0]].iter().any(|sign| "+-*/%^&|!.".contains(*sign))
        || matches!(left, ['<', '<'] | ['>', '>'])
        || right == ['<', '<']
        || right == ['>', '>'] && !"<,".contains(left[1])
        || after.first().is_some_and(|next| next.keyword() == "as")
}

/// Whether a fragment is a compound expression, or a type with several bounds.
fn has_operator(fragment: &TokenStream) -> bool {
    let trees = fragment.clone().into_iter().collect_vec();
    let is =
        |tree: &TokenTree, char| matches!(tree, TokenTree::Punct(sign) if sign.as_char() == char);
    trees.first().is_some_and(|first| !is(first, '\''))
        && (trees.iter().any(|tree| is(tree, '+'))
            || trees.len() > limits::RUST_TOKENS.most
            || syn::parse2::<syn::Type>(fragment.clone()).is_err())
}
