//! The parts of the language that need rustc to mean anything: modules, Rust's own types and macros.

#![deny(warnings)]
#![forbid(dead_code, deprecated)]

mod macros;
mod modules;
mod rust;
