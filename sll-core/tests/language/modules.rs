//! `mod` and `use` within one text. Across blocks and crates they need rustc.

use crate::{block, check_values, load, only_error};

const MODULES: &str = r#"
    pub mod shapes {
        pub enum Shape { Square(u8), Pair(Shape, Shape) }
        enum Unit { Metre }
        scale(Metre, n) = n * n;
        pub area(Square(side)) = scale(Metre, side);
        area(Pair(a, b)) = area(a) + area(b);
        pub fn twin(side: u8) -> Shape { Pair(Square(side), Square(side)) }
        pub name() = "shapes";
    }
    mod even { use super::odd::is_odd; pub is_even(n) = n == 0 || is_odd(n - 1); }
    mod odd {
        pub use super::even::*;
        pub is_odd(n) = n != 0 && is_even(n - 1);
        pub name() = "odd";
        pub digit(text, base) = base + const { if text.len() == 1 { 1 } else { panic!("`{text}` is too long") } };
    }
"#;

#[test]
fn names_are_imported_renamed_and_hidden() {
    let uses = "use shapes::{Shape as Figure, area as size, twin}; use odd::*;
        scale(n) = n + 100; is_odd(_) = 'x';";
    check_values(
        &format!("{MODULES} {uses}"),
        r#"
        scale(size(twin(2))) :: u8 => 108
        size(Figure::Pair(Square(1), shapes::Square(3))) :: u8 => 10
        (is_even(4), is_odd(4), odd::is_odd(3)) :: (bool, char, bool) => (true, 'x', true)
        (name(), shapes::name()) :: (&'static str, &'static str) => ("odd", "shapes")
        Square(1) :: shapes::Shape => Square(1)
        "#,
    );
}

#[test]
fn bad_imports_are_explained() {
    for (text, message) in [
        ("use shapes::scale;", "`scale` is private to `shapes`"),
        ("use shapes::Unit;", "`Unit` is private to `shapes`"),
        ("use shapes::aera;", "did you mean `area`?"),
        ("use shapes::area; area(_) = 0;", "`area` is defined twice"),
        ("use shapes::*; use odd::*; f() = name();", "more than one module has a `name`"),
        ("use shapes::area; f() = area(Square(1));", "it comes with `Shape`"),
        ("use shapes::area; f() = area(true);", "| use shapes::area; f() = area(true);"),
        ("use nowhere::f;", "cannot find the module `nowhere`"),
        ("use std::cmp::max;", "put this one outside the block"),
        ("pub f() = 1;", "share it from a `pub mod`"),
    ] {
        let error = only_error(&load(&format!("{MODULES}\n{text}")));
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_const_block_that_panics_on_constants_is_an_error_at_the_literal() {
    let program = |argument: &str| {
        format!(
            "{MODULES} use odd::digit; through(text, n) = if n > 0 {{ digit(text, n) }} else {{ 0 }};
            fn main(text: &str, n: u8) -> u8 {{ through({argument}, n) }}"
        )
    };
    block(&program("\"7\""));
    block(&program("text"));
    let error = only_error(&load(&program("\"78\"")));
    assert!(error.starts_with("`78` is too long") && error.ends_with(" ^^^^"), "{error}");
}
