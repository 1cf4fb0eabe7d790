//! From tokens, text or a file to a [`Block`].

use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::Block;
use super::desugar::desugar;
use crate::check::check;
use crate::check::rust_type::qualify_list;
use crate::diagnostic::{Diagnostic, Loc, Sources};
use crate::stack;
use crate::syntax::ast::Module;
use crate::syntax::interface::Interface;
use crate::syntax::limits;
use crate::syntax::read::Reader;

/// Where a block is compiled.
#[derive(Clone)]
pub struct Context {
    /// What relative paths start from.
    pub base_dir: PathBuf,
    /// The path of the runtime crate.
    pub runtime: TokenStream,
}

impl Default for Context {
    fn default() -> Self {
        Self { base_dir: PathBuf::new(), runtime: quote!(::sll_runtime) }
    }
}

impl Context {
    /// In the crate that Cargo is building.
    pub fn for_cargo(runtime: TokenStream) -> Self {
        Self {
            base_dir: std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into(),
            runtime,
        }
    }
}

pub struct Loaded {
    pub sources: Sources,
    pub block: Result<Block, Rejected>,
}

pub struct Rejected {
    /// As much as could be read, so that Rust code which uses the block has no errors of its own.
    pub interface: Interface,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

pub fn from_tokens(tokens: TokenStream, context: &Context) -> Loaded {
    load(context, |reader| reader.read_tokens(tokens))
}

/// `name` is only for messages.
pub fn from_text(name: &str, text: &str, context: &Context) -> Loaded {
    load(context, |reader| reader.read_text(name, text))
}

pub fn from_file(path: &Path, context: &Context) -> Loaded {
    load(context, |reader| reader.read_file(path, Loc::BLOCK))
}

/// Each `sll!` block of a Rust file. Their `include`s start from the nearest `Cargo.toml`, if any.
pub fn from_rust_file(path: &Path, context: &Context) -> Vec<Loaded> {
    stack::roomy(|| {
        let blocks = Reader::new(&context.base_dir).read_rust_file(path);
        blocks.into_iter().map(|reader| analyze(reader, context)).collect()
    })
}

fn load(context: &Context, read: impl FnOnce(&mut Reader)) -> Loaded {
    stack::roomy(|| {
        let mut reader = Reader::new(&context.base_dir);
        read(&mut reader);
        analyze(reader, context)
    })
}

fn analyze(reader: Reader, context: &Context) -> Loaded {
    let Reader { sources, mut module, mut errors, .. } = reader;
    let runtime = context.runtime.clone().into_iter().last().as_ref().map(TokenTree::to_string);
    let checked = check(&mut module, &sources, &runtime.unwrap_or_default(), &mut errors);
    let mut interface = interface_of(module);
    let block =
        checked.map(|checked| desugar(checked, &mut interface, &sources, context, &mut errors));
    qualify_list(&mut interface, &context.runtime);
    let block = match block {
        Some(block) if errors.is_empty() => Ok(Block { interface, ..block }),
        _ => {
            errors.sort_by(|a, b| (a.loc, &a.message).cmp(&(b.loc, &b.message)));
            errors.dedup_by_key(|error| error.loc);
            errors.truncate(limits::ERRORS);
            Err(Rejected { interface, diagnostics: errors })
        }
    };
    Loaded { sources, block }
}

fn interface_of(module: Module) -> Interface {
    Interface {
        sync: module.settings.sync,
        declarations: module.declarations.into_iter().map(|item| item.rust).collect(),
        signatures: module.entries.into_iter().map(|item| item.rust).collect(),
        externs: module.externs.into_iter().map(|item| item.rust).collect(),
        opaques: Vec::new(),
        conditional_errors: TokenStream::new(),
        includes: module.includes,
    }
}
