//! What each [`Loc`] stands for.

use std::fmt::Write;
use std::ops::Range;
use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

use super::{Diagnostic, Loc};
use crate::hash::{Map, mix};

/// The tokens and files that a block was read from.
#[derive(Clone)]
pub struct Sources {
    places: Vec<Place>,
    files: Vec<File>,
    /// For the text that a `macro_rules!` has written, which expansions it came through.
    hygiene: Map<Loc, u64>,
}

#[derive(Clone)]
enum Place {
    Token(Span),
    Text { file: usize, bytes: Range<usize> },
}

#[derive(Clone)]
struct File {
    name: String,
    text: Rc<str>,
    /// The part of it that is SLL.
    block: Range<usize>,
    /// The `include` in the macro's input that led to the file.
    span: Span,
}

/// A place in a file. Lines and columns start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
    /// How many characters of the line the token takes.
    pub width: usize,
    pub source_line: &'a str,
}

impl Default for Sources {
    fn default() -> Self {
        Self {
            places: vec![Place::Token(Span::call_site())],
            files: Vec::new(),
            hygiene: Map::default(),
        }
    }
}

impl Sources {
    pub fn add_file(&mut self, name: &str, text: Rc<str>, reached_from: Loc) -> usize {
        let (block, span) = (0..text.len(), self.span(reached_from));
        self.files.push(File { name: name.to_owned(), text, block, span });
        self.files.len() - 1
    }

    pub fn add_text(&mut self, file: usize, bytes: Range<usize>) -> Loc {
        self.places.push(Place::Text { file, bytes });
        Loc::new(self.places.len() - 1)
    }

    /// Notes that the block is what lies between these two brackets of a Rust file.
    pub fn narrow(&mut self, open: Loc, close: Loc) {
        if let (Place::Text { file, bytes: open }, Place::Text { bytes: close, .. }) =
            (&self.places[open.index()], &self.places[close.index()])
        {
            self.files[*file].block = open.end..close.start;
        }
    }

    /// The name and the SLL of each file that was read.
    pub fn texts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|file| (&*file.name, &file.text[file.block.clone()]))
    }

    pub fn add_span(&mut self, span: Span) -> Loc {
        self.places.push(Place::Token(span));
        Loc::new(self.places.len() - 1)
    }

    /// A token inside the piece of Rust that starts at `start`. The tokens of a file all have one
    /// span, so there it is the start.
    pub fn within(&mut self, start: Loc, token: Span) -> Loc {
        match self.places[start.index()] {
            Place::Token(_) => self.add_span(token),
            Place::Text { .. } => start,
        }
    }

    /// The token, or the `include` that led to its file.
    pub fn span(&self, loc: Loc) -> Span {
        match self.places[loc.index()] {
            Place::Token(span) => span,
            Place::Text { file, .. } => self.files[file].span,
        }
    }

    /// Whether a variable bound at one place can be named at the other, by `macro_rules!` hygiene.
    pub fn same_hygiene(&self, a: Loc, b: Loc) -> bool {
        // Spans cannot be compared, but two at one location print alike just if they resolve alike.
        let context = |loc| format!("{:?}", Span::call_site().resolved_at(self.span(loc)));
        self.hygiene.get(&a) == self.hygiene.get(&b) && context(a) == context(b)
    }

    /// The same text, as this expansion of a `macro_rules!` writes it.
    pub fn with_hygiene(&mut self, loc: Loc, expansion: u64) -> Loc {
        self.places.push(self.places[loc.index()].clone());
        let (new, earlier) = (Loc::new(self.places.len() - 1), self.hygiene.get(&loc).copied());
        self.hygiene.insert(new, mix(earlier.unwrap_or(0), expansion));
        new
    }

    /// Known for text, but not for a macro's tokens.
    pub fn position(&self, loc: Loc) -> Option<Position<'_>> {
        let Place::Text { file, bytes } = &self.places[loc.index()] else { return None };
        let File { name, text, .. } = &self.files[*file];
        let start = text[..bytes.start].rfind('\n').map_or(0, |newline| newline + 1);
        let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        Some(Position {
            file: name,
            line: text[..start].matches('\n').count() + 1,
            column: text[start..bytes.start].chars().count() + 1,
            width: text[bytes.start..bytes.end.min(end)].chars().count().max(1),
            source_line: &text[start..end],
        })
    }

    /// The message, the source line with a caret if it is in a file, and the help.
    pub fn render(&self, diagnostic: &Diagnostic) -> String {
        let mut text = diagnostic.message.clone();
        if let Some(position) = self.position(diagnostic.loc) {
            text.push_str(&position.excerpt());
        }
        for help in &diagnostic.help {
            let _ = write!(text, "\nhelp: {help}");
        }
        text
    }

    /// A `compile_error!` item for each diagnostic.
    pub fn compile_errors(&self, diagnostics: &[Diagnostic]) -> TokenStream {
        let mut tokens = TokenStream::new();
        for diagnostic in diagnostics {
            let (span, message) = (self.span(diagnostic.loc), self.render(diagnostic));
            tokens.extend(quote_spanned!(span=> ::core::compile_error! { #message }));
        }
        tokens
    }
}

impl Position<'_> {
    fn excerpt(&self) -> String {
        const REACH: usize = 60;
        let Self { file, line, column, .. } = *self;
        let skipped = (column - 1).saturating_sub(REACH);
        let mut rest = self.source_line.chars().skip(skipped);
        // A control character would act on the terminal, and a tab would misplace the caret.
        let visible = |char: char| if char.is_control() { ' ' } else { char };
        let shown: String = rest.by_ref().take(2 * REACH).map(visible).collect();
        let before = if skipped > 0 { "..." } else { "" };
        let after = if rest.next().is_some() { "..." } else { "" };
        let margin = " ".repeat(line.to_string().len());
        let indent = " ".repeat(before.len() + column - 1 - skipped);
        let carets = "^".repeat(self.width.min(REACH));
        format!(
            "\n{margin}--> {file}:{line}:{column}\n{margin} |\n{line} | {before}{shown}{after}\n\
             {margin} | {indent}{carets}"
        )
    }
}
