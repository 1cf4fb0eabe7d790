//! Types that may implement `Drop`, which a macro cannot see and safe code cannot move out of.

use core::marker::PhantomData;
use core::mem::ManuallyDrop;
use core::ops::Deref;
use core::ptr;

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
                // Not the block's value, which would be leaked if the destructor panicked.
                let __fields;
                {
                    let __held = __probe.__hold(__value);
                    let $variant { .. } = *__held else { $crate::__private::unreachable() };
                    __fields = ($({
                        let $variant { $field: ref __field, .. } = *__held else {
                            $crate::__private::unreachable()
                        };
                        // SAFETY: the witness shows that the fields are distinct, and are the value's
                        // own. The value is not moved again, each field is taken once, and nothing
                        // panics once a field has moved.
                        unsafe { $crate::__unpack!(@field __probe __field $($name)?) }
                    },)*);
                }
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

    /// Keeps the value, and drops it whole.
    #[inline(always)]
    pub fn __hold(self, value: T) -> Whole<T> {
        Whole(value)
    }
}

/// Reads as a [`ManuallyDrop`] does, but is dropped.
pub struct Whole<T>(T);

impl<T> Deref for Whole<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

/// What a [`DropProbe`] does for other types.
pub trait NoDrop: Sized {
    /// The type does not implement `Drop`.
    const __HAS_DROP: bool = false;

    /// Moves a field.
    ///
    /// # Safety
    /// The field is not used again, and its owner is in [`Self::__hold`]'s hands.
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

    /// Keeps the value, and forgets it where it is. Moving it once a `Box` has been copied out would
    /// invalidate the copy.
    #[inline(always)]
    fn __hold<T>(self, value: T) -> ManuallyDrop<T> {
        ManuallyDrop::new(value)
    }
}

impl<T> NoDrop for DropProbe<T> {}
