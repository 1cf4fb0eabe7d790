use sll_runtime::sll;

// Each item's mistake gives one message, and the items after it are still read.
sll! {
    no_body(x) = ;
    no_semicolon(x) = x
    no_equals(x) x;
    no_comma(x y) = x;
    no_else(x) = if x { 1 };
    no_arrow(x) = match x { 1 2 };
    chained(x) = 1 < x < 3;
    indexed(xs) = xs[0, 1];
    summed(xs) = xs.sum::<>();
    turbofish(xs) = sum::<u8>(xs);
    looping(xs) = for x in xs { x };
    returning(x) = return x;
    bare_let(x) = let y = x;
    thrown_away(x) = { x; };
    mutable(x) = { let mut y = x; y };
    called(f(x)) = x;
    negated(-'c') = 1;
    after_base(p) = Point { ..p, x: 1 };
    vector() = vec![1 2];
    printing() = println!("hello");
    number_suffix() = 1u33;
    text_suffix() = "a"b;
    c_string() = c"a";
    lone_brace() = panic!("{");
    padded(x) = panic!("{x:>w$}");
    unshown(x) = panic!("none", x);

    fn half_typed(x: u8) -> u8 { no_body(x). }
    fn no_block(x: u8) -> u8;
}

sll! {
    Upper(x) = x;
    limit = 3;
    const MOST: u8 = 3;
    use std::rc::Rc;
    const fn early() {}
    fn method(&self) {}
    pub hidden(x) = x;
    enmu Colour { Red }
    extern static N: u8;
    include 3;
    enum Half { A, B(u8, , u8) }
    struct Unfinished { items: Vec<u8 }
    struct Dangling { path: std:: }
    fn untyped_parameter(x) -> u8 { x }
    last(x) =
}

fn main() {
    let _: (u8, u8, Half) = (half_typed(1), no_block(1), Half::A);
}
