//! Operations that generated code cannot write as methods, since no trait may be in its scope.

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

/// The first character and the rest.
#[inline(always)]
pub fn split_char(text: &str) -> Option<(char, &str)> {
    let mut chars = text.chars();
    let first = chars.next()?;
    Some((first, chars.as_str()))
}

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
