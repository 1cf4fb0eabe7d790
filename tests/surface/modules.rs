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
