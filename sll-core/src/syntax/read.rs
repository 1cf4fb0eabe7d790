//! Reads a block from tokens, text or a file, and follows its `include`s.

use std::fs::File;
use std::io::{self, Read};
use std::mem;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream};

use super::ast::{Include, Module};
use super::encoding::decode;
use super::lex::{Dialect, lex};
use super::limits;
use super::parse::Parser;
use super::token::{Kind, Token, flatten};
use crate::diagnostic::{Diagnostic, Loc, Sources};

type Tokens = Result<Vec<Token>, Diagnostic>;

#[derive(Default)]
pub struct Reader {
    pub sources: Sources,
    pub module: Module,
    pub errors: Vec<Diagnostic>,
    /// What relative paths start from.
    base_dir: PathBuf,
    /// The true path of each file that has been reached.
    seen: Vec<PathBuf>,
    /// The files being read, outermost first: an index into `seen`, and the path as it is shown.
    open: Vec<(usize, String)>,
    token_count: usize,
}

impl Reader {
    pub fn new(base_dir: &Path) -> Self {
        Self { base_dir: base_dir.to_owned(), ..Self::default() }
    }

    pub fn read_tokens(&mut self, stream: TokenStream) {
        let tokens = flatten(stream, &mut self.sources);
        self.parse(tokens, Path::new(""));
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
                let files: Vec<_> = self.open[start..].iter().map(|open| &*open.1).collect();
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

    /// Reads each `sll!` of a Rust file, except those that `macro_rules!` has yet to fill in.
    pub fn read_rust_file(mut self, path: &Path) -> Vec<Self> {
        let name = path.display().to_string();
        let loaded = self.load(path, Loc::BLOCK);
        let tokens = match loaded.and_then(|file| self.lex(&name, &file, Dialect::Rust, Loc::BLOCK))
        {
            Ok(tokens) => tokens,
            Err(error) => {
                self.fail(error);
                return vec![self];
            }
        };
        let location = self.base_dir.join(path).canonicalize().unwrap_or_default();
        let manifest_dir = location.ancestors().find(|dir| dir.join("Cargo.toml").is_file());
        let mut blocks = Vec::new();
        for (index, window) in tokens.windows(3).enumerate() {
            let Kind::Open(_, length) = window[2].kind else { continue };
            let inside = &tokens[index + 3..=index + 2 + length];
            if window[0].keyword() == "sll"
                && window[1].is_punct('!')
                && !inside.iter().any(|token| token.is_punct('$'))
            {
                let mut inside = inside.to_vec();
                inside[length - 1].kind = Kind::Close(Delimiter::None);
                let mut block = Self::new(manifest_dir.unwrap_or(&self.base_dir));
                block.sources = self.sources.clone();
                block.sources.narrow(window[2].loc, inside[length - 1].loc);
                block.parse(Ok(inside), Path::new(""));
                blocks.push(block);
            }
        }
        blocks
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
        let tokens = match tokens {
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
        for Include { path, rules_before } in includes {
            self.module.rules.extend(later.by_ref().take(rules_before - taken));
            taken = rules_before;
            if self.errors.len() >= limits::ERRORS {
                self.module.incomplete = true;
                break;
            }
            self.read_file(&folder.join(&*path.text), path.loc);
        }
        self.module.rules.extend(later);
    }

    fn fail(&mut self, error: Diagnostic) {
        self.errors.push(error);
        self.module.incomplete = true;
    }
}
