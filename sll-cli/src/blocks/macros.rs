//! `macro_rules!`, for blocks that are inside one. It trusts that rustc accepts the file, so of an
//! input that fits no rule it only says so.

use std::rc::Rc;

use proc_macro2::{Delimiter, Spacing, TokenStream};
use sll_core::internals::diagnostic::Sources;
use sll_core::internals::hash::Map;
use sll_core::internals::syntax::token::{Kind, Token, unflatten};
use syn::parse::{ParseStream, Parser};

use super::tree::{group, inside, split, trees, word};

/// Each rule's matcher and transcriber.
#[derive(Clone)]
pub struct Macro(Vec<[Vec<Token>; 2]>);

#[derive(Clone)]
enum Captured {
    Fragment(Vec<Token>),
    /// What each round of a repetition gave.
    Rounds(Vec<Captured>),
}

type Captures = Map<Rc<str>, Captured>;

/// `$( body ) separator operator`.
struct Repetition<'t> {
    body: &'t [Token],
    separator: &'t [Token],
    is_optional: bool,
}

/// The repetition that `tokens` start with, and what follows it.
fn repetition(tokens: &[Token]) -> Option<(Repetition<'_>, &[Token])> {
    let [dollar, open, ..] = tokens else { return None };
    let (body, rest) = split(&tokens[1..])
        .filter(|_| dollar.is_punct('$') && open.opens(Delimiter::Parenthesis))?;
    let is_operator = |token: &Token| matches!(token.kind, Kind::Punct('*' | '+' | '?', _));
    let length = match rest {
        [first, second, ..] if is_operator(first) && is_operator(second) => 1,
        _ => rest.iter().position(is_operator)?,
    };
    let (separator, is_optional) = (&rest[..length], rest[length].is_punct('?'));
    Some((Repetition { body: inside(body)?, separator, is_optional }, &rest[length + 1..]))
}

/// The names that follow a `$`.
fn variables(tokens: &[Token]) -> impl Iterator<Item = &str> {
    tokens.windows(2).filter(|pair| pair[0].is_punct('$')).filter_map(|pair| word(&pair[1]))
}

impl Macro {
    /// `body` is what the braces of `macro_rules!` hold.
    pub fn new(body: &[Token]) -> Self {
        let groups: Vec<_> = trees(body).into_iter().filter_map(inside).collect();
        Self(groups.chunks_exact(2).map(|rule| [rule[0].to_vec(), rule[1].to_vec()]).collect())
    }

    /// The tokens of the first rule that fits. Those that the rule itself wrote get the `hygiene`.
    pub fn expand(
        &self,
        input: &[Token],
        hygiene: u64,
        sources: &mut Sources,
    ) -> Option<Vec<Token>> {
        let (captures, transcriber) = self.0.iter().find_map(|[matcher, transcriber]| {
            let mut captures = Captures::default();
            matched(matcher, input, &mut captures, sources)?
                .is_empty()
                .then_some((captures, transcriber))
        })?;
        transcribe(transcriber, &captures, hygiene, sources)
    }
}

/// What is left of `input` after the part that fits `matcher`.
fn matched<'t>(
    mut matcher: &[Token],
    mut input: &'t [Token],
    captures: &mut Captures,
    sources: &Sources,
) -> Option<&'t [Token]> {
    while let Some((expected, later)) = split(matcher) {
        if let Some((repetition, later)) = repetition(matcher) {
            (input, matcher) = (repeated(&repetition, input, captures, sources), later);
        } else if let [dollar, name, _, kind, later @ ..] = matcher
            && dollar.is_punct('$')
        {
            let (taken, rest) = input.split_at(fragment_length(word(kind)?, input, sources)?);
            let needs_grouping =
                matches!(word(kind)?, "expr" | "expr_2021" | "ty" | "pat" | "pat_param")
                    && trees(taken).len() > 1;
            let taken = if needs_grouping {
                group(Delimiter::None, taken.to_vec(), taken)
            } else {
                taken.to_vec()
            };
            captures.insert(word(name)?.into(), Captured::Fragment(taken));
            (input, matcher) = (rest, later);
        } else {
            let (found, rest) = split(input)?;
            let is_same = match (&expected[0].kind, &found[0].kind) {
                (Kind::Open(a, _), Kind::Open(b, _)) => {
                    a == b
                        && matched(inside(expected)?, inside(found)?, captures, sources)?.is_empty()
                }
                (Kind::Punct(a, _), Kind::Punct(b, _)) => a == b,
                (Kind::Literal(a), Kind::Literal(b)) => a.to_string() == b.to_string(),
                _ => word(&expected[0]).is_some_and(|text| word(&found[0]) == Some(text)),
            };
            (input, matcher) = (is_same.then_some(rest)?, later);
        }
    }
    Some(input)
}

fn repeated<'t>(
    repetition: &Repetition,
    mut input: &'t [Token],
    captures: &mut Captures,
    sources: &Sources,
) -> &'t [Token] {
    let mut rounds: Vec<Captures> = Vec::new();
    while rounds.is_empty() || !repetition.is_optional {
        let mut round = Captures::default();
        let separator = if rounds.is_empty() { &[] } else { repetition.separator };
        let rest = matched(separator, input, &mut round, sources)
            .and_then(|rest| matched(repetition.body, rest, &mut round, sources));
        let Some(rest) = rest.filter(|rest| rest.len() < input.len()) else { break };
        rounds.push(round);
        input = rest;
    }
    for name in variables(repetition.body) {
        let each = rounds.iter().filter_map(|round| round.get(name).cloned());
        captures.insert(name.into(), Captured::Rounds(each.collect()));
    }
    input
}

/// How many tokens at the start of `input` are a fragment of this kind.
fn fragment_length(kind: &str, input: &[Token], sources: &Sources) -> Option<usize> {
    let read: fn(ParseStream) -> syn::Result<()> = match (kind, input) {
        ("ident", [first, ..]) => return word(first).filter(|&text| text != "_").map(|_| 1),
        ("lifetime" | "tt", [quote, _, ..]) if quote.is_punct('\'') => return Some(2),
        (
            "tt",
            [
                Token { kind: Kind::Punct(first, Spacing::Joint), .. },
                Token { kind: Kind::Punct(second, _), .. },
                ..,
            ],
        ) => {
            const PAIRS: &str = ":: -> => == != <= >= && || << >> .. += -= *= /= %= ^= &= |=";
            return Some(1 + usize::from(PAIRS.contains(&format!("{first}{second}"))));
        }
        ("tt", _) => return Some(split(input)?.0.len()),
        ("stmt", [first, ..]) if first.keyword() == "let" => {
            let statement = trees(input)
                .into_iter()
                .take_while(|tree| !matches!(tree[0].kind, Kind::Punct(',' | ';', _)));
            return Some(statement.map(<[_]>::len).sum());
        }
        ("expr" | "expr_2021" | "stmt", _) => |input| input.parse::<syn::Expr>().map(drop),
        ("literal", _) => |input| input.parse::<syn::Lit>().map(drop),
        ("ty", _) => |input| input.parse::<syn::Type>().map(drop),
        ("path", _) => |input| input.parse::<syn::Path>().map(drop),
        ("pat", _) => |input| syn::Pat::parse_multi_with_leading_vert(input).map(drop),
        ("pat_param", _) => |input| syn::Pat::parse_single(input).map(drop),
        ("block", _) => |input| input.parse::<syn::Block>().map(drop),
        ("item", _) => |input| input.parse::<syn::Item>().map(drop),
        ("meta", _) => |input| input.parse::<syn::Meta>().map(drop),
        ("vis", _) => |input| input.parse::<syn::Visibility>().map(drop),
        _ => return None,
    };
    let rest = |input: ParseStream| read(input).and_then(|()| input.parse::<TokenStream>());
    let (all, left) =
        (trees(input), rest.parse2(unflatten(input, sources)).ok()?.into_iter().count());
    Some(all[..all.len().checked_sub(left)?].iter().map(|tree| tree.len()).sum())
}

fn transcribe(
    mut tokens: &[Token],
    captures: &Captures,
    hygiene: u64,
    sources: &mut Sources,
) -> Option<Vec<Token>> {
    let mut out = Vec::new();
    while let Some((tree, mut rest)) = split(tokens) {
        let variable = rest.first().filter(|_| tree[0].is_punct('$')).and_then(word);
        let rounds =
            repetition(tokens).and_then(|found| Some((rounds(found.0.body, captures)?, found)));
        if let Some((rounds, (repetition, later))) = rounds {
            for (index, round) in rounds.iter().enumerate() {
                out.extend_from_slice(if index == 0 { &[] } else { repetition.separator });
                out.extend(transcribe(repetition.body, round, hygiene, sources)?);
            }
            rest = later;
        } else if let Some(captured) = variable.and_then(|name| captures.get(name)) {
            let Captured::Fragment(fragment) = captured else { return None };
            out.extend_from_slice(fragment);
            rest = &rest[1..];
        } else if let Kind::Open(delimiter, _) = tree[0].kind {
            out.extend(group(
                delimiter,
                transcribe(inside(tree)?, captures, hygiene, sources)?,
                tree,
            ));
        } else if variable != Some("crate") {
            out.push(Token {
                kind: tree[0].kind.clone(),
                loc: sources.with_hygiene(tree[0].loc, hygiene),
            });
        }
        tokens = rest;
    }
    Some(out)
}

/// The captures for each round of a repetition. If it has none that repeats, it belongs to a macro
/// that this one defines.
fn rounds(body: &[Token], captures: &Captures) -> Option<Vec<Captures>> {
    let mut rounds: Option<Vec<Captures>> = None;
    for name in variables(body) {
        let Some(Captured::Rounds(each)) = captures.get(name) else { continue };
        let rounds = rounds.get_or_insert_with(|| vec![captures.clone(); each.len()]);
        for (round, captured) in rounds.iter_mut().zip(each) {
            round.insert(name.into(), captured.clone());
        }
    }
    rounds
}
