//! The list that all blocks share, and its iterators.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::hash::{Hash, Hasher};
use core::iter::FusedIterator;
use core::{fmt, mem};

use crate::raw::{Ref, cell, get, make_mut, place, try_open};

/// An immutable singly linked list whose tails can be shared: `List<T>` in a block.
///
/// Cloning one clones its first element only. It is `Send` and `Sync` if `T` is.
///
/// ```
/// use sll_runtime::List;
///
/// let mut list: List<u32> = (2..5).collect();
/// list.push_front(1);
/// assert_eq!(list.iter().sum::<u32>(), 10);
/// assert_eq!(format!("{list:?}"), "[1, 2, 3, 4]");
/// assert!(matches!(list, List::Cons(1, tail) if tail.len() == 3));
/// ```
#[derive(Clone, Default)]
pub enum List<T> {
    /// The empty list.
    #[default]
    Nil,
    /// The first element, and the rest.
    Cons(T, Ref<List<T>>),
}

impl<T> List<T> {
    /// The empty list.
    #[must_use]
    pub const fn new() -> Self {
        Self::Nil
    }

    /// Whether there are no elements.
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        matches!(self, Self::Nil)
    }

    /// The number of elements, found by walking the list.
    #[must_use]
    pub fn len(&self) -> usize {
        self.iter().count()
    }

    /// The first element.
    #[must_use]
    pub fn first(&self) -> Option<&T> {
        self.iter().next()
    }

    /// Whether some element equals `wanted`.
    pub fn contains(&self, wanted: &T) -> bool
    where
        T: PartialEq,
    {
        self.iter().any(|element| element == wanted)
    }

    /// The elements, first to last.
    pub const fn iter(&self) -> Iter<'_, T> {
        Iter(self)
    }

    /// Adds a first element, in constant time.
    pub fn push_front(&mut self, element: T) {
        *self = Self::Cons(element, cell(mem::take(self)));
    }

    /// Removes the first element, in constant time. It clones the next if the tail is shared.
    #[inline]
    pub fn pop_front(&mut self) -> Option<T>
    where
        T: Clone,
    {
        let Self::Cons(first, rest) = mem::take(self) else { return None };
        let shared = match try_open(rest) {
            Ok((rest, _)) => {
                *self = rest;
                return Some(first);
            }
            Err(shared) => shared,
        };
        // The list is whole again while the clone runs, in case that panics.
        *self = Self::Cons(first, shared);
        let rest = if let Self::Cons(_, shared) = self { get(shared).clone() } else { Self::Nil };
        let Self::Cons(first, _) = mem::replace(self, rest) else { return None };
        Some(first)
    }
}

/// Borrows a list's elements: see [`List::iter`].
#[must_use = "iterators do nothing unless they are consumed"]
pub struct Iter<'a, T>(&'a List<T>);

impl<'a, T> Iterator for Iter<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        let List::Cons(first, rest) = self.0 else { return None };
        self.0 = get(rest);
        Some(first)
    }
}

impl<T> FusedIterator for Iter<'_, T> {}

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Self(self.0)
    }
}

impl<T: fmt::Debug> fmt::Debug for Iter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Iter").field(self.0).finish()
    }
}

/// Moves a list's elements out, cloning those that another list shares.
#[derive(Clone, Debug)]
pub struct IntoIter<T>(List<T>);

impl<T: Clone> Iterator for IntoIter<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.pop_front()
    }
}

impl<T: Clone> FusedIterator for IntoIter<T> {}

impl<'a, T> IntoIterator for &'a List<T> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<T: Clone> IntoIterator for List<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self)
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let mut elements = elements.into_iter();
        let Some(first) = elements.next() else { return Self::Nil };
        let mut rest = cell(Self::Nil);
        let mut end = &mut rest;
        for element in elements {
            let Self::Cons(_, next) = place(end, Self::Cons(element, cell(Self::Nil))) else {
                crate::__private::unreachable()
            };
            end = next;
        }
        Self::Cons(first, rest)
    }
}

/// Appends at the end, which takes a walk of the list and copies the part that is shared.
impl<T: Clone> Extend<T> for List<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, elements: I) {
        let more: Self = elements.into_iter().collect();
        if more.is_empty() {
            return;
        }
        let mut end = self;
        while let Self::Cons(_, rest) = end {
            end = make_mut(rest);
        }
        *end = more;
    }
}

impl<'a, T: Copy + 'a> Extend<&'a T> for List<T> {
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, elements: I) {
        self.extend(elements.into_iter().copied());
    }
}

impl<T> From<Vec<T>> for List<T> {
    fn from(elements: Vec<T>) -> Self {
        elements.into_iter().collect()
    }
}

impl<T, const N: usize> From<[T; N]> for List<T> {
    fn from(elements: [T; N]) -> Self {
        elements.into_iter().collect()
    }
}

impl<T: Clone> From<&[T]> for List<T> {
    fn from(elements: &[T]) -> Self {
        elements.iter().cloned().collect()
    }
}

impl<T: Clone> From<List<T>> for Vec<T> {
    fn from(list: List<T>) -> Self {
        list.into_iter().collect()
    }
}

impl<T: PartialEq> PartialEq for List<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl<T: Eq> Eq for List<T> {}

/// Lexicographic, as for slices.
impl<T: PartialOrd> PartialOrd for List<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.iter().partial_cmp(other)
    }
}

impl<T: Ord> Ord for List<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other)
    }
}

impl<T: Hash> Hash for List<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.len());
        self.iter().for_each(|element| element.hash(state));
    }
}

impl<T: fmt::Debug> fmt::Debug for List<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}
