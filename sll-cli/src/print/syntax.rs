//! Expressions as they are written, and their layout.

use std::collections::VecDeque;
use std::fmt;

use pretty::RcDoc;
use sll_core::internals::prim::Literal;

pub type Doc = RcDoc<'static>;

const INDENT: isize = 4;
/// Indenting further would make the text of a deep term quadratic in its size.
const DEEPEST: usize = 64;

pub enum Syntax {
    Word(String),
    Literal(Literal, Spelling),
    /// A tuple has the empty name.
    Call(String, Vec<Syntax>),
    Record(String, Vec<(String, Syntax)>),
    List(VecDeque<Syntax>),
    Binary(&'static str, Box<[Syntax; 2]>),
    Prefix(&'static str, Box<Syntax>),
    Cast(Box<Syntax>, &'static str),
    /// With `.name`, or with the empty name if the receiver itself is called.
    Method(Box<Syntax>, String, Vec<Syntax>),
    Field(Box<Syntax>, String),
    /// A receiver, and then an index or the ends of a range. With whether it is a range.
    Index(Vec<Syntax>, bool),
    /// `vec![x; n]`.
    Repeat(Box<[Syntax; 2]>),
    Closure(Vec<String>, Box<Syntax>),
    If(Box<[Syntax; 3]>),
    /// Each arm is a pattern and a body.
    Match(Box<Syntax>, Vec<[Syntax; 2]>),
    /// A pattern, its value and the body.
    Let(Box<[Syntax; 3]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// `97u8`.
    Suffixed,
    /// `97`.
    Bare,
    /// `b'a'`.
    Byte,
}

const BRACED: u8 = 0;
const COMPARISON: u8 = 4;
const PREFIX: u8 = 12;
const ATOM: u8 = 13;

fn precedence(operator: &str) -> u8 {
    match operator {
        "@" => 1,
        "||" => 2,
        "&&" => 3,
        "|" => 5,
        "^" => 6,
        "&" => 7,
        "<<" | ">>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" => 10,
        _ => COMPARISON,
    }
}

fn text(text: impl Into<String>) -> Doc {
    Doc::text(text.into())
}

fn spell(literal: &Literal, spelling: Spelling) -> String {
    match (literal, spelling) {
        (&Literal::Int(_, byte), Spelling::Byte) => format!("b'{}'", (byte as u8).escape_ascii()),
        (_, Spelling::Suffixed) => literal.to_string(),
        _ => format!("{literal:#}"),
    }
}

/// `b"ab"`, if every item is a byte that is spelt as text.
fn byte_string(items: &VecDeque<Syntax>) -> Option<String> {
    let byte = |item: &Syntax| match item {
        &Syntax::Literal(Literal::Int(_, byte), Spelling::Byte) => Some(byte as u8),
        _ => None,
    };
    let bytes = items.iter().map(byte).collect::<Option<Vec<_>>>()?;
    (!bytes.is_empty()).then(|| format!("b\"{}\"", bytes.escape_ascii()))
}

fn indented(doc: Doc) -> Doc {
    Doc::nesting(move |margin| doc.clone().nest(if margin < DEEPEST { INDENT } else { 0 }))
}

/// On one line if that fits, and otherwise indented between the brackets.
fn bracketed(open: String, inside: Doc, gap: &Doc, close: &'static str) -> Doc {
    text(open).append(indented(gap.clone().append(inside))).append(gap.clone()).append(close)
}

fn commas(items: impl Iterator<Item = Doc>, gap: Doc) -> Doc {
    Doc::intersperse(items, text(",").append(gap)).append(text(",").flat_alt(Doc::nil()))
}

fn arguments(name: &str, args: &[Syntax]) -> Doc {
    if args.is_empty() {
        return text(format!("{name}()"));
    }
    let inside = commas(args.iter().map(Syntax::doc), Doc::line());
    bracketed(format!("{name}("), inside, &Doc::line_(), ")").group()
}

impl Syntax {
    pub fn word(word: impl Into<String>) -> Self {
        Self::Word(word.into())
    }

    pub fn binary(operator: &'static str, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    /// An `if`, or the logical operator that it stands for.
    pub fn conditional(test: Self, then: Self, otherwise: Self) -> Self {
        let is = |branch: &Self, truth| matches!(branch, Self::Word(word) if word == truth);
        if is(&then, "false") && is(&otherwise, "true") {
            Self::Prefix("!", Box::new(test))
        } else if is(&otherwise, "false") && then.precedence() != BRACED {
            Self::binary("&&", test, then)
        } else if is(&then, "true") && otherwise.precedence() != BRACED {
            Self::binary("||", test, otherwise)
        } else {
            Self::If(Box::new([test, then, otherwise]))
        }
    }

    fn precedence(&self) -> u8 {
        match self {
            Self::Literal(literal, spelling) if spell(literal, *spelling).starts_with('-') => {
                PREFIX
            }
            Self::Binary(operator, _) => precedence(operator),
            Self::Prefix(..) => PREFIX,
            // Lower than it is, since parentheses around a cast help the reader.
            Self::Cast(..) => 1,
            Self::Closure(..) => 1,
            Self::Record(..) | Self::If(_) | Self::Match(..) | Self::Let(_) => BRACED,
            _ => ATOM,
        }
    }

    /// In parentheses, unless it binds at least this tightly.
    fn operand(&self, least: u8) -> Doc {
        if self.precedence() >= least {
            self.doc()
        } else {
            text("(").append(self.doc()).append(")")
        }
    }

    pub fn doc(&self) -> Doc {
        match self {
            Self::Word(word) => text(word),
            Self::Literal(literal, spelling) => text(spell(literal, *spelling)),
            Self::Call(name, args) => match &args[..] {
                [only] if name.is_empty() => text("(").append(only.doc()).append(",)"),
                _ => arguments(name, args),
            },
            Self::Record(name, fields) => {
                let field = |(label, value): &(String, Self)| match value {
                    Self::Word(word) if word == label => text(word),
                    _ => text(format!("{label}: ")).append(value.doc()),
                };
                if fields.is_empty() {
                    return text(format!("{name} {{}}"));
                }
                let inside = commas(fields.iter().map(field), Doc::line());
                bracketed(format!("{name} {{"), inside, &Doc::line(), "}").group()
            }
            Self::List(items) if items.is_empty() => text("[]"),
            Self::List(items) => {
                if let Some(bytes) = byte_string(items) {
                    return text(bytes);
                }
                let is_short = items.iter().all(|item| matches!(item, Self::Literal(..)));
                let gap = if is_short { Doc::softline() } else { Doc::line() };
                let inside = commas(items.iter().map(Self::doc), gap);
                bracketed("[".to_owned(), inside, &Doc::line_(), "]").group()
            }
            Self::Binary(operator, operands) => {
                let (own, [left, right]) = (precedence(operator), &**operands);
                let regroups = matches!(*operator, "&&" | "||");
                let right =
                    text(format!("{operator} ")).append(right.operand(own + u8::from(!regroups)));
                let left = left.operand(own + u8::from(own == COMPARISON));
                left.append(indented(Doc::line().append(right)).group())
            }
            Self::Prefix(operator, operand) => text(*operator).append(operand.operand(ATOM)),
            Self::Cast(operand, ty) => operand.operand(PREFIX).append(format!(" as {ty}")),
            Self::Method(receiver, name, args) => {
                receiver.operand(ATOM).append(arguments(name, args))
            }
            Self::Field(receiver, name) => receiver.operand(ATOM).append(format!(".{name}")),
            Self::Index(parts, is_range) => {
                let start = parts[1].operand(2).append(if *is_range { ".." } else { "" });
                let inside = start.append(parts.get(2).map(|end| end.operand(2)));
                parts[0].operand(ATOM).append("[").append(inside).append("]")
            }
            Self::Repeat(parts) => {
                text("vec![").append(parts[0].doc()).append("; ").append(parts[1].doc()).append("]")
            }
            Self::Closure(params, body) => {
                text(format!("|{}| ", params.join(", "))).append(body.doc())
            }
            Self::If(_) => self.branches().group(),
            Self::Match(subject, arms) => {
                let arm = |[pattern, body]: &[Self; 2]| {
                    let head = pattern.doc().append(" => ");
                    match body {
                        Self::Let(_) => head.append(body.doc()),
                        _ => head.append(body.doc()).append(","),
                    }
                };
                let arms = Doc::intersperse(arms.iter().map(arm), Doc::hardline());
                let arms = bracketed(" {".to_owned(), arms, &Doc::hardline(), "}");
                text("match ").append(subject.operand(1)).append(arms)
            }
            Self::Let(_) => self.block(&Doc::hardline()),
        }
    }

    /// An `if` and the `else if`s after it, which all break or none.
    fn branches(&self) -> Doc {
        let Self::If(parts) = self else { return self.block(&Doc::line()) };
        let [test, then, otherwise] = &**parts;
        let first = text("if ").append(test.operand(1)).append(" ");
        first.append(then.block(&Doc::line())).append(" else ").append(otherwise.branches())
    }

    /// In braces, with its `let`s as statements.
    pub fn block(&self, gap: &Doc) -> Doc {
        let (mut statements, mut rest) = (Doc::nil(), self);
        while let Self::Let(parts) = rest {
            let [pattern, value, body] = &**parts;
            let binding = text("let ").append(pattern.doc()).append(" = ").append(value.doc());
            statements = statements.append(binding).append(";").append(Doc::hardline());
            rest = body;
        }
        bracketed("{".to_owned(), statements.append(rest.doc()), gap, "}")
    }

    /// The clause of a rule, with `self` on its left.
    pub fn clause(&self, body: &Self) -> Doc {
        let body = match body {
            Self::Let(_) | Self::Match(..) => text(" ").append(body.doc()),
            _ => indented(Doc::line().append(body.doc())).group(),
        };
        self.doc().append(" =").append(body).append(";")
    }
}

/// On one line, unless it holds a `match` or a `let`.
impl fmt::Display for Syntax {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.doc().render_fmt(usize::MAX / 2, out)
    }
}
