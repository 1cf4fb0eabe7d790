sll_runtime::sll! {
    fn doubling<T: Clone>(value: T) -> u8 { doubling((value, value)) }
}

fn main() {}
