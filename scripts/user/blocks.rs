//! Blocks that use most of the code generator, with nothing in scope.
#![no_implicit_prelude]

::renamed::sll! {
    /// A search tree.
    #[derive(Clone, Debug, PartialEq)]
    pub enum Tree<T> {
        /// No values.
        Tip,
        /// Smaller values, a value, and greater ones.
        Branch(Tree<T>, T, Tree<T>),
    }

    /// A point.
    #[derive(Debug, PartialEq)]
    pub struct Point {
        /// Rightwards.
        pub x: f64,
        /// Upwards.
        pub y: f64,
    }

    plant(x, Tip) = Branch(Tip, x, Tip);
    plant(x, Branch(l, y, r)) =
        if x < y { Branch(plant(x, l), y, r) } else { Branch(l, y, plant(x, r)) };
    listed(Tip, rest) = rest;
    listed(Branch(l, x, r), rest) = listed(l, Cons(x, listed(r, rest)));
    height(Tip) = 0u32;
    height(Branch(l, _, r)) = 1 + height(l).max(height(r));
    sieve(Nil) = Nil;
    sieve(Cons(p, ns)) = Cons(p, sieve(filter(|n| n % p != 0, ns)));
    from(n) = Cons(n, from(n + 1));

    /// The values as a tree.
    #[must_use]
    pub fn tree(xs: &[i32]) -> Tree<i32> { fold(|t, x| plant(x, t), Tip, xs) }

    /// The values in order.
    #[must_use]
    pub fn in_order<T: ::core::clone::Clone>(t: Tree<T>) -> List<T> { listed(t, Nil) }

    /// The longest path.
    #[must_use]
    pub fn depth(t: &Tree<i32>) -> u32 { height(t) }

    /// The sum of the first primes.
    #[must_use]
    pub fn prime_sum(n: usize) -> u64 { sum(take(n, sieve(from(2)))) }

    /// Where the first digit of a text points.
    #[must_use]
    pub fn located(text: &str) -> Point {
        match find(|c| c.is_ascii_digit(), bytes(text)) {
            Some(digit) => Point { x: (digit - b'0') as f64, y: -1.0 },
            None => Point { x: 0.0, y: 0.0 },
        }
    }
}

::renamed::sll! {
    #![sync]

    /// A stack of lists, which can cross threads.
    pub enum Shelf {
        /// Nothing.
        Bare,
        /// A list on top of the rest.
        Holding(List<u8>, Shelf),
    }

    /// As many lists as asked for.
    #[must_use]
    pub fn shelf(n: u8) -> Shelf { if n == 0 { Bare } else { Holding([n, 0], shelf(n - 1)) } }
}

::renamed::sll! { include "rules and more.sll"; }
