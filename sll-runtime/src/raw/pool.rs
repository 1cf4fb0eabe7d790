//! Small cells, from thread-local free lists over chunks of the global allocator's memory.
//!
//! A chunk is cut into blocks of one size, and belongs to the thread that cut it. That thread alone
//! touches the chunk's bookkeeping; others post the blocks that they free to its inbox. When the
//! thread ends it closes the inbox. From then on its chunks are orphans, of which only `used` is
//! kept, atomically, and whoever frees a chunk's last block frees the chunk.
//!
//! A chunk that falls empty can be cut again for any size, or goes back to the global allocator.

use alloc::alloc::{Layout, dealloc};
use alloc::sync::Arc;
use core::cell::Cell;
use core::ptr::{self, NonNull, null, null_mut};
use core::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicPtr, AtomicU32};

use super::header::Header;
use super::memory::allocate_globally;

const CHUNK_SIZE: usize = 32 << 10;
/// A block of class `n` has `n` grains.
const GRAIN: usize = 8;
const CLASSES: usize = 256 / GRAIN + 1;
/// A thread keeps this many empty chunks, or as many as it has in use if that is more.
const SPARE_CHUNKS: usize = 64;

/// A cell that is not in use.
#[repr(C)]
struct Block {
    header: Header,
    next: *mut Block,
}

/// Followed by its blocks. A size is a multiple of its alignment, so they are all aligned.
#[repr(C, align(16))]
struct Chunk {
    /// From `Arc::into_raw`. Fixed while any block is in use, so any thread may read it.
    owner: *const Inbox,
    free: *mut Block,
    /// The blocks that are not in `free`.
    used: u32,
    /// The value of `used` at which a free must move the chunk to another list: `NEVER` while it is
    /// current, and 0 while it is roomy.
    alarm: u32,
    class: usize,
    size: usize,
    previous: *mut Chunk,
    next: *mut Chunk,
}

const NEVER: u32 = u32::MAX;

/// The current chunk of a class that has none. With no free block, it is never written.
const NO_CHUNK: *mut Chunk = ptr::from_ref(&Chunk {
    owner: null(),
    free: null_mut(),
    used: 0,
    alarm: NEVER,
    class: 0,
    size: 0,
    previous: null_mut(),
    next: null_mut(),
})
.cast_mut();

/// A stack of blocks that other threads have freed, or `CLOSED`.
type Inbox = AtomicPtr<Block>;
const CLOSED: *mut Block = ptr::without_provenance_mut(1);

/// Has no destructor, so that it costs no check to reach and stays usable while the thread ends.
struct Heap {
    /// For each class, the chunk that blocks come from. A short-lived cell goes straight back to it
    /// and is the next to be used, which keeps the long-lived ones close together.
    current: [Cell<*mut Chunk>; CLASSES],
    /// From `Arc::into_raw`. Null before the first chunk, and once the thread has ended.
    inbox: Cell<*const Inbox>,
    /// For each class, the chunks that have enough free blocks to be worth going back to.
    roomy: [Cell<*mut Chunk>; CLASSES],
    spare: Cell<*mut Chunk>,
    spare_chunks: Cell<usize>,
    busy_chunks: Cell<usize>,
}

struct Closer;

std::thread_local! {
    static HEAP: Heap = const {
        Heap {
            current: [const { Cell::new(NO_CHUNK) }; CLASSES],
            inbox: Cell::new(null()),
            roomy: [const { Cell::new(null_mut()) }; CLASSES],
            spare: Cell::new(null_mut()),
            spare_chunks: Cell::new(0),
            busy_chunks: Cell::new(0),
        }
    };
    static CLOSER: Closer = const { Closer };
}

/// `--cfg sll_unpooled` shows every cell to a memory checker.
#[inline(always)]
pub const fn serves(layout: Layout) -> bool {
    !cfg!(sll_unpooled)
        && layout.size() <= (CLASSES - 1) * GRAIN
        && layout.align() <= align_of::<Chunk>()
}

/// A block for a layout that the pool [`serves`].
#[inline(always)]
pub fn allocate(layout: Layout) -> NonNull<Header> {
    let size = if layout.size() < size_of::<Block>() { size_of::<Block>() } else { layout.size() };
    let class = size.div_ceil(GRAIN);
    // The closure is kept this small so that it is inlined even on paths that seem cold.
    let heap = HEAP.with(ptr::from_ref);
    // SAFETY: the heap lasts as long as its thread. A current chunk is its own, or is `NO_CHUNK`.
    unsafe {
        let chunk = (*heap).current[class].get();
        if (*chunk).free.is_null() { refill(class) } else { pop(chunk) }
    }
}

/// # Safety
/// The chunk is the caller's, and has a free block.
#[inline(always)]
unsafe fn pop(chunk: *mut Chunk) -> NonNull<Header> {
    // SAFETY: the caller's promise.
    unsafe {
        let block = (*chunk).free;
        (*chunk).free = (*block).next;
        (*chunk).used += 1;
        NonNull::new_unchecked(block).cast()
    }
}

/// # Safety
/// The cell came from [`allocate`], on any thread, and is not used again.
#[inline(always)]
pub unsafe fn free(cell: NonNull<Header>) {
    let block = cell.as_ptr().cast::<Block>();
    // SAFETY: a block in use keeps its chunk allocated, and the chunk its inbox. So no other
    // thread's inbox can have that address, and if it is ours then the bookkeeping is ours too.
    unsafe {
        let chunk = chunk_of(block);
        if (*chunk).owner != HEAP.with(|heap| heap.inbox.get()) {
            return free_remotely(block);
        }
        (*block).next = (*chunk).free;
        (*chunk).free = block;
        (*chunk).used -= 1;
        if (*chunk).used == (*chunk).alarm {
            relist(chunk);
        }
    }
}

/// # Safety
/// The block is in use.
#[inline(always)]
unsafe fn chunk_of(block: *mut Block) -> *mut Chunk {
    // SAFETY: `cut` wrote the distance, and derived the pointer from the whole chunk's.
    unsafe { block.byte_sub((*block).header.home as usize).cast() }
}

/// Allocates when the current chunk is full. The slow paths are `extern "C"` so that their callers
/// need no unwinding code.
#[cold]
#[inline(never)]
extern "C" fn refill(class: usize) -> NonNull<Header> {
    HEAP.with(|heap| {
        if heap.inbox.get().is_null() {
            if CLOSER.try_with(|_| ()).is_err() {
                return lone_orphan(class);
            }
            heap.inbox.set(Arc::into_raw(Arc::new(Inbox::new(null_mut()))));
        }
        let inbox = heap.inbox.get();
        // SAFETY: the heap holds a count of its inbox, which is open and holds freed blocks. The
        // chunks in its lists are its own, and one in `roomy` has free blocks.
        unsafe {
            let full = heap.current[class].replace(NO_CHUNK);
            if (*full).used > 0 {
                (*full).alarm = (*full).used - (*full).used / 8;
            }
            if !(*inbox).load(Relaxed).is_null() {
                free_all((*inbox).swap(null_mut(), Acquire));
            }
            let mut chunk = heap.roomy[class].get();
            if chunk.is_null() {
                chunk = heap.take_spare().unwrap_or_else(|| new_chunk(CHUNK_SIZE));
                heap.busy_chunks.set(heap.busy_chunks.get() + 1);
                Arc::increment_strong_count(inbox);
                cut(chunk, class, inbox);
            } else {
                heap.unlink(chunk);
            }
            (*chunk).alarm = NEVER;
            heap.current[class].set(chunk);
            pop(chunk)
        }
    })
}

/// A chunk of one block, for a destructor that allocates after the thread's heap has closed.
fn lone_orphan(class: usize) -> NonNull<Header> {
    let chunk = new_chunk(size_of::<Chunk>() + class * GRAIN);
    // SAFETY: the chunk is new, and has room for a block.
    unsafe {
        cut(chunk, class, Arc::into_raw(Arc::new(Inbox::new(CLOSED))));
        pop(chunk)
    }
}

fn chunk_layout(size: usize) -> Layout {
    Layout::from_size_align(size, align_of::<Chunk>()).expect("a chunk is small")
}

/// A chunk of which only `size` is written.
fn new_chunk(size: usize) -> *mut Chunk {
    // SAFETY: every size has room for the bookkeeping.
    unsafe {
        let chunk = allocate_globally(chunk_layout(size)).as_ptr().cast::<Chunk>();
        (*chunk).size = size;
        chunk
    }
}

/// Makes the whole chunk a list of free blocks, in the order of their addresses.
///
/// # Safety
/// None of the chunk is in use. It takes over one count of `owner`.
unsafe fn cut(chunk: *mut Chunk, class: usize, owner: *const Inbox) {
    // SAFETY: each block ends within the chunk, and is at least as large as a `Block`.
    unsafe {
        (*chunk).owner = owner;
        (*chunk).class = class;
        (*chunk).used = 0;
        let mut link = &raw mut (*chunk).free;
        let (mut home, last) = (size_of::<Chunk>(), (*chunk).size - class * GRAIN);
        while home <= last {
            let block = chunk.byte_add(home).cast::<Block>();
            (*block).header.home = home as u32;
            *link = block;
            link = &raw mut (*block).next;
            home += class * GRAIN;
        }
        *link = null_mut();
    }
}

/// Moves a chunk into `roomy`, or if it is empty from there to the spares.
///
/// # Safety
/// The chunk is this thread's, and has just reached its alarm.
#[cold]
#[inline(never)]
unsafe extern "C" fn relist(chunk: *mut Chunk) {
    // SAFETY: a chunk has over a hundred blocks, so its first alarm lies strictly between full and
    // empty, and an empty one is in `roomy`.
    HEAP.with(|heap| unsafe {
        if (*chunk).used > 0 {
            (*chunk).alarm = 0;
            return heap.link(chunk);
        }
        heap.unlink(chunk);
        heap.retire(chunk);
        heap.trim_spares(heap.busy_chunks.get().max(SPARE_CHUNKS));
    });
}

/// # Safety
/// As for [`free`], and the block's chunk is another thread's or an orphan.
#[cold]
#[inline(never)]
unsafe extern "C" fn free_remotely(block: *mut Block) {
    // SAFETY: the block keeps its chunk and inbox until the exchange or the subtraction, and neither
    // is touched after that, except by the last user. The owner's plain writes to `used` come before
    // its closing of the inbox, which the `Acquire`s see.
    unsafe {
        let chunk = chunk_of(block);
        let inbox = (*chunk).owner;
        let mut top = (*inbox).load(Acquire);
        while top != CLOSED {
            (*block).next = top;
            match (*inbox).compare_exchange_weak(top, block, Release, Acquire) {
                Ok(_) => return,
                Err(newer) => top = newer,
            }
        }
        if AtomicU32::from_ptr(&raw mut (*chunk).used).fetch_sub(1, AcqRel) == 1 {
            Arc::decrement_strong_count(inbox);
            dealloc(chunk.cast(), chunk_layout((*chunk).size));
        }
    }
}

/// # Safety
/// As for [`free`], for each block of the list.
unsafe fn free_all(mut list: *mut Block) {
    while let Some(block) = NonNull::new(list) {
        // SAFETY: the link is read before the block is given up.
        unsafe {
            list = (*list).next;
            free(block.cast());
        }
    }
}

impl Heap {
    /// # Safety
    /// The chunk is this heap's, and in no list.
    unsafe fn link(&self, chunk: *mut Chunk) {
        // SAFETY: every chunk in the list is this heap's too.
        unsafe {
            let next = self.roomy[(*chunk).class].replace(chunk);
            ((*chunk).previous, (*chunk).next) = (null_mut(), next);
            if !next.is_null() {
                (*next).previous = chunk;
            }
        }
    }

    /// # Safety
    /// The chunk is in this heap's `roomy`.
    unsafe fn unlink(&self, chunk: *mut Chunk) {
        // SAFETY: so are its neighbours.
        unsafe {
            let (previous, next) = ((*chunk).previous, (*chunk).next);
            if previous.is_null() {
                self.roomy[(*chunk).class].set(next);
            } else {
                (*previous).next = next;
            }
            if !next.is_null() {
                (*next).previous = previous;
            }
        }
    }

    /// # Safety
    /// The chunk is this heap's, empty, and in no list.
    unsafe fn retire(&self, chunk: *mut Chunk) {
        // SAFETY: the chunk holds a count of the inbox, and the heap another.
        unsafe {
            Arc::decrement_strong_count((*chunk).owner);
            (*chunk).next = self.spare.replace(chunk);
        }
        self.spare_chunks.set(self.spare_chunks.get() + 1);
        self.busy_chunks.set(self.busy_chunks.get() - 1);
    }

    fn take_spare(&self) -> Option<*mut Chunk> {
        let chunk = NonNull::new(self.spare.get())?.as_ptr();
        // SAFETY: the spares are a list of chunks that nothing else knows of.
        self.spare.set(unsafe { (*chunk).next });
        self.spare_chunks.set(self.spare_chunks.get() - 1);
        Some(chunk)
    }

    fn trim_spares(&self, keep: usize) {
        while self.spare_chunks.get() > keep
            && let Some(chunk) = self.take_spare()
        {
            // SAFETY: a spare is of the usual size, and none of it is in use.
            unsafe { dealloc(chunk.cast(), chunk_layout(CHUNK_SIZE)) }
        }
    }
}

impl Drop for Closer {
    fn drop(&mut self) {
        // SAFETY: `refill` set the inbox right after it first touched `CLOSER`, and the blocks in it
        // are not in use. With the inbox null and no current chunk, this thread treats its old
        // chunks as anyone else's, and never looks at `roomy` again.
        HEAP.with(|heap| unsafe {
            for current in &heap.current {
                let chunk = current.replace(NO_CHUNK);
                if (*chunk).used == 0 && !(*chunk).owner.is_null() {
                    heap.retire(chunk);
                }
            }
            heap.trim_spares(0);
            let inbox = Arc::from_raw(heap.inbox.replace(null()));
            free_all(inbox.swap(CLOSED, AcqRel));
        });
    }
}
