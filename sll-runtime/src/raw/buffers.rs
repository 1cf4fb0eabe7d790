//! Steps on vectors and text, without the checks that would keep them from an iterator's speed.

use alloc::vec::Vec;

/// Room for a number of elements at the end of a `Vec`.
///
/// Its count falls in step with whatever ends the loop, so the optimizer can drop the check on it.
pub struct Room<'a, T> {
    elements: &'a mut Vec<T>,
    left: usize,
}

/// Makes room for `count` more elements.
#[inline(always)]
pub fn reserve<T>(elements: &mut Vec<T>, count: usize) -> Room<'_, T> {
    elements.reserve(count);
    Room { elements, left: count }
}

impl<T> Room<'_, T> {
    /// Aborts if the room is used up.
    #[inline(always)]
    pub fn push(&mut self, element: T) {
        if self.left == 0 {
            crate::__private::unreachable();
        }
        self.left -= 1;
        let length = self.elements.len();
        // SAFETY: the spare capacity is at least `left`, as only `self` can touch the `Vec`.
        unsafe {
            self.elements.as_mut_ptr().add(length).write(element);
            self.elements.set_len(length + 1);
        }
    }
}

/// The first character and the rest.
#[inline(always)]
pub fn split_char(text: &str) -> Option<(char, &str)> {
    let byte = *text.as_bytes().first()?;
    if byte.is_ascii() {
        // SAFETY: an ASCII byte is a whole character.
        return Some((char::from(byte), unsafe { text.get_unchecked(1..) }));
    }
    let mut chars = text.chars();
    Some((chars.next()?, chars.as_str()))
}

/// Reverses the characters, in place.
pub fn reverse_chars(text: &mut str) {
    // SAFETY: each character's bytes are reversed twice, and nothing panics in between.
    let bytes = unsafe { text.as_bytes_mut() };
    if !bytes.is_ascii() {
        bytes.chunk_by_mut(|_, next| next & 0xc0 == 0x80).for_each(<[u8]>::reverse);
    }
    bytes.reverse();
}
