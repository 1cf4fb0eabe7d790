//! A value that may not be computed yet, and that costs no allocation if it is.

use crate::raw::Lazy;

/// A [`Lazy`], or its value with no cell.
#[derive(Clone)]
pub enum Thunk<'a, T> {
    /// Known when it was made.
    Ready(T),
    /// Shared with its clones.
    Delayed(Lazy<'a, T>),
}

impl<'a, T> Thunk<'a, T> {
    /// Delays `compute`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(compute: impl FnOnce() -> T + 'a) -> Self {
        Self::Delayed(Lazy::new(compute))
    }

    /// Holds a value that is known already.
    #[inline(always)]
    pub const fn ready(value: T) -> Self {
        Self::Ready(value)
    }

    /// The value, computed by the first call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn force(&self) -> &T {
        match self {
            Self::Ready(value) => value,
            Self::Delayed(lazy) => lazy.force(),
        }
    }

    /// The value, moved if nothing shares it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take(self) -> T
    where
        T: Clone,
    {
        match self {
            Self::Ready(value) => value,
            Self::Delayed(lazy) => lazy.take(),
        }
    }
}

impl<'a, T> From<Lazy<'a, T>> for Thunk<'a, T> {
    #[inline(always)]
    fn from(lazy: Lazy<'a, T>) -> Self {
        Self::Delayed(lazy)
    }
}

impl<'a, T> From<Thunk<'a, T>> for Lazy<'a, T> {
    #[inline(always)]
    fn from(thunk: Thunk<'a, T>) -> Self {
        match thunk {
            Thunk::Ready(value) => Self::ready(value),
            Thunk::Delayed(lazy) => lazy,
        }
    }
}
