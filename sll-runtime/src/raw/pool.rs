//! Small cells, from a short free list for each size on each thread, as in TCMalloc.
//!
//! A thread owns no chunk, only the blocks in its lists, so it frees any thread's cell as its own.
//! The lists trade blocks with the [arenas](super::arena) a batch at a time.

use alloc::alloc::Layout;
use core::cell::{Cell, OnceCell, UnsafeCell};
use core::mem;
use core::ptr::{self, NonNull, null_mut};

use super::arena::{self, ALIGNMENT, Block, CLASSES, GRAIN, Tenancy};
use super::header::Header;

/// Enough to make a lock cheap.
const BATCH: usize = 64;
/// Few enough that a list keeps few chunks alive.
const CAPACITY: usize = 2 * BATCH;

/// Blocks of one class that are not in use, and that nothing else knows of.
#[derive(Clone, Copy)]
struct FreeList {
    first: *mut Block,
    length: usize,
}

type Lists = [FreeList; CLASSES];

const EMPTY: FreeList = FreeList { first: null_mut(), length: 0 };

/// These are both empty and full, so they send every call to a slow path and are never written.
const NO_LISTS: *mut Lists =
    ptr::from_ref(&[FreeList { first: null_mut(), length: CAPACITY }; CLASSES]).cast_mut();

struct Cache {
    lists: UnsafeCell<Lists>,
    tenancy: OnceCell<Tenancy>,
}

// On some targets even a thread-local with no destructor is freed when its thread ends, in any order,
// and made anew if it is needed again. So `CACHE` owns everything, and `LISTS` may be lost at any time.
std::thread_local! {
    static CACHE: Cache = const {
        Cache { lists: UnsafeCell::new([EMPTY; CLASSES]), tenancy: OnceCell::new() }
    };
    /// `NO_LISTS`, or those of this thread's live `CACHE`. With no destructor, it is quicker to reach.
    static LISTS: Cell<*mut Lists> = const { Cell::new(NO_LISTS) };
}

/// Miri, or another checker under `--cfg sll_unpooled`, is shown every cell.
#[inline(always)]
pub const fn serves(layout: Layout) -> bool {
    !cfg!(any(miri, sll_unpooled))
        && layout.size() <= (CLASSES - 1) * GRAIN
        && layout.align() <= ALIGNMENT
}

#[inline(always)]
const fn class(layout: Layout) -> usize {
    let size = if layout.size() < size_of::<Block>() { size_of::<Block>() } else { layout.size() };
    size.div_ceil(GRAIN)
}

#[inline(always)]
fn free_list(class: usize) -> *mut FreeList {
    // SAFETY: the lists are allocated, as `LISTS` says.
    unsafe { &raw mut (*LISTS.with(Cell::get))[class] }
}

/// A block for a layout that the pool [`serves`].
#[inline(always)]
pub fn allocate(layout: Layout) -> NonNull<Header> {
    let class = class(layout);
    let list = free_list(class);
    // SAFETY: a list with a block is this thread's, and owns the block.
    unsafe {
        let Some(block) = NonNull::new((*list).first) else { return refill(class) };
        *list = FreeList { first: (*block.as_ptr()).next, length: (*list).length - 1 };
        block.cast()
    }
}

/// # Safety
/// The cell came from [`allocate`] with this layout, on any thread, and is not used again.
#[inline(always)]
pub unsafe fn free(cell: NonNull<Header>, layout: Layout) {
    let (block, class) = (cell.as_ptr().cast::<Block>(), class(layout));
    let list = free_list(class);
    // SAFETY: the caller's promise. A list that is not full is this thread's.
    unsafe {
        let FreeList { first, length } = *list;
        (*block).next = first;
        if length >= CAPACITY {
            return flush(block, class);
        }
        *list = FreeList { first: block, length: length + 1 };
    }
}

/// Allocates when the list is empty. The slow paths are `extern "C"` so that their callers need no
/// unwinding code.
#[cold]
#[inline(never)]
extern "C" fn refill(class: usize) -> NonNull<Header> {
    let block = CACHE.try_with(|cache| {
        let first = cache.tenancy.get_or_init(Tenancy::new).take(class, BATCH);
        // SAFETY: the batch is a list of that many blocks of this class.
        unsafe { cache.replace(class, (*first.as_ptr()).next, BATCH - 1) };
        first
    });
    // With no cache, the thread is ending.
    block.unwrap_or_else(|_| Tenancy::new().take(class, 1)).cast()
}

/// Gives back a batch from a full list, after `block` has been put in front of it.
///
/// # Safety
/// The block is the caller's to free, and is followed by what [`free_list`] has for its class.
#[cold]
#[inline(never)]
unsafe extern "C" fn flush(block: *mut Block, class: usize) {
    let list = free_list(class);
    // SAFETY: a list with a block is this thread's, and lets go of its blocks before they go back.
    // If there is no cache then its drop has reset `LISTS`, and there is no rest.
    unsafe {
        let length = if (*list).first.is_null() { 0 } else { ptr::replace(list, EMPTY).length };
        let rest = arena::give_back(block, BATCH);
        let _ =
            CACHE.try_with(|cache| cache.replace(class, rest, (length + 1).saturating_sub(BATCH)));
    }
}

impl Cache {
    /// Puts the cache in use, with new blocks in one list. Any that it had there go back.
    ///
    /// # Safety
    /// `self` is `CACHE`, and the caller gives it a list of `length` blocks of this class.
    unsafe fn replace(&self, class: usize, first: *mut Block, length: usize) {
        LISTS.set(self.lists.get());
        // SAFETY: no reference to the lists is ever kept, and they own their blocks.
        unsafe {
            let old = ptr::replace(free_list(class), FreeList { first, length });
            arena::give_back(old.first, usize::MAX);
        }
    }
}

impl Drop for Cache {
    fn drop(&mut self) {
        LISTS.set(NO_LISTS);
        for list in mem::replace(self.lists.get_mut(), [EMPTY; CLASSES]) {
            // SAFETY: the list owned its blocks.
            unsafe { arena::give_back(list.first, usize::MAX) };
        }
    }
}
