//! Programs that once showed a fault, as they were cut down.

use crate::generate::{Argument, Sample};

/// Each with the arguments of its runs, which read the same in SLL and in Rust.
const FINDS: [(&str, &[&[&str]]); 1] = [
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
];

pub fn samples() -> Vec<Sample> {
    let run = |texts: &&[&str]| texts.iter().map(|&text| Argument::same(text.to_owned())).collect();
    let sample = |((source, runs), seed): ((&str, &[&[&str]]), u64)| {
        let runs = runs.iter().map(run).collect();
        Sample { seed, source: source.to_owned(), twin: None, runs, deep_run: None }
    };
    FINDS.into_iter().zip(0..).map(sample).collect()
}
