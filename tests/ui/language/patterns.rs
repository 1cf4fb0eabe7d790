use sll_runtime::sll;

sll! {
    enum Shape { Dot, Circle { radius: u8, filled: bool } }

    second(Nil) = 0;
    second(Cons(_, Cons(x, _))) = x;

    both(true, Dot) = 1;
    both(_, Circle { radius: 0, .. }) = 2;
    both(false, _) = 3;

    guarded(x) if x > 0 = 1;

    fn ranges(x: u8, c: char) -> u8 { match (x, c) { (..10, _) | (11.., _) | (_, 'a') => 1 } }
    refutable(xs) = { let [x] = xs; x };
    closure(xs) = map(|Some(x)| x, xs);

    overlapping(_) = 1;
    overlapping(Dot) = 2;
    repeated(x) = match x { "a" => 1, "a" => 2, _ => 3 };

    empty(5..5) = 1;
    not_a_number(f64::NAN) = 1;
    on_target(usize::MAX) = 1;
    text_range("a"..="z") = 1;
    variable_end(0..=n) = 1;
    inner_rest([.., last]) = last;
    open_tuple((first, ..)) = first;
}

fn main() {
    let _: u8 = ranges(1, 'a');
}
