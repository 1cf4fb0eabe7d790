//! Reads a block from tokens, text or a file, with the files that it includes.

use std::fs::File;
use std::io::{self, Read};
use std::mem;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use proc_macro2::{Literal, TokenStream};
use syn::ext::IdentExt;

use super::ast::{Include, Module, Nested};
use super::encoding::decode;
use super::lex::{Dialect, lex};
use super::limits;
use super::link::{Preamble, Supplied};
use super::parse::Parser;
use super::token::{Collector, Kind, Token, flatten, unflatten};
use crate::diagnostic::{Diagnostic, Loc, Sources};
use crate::lean::CollectVec;

type Tokens = Result<Vec<Token>, Diagnostic>;

#[derive(Default)]
pub struct Reader {
    pub sources: Sources,
    pub(crate) module: Module,
    pub errors: Vec<Diagnostic>,
    /// What relative paths start from.
    base_dir: PathBuf,
    /// The true path of each file that has been reached.
    seen: Vec<PathBuf>,
    /// The files being read, outermost first: an index into `seen`, and the path as it is shown.
    open: Vec<(usize, String)>,
    token_count: usize,
    /// If the block is the body of a `mod`, what those that use it know it by.
    pub id: Option<Rc<str>>,
    /// The block's tokens with those of its files, if it is the body of a `mod`.
    pub(super) export: TokenStream,
    /// An earlier round of expansion has emitted the block's modules, or its export.
    pub(super) is_later_round: bool,
}

impl Reader {
    pub fn new(base_dir: &Path) -> Self {
        Self { base_dir: base_dir.to_owned(), ..Self::default() }
    }

    pub fn read_tokens(&mut self, stream: TokenStream) {
        let tokens = flatten(stream, &mut self.sources);
        let mut supplied = self.parse_with_preamble(tokens).modules;
        self.link(&mut |_, _| supplied.pop());
    }

    fn parse_with_preamble(&mut self, mut tokens: Tokens) -> Preamble {
        let mut preamble = tokens.as_mut().map(Preamble::take).unwrap_or_default();
        self.is_later_round = !preamble.modules.is_empty();
        self.module.is_exported |= preamble.export.is_some();
        self.parse(tokens, Path::new(""));
        if let Some((id, settings)) = preamble.export.take() {
            self.id = Some(id);
            self.parse(Ok(settings), Path::new(""));
        }
        preamble
    }

    /// Without rustc's help, a block can use only the modules that were read with it.
    pub fn link_nearby(&mut self) {
        let nested = self.nested_modules();
        self.link(&mut |_, request| {
            let (name, tokens) = nested.iter().find(|nested| nested.0 == request.name)?.clone();
            Some(Supplied { id: name.into(), tokens, folder: PathBuf::new() })
        });
    }

    /// Reads a module that the block uses. Its settings are for its own entries.
    pub(super) fn parse_used(&mut self, tokens: Vec<Token>, folder: &Path) {
        let kept = (mem::take(&mut self.module.settings), self.module.written_settings.clone());
        let (export, seen) = (mem::take(&mut self.export), mem::take(&mut self.seen));
        self.parse(Ok(tokens), folder);
        (self.module.settings, self.module.written_settings) = kept;
        (self.export, self.seen) = (export, seen);
    }

    /// The body of each `mod` in the block, as a block of its own.
    pub fn nested_blocks(&self) -> Vec<Self> {
        let read = |nested: &Nested| {
            let mut block = Self { sources: self.sources.clone(), ..Self::new(&self.base_dir) };
            block.module.is_exported = true;
            block.parse(Ok(nested.body.clone()), Path::new(""));
            let settings = flatten(self.module.written_settings.clone(), &mut block.sources);
            block.parse(settings, Path::new(""));
            block
        };
        self.module.nested.iter().map(read).collect_vec()
    }

    /// The name and the body of each `mod` in the block.
    pub fn nested_modules(&self) -> Vec<(String, Vec<Token>)> {
        self.module
            .nested
            .iter()
            .map(|nested| (nested.name.unraw().to_string(), nested.body.clone()))
            .collect_vec()
    }

    pub fn read_text(&mut self, name: &str, text: &str) {
        let tokens = self.lex(name, text.as_bytes(), Dialect::Sll, Loc::BLOCK);
        self.parse(tokens, Path::new(""));
    }

    /// Reads the file unless it has been read already.
    pub fn read_file(&mut self, path: &Path, from: Loc) {
        let shown = path.display().to_string();
        let location = self.base_dir.join(path);
        let identity = location.canonicalize().unwrap_or(location);
        if let Some(index) = self.seen.iter().position(|seen| *seen == identity) {
            if let Some(start) = self.open.iter().position(|open| open.0 == index) {
                let files = self.open[start..].iter().map(|open| &*open.1).collect_vec();
                let cycle = files.join(" -> ");
                let message = format!("these files include each other: {cycle} -> {shown}");
                self.errors.push(Diagnostic::new(from, message));
            }
            return;
        }
        self.open.push((self.seen.len(), shown.clone()));
        self.seen.push(identity);
        let tokens = limits::FILES
            .check(self.seen.len(), from)
            .and_then(|()| self.load(path, from))
            .and_then(|bytes| {
                if from != Loc::BLOCK {
                    self.module.includes.push(shown.clone());
                }
                self.lex(&shown, &bytes, Dialect::Sll, from)
            });
        self.parse(tokens, path.parent().unwrap_or(path));
        self.open.pop();
    }

    pub fn lex_rust_file(&mut self, path: &Path) -> Tokens {
        let bytes = self.load(path, Loc::BLOCK)?;
        self.lex(&path.display().to_string(), &bytes, Dialect::Rust, Loc::BLOCK)
    }

    /// Reads a block of a file that this has lexed. Its `tokens` stand between these `brackets`.
    pub fn for_block(&self, base_dir: &Path, tokens: Vec<Token>, brackets: [Loc; 2]) -> Self {
        let mut block = Self { sources: self.sources.clone(), ..Self::new(base_dir) };
        block.sources.narrow(brackets[0], brackets[1]);
        block.parse(Ok(tokens), Path::new(""));
        block
    }

    /// Puts the contents of files in place of `include_str!`, and of the path in `include_bytes!`.
    fn inline_files(&mut self, tokens: Vec<Token>, folder: &Path) -> Tokens {
        let is_inclusion =
            |token: &Token| matches!(token.keyword(), "include_str" | "include_bytes");
        if !tokens.iter().any(is_inclusion) {
            return Ok(tokens);
        }
        let (mut out, mut rest) = (Collector::default(), &tokens[..tokens.len() - 1]);
        while let [first, later @ ..] = rest {
            rest = later;
            if let [bang, open, Token { kind: Kind::Literal(path), loc }, close, after @ ..] = later
                && is_inclusion(first)
                && bang.is_punct('!')
                && open.extent() == 3
                && let syn::Lit::Str(path) = syn::Lit::new(path.clone())
            {
                let path = folder.join(path.value());
                let bytes = self.load(&path, *loc)?;
                self.module.includes.push(path.display().to_string());
                if first.keyword() == "include_str" {
                    let message = format!("`{}` is not UTF-8", path.display());
                    let text =
                        str::from_utf8(&bytes).map_err(|_| Diagnostic::new(*loc, message))?;
                    out.push(Kind::Literal(Literal::string(text)), *loc)?;
                } else {
                    let contents =
                        Token { kind: Kind::Literal(Literal::byte_string(&bytes)), loc: *loc };
                    for token in [first, bang, open, &contents, close] {
                        out.push(token.kind.clone(), token.loc)?;
                    }
                }
                rest = after;
            } else {
                out.push(first.kind.clone(), first.loc)?;
            }
        }
        out.finish()
    }

    fn load(&self, path: &Path, from: Loc) -> Result<Vec<u8>, Diagnostic> {
        let mut bytes = Vec::new();
        let location = self.base_dir.join(path);
        let most = limits::FILE_BYTES.most as u64 + 1;
        let read = File::open(&location).and_then(|file| file.take(most).read_to_end(&mut bytes));
        if let Err(cause) = read {
            let mut error = Diagnostic::new(from, format!("cannot read `{}`: ", path.display()));
            if cause.kind() != io::ErrorKind::NotFound {
                error.message += &cause.kind().to_string();
                return Err(error);
            }
            error.message += "there is no such file";
            if from != Loc::BLOCK && path.is_relative() {
                error = error.help(
                    "a path starts from the crate's Cargo.toml, or in a file from that file's folder",
                );
            }
            return Err(error);
        }
        limits::FILE_BYTES.check(bytes.len(), from).map(|()| bytes)
    }

    fn lex(&mut self, name: &str, bytes: &[u8], dialect: Dialect, from: Loc) -> Tokens {
        let decoded = decode(bytes);
        let file = self.sources.add_file(name, decoded.text.clone(), from);
        lex(&decoded, dialect, file, &mut self.sources)
    }

    fn parse(&mut self, tokens: Tokens, folder: &Path) {
        let tokens = match tokens.and_then(|tokens| self.inline_files(tokens, folder)) {
            Ok(tokens) => tokens,
            Err(error) => return self.fail(error),
        };
        self.token_count += tokens.len();
        if let Err(error) = limits::TOKENS.check(self.token_count, tokens[0].loc) {
            return self.fail(error);
        }
        // A file's settings give way to those of whatever includes it.
        let outer = mem::take(&mut self.module.settings);
        let includes =
            Parser::new(&tokens, &mut self.sources, &mut self.errors).module(&mut self.module);
        let own = mem::replace(&mut self.module.settings, outer);
        self.module.settings.fall_back_on(own);
        // Clauses are tried in order, so a file's go where its `include` stands.
        let mut taken =
            includes.first().map_or(self.module.rules.len(), |first| first.rules_before);
        let mut later = self.module.rules.split_off(taken).into_iter();
        let mut exported = 0;
        for Include { path, rules_before, tokens: item } in includes {
            self.add_to_export(&tokens[exported..item.start]);
            exported = item.end;
            self.module.rules.extend(later.by_ref().take(rules_before - taken));
            taken = rules_before;
            if self.errors.len() >= limits::ERRORS {
                self.module.incomplete = true;
                break;
            }
            self.read_file(&folder.join(&*path.text), path.loc);
        }
        self.module.rules.extend(later);
        self.add_to_export(&tokens[exported..]);
    }

    fn add_to_export(&mut self, items: &[Token]) {
        if self.module.is_exported && !self.is_later_round && self.module.unit() == 0 {
            let items = unflatten(items, &self.sources);
            self.export.extend(quote::quote!(#items;));
        }
    }

    pub fn fail(&mut self, error: Diagnostic) {
        self.errors.push(error);
        self.module.incomplete = true;
    }
}
