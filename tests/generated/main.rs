//! What generated code promises beyond its values: loops, ownership, the boundary and hygiene.

#![deny(warnings, clippy::pedantic)]

mod accumulators;
mod arenas;
mod arrays;
mod borrows;
mod boundary;
mod bytes;
mod findings;
mod hygiene;
mod in_place;
mod loops;
mod ownership;
mod probes;
mod stack;
mod unique;
mod wrapped;

/// Declares a block twice, supercompiled and as it is written, and runs its tests on both.
macro_rules! both_ways {
    ({ $($block:tt)* } $($tests:item)*) => {
        mod optimized {
            $crate::both_ways!(@module { $($block)* } $($tests)*);
        }
        mod source {
            $crate::both_ways!(@module { #![select(source)] $($block)* } $($tests)*);
        }
    };
    (@module { $($block:tt)* } $($tests:item)*) => {
        #[allow(clippy::wildcard_imports, reason = "the tests are written in the parent")]
        use super::*;
        sll_runtime::sll! { $($block)* }
        $($tests)*
    };
}
use both_ways;
