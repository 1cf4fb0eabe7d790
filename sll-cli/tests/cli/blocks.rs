//! Blocks that only make sense with the Rust around them.

use std::fs;
use std::path::Path;

use crate::{assert_has, file, ok, sll};

#[track_caller]
fn value(path: &str, arguments: &[&str]) -> String {
    ok(&[&["run", path], arguments].concat()).lines().next().unwrap().to_owned()
}

#[test]
fn a_rust_file_gives_its_blocks_with_their_places() {
    let rust = r####"fn f<'a>(x: &'a str) -> i32 { let _ = (r#"sll! { "#, '{', 1.max(2)); 1--1 }
// sll! { commented }
macro_rules! m { ($x:expr) => { sll! { fn g() -> u8 { $x } } } }
sll_runtime::sll! { fn one() -> i8 { 1--1 } }"####;
    assert_has(&value(&file("places.rs", rust), &[]), &["2"]);
    let faulty = format!("{rust}\nmod inner {{ sll!(fn two() -> u8 {{ 'c' }}); }}");
    assert_has(&sll(&["residual", &file("misplaced.rs", &faulty)]).err, &["misplaced.rs:5:35"]);
}

#[test]
fn a_block_with_a_module_is_expanded() {
    let block =
        "pub mod colours { pub enum Colour { Red } } use colours::*; fn red() -> Colour { Red }";
    assert_has(&ok(&["expand", &file("with_module.sll", block)]), &["fn red()"]);
}

#[test]
fn macro_rules_are_expanded_with_hygiene() {
    let path = file(
        "macros.rs",
        "macro_rules! scaled {
            ($($vis:vis $name:ident($k:ident: $t:ty) = $e:expr),* $(,)?) => {
                sll_runtime::sll! { $($vis fn $name(xs: &[$t], $k: $t) -> Vec<$t> { map(|x| x * $e, xs) })* }
            };
        }
        macro_rules! both { (no) => {}; ($($name:ident)+) => { scaled!($(pub $name(x: u8) = x + 1,)+); } }
        both!(f g);",
    );
    assert_has(&value(&path, &["--entry=g", "xs=[1, 2]", "x=9"]), &["[10, 20]"]);
    let endless = file("endless.rs", "macro_rules! m { () => { sll! {} m!(); } } m!();");
    assert_has(&sll(&["residual", &endless]).err, &["more than 128 levels"]);
}

#[test]
fn modules_are_found_in_the_crate_and_in_its_dependencies() {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli/crates");
    let manifest = |name, more| format!("[package]\nname = '{name}'\nedition = '2024'\n{more}");
    let files = [
        (
            "Cargo.toml",
            &*manifest(
                "app",
                "[workspace]\n[dependencies]\nother = { package = 'kit', path = 'kit' }",
            ),
        ),
        ("kit/Cargo.toml", &manifest("kit", "")),
        (
            "kit/src/lib.rs",
            "sll! { pub mod inner { include \"ten.sll\"; } } pub use inner as numbers;",
        ),
        ("kit/ten.sll", "pub enum Size { Big(u8) } pub ten() = Big(10);"),
        ("src/a.rs", "sll! { pub mod numbers { pub one() = 7; } }"),
        ("src/b.rs", "sll! { pub mod numbers { pub one() = 1; } }"),
        (
            "src/main.rs",
            "sll! { use crate::b::numbers::one; use other::numbers::*;
             fn f(size: Size) -> u8 { let (Big(a), Big(b)) = (size, ten()); a + b + one() } }",
        ),
    ];
    for (path, text) in files {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        fs::write(root.join(path), text).unwrap();
    }
    let main = root.join("src/main.rs").display().to_string();
    assert_has(&value(&main, &["size=Big(100)"]), &["111"]);
    let again = file("linked.sll", &ok(&["residual", &main]));
    assert_has(&value(&again, &["size=Big(100)"]), &["111"]);
}
