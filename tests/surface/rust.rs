//! Rust's types, generics and operators, as a block meets them.

use std::num::ParseIntError;
use std::rc::Rc;
use std::time::Duration;

use sll_runtime::{Ref, sll};

#[test]
fn a_partial_enum_keeps_the_variants_that_it_leaves_out() {
    use std::io::ErrorKind;
    sll! {
        extern enum std::io::ErrorKind { NotFound, TimedOut, .. }
        retried(TimedOut) = NotFound;
        retried(other) = other;
        fn after_retries(kinds: Vec<ErrorKind>) -> Vec<ErrorKind> { kinds.map(retried).map(retried) }
    }
    let kinds = vec![ErrorKind::TimedOut, ErrorKind::BrokenPipe];
    assert_eq!(after_retries(kinds), [ErrorKind::NotFound, ErrorKind::BrokenPipe]);
}

#[test]
fn shared_and_optional_pointers_are_read_and_built() {
    #[derive(Debug, PartialEq)]
    struct Link<T> {
        item: T,
        next: Option<Rc<Link<T>>>,
    }
    sll! {
        extern struct Link<T> { item: T, next: Option<Rc<Link<T>>> }
        items(link) = Cons(link.item, link.next.map_or([], items));
        chain([]) = None;
        chain([item, rest @ ..]) = Some(Link { item, next: chain(rest) });
        fn doubled(link: &Link<u8>) -> Option<Link<u16>> { chain(items(link).map(|n| 2 * n as u16)) }
    }
    fn two<T>(a: T, b: T) -> Link<T> {
        Link { item: a, next: Some(Rc::new(Link { item: b, next: None })) }
    }
    assert_eq!(doubled(&two(1, 200)), Some(two(2, 400)));
}

#[test]
fn fields_that_no_rule_looks_into_stay_as_they_were() {
    fn apply(f: fn(u8) -> u8, n: u8) -> u8 {
        f(n)
    }
    sll! {
        enum Rose { Node(fn(u8) -> u8, Vec<Rose>) }
        extern fn apply(f: fn(u8) -> u8, n: u8) -> u8;
        fn at_root(rose: &Rose) -> u8 { let Node(f, _) = rose; apply(f, 1) }
    }
    assert_eq!(at_root(&Rose::Node(|n| n + 1, Ref::new(Vec::new()))), 2);
}

#[test]
fn externs_are_called_at_the_types_that_were_inferred() {
    fn zero<T: Default>() -> T {
        T::default()
    }
    fn first<I: IntoIterator>(items: I) -> Option<I::Item> {
        items.into_iter().next()
    }
    sll! {
        extern fn zero<T: Default>() -> T;
        extern fn first<I: IntoIterator>(items: I) -> Option<I::Item>;
        fn is_blank() -> bool { let n: Option<u8> = zero(); n.is_none() }
        fn start<C: IntoIterator + Clone>(all: C) -> Option<C::Item> { first(all) }
    }
    assert!(is_blank());
    assert_eq!(start(3..5), Some(3));
}

#[test]
fn operators_constants_and_paths_are_rusts() {
    mod reexported {
        pub use sll_runtime::List;
    }
    sll! {
        fn backoff(base: Duration, tries: u32) -> Duration { tries * base * 2 }
        fn padded<const N: usize>(xs: &[u8; N]) -> usize { N + xs.len() }
        fn total(xs: reexported::List<u8>) -> u8 { sum(xs) }
        fn port(text: &str) -> Result<u16, ParseIntError> { Ok(text.trim().parse::<u16>()? + 1) }
        fn after(c: char) -> String { (c..).skip(1).take(2).collect() }
    }
    assert_eq!(backoff(Duration::from_secs(2), 3), Duration::from_secs(12));
    assert_eq!((padded(&[0; 3]), total(vec![1, 2].into())), (6, 3));
    assert_eq!((port(" 79"), port("x")), (Ok(80), "x".parse()));
    assert_eq!(after('a'), "bc");
}

#[test]
fn a_block_can_stand_in_a_generic_impl() {
    struct Pair<T>(T, T);
    impl<T: Clone + PartialOrd + std::ops::Add<Output = T>> Pair<T> {
        sll! {
            fn ordered(items: &[T]) -> Vec<T> { sort(items) }
            #[select(source)]
            fn sums(first: T, items: &[T]) -> Vec<T> { take(2, scan(|a, b| a + b, first, cycle(items))) }
        }
    }
    let Pair(a, b) = Pair(2, 1);
    assert_eq!((Pair::ordered(&[a, b]), Pair::sums(a, &[b])), (vec![1, 2], vec![3, 4]));
}
