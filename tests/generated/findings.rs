//! What lowering reports about the final code, for `ensure`.

use std::collections::BTreeSet;

use sll_core::internals::compile::Compiler;
use sll_core::internals::lang::{Context, from_text};
use sll_core::internals::lower::{FindingKind, lower};
use sll_core::internals::stack::roomy;

/// The findings for a block's one entry as it is written, each with the rule that it is in.
fn findings(block: &str) -> Vec<String> {
    let loaded = from_text("test", &format!("#![select(source)] {block}"), &Context::default());
    let block = loaded.block.unwrap_or_else(|rejected| panic!("{:?}", rejected.diagnostics));
    roomy(|| {
        let mut compiler = Compiler::new(block);
        let entry = compiler.entries().remove(0);
        let found = compiler.find(&entry).unwrap();
        let code = compiler.select(&entry, &found).unwrap().code;
        let block = &mut compiler.block;
        let plan = lower(code, block, &entry);
        let described = plan.findings().iter().filter_map(|finding| {
            let what = match finding.kind {
                FindingKind::Allocation(allocation, _) => format!("{allocation:?}"),
                FindingKind::Data(ty) => block.program.symbols.data(ty)?.name.clone(),
                FindingKind::Recursion => "recursion".to_owned(),
                FindingKind::Thunk => "thunk".to_owned(),
            };
            Some(format!("{what} in {}", block.program[finding.origin.rule].name))
        });
        described.collect::<BTreeSet<_>>().into_iter().collect()
    })
}

const SIZE: &str = "size(Nil) = 0; size(Cons(_, xs)) = 1 + size(xs);";
const COPY: &str = "copy(Nil) = Nil; copy(Cons(x, xs)) = Cons(x, copy(xs));";

#[test]
fn a_view_is_no_list() {
    assert_eq!(findings(&format!("{SIZE} fn f(xs: &[u8]) -> u8 {{ size(xs) }}")), [""; 0]);
    assert_eq!(
        findings(&format!("{SIZE} fn f(xs: List<u8>) -> u8 {{ size(xs) }}")),
        ["List in size"]
    );
}

#[test]
fn every_kind_of_allocation() {
    assert_eq!(
        findings(&format!("{COPY} fn f(xs: &[u8]) -> Vec<u8> {{ copy(xs) }}")),
        ["Buffer in f"]
    );
    assert_eq!(
        findings(&format!("{COPY} fn f(xs: &[u8]) -> List<u8> {{ copy(xs) }}")),
        ["Cell in copy", "List in copy"]
    );
    assert_eq!(findings("fn f(xs: &[u8]) -> List<u8> { xs }"), ["Conversion in f", "List in f"]);
    assert_eq!(
        findings("fn f(s: String) -> (String, String) { (s, s) }").first().unwrap(),
        "Clone in f"
    );
}

#[test]
fn recursion_that_stays() {
    let block = "odd(Nil) = 0; odd(Cons(x, xs)) = x - odd(xs); fn f(xs: &[i8]) -> i8 { odd(xs) }";
    assert_eq!(findings(block), ["Stack in odd", "recursion in odd"]);
}

#[test]
fn thunks() {
    let block = "extern fn slow(x: u8) -> u8;
        last(Nil, d) = d; last(Cons(x, xs), _) = last(xs, slow(x));
        fn f(xs: &[u8]) -> u8 { last(xs, 0) }";
    assert_eq!(findings(block), ["Thunk in last", "thunk in f", "thunk in last"]);
}
