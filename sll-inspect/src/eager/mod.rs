//! Eager code, as the laziness stage leaves it.

mod print;
mod verify;

pub use print::print;
pub use verify::verify;
