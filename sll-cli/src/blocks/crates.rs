//! A crate's files and its dependencies.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;
use sll_core::internals::hash::Map;

/// For the folder of each crate, the names that it has for its dependencies, and their folders.
pub type Dependencies = Map<PathBuf, Vec<(String, PathBuf)>>;

/// The folder of the `Cargo.toml` that is nearest above a file.
pub fn root_of(file: &Path) -> Option<PathBuf> {
    let file = file.canonicalize().ok()?;
    file.ancestors().find(|folder| folder.join("Cargo.toml").is_file()).map(Path::to_owned)
}

/// The Rust files under `folder` that hold all these words, leaving out other crates' files.
pub fn files_with(folder: &Path, words: &[&str]) -> Vec<PathBuf> {
    let mut entries: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().collect();
    entries.sort_by_key(fs::DirEntry::path);
    let mut found = Vec::new();
    for entry in entries {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            let is_foreign =
                ["Cargo.toml", "CACHEDIR.TAG", "HEAD"].iter().any(|mark| path.join(mark).exists());
            found.extend(if is_foreign { Vec::new() } else { files_with(&path, words) });
        } else if path.extension().is_some_and(|extension| extension == "rs")
            && fs::read_to_string(&path)
                .is_ok_and(|text| words.iter().all(|word| text.contains(word)))
        {
            found.push(path);
        }
    }
    found
}

/// Asks Cargo. There are none if it cannot tell.
pub fn dependencies(root: &Path) -> Dependencies {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| OsString::from("cargo")));
    cargo
        .args(["metadata", "--quiet", "--format-version=1"])
        .current_dir(root)
        .stderr(Stdio::inherit());
    let metadata =
        cargo.output().ok().and_then(|output| serde_json::from_slice(&output.stdout).ok());
    metadata.and_then(|metadata| graph(&metadata)).unwrap_or_default()
}

fn graph(metadata: &Value) -> Option<Dependencies> {
    let mut folders = Map::default();
    for package in metadata["packages"].as_array()? {
        let folder = Path::new(package["manifest_path"].as_str()?).parent()?.canonicalize().ok()?;
        folders.insert(package["id"].as_str()?, (package["name"].as_str()?, folder));
    }
    let mut graph = Dependencies::default();
    for node in metadata["resolve"]["nodes"].as_array()? {
        let (name, folder) = folders.get(node["id"].as_str()?)?;
        // A package's programs know its library by name.
        let mut named = vec![(name.replace('-', "_"), folder.clone())];
        for dependency in node["deps"].as_array()? {
            let folder = folders.get(dependency["pkg"].as_str()?)?.1.clone();
            named.push((dependency["name"].as_str()?.to_owned(), folder));
        }
        graph.insert(folder.clone(), named);
    }
    Some(graph)
}
