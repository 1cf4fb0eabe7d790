//! Uses the rules and the type of another crate's module.

sll_runtime::sll! {
    use rules::runs::{Run, encode};

    fn encoded(bytes: &[u8]) -> Vec<Run> { encode(bytes) }

    #[ensure(no_alloc)]
    fn longest(bytes: &[u8]) -> u32 { fold(|most, run| most.max(run.length), 0, encode(bytes)) }
}

fn main() {
    assert_eq!(encoded(b"aa"), [rules::runs::Run { value: b'a', length: 2 }]);
    assert_eq!(longest(b"abbbcc"), 3);
}
