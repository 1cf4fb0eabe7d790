//! Eager code, as the laziness stage leaves it.

mod piles;
mod print;
mod verify;

pub use piles::piles;
pub use print::print;
pub use verify::verify;
