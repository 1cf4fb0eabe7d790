//! Modules across blocks.

use sll_runtime::sll;

mod library {
    sll_runtime::sll! {
        mod parity {
            use super::counting::is_odd;
            pub is_even(n) = n == 0 || is_odd(n - 1);
        }

        pub mod counting {
            //! With a file.
            include "tests/surface/scale.sll";
            pub use super::parity::is_even;
            pub is_odd(n) = n != 0 && is_even(n - 1);

            pub enum Gauge { Gauge(fn(u32) -> u32) }
            pub read(Gauge(f), n) = f(n);

            pub tens(n) = n * scale();
            pub fn hundreds(n: u32) -> u32 { tens(tens(n)) }
        }
    }

    pub use counting as numbers;
}

#[test]
fn rules_come_through_re_exports_and_keep_their_own_names() {
    sll! {
        use library::numbers::{Gauge, hundreds, is_even as even, read};
        use library::counting::*;

        scale() = 3;

        #[ensure(no_closures)]
        fn measure(n: u32) -> (bool, u32) { (even(n), read(Gauge(|x| tens(x) + hundreds(scale())), n)) }
    }
    assert_eq!([measure(4), measure(5)], [(true, 340), (false, 350)]);
    assert_eq!(library::numbers::hundreds(2), 200);
}

#[test]
fn one_text_can_be_several_modules() {
    macro_rules! constant {
        ($outer:ident, $n:expr) => {
            mod $outer {
                sll_runtime::sll! { pub mod inner { pub value() = $n * 2; } }
            }
        };
    }
    constant!(a, 1 + 1);
    constant!(b, 1 + 1);
    sll! {
        use a::inner;
        use b::inner::value;
        fn both() -> u8 { inner::value() + value() }
    }
    assert_eq!(both(), 8);
}

mod timing {
    use std::time::Duration;

    pub struct Lap(pub Duration);

    const GRACE: Duration = Duration::from_secs(1);

    fn seconds(time: &Duration) -> u64 {
        time.as_secs()
    }

    sll_runtime::sll! {
        pub mod laps {
            extern const GRACE: Duration;
            extern fn seconds(time: &Duration) -> u64;
            pub extern struct Lap(Duration);

            enum Heap { Empty, Node(u64, List<Heap>) }
            #[derive(Debug, PartialEq)]
            pub struct Best { pub seconds: u64 }

            meld(Empty, heap) = heap;
            meld(heap, Empty) = heap;
            meld(a @ Node(x, xs), b @ Node(y, ys)) =
                if x < y { Node(x, Cons(b, xs)) } else { Node(y, Cons(a, ys)) };

            pub best(laps) = match fold(|heap, Lap(time)| meld(heap, Node(seconds(time + GRACE), [])), Empty, laps) {
                Empty => None,
                Node(seconds, _) => Some(Best { seconds }),
            };
        }
    }
}

#[test]
fn a_modules_types_and_externs_need_not_be_in_scope() {
    sll! {
        #![select(source)]
        use timing::laps::{Best, Lap, best};
        fn fastest(laps: &[Lap]) -> Option<Best> { best(laps) }
    }
    let laps = [7, 4, 9].map(|seconds| timing::Lap(std::time::Duration::from_secs(seconds)));
    assert_eq!(fastest(&laps), Some(timing::laps::Best { seconds: 5 }));
}
