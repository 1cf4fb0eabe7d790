//! The reference for what goes inside [`sll!`](crate::sll).

// The pages are links to those in `docs/`. The first definition of a link wins, so these replace theirs.

/// Syntax, types, modules, settings and limits.
///
/// [prelude]: crate::manual::prelude
/// [methods]: crate::manual::prelude#methods
/// [primitives]: https://docs.rs/crate/sll-ir/latest/source/src/prim/table.rs
///
#[doc = include_str!("language.md")]
pub mod language {}

/// The rules and methods that every typed block has.
///
/// [arrays]: crate::manual::language#arrays-and-slices
/// [prelude.sll]: https://docs.rs/crate/sll-front/latest/source/src/check/prelude.sll
/// [methods.sll]: https://docs.rs/crate/sll-front/latest/source/src/check/methods.sll
/// [primitives]: https://docs.rs/crate/sll-ir/latest/source/src/prim/table.rs
///
#[doc = include_str!("prelude.md")]
pub mod prelude {}
