//! Text to tokens. Rust's own lexer will not do: it gives a macro no lines or columns, and a `--`
//! comment may hold anything.

use proc_macro2::{Delimiter, Literal, Spacing};
use unicode_ident::{is_xid_continue, is_xid_start};

use super::encoding::Decoded;
use super::idents::is_never_a_name;
use super::token::{Collector, Kind, Token};
use crate::diagnostic::{Diagnostic, Loc, Sources};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Rust,
    /// Rust's tokens, and `--` comments.
    Sll,
}

struct Lexer<'a> {
    source: &'a Decoded,
    dialect: Dialect,
    file: usize,
    sources: &'a mut Sources,
    /// Where the current token starts, and how far it has been read.
    start: usize,
    at: usize,
    out: Collector,
}

pub fn lex(
    source: &Decoded,
    dialect: Dialect,
    file: usize,
    sources: &mut Sources,
) -> Result<Vec<Token>, Diagnostic> {
    let out = Collector::default();
    let mut lexer = Lexer { source, dialect, file, sources, start: 0, at: 0, out };
    while let Some(first) = lexer.rest().chars().next() {
        lexer.start = lexer.at;
        lexer.token(first)?;
    }
    lexer.out.finish()
}

/// White space, and the invisible marks that editors and web pages leave behind.
fn is_blank(char: char) -> bool {
    char.is_whitespace()
        || matches!(char, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}' | '\x1a')
}

fn is_punct(char: char) -> bool {
    char.is_ascii_punctuation() && !"()[]{}\"'`\\_".contains(char)
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn skip_while(&mut self, wanted: fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|char| !wanted(char)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn loc(&mut self) -> Loc {
        self.sources.add_text(self.file, self.start..self.at)
    }

    fn error(&mut self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.loc(), message)
    }

    fn check_encoding(&mut self) -> Result<(), Diagnostic> {
        let guessed = &self.source.guessed;
        match guessed.get(guessed.partition_point(|&offset| offset < self.start)) {
            Some(&offset) if offset < self.at => {
                (self.start, self.at) = (offset, offset);
                Err(self
                    .error("this character is not valid Unicode, and its code page cannot be told")
                    .help("save the file as UTF-8"))
            }
            _ => Ok(()),
        }
    }

    fn emit(&mut self, kind: Kind) -> Result<(), Diagnostic> {
        self.check_encoding()?;
        let loc = self.loc();
        self.out.push(kind, loc)
    }

    fn at_line_comment(&self) -> bool {
        self.rest().starts_with("//")
            || self.dialect == Dialect::Sll && self.rest().starts_with("--")
    }

    fn token(&mut self, first: char) -> Result<(), Diagnostic> {
        match first {
            '/' | '-' if self.at_line_comment() => {
                let line = self.skip_while(|char| char != '\n');
                return self
                    .doc_comment(line.strip_prefix("///").filter(|doc| !doc.starts_with('/')));
            }
            '/' if self.eat("/*") => return self.block_comment(),
            '0'..='9' => return self.number(),
            '"' => return self.quoted('"'),
            '\'' => return self.char_or_lifetime(),
            _ if first == '_' || is_xid_start(first) => return self.word(),
            _ => self.at += first.len_utf8(),
        }
        let kind = match first {
            '(' => Kind::Open(Delimiter::Parenthesis, 0),
            '[' => Kind::Open(Delimiter::Bracket, 0),
            '{' => Kind::Open(Delimiter::Brace, 0),
            ')' => Kind::Close(Delimiter::Parenthesis),
            ']' => Kind::Close(Delimiter::Bracket),
            '}' => Kind::Close(Delimiter::Brace),
            _ if is_blank(first) => return Ok(()),
            _ if is_punct(first) => {
                let joint = self.rest().starts_with(is_punct) && !self.at_line_comment();
                Kind::Punct(first, if joint { Spacing::Joint } else { Spacing::Alone })
            }
            _ => {
                self.check_encoding()?;
                return Err(self.stray(first));
            }
        };
        self.emit(kind)
    }

    fn stray(&mut self, char: char) -> Diagnostic {
        let error =
            self.error(format!("unexpected character {char:?} (U+{:04X})", u32::from(char)));
        let meant = match char {
            '“' | '”' | '„' => "\"",
            '‘' | '’' => "'",
            '−' => "-",
            '–' | '—' => "--",
            '…' => "..",
            '\0' => return error.help("this is not a text file, or its encoding changes here"),
            _ => return error,
        };
        error.help(format!("a word processor may have put it in place of `{meant}`"))
    }

    fn block_comment(&mut self) -> Result<(), Diagnostic> {
        let mut depth = 1;
        while depth > 0 {
            self.skip_while(|char| char != '/' && char != '*');
            if self.eat("/*") {
                depth += 1;
            } else if self.eat("*/") {
                depth -= 1;
            } else if !self.eat("/") && !self.eat("*") {
                return Err(self.error("this comment is never closed"));
            }
        }
        let inside = &self.source.text[self.start + 2..self.at - 2];
        self.doc_comment(inside.strip_prefix('*').filter(|doc| !doc.starts_with('*')))
    }

    fn doc_comment(&mut self, doc: Option<&str>) -> Result<(), Diagnostic> {
        let Some(doc) = doc else { return Ok(()) };
        let loc = self.loc();
        let attribute = [
            Kind::Punct('#', Spacing::Alone),
            Kind::Open(Delimiter::Bracket, 0),
            Kind::Word { text: "doc".into(), raw: false, original: None },
            Kind::Punct('=', Spacing::Alone),
            Kind::Literal(Literal::string(doc)),
            Kind::Close(Delimiter::Bracket),
        ];
        attribute.into_iter().try_for_each(|kind| self.out.push(kind, loc))
    }

    fn word(&mut self) -> Result<(), Diagnostic> {
        let mut text = self.skip_while(is_xid_continue);
        let after_hashes = || self.rest().trim_start_matches('#');
        let mut raw = false;
        match text {
            "b" | "c" if self.rest().starts_with('"') => return self.quoted('"'),
            "b" if self.rest().starts_with('\'') => return self.quoted('\''),
            "r" | "br" | "cr" if after_hashes().starts_with('"') => return self.raw_string(),
            "r" if self.eat("#") => {
                (text, raw) = (self.skip_while(is_xid_continue), true);
                if is_never_a_name(text) || !text.starts_with(|c| c == '_' || is_xid_start(c)) {
                    return Err(self.error("this is not a valid raw identifier"));
                }
            }
            _ => {}
        }
        self.emit(Kind::Word { text: text.into(), raw, original: None })
    }

    fn number(&mut self) -> Result<(), Diagnostic> {
        let mut digits = self.skip_while(is_xid_continue);
        let is_decimal = !digits.starts_with("0x");
        let ends_number = |char| char == '.' || char == '_' || is_xid_start(char);
        if digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_')
            && self.rest().strip_prefix('.').is_some_and(|rest| !rest.starts_with(ends_number))
        {
            self.at += 1;
            digits = self.skip_while(is_xid_continue);
        }
        let mantissa = digits.strip_suffix(['e', 'E']).filter(|_| is_decimal);
        if mantissa.is_some_and(|digits| !digits.contains(char::is_alphabetic))
            && (self.eat("-") || self.eat("+"))
        {
            self.skip_while(is_xid_continue);
        }
        self.literal()
    }

    fn char_or_lifetime(&mut self) -> Result<(), Diagnostic> {
        let name = &self.rest()[1..];
        if name.starts_with(|char| char == '_' || is_xid_start(char))
            && !name.trim_start_matches(is_xid_continue).starts_with('\'')
        {
            self.at += 1;
            return self.emit(Kind::Punct('\'', Spacing::Joint));
        }
        self.quoted('\'')
    }

    fn quoted(&mut self, quote: char) -> Result<(), Diagnostic> {
        let mut escaped = false;
        let length = self.rest()[1..].find(|char| {
            let closes = char == quote && !escaped;
            escaped = char == '\\' && !escaped;
            closes
        });
        self.close_quote(length.map(|length| length + 2))
    }

    fn raw_string(&mut self) -> Result<(), Diagnostic> {
        let closer = format!("\"{}", self.skip_while(|char| char == '#'));
        self.close_quote(self.rest()[1..].find(&closer).map(|length| length + 1 + closer.len()))
    }

    fn close_quote(&mut self, length: Option<usize>) -> Result<(), Diagnostic> {
        self.at += length.ok_or_else(|| self.error("this quote is never closed"))?;
        if self.dialect == Dialect::Rust {
            self.skip_while(is_xid_continue);
        }
        self.literal()
    }

    fn literal(&mut self) -> Result<(), Diagnostic> {
        self.check_encoding()?;
        match self.source.text[self.start..self.at].parse() {
            Ok(literal) => self.emit(Kind::Literal(literal)),
            Err(_) => Err(self.error("this is not a valid literal")),
        }
    }
}
