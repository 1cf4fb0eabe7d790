//! Each `PASS/NAME.sll` is lowered as it is written, and must be `PASS/NAME.txt` after that pass.
//! `scripts/bless` brings those up to date.

use std::path::Path;
use std::{env, fs};

use sll_core::internals::compile::Compiler;
use sll_core::internals::lang::{Context, from_text};
use sll_core::internals::stack::roomy;

fn dump(source: &str, pass: &str) -> String {
    let loaded = from_text("test", &format!("#![select(source)] {source}"), &Context::default());
    let block = loaded.block.unwrap_or_else(|rejected| panic!("{:?}", rejected.diagnostics));
    let mut compiler = Compiler::new(block);
    let mut dumps = Vec::new();
    for entry in compiler.entries() {
        let found = compiler.find(&entry).unwrap();
        let code = compiler.select(&entry, &found).unwrap().code;
        dumps.push(sll_inspect::dump(code, &mut compiler.block, &entry, pass).unwrap());
    }
    dumps.join("\n")
}

#[test]
fn each_pass_makes_what_is_beside_its_inputs() {
    let mut stale = Vec::new();
    for pass in sll_inspect::passes() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes").join(pass);
        let files = fs::read_dir(folder).unwrap_or_else(|_| panic!("`{pass}` has no tests"));
        let inputs = files.map(|file| file.unwrap().path());
        for input in inputs.filter(|path| path.extension().is_some_and(|kind| kind == "sll")) {
            let (source, output) =
                (fs::read_to_string(&input).unwrap(), input.with_extension("txt"));
            let found = roomy(|| dump(&source, pass));
            if fs::read_to_string(&output).is_ok_and(|text| text.replace("\r\n", "\n") == found) {
                continue;
            }
            match env::var_os("SLL_BLESS") {
                Some(_) => fs::write(output, found).unwrap(),
                None => stale.push(format!("{}:\n{found}", output.display())),
            }
        }
    }
    assert!(stale.is_empty(), "run scripts/bless, and review its changes to\n{}", stale.join("\n"));
}

#[test]
fn the_manual_lists_the_passes_in_order() {
    let manual = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/architecture.md");
    let manual = fs::read_to_string(manual).unwrap();
    let rows = manual.lines().skip_while(|line| !line.starts_with("| pass |")).skip(2);
    let listed: Vec<_> = rows.map_while(|row| row.split('`').nth(1)).collect();
    assert_eq!(listed, sll_inspect::passes());
}
