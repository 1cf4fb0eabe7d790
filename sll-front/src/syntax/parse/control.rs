//! `if`, `match`, blocks, closures and macros.

use proc_macro2::Delimiter;

use super::expr::{AND, OR, node};
use super::{Parsed, Parser};
use crate::diagnostic::wording::listed;
use crate::diagnostic::{Diagnostic, Loc};
use crate::prim::{ArrayOp, Op};
use crate::syntax::ast::{Clause, Expr, ExprKind, Form, Name, Path, Pattern, PatternKind};
use crate::syntax::limits;
use crate::syntax::token::Kind;

const MACROS: [&str; 9] = [
    "vec",
    "format",
    "matches",
    "include_str",
    "include_bytes",
    "panic",
    "unreachable",
    "todo",
    "unimplemented",
];

pub fn arm(pattern: Pattern, guard: Option<Expr>, body: Expr) -> Clause {
    Clause { loc: pattern.loc, patterns: vec![pattern], guard, body }
}

/// A `match` of one arm, and one for everything else.
fn test(loc: Loc, subject: Expr, first: Clause, otherwise: Expr) -> Parsed<Expr> {
    let last = arm(Pattern { loc, kind: PatternKind::Wild }, None, otherwise);
    node(loc, ExprKind::Match(Form::Test, Box::new(subject), vec![first, last]))
}

impl Parser<'_> {
    /// The construct that a keyword at the cursor starts, unless the word is just a name.
    pub(super) fn keyword_form(&mut self) -> Option<Parsed<Expr>> {
        let next = self.peek_second();
        let before_word = matches!(next.kind, Kind::Word { .. } | Kind::Literal(_))
            && !matches!(next.keyword(), "as" | "where");
        Some(match self.peek().keyword() {
            "if" if before_word || self.awaits_brace() => self.conditional(),
            "match" if before_word || self.awaits_brace() => self.selection(),
            "move" if next.is_punct('|') => {
                self.at += 1;
                self.closure()
            }
            "const" if self.heads == 0 && next.opens(Delimiter::Brace) => {
                let loc = self.loc();
                self.at += 1;
                self.block().and_then(|body| node(loc, ExprKind::Const(Box::new(body))))
            }
            word @ ("for" | "while" | "loop")
                if before_word || self.heads == 0 && next.opens(Delimiter::Brace) =>
            {
                let help = "write a recursive rule, or use `fold`: both become loops";
                Err(self.error(format!("sll has no `{word}`")).help(help))
            }
            "return" if before_word => Err(self
                .error("sll has no `return`")
                .help("a block's value is its last expression")),
            "let" if before_word => Err(self
                .error("`let` can only start a statement")
                .help("put it in a block: `{ let x = ..; .. }`")),
            _ => return None,
        })
    }

    /// Tells `match (a) { .. }` from the call `match(a)`: before the expression ends, there must be
    /// a `{` for this keyword besides those that other keywords need.
    fn awaits_brace(&self) -> bool {
        let (mut needed, mut index) = (self.heads + 1, self.at + 1);
        loop {
            let (token, symbol) = (&self.tokens[index], self.symbol_at(index));
            let next = if symbol.is_empty() { self.after(index) } else { index + symbol.len() };
            if next == index || matches!(symbol, "," | ";" | "=" | "=>") {
                return false;
            }
            match token.keyword() {
                "match" if !self.tokens[next].opens(Delimiter::Parenthesis) => needed += 1,
                "if" if !self.is_argument_list(next) => needed += 1,
                "else" if self.tokens[next].opens(Delimiter::Brace) => needed += 1,
                "where" | "enum" | "fn" => return false,
                _ if token.opens(Delimiter::Brace) => needed -= 1,
                _ => {}
            }
            if needed == 0 {
                return true;
            }
            index = next;
        }
    }

    /// Whether the tree at `index` is parentheses with a comma in them.
    fn is_argument_list(&self, index: usize) -> bool {
        let next = |&at: &usize| Some(self.after(at)).filter(|&next| next != at);
        self.tokens[index].opens(Delimiter::Parenthesis)
            && std::iter::successors(Some(index + 1), next).any(|at| self.tokens[at].is_punct(','))
    }

    /// An expression that a `{` follows.
    fn head(&mut self) -> Parsed<Expr> {
        self.heads += 1;
        let expr = self.expr()?;
        self.heads -= 1;
        Ok(expr)
    }

    fn conditional(&mut self) -> Parsed<Expr> {
        let loc = self.loc();
        self.at += 1;
        let (pattern, condition, guard) = if self.eat_keyword("let") {
            let pattern = self.pattern()?;
            self.expect("=")?;
            self.heads += 1;
            let subject = self.operators(AND)?;
            let (subject, guard) = match self.eat("&&") {
                true => (subject, Some(self.operators(OR)?)),
                false => (self.more_operators(subject, 0)?, None),
            };
            self.heads -= 1;
            (Some(pattern), subject, guard)
        } else {
            (None, self.head()?, None)
        };
        let then = self.block()?;
        if !self.eat_keyword("else") {
            return Err(Diagnostic::new(loc, "this `if` has no `else`")
                .help("every expression has a value, so both branches are needed"));
        }
        self.descend()?;
        let otherwise =
            if self.peek().keyword() == "if" { self.conditional() } else { self.block() }?;
        self.nesting -= 1;
        match pattern {
            Some(pattern) => test(loc, condition, arm(pattern, guard, then), otherwise),
            None => node(loc, ExprKind::If(Box::new([condition, then, otherwise]))),
        }
    }

    fn selection(&mut self) -> Parsed<Expr> {
        let loc = self.loc();
        self.at += 1;
        let subject = self.head()?;
        let heads = self.enter(Delimiter::Brace)?;
        let mut arms = Vec::new();
        while !self.at_end() {
            let (pattern, guard) = (self.pattern()?, self.guard()?);
            self.expect("=>")?;
            let body = self.arm_body()?;
            arms.push(arm(pattern, guard, body));
            let ends_in_brace =
                matches!(self.tokens[self.at - 1].kind, Kind::Close(Delimiter::Brace));
            if !self.eat(",") && !ends_in_brace {
                break;
            }
        }
        self.leave(heads, "`,`")?;
        node(loc, ExprKind::Match(Form::Match, Box::new(subject), arms))
    }

    /// As in Rust, an arm that starts like a block ends with it: `(..)` or `-1` starts the next.
    fn arm_body(&mut self) -> Parsed<Expr> {
        let body = match self.peek().opens(Delimiter::Brace) {
            true => self.block()?,
            false => match self.keyword_form() {
                Some(body) => body?,
                None => return self.expr(),
            },
        };
        if matches!(self.peek().kind, Kind::Open(..)) || self.starts_next_arm() {
            return Ok(body);
        }
        let body = self.postfix(body)?;
        self.more_operators(body, 0)
    }

    fn starts_next_arm(&self) -> bool {
        matches!(self.symbol(), "-" | "&" | "|" | ".." | "..=")
    }

    pub(super) fn guard(&mut self) -> Parsed<Option<Expr>> {
        if self.eat_keyword("if") { self.expr().map(Some) } else { Ok(None) }
    }

    pub(super) fn block(&mut self) -> Parsed<Expr> {
        let start = self.loc();
        let heads = self.enter(Delimiter::Brace)?;
        self.descend()?;
        let mut lets = Vec::new();
        while self.at_let() {
            let loc = self.loc();
            self.at += 1;
            let pattern = self.pattern().and_then(|pattern| self.annotated(pattern))?;
            self.expect("=")?;
            let value = self.expr()?;
            let otherwise = if self.eat_keyword("else") { Some(self.block()?) } else { None };
            self.expect(";")?;
            // A `$stmt` may bring its own.
            self.eat(";");
            lets.push((loc, pattern, value, otherwise));
        }
        let mut body = match self.at_end() && lets.is_empty() {
            true => node(start, ExprKind::Tuple(Vec::new()))?,
            false => self.expr()?,
        };
        if matches!(body.kind, ExprKind::Panic(..)) {
            self.eat(";");
        } else if self.symbol() == ";" {
            return Err(self.error("this `;` throws a value away").help(
                "a block is `let` statements and then one expression, with no `;` after it",
            ));
        }
        self.leave(heads, "`}`")?;
        self.nesting -= 1;
        for (loc, pattern, value, otherwise) in lets.into_iter().rev() {
            let first = arm(pattern, None, body);
            body = match otherwise {
                Some(otherwise) => test(loc, value, first, otherwise),
                None => node(loc, ExprKind::Match(Form::Let, Box::new(value), vec![first])),
            }?;
        }
        Ok(body)
    }

    fn at_let(&mut self) -> bool {
        self.skip_docs();
        if self.peek().keyword() != "let" {
            return false;
        }
        match self.peek_second().kind {
            Kind::Close(_) => false,
            Kind::Open(Delimiter::Parenthesis, _) => {
                matches!(self.symbol_at(self.after(self.at + 1)), "=" | ":")
            }
            _ => true,
        }
    }

    pub(super) fn closure(&mut self) -> Parsed<Expr> {
        let loc = self.loc();
        self.at += 1;
        let mut patterns = Vec::new();
        while !self.eat_char('|') {
            patterns.push(self.single_pattern().and_then(|pattern| self.annotated(pattern))?);
            if !self.eat(",") && !self.peek().is_punct('|') {
                return Err(self.expected("`,` or `|`"));
            }
        }
        let body = if self.eat("->") {
            let ((ty, start), body) = (self.ty()?, self.block()?);
            node(body.loc, ExprKind::Typed(Box::new(body), Box::new(ty), start))?
        } else {
            self.expr()?
        };
        node(loc, ExprKind::Closure(Box::new(Clause { loc, patterns, guard: None, body })))
    }

    /// The cursor is at the macro's arguments.
    pub(super) fn macro_call(&mut self, name: &Name) -> Parsed<Expr> {
        let Kind::Open(delimiter, _) = self.peek().kind else { return Err(self.expected("`(`")) };
        let heads = self.enter(delimiter)?;
        let call = match &*name.text {
            "matches" => self.matches(name.loc),
            "panic" => self.panic(name.loc, "explicit panic", false),
            "todo" => self.panic(name.loc, "not yet implemented", true),
            "unimplemented" => self.panic(name.loc, "not implemented", true),
            "unreachable" => self.panic(name.loc, "internal error: entered unreachable code", true),
            "vec" => self.vector(name.loc),
            "format" => self.format(name.loc),
            "include_bytes" => self.included_bytes(name.loc),
            "include_str" => Err(self.expected("a path in quotes")),
            other => Err(Diagnostic::new(name.loc, format!("sll has no `{other}!`"))
                .suggest(other, MACROS)
                .help(format!("its macros are {}", listed(&MACROS, "and")))),
        }?;
        self.eat(",");
        self.leave(heads, "`,`").map(|()| call)
    }

    fn matches(&mut self, loc: Loc) -> Parsed<Expr> {
        let name = |text: &str| Name { text: text.into(), loc };
        let truth = |text| {
            node(loc, ExprKind::Path(Path { qualifiers: vec![name("bool")], name: name(text) }))
        };
        let subject = self.expr()?;
        self.expect(",")?;
        let first = arm(self.pattern()?, self.guard()?, truth("True")?);
        test(loc, subject, first, truth("False")?)
    }

    /// What is inside `vec![..]`.
    fn vector(&mut self, loc: Loc) -> Parsed<Expr> {
        let mut items = Vec::new();
        while !self.at_end() {
            items.push(self.expr()?);
            if items.len() == 1 && self.eat(";") {
                items.push(self.expr()?);
                return node(loc, ExprKind::Operator(Op::Array(ArrayOp::Repeat), "vec!", items));
            }
            if !self.eat(",") {
                break;
            }
        }
        node(loc, ExprKind::List(items))
    }

    /// The reader has put the file's contents in place of its path.
    fn included_bytes(&mut self, loc: Loc) -> Parsed<Expr> {
        if let Kind::Literal(token) = &self.peek().kind
            && let syn::Lit::ByteStr(bytes) = syn::Lit::new(token.clone())
        {
            self.at += 1;
            let bytes = bytes.value();
            limits::INCLUDED_BYTES.check(bytes.len(), loc)?;
            return node(loc, ExprKind::Bytes(bytes));
        }
        Err(self.expected("a path in quotes"))
    }
}
