//! The prelude in plain Rust, for the twins of random programs. Every value is `Copy`, and leaks.

use std::fmt;
use std::iter::{Product, Sum};
use std::ops::Range;

pub use List::{Cons, Nil};

pub use crate::externs::same;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum List<T: 'static> {
    Nil,
    Cons(T, &'static List<T>),
}

impl<T: Copy> List<T> {
    fn iter(mut self) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || {
            let Cons(head, &tail) = self else { return None };
            self = tail;
            Some(head)
        })
    }

    fn rev(self) -> impl Iterator<Item = T> {
        self.iter().collect::<Vec<_>>().into_iter().rev()
    }
}

impl<T: fmt::Debug> fmt::Debug for List<T> {
    fn fmt(mut self: &Self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = out.debug_list();
        while let Cons(head, tail) = self {
            list.entry(head);
            self = tail;
        }
        list.finish()
    }
}

pub type Token = u8;
pub type Person = &'static str;
type Unary<A, B> = &'static dyn Fn(A) -> B;
type Binary<A, B, C> = &'static dyn Fn(A, B) -> C;

pub fn list<T>(items: impl IntoIterator<Item = T>) -> List<T> {
    let items: Vec<_> = items.into_iter().collect();
    items.into_iter().rfold(Nil, |tail, head| Cons(head, leak(tail)))
}

pub fn leak<T>(value: T) -> &'static T { Box::leak(Box::new(value)) }
pub fn typed<T>(value: T) -> T { value }
pub fn token(number: u8) -> Token { number }
pub fn weight(token: &Token) -> u8 { *token }
pub fn name(person: Person) -> &'static str { person }
pub fn second(_: &str, person: Person) -> Person { person }
pub fn alike(_: Person, text: &'static str) -> &'static str { text }
pub fn width(text: &str) -> usize { text.len() }

pub fn map<A: Copy, B>(f: Unary<A, B>, xs: List<A>) -> List<B> { list(xs.iter().map(f)) }
pub fn filter<A: Copy>(f: Unary<A, bool>, xs: List<A>) -> List<A> { list(xs.iter().filter(|&x| f(x))) }
pub fn flat_map<A: Copy, B: Copy>(f: Unary<A, List<B>>, xs: List<A>) -> List<B> { concat(map(f, xs)) }
pub fn fold<A: Copy, B>(f: Binary<B, A, B>, init: B, xs: List<A>) -> B { xs.iter().fold(init, f) }
pub fn fold_right<A: Copy, B>(f: Binary<A, B, B>, init: B, xs: List<A>) -> B { xs.rev().fold(init, |b, a| f(a, b)) }
pub fn sum<A: Copy + Sum>(xs: List<A>) -> A { xs.iter().sum() }
pub fn product<A: Copy + Product>(xs: List<A>) -> A { xs.iter().product() }
pub fn length<A: Copy>(xs: List<A>) -> usize { xs.iter().count() }
pub fn append<A: Copy>(xs: List<A>, ys: List<A>) -> List<A> { list(xs.iter().chain(ys.iter())) }
pub fn concat<A: Copy>(xs: List<List<A>>) -> List<A> { list(xs.iter().flat_map(List::iter)) }
pub fn reverse<A: Copy>(xs: List<A>) -> List<A> { list(xs.rev()) }
pub fn zip<A: Copy, B: Copy>(xs: List<A>, ys: List<B>) -> List<(A, B)> { list(xs.iter().zip(ys.iter())) }
pub fn take<A: Copy>(n: usize, xs: List<A>) -> List<A> { list(xs.iter().take(n)) }
pub fn drop<A: Copy>(n: usize, xs: List<A>) -> List<A> { list(xs.iter().skip(n)) }
pub fn take_while<A: Copy>(f: Unary<A, bool>, xs: List<A>) -> List<A> { list(xs.iter().take_while(|&x| f(x))) }
pub fn drop_while<A: Copy>(f: Unary<A, bool>, xs: List<A>) -> List<A> { list(xs.iter().skip_while(|&x| f(x))) }
pub fn range<A>(from: A, to: A) -> List<A> where Range<A>: Iterator<Item = A> { list(from..to) }
pub fn any<A: Copy>(f: Unary<A, bool>, xs: List<A>) -> bool { xs.iter().any(f) }
pub fn all<A: Copy>(f: Unary<A, bool>, xs: List<A>) -> bool { xs.iter().all(f) }
pub fn find<A: Copy>(f: Unary<A, bool>, xs: List<A>) -> Option<A> { xs.iter().find(|&x| f(x)) }
pub fn filter_map<A: Copy, B>(f: Unary<A, Option<B>>, xs: List<A>) -> List<B> { list(xs.iter().filter_map(f)) }
pub fn zip_with<A: Copy, B: Copy, C>(f: Binary<A, B, C>, xs: List<A>, ys: List<B>) -> List<C> { list(zip(xs, ys).iter().map(|(x, y)| f(x, y))) }
pub fn scan<A: Copy, B: Copy>(f: Binary<B, A, B>, mut b: B, xs: List<A>) -> List<B> { list(xs.iter().map(|a| { b = f(b, a); b })) }
pub fn enumerate<A: Copy>(xs: List<A>) -> List<(usize, A)> { list(xs.iter().enumerate()) }
pub fn pairs<A: Copy>(xs: List<A>) -> List<(A, A)> { zip(xs, drop(1, xs)) }
pub fn partition<A: Copy>(f: Unary<A, bool>, xs: List<A>) -> (List<A>, List<A>) { (filter(f, xs), list(xs.iter().filter(|&x| !f(x)))) }
pub fn position<A: Copy>(f: Unary<A, bool>, xs: List<A>) -> Option<usize> { xs.iter().position(f) }
pub fn last<A: Copy>(xs: List<A>) -> Option<A> { xs.iter().last() }
pub fn dedup<A: Copy + PartialEq>(xs: List<A>) -> List<A> { let mut xs = Vec::from_iter(xs.iter()); xs.dedup(); list(xs) }
pub fn sort_by_key<A: Copy>(f: Unary<A, u8>, xs: List<A>) -> List<A> { let mut xs = Vec::from_iter(xs.iter()); xs.sort_by_key(|&x| f(x)); list(xs) }
pub fn chars(text: &str) -> List<char> { list(text.chars()) }
pub fn bytes(text: &str) -> List<u8> { list(text.bytes()) }

pub fn at<A: Copy>(xs: List<A>, i: usize) -> A { xs.iter().nth(i).unwrap() }
pub fn set<A: Copy>(xs: List<A>, i: usize, x: A) -> List<A> { let mut xs = Vec::from_iter(xs.iter()); xs[i] = x; list(xs) }
pub fn push<A: Copy>(xs: List<A>, x: A) -> List<A> { list(xs.iter().chain([x])) }
pub fn filled<A: Copy>(x: A, n: usize) -> List<A> { list(vec![x; n]) }

pub fn echo<A>(xs: List<A>) -> List<A> { xs }
pub fn choose<A>(test: bool, x: A, y: A) -> A { if test { x } else { y } }
pub fn twice<A>(f: Unary<A, A>, x: A) -> A { f(f(x)) }
pub fn compose<A, B, C>(f: Unary<B, C>, g: Unary<A, B>) -> Unary<A, C> { leak(move |x| f(g(x))) }
pub fn or_else<A>(x: Option<A>, y: A) -> A { x.unwrap_or(y) }
pub fn onto<A: Copy>(xs: List<A>, ys: List<A>) -> List<A> { append(reverse(xs), ys) }

/// Panics once a run has made very many calls. A `let` that nothing uses can take Rust for ever.
pub fn count_call() {
    thread_local!(static CALLS: std::cell::Cell<u32> = const { std::cell::Cell::new(0) });
    assert!(CALLS.replace(CALLS.get() + 1) < 200_000);
}
