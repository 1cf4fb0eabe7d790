//! Operations that generated code cannot write as methods, since no trait may be in its scope.

use alloc::string::String;
use alloc::vec::Vec;
use core::iter::Map;
use core::mem::{self, ManuallyDrop};

use crate::raw::{Node, Ref, cell, get, hole, place, reverse_chars};
use crate::reference::take;

/// Lets these names be bound even where the user has constants of the same names, which would turn
/// `let name` into a pattern. Unlike a constant, a function can be shadowed.
#[doc(hidden)]
#[macro_export]
macro_rules! __locals {
    ($($name:ident),*) => {
        use $crate::__private::{$(local as $name),*};
    };
}

/// What the name of a local stands for before it is bound.
pub const fn local() {}

/// [`Clone::clone`].
#[inline(always)]
pub fn clone<T: Clone>(value: &T) -> T {
    value.clone()
}

/// The first element and the rest.
#[inline(always)]
pub fn split_first<I: Iterator>(mut elements: I) -> Option<(I::Item, I)> {
    Some((elements.next()?, elements))
}

/// The element at `index`, with the panic of a slice if there is none.
#[inline]
#[track_caller]
pub fn nth<I: IntoIterator>(elements: I, index: usize) -> I::Item {
    let mut len = 0;
    for element in elements {
        if len == index {
            return element;
        }
        len += 1;
    }
    panic!("index out of bounds: the len is {len} but the index is {index}")
}

/// [`IntoIterator::into_iter`].
#[inline(always)]
pub fn into_iter<I: IntoIterator>(elements: I) -> I::IntoIter {
    elements.into_iter()
}

/// What a list is returned in.
pub trait Buffer {
    /// See [`append`].
    fn append_owned(&mut self, other: Self);
    /// See [`reverse_from`].
    fn reverse_from(&mut self, start: usize);
}

impl<T> Buffer for Vec<T> {
    #[inline]
    fn append_owned(&mut self, mut other: Self) {
        if self.is_empty() { *self = other } else { self.append(&mut other) }
    }

    #[inline]
    fn reverse_from(&mut self, start: usize) {
        self[start..].reverse();
    }
}

impl Buffer for String {
    #[inline]
    fn append_owned(&mut self, other: Self) {
        if self.is_empty() { *self = other } else { self.push_str(&other) }
    }

    #[inline]
    fn reverse_from(&mut self, start: usize) {
        reverse_chars(&mut self[start..]);
    }
}

/// Appends `other`, with no copy if the buffer is empty.
#[inline(always)]
pub fn append<B: Buffer>(buffer: &mut B, other: B) {
    buffer.append_owned(other);
}

/// Reverses what has been added since the buffer's `len` was `start`, in place.
#[inline(always)]
pub fn reverse_from(buffer: &mut impl Buffer, start: usize) {
    buffer.reverse_from(start);
}

/// Moves an element out. The last takes its place until [`refill`].
#[inline(always)]
#[track_caller]
pub fn vacate<T>(elements: &mut Vec<T>, index: usize) -> T {
    let _ = &elements[index]; // for the message of a bad index
    elements.swap_remove(index)
}

/// Undoes [`vacate`], with another element.
#[inline(always)]
pub fn refill<T>(elements: &mut Vec<T>, index: usize, element: T) {
    let last = elements.len();
    elements.push(element);
    elements.swap(index, last);
}

/// `vec![element; count]`. Only its length is shown to the optimizer, which would otherwise be free to
/// move the allocation out of the call that makes it.
#[inline(always)]
pub fn repeat<T: Clone>(element: T, count: usize) -> Vec<T> {
    #[inline(never)]
    fn fill<T: Clone>(element: T, count: usize) -> Vec<T> {
        alloc::vec![element; count]
    }

    let elements = fill(element, count);
    if elements.len() != count {
        crate::__private::unreachable();
    }
    elements
}

/// A slice that must have `N` elements, as an array.
#[inline(always)]
#[track_caller]
pub fn array<T, const N: usize>(elements: &[T]) -> &[T; N] {
    let Ok(array) = elements.try_into() else {
        panic!("expected {N} elements but found {}", elements.len())
    };
    array
}

/// How many rounds a loop makes that counts in ones from `self`. `usize::MAX` is no limit.
pub trait Counter: Sized {
    /// Up, until it is `end`, wrapping around if it must.
    fn around(self, end: Self) -> usize;
    /// Up, while it is less than `end`.
    fn below(self, end: Self) -> usize;
    /// Up, while it is at most `last`.
    fn up_through(self, last: Self) -> usize;
    /// Down, while it is at least `last`.
    fn down_through(self, last: Self) -> usize;
}

macro_rules! counters {
    ($($int:ident $unsigned:ident)*) => {
        $(impl Counter for $int {
            #[inline]
            fn around(self, end: Self) -> usize {
                usize::try_from(end.wrapping_sub(self) as $unsigned).unwrap_or(usize::MAX)
            }

            #[inline]
            fn below(self, end: Self) -> usize {
                if self < end { self.around(end) } else { 0 }
            }

            #[inline]
            fn up_through(self, last: Self) -> usize {
                last.checked_add(1).map_or(usize::MAX, |end| self.below(end))
            }

            #[inline]
            fn down_through(self, last: Self) -> usize {
                last.checked_sub(1).map_or(usize::MAX, |end| end.below(self))
            }
        })*
    };
}
counters!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);
counters!(u8 u8 u16 u16 u32 u32 u64 u64 u128 u128 usize usize);

/// [`Iterator::map`].
#[inline(always)]
pub fn map<I: IntoIterator, B, F: FnMut(I::Item) -> B>(items: I, change: F) -> Map<I::IntoIter, F> {
    items.into_iter().map(change)
}

/// [`Iterator::collect`].
#[inline(always)]
pub fn collect<C: FromIterator<I::Item>, I: IntoIterator>(items: I) -> C {
    C::from_iter(items)
}

/// [`Extend::extend`].
#[inline(always)]
pub fn extend<I: IntoIterator>(buffer: &mut impl Extend<I::Item>, items: I) {
    buffer.extend(items);
}

/// A value that a loop builds from the top down, and that has a hole in it until the loop ends.
pub struct Unfinished<T: Node>(ManuallyDrop<Ref<T>>);

impl<T: Node> Unfinished<T> {
    /// Nothing but a hole.
    #[expect(clippy::new_without_default, reason = "generated code has no traits in scope")]
    #[inline(always)]
    pub fn new() -> Self {
        Self(ManuallyDrop::new(hole()))
    }

    /// The first hole.
    #[inline(always)]
    pub fn hole(&mut self) -> &mut Ref<T> {
        &mut self.0
    }

    /// The value, once its last hole is filled.
    #[inline(always)]
    pub fn finish(self) -> Ref<T> {
        mem::replace(&mut ManuallyDrop::new(self).0, hole())
    }
}

/// After a panic. A user's `Drop` could look into the hole, so such a value leaks.
impl<T: Node> Drop for Unfinished<T> {
    #[inline]
    fn drop(&mut self) {
        if !T::__HAS_DROP {
            *self.0 = hole();
        }
    }
}

/// A list that never leaves generated code, and so need not be ready to cross threads.
#[derive(Clone)]
pub enum LocalList<T> {
    /// The empty list.
    Nil,
    /// The first element, and the rest.
    Cons(T, Ref<LocalList<T>>),
}

impl<'a, T> Iterator for &'a LocalList<T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        let LocalList::Cons(first, rest) = *self else { return None };
        *self = get(rest);
        Some(first)
    }
}

impl<T: Clone> Iterator for LocalList<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        let Self::Cons(first, rest) = mem::replace(self, Self::Nil) else { return None };
        *self = take(rest);
        Some(first)
    }
}

impl<T> FromIterator<T> for LocalList<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let mut elements = elements.into_iter();
        let Some(first) = elements.next() else { return Self::Nil };
        let mut rest = cell(Self::Nil);
        elements.fold(&mut rest, |end, element| {
            match place(end, Self::Cons(element, cell(Self::Nil))) {
                Self::Cons(_, next) => next,
                Self::Nil => crate::__private::unreachable(),
            }
        });
        Self::Cons(first, rest)
    }
}
