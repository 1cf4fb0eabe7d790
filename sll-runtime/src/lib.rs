//! A supercompiler in a macro: write small functional rules in [`sll!`], and get Rust functions from
//! which the intermediate data and the interpretive overhead are gone.
//!
//! This crate holds the macro and the few types that its functions take and return: [`Ref`] for a
//! recursive field, [`List`], and [`ParseTermError`]. It also has two libraries of rules, [`parse`]
//! and [`regex`].
//!
//! Turn off the default feature `std` to use it with `alloc` alone. The feature `serde` gives `Ref` and
//! `List` serde's traits. The module [`stack`] says how deep a recursion may go.

#![no_std]
#![deny(unsafe_code)]
#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod arena;
mod constants;
mod iterators;
mod libraries;
pub mod list;
#[cfg(all(doc, not(doctest)))]
pub mod manual;
#[expect(unsafe_code, reason = "the one module that manages memory")]
mod raw;
mod reference;
mod scan;
#[cfg(feature = "serde")]
mod serialization;
mod sole;
pub mod stack;
mod support;
mod thunk;
mod untyped;

pub use libraries::{parse, regex};
pub use list::List;
pub use raw::Ref;
pub use untyped::ParseTermError;

/// Supercompiles a block of rules, and emits its enums and its entries as ordinary Rust items.
///
/// ```
/// sll_runtime::sll! {
///     // Rules are lazy, and Rust never sees them.
///     rises(Cons(a, Cons(b, rest))) = (a < b) as u32 + rises(Cons(b, rest));
///     rises(_) = 0;
///
///     /// One loop over the slice, with no list of halves.
///     pub fn rising_halves(xs: &[u64]) -> u32 { rises(map(|x| x / 2, xs)) }
/// }
///
/// assert_eq!(rising_halves(&[2, 3, 4, 9, 1]), 2);
/// ```
///
/// | item | meaning |
/// |---|---|
/// | `f(patterns) = expr;` | A rule. The first that matches wins, and its type is inferred. |
/// | `fn name(x: A) -> B { expr }` | An entry: supercompiled, and emitted with this signature. |
/// | `enum`, `struct` | Emitted as written, always `Clone`, with recursive fields in a [`Ref`]. |
/// | `enum Name { .. }` | Makes the block untyped: this enum gets every constructor used. |
/// | `extern fn`, `extern const` | A pure Rust function, or a constant, that is in scope. |
/// | `include "path.sll";` | The items of a file, by its path from the crate's manifest. |
///
/// The [language reference](manual::language) has the rest, and [the prelude](manual::prelude) the rules
/// that every block can call.
///
/// Settings are attributes, `#![..]` for the block and `#[..]` for an entry: `strategy(..)`,
/// `select(..)`, `budget(n)`, `strict`, `ensure(..)`, and for a block only `sync`.
#[macro_export]
macro_rules! sll {
    ($($block:tt)*) => {
        $crate::__private::expand! { $crate { $($block)* } }
    };
}

/// Has rustc record a file as an input, by its path from the crate's manifest.
#[doc(hidden)]
#[macro_export]
macro_rules! __depend_on {
    (absolute $path:expr) => {
        const _: &[$crate::__private::u8] = $crate::__private::core::include_bytes!($path);
    };
    ($path:literal) => {
        $crate::__depend_on!(absolute $crate::__private::core::concat!(
            $crate::__private::core::env!("CARGO_MANIFEST_DIR"), "/", $path
        ));
    };
}

/// What generated code calls. None of it is a stable interface.
#[doc(hidden)]
pub mod __private {
    pub extern crate alloc;
    pub extern crate core;

    pub use alloc::{boxed::Box, string::String, vec::IntoIter, vec::Vec};
    pub use core::mem::{drop, replace};
    pub use core::option::Option::{self, None, Some};
    pub use core::primitive::{bool, char, f32, f64, str};
    pub use core::primitive::{i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize};
    pub use core::result::Result::{self, Err, Ok};
    pub use core::{clone::Clone, iter::Iterator, ops::Fn, panic};
    pub use core::{cmp::Eq, cmp::PartialEq, fmt::Debug, hash::Hash};
    pub use core::{cmp::Ord, convert::identity, marker::PhantomData, ops::Deref};
    #[cfg(feature = "std")]
    pub use std::thread_local;

    pub use sll_macro::expand;

    pub use crate::arena::Arena;
    pub use crate::iterators::{Recycler, generate};
    pub use crate::raw::{Atomic, DropProbe, Local, NoDrop, Node};
    pub use crate::raw::{Immortal, Lazy, Static, Token, from_static};
    pub use crate::raw::{cell, fill, get, hole, make_mut, open, place, release, try_open, unique};
    pub use crate::raw::{reserve, split_char};
    pub use crate::reference::take;
    pub use crate::stack::guard::{grow, guarded, stack_is_low};
    pub use crate::support::*;
    pub use crate::thunk::Thunk;
    pub use crate::untyped::{Untyped, display_term, no_clause, parse_term};
    pub use crate::{
        __constant as constant, __node as node, __once as once, __unpack as unpack,
        __untyped as untyped,
    };
    pub use crate::{__locals as locals, List, Ref};

    pub use crate::__depend_on as depend_on;

    /// Skip loops.
    pub mod scan {
        pub use crate::scan::*;
    }

    /// Cells and thunks with one holder.
    pub mod sole {
        pub use crate::sole::*;
    }

    /// It cannot unwind, which spares its callers the code and the stack slots to clean up.
    #[cold]
    pub extern "C" fn unreachable() -> ! {
        panic!("sll: reached code that the compiler took for dead; please report this")
    }
}
