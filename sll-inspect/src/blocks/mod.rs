//! Basic blocks in static single assignment form, before and after they have representations.

mod print;
mod verify;

pub use print::{print, print_represented};
pub use verify::{verify, verify_represented};
