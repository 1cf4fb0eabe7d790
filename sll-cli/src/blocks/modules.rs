//! The module that a `use` names. Short of resolving Rust's names, it is the one of that name whose
//! place agrees best with the path: in the crate that the path starts with, or else in those that it
//! may be re-exported from.

use std::path::{Path, PathBuf};

use sll_core::internals::hash::{Map, Set};
use sll_core::internals::syntax::link::{Request, Supplied};
use sll_core::internals::syntax::read::Reader;
use sll_core::internals::syntax::token::{Kind, Token};

use super::crates::{self, Dependencies};
use super::scan;
use super::tree::{trees, word};

/// Where a `mod` stands.
#[derive(Clone)]
struct Site {
    file: PathBuf,
    /// The Rust modules around it in the file, and its own name.
    inner_path: Vec<String>,
}

impl Site {
    /// It becomes a part of a macro's name.
    fn id(&self) -> String {
        let place = format!("{} {}", self.file.display(), self.inner_path.join("::"));
        format!("{:016x}", sll_core::internals::hash::digest(&place))
    }

    /// How many names at the end of `path` are those of the modules, file and folders around it.
    fn agreement(&self, path: &[&str]) -> usize {
        let file = self.file.with_extension("");
        let outer = file.iter().filter_map(|name| name.to_str()).filter(|name| *name != "mod");
        let own = outer.chain(self.inner_path.iter().map(String::as_str));
        own.rev().zip(path.iter().rev()).take_while(|(own, written)| own == *written).count()
    }
}

pub struct Finder {
    file: PathBuf,
    root: Option<PathBuf>,
    /// The modules of that file, which has been read already.
    own: Vec<(Site, Vec<Token>)>,
    dependencies: Option<Dependencies>,
    /// The crate of each module that has been found, by its id.
    crates: Map<String, PathBuf>,
}

impl Finder {
    pub fn new(file: &Path, root: Option<PathBuf>) -> Self {
        let file = file.canonicalize().unwrap_or_default();
        Self { file, root, own: Vec::new(), dependencies: None, crates: Map::default() }
    }

    /// Notes the modules in a block of the file, and gives each as a block of its own.
    pub fn add_own(&mut self, block: &Reader, rust_path: &[String]) -> Vec<Reader> {
        let mut nested = block.nested_blocks();
        for ((name, body), reader) in block.nested_modules().into_iter().zip(&mut nested) {
            let site = Site { file: self.file.clone(), inner_path: [rust_path, &[name]].concat() };
            reader.id = Some(site.id().into());
            self.own.push((site, body));
        }
        nested
    }

    pub fn find(&mut self, reader: &mut Reader, request: &Request) -> Option<Supplied> {
        let text = request.path.to_string().replace(' ', "").replace("r#", "");
        let path: Vec<_> = text
            .split("::")
            .filter(|name| !matches!(*name, "" | "crate" | "self" | "super"))
            .collect();
        let root = request.user.and_then(|id| self.crates.get(id)).or(self.root.as_ref()).cloned();
        let in_file =
            best(self.own.iter().map(|own| own.0.clone()), &path).filter(|_| root == self.root);
        let site = match in_file {
            Some(site) if site.agreement(&path) == path.len() => site,
            _ => {
                root.and_then(|root| self.search(&root, &path, &mut Set::default())).or(in_file)?
            }
        };
        let id = site.id();
        if let Some((_, tokens)) = self.own.iter().find(|own| own.0.id() == id) {
            return Some(Supplied {
                id: id.into(),
                tokens: tokens.clone(),
                folder: PathBuf::new(),
            });
        }
        let folder = crates::root_of(&site.file)?;
        self.crates.insert(id.clone(), folder.clone());
        let (_, tokens) =
            modules_in(reader, &site.file).into_iter().find(|found| found.0.id() == id)?;
        Some(Supplied { id: id.into(), tokens, folder })
    }

    fn search(
        &mut self,
        root: &Path,
        path: &[&str],
        seen: &mut Set<(PathBuf, String)>,
    ) -> Option<Site> {
        let (&name, &first) = (path.last()?, path.first()?);
        if !seen.insert((root.to_owned(), path.join("::"))) {
            return None;
        }
        let files = crates::files_with(root, &["sll!", "mod", name]);
        let sites = files.iter().flat_map(|file| modules_in(&mut Reader::default(), file));
        let local = best(sites.map(|found| found.0), path);
        if local.as_ref().is_some_and(|site| site.agreement(path) == path.len()) {
            return local;
        }
        let graph = self.dependencies.get_or_insert_with(|| crates::dependencies(root));
        let dependencies = graph.get(root).cloned().unwrap_or_default();
        if let Some((_, named)) = dependencies.iter().find(|it| it.0 == first) {
            // The root of a crate can stand for a module.
            let rest = if path.len() > 1 { &path[1..] } else { &["lib"] };
            return self.search(named, rest, seen).or(local);
        }
        local
            .or_else(|| renamed(root, name).iter().find_map(|old| self.search(root, &[old], seen)))
            .or_else(|| dependencies.iter().find_map(|other| self.search(&other.1, path, seen)))
    }
}

fn best(sites: impl Iterator<Item = Site>, path: &[&str]) -> Option<Site> {
    sites
        .filter(|site| site.agreement(path) > 0)
        .min_by_key(|site| path.len() - site.agreement(path))
}

/// The modules that `name` may stand for: by a `use .. as name`, or by a `use ..::*` in its file.
fn renamed(root: &Path, name: &str) -> Vec<String> {
    let mut found = Vec::new();
    for file in crates::files_with(root, &[&format!("as {name}")]) {
        let tokens = Reader::default().lex_rust_file(&file).unwrap_or_default();
        let renamings =
            tokens.windows(3).filter(|it| it[1].keyword() == "as" && word(&it[2]) == Some(name));
        found.extend(renamings.filter_map(|it| word(&it[0])).map(str::to_owned));
    }
    let is_its_file = |file: &PathBuf| {
        file.with_extension("").ends_with(name) || file.ends_with(format!("{name}/mod.rs"))
    };
    for file in crates::files_with(root, &["::*"]).into_iter().filter(is_its_file) {
        let tokens = Reader::default().lex_rust_file(&file).unwrap_or_default();
        let globs = tokens.windows(4).filter(|it| it[2].is_punct(':') && it[3].is_punct('*'));
        found.extend(globs.filter_map(|it| word(&it[0])).map(str::to_owned));
    }
    found
}

/// Each `mod` in the blocks of a file, with its body.
fn modules_in(reader: &mut Reader, file: &Path) -> Vec<(Site, Vec<Token>)> {
    let mut found = Vec::new();
    for block in scan::blocks(reader, file, None).unwrap_or_default() {
        for item in trees(&block.tokens).windows(3) {
            if let ("mod", Some(name), [_, body @ .., end]) =
                (item[0][0].keyword(), word(&item[1][0]), item[2])
            {
                let inner_path = [&block.rust_path[..], &[name.to_owned()]].concat();
                let end = Token { kind: Kind::Close(proc_macro2::Delimiter::None), loc: end.loc };
                found.push((Site { file: file.to_owned(), inner_path }, [body, &[end]].concat()));
            }
        }
    }
    found
}
