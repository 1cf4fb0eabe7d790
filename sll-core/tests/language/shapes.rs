//! What later stages rely on in a block.

use quote::{ToTokens, quote};
use sll_core::internals::lang::{
    self, Block, Body, Context, DataKind, Function, Opaque, RustType, Type,
};
use sll_core::internals::syntax::settings::{Property, Selection, Strategy};

use crate::{accepted, block, errors_of, load};

fn function<'a>(block: &'a Block, name: &str) -> &'a Function {
    block.program.functions.iter().find(|function| function.name == name).expect(name)
}

/// The constructor of each arm, and `_` for a default.
fn arms(block: &Block, name: &str) -> Vec<String> {
    let Body::Match { arms, default } = &function(block, name).body else { return Vec::new() };
    let named = arms.iter().map(|arm| block.program.symbols[arm.ctor].name.clone());
    named.chain(default.map(|_| "_".to_owned())).collect()
}

#[test]
fn the_papers_syntax_maps_one_to_one() {
    let rules = "g(S(n), y) = f(g(n, y)); g(Z, y) = y; f(w) = B(w, w);";
    let untyped = format!("{rules} expression: g(a, b)");
    let typed = format!(
        "{rules} enum N {{ Z, S(N) }} enum T {{ L, B(T, T) }} fn e(a: N, b: T) -> T {{ g(a, b) }}"
    );
    for block in [block(&untyped), block(&typed)] {
        assert_eq!(block.program.functions.len(), 3);
        assert_eq!(arms(&block, "g"), ["S", "Z"]);
        assert!(matches!(function(&block, "f").body, Body::Plain(_)));
    }
}

#[test]
fn a_default_stands_for_two_constructors_or_more() {
    let block = block(
        "enum E { A, B, C } one(A | B) = 0; one(_) = 1; two(_, B) = 0; two(_, _) = 1;
        fn f(e: E) -> u8 { one(e) + two(0, e) }",
    );
    assert_eq!(arms(&block, "one"), ["A", "B", "C"]);
    assert_eq!(arms(&block, "two"), ["B", "_"]);
    assert_eq!(block.program.functions.len(), 3);
}

#[test]
fn a_value_that_was_taken_apart_is_not_passed_on_whole() {
    let block = block(
        "skip(Cons(x, xs)) if x == 0 = skip(xs); skip(rest) = rest;
        fn f(xs: List<u8>) -> List<u8> { skip(xs) }",
    );
    for function in &block.program.functions {
        let lists = function.params.iter().filter(|param| param.ty == function.result);
        assert_eq!(lists.count(), 1);
    }
}

#[test]
fn unused_rules_leave_nothing_behind() {
    let block = block("unused(xs) = sort(map(|x| x + 1, xs)); fn f(x: u8) -> u8 { x }");
    assert_eq!(block.program.functions.len(), 1);
    assert_eq!(block.program.symbols.type_ids().count(), 2);
}

#[test]
fn entries_share_rules_but_not_closures() {
    let block = block(
        "fn a(xs: &[u8]) -> u8 { sum(map(|x| x + 1, xs)) }
        fn b(xs: &[u8], f: impl Fn(u8) -> u8) -> u8 { sum(map(f, xs)) }",
    );
    let symbols = &block.program.symbols;
    let closures = symbols
        .type_ids()
        .filter_map(|ty| symbols.data(ty))
        .filter(|data| data.kind == DataKind::Closure);
    assert_eq!(closures.map(|data| data.ctors.len()).collect::<Vec<_>>(), [1, 1]);
    let copies =
        |name| block.program.functions.iter().filter(|function| function.name == name).count();
    assert_eq!((copies("map"), copies("sum")), (2, 2), "`sum` is two rules");
}

#[test]
fn boundaries_follow_the_signature() {
    /// The names of the variants in a type, outermost first.
    fn outline(ty: &RustType) -> String {
        let name: String =
            format!("{ty:?}").chars().take_while(char::is_ascii_alphabetic).collect();
        ty.parts().into_iter().fold(name, |text, part| format!("{text} {}", outline(part)))
    }
    let block = block(
        "extern fn show(n: &Big, digits: &[u8], unit: &str) -> String;
        fn f(a: &[&str], b: &Vec<Vec<u8>>, c: Option<&Big>, d: String, p: &dyn Fn(&Big, u8) -> bool)
            -> (Vec<String>, Option<String>) {
            (map(chars, a), c.map(|big| show(&big, concat(b), &d)))
        }",
    );
    let entry = &block.entries[0];
    assert_eq!(
        block.interface.signatures[0].resolved.params.iter().map(outline).collect::<Vec<_>>(),
        [
            "Reference Slice Reference Str",
            "Reference Vec Vec Scalar",
            "Option Reference Opaque",
            "String",
            "Function Reference Opaque Scalar Bool"
        ]
    );
    assert_eq!(outline(&entry.result), "Tuple Vec String Option String");
    assert_eq!(
        block.interface.externs[0].resolved.params.iter().map(outline).collect::<Vec<_>>(),
        ["Reference Opaque", "Reference Slice Scalar", "Reference Str"]
    );
    let callback = &block.program.symbols[block.program[entry.function].params[4].ty];
    assert!(matches!(callback, Type::Callback { borrowed, .. } if *borrowed == [true, false]));
}

#[test]
fn a_rust_type_is_spelt_with_its_arguments_filled_in() {
    let block = block(
        "enum Shared<T> { One(Rc<T>) } extern fn size<U>(rc: &Rc<U>) -> u8;
        fn f(s: Shared<List<Big>>) -> u8 { match s { One(rc) => size(&rc) } }",
    );
    let symbols = &block.program.symbols;
    let [Opaque::Named { template: big, .. }, Opaque::Named { template, args }] =
        &symbols.opaques[..]
    else {
        panic!("{:?}", symbols.opaques)
    };
    assert_eq!(symbols.data(args[0]).map(|data| data.kind), Some(DataKind::List));
    assert_eq!(
        template.fill(&[], &[quote!(List<#big>)]).to_string().replace(' ', ""),
        "Rc<List<Big>>"
    );
}

#[test]
fn recursive_fields_are_boxed_and_list_gets_its_path() {
    let tokens = quote!(
        enum A {
            X(u8, B, List<C>),
        }
        enum B {
            Y(Option<A>),
        }
        struct C(u8);
    );
    let context = Context { runtime: quote!(::renamed), ..Context::default() };
    let block = accepted(lang::from_tokens(tokens, &context));
    let fields =
        block.interface.declarations.iter().flat_map(|declaration| &declaration.variants[0].fields);
    let fields: Vec<_> = fields
        .map(|field| (field.ty.to_token_stream().to_string().replace(' ', ""), field.boxed))
        .collect();
    let expected = [
        ("u8", false),
        ("B", true),
        ("::renamed::List<C>", false),
        ("Option<A>", true),
        ("u8", false),
    ];
    assert_eq!(fields, expected.map(|(ty, boxed)| (ty.to_owned(), boxed)));
}

#[test]
fn an_entrys_settings_override_the_blocks() {
    let mut block = block(
        "#![strategy(paper)] #![select(last)] #![ensure(no_alloc)] #![sync]
        #[inline] #[select(nth_smallest(2))] #[budget(1_000)] #[strict]
        #[ensure(eliminates(List, Option), size_at_most(9), returns(true))]
        fn a() -> bool { true }
        fn b() -> bool { true }",
    );
    let (a, b) = (&block.entries[0].settings, &block.entries[1].settings);
    assert_eq!(
        (a.strategy, a.selection, a.budget, a.strict),
        (Strategy::Paper, Selection::NthSmallest(2), Some(1000), true)
    );
    assert_eq!(
        (b.strategy, b.selection, b.budget, b.strict),
        (Strategy::Paper, Selection::Last, None, false)
    );
    let eliminates = |name: &str| Property::Eliminates(name.to_owned());
    let expected = [
        Property::NoAlloc,
        eliminates("List"),
        eliminates("Option"),
        Property::SizeAtMost(9),
        Property::Returns,
    ];
    assert!(a.ensure.iter().map(|claim| &claim.0).eq(&expected));
    assert_eq!(block.entries[0].claimed_result, Some(block.program.bool(true)));
    assert!(block.interface.sync && block.interface.signatures[0].attrs.len() == 1);
}

#[test]
fn a_goal_expression_takes_settings() {
    let block = block("#[select(first)] #[ensure(returns(A))] expression: A");
    assert_eq!(block.entries[0].settings.selection, Selection::First);
    assert!(block.entries[0].claimed_result.is_some());
}

#[test]
fn an_error_under_cfg_counts_only_there_unless_the_entry_is_called() {
    let faulty = "#[cfg(any())] fn f() -> u8 { 'c' } #[cfg(any())] fn g() -> u8 { 256 }";
    let errors = block(faulty).interface.conditional_errors.to_string().replace(' ', "");
    assert_eq!(errors.matches("#[cfg(any())]::core::compile_error!").count(), 2);
    assert_eq!(errors_of(&load(&format!("{faulty} fn h() -> u8 {{ f() }}"))).len(), 1);
    assert_eq!(errors_of(&load(&format!("{faulty} fn h() -> u8 {{ g() }}"))).len(), 1);
}

#[test]
fn the_interface_survives_errors() {
    let loaded =
        load("enum E { A, B(u8) } f(x) = ; fn one(e: E) -> u8 { f(e) + } fn two() -> E { C }");
    assert_eq!(errors_of(&loaded).len(), 3);
    let interface = loaded.block.err().unwrap().interface;
    assert_eq!((interface.declarations[0].variants.len(), interface.signatures.len()), (2, 2));
}
