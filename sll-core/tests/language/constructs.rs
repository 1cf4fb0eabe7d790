//! The meaning of each construct.

use quote::quote;
use sll_core::internals::lang::{self, Context};

use crate::{accepted, block, check_values, run};

#[test]
fn operators_bind_as_in_rust() {
    check_values(
        "",
        r"
        1 + 2 * 3 - 4 / 2 % 3 :: i32 => 5
        10 - 3 - 2 :: u8 => 5
        1 << 2 + 1 :: u32 => 8
        1 | 2 ^ 3 & 6 :: u8 => 1
        6 & 3 == 2 :: bool => true
        true || false && false :: bool => true
        -2i32.pow(2) :: i32 => -4
        - -3 :: i8 => 3
        -128 :: i8 => -128
        !5 :: u8 => 250
        -1i32 as u8 as u32 + 1 :: u32 => 256
        1u64 << 40u8 >> 38 :: u64 => 4
        (true & false, true | false, true ^ true, !true) :: (bool, bool, bool, bool) => (false, true, false, false)
        *&1 + &2 :: u8 => 3
        ",
    );
}

#[test]
fn literals_take_their_types_as_in_rust() {
    check_values(
        "half(x) = x / 2;",
        r##"
        (half(7), half(7.0)) :: (u8, f32) => (3, 3.5)
        (7 / 2) as f64 :: f64 => 3.0
        3000000000 as u64 :: u64 => 3000000000
        (65 as char, 'é' as u32, true as u8, 2.9 as i8) :: (char, u32, u8, i8) => ('A', 233, 1, 2)
        0xff + 0o7 + 0b11 + 1_000 :: u16 => 1265
        1e3 + 2.5e-1 + 1. + 1f64 :: f64 => 1002.25
        340282366920938463463374607431768211455 :: u128 => 340282366920938463463374607431768211455
        ("a\n", r#"b"c"#, '\u{65e5}', b'a') :: (&str, &str, char, u8) => ("a\n", "b\"c", '日', 97)
        b"ab\x00" :: List<u8> => [97, 98, 0]
        (u8::MAX, <i8>::MIN, u16::BITS) :: (u8, i8, u32) => (255, -128, 16)
        f64::NAN != f64::NAN && std::f64::consts::PI > 3.14 :: bool => true
        -0.0 :: f64 => -0.0
        "##,
    );
}

#[test]
fn methods_wait_for_their_receiver() {
    check_values(
        "gap(a, b) = a.abs_diff(b); square(x) = x.wrapping_mul(x);",
        r#"
        (gap(-128i8, 127), gap(1u64, 3)) :: (u8, u64) => (255, 2)
        (square(16), square(16)) :: (u8, u32) => (0, 256)
        gap(1, 4) as u8 :: u8 => 3
        (200u8.checked_add(100), 200u8.overflowing_add(100)) :: (Option<u8>, (u8, bool)) => (None, (44, true))
        ("héllo".len(), "ab".contains('b'), "ab".starts_with("b")) :: (usize, bool, bool) => (6, true, false)
        map(u8::to_ascii_uppercase, "a1".bytes()) :: List<u8> => [65, 49]
        (u64::from(7u8), char::from(97), f64::from(2u32)) :: (u64, char, f64) => (7, 'a', 2.0)
        3.max(4).clone() :: u64 => 4
        "#,
    );
}

#[test]
fn option_and_result_methods_wait_too() {
    check_values(
        "enum E { Num(i8), Neg(E) } number(e) = value(e).and_then(|v| Ok(v));
        value(Num(n)) = Ok(n); value(Neg(e)) = number(e).map(|n| -n);
        next(o) = o.map(|n| n + 1); check(r) = r.and_then(|n| Err(n));",
        r"
        number(Neg(Num(2))) :: Result<i8, ()> => Ok(-2)
        (next(Some(1)), check(Ok(1))) :: (Option<u8>, Result<u8, u8>) => (Some(2), Err(1))
        { let get = |r| r.unwrap_or(7); get(Err(1)) } :: u8 => 7
        ",
    );
}

#[test]
fn evaluation_is_lazy() {
    check_values(
        "never() = never(); first(a, _) = a;",
        r#"
        first(1, never()) :: u8 => 1
        { let x = 1 / 0; 2 } :: u8 => 2
        (false && never(), true || never()) :: (bool, bool) => (false, true)
        if 1 < 2 { 3 } else { never() } :: u8 => 3
        (4, never()).0 :: u8 => 4
        match (1, never()) { (0, true) => 5, _ => 6 } :: u8 => 6
        [1, never()] == [2, 3] :: bool => false
        "#,
    );
}

#[test]
fn a_let_shares_its_work() {
    let doubling = "grow(0) = 1; grow(n) = { let half = grow(n - 1); half + half };
        apply_twice(n) = if n == 0 { 1 } else { let x = apply_twice(n - 1); let f = || x; f() + f() };";
    check_values(
        doubling,
        "(grow(60), apply_twice(60)) == (1u64 << 60, 1u64 << 60) :: bool => true",
    );
}

#[test]
fn blocks_and_matches_bind_variables() {
    check_values(
        "",
        r#"
        { let x = 1; let x = x + 1; let y: u8 = { let x = 10; x }; x + y } :: u8 => 12
        { let (a, (b, _)) = (1, (2, 3)); a + b } :: u8 => 3
        { let x = 3; match (x, x) { (1, _) => 0, whole => whole.0 + whole.1 } } :: u8 => 6
        map(|o| if let Some(x) = o && x > 1 && x < 5 { x } else { 0 }, [Some(2), Some(1), Some(5), None]) :: List<u8> => [2, 0, 0, 0]
        if let Some(x) = Some(2) { x } else if true { 8 } else { 9 } :: u8 => 2
        { let Some(x) = None else { 7 }; x } :: u8 => 7
        (matches!(3, 1..=5), matches!(Some(1), Some(x) if x > 1)) :: (bool, bool) => (true, false)
        match 5 { n @ (1 | 5) => { n } -1 => { 0 } _ => 9, } :: i8 => 5
        match [1, 2, 3] { [] | [_] => [], [a, rest @ ..] => Cons(a * 10, rest) } :: List<u8> => [10, 2, 3]
        match bytes("if") { b"in" => 1, b"if" => 2, [b'i', ..] => 3, _ => 4 } :: u8 => 2
        { let xs = [1, 2]; match xs { Cons(x, _) => Cons(x, xs), Nil => xs } } :: List<u8> => [1, 1, 2]
        match (1, 2, 3) { (a, .., b) => a + b } :: u8 => 4
        match "b" { "a" => 1, "b" | "c" => 2, _ => 3 } :: u8 => 2
        map(|x| match x { 0.0 => 1, ..0.0 => 2, 0.0.. => 3, _ => 4 }, [-0.0, -1.5, 2.0, f64::NAN]) :: List<u8> => [1, 2, 3, 4]
        map(|c| match c { '\0'..='\u{d7ff}' => 1, '\u{e000}'..=char::MAX => 2 }, ['a', '😀']) :: List<u8> => [1, 2]
        match (1, 2) { (x, _) | (_, x) if x > 1 => x, _ => 0 } :: u8 => 2
        {} :: () => ()
        "#,
    );
}

#[test]
fn panics_format_their_message() {
    let mut block = block(r#"fn f(n: u8) -> u8 { panic!("{{{}}} {n} {1:?}", 'c', true) }"#);
    assert!(run(&mut block, &["3"]).ends_with("{c} 3 true"));
    let mut block = crate::block(r#"fn f() -> u8 { todo!("soon") }"#);
    assert!(run(&mut block, &[]).ends_with("not yet implemented: soon"));
}

#[test]
fn structs_and_enums() {
    check_values(
        "struct Point<T> { x: T, y: T } struct Size { x: u8 } struct Meters(u32); struct Unit;
        enum Shape { Dot, Circle { radius: u8 }, Many(List<Self>) }
        enum Level { Low = -1, Mid, High = 10 } enum Other { Dot, Low }
        across(p) = p.x;
        radius(Circle { radius }) = radius; radius(Shape::Dot | Many(..)) = 0;",
        r"
        Point { y: 1, x: 2 } :: Point<u8> => Point { x: 2, y: 1 }
        { let y = 5; Point { y, ..Point { x: 1, y: 2 } } } :: Point<u8> => Point { x: 1, y: 5 }
        (across(Point { x: 'a', y: 'b' }), across(Size { x: 3 })) :: (char, u8) => ('a', 3)
        (Meters(4).0, ((1, 2), 3).0.1, Unit) :: (u32, u8, Unit) => (4, 2, Unit)
        map(radius, [Shape::Dot, Circle { radius: 2 }, Many([Dot])]) :: List<u8> => [0, 2, 0]
        match (Point { x: 1, y: 2 }) { Point { x: 0, .. } => 0, Point { y, .. } => y } :: u8 => 2
        (Level::Low as u8, Mid as i8, High as u64) :: (u8, i8, u64) => (255, 0, 10)
        ",
    );
}

#[test]
fn data_compares_as_derive_does() {
    check_values(
        "enum Tree { Leaf, Fork(Tree, u8, Tree) } enum Rank { First = 2, Second = 1 }",
        r"
        ([1, 2] == [1, 2], [1, 2] == [1], Some(1) != None) :: (bool, bool, bool) => (true, false, true)
        ([1, 2] < [1, 3], [1] < [1, 0], [2] <= [1, 9], [1] >= [1]) :: (bool, bool, bool, bool) => (true, true, false, true)
        (false < true, None < Some(0), Ok(9) < Err(0), () < ()) :: (bool, bool, bool, bool) => (true, true, true, false)
        Fork(Leaf, 2, Leaf) > Fork(Leaf, 1, Fork(Leaf, 1, Leaf)) :: bool => true
        Second < First :: bool => true
        { let (a, b) = ((f64::NAN, 1), (0.0, 2)); [a < b, a <= b, a > b, a >= b, a == a] } :: List<bool> => [false, false, false, false, false]
        ",
    );
}

#[test]
fn functions_are_values() {
    check_values(
        "compose(f, g) = |x| f(g(x)); add(n) = move |x| x + n; double(x) = x * 2;
        power(0, f) = |x| x; power(n, f) = compose(f, power(n - 1, f));
        enum Holder<F> { Holds(F) } open(Holds(f)) = f;",
        r"
        compose(double, add(1))(4) :: u8 => 10
        power(5, double)(1) :: u8 => 32
        map(|f| f(3), [double, add(4), |_| 0]) :: List<u8> => [6, 7, 0]
        (map(Some, [1]), fold_right(Cons, Nil, [2])) :: (List<Option<u8>>, List<u8>) => ([Some(1)], [2])
        open(Holds(|a: u8, (b, c)| -> u8 { a + b + c }))(1, (2, 3)) :: u8 => 6
        (|a| |b| a - b)(5)(3) :: u8 => 2
        map(panic!(), Nil) :: List<u8> => []
        ",
    );
}

#[test]
fn rules_and_entries_are_polymorphic() {
    check_values(
        "evens(Nil) = Nil; evens(Cons(x, xs)) = Cons(x, odds(xs));
        odds(Nil) = Nil; odds(Cons(_, xs)) = evens(xs);
        fn twice<T: Clone, F>(f: F, x: T) -> T where F: Fn(T) -> T { f(f(x)) }
        fn shout(text: &str) -> String { map(|c| c.to_ascii_uppercase(), chars(text)) }",
        r#"
        (evens([1, 2, 3]), odds(['a', 'b'])) :: (List<u8>, List<char>) => ([1, 3], ['b'])
        (twice(|n| n * 3, 2), twice(reverse, ['a', 'b'])) :: (u8, List<char>) => (18, ['a', 'b'])
        reverse(shout("ab")) :: String => "BA"
        "#,
    );
}

#[test]
fn a_block_shadows_the_prelude_but_not_inside_it() {
    check_values(
        "enum Own { Nil, Some } filter(_, _) = 7; append(_, _) = 8; sum(x) = x;",
        r"
        (filter(0, 0), count(|x| x > 1, [1, 2, 3]), sum(9)) :: (u8, u8, u8) => (7, 2, 9)
        (Nil, Some, List::Cons(1, List::Nil), Option::Some(1)) :: (Own, Own, List<u8>, Option<u8>) => (Nil, Some, [1], Some(1))
        { let map = |x| x + 1; map(1) } :: u8 => 2
        ",
    );
}

#[test]
fn keywords_are_names_where_they_can_be() {
    check_values(
        "if(true, a, _) = a; if(false, _, b) = b; match(n) = n + 1; as(as) = as as u8;
        fn(let) = let; pub(r#type) = type; enum(if) if if > 0 = if; enum(_) = 9; größe(ß) = ß;",
        r"
        if(1 < 2, match(1), 0) + if (false) { 10 } else { 20 } :: u8 => 22
        match (1, 2) { (a, _) => match(a) } :: u8 => 2
        match match(1) { 2 => 5, _ => 6 } :: u8 => 5
        if if(true, false, true) { 1 } else { 2 } :: u8 => 2
        if match (1) { 1 => true, _ => false } { 3 } else { 4 } :: u8 => 3
        match(1) + match 0 { _ => 5 } :: u8 => 7
        as(fn(pub(enum(größe(4))))) :: u8 => 4
        ",
    );
}

#[test]
fn untyped_programs_take_their_parameters_from_the_goal() {
    let rules = "pair(a, b) = P(a, b,); true() = True; pred(S(n)) = n";
    for text in [
        format!("pair(pair(y, true()), pair(if, y)) where {rules}"),
        format!("expression: pair(pair(y, true()), pair(if, y))\n{rules}"),
    ] {
        let mut block = block(&text);
        let names: Vec<_> =
            block.interface.signatures[0].params.iter().map(|param| param.0.to_string()).collect();
        assert_eq!(names, ["y", "r#if"]);
        assert_eq!(run(&mut block, &["True", "S(True)"]), "P(P(True, True), P(S(True), True))");
    }
}

#[test]
fn a_missing_untyped_clause_fails_at_run_time() {
    let mut block = block("second(C(_, C(x, _))) = x; unused(N) = N; expression: second(xs)");
    assert_eq!(run(&mut block, &["C(N, C(C(N, N), N))"]), "C(N, N)");
    let failure = run(&mut block, &["C(N, N)"]);
    assert!(failure.contains("`second`") && failure.contains("`N`"), "{failure}");
}

#[test]
fn macro_fragments_keep_their_grouping() {
    let fragment = |tokens| proc_macro2::Group::new(proc_macro2::Delimiter::None, tokens);
    let (factor, number) = (fragment(quote!(1 + 2)), fragment(quote!(u8)));
    let (pattern, list) = (fragment(quote!(1 | 2)), fragment(quote!(List<u8>)));
    let (vis, setting) = (fragment(quote!(pub(crate))), fragment(quote!(select(source))));
    let (cast, item) = (
        fragment(quote!(300u32 as u8)),
        fragment(quote!(
            #[derive(Debug)]
            enum E {
                A,
            }
        )),
    );
    let tokens = quote! {
        #item
        small(n @ #pattern) = n * #factor;
        small(_) = #cast.min(<#number>::MAX) as #number;
        #[#setting] #vis fn f(xs: #list) -> Vec<#number> { map(small, xs) }
    };
    let mut block = accepted(lang::from_tokens(tokens, &Context::default()));
    assert_eq!(run(&mut block, &["[2, 3]"]), "[6, 44]");
    assert_eq!(block.interface.declarations[0].attrs.len(), 1);
}
