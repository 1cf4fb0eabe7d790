//! `Ref`, and the ways in which generated code builds, reads and reuses its cells.
//!
//! A debug build calls those and does not inline them: it gives every inlined local a slot of its
//! own, and a deep recursion would take kilobytes of stack for each level.

use core::alloc::Layout;
use core::marker::PhantomData;
use core::mem::{self, ManuallyDrop};
use core::ops::Deref;
use core::ptr::{self, NonNull};

use super::header::{self, Header, Immortal, ONE_ATOMIC, ONE_PLAIN};
use super::link::Link;
use super::memory::{self, Vacant};
use super::node::{Atomic, Counting, Node};
use super::processor::prefetch;
use crate::stack::guard::{grow_to_drop, stack_is_low};

/// A shared pointer to an immutable value: what a recursive field of a block's enum is held in.
///
/// It is like an [`Rc`](alloc::rc::Rc) that is cheaper to allocate, and that can be dropped,
/// compared, hashed and printed however deep the data goes. Cloning it copies no data.
///
/// ```
/// use sll_runtime::{List, Ref};
///
/// let tail = Ref::new(List::from([2, 3]));
/// let list = List::Cons(1, tail.clone());
/// assert_eq!((list.len(), tail.len()), (3, 2));
/// ```
///
/// A `Ref` to a [`List`](crate::List) or to an enum of a `#![sync]` block is `Send` and `Sync` if
/// the contents are.
pub struct Ref<T> {
    cell: NonNull<Cell<T>>,
    owns: PhantomData<T>,
}

// SAFETY: every cell of such a `T` has an atomic or a static count, and any thread may free a cell.
// Like an `Arc`, it shares the value and may drop it elsewhere.
unsafe impl<T: Send + Sync + Node<__Counting = Atomic>> Send for Ref<T> {}
// SAFETY: as above.
unsafe impl<T: Send + Sync + Node<__Counting = Atomic>> Sync for Ref<T> {}

#[repr(C)]
struct Cell<T> {
    header: Header,
    value: T,
}

/// A cell in read-only memory, laid out as any other.
#[repr(C)]
pub struct Static<T> {
    /// Marks it as never freed.
    pub header: Immortal,
    /// The constant.
    pub value: T,
}

/// Stands in for a value of a type that has no leaf, and for a link that has been moved out.
static HOLE: Immortal = Immortal::OF_HOLE;

impl<T> Ref<T> {
    /// Moves `value` into a new cell.
    #[inline]
    pub fn new(value: T) -> Self {
        // SAFETY: nothing is known of `T` here, and an atomic count with no link is right for any.
        unsafe { Token::<T>::none().build(ONE_ATOMIC, Link::NONE, ManuallyDrop::new(value)) }
    }

    /// The value: moved out if nothing else shares it, and cloned if something does.
    ///
    /// ```
    /// use sll_runtime::Ref;
    ///
    /// assert_eq!(Ref::unwrap_or_clone(Ref::new(String::from("moved"))), "moved");
    /// ```
    #[inline]
    pub fn unwrap_or_clone(this: Self) -> T
    where
        T: Clone,
    {
        // SAFETY: `this` is a handle, and it is moved from only if it is the only one.
        unsafe { if header::is_unique(this.header()) { this.vacate().0 } else { T::clone(&this) } }
    }

    /// # Safety
    /// This is the cell's only handle, so the cell is not static or the hole.
    #[inline(always)]
    unsafe fn vacate(self) -> (T, Token<T>) {
        let cell = ManuallyDrop::new(self).cell;
        // SAFETY: the handle is forgotten, and the token never reads the value.
        (unsafe { (&raw const (*cell.as_ptr()).value).read() }, Token(Some(cell)))
    }

    #[inline(always)]
    const fn at(cell: NonNull<Cell<T>>) -> Self {
        Self { cell, owns: PhantomData }
    }

    #[inline(always)]
    fn header(&self) -> NonNull<Header> {
        self.cell.cast()
    }

    #[inline(always)]
    fn bare_hole() -> Self {
        Self::at(NonNull::from(&HOLE).cast())
    }

    /// # Safety
    /// The caller has a `Ref<T>` to the cell, and does not use it again.
    #[inline(always)]
    unsafe fn give_up(cell: NonNull<Header>) {
        // SAFETY: the caller's promise.
        unsafe {
            if !header::release_shared(cell) {
                Self::give_up_last(cell);
            }
        }
    }

    /// Gives up a handle, and then the links of as many cells as that destroys.
    ///
    /// # Safety
    /// As for [`header::release_last`], and the cell holds a `T`.
    #[inline(never)]
    unsafe fn give_up_last(mut cell: NonNull<Header>) {
        if mem::needs_drop::<T>() && stack_is_low() {
            // SAFETY: the caller's promise.
            return grow_to_drop(move || unsafe { Self::give_up_last(cell) });
        }
        // SAFETY: each handle is declined by `release_shared` and then given up once. The hole and
        // static cells are never declined.
        unsafe {
            while header::release_last(cell)
                && let Some(next) = Self::destroy(cell)
            {
                cell = ManuallyDrop::new(next).header();
                if header::release_shared(cell) {
                    break;
                }
            }
        }
    }

    /// Drops the value but for its link, and frees the cell. A panic drops and frees all the same.
    ///
    /// # Safety
    /// The cell holds a `T`, and has lost its last handle.
    #[inline(always)]
    unsafe fn destroy(cell: NonNull<Header>) -> Option<Self> {
        // SAFETY: nothing else can reach the cell, whose link was made for a `T`. A type with links
        // does not implement `Drop`, so only its drop glue meets the hole, and merely drops it.
        unsafe {
            let vacant = Vacant::new(cell, Layout::new::<Cell<T>>());
            let value = &raw mut (*cell.cast::<Cell<T>>().as_ptr()).value;
            let link = (*cell.as_ptr()).link.follow(&mut *value);
            let next = link.map(|link| mem::replace(link, Self::bare_hole()));
            if let Some(next) = &next {
                // Dropping a large tree is mostly waiting for memory.
                prefetch(next.cell.as_ptr());
            }
            ptr::drop_in_place(value);
            drop(vacant);
            next
        }
    }
}

impl<T> Clone for Ref<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        // SAFETY: `self` is a handle.
        unsafe { header::retain(self.header()) };
        Self::at(self.cell)
    }
}

impl<T> Drop for Ref<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: this is the handle's end.
        unsafe { Self::give_up(self.header()) }
    }
}

impl<T> Deref for Ref<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        if ptr::addr_eq(self.cell.as_ptr(), &raw const HOLE) {
            crate::__private::unreachable();
        }
        // SAFETY: any other cell has a valid value, which changes only through its only handle.
        unsafe { &(*self.cell.as_ptr()).value }
    }
}

/// The value. It skips the check that `Deref` makes, where the type allows.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn get<T: Node>(handle: &Ref<T>) -> &T {
    // SAFETY: `hole` gives `HOLE` only for a type with no leaf, and `destroy` shows it to nothing
    // but drop glue.
    if T::__HAS_LEAF { unsafe { &(*handle.cell.as_ptr()).value } } else { handle }
}

/// A drop that does not take the handle's address, so that the handle can stay in a register.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn release<T>(handle: Ref<T>) {
    // SAFETY: the handle is consumed.
    unsafe { Ref::<T>::give_up(ManuallyDrop::new(handle).header()) }
}

/// The value, if no other handle shares it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn unique<T: Node>(handle: &mut Ref<T>) -> Option<&mut T> {
    // SAFETY: `handle` is a handle, and one to a `Local` type cannot leave its thread.
    let unique = unsafe {
        let cell = handle.header();
        if T::__Counting::ATOMIC { header::is_unique(cell) } else { header::is_unique_here(cell) }
    };
    // SAFETY: the only handle is borrowed exclusively, and a unique cell is not static or the hole.
    if unique { Some(unsafe { &mut (*handle.cell.as_ptr()).value }) } else { None }
}

/// The value, first copied to a cell of its own if it is shared.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn make_mut<T: Node + Clone>(handle: &mut Ref<T>) -> &mut T {
    if unique(handle).is_none() {
        let copy = ManuallyDrop::new(get(handle).clone());
        let copy = Token::<T>::none().build_node(copy);
        release(mem::replace(handle, copy));
    }
    // SAFETY: the cell was unique or is new, and its only handle is borrowed exclusively.
    unsafe { &mut (*handle.cell.as_ptr()).value }
}

/// Moves the value out of a unique cell, and keeps the cell for reuse.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn try_open<T: Node>(mut handle: Ref<T>) -> Result<(T, Token<T>), Ref<T>> {
    // SAFETY: it is the only handle.
    if unique(&mut handle).is_some() { Ok(unsafe { handle.vacate() }) } else { Err(handle) }
}

/// Takes a cell apart, by moving if it is unique and by cloning if not.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn open<T: Node + Clone>(handle: Ref<T>) -> (T, Token<T>) {
    let shared = match try_open(handle) {
        Ok(opened) => return opened,
        Err(shared) => shared,
    };
    // As in `Token::build`. The release can only panic if the other handles have gone meanwhile and
    // a destructor panics too, and then this copy leaks.
    let value = ManuallyDrop::new(get(&shared).clone());
    release(shared);
    (ManuallyDrop::into_inner(value), Token::none())
}

/// A handle that costs no allocation.
#[inline(always)]
pub const fn from_static<T>(cell: &'static Static<T>) -> Ref<T> {
    Ref::at(NonNull::new(ptr::from_ref(cell).cast_mut().cast()).unwrap())
}

/// # Safety
/// It is one of a `Node`'s leaves, which are never freed. They cannot be `&'static` unless `T` is.
#[inline(always)]
unsafe fn from_leaf<T>(leaf: &Static<T>) -> Ref<T> {
    Ref::at(NonNull::from(leaf).cast())
}

/// A handle to `value`, with no allocation if its constructor has no fields.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn cell<T: Node>(value: T) -> Ref<T> {
    Token::<T>::none().cell(value)
}

/// A placeholder that costs no allocation. It may be dropped, but is not meant to be read.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn hole<T: Node>() -> Ref<T> {
    if T::__HAS_LEAF {
        // SAFETY: it is a leaf.
        unsafe { from_leaf(T::__any_leaf().unwrap_or_else(|| crate::__private::unreachable())) }
    } else {
        Ref::bare_hole()
    }
}

/// Overwrites a hole. Anything else there would leak.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn fill<T>(hole: &mut Ref<T>, value: Ref<T>) {
    mem::forget(mem::replace(hole, value));
}

/// Fills a hole with a new cell, and gives its value so that the holes in it can be filled next.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn place<T: Node>(hole: &mut Ref<T>, value: T) -> &mut T {
    Token::<T>::none().place(hole, value)
}

/// Perhaps the memory of a cell that held a `T`.
pub struct Token<T>(Option<NonNull<Cell<T>>>);

impl<T> Token<T> {
    /// No memory.
    #[inline(always)]
    pub const fn none() -> Self {
        Self(None)
    }

    /// As [`cell`], in this memory if it fits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn cell<U: Node>(self, value: U) -> Ref<U> {
        // A leaf has no fields to drop.
        let value = ManuallyDrop::new(value);
        match value.__leaf() {
            // SAFETY: it is a leaf.
            Some(leaf) => unsafe { from_leaf(leaf) },
            None => self.build_node(value),
        }
    }

    /// As [`place`], in this memory if it fits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn place<U: Node>(self, hole: &mut Ref<U>, value: U) -> &mut U {
        let value = ManuallyDrop::new(value);
        // SAFETY: the count and the link are the value's own.
        let cell = unsafe { self.reserve::<U>(one::<U>(), Link::of::<U>(&value)) };
        // With the value written last, the optimizer still knows its constructor afterwards.
        fill(hole, Ref::at(cell));
        // SAFETY: the cell is new, and its only handle stays borrowed for as long as the result.
        unsafe { &mut *Self::write(cell, value) }
    }

    #[inline(always)]
    fn build_node<U: Node>(self, value: ManuallyDrop<U>) -> Ref<U> {
        // SAFETY: the count and the link are the value's own.
        unsafe { self.build(one::<U>(), Link::of::<U>(&value), value) }
    }

    /// Nothing here unwinds. If the value had clean-up code all the same, that would take its address,
    /// and it would be assembled on the stack and copied.
    ///
    /// # Safety
    /// As for [`Self::reserve`].
    #[inline(always)]
    unsafe fn build<U>(self, count: i32, link: Link, value: ManuallyDrop<U>) -> Ref<U> {
        // SAFETY: the caller's promise, and the cell is new.
        unsafe {
            let cell = self.reserve(count, link);
            Self::write(cell, value);
            Ref::at(cell)
        }
    }

    /// A cell with a header but no value yet.
    ///
    /// # Safety
    /// The count is one, and is plain only if `U` counts as `Local`. The link is none or a `U`'s.
    #[inline(always)]
    unsafe fn reserve<U>(self, count: i32, link: Link) -> NonNull<Cell<U>> {
        let fits = const {
            size_of::<Cell<T>>() == size_of::<Cell<U>>()
                && align_of::<Cell<T>>() == align_of::<Cell<U>>()
        };
        // SAFETY: either way the memory has the layout of a `Cell<U>`, and nothing else uses it.
        unsafe {
            let cell: NonNull<Cell<U>> = match self.0 {
                Some(cell) if fits => {
                    mem::forget(self);
                    cell.cast()
                }
                _ => memory::allocate(Layout::new::<Cell<U>>()).cast(),
            };
            header::initialize(cell.cast(), count, link);
            cell
        }
    }

    /// # Safety
    /// The cell has just come from [`Self::reserve`].
    #[inline(always)]
    unsafe fn write<U>(cell: NonNull<Cell<U>>, value: ManuallyDrop<U>) -> *mut U {
        // SAFETY: the caller's promise.
        unsafe {
            let slot = &raw mut (*cell.as_ptr()).value;
            slot.write(ManuallyDrop::into_inner(value));
            slot
        }
    }
}

impl<T> Drop for Token<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(cell) = self.0 {
            // SAFETY: `vacate` took the cell from its only handle, and the value out of it.
            drop(unsafe { Vacant::new(cell.cast(), Layout::new::<Cell<T>>()) });
        }
    }
}

/// The count of a new cell.
#[inline(always)]
const fn one<T: Node>() -> i32 {
    if T::__Counting::ATOMIC { ONE_ATOMIC } else { ONE_PLAIN }
}
