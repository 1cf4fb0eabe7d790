//! Committed output: of each example, and in the docs. `scripts/bless` brings it up to date.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::{ok, root, sll};

/// The folder beside an example that has its output.
const OUTPUT: &str = "output";

/// The files that are not as they should be.
#[derive(Default)]
struct Stale(Vec<String>);

impl Stale {
    /// `None` is no file.
    fn expect(&mut self, path: &Path, expected: Option<&str>) {
        let path = root().join(path);
        let found = fs::read_to_string(&path).ok().map(|text| text.replace("\r\n", "\n"));
        match (env::var_os("SLL_BLESS"), expected) {
            _ if found.as_deref() == expected => {}
            (None, _) => self.0.push(path.display().to_string()),
            (Some(_), None) => fs::remove_file(path).unwrap(),
            (Some(_), Some(text)) => {
                fs::create_dir_all(path.parent().unwrap()).unwrap();
                fs::write(path, text).unwrap();
            }
        }
    }

    #[track_caller]
    fn finish(self) {
        assert!(self.0.is_empty(), "run scripts/bless, and review its changes to {:#?}", self.0);
    }
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let names = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().file_name());
    let paths = names.map(|name| folder.join(name));
    paths
        .flat_map(|path| if root().join(&path).is_dir() { files_under(&path) } else { vec![path] })
        .collect()
}

#[test]
fn each_example_has_its_output_beside_it() {
    let is_output = |path: &PathBuf| path.parent().unwrap().ends_with(OUTPUT);
    let (mut orphans, mut examples): (Vec<_>, Vec<_>) =
        files_under("examples".as_ref()).into_iter().partition(is_output);
    examples.retain(|path| path.extension().is_some_and(|kind| kind == "rs" || kind == "sll"));
    // One that only includes the programs in a folder of its name has their output there.
    examples.retain(|path| !root().join(path.with_extension("")).join(OUTPUT).is_dir());
    // One that keeps its rules in a file beside it makes more code than anyone would review.
    let is_there = |path: &PathBuf, kind| root().join(path.with_extension(kind)).exists();
    examples.retain(|path| !(is_there(path, "rs") && is_there(path, "sll")));
    let mut stale = Stale::default();
    for example in examples {
        let name = example.to_str().unwrap();
        let residual = sll(&["residual", name]);
        // These are parts of other examples.
        if example.parent().unwrap().ends_with("common") || residual.err.contains("no `sll!` block")
        {
            continue;
        }
        assert_eq!(residual.err, "", "{name}");
        let beside = example.with_file_name(OUTPUT).join(example.file_name().unwrap());
        for (extension, text) in [("sll", residual.out), ("rs", ok(&["expand", name]))] {
            let path = beside.with_extension(extension);
            stale.expect(&path, Some(&text));
            orphans.retain(|other| *other != path);
        }
    }
    orphans.iter().for_each(|orphan| stale.expect(orphan, None));
    stale.finish();
}

/// A Rust block that starts with `// PATH` is kept in that file too. In a `console` block, each
/// `$ sll ..` is followed by its output, and a picture that it writes is kept.
#[test]
fn the_docs_show_what_the_commands_print() {
    let mut stale = Stale::default();
    for page in ["README.md", "docs/tutorial.md", "docs/cli.md", "docs/architecture.md"] {
        let text = fs::read_to_string(root().join(page)).unwrap().replace("\r\n", "\n");
        let mut parts: Vec<_> = text.split("```").map(str::to_owned).collect();
        for block in parts.iter_mut().skip(1).step_by(2) {
            if let Some((path, code)) =
                block.strip_prefix("rust\n// ").and_then(|rest| rest.split_once('\n'))
            {
                stale.expect(path.as_ref(), Some(code));
            } else if block.starts_with("console\n") {
                let commands = block.lines().filter_map(|line| line.strip_prefix("$ sll "));
                let session: String = commands
                    .map(|line| format!("$ sll {line}\n{}", replay(line, &mut stale)))
                    .collect();
                *block = format!("console\n{session}");
            }
        }
        stale.expect(page.as_ref(), Some(&parts.join("```")));
    }
    stale.finish();
}

/// What the command shows on a terminal.
fn replay(line: &str, stale: &mut Stale) -> String {
    let words = shlex::split(line).unwrap();
    match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [args @ .., "|", "grep", "-A99", start] => {
            let output = ok(args);
            output[output.find(start).unwrap()..].to_owned()
        }
        [args @ .., "-o", picture] if picture.ends_with(".svg") => {
            stale.expect(picture.as_ref(), Some(&ok(&[args, &["--format", "svg"]].concat())));
            String::new()
        }
        [args @ .., "-o", _] => {
            ok(&[args, &["-o", "-"]].concat());
            String::new()
        }
        args => {
            let output = sll(args);
            assert!(matches!(output.code, 0 | 1), "sll {line}: {}", output.err);
            output.out + &output.err
        }
    }
}
