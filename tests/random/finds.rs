//! Programs that once showed a fault, as they were cut down.

use crate::generate::{Argument, Sample};

/// Each with the arguments of its runs. Rust is given a list as a `Vec`.
const FINDS: &[(&str, &[&[&str]])] = &[
    // Code generation took apart a value that only a failed guard had matched.
    (
        "pub enum Tree<T> { Leaf, Node(Tree<T>, T, Tree<T>) }
        test(Cons(0, Cons(_, _)), a, b) = b;
        test(xs, a, b) = b;
        knot(t, ys) = Cons(0, match knot(t, ys) {
            xs if test(xs, true, false) => ys,
            Cons(0, xs) if test(xs, true, false) => xs,
            Nil => ys,
            xs => ys,
        });
        pub fn entry(t: Tree<i16>) -> Vec<f32> {
            knot(t, Cons(match t { all @ Node(l, 0, r) => 0, Leaf => 0, other => 0 }, Nil))
        }",
        &[],
    ),
    // Code generation used up the iterator of a `Vec` that was matched and then returned whole.
    (
        "same(Nil, 0) = Nil;
        same(xs, n) = xs;
        extern fn token(number: u8) -> Token;
        pub fn earlier(xs: Vec<Token>) -> Vec<Token> { same(xs, 0) }
        pub fn entry(n: u8) -> Vec<Token> { earlier([token(n)]) }",
        &[&["3"]],
    ),
    // A guess at the shape of a result was taken to prove itself, which left an endless loop.
    (
        "nest(Cons(0, xs), _) = Nil;
        nest(Nil, base) = base;
        nest(Cons(x, xs), base) = flat_map(|y| nest(xs, base), xs);
        pub fn entry(xs: Vec<u8>) -> Vec<List<u8>> { nest(xs, [[0]]) }",
        &[&["[2, 1]"], &["[2, 1, 1]"], &["[2, 0]"]],
    ),
    // Asking whether an argument is needed asked the same again, with no fuel spent in between.
    (
        "pub enum Term { .. }
        first(Z, xs) = Nil;
        first(S(n), xs) = next(xs, n);
        next(Nil, n) = Nil;
        next(Cons(x, xs), n) = Cons(x, first(n, xs));
        turn(Z, a, b, c) = S(a);
        turn(S(n), a, b, c) = n;
        pad(Nil, ys) = Cons(S(S(Z)), Cons(S(Z), ys));
        pad(Cons(x, xs), ys) = pad(xs, xs);
        endless(n, ys) = Cons(S(n), endless(turn(n, n, ys, Cons(Z, Nil)), pad(Cons(Z, Nil), ys)));
        pub fn entry(a: Term, b: Term) -> Term {
            first(turn(Z, S(S(Z)), a, b), endless(S(turn(Z, S(Z), b, b)), Cons(Z, b)))
        }",
        &[],
    ),
    // The shape of an argument that doubles at each step was walked as a tree.
    (
        "pub enum Term { .. }
        when(T, x, y) = x;
        when(F, x, y) = y;
        flat(Tip(b)) = Cons(S(S(S(S(Z)))), Cons(Z, when(b, Nil, Cons(Z, Nil))));
        flat(Fork(l, r)) = Cons(S(Z), Cons(S(Z), flat(r)));
        grow(Nil, t, ys) = Cons(S(Z), Cons(Z, Nil));
        grow(Cons(x, xs), t, ys) = grow(grow(xs, t, xs), Fork(t, t), flat(Tip(F)));
        pub fn entry(ys: Term) -> Term {
            grow(Cons(S(S(Z)), Cons(S(S(Z)), Cons(S(S(Z)), Cons(S(S(Z)), Cons(S(Z), Cons(Z, Nil)))))),
                Fork(Tip(F), Tip(F)), ys)
        }",
        &[],
    ),
    // A closed term was evaluated with what one branch knew of it, and its value used in the other.
    (
        "pick(Nil, b, other) = b;
        pick(xs, b, other) = !(0 == usize::MAX);
        pub fn entry(xs: Vec<i8>, b: bool) -> bool { pick(if pick(xs, b, 0) { xs } else { xs }, b, xs) }",
        &[&["[2]", "true"], &["[]", "false"]],
    ),
    // Renaming computed `x > x` in a fact, so dropping that fact folded with no progress.
    (
        "onto(x, xs) = Cons(x, xs);
        pub fn entry(xs: Vec<i8>, x: i8) -> Vec<i8> {
            onto(match x { y if x > y && x >= 3 => 0, 0 => 0, _ => 0 }, xs)
        }",
        &[&["[]", "1i8"]],
    ),
    // Fusion met the same call again and again, where only its tail argument was built.
    (
        "onto(Nil, ys) = ys;
        onto(Cons(x, xs), ys) = onto(xs, Cons(x, ys));
        mixed(Nil, n) = [n];
        mixed(Cons(x, xs), n) = reverse(map(|_| n + 1, onto(xs, filter(|_| x >= 1, xs))));
        pub fn entry(xs: Vec<u8>, n: u8) -> Vec<u8> { mixed(filter(|_| n == 6, xs), n) }",
        &[&["[1, 2, 3]", "6"], &["[1]", "0"]],
    ),
    // A slice of references that had to be copied was given copies of their targets too.
    (
        "pub fn part<'a>(i: usize, people: Vec<&'a Person>, other: &'a Person) -> Vec<&'a Person> {
            let all = if i > 3 { people[1..2] } else { Cons(other, people) };
            if i < all.len() { all[1..i] } else { all }
        }
        pub fn entry() -> u8 { 0 }",
        &[],
    ),
    // Two closures of one type shared a function, and so seemed to share a lifetime.
    (
        "last(0u8, kept, _) = kept;
        last(n, kept, other) = fold_right(|_, rest| last(n - 1, rest, other), kept, [other]);
        pub fn both<'a, 'b>(n: u8, a: &'a Person, b: &'b Person) -> (&'a Person, &'b Person) {
            (last(n, a, b), fold_right(|first, _| first, b, [b, b]))
        }
        pub fn entry() -> u8 { 0 }",
        &[],
    ),
    // An array of references was updated under the lifetime that its parameter had.
    (
        "named(people, other, at) = length(filter(|it| !name(it).is_empty(), people.set(at, other)));
        pub fn swapped(some: Vec<&Person>, more: Vec<&Person>, other: &Person, at: usize) -> usize {
            named(some, other, at) + named(more, other, at)
        }
        extern fn name(person: &Person) -> &str;
        pub fn entry() -> u8 { 0 }",
        &[],
    ),
    // A list of lists that a thunk had to own was given copies of what its elements refer to.
    (
        "choose(true, x, _) = x;
        choose(false, _, y) = y;
        pick(Cons(Cons(x, _), _), _, 0) = x;
        pick(Cons(row, rows), other, n) = pick(Cons(Cons(pick(rows, other, n), row), rows), other, n - 1);
        pick(Nil, other, _) = other;
        pub fn first<'a>(rows: Vec<&'a [Person]>, other: &'a Person, n: u8) -> &'a Person {
            pick(choose(n > 2, rows.set(0, Nil), Cons([other], rows)), other, n)
        }
        pub fn entry() -> u8 { 0 }",
        &[],
    ),
    // The closures in a repeated array were not made `Clone`.
    (
        "pub fn entry(n: usize, x: u8) -> u8 { vec![|y: u8| y ^ x; n].len() as u8 }",
        &[&["2", "5"]],
    ),
    // A loop that had lost all its links was held in and out of a cell by turns, for ever.
    (
        "extern fn token(number: u8) -> Token;
        pass(0u8, xs) = xs;
        pass(n, xs) = pass(n / 2, xs);
        pub fn earlier(xs: &List<Token>, more: &[Token], n: u8) -> List<Token> {
            pass(n, filter_map(|_| None, drop_while(|_| true, Nil)))
        }
        pub fn entry() -> u8 { 0 }",
        &[],
    ),
    // Merging tests lost the values that went through a `bool` which was matched a block later.
    (
        "odd(0u8, flag) = true;
        odd(n, flag) = all(|_| odd(n - 1, flag) != flag, [4u8, 2]);
        pub fn entry(n: u8, flag: bool) -> bool { odd(n % 7, all(|_| flag, [n])) }",
        &[&["0", "true"], &["1", "false"], &["2", "true"], &["5", "false"], &["6", "true"]],
    ),
    // A test on a shared constructor computed its fields a second time.
    (
        "pub fn entry(xs: Vec<i16>) -> i16 {
            let a = Cons(length(xs) as i16 >> 1, xs);
            sum(if 0 < a.len() { a.set(0, 0) } else { a })
        }",
        &[&["[]"], &["[4, 5]"]],
    ),
    // A constant slice of slices was taken to be static.
    (
        "pub fn entry(n: usize) -> usize { sum(map(|row| length(row), [[0], []][n..])) }",
        &[&["0"], &["1"]],
    ),
    // One test became a binary search among the 37 multiples of seven.
    (
        "pick(i, n, xs) = if i >= n { xs } else { Nil };
        pub fn entry(n: u8) -> Vec<u8> { pick(0, n % 7, [1, 2, 3]) }",
        &[&["7"], &["8"]],
    ),
];

/// The seeds of those that were not cut down. A field was cloned after its owner had moved; an array
/// of constants was made in one form and held in another; a piece with no call held a thunk; and
/// twice, a shared list was fused only in part.
const UNSHRUNK: [u64; 5] = [4486, 4744, 5405, 26501, 36773];

pub fn samples() -> Vec<Sample> {
    let argument = |text: &&str| Argument {
        passed: text.replace('[', "vec!["),
        ..Argument::same((*text).to_owned())
    };
    let run = |texts: &&[&str]| texts.iter().map(argument).collect();
    let sample = |((source, runs), seed): ((&str, &[&[&str]]), u64)| {
        let runs = runs.iter().map(run).collect();
        Sample {
            seed,
            source: source.to_owned(),
            beside: String::new(),
            twin: None,
            runs,
            deep_run: None,
        }
    };
    let found = FINDS.iter().copied().zip(0..).map(sample);
    found.chain(UNSHRUNK.map(Sample::new)).collect()
}
