//! Generated code takes nothing from the scope that it is in, and raises no lint there.

#[no_implicit_prelude]
#[forbid(unsafe_code, unused_must_use, unreachable_code, unused_variables, unused_mut)]
mod hostile {
    #[allow(dead_code, non_camel_case_types, non_upper_case_globals, reason = "they are traps")]
    mod traps {
        pub mod core {}
        pub mod rt {}
        pub mod u8 {}
        pub struct Vec;
        pub struct Clone;
        pub struct State;
        pub struct bool;
        pub struct Some(());
        pub const None: () = ();
        pub const acc: () = ();
        pub const out: () = ();
        pub const root: () = ();
        pub const cell: () = ();
        pub const x: () = ();
        pub static value: () = ();
        pub struct rest(());
    }
    #[allow(unused_imports, clippy::wildcard_imports, reason = "nothing should use them")]
    use self::traps::*;

    #[allow(unused_macros, reason = "it is a trap")]
    macro_rules! panic {
        () => {};
    }

    fn hole(n: u32) -> u32 {
        n + 1
    }

    fn total(n: u32) -> u32 {
        n * 2
    }

    const ZERO: u32 = 0;

    ::sll_runtime::sll! {
        #![select(source)]

        extern fn hole(n: u32) -> u32;
        extern fn total(n: u32) -> u32;
        extern const ZERO: u32;

        loop(Nil) = 0;
        loop(Cons(x, rest)) = x.min(9) + loop(rest);
        gen(Nil) = Nil;
        gen(Cons(total, type)) = Cons(hole(total), gen(type));
        static(Nil) = None;
        static(Cons(größe, self_)) = match static(self_) { None => Some(größe), Some(x) => Some(x * größe) };

        pub fn keywords(numbers: &[u32]) -> u32 { loop(gen(numbers)) }
        pub fn shadows(gen_: &[u32], n: u32) -> u32 { match static(gen_) { Some(x) => total(x + n), None => panic!("{{none}}") } }
        pub fn ignores(unused: u32, numbers: &[u32]) -> ::std::vec::Vec<u32> { gen(numbers) }
        pub fn dead(n: u32) -> u32 { if n == 1 { 1 / 0 } else if n == 2 { u32::MAX + 1 } else if n == 3 { n % ZERO } else if n == 4 { n << 40 } else { n } }
        pub fn constants() -> (i8, f64, char, &'static str) { (-128, -f64::INFINITY, '\'', "\"\u{202e}\\") }
    }
}

#[test]
fn names_in_scope_change_nothing() {
    assert_eq!(hostile::keywords(&[1, 20]), 11);
    assert_eq!(hostile::shadows(&[2, 3], 1), 14);
    assert_eq!(hostile::ignores(0, &[1]), [2]);
    let panic = std::panic::catch_unwind(|| hostile::shadows(&[], 0)).unwrap_err();
    assert_eq!(panic.downcast_ref::<&str>(), Some(&"{none}"));
}

#[test]
fn arithmetic_fails_only_when_it_is_reached() {
    assert_eq!(hostile::dead(5), 5);
    assert!(std::panic::catch_unwind(|| hostile::dead(1)).is_err());
}

#[test]
fn literals_keep_their_values() {
    assert_eq!(hostile::constants(), (i8::MIN, f64::NEG_INFINITY, '\'', "\"\u{202e}\\"));
}
