//! Values that are borrowed until an entry returns.

use alloc::boxed::Box;
use core::cell::{Cell, OnceCell};

/// Lends each value that it is given, for as long as it lives itself.
pub struct Arena<T> {
    /// Each has twice the places of the one before.
    chunks: [OnceCell<Box<[OnceCell<T>]>>; usize::BITS as usize],
    count: Cell<usize>,
}

impl<T> Arena<T> {
    /// It allocates nothing yet.
    #[expect(clippy::new_without_default, reason = "generated code has no traits in scope")]
    pub const fn new() -> Self {
        Self { chunks: [const { OnceCell::new() }; usize::BITS as usize], count: Cell::new(0) }
    }

    /// Takes the value over.
    pub fn keep(&self, value: T) -> &T {
        let number = self.count.get() + 1;
        self.count.set(number);
        let size = 1 << number.ilog2();
        let chunk = self.chunks[number.ilog2() as usize]
            .get_or_init(|| (0..size).map(|_| OnceCell::new()).collect());
        chunk[number - size].get_or_init(|| value)
    }
}
