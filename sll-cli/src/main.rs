//! The `sll` command.

fn main() {}
