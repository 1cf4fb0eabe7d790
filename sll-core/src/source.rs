//! The compiler for build scripts.

use std::fmt;
use std::path::PathBuf;

use crate::compile::{CompileEntry, Compiler, Expansion};
use crate::lang::{self, Context};
use crate::select::Cost;

/// A block of SLL: what stands between the braces of `sll! { .. }`, or in a `.sll` file.
///
/// ```
/// let source = sll_core::Source::text("pub fn double(x: u32) -> u32 { x * 2 }");
/// let rust = source.to_rust()?;
/// assert!(rust.contains("pub fn double"));
/// # Ok::<(), sll_core::Error>(())
/// ```
///
/// A build script writes the Rust to a file in `OUT_DIR`, and the crate, which must depend on
/// `sll-runtime` by that name, takes it in with `include!`. Relative paths start from
/// `CARGO_MANIFEST_DIR`.
#[derive(Clone, Debug)]
pub struct Source(Origin);

#[derive(Clone, Debug)]
enum Origin {
    Text(String),
    File(PathBuf),
}

/// What is wrong with a [`Source`]. It is displayed with each error's line and a caret.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(String);

impl Source {
    /// A block with this text.
    pub fn text(text: impl Into<String>) -> Self {
        Self(Origin::Text(text.into()))
    }

    /// The block in a file, which is read when it is compiled.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self(Origin::File(path.into()))
    }

    /// The Rust items that `sll!` gives for this block.
    ///
    /// # Errors
    /// Those that the macro would report.
    pub fn to_rust(&self) -> Result<String, Error> {
        self.expand(&mut Compiler::compile)
    }

    /// As [`Self::to_rust`], but each entry's program is the one of least `cost`. An entry's
    /// `select(source)` and `ensure` still hold.
    ///
    /// # Errors
    /// Those that the macro would report.
    pub fn to_rust_by(&self, cost: &impl Cost) -> Result<String, Error> {
        self.expand(&mut |compiler, entry| compiler.compile_by(entry, cost))
    }

    fn expand(&self, compile: &mut CompileEntry) -> Result<String, Error> {
        let context = Context::for_cargo(Context::default().runtime);
        let loaded = match &self.0 {
            Origin::Text(text) => lang::from_text("<text>", text, &context),
            Origin::File(path) => lang::from_file(path, &context),
        };
        let Expansion { items, errors } = Expansion::new(loaded.block, &context.runtime, compile);
        if errors.is_empty() {
            return Ok(crate::stack::roomy(move || items.to_string()));
        }
        Err(Error(
            errors.iter().map(|error| loaded.sources.render(error)).collect::<Vec<_>>().join("\n"),
        ))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The same as `Display`, so that `unwrap` and `?` in `main` can be read.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
