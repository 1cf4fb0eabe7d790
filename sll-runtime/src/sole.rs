//! Cells and thunks that the compiler has found to have one holder. What is in them need not be `Clone`.

use core::ops::Deref;
use core::{iter, mem};

use crate::__private::unreachable;
use crate::raw::{Ref, Token, get, try_open};
use crate::support::LocalList;

/// As [`crate::raw::open`]. Only the empty list, which is in static memory, may be shared.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn open<T>(list: Ref<LocalList<T>>) -> (LocalList<T>, Token<LocalList<T>>) {
    match try_open(list) {
        Ok(opened) => opened,
        Err(shared) if matches!(get(&shared), LocalList::Nil) => (LocalList::Nil, Token::none()),
        Err(_) => unreachable(),
    }
}

/// As [`open`], freeing the cell.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn take<T>(list: Ref<LocalList<T>>) -> LocalList<T> {
    open(list).0
}

/// Moves the elements out.
#[inline]
pub fn drain<T>(mut list: LocalList<T>) -> impl Iterator<Item = T> {
    iter::from_fn(move || {
        let LocalList::Cons(first, rest) = mem::replace(&mut list, LocalList::Nil) else {
            return None;
        };
        list = take(rest);
        Some(first)
    })
}

/// The value of a thunk, which would clone it only if the thunk were shared.
pub struct Sole<T>(pub T);

impl<T> Sole<T> {
    /// The value.
    #[inline(always)]
    pub fn into_inner(self) -> T {
        self.0
    }
}

impl<T> Clone for Sole<T> {
    fn clone(&self) -> Self {
        unreachable()
    }
}

impl<T> Deref for Sole<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}
