//! What generated code knows about a type in a cell, and cells that need no allocation.

use alloc::{boxed::Box, vec::Vec};

use crate::raw::{Ref, Static};

/// A type that generated code puts in cells. The names of its items cannot clash with a variant's.
pub trait Node: Sized {
    /// [`Atomic`] or [`Local`].
    type __Counting: Counting;

    /// Whether there is a *leaf*: a constructor with no fields.
    const __HAS_LEAF: bool;

    /// One of the leaves.
    fn __any_leaf<'a>() -> Option<&'a Static<Self>>
    where
        Self: 'a;

    /// The static twin of this value, if it is a leaf.
    fn __leaf<'a>(&self) -> Option<&'a Static<Self>>
    where
        Self: 'a;
}

pub trait Counting {
    const ATOMIC: bool;
}

/// Cells that may cross threads.
pub enum Atomic {}

/// Cells that stay on their thread, and are cheaper to share.
pub enum Local {}

impl Counting for Atomic {
    const ATOMIC: bool = true;
}

impl Counting for Local {
    const ATOMIC: bool = false;
}

/// Implements [`Node`]: `node!(Counting [generics] [Type] [where predicates] Leaf Leaf ..)`.
#[doc(hidden)]
#[macro_export]
macro_rules! __node {
    ($counting:ident [$($generics:tt)*] [$($node:tt)*] [$($bounds:tt)*] $($leaf:ident)*) => {
        #[allow(deprecated, unreachable_patterns, reason = "it depends on the user's enum")]
        impl<$($generics)*> $crate::__private::Node for $($node)* where $($bounds)* {
            type __Counting = $crate::__private::$counting;

            const __HAS_LEAF: $crate::__private::bool = $crate::__node!(@any $($leaf)*);

            #[inline(always)]
            fn __any_leaf<'__cell>()
                -> $crate::__private::Option<&'__cell $crate::__private::Static<Self>>
            where
                Self: '__cell,
            {
                $crate::__node!(@first $($leaf)*)
            }

            #[inline(always)]
            fn __leaf<'__cell>(&self)
                -> $crate::__private::Option<&'__cell $crate::__private::Static<Self>>
            where
                Self: '__cell,
            {
                match self {
                    $(Self::$leaf {} => $crate::__node!(@first $leaf),)*
                    _ => $crate::__private::None,
                }
            }
        }
    };
    (@any) => { false };
    (@any $($leaf:ident)+) => { true };
    (@first) => { $crate::__private::None };
    (@first $leaf:ident $($others:ident)*) => {
        $crate::__private::Some($crate::__constant!(@cell Self::$leaf {}))
    };
}

/// A `Ref` to a constant expression, in read-only memory.
#[doc(hidden)]
#[macro_export]
macro_rules! __constant {
    (@cell $value:expr) => {
        const {
            &$crate::__private::Static { header: $crate::__private::Immortal::HEADER, value: $value }
        }
    };
    ($value:expr) => {
        $crate::__private::from_static($crate::__constant!(@cell $value))
    };
}

/// A clone of a value that each thread builds once.
#[cfg(feature = "std")]
#[doc(hidden)]
#[macro_export]
macro_rules! __once {
    ($type:ty, $value:expr) => {{
        fn __build() -> $type {
            $value
        }
        $crate::__private::thread_local!(static __BUILT: $type = __build());
        __BUILT.try_with($crate::__private::Clone::clone).unwrap_or_else(|_| __build())
    }};
}

/// With nowhere to keep the value, it is built each time.
#[cfg(not(feature = "std"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __once {
    ($type:ty, $value:expr) => {
        $crate::__private::core::convert::identity::<$type>($value)
    };
}

/// A list that never leaves generated code, and so need not be ready to cross threads.
#[derive(Clone)]
pub enum LocalList<T> {
    /// The empty list.
    Nil,
    /// The first element, and the rest.
    Cons(T, Ref<LocalList<T>>),
}

crate::__node!(Local [T] [LocalList<T>] [] Nil);

// These hold a recursive field such as `Option<Tree>`. All blocks share them, sync ones included.
crate::__node!(Atomic [T] [Option<T>] [] None);
crate::__node!(Atomic [T, E] [Result<T, E>] []);
crate::__node!(Atomic [T] [Vec<T>] []);
crate::__node!(Atomic [T: ?Sized] [Box<T>] []);
crate::__node!(Atomic [T, const N: usize] [[T; N]] []);

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        crate::__node!(Atomic [$first, $($rest),*] [($first, $($rest),*)] []);
        tuples!($($rest)*);
    };
}
tuples!(A B C D E F G H I J K L);
