//! Calls the blocks' entries, and prints what the included program makes of one.
#![deny(warnings, missing_docs)]
#![forbid(unsafe_code)]

pub mod blocks;

use blocks::{Point, Shelf};

fn main() {
    let tree = blocks::tree(&[2, 3, 1, 4]);
    assert_eq!(blocks::depth(&tree), 3);
    assert_eq!(blocks::in_order(tree), renamed::List::from([1, 2, 3, 4]));
    assert_eq!(blocks::prime_sum(5), 28);
    assert_eq!(blocks::located("a7"), Point { x: 7.0, y: -1.0 });
    let shelf = std::thread::spawn(|| blocks::shelf(2)).join().unwrap();
    assert!(matches!(shelf, Shelf::Holding(top, _) if top.len() == 2));
    println!("{}", blocks::expression("S(Z)".parse().unwrap()));
}
