//! Operations that generated code cannot write as methods, since no trait may be in its scope.

use alloc::string::String;
use alloc::vec::{IntoIter, Vec};
use core::iter::Map;

use crate::node::LocalList;
use crate::raw::{cell, get, place};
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
pub fn split_first<T>(mut elements: IntoIter<T>) -> Option<(T, IntoIter<T>)> {
    Some((elements.next()?, elements))
}

/// [`IntoIterator::into_iter`].
#[inline(always)]
pub fn into_iter<T>(elements: Vec<T>) -> IntoIter<T> {
    elements.into_iter()
}

/// What a list is returned in.
pub trait Buffer {
    /// Appends the elements of `other`, last first.
    fn append_reversed(&mut self, other: Self);
}

impl<T> Buffer for Vec<T> {
    #[inline]
    fn append_reversed(&mut self, mut other: Self) {
        other.reverse();
        if self.is_empty() { *self = other } else { self.append(&mut other) }
    }
}

impl Buffer for String {
    #[inline]
    fn append_reversed(&mut self, other: Self) {
        self.reserve(other.len());
        self.extend(other.chars().rev());
    }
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
        let Self::Cons(first, rest) = core::mem::replace(self, Self::Nil) else { return None };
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
