//! Each property of `ensure`, where it holds.
#![deny(warnings)]

use sll_runtime::sll;

sll! {
    enum Shape { Square(u64), Line }

    area(Square(side)) = side * side;
    area(Line) = 0;
    shape(n) = if n % 2 == 0 { Square(n) } else { Line };

    #[ensure(no_alloc, no_recursion, no_thunks, eliminates(Shape, List), size_at_most(40))]
    fn total_area(xs: &[u64]) -> u64 { sum(map(area, map(shape, xs))) }

    #[ensure(returns(Some(0)))]
    fn lines(xs: &[u64]) -> Option<u64> { Some(sum(map(|_| area(Line), take(2, xs)))) }

    // The selection alone would take the source, which builds a list.
    #[select(first)]
    #[ensure(no_alloc)]
    fn steered(xs: &[u64]) -> u64 { sum(map(|x| x + 1, xs)) }
}

fn main() {
    assert_eq!((total_area(&[2, 3, 4]), lines(&[1]), steered(&[1, 2])), (20, Some(0), 5));
}
