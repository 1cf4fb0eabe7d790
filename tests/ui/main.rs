//! Pins the macro's messages. `TRYBUILD=overwrite` updates them.

use std::fs;
use std::path::Path;

/// What `language/files.rs` includes. Its crate is made under the target folder, so they go there.
const FILES: [(&str, &[u8]); 12] = [
    ("typo.sll", b"-- A rule.\nsize(xs) = lenght(xs);\n"),
    ("cycle.sll", b"include \"cycle.sll\";"),
    ("unclosed.sll", b"f(x = x;"),
    ("unopened.sll", b"f(x) = x);"),
    ("crossed.sll", b"f(x) = [x);"),
    ("comment.sll", b"/* f(x) = x;"),
    ("quote.sll", b"f() = \"text;"),
    ("literal.sll", b"f() = 'ab';"),
    ("raw.sll", b"f(r#self) = 1;"),
    ("latin.sll", b"f() = \"caf\xe9\";"),
    ("curly.sll", "f() = “text”;".as_bytes()),
    ("types.sll", b"fn f(xs: Vec<u8) {}\nfn g(x: +) {}"),
];

#[test]
fn messages() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ui");
    fs::create_dir_all(&folder).unwrap();
    for (name, bytes) in FILES {
        fs::write(folder.join(name), bytes).unwrap();
    }
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/ui/*/*.rs");
    cases.pass("tests/ui/ensure_holds.rs");
}
