//! The `sll` command, run as a user runs it.

mod blocks;
mod commands;
mod failures;
#[path = "../../../tests/random/generate/mod.rs"]
#[allow(dead_code, reason = "what rustc needs of a sample is not used here")]
mod generate;
mod pictures;
mod round_trip;
mod snapshots;

use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

struct Output {
    code: i32,
    out: String,
    err: String,
}

/// The workspace, which is where commands run.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sll"));
    command.args(args).current_dir(root());
    command
}

fn sll(args: &[&str]) -> Output {
    let output = command(args).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Output { code: output.status.code().unwrap_or(-1), out, err }
}

/// The output of a command that must succeed, and be silent otherwise.
#[track_caller]
fn ok(args: &[&str]) -> String {
    let Output { code, out, err } = sll(args);
    assert_eq!((code, &*err), (0, ""), "sll {args:?}");
    out
}

/// Writes a file, whose name no other test may use, and gives its path.
fn file(name: &str, text: &str) -> String {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join(name), text).unwrap();
    folder.join(name).display().to_string()
}

/// Of the random programs. The variables ask for others, as in docs/testing.md.
fn seeds(default_count: u64) -> Range<u64> {
    let setting = |name, default| env::var(name).map_or(default, |text| text.parse().expect(name));
    let first = setting("SLL_RANDOM_SEED", 0);
    first..first + setting("SLL_RANDOM_COUNT", default_count)
}

fn classic(name: &str) -> String {
    format!("examples/classics/{name}.sll")
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}
