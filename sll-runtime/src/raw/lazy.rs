//! A shared, memoized computation in one cell: its value takes the place of its closure.

use core::alloc::Layout;
use core::marker::PhantomData;
use core::mem::ManuallyDrop;
use core::ptr::{self, NonNull};

use super::header::{self, Header, ONE_PLAIN};
use super::link::Link;
use super::memory::{self, Vacant};
use crate::stack::guard::{grow_to_drop, guarded, stack_is_low};

/// A value that is computed when it is first needed, by a closure that may borrow for `'a`.
///
/// Covariance is sound because the only value ever stored is the one that the closure returns.
pub struct Lazy<'a, T> {
    cell: NonNull<Header>,
    owns: PhantomData<(&'a (), T)>,
}

/// The cell while it holds a `P`: the closure, and later the value.
#[repr(C)]
struct Cell<P> {
    header: Header,
    /// The cell's `Methods`, with its state in the low bits.
    tagged: *const (),
    payload: P,
}

const DELAYED: usize = 0;
const READY: usize = 1;
/// No payload: the closure is running, or has panicked.
const EMPTY: usize = 2;
const STATE: usize = 3;

/// What depends on the type of the closure.
#[repr(align(4))]
struct Methods<T> {
    layout: Layout,
    /// Moves the closure out and calls it. If the flag is set, it frees the cell in between.
    run: unsafe fn(NonNull<Header>, bool) -> T,
    discard: unsafe fn(NonNull<Header>),
}

/// Room for either payload.
const fn layout<T, F>() -> Layout {
    #[repr(C)]
    union Either<T, F> {
        value: ManuallyDrop<Cell<T>>,
        closure: ManuallyDrop<Cell<F>>,
    }
    Layout::new::<Either<T, F>>()
}

/// # Safety
/// The cell is allocated, with room for a `P`.
#[inline(always)]
unsafe fn payload<P>(cell: NonNull<Header>) -> *mut P {
    // SAFETY: the caller's promise.
    unsafe { &raw mut (*cell.cast::<Cell<P>>().as_ptr()).payload }
}

/// # Safety
/// The cell is allocated.
#[inline(always)]
unsafe fn tagged(cell: NonNull<Header>) -> *mut *const () {
    // SAFETY: the field has the same offset whatever the payload.
    unsafe { &raw mut (*cell.cast::<Cell<()>>().as_ptr()).tagged }
}

/// # Safety
/// The cell holds an `F`, which the caller gives up; and the cell too if `free`.
unsafe fn run<T, F: FnOnce() -> T>(cell: NonNull<Header>, free: bool) -> T {
    // SAFETY: the caller's promise.
    let closure = unsafe { payload::<F>(cell).read() };
    if free {
        // SAFETY: the caller's promise.
        drop(unsafe { Vacant::new(cell, const { layout::<T, F>() }) });
    }
    closure()
}

/// # Safety
/// The cell holds a `P`, which the caller gives up.
unsafe fn discard<P>(cell: NonNull<Header>) {
    // SAFETY: the caller's promise.
    unsafe { ptr::drop_in_place(payload::<P>(cell)) }
}

impl<'a, T> Lazy<'a, T> {
    /// Delays `compute`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new<F: FnOnce() -> T + 'a>(compute: F) -> Self {
        // SAFETY: a delayed cell holds its closure.
        unsafe { Self::build::<F, F>(DELAYED, compute) }
    }

    /// Holds a value that is known already.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn ready(value: T) -> Self {
        // SAFETY: a ready cell holds its value.
        unsafe { Self::build::<fn() -> T, T>(READY, value) }
    }

    /// # Safety
    /// `P` is `F` or `T`, as the state says.
    #[inline(always)]
    unsafe fn build<F: FnOnce() -> T, P>(state: usize, contents: P) -> Self {
        let methods: *const Methods<T> = const {
            &Methods { layout: layout::<T, F>(), run: run::<T, F>, discard: discard::<F> }
        };
        // SAFETY: the layout starts with a header, and has room for either payload.
        unsafe {
            let cell = memory::allocate(const { layout::<T, F>() });
            header::initialize(cell, ONE_PLAIN, Link::NONE);
            tagged(cell).write(methods.cast::<()>().map_addr(|address| address | state));
            payload::<P>(cell).write(contents);
            Self { cell, owns: PhantomData }
        }
    }

    /// The state and the methods.
    ///
    /// # Safety
    /// The cell is allocated, and was built for a `T`.
    #[inline(always)]
    unsafe fn inspect(cell: NonNull<Header>) -> (usize, *const Methods<T>) {
        // SAFETY: the caller's promise.
        let tagged = unsafe { tagged(cell).read() };
        (tagged.addr() & STATE, tagged.map_addr(|address| address & !STATE).cast())
    }

    /// The value, computed by the first call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn force(&self) -> &T {
        // SAFETY: once ready, the payload changes only through the cell's only handle, by value.
        unsafe {
            if Self::inspect(self.cell).0 != READY {
                Self::evaluate(self.cell);
            }
            &*payload(self.cell)
        }
    }

    /// # Safety
    /// The caller holds a handle to the cell, which is not ready.
    #[inline(never)]
    unsafe fn evaluate(cell: NonNull<Header>) {
        // SAFETY: while the closure runs the cell is empty, so that neither a panic nor a second
        // `force` can reach the closure again. Nothing borrows a payload that is not ready.
        unsafe {
            let (state, methods) = Self::inspect(cell);
            assert!(state == DELAYED, "sll: a delayed value is needed after computing it panicked");
            let set = |state| tagged(cell).write(methods.cast::<()>().map_addr(|at| at | state));
            set(EMPTY);
            payload::<T>(cell).write(guarded(move || ((*methods).run)(cell, false)));
            set(READY);
        }
    }

    /// The value: moved, and not memoized, if no other handle shares it.
    #[inline]
    pub fn take(self) -> T
    where
        T: Clone,
    {
        let cell = self.cell;
        // SAFETY: the only handle is forgotten before its payload and its memory are taken.
        unsafe {
            let (state, methods) = Self::inspect(cell);
            if state == EMPTY || !header::is_unique(cell) {
                return self.force().clone();
            }
            let _ = ManuallyDrop::new(self);
            if state == DELAYED {
                return guarded(move || ((*methods).run)(cell, true));
            }
            let _vacant = Vacant::new(cell, (*methods).layout);
            payload::<T>(cell).read()
        }
    }

    /// # Safety
    /// The cell was built for a `T`, and has lost its last handle.
    #[inline(never)]
    unsafe fn destroy(cell: NonNull<Header>) {
        if stack_is_low() {
            // SAFETY: the caller's promise.
            return grow_to_drop(move || unsafe { Self::destroy(cell) });
        }
        // SAFETY: the state says what the payload is. The memory is freed after it is dropped.
        unsafe {
            let (state, methods) = Self::inspect(cell);
            let _vacant = Vacant::new(cell, (*methods).layout);
            match state {
                DELAYED => ((*methods).discard)(cell),
                READY => discard::<T>(cell),
                _ => {}
            }
        }
    }
}

impl<T> Clone for Lazy<'_, T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        // SAFETY: `self` is a handle.
        unsafe { header::retain(self.cell) };
        Self { cell: self.cell, owns: PhantomData }
    }
}

impl<T> Drop for Lazy<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: this is the handle's end. A plain count is declined only if it is one.
        unsafe {
            if !header::release_shared(self.cell) {
                Self::destroy(self.cell);
            }
        }
    }
}
