//! Operators, calls and data.

use proc_macro2::Delimiter;

use super::literal::Written;
use super::{Parsed, Parser};
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::prim::Op;
use crate::syntax::ast::{Constant, Expr, ExprKind, Name, Path, brackets};
use crate::syntax::limits;
use crate::syntax::token::Kind;

const RANGE: u8 = 1;
pub(super) const OR: u8 = 2;
pub(super) const AND: u8 = 3;
const COMPARISON: u8 = 4;
const CAST: u8 = 11;

/// How tightly a binary operator binds, as in Rust, and its primitive if it has one.
fn binary(symbol: &str) -> Option<(u8, Option<Op>)> {
    let (precedence, op) = match symbol {
        "" | "," | ";" => return None,
        ".." | "..=" => return Some((RANGE, None)),
        "||" => return Some((OR, None)),
        "&&" => return Some((AND, None)),
        "==" => (COMPARISON, Op::Eq),
        "!=" => (COMPARISON, Op::Ne),
        "<" => (COMPARISON, Op::Lt),
        "<=" => (COMPARISON, Op::Le),
        ">" => (COMPARISON, Op::Gt),
        ">=" => (COMPARISON, Op::Ge),
        "|" => (5, Op::BitOr),
        "^" => (6, Op::BitXor),
        "&" => (7, Op::BitAnd),
        "<<" => (8, Op::Shl),
        ">>" => (8, Op::Shr),
        "+" => (9, Op::Add),
        "-" => (9, Op::Sub),
        "*" => (10, Op::Mul),
        "/" => (10, Op::Div),
        "%" => (10, Op::Rem),
        _ => return None,
    };
    Some((precedence, Some(op)))
}

pub fn node(loc: Loc, kind: ExprKind) -> Parsed<Expr> {
    let (mut depth, mut level) = (1, 1);
    let step = usize::from(matches!(kind, ExprKind::List(_)));
    kind.for_children(&mut |child| {
        depth = depth.max(child.depth + level);
        level += step;
    });
    limits::DEPTH.check(depth, loc)?;
    Ok(Expr { loc, depth, kind })
}

pub fn variable(name: Name) -> Expr {
    Expr { loc: name.loc, depth: 1, kind: ExprKind::Path(Path { qualifiers: Vec::new(), name }) }
}

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.operators(0)
    }

    /// An expression whose operators bind tighter than `floor`.
    pub(super) fn operators(&mut self, floor: u8) -> Parsed<Expr> {
        let first = self.unary()?;
        self.more_operators(first, floor)
    }

    pub(super) fn more_operators(&mut self, mut left: Expr, floor: u8) -> Parsed<Expr> {
        let mut previous = 0;
        loop {
            let (loc, symbol) = (self.loc(), self.symbol());
            // `as(..)` starts a rule of that name.
            if floor < CAST
                && self.peek().keyword() == "as"
                && !self.peek_second().opens(Delimiter::Parenthesis)
            {
                self.at += 1;
                left = node(loc, ExprKind::Cast(Box::new(left), self.path("a type")?.name))?;
                continue;
            }
            let Some((precedence, op)) = binary(symbol).filter(|found| found.0 > floor) else {
                return Ok(left);
            };
            if precedence == previous && matches!(precedence, RANGE | COMPARISON) {
                return Err(self
                    .error(format!("`{symbol}` cannot be chained"))
                    .help("add parentheses, or join two comparisons with `&&`"));
            }
            previous = precedence;
            self.at += symbol.len();
            if symbol == ".." && (self.at_end() || matches!(self.symbol(), "," | ";")) {
                return node(loc, ExprKind::Shorthand("_range_from", vec![left]));
            }
            let operands = [left, self.operators(precedence)?];
            let kind = match (op, symbol) {
                (Some(op), _) => ExprKind::Operator(op, symbol, operands.into()),
                (None, "&&") => ExprKind::And(Box::new(operands)),
                (None, "||") => ExprKind::Or(Box::new(operands)),
                (None, "..") => ExprKind::Shorthand("range", operands.into()),
                (None, _) => ExprKind::Shorthand("range_inclusive", operands.into()),
            };
            left = node(loc, kind)?;
        }
    }

    fn unary(&mut self) -> Parsed<Expr> {
        self.descend()?;
        self.skip_docs();
        // Values have no identity, so a reference is as good as what it refers to.
        while self.eat_char('&') || self.eat_char('*') {}
        let expr = match self.symbol() {
            "-" => self.prefixed(Op::Neg, "-"),
            "!" => self.prefixed(Op::Not, "!"),
            _ => self.primary().and_then(|primary| self.postfix(primary)),
        };
        self.nesting -= 1;
        expr
    }

    fn prefixed(&mut self, op: Op, symbol: &'static str) -> Parsed<Expr> {
        let loc = self.loc();
        self.at += 1;
        let mut operand = self.unary()?;
        if let (Op::Neg, ExprKind::Constant(constant)) = (&op, &mut operand.kind)
            && constant.negate()
        {
            return Ok(operand);
        }
        node(loc, ExprKind::Operator(op, symbol, vec![operand]))
    }

    pub(super) fn postfix(&mut self, mut expr: Expr) -> Parsed<Expr> {
        loop {
            expr = if self.peek().opens(Delimiter::Parenthesis) {
                let args = self.list(Delimiter::Parenthesis, Self::expr)?;
                node(expr.loc, ExprKind::Call(Box::new(expr), args))?
            } else if self.eat(".") {
                self.member(expr)?
            } else if self.peek().opens(Delimiter::Bracket) {
                self.index(expr)?
            } else if self.peek().is_punct('?') {
                self.at += 1;
                node(self.tokens[self.at - 1].loc, ExprKind::Try(Box::new(expr)))?
            } else {
                return Ok(expr);
            };
        }
    }

    fn index(&mut self, receiver: Expr) -> Parsed<Expr> {
        let loc = self.loc();
        let heads = self.enter(Delimiter::Bracket)?;
        let (method, args) = self.subscript()?;
        self.leave(heads, "`]`")?;
        if args.is_empty() {
            return Ok(receiver);
        }
        node(loc, ExprKind::Method(Box::new(receiver), Name { text: method.into(), loc }, args))
    }

    /// An index or a range, as a method and its arguments. `..` alone has none.
    fn subscript(&mut self) -> Parsed<(&'static str, Vec<Expr>)> {
        let loc = self.loc();
        let number = |digits: &str| {
            let digits = digits.to_owned();
            node(
                loc,
                ExprKind::Constant(Constant::Number { digits, is_float: false, suffix: None }),
            )
        };
        let at_dots = matches!(self.symbol(), ".." | "..=");
        let start = if at_dots { None } else { Some(self.operators(RANGE)?) };
        let is_inclusive = self.eat("..=");
        if !is_inclusive && !self.eat("..") {
            return Ok((brackets::INDEX, Vec::from_iter(start)));
        }
        if !is_inclusive && self.at_end() {
            return Ok((brackets::FROM, Vec::from_iter(start)));
        }
        let mut end = self.operators(RANGE)?;
        if is_inclusive {
            end = node(loc, ExprKind::Operator(Op::Add, "+", vec![end, number("1")?]))?;
        }
        Ok((brackets::RANGE, vec![start.map_or_else(|| number("0"), Ok)?, end]))
    }

    /// What follows a dot.
    fn member(&mut self, mut receiver: Expr) -> Parsed<Expr> {
        let loc = self.loc();
        if let Kind::Literal(literal) = &self.peek().kind {
            // In `pair.0.1`, the indices are one token.
            for index in literal.to_string().split('.') {
                if index.parse::<usize>().is_err() {
                    return Err(self.expected("a field or a method"));
                }
                let name = Name { text: index.into(), loc };
                receiver = node(loc, ExprKind::Field(Box::new(receiver), name))?;
            }
            self.at += 1;
            return Ok(receiver);
        }
        let mut name = self.name("a field or a method")?;
        let written = if self.eat("::") { Some(self.type_argument()?) } else { None };
        if written.is_none() && !self.peek().opens(Delimiter::Parenthesis) {
            return node(loc, ExprKind::Field(Box::new(receiver), name));
        }
        let args = if *name.text == *"get" {
            let heads = self.enter(Delimiter::Parenthesis)?;
            let (method, args) = self.subscript()?;
            name.text = match method {
                brackets::RANGE => "get_range".into(),
                brackets::FROM => "get_from".into(),
                _ => name.text,
            };
            self.leave(heads, "`)`").map(|()| args)?
        } else {
            self.list(Delimiter::Parenthesis, Self::expr)?
        };
        let is_parse = *name.text == *"parse";
        let call = node(loc, ExprKind::Method(Box::new(receiver), name, args))?;
        let Some((ty, start)) = written else { return Ok(call) };
        // The argument of any other method, such as `sum` or `collect`, is its result.
        let ty = if is_parse { syn::parse_quote!(::core::result::Result<#ty, _>) } else { ty };
        node(loc, ExprKind::Typed(Box::new(call), Box::new(ty), start))
    }

    fn primary(&mut self) -> Parsed<Expr> {
        match self.peek().kind {
            Kind::Literal(_) => self.constant(),
            Kind::Open(Delimiter::Brace, _) => self.block(),
            Kind::Open(delimiter, _) => self.bracketed(delimiter),
            Kind::Punct('|', _) => self.closure(),
            _ => self.keyword_form().unwrap_or_else(|| self.named()),
        }
    }

    fn constant(&mut self) -> Parsed<Expr> {
        let loc = self.loc();
        let leaf = |constant| Expr { loc, depth: 1, kind: ExprKind::Constant(constant) };
        match self.literal("a literal")? {
            Written::One(constant) => Ok(leaf(constant)),
            Written::Bytes(bytes) => {
                node(loc, ExprKind::List(bytes.into_iter().map(leaf).collect_vec()))
            }
        }
    }

    fn bracketed(&mut self, delimiter: Delimiter) -> Parsed<Expr> {
        let loc = self.loc();
        let (mut items, mut is_repeated) = (Vec::new(), false);
        self.separated(delimiter, &mut |parser| {
            items.push(parser.expr()?);
            if delimiter == Delimiter::Bracket && items.len() == 1 && parser.eat(";") {
                items.insert(0, parser.expr()?);
                is_repeated = true;
            }
            if is_repeated && !parser.at_end() { Err(parser.expected("`]`")) } else { Ok(()) }
        })?;
        match delimiter {
            _ if is_repeated => node(loc, ExprKind::Shorthand("replicate", items)),
            Delimiter::Bracket => node(loc, ExprKind::List(items)),
            _ if self.is_grouping(items.len()) => Ok(items.remove(0)),
            _ => node(loc, ExprKind::Tuple(items)),
        }
    }

    fn named(&mut self) -> Parsed<Expr> {
        let path = self.path("an expression")?;
        if self.symbol() == "!" && matches!(self.peek_second().kind, Kind::Open(..)) {
            self.at += 1;
            return self.macro_call(&path.name);
        }
        if self.heads == 0 && path.name.is_constructor() && self.peek().opens(Delimiter::Brace) {
            return self.record(path);
        }
        node(path.name.loc, ExprKind::Path(path))
    }

    fn record(&mut self, path: Path) -> Parsed<Expr> {
        let (mut fields, mut base) = (Vec::new(), None);
        self.separated(Delimiter::Brace, &mut |parser| {
            if base.is_some() {
                return Err(Diagnostic::new(parser.loc(), "nothing can follow `..base`"));
            }
            if parser.eat("..") {
                base = Some(Box::new(parser.expr()?));
                return Ok(());
            }
            let name = parser.name("a field")?;
            let value = if parser.eat(":") { parser.expr()? } else { variable(name.clone()) };
            fields.push((name, value));
            Ok(())
        })?;
        node(path.name.loc, ExprKind::Record(path, fields, base))
    }
}
