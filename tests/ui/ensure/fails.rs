use sll_runtime::sll;

sll! {
    doubled(Nil) = Nil;
    doubled(Cons(x, xs)) = Cons(x * 2, doubled(xs));

    // The list is used twice.
    #[ensure(no_alloc)]
    fn middle(xs: &[u64]) -> Option<u64> { let ys = doubled(xs); nth(length(ys) / 2, ys) }

    #[ensure(no_alloc)]
    fn collected(xs: &[u64]) -> Vec<u64> { map(|x| x + 1, xs) }

    // A loop on a list that is being built.
    #[ensure(eliminates(List))]
    fn last_first(xs: &[u64]) -> Option<u64> { nth(3, reverse(xs)) }

    fib(n) = if n < 2 { n } else { fib(n - 1).wrapping_sub(fib(n - 2)) };

    #[ensure(no_recursion)]
    fn alternating(n: u64) -> u64 { fib(n) }

    #[ensure(no_thunks)]
    fn twice_endless(n: usize) -> u64 { let xs = iterate(|x| x + 1, 0); sum(take(n, xs)) + sum(take(n, drop(n, xs))) }

    #[ensure(size_at_most(3))]
    fn large(x: u64) -> u64 { x * x + x }

    #[ensure(returns(true))]
    fn false_claim(xs: &[u64]) -> bool { is_empty(xs) == is_empty(tail(xs)) }
}

sll! {
    halved(Nil) = Nil;
    halved(Cons(x, xs)) = Cons(x / 2, halved(xs));

    #[budget(0)]
    #[ensure(eliminates(List))]
    fn starved(xs: &[u64]) -> bool { contains(7, halved(xs)) }

    #[select(source)]
    #[ensure(eliminates(List))]
    fn as_written(xs: &[u64]) -> u64 { product(map(|x| x + 1, xs)) }
}

fn main() {}
