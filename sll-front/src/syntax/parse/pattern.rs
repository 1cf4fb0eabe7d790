//! Patterns.

use proc_macro2::Delimiter;

use super::literal::Written;
use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::lean::CollectVec;
use crate::syntax::ast::{Path, Pattern, PatternKind};
use crate::syntax::limits;
use crate::syntax::token::Kind;

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.skip_docs();
        self.eat("|");
        let first = self.single_pattern()?;
        if self.symbol() != "|" {
            return Ok(first);
        }
        let (loc, mut alternatives) = (first.loc, vec![first]);
        while self.eat("|") {
            alternatives.push(self.single_pattern()?);
        }
        Ok(Pattern { loc, kind: PatternKind::Or(alternatives) })
    }

    /// A pattern with no `|` at its top.
    pub(super) fn single_pattern(&mut self) -> Parsed<Pattern> {
        self.descend()?;
        while self.eat_char('&') {}
        let (loc, first_token) = (self.loc(), self.at);
        let at_dots = |parser: &Self| matches!(parser.symbol(), ".." | "..=");
        let start = if at_dots(self) { None } else { Some(self.simple_pattern()?) };
        let pattern = match start {
            Some(pattern) if !at_dots(self) => pattern,
            start => Pattern { loc, kind: self.range(start)? },
        };
        limits::PATTERN_TOKENS.check(self.at - first_token, loc)?;
        self.nesting -= 1;
        Ok(pattern)
    }

    /// The cursor is at the dots.
    fn range(&mut self, start: Option<Pattern>) -> Parsed<PatternKind> {
        let inclusive = self.eat("..=") || !self.eat("..");
        let has_end = match self.peek().kind {
            Kind::Word { .. } => self.peek().keyword() != "if",
            Kind::Punct(char, _) => matches!(char, '-' | '<'),
            Kind::Literal(_) | Kind::Open(Delimiter::None, _) => true,
            Kind::Open(..) | Kind::Close(_) => false,
        };
        let end = if has_end || inclusive { Some(self.simple_pattern()?) } else { None };
        Ok(match (start, end) {
            (None, None) => PatternKind::Rest,
            (start, end) => PatternKind::Range(start.map(Box::new), end.map(Box::new), inclusive),
        })
    }

    fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let loc = self.loc();
        let kind = match self.peek().kind {
            Kind::Literal(_) | Kind::Punct('-', _) => self.constant_pattern()?,
            Kind::Open(Delimiter::Bracket, _) => {
                PatternKind::List(self.list(Delimiter::Bracket, Self::pattern)?)
            }
            Kind::Open(delimiter @ (Delimiter::Parenthesis | Delimiter::None), _) => {
                let mut items = self.list(delimiter, Self::pattern)?;
                if self.is_grouping(items.len()) && !matches!(items[0].kind, PatternKind::Rest) {
                    return Ok(items.remove(0));
                }
                PatternKind::Tuple(items)
            }
            _ if self.eat_keyword("_") => PatternKind::Wild,
            _ => self.named_pattern()?,
        };
        Ok(Pattern { loc, kind })
    }

    fn constant_pattern(&mut self) -> Parsed<PatternKind> {
        let (loc, negative) = (self.loc(), self.eat("-"));
        let leaf = |constant| Pattern { loc, kind: PatternKind::Constant(constant) };
        match self.literal("a number")? {
            Written::Bytes(bytes) if !negative => {
                limits::PATTERN_TOKENS.check(bytes.len(), loc)?;
                return Ok(PatternKind::List(bytes.into_iter().map(leaf).collect_vec()));
            }
            Written::One(mut constant) => {
                if !negative || constant.negate() {
                    return Ok(PatternKind::Constant(constant));
                }
            }
            Written::Bytes(_) => {}
        }
        Err(Diagnostic::new(loc, "expected a number after this `-`"))
    }

    fn named_pattern(&mut self) -> Parsed<PatternKind> {
        self.refuse_binding_mode()?;
        let path = self.path("a pattern")?;
        if path.qualifiers.is_empty() && !path.name.is_constructor() {
            if self.peek().opens(Delimiter::Parenthesis) {
                let message = format!("a pattern cannot call `{}`", path.name.text);
                let error = Diagnostic::new(path.name.loc, message);
                return Err(error.help("constructors start in upper case"));
            }
            let inner = if self.eat("@") { Some(Box::new(self.single_pattern()?)) } else { None };
            return Ok(PatternKind::Bind(path.name, inner));
        }
        if self.peek().opens(Delimiter::Brace) {
            return self.record_pattern(path);
        }
        let fields = match self.peek().opens(Delimiter::Parenthesis) {
            true => self.list(Delimiter::Parenthesis, Self::pattern)?,
            false => Vec::new(),
        };
        Ok(PatternKind::Path(path, fields))
    }

    pub(super) fn refuse_binding_mode(&self) -> Parsed<()> {
        let (word, next) = (self.peek().keyword(), self.peek_second().keyword());
        if matches!(word, "mut" | "ref") && !matches!(next, "" | "if") {
            let help = "values never change, and a new `let` can take the same name";
            return Err(self.error(format!("sll has no `{word}`")).help(help));
        }
        Ok(())
    }

    fn record_pattern(&mut self, path: Path) -> Parsed<PatternKind> {
        let (mut fields, mut has_rest) = (Vec::new(), false);
        self.separated(Delimiter::Brace, &mut |parser| {
            if parser.eat("..") {
                has_rest = true;
                return Ok(());
            }
            parser.refuse_binding_mode()?;
            let name = parser.name("a field")?;
            let pattern = match parser.eat(":") {
                true => parser.pattern()?,
                false => Pattern { loc: name.loc, kind: PatternKind::Bind(name.clone(), None) },
            };
            fields.push((name, pattern));
            Ok(())
        })?;
        Ok(PatternKind::Record(path, fields, has_rest))
    }

    /// Adds the `: Type` at the cursor, if there is one.
    pub(super) fn annotated(&mut self, pattern: Pattern) -> Parsed<Pattern> {
        if !self.eat(":") {
            return Ok(pattern);
        }
        let (loc, (ty, start)) = (pattern.loc, self.ty()?);
        Ok(Pattern { loc, kind: PatternKind::Typed(Box::new(pattern), Box::new(ty), start) })
    }
}
