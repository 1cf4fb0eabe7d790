//! Blocks inside `macro_rules!`.

use sll_runtime::sll;

#[test]
fn a_macros_variables_are_not_its_callers() {
    macro_rules! entries {
        ($k:ident, $rule:ident, $e:expr) => {
            sll! {
                fn offset(ns: &[u8], $k: u8) -> Vec<u8> { map(|n| n + $e, ns) }
                fn difference(n: u8, $k: u8) -> u8 { let (n, $k) = (n * 10, $k); n - $k }
                fn total(ns: &[u8], $rule: u8) -> u8 { sum(ns) + $rule }
            }
        };
    }
    entries!(n, sum, n * 10);
    assert_eq!(offset(&[1, 2], 3), [31, 32]);
    assert_eq!(difference(2, 3), 17);
    assert_eq!(total(&[1, 2], 4), 7);
}

/// Rust would refuse this, but it has only one meaning.
#[test]
fn a_name_that_hygiene_leaves_unbound_takes_the_callers() {
    macro_rules! entry {
        ($e:expr) => {
            sll! { fn next(last: u8) -> u8 { $e } }
        };
    }
    entry!(last + 1);
    assert_eq!(next(1), 2);
}

#[test]
fn fragments_stay_whole() {
    macro_rules! items {
        ($n:expr, $s:stmt, $e:expr) => {
            sll! {
                struct Block([u8; 3 * $n]);
                enum Code { Low = 10 - $n, High = $n << 2 }
                fn codes() -> (u8, u8) { $s; (Low as u8 + $e, High as u8) }
            }
        };
    }
    items!(1 + 2, let extra = 100, extra);
    assert_eq!((size_of::<Block>(), Code::Low as u8, Code::High as u8), (9, 7, 12));
    assert_eq!(codes(), (107, 12));
}
