//! `ensure(returns(true))` makes an entry a proof: it compiles only if it can return nothing else.

use sll_runtime::sll;

sll! {
    pub enum Nat { Zero, Next(Nat) }

    equal(true, other) = other;
    equal(false, other) = !other;

    size(Nil) = Zero;
    size(Cons(_, rest)) = Next(size(rest));

    #[ensure(returns(true))]
    pub fn equality_is_symmetric(a: bool, b: bool) -> bool { equal(equal(a, b), equal(b, a)) }

    #[ensure(returns(true))]
    pub fn any_separator_gives_one_length(items: &[u8], one: u8, other: u8) -> bool {
        size(intersperse(one, items)) == size(intersperse(other, items))
    }

    #[ensure(returns(true))]
    pub fn mapping_keeps_the_length(items: &[u8]) -> bool { length(map(|x| x / 2, items)) == length(items) }
}

#[cfg_attr(test, test)]
fn main() {
    assert!(equality_is_symmetric(true, false));
    assert!(any_separator_gives_one_length(b"abc", b',', b'-'));
    assert!(mapping_keeps_the_length(b"abc"));
    println!("three claims were proved when this was compiled");
}
