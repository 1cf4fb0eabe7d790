//! Chunks of the global allocator's memory, each cut into blocks of one size.
//!
//! A chunk belongs to an arena, whose lock guards all of its bookkeeping. Any thread gives a block
//! back under that lock, so a chunk is reused or freed as soon as it is empty, even if the thread
//! that filled it is idle or gone. There are many arenas only so that threads seldom wait.

use alloc::alloc::{Layout, dealloc};
use core::ptr::{self, NonNull, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::header::Header;
use super::memory::allocate_globally;

/// A block of class `n` has `n` grains.
pub const GRAIN: usize = 8;
pub const CLASSES: usize = 256 / GRAIN + 1;
/// A size is a multiple of its alignment, so all blocks are aligned for anything up to this.
pub const ALIGNMENT: usize = align_of::<Chunk>();

const CHUNK: Layout = match Layout::from_size_align(32 << 10, ALIGNMENT) {
    Ok(layout) if layout.size() <= u16::MAX as usize => layout,
    _ => panic!("a block's `home` must reach its chunk"),
};
/// An arena with a tenant keeps this many empty chunks, or as many as it has in use if that is more.
const SPARE_CHUNKS: usize = 64;

/// A cell that is not in use.
#[repr(C)]
pub struct Block {
    header: Header,
    pub next: *mut Block,
}

/// Followed by its blocks.
#[repr(C, align(16))]
struct Chunk {
    /// Fixed while the chunk is allocated, so it may be read without the lock.
    arena: &'static Mutex<Arena>,
    class: usize,
    /// The blocks that have been given back.
    free: *mut Block,
    /// The offset from which no block has been cut yet.
    uncut: usize,
    /// The blocks that are out: in use, or in some thread's list.
    out: usize,
    previous: *mut Chunk,
    next: *mut Chunk,
}

struct Arena {
    /// For each class, a doubly linked list of exactly the chunks that are neither full nor empty.
    roomy: [*mut Chunk; CLASSES],
    /// A singly linked list of the empty chunks.
    spare: *mut Chunk,
    spare_chunks: usize,
    busy_chunks: usize,
    tenants: usize,
}

// SAFETY: its pointers lead to chunks that only the holder of its lock changes.
unsafe impl Send for Arena {}

static ARENAS: [Mutex<Arena>; 64] = [const {
    Mutex::new(Arena {
        roomy: [null_mut(); CLASSES],
        spare: null_mut(),
        spare_chunks: 0,
        busy_chunks: 0,
        tenants: 0,
    })
}; 64];

/// Nothing panics under the lock. The global allocator is called under it, and so must use no cells.
fn lock(arena: &Mutex<Arena>) -> MutexGuard<'_, Arena> {
    arena.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A thread's use of an arena.
pub struct Tenancy(&'static Mutex<Arena>);

impl Tenancy {
    /// Moves into the first of the least crowded arenas, where ended threads will have left room.
    pub fn new() -> Self {
        let mut crowd = 0;
        loop {
            for arena in &ARENAS {
                let tenants = &mut lock(arena).tenants;
                if *tenants <= crowd {
                    *tenants += 1;
                    return Self(arena);
                }
            }
            crowd = 2 * crowd + 1;
        }
    }

    /// A list of `count` blocks, or of one if that is 0. The class has room for a [`Block`].
    pub fn take(&self, class: usize, count: usize) -> NonNull<Block> {
        let size = class * GRAIN;
        assert!(class < CLASSES && size >= size_of::<Block>());
        let mut arena = lock(self.0);
        let (mut first, mut wanted) = (null_mut(), count.max(1));
        let mut end = &raw mut first;
        // SAFETY: the lock is held, and a chunk in `roomy` is this arena's and of this class. A free
        // or uncut block lies within its chunk, and nothing else uses it.
        unsafe {
            while wanted > 0 {
                let chunk = arena.roomy_chunk(class, self.0);
                let (mut free, mut uncut, mut taken) = ((*chunk).free, (*chunk).uncut, 0);
                while taken < wanted && !free.is_null() {
                    *end = free;
                    end = &raw mut (*free).next;
                    (free, taken) = (*end, taken + 1);
                }
                while taken < wanted && uncut + size <= CHUNK.size() {
                    let block = chunk.byte_add(uncut).cast::<Block>();
                    (*block).header.home = uncut as u16;
                    *end = block;
                    end = &raw mut (*block).next;
                    (uncut, taken) = (uncut + size, taken + 1);
                }
                ((*chunk).free, (*chunk).uncut) = (free, uncut);
                (*chunk).out += taken;
                wanted -= taken;
                if is_full(chunk) {
                    arena.unlink(chunk);
                }
            }
            *end = null_mut();
            NonNull::new_unchecked(first)
        }
    }
}

impl Drop for Tenancy {
    fn drop(&mut self) {
        let mut arena = lock(self.0);
        arena.tenants -= 1;
        arena.trim_spares();
    }
}

/// Returns up to `count` blocks of a list to their chunks, and gives the rest of the list.
///
/// # Safety
/// The blocks came from [`Tenancy::take`], and the caller gives up those that are returned.
pub unsafe fn give_back(mut list: *mut Block, mut count: usize) -> *mut Block {
    // SAFETY: a block that is out keeps its chunk allocated, and its `home` is as `take` wrote it.
    // Each chunk is changed under its own arena's lock, and a block is not read once it is back.
    unsafe {
        let chunk_of = |block: *mut Block| -> *mut Chunk {
            block.byte_sub(usize::from((*block).header.home)).cast()
        };
        while count > 0 && !list.is_null() {
            let owner = (*chunk_of(list)).arena;
            let mut arena = lock(owner);
            while count > 0 && !list.is_null() && ptr::eq((*chunk_of(list)).arena, owner) {
                // Neighbours in the list are often from one chunk, and go back as a run.
                let (chunk, first) = (chunk_of(list), list);
                let (mut last, mut length) = (first, 1);
                list = (*last).next;
                while length < count && list.addr().wrapping_sub(chunk.addr()) < CHUNK.size() {
                    (last, list, length) = (list, (*list).next, length + 1);
                }
                if is_full(chunk) {
                    arena.link(chunk);
                }
                (*last).next = (*chunk).free;
                (*chunk).free = first;
                (*chunk).out -= length;
                count -= length;
                if (*chunk).out == 0 {
                    arena.retire(chunk);
                }
            }
        }
    }
    list
}

/// # Safety
/// The caller holds the lock of the chunk's arena.
#[inline]
unsafe fn is_full(chunk: *mut Chunk) -> bool {
    // SAFETY: the caller's promise.
    unsafe { (*chunk).free.is_null() && (*chunk).uncut + (*chunk).class * GRAIN > CHUNK.size() }
}

impl Arena {
    /// The first of `roomy`, after adding an empty chunk if there is none.
    ///
    /// # Safety
    /// `this` is the lock that `self` is in.
    unsafe fn roomy_chunk(&mut self, class: usize, this: &'static Mutex<Self>) -> *mut Chunk {
        if self.roomy[class].is_null() {
            // SAFETY: the layout is not empty, and nothing else uses a spare or a new chunk.
            unsafe {
                let chunk =
                    self.take_spare().unwrap_or_else(|| allocate_globally(CHUNK).cast()).as_ptr();
                chunk.write(Chunk {
                    arena: this,
                    class,
                    free: null_mut(),
                    uncut: size_of::<Chunk>(),
                    out: 0,
                    previous: null_mut(),
                    next: null_mut(),
                });
                self.link(chunk);
            }
            self.busy_chunks += 1;
        }
        self.roomy[class]
    }

    /// # Safety
    /// The chunk is this arena's, and in no list.
    unsafe fn link(&mut self, chunk: *mut Chunk) {
        // SAFETY: every chunk in the list is this arena's too.
        unsafe {
            let next = core::mem::replace(&mut self.roomy[(*chunk).class], chunk);
            ((*chunk).previous, (*chunk).next) = (null_mut(), next);
            if !next.is_null() {
                (*next).previous = chunk;
            }
        }
    }

    /// # Safety
    /// The chunk is in this arena's `roomy`.
    unsafe fn unlink(&mut self, chunk: *mut Chunk) {
        // SAFETY: so are its neighbours.
        unsafe {
            let (previous, next) = ((*chunk).previous, (*chunk).next);
            if previous.is_null() {
                self.roomy[(*chunk).class] = next;
            } else {
                (*previous).next = next;
            }
            if !next.is_null() {
                (*next).previous = previous;
            }
        }
    }

    /// # Safety
    /// The chunk is in this arena's `roomy`, and none of its blocks is out.
    unsafe fn retire(&mut self, chunk: *mut Chunk) {
        // SAFETY: the caller's promise.
        unsafe {
            self.unlink(chunk);
            (*chunk).next = self.spare;
        }
        self.spare = chunk;
        self.spare_chunks += 1;
        self.busy_chunks -= 1;
        self.trim_spares();
    }

    fn take_spare(&mut self) -> Option<NonNull<Chunk>> {
        let chunk = NonNull::new(self.spare)?;
        // SAFETY: the spares are allocated, and nothing else knows of them.
        self.spare = unsafe { (*chunk.as_ptr()).next };
        self.spare_chunks -= 1;
        Some(chunk)
    }

    fn trim_spares(&mut self) {
        let keep = if self.tenants == 0 { 0 } else { self.busy_chunks.max(SPARE_CHUNKS) };
        while self.spare_chunks > keep
            && let Some(chunk) = self.take_spare()
        {
            // SAFETY: none of a spare is in use.
            unsafe { dealloc(chunk.as_ptr().cast(), CHUNK) }
        }
    }
}
