sll_runtime::sll! {
    append(Nil, ys) = ys;
    append(Cons(x, xs), ys) = Cons(x, append(xs, ys));

    pub fn join3(xs: List<u8>, ys: List<u8>, zs: List<u8>) -> List<u8> {
        append(append(xs, ys), zs)
    }
}

fn main() {
    let list = |bytes: &[u8]| bytes.iter().copied().collect();
    assert_eq!(join3(list(b"su"), list(b"pe"), list(b"r")), list(b"super"));
}
