sll_runtime::sll! {
    enum Op { Add(u64), Times(u64), Halve, IfOdd(List<Op>, List<Op>), WhileOver(u64, List<Op>) }

    run([], x) = x;
    run([Add(n), rest @ ..], x) = run(rest, x + n);
    run([Times(n), rest @ ..], x) = run(rest, x * n);
    run([Halve, rest @ ..], x) = run(rest, x / 2);
    run([IfOdd(yes, no), rest @ ..], x) = run(append(if x % 2 == 1 { yes } else { no }, rest), x);
    run([WhileOver(n, body), rest @ ..], x) =
        if x > n { run(append(body, Cons(WhileOver(n, body), rest)), x) } else { run(rest, x) };

    #[ensure(no_alloc, eliminates(Op))] // or the build fails, and says what is in the way
    pub fn settle(x: u64) -> u64 { run([WhileOver(9, [IfOdd([Times(3), Add(1)], [Halve])])], x) }
}

fn main() {
    assert_eq!(settle(27), 5);
}
