//! Types that may implement `Drop`, which a macro cannot see and safe code cannot move out of.

use core::marker::PhantomData;
use core::{mem, ptr};

/// Some of a value's fields, as a tuple: `let (a, c) = unpack!(value, Type::Variant { 0: a, 1: _, 2: c })`.
///
/// They are moved. But if the type implements `Drop`, they are cloned and the value is dropped whole.
/// Every field must be listed, and any other variant aborts. The value must not be a reference:
///
/// ```compile_fail,E0308
/// let name = Some(String::new());
/// sll_runtime::__private::unpack!(&name, Option::Some { 0: text });
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __unpack {
    (@field $probe:ident $field:ident) => { $probe.__skip_field($field) };
    (@field $probe:ident $field:ident $name:ident) => { $probe.__take_field($field) };
    (@pattern) => { _ };
    (@pattern $name:ident) => { $name };
    ($value:expr, $variant:path { $($field:tt: $($name:ident)? $(_)?),* $(,)? }) => {
        match $value {
            __value => {
                use $crate::__private::NoDrop as _;
                // With nothing else to go by, its parameter gets the pattern's own type.
                let __witness = |__whole| match __whole {
                    $variant { $($field: _),* } => {}
                    _ => {}
                };
                let __probe = $crate::__private::DropProbe::of(&__value, __witness);
                let $variant { .. } = __value else { $crate::__private::unreachable() };
                let __fields = ($({
                    let $variant { $field: ref __field, .. } = __value else {
                        $crate::__private::unreachable()
                    };
                    // SAFETY: the witness shows that the fields are distinct, and are the value's own.
                    // The value is disposed of next, and nothing can panic once a field has moved.
                    unsafe { $crate::__unpack!(@field __probe __field $($name)?) }
                },)*);
                __probe.__dispose(__value);
                let ($($crate::__unpack!(@pattern $($name)?),)*) = { __fields };
                ($($($name,)?)*)
            }
        }
    };
}

/// Its inherent items exist only if `T` implements `Drop`, and otherwise [`NoDrop`]'s are found.
///
/// That is exact wherever `T` is a struct or an enum, with any type arguments, because an
/// implementation of `Drop` may have no bounds beyond those of the type. The methods take `self`, so
/// that no other trait's can be found first.
pub struct DropProbe<T>(PhantomData<T>);

impl<T> Clone for DropProbe<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for DropProbe<T> {}

impl<T> DropProbe<T> {
    /// For the type of `_value`, which `_witness` must take too. It is not called.
    #[inline(always)]
    pub fn of(_value: &T, _witness: fn(T)) -> Self {
        Self(PhantomData)
    }
}

#[expect(drop_bounds, reason = "it does ask about the trait, and not about drop glue")]
impl<T: Drop> DropProbe<T> {
    /// Shadows [`NoDrop::__HAS_DROP`].
    pub const __HAS_DROP: bool = true;

    /// Clones a field.
    ///
    /// # Safety
    /// It is always safe, and is marked only to match [`NoDrop::__take_field`].
    #[inline(always)]
    pub unsafe fn __take_field<F: Clone>(self, field: &F) -> F {
        field.clone()
    }

    /// Leaves a field where it is.
    ///
    /// # Safety
    /// As for [`Self::__take_field`].
    #[inline(always)]
    pub unsafe fn __skip_field<F>(self, _field: &F) {}

    /// Drops the value, which still has its fields.
    #[inline(always)]
    pub fn __dispose(self, _value: T) {}
}

/// What a [`DropProbe`] does for other types.
pub trait NoDrop: Sized {
    /// The type does not implement `Drop`.
    const __HAS_DROP: bool = false;

    /// Moves a field.
    ///
    /// # Safety
    /// The field is not used again, and its owner goes to [`Self::__dispose`].
    #[inline(always)]
    unsafe fn __take_field<F>(self, field: &F) -> F {
        // SAFETY: the caller's promise.
        unsafe { ptr::read(field) }
    }

    /// Moves a field, so that it can be dropped.
    ///
    /// # Safety
    /// As for [`Self::__take_field`].
    #[inline(always)]
    unsafe fn __skip_field<F>(self, field: &F) -> F {
        // SAFETY: the caller's promise.
        unsafe { ptr::read(field) }
    }

    /// Forgets the value, whose fields are gone.
    #[inline(always)]
    fn __dispose<T>(self, value: T) {
        mem::forget(value);
    }
}

impl<T> NoDrop for DropProbe<T> {}
