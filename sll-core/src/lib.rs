//! The sll compiler as a library.

#[macro_use]
mod ids;

#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod prim;

#[doc(hidden)]
pub mod syntax;

#[doc(hidden)]
pub mod check;

#[doc(hidden)]
pub mod lang;

#[doc(hidden)]
pub mod search;

#[doc(hidden)]
pub mod select;

#[doc(hidden)]
pub mod residual;

#[doc(hidden)]
pub mod lower;

#[doc(hidden)]
pub mod emit;

#[doc(hidden)]
pub mod compile;

#[doc(hidden)]
pub mod hash;
#[doc(hidden)]
pub mod stack;
