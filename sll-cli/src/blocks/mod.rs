//! The blocks in a file. The macro has rustc to expand `macro_rules!` and to find modules, and here
//! both are done from the sources.

mod crates;
mod macros;
mod modules;
mod scan;
mod tree;

use std::path::Path;

use sll_core::internals::diagnostic::Loc;
use sll_core::internals::lang::{self, Context, Loaded};
use sll_core::internals::stack;
use sll_core::internals::syntax::read::Reader;

use modules::Finder;

/// Each block of the file, followed by the body of each `mod` in it.
pub fn load(path: &Path) -> Vec<Loaded> {
    stack::roomy(|| {
        let (mut file, root) = (Reader::default(), crates::root_of(path));
        let mut finder = Finder::new(path, root.clone());
        let mut blocks = Vec::new();
        if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("rs")) {
            file.read_file(path, Loc::BLOCK);
            blocks.push((file, Vec::new()));
        } else {
            match scan::blocks(&mut file, path, root.as_deref()) {
                Ok(found) => blocks.extend(found.into_iter().map(|block| {
                    let base_dir = root.as_deref().unwrap_or(Path::new(""));
                    (file.for_block(base_dir, block.tokens, block.brackets), block.rust_path)
                })),
                Err(error) => {
                    file.fail(error);
                    blocks.push((file, Vec::new()));
                }
            }
        }
        let mut all = Vec::new();
        for (block, rust_path) in blocks {
            let nested = finder.add_own(&block, &rust_path);
            all.extend([block].into_iter().chain(nested));
        }
        let analyze = |mut block: Reader| {
            block.link(&mut |reader, request| finder.find(reader, request));
            lang::analyze(block, &Context::default())
        };
        all.into_iter().map(analyze).collect()
    })
}
