//! From the file on the command line to the entries to work on.

use sll_core::internals::diagnostic::Sources;
use sll_core::internals::diagnostic::wording::{closest, listed};
use sll_core::internals::lang::{self, Block, Entry};

use crate::failure::{Failure, Outcome};
use crate::options::Input;

/// A block that has only the entries asked for, with the settings asked for.
pub struct Source {
    pub block: Block,
    pub sources: Sources,
}

pub fn blocks(input: &Input) -> Outcome<Vec<Source>> {
    let path = &input.file;
    if !path.exists() || path.is_dir() {
        let cause = if path.is_dir() { "it is a folder" } else { "there is no such file" };
        return Err(Failure::Usage(format!("cannot read `{}`: {cause}", path.display())));
    }
    let loaded = crate::blocks::load(path);
    if loaded.is_empty() {
        return Err(Failure::Program(vec![format!("`{}` has no `sll!` block", path.display())]));
    }
    let (mut blocks, mut errors) = (Vec::new(), Vec::new());
    for lang::Loaded { sources, block } in loaded {
        match block {
            Ok(block) => blocks.push(Source { block, sources }),
            Err(rejected) => {
                errors.extend(rejected.diagnostics.iter().map(|each| sources.render(each)))
            }
        }
    }
    if !errors.is_empty() {
        return Err(Failure::Program(errors));
    }
    if let Some(wanted) = &input.entry {
        keep_only(&mut blocks, wanted)?;
    }
    for entry in blocks.iter_mut().flat_map(|source| &mut source.block.entries) {
        input.adjust(&mut entry.settings);
    }
    Ok(blocks)
}

/// The name of each entry. One that several have is followed by `:` and its line.
fn entry_names(blocks: &[Source]) -> Vec<String> {
    let entries = || {
        blocks
            .iter()
            .flat_map(|source| source.block.entries.iter().map(move |entry| (source, entry)))
    };
    let name = |(source, entry): (&Source, &Entry)| match source.sources.position(entry.loc) {
        Some(position) if entries().filter(|other| other.1.name == entry.name).count() > 1 => {
            format!("{}:{}", entry.name, position.line)
        }
        _ => entry.name.clone(),
    };
    entries().map(name).collect()
}

fn keep_only(blocks: &mut Vec<Source>, wanted: &str) -> Outcome {
    let names = entry_names(blocks);
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let mut matches =
        names.iter().map(|name| *name == wanted || name.split(':').next() == Some(wanted));
    for source in &mut *blocks {
        source.block.entries.retain(|_| matches.next() == Some(true));
    }
    blocks.retain(|source| !source.block.entries.is_empty());
    if !blocks.is_empty() {
        return Ok(());
    }
    let help = match closest(wanted, &mut names.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None if names.is_empty() => "the file has no entries".to_owned(),
        None => format!("the file has {}", listed(&names, "and")),
    };
    Err(Failure::Usage(format!("there is no entry `{wanted}`\nhelp: {help}")))
}

/// The blocks that have entries. There is at least one.
pub fn with_entries(input: &Input) -> Outcome<Vec<Source>> {
    let mut blocks = blocks(input)?;
    blocks.retain(|source| !source.block.entries.is_empty());
    if blocks.is_empty() {
        return Err(Failure::Program(vec![format!(
            "`{}` has nothing to supercompile\nhelp: add a `fn`, or a goal such as `expression: f(x)`",
            input.file.display()
        )]));
    }
    Ok(blocks)
}

/// For a command that works on one entry.
pub fn one_entry(input: &Input) -> Outcome<(Source, Entry)> {
    let mut blocks = with_entries(input)?;
    let names = entry_names(&blocks);
    if names.len() > 1 {
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        return Err(Failure::Usage(format!(
            "`{}` has several entries\nhelp: choose one with `--entry`: {}",
            input.file.display(),
            listed(&names, "or")
        )));
    }
    let source = blocks.remove(0);
    let entry = source.block.entries[0].clone();
    Ok((source, entry))
}
