//! The `sll!` macro.
