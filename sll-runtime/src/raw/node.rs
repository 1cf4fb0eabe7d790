//! What generated code knows about a type in a cell.

use super::{Ref, Static};

/// A type that generated code puts in cells. The names of its items cannot clash with a variant's.
///
/// # Safety
/// Each item must be what it says. A `Ref` is covariant, so a type's subtypes must have the same
/// implementation: it is generic over all of the type's parameters, with only their declared bounds.
/// The macro refuses the plainest way to break that:
///
/// ```compile_fail
/// struct Holder<T>(T);
/// sll_runtime::__private::node!(Local [] [Holder<for<'a> fn(&'a u8)>] []);
/// sll_runtime::__private::node!(Atomic [] [Holder<fn(&'static u8)>] []);
/// ```
pub unsafe trait Node: Sized {
    /// [`Atomic`] or [`Local`].
    type __Counting: Counting;

    /// Whether there is a *leaf*: a constructor with no fields.
    const __HAS_LEAF: bool;

    /// Whether the type itself implements `Drop`.
    const __HAS_DROP: bool;

    /// One of the leaves, in memory that is never freed.
    fn __any_leaf<'a>() -> Option<&'a Static<Self>>
    where
        Self: 'a;

    /// The twin of this value in memory that is never freed, if it is a leaf.
    fn __leaf<'a>(&self) -> Option<&'a Static<Self>>
    where
        Self: 'a;

    /// A field of the variant itself, which is to be dropped after the others.
    fn __link(&self) -> Option<*const Ref<Self>>;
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

/// Implements [`Node`]:
///
/// ```text
/// node!(#[attributes] Counting [generics] [Type] [where predicates] Leaf Leaf ..; Variant.link ..)
/// ```
///
/// A link is a variant's last field that needs dropping, if that is a `Ref<Self>`.
///
/// # Safety
/// The generics and predicates are those of the type's declaration, and the attributes only set lint
/// levels. rustc cannot check that, so this is for the compiler's use alone.
#[doc(hidden)]
#[macro_export]
macro_rules! __node {
    (
        $(#[$attribute:meta])*
        $counting:ident [$($generics:tt)*] [$node:ty] [$($bounds:tt)*]
        $($leaf:ident)* $(; $($variant:ident . $link:tt)*)?
    ) => {
        $(#[$attribute])*
        #[forbid(coherence_leak_check)]
        // SAFETY: the caller's promise. rustc checks that each leaf has no fields, and that each link
        // is a field of that type: a raw pointer is not coerced through `Deref`.
        unsafe impl<$($generics)*> $crate::__private::Node for $node where $($bounds)* {
            type __Counting = $crate::__private::$counting;

            const __HAS_LEAF: $crate::__private::bool = $crate::__node!(@any $($leaf)*);

            const __HAS_DROP: $crate::__private::bool = {
                use $crate::__private::NoDrop as _;
                $crate::__private::DropProbe::<Self>::__HAS_DROP
            };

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

            #[inline(always)]
            fn __link(&self) -> $crate::__private::Option<*const $crate::Ref<Self>> {
                match self {
                    $($(Self::$variant { $link: __field, .. } => {
                        $crate::__private::Some(&raw const *__field)
                    })*)?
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

#[expect(unused_imports, reason = "`NoDrop` is idle for a type that has `Drop`")]
mod implementations {
    use alloc::{boxed::Box, vec::Vec};

    use crate::{List, support::LocalList};

    crate::__node!(Atomic [T] [List<T>] [] Nil; Cons.1);
    crate::__node!(Local [T] [LocalList<T>] [] Nil; Cons.1);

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
}
