//! The iterators of generated code: one that a loop yields to, and one that is pushed to as it is read.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::rc::Rc;
use alloc::vec::{IntoIter, Vec};
use core::cell::Cell;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

/// The elements that `body` yields. It runs only as far as they are asked for.
#[inline]
pub fn generate<T, F: Future<Output = Yielder<T>>>(
    body: impl FnOnce(Yielder<T>) -> F,
) -> Generator<T, F> {
    let slot = Rc::new(Cell::new(None));
    Generator { body: Some(Box::pin(body(Yielder(Rc::clone(&slot))))), slot }
}

/// An `async` block is the one way to have Rust turn a loop into a state machine.
pub struct Generator<T, F> {
    /// `None` once it has ended.
    body: Option<Pin<Box<F>>>,
    slot: Rc<Cell<Option<T>>>,
}

impl<T, F: Future> Iterator for Generator<T, F> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        if self.body.as_mut()?.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready() {
            self.body = None;
        }
        self.slot.take()
    }
}

/// Where the body of a [`Generator`] puts its elements.
pub struct Yielder<T>(Rc<Cell<Option<T>>>);

impl<T> Yielder<T> {
    /// Yields one element.
    #[inline]
    pub fn push(&self, element: T) -> Pause {
        self.0.set(Some(element));
        Pause { is_over: false }
    }

    /// Yields each in turn.
    #[inline]
    pub async fn extend(&self, elements: impl IntoIterator<Item = T>) {
        for element in elements {
            self.push(element).await;
        }
    }
}

/// Is pending once.
pub struct Pause {
    is_over: bool,
}

impl Future for Pause {
    type Output = ();

    #[inline]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        if core::mem::replace(&mut self.is_over, true) { Poll::Ready(()) } else { Poll::Pending }
    }
}

/// A `Vec` whose new elements take the places of the old ones that have been read.
pub struct Recycler<T> {
    /// The old elements that are left, and then the new ones.
    ring: VecDeque<T>,
    left: usize,
}

impl<T> Recycler<T> {
    /// Takes over the memory of `old`.
    #[inline]
    pub fn new(old: IntoIter<T>) -> Self {
        Self { left: old.len(), ring: old.collect() }
    }

    /// Adds a new element.
    #[inline]
    pub fn push(&mut self, element: T) {
        self.ring.push_back(element);
    }

    /// The new elements.
    #[inline]
    pub fn finish(mut self) -> Vec<T> {
        self.ring.drain(..self.left);
        self.ring.into()
    }
}

impl<T> Iterator for Recycler<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.left = self.left.checked_sub(1)?;
        self.ring.pop_front()
    }
}
