use sll_runtime::{Ref, sll};

#[derive(Clone)]
struct Order;
type Cents = u64;

fn keep<T>(value: T) -> T { value }

sll! {
    struct Point { across: u8 }
    struct Bag { items: List<Vec<u8>> }
    enum Code { Computed = u8::BITS as isize }
    extern fn keep<T>(value: T) -> T;

    fn numbers(x: u8) -> u32 { x }
    fn branches(x: bool) -> u8 { if x { 1 } else { "two" } }
    fn elements(text: &str) -> u8 { sum(chars(text)) }
    fn text(text: &str) -> Vec<char> { text }
    fn owned(text: String) -> usize { length(text) }
    fn in_field(bag: Bag) -> u8 { sum(concat(bag.items)) }
    fn alias() -> Cents { 0 }
    fn parameters<A, B>(a: A) -> B { a }
    fn uncalled() -> u8 { one }
    fn not_a_function(x: u8) -> u8 { x(1) }
    fn callback(f: impl Fn(u8) -> u8) -> u8 { f(1, 2) }
    one() = 1;
    infinite(xs) = Cons(xs, xs);

    fn joined(xs: &[u8]) -> Vec<u8> { xs + xs }
    fn negated(x: u8) -> u8 { -x }
    fn cast_to(x: u8) -> bool { x as bool }
    fn cast_from(x: u32) -> char { x as char }
    fn cast_data(x: Option<u8>) -> u8 { x as u8 }
    fn discriminant(code: Code) -> u8 { code as u8 }
    fn out_of_range() -> u8 { 256 }
    fn by_default() -> bool { 3_000_000_000 > 1 }
    fn compared() -> bool { [one] == [one] }
    fn escaping() -> u8 { keep(one)() }
    fn shown(xs: &[u8]) -> u8 { panic!("{xs}") }
    fn double<T: Copy + std::ops::Add<Output = T>>(x: T) -> T { x + x }
    fn doubled() -> char { double('c') }

    fn method(x: u8) -> u8 { x.wraping_add(1) }
    fn list_method(xs: &[u8]) -> usize { xs.lenght() }
    fn tried(xs: &[u8]) -> u8 { xs.first()? }
    fn rust_method(order: Order) -> u8 { order.price() }
    fn field(p: Point) -> u8 { p.acros }
    fn rust_field(order: Order) -> u8 { order.cents }
    fn enum_field(x: Option<u8>) -> u8 { x.0 }
    fn tuple_field(pair: (u8, u8)) -> u8 { pair.2 }
    fn unknown_owner() -> u8 { let f = |pair| pair.0; 1 }
}

sll! {
    fn mutable(x: &mut u8) {}
    fn anonymous(x: impl Clone) {}
    fn stateful(f: impl FnMut(u8)) {}
    enum Sized<const N: usize> { Empty }
}

sll! {
    extern fn keep(value: _) -> List<u8, u8>;
}

sll! {
    enum Chain { End, Link(Ref<Chain>) }
}

fn main() {
    let _: u32 = numbers(1);
}
