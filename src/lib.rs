//! Support for the tests, examples and benchmarks.
