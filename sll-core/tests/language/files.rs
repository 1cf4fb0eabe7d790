//! Files as people save them, and `include`.

use std::fs;
use std::path::{Path, PathBuf};

use sll_core::internals::lang::{self, Context, Loaded};
use sll_core::internals::syntax::settings::Selection;

use crate::{accepted, only_error, run};

/// A new folder with these files.
fn folder(name: &str, files: &[(&str, &[u8])]) -> Context {
    let base_dir = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("files").join(name);
    let _ = fs::remove_dir_all(&base_dir);
    for (path, bytes) in files {
        let path = base_dir.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    Context { base_dir, ..Context::default() }
}

fn load_main(name: &str, files: &[(&str, &[u8])]) -> Loaded {
    lang::from_file(Path::new("main.sll"), &folder(name, files))
}

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|char| u8::try_from(char).unwrap()).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_program() {
    let clean = "-- café's \"notes {\n/// Doc.\nfn main() -> &str { pick(1) } /* /* é */ */\n// é\npick(_) = \"a\nb\";\n";
    let marked = format!("\u{feff}{clean}");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let utf32 = |order: fn(u32) -> [u8; 4]| marked.chars().map(u32::from).flat_map(order).collect();
    let variants: [Vec<u8>; 14] = [
        clean.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        utf32(u32::to_le_bytes),
        utf32(u32::to_be_bytes),
        latin_1(&clean.replace(' ', "\u{a0}")),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace(' ', "\u{a0}\u{200b}\t").into(),
        clean.trim_end_matches([';', '\n']).into(),
        format!("{clean}\x1a").into(),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        let mut block = accepted(load_main("saved", &[("main.sll", bytes)]));
        assert_eq!(run(&mut block, &[]), r#""a\nb""#, "variant {index}");
    }
}

#[test]
fn a_code_page_is_not_guessed_in_code() {
    for text in ["\nf() = \"é\";", "\nf() =  é;", "\nf() = 'é';"] {
        let error = only_error(&load_main("code page", &[("main.sll", &latin_1(text))]));
        assert!(
            error.contains("main.sll:2:8") && error.contains("save the file as UTF-8"),
            "{error}"
        );
    }
}

#[test]
fn errors_show_the_line_and_a_caret() {
    let files: [(_, &[u8]); 2] = [
        ("main.sll", b"include \"lib/b.sll\";"),
        ("lib/b.sll", "\r\nß(x) =\tlenght(x);".as_bytes()),
    ];
    let expected = "unknown function `lenght`\n --> lib/b.sll:2:8\n  |\n2 | ß(x) = lenght(x);\n  |        ^^^^^^\nhelp: did you mean `length`?";
    assert_eq!(only_error(&load_main("caret", &files)), expected);
}

#[test]
fn a_file_that_is_reached_twice_is_read_once() {
    let files: [(_, &[u8]); 3] = [
        ("main.sll", b"#![select(last)] include \"my lib/a.sll\"; include \"my lib/../b.sll\"; fn main() -> u8 { a() + b() }"),
        ("my lib/a.sll", b"#![select(first)] #![budget(7)] include \"../b.sll\"; a() = b() * 10"),
        ("b.sll", b"b() = 2;"),
    ];
    let mut block = accepted(load_main("diamond", &files));
    assert_eq!(run(&mut block, &[]), "22");
    assert_eq!(
        block.interface.includes.iter().map(Path::new).collect::<Vec<_>>(),
        ["my lib/a.sll", "my lib/../b.sll"].map(Path::new)
    );
    let settings = &block.entries[0].settings;
    assert_eq!((settings.selection, settings.budget), (Selection::Last, Some(7)));
}

#[test]
fn included_clauses_stand_where_the_include_does() {
    let main = br#"f(0) = 0; include "a.sll"; f(..3) = 2; include "b.sll"; f(_) = 4;
        fn main() -> Vec<u8> { map(f, 0..5u8) }"#;
    let files: [(_, &[u8]); 3] =
        [("main.sll", main), ("a.sll", b"f(..2) = 1"), ("b.sll", b"f(..4) = 3")];
    assert_eq!(run(&mut accepted(load_main("order", &files)), &[]), "[0, 1, 2, 3, 4]");
}

#[test]
fn a_cycle_and_a_missing_file_are_named() {
    let files: [(_, &[u8]); 2] =
        [("main.sll", b"include \"a.sll\";"), ("a.sll", b"include \"main.sll\";")];
    assert!(only_error(&load_main("cycle", &files)).contains("main.sll -> a.sll -> main.sll"));
    let error =
        only_error(&load_main("missing", &[("main.sll", b"include \"a.sll\"; f() = g();")]));
    assert!(error.starts_with("cannot read `a.sll`: there is no such file"), "{error}");
}

#[test]
fn a_file_can_be_a_constant() {
    let files: [(&str, &[u8]); 4] = [
        ("main.sll", b"include \"in/a.sll\"; fn main() -> (&'static str, Vec<u8>) { both() }"),
        ("in/a.sll", b"both() = (include_str!(\"text\"), include_bytes!(\"bytes\"));"),
        ("in/text", "é\"\r\n".as_bytes()),
        ("in/bytes", b"\xff\0"),
    ];
    let mut block = accepted(load_main("constants", &files));
    assert_eq!(run(&mut block, &[]), r#"("é\"\r\n", [255, 0])"#);
    assert_eq!(block.interface.includes.len(), 3);
    let files = [("main.sll", &b"f() = include_str!(\"bytes\");"[..]), ("bytes", b"\xff")];
    assert!(only_error(&load_main("not_text", &files)).starts_with("`bytes` is not UTF-8"));
}
