//! The compilers that the benchmarks run: OCaml's, GHC, and rustc with the unoptimized macro.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use super::{Cost, process};

#[derive(Clone, Copy, Debug)]
pub enum Foreign {
    OCaml,
    StrictHaskell,
    LazyHaskell,
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the benchmarks are in a folder")
}

fn scratch(name: &str) -> Result<PathBuf, String> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("benches").join(name);
    fs::create_dir_all(&folder).map_err(|error| error.to_string())?;
    Ok(folder)
}

fn succeed(command: &mut Command) -> Result<(), String> {
    let output = command.output().map_err(|error| error.to_string())?;
    if output.status.success() {
        Ok(())
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

impl Foreign {
    /// The compiled program, or nothing if the compiler is not installed.
    pub fn build(self, program: &str) -> Result<Option<PathBuf>, String> {
        let (compiler, flags, folder, extension): (_, &[_], _, _) = match self {
            Self::OCaml => ("ocamlopt", &["-O3"], "ocaml", "ml"),
            Self::StrictHaskell => ("ghc", &["-O2", "-XStrict"], "haskell", "hs"),
            Self::LazyHaskell => ("ghc", &["-O2"], "haskell", "hs"),
        };
        if Command::new(compiler).arg("--version").output().is_err() {
            eprintln!("  skipped: `{compiler}` is not installed");
            return Ok(None);
        }
        let (build, file) =
            (scratch(&format!("{self:?}/{program}"))?, format!("{program}.{extension}"));
        let source = fs::read(repository().join("benches").join(folder).join(&file));
        let source = source.map_err(|error| error.to_string())?;
        let executable = build.join(program);
        if !executable.exists() || fs::read(build.join(&file)).is_ok_and(|built| built != source) {
            // Both compilers leave their files beside the source.
            let _ = fs::remove_file(&executable);
            fs::write(build.join(&file), source).map_err(|error| error.to_string())?;
            let mut command = Command::new(compiler);
            succeed(command.current_dir(&build).args(flags).args([&file, "-o", program]))?;
        }
        Ok(Some(executable))
    }
}

/// How far rustc goes.
#[derive(Clone, Copy)]
pub enum Stage {
    Expansion,
    /// Optimized machine code.
    Object,
}

/// What a block costs rustc, beyond what an empty one does.
pub fn compilation(block: &str, stage: Stage) -> Result<Cost, String> {
    static EMPTY: [OnceLock<Result<Cost, String>>; 2] = [const { OnceLock::new() }; 2];
    let empty = EMPTY[stage as usize].get_or_init(|| {
        build_macro()?;
        (0..9).try_fold(compile("", stage)?, |best, _| {
            compile("", stage).map(|cost| if cost.seconds < best.seconds { cost } else { best })
        })
    });
    let (empty, cost) = (empty.clone()?, compile(block, stage)?);
    Ok(Cost {
        seconds: (cost.seconds - empty.seconds).max(0.0),
        peak_bytes: (cost.peak_bytes - empty.peak_bytes).max(0.0),
        allocations: None,
    })
}

/// Builds it for a crate outside the workspace, whose profiles therefore cannot speed it up.
fn build_macro() -> Result<(), String> {
    let user = scratch("user")?;
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n\
         [dependencies]\nsll-runtime = {{ path = {:?} }}\n[workspace]\n",
        repository().join("sll-runtime")
    );
    fs::write(user.join("Cargo.toml"), manifest)
        .and_then(|()| fs::write(user.join("lib.rs"), ""))
        .and_then(|()| fs::copy(repository().join("Cargo.lock"), user.join("Cargo.lock")))
        .map_err(|error| error.to_string())?;
    let arguments = ["build", "--package", "sll-runtime", "--target-dir", "target"];
    succeed(Command::new(env!("CARGO")).current_dir(user).args(arguments))
}

fn compile(block: &str, stage: Stage) -> Result<Cost, String> {
    let user = scratch("user")?;
    fs::write(user.join("block.rs"), format!("sll_runtime::sll! {{\n{block}\n}}\n"))
        .map_err(|error| error.to_string())?;
    let mut rustc = Command::new("rustc");
    rustc.args(["block.rs", "--edition=2024", "--crate-type=lib"]);
    rustc.args(match stage {
        // With only this to emit, rustc stops once macros are expanded and names resolved.
        Stage::Expansion => &["--emit=dep-info"][..],
        Stage::Object => &["--emit=obj", "-Copt-level=3"],
    });
    rustc.args(["--extern=sll_runtime=target/debug/libsll_runtime.rlib", "-Ltarget/debug/deps"]);
    rustc.current_dir(user).env("CARGO_MANIFEST_DIR", repository());
    Ok(process::measure(&mut rustc, false)?.1)
}
