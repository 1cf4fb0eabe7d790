//! Printers and verifiers for sll's intermediate forms. They serve the `sll` command and the tests,
//! and are a crate of their own so that users of the macro do not build them.

pub mod eager;
