//! How a chain of cells is dropped by a loop.
//!
//! `Ref<T>` drops any `T`, and so knows nothing of its fields. It cannot put off the drop of a handle
//! that it meets on the way, because that one may borrow from something that is dropped right after.
//! But code that builds a cell for a [`Node`] does know the fields. If the last is a `Ref<T>`, it notes
//! the place in the header, and the drop moves that handle out first and goes on with it afterwards.

use core::hash::{Hash, Hasher};
use core::mem::discriminant;
use core::ptr;

use super::{Node, Ref};

/// Says that while a cell's value is of one variant, one of that variant's own fields is a `Ref<T>`,
/// and that `T` does not implement `Drop`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, align(2))]
pub struct Link {
    /// One more than the field's distance in words from the start of the value, or 0 for no link.
    place: u8,
    /// The value may be replaced through a `&mut T`, so this is checked before `place` is believed.
    variant: u8,
}

const WORD: usize = size_of::<usize>();

impl Link {
    pub const NONE: Self = Self { place: 0, variant: 0 };
    /// No link either. It marks static cells.
    pub const STATIC: Self = Self { place: 0, variant: 1 };

    /// A constant once it is inlined, since generated code names the variant that it builds.
    #[inline(always)]
    pub fn of<T: Node>(value: &T) -> Self {
        if !T::__HAS_DROP
            && let Some(field) = value.__link()
            && let offset = field.addr().wrapping_sub(ptr::from_ref(value).addr())
            && offset < size_of::<T>()
            && offset % WORD == 0
            && let Ok(place) = u8::try_from(offset / WORD + 1)
            && let Some(variant) = variant(value)
        {
            return Self { place, variant };
        }
        Self::NONE
    }

    /// The linked field.
    ///
    /// # Safety
    /// `self` is no link, or was made for a `T`.
    #[inline(always)]
    pub unsafe fn follow<T>(self, value: &mut T) -> Option<&mut Ref<T>> {
        let offset = usize::from(self.place.checked_sub(1)?) * WORD;
        // SAFETY: equal numbers mean one variant, as the test below checks of std's `Hash`. All values
        // of one variant have their fields at the same offsets.
        (variant(value)? == self.variant)
            .then(|| unsafe { &mut *ptr::from_mut(value).byte_add(offset).cast() })
    }
}

/// The discriminant, if it is small. Hashing is the one way to read that of an unknown type.
#[inline(always)]
fn variant<T>(value: &T) -> Option<u8> {
    struct Reader(Option<u8>);

    impl Hasher for Reader {
        #[inline(always)]
        fn write_isize(&mut self, discriminant: isize) {
            self.0 = u8::try_from(discriminant).ok();
        }

        /// An enum with an integer `repr` goes without links.
        #[inline(always)]
        fn write(&mut self, _: &[u8]) {}

        fn finish(&self) -> u64 {
            0
        }
    }

    let mut reader = Reader(None);
    discriminant(value).hash(&mut reader);
    reader.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variants_are_told_apart_or_not_told_at_all() {
        enum Wide {
            Small = 255,
            Large = 511,
            Negative = -1,
        }
        assert_eq!([None, Some(&0)].map(|option| variant(&option)), [Some(0), Some(1)]);
        let wide = [Wide::Small, Wide::Large, Wide::Negative];
        assert_eq!(wide.map(|wide| variant(&wide)), [Some(255), None, None]);
    }
}
