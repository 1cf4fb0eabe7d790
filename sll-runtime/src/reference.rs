//! The safe half of `Ref`. Derived traits recurse through these, which is where the stack grows.

use core::borrow::Borrow;
use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};

use crate::raw::{Node, Ref, open};
use crate::stack::guard::guarded;

/// As [`open`], freeing the cell.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn take<T: Node + Clone>(handle: Ref<T>) -> T {
    open(handle).0
}

impl<T> From<T> for Ref<T> {
    #[inline]
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Default> Default for Ref<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> AsRef<T> for Ref<T> {
    #[inline]
    fn as_ref(&self) -> &T {
        self
    }
}

impl<T> Borrow<T> for Ref<T> {
    #[inline]
    fn borrow(&self) -> &T {
        self
    }
}

impl<T> Unpin for Ref<T> {}

impl<T: PartialEq> PartialEq for Ref<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        guarded(move || T::eq(self, other))
    }
}

impl<T: Eq> Eq for Ref<T> {}

impl<T: PartialOrd> PartialOrd for Ref<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        guarded(move || T::partial_cmp(self, other))
    }
}

impl<T: Ord> Ord for Ref<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        guarded(move || T::cmp(self, other))
    }
}

impl<T: Hash> Hash for Ref<T> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        guarded(move || T::hash(self, state));
    }
}

impl<T: fmt::Debug> fmt::Debug for Ref<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        guarded(move || T::fmt(self, f))
    }
}

impl<T: fmt::Display> fmt::Display for Ref<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        guarded(move || T::fmt(self, f))
    }
}
