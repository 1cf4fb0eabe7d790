use sll_runtime::sll;

sll! {
    #![stratgy(paper)]
    #![strategy(quickest)]
    #![select(min_sise)]
    #![select = "last"]
    #![budget(1.5)]
    #![strict(true)]
    #![select(nth_smallest(0))]

    #[selct(first)]
    #[select(first)]
    #[select(last)]
    #[sync]
    #[no_alloc]
    #[ensure(no_allocs)]
    #[ensure(returns(1), returns(1))]
    fn settings() -> u8 { 1 }

    #[strict]
    rule() = 1;

    #[cfg(unix)]
    conditional() = 1;
}

sll! {
    enum Tree { Leaf }

    #[ensure(eliminates(Tre))]
    fn eliminated() -> u8 { 1 }
}

sll! {
    #[ensure(returns('c'))]
    fn wrong_type() -> u8 { 1 }

    #[ensure(returns(1 + 1))]
    fn computed() -> u8 { 2 }
}

// An entry's errors count only if its `cfg` holds.
sll! {
    #[cfg(any())]
    fn absent() -> u8 { 'c' }

    #[cfg(all())]
    fn present() -> u8 { 'c' }
}

sll! {
    #[cfg(unix)]
    fn either() -> u8 { 1 }
    #[cfg(not(unix))]
    fn either() -> u8 { 2 }

    caller() = either();
}

fn main() {
    let _: [u8; 3] = [settings(), eliminated(), present()];
}
