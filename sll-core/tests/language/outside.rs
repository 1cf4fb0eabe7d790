//! Types that Rust declares, and fields that Rust's pointers and vectors hold.

use sll_core::internals::lang::{Lifetime, Pointer, RustType};

use crate::{block, check_values, load, only_error};

#[test]
fn pointers_and_vectors_are_seen_through() {
    check_values(
        "extern enum Tree<T> { Leaf(T), One(Box<Self>), Many { parts: Vec<Rc<Tree<T>>> } }
         total(Leaf(n)) = n; total(One(t)) = total(t); total(Many { parts }) = parts.map(total).sum();
         #[repr(u8)] enum Flag { A = 1 << 3, B, C = (b'a' + 1) as u8 | !254 }
         enum Step { Done(u8), Ask(fn(u8) -> Step) }
         answer(Done(n)) = n; answer(Ask(next)) = answer(next(3));",
        "
        total(Many { parts: [Leaf(1), One(Box::new(Leaf(2)))] }) :: u8 => 3
        [A as u8, B as u8, C as u8] :: Vec<u8> => [8, 9, 99]
        answer(Ask(|a| Ask(|b| Done(a * b)))) :: u8 => 9
        ",
    );
}

#[test]
fn fields_stay_opaque_until_a_rule_looks_inside() {
    let field = |rules: &str| {
        let block = block(&format!("enum Rose {{ Node(Vec<Rose>) }} {rules}"));
        block.interface.declarations[0].variants[0].fields[0].resolved.clone()
    };
    assert!(matches!(field("f(Node(all)) = all;"), RustType::Pointer(Pointer::Ref, _)));
    assert!(matches!(field("f(Node(all)) = length(all);"), RustType::Vec(_)));
}

#[test]
fn lifetimes_are_resolved_as_rust_does() {
    let block = block(
        "fn one(xs: &[u8], n: u8) -> &[u8] { xs }
         fn two<'a>(key: &str, table: &[&'a str]) -> &'a str { table[0] }",
    );
    let outer = |ty: &RustType| match ty {
        RustType::Reference(Lifetime::Parameter(index), _) => *index,
        other => panic!("{other:?}"),
    };
    let lifetimes = block.interface.signatures.iter().map(|signature| {
        let resolved = &signature.resolved;
        (resolved.lifetimes, outer(&resolved.params[0]), outer(&resolved.result))
    });
    assert_eq!(lifetimes.collect::<Vec<_>>(), [(1, 0, 0), (3, 1, 0)]);
}

#[test]
fn what_is_not_restated_cannot_be_assumed() {
    for (text, message) in [
        ("extern enum E { A, .. } f(A) = 1;", "no clause matches `f(_)`"),
        ("extern enum E { A, B, .. } f(e: E) = e as u8;", "a macro cannot work out"),
        ("extern struct S { a: u8, .. } f() = S { a: 1 };", "cannot be built"),
        ("extern struct S { a: bool, .. } f(S { a: true, .. }) = 1;", "`f(S { a: false })`"),
        ("extern enum E { A(u8, ..) }", "with all its fields"),
        ("enum T { A(fn() -> T) } fn f() -> T { A(|| panic!()) }", "cannot cross into Rust"),
    ] {
        let error = only_error(&load(text));
        assert!(error.contains(message), "{error}");
    }
}
