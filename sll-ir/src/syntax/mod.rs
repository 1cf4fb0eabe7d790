//! What the stages after checking need of a block as it was written.

pub mod idents;
pub mod interface;
pub mod rust_type;
pub mod settings;
