//! From tokens, text or a file to a [`Block`].

use std::mem;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::Block;
use super::desugar::desugar;
use super::inherited::inherit_parameters;
use crate::check::check;
use crate::check::syn_type::qualify;
use crate::diagnostic::{Diagnostic, Loc, Sources};
use crate::hash::Map;
use crate::lean::CollectVec;
use crate::stack;
use crate::syntax::ast::Module;
use crate::syntax::interface::{Interface, Linkage};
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

/// A block that needs a module is rejected with no errors, and its interface asks rustc for that.
pub fn from_tokens(input: TokenStream, context: &Context) -> Loaded {
    stack::roomy(|| {
        let mut reader = Reader::new(&context.base_dir);
        reader.read_tokens(input.clone());
        let Some(path) = reader.module.wanted.take() else { return analyze(reader, context) };
        let linkage = Linkage { wanted: Some(path), input, ..reader.linkage() };
        let interface = Interface { linkage, ..Interface::default() };
        Loaded {
            sources: reader.sources,
            block: Err(Rejected { interface, diagnostics: Vec::new() }),
        }
    })
}

/// `name` is only for messages.
pub fn from_text(name: &str, text: &str, context: &Context) -> Loaded {
    load(context, |reader| {
        reader.read_text(name, text);
        reader.link_nearby();
    })
}

pub fn from_file(path: &Path, context: &Context) -> Loaded {
    load(context, |reader| {
        reader.read_file(path, Loc::BLOCK);
        reader.link_nearby();
    })
}

fn load(context: &Context, read: impl FnOnce(&mut Reader)) -> Loaded {
    stack::roomy(|| {
        let mut reader = Reader::new(&context.base_dir);
        read(&mut reader);
        analyze(reader, context)
    })
}

/// A block that has been read and linked. It needs the room of [`stack::roomy`].
pub fn analyze(reader: Reader, context: &Context) -> Loaded {
    let mut linkage = reader.linkage();
    let Reader { sources, mut module, mut errors, .. } = reader;
    let runtime = context.runtime.clone().into_iter().last().as_ref().map(TokenTree::to_string);
    let mut checked = check(&mut module, &sources, &runtime.unwrap_or_default(), &mut errors);
    let mut renamed = Map::default();
    if let Some(checked) = &mut checked {
        (linkage.aliases, renamed) =
            (mem::take(&mut checked.aliases), mem::take(&mut checked.renamed));
    }
    let mut interface = interface_of(module, linkage);
    let block = checked.map(|checked| desugar(checked, &mut interface, &sources, &mut errors));
    qualify(&mut interface, &renamed, &context.runtime);
    let block = match block {
        Some(block) if errors.is_empty() => {
            let mut block = Block { interface, ..block };
            inherit_parameters(&mut block);
            Ok(block)
        }
        _ => {
            crate::lean::sort_by_key(&mut errors, |error| (error.loc, error.message.clone()));
            errors.dedup_by_key(|error| error.loc);
            errors.truncate(limits::ERRORS);
            Err(Rejected { interface, diagnostics: errors })
        }
    };
    Loaded { sources, block }
}

fn interface_of(module: Module, mut linkage: Linkage) -> Interface {
    linkage.own_declarations = module.declarations.iter().filter(|item| item.unit == 0).count();
    linkage.own_externs =
        module.externs.iter().filter(|item| item.unit == 0 && item.owner.is_none()).count();
    let entries = module.entries.into_iter().filter(|item| item.unit == 0);
    Interface {
        sync: module.settings.sync,
        declarations: module.declarations.into_iter().map(|item| item.rust).collect_vec(),
        signatures: entries.map(|item| item.rust).collect_vec(),
        externs: module.externs.into_iter().map(|item| item.rust).collect_vec(),
        conditional_errors: TokenStream::new(),
        includes: module.includes,
        discriminants: Map::default(),
        linkage,
    }
}
