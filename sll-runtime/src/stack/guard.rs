//! The check that each level of a recursion makes, and what happens when it fails.
//!
//! A recursion may go on only within a *window* of addresses. Both of its ends are checked, because
//! other libraries switch stacks too: a coroutine may be suspended in one window while another runs
//! anywhere in memory. For the same reason, windows may be closed in any order.
//!
//! Nothing is known of a caller's stack, so a recursion gets at most two small windows on it:
//!
//! - The *home* window stays open between calls, which is why a shallow recursion only ever pays for
//!   the check. It moves to any call from above it, and never down, so no descent gets it twice.
//! - The *borrowed* window is for a call from below that, and for one at a time on each thread.
//!
//! Everything else runs in a segment, all of which is a window but for a reserve at its far end.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use core::mem::ManuallyDrop;
use core::sync::atomic::Ordering::Relaxed;

use super::{LIMIT, MIB, RESERVE, segment};
use crate::raw::stack_pointer;

/// The depth of a window on a caller's stack. Two of them and a headroom make 32 KiB.
const ALLOWANCE: usize = 14 << 10;
/// The depth of a segment's window. Only the pages that a recursion reaches take memory.
const SEGMENT: usize = 6 * MIB;
/// A window starts this far above the place where it is opened, so as to hold the check that failed.
const HEADROOM: usize = 4 << 10;

#[derive(Clone, Copy, PartialEq)]
struct Window {
    bottom: usize,
    size: usize,
}

impl Window {
    const CLOSED: Self = Self { bottom: 0, size: 0 };

    #[inline(always)]
    fn below(here: usize, depth: usize) -> Self {
        Self { bottom: here.saturating_sub(depth), size: depth.min(here) + HEADROOM }
    }

    #[inline(always)]
    fn contains(self, address: usize) -> bool {
        address.wrapping_sub(self.bottom) < self.size
    }
}

/// A segment that is in use.
#[derive(Clone, Copy)]
struct Segment {
    window: Window,
    /// The window and the reserve.
    whole: Window,
    /// The bytes that the recursion had taken in other segments when it got here.
    taken: usize,
}

/// It has no destructor, so it is as cheap as can be to reach and works while the thread ends.
struct Windows {
    /// One of the open windows: the last that was needed.
    current: Cell<Window>,
    home: Cell<Window>,
    borrowed: Cell<Window>,
    /// It holds no memory while it is empty.
    segments: ManuallyDrop<RefCell<Vec<Segment>>>,
}

std::thread_local! {
    static WINDOWS: Windows = const {
        Windows {
            current: Cell::new(Window::CLOSED),
            home: Cell::new(Window::CLOSED),
            borrowed: Cell::new(Window::CLOSED),
            segments: ManuallyDrop::new(RefCell::new(Vec::new())),
        }
    };
}

/// Whether the next level of a recursion must go through [`grow`].
#[inline(always)]
pub fn stack_is_low() -> bool {
    let here = stack_pointer();
    !WINDOWS.with(|windows| windows.current.get()).contains(here)
}

/// Runs one level of a recursion.
#[inline(always)]
pub fn guarded<R>(level: impl FnOnce() -> R) -> R {
    if stack_is_low() { grow(level) } else { level() }
}

/// Runs `level` in a window.
#[cold]
#[inline(never)]
pub fn grow<R>(level: impl FnOnce() -> R) -> R {
    let (mut level, mut result) = (Some(level), None);
    in_window(LIMIT.load(Relaxed), &mut || result = level.take().map(|level| level()));
    result.unwrap_or_else(|| crate::__private::unreachable())
}

/// As [`grow`] with no limit, for a recursion that is sure to end.
#[cold]
#[inline(never)]
pub fn grow_to_drop(level: impl FnOnce()) {
    let mut level = Some(level);
    in_window(usize::MAX, &mut || level.take().map_or((), |level| level()));
}

fn in_window(limit: usize, level: &mut dyn FnMut()) {
    let here = stack_pointer();
    let taken = match WINDOWS.with(|windows| windows.make_room(here)) {
        Room::Open => return level(),
        Room::Borrowed(window) => {
            let _closing = Closing { window, caller: here };
            return level();
        }
        Room::None { taken } => taken,
    };
    if taken >= limit {
        // A panic would take minutes to unwind so many frames.
        segment::abort(format_args!(
            "a recursion has taken {} MiB of stack, and may have no end\n\
             note: if it does end, allow it more with `sll_runtime::stack::set_limit`",
            taken / MIB,
        ));
    }
    let depth = SEGMENT.saturating_add(RESERVE.load(Relaxed));
    segment::run(depth.saturating_add(ALLOWANCE), taken == 0, &mut || {
        let top = stack_pointer();
        let (window, whole) = (Window::below(top, SEGMENT), Window::below(top, depth));
        WINDOWS.with(|windows| {
            windows.segments.borrow_mut().push(Segment { window, whole, taken });
            windows.current.set(window);
        });
        let _closing = Closing { window, caller: here };
        level();
    });
}

enum Room {
    /// In a window that nobody has to close.
    Open,
    /// In the borrowed window, which has just been opened.
    Borrowed(Window),
    /// Only in a new segment, after this many bytes in others.
    None { taken: usize },
}

impl Windows {
    /// Makes a window around `here` the current one, if it can.
    fn make_room(&self, here: usize) -> Room {
        let (segment, home) = (self.segment_at(here), self.home.get());
        let fresh = Window::below(here, ALLOWANCE);
        if segment.is_none() && here >= home.bottom + home.size {
            self.home.set(fresh);
        }
        self.select(here, segment);
        if self.current.get().contains(here) {
            Room::Open
        } else if let Some(segment) = segment {
            Room::None { taken: segment.taken.saturating_add(SEGMENT) }
        } else if self.borrowed.get() == Window::CLOSED {
            self.borrowed.set(fresh);
            self.current.set(fresh);
            Room::Borrowed(fresh)
        } else {
            Room::None { taken: 0 }
        }
    }

    /// Makes the likeliest of the open windows the current one.
    fn select(&self, here: usize, segment: Option<Segment>) {
        self.current.set(match segment {
            Some(segment) => segment.window,
            None if self.borrowed.get().contains(here) => self.borrowed.get(),
            None => self.home.get(),
        });
    }

    fn segment_at(&self, here: usize) -> Option<Segment> {
        self.segments.borrow().iter().rfind(|segment| segment.whole.contains(here)).copied()
    }
}

/// Closes the borrowed window or a segment's when it is dropped, and goes back to the caller's.
struct Closing {
    window: Window,
    caller: usize,
}

impl Drop for Closing {
    fn drop(&mut self) {
        WINDOWS.with(|windows| {
            if windows.borrowed.get() == self.window {
                windows.borrowed.set(Window::CLOSED);
            } else {
                let mut segments = windows.segments.borrow_mut();
                if let Some(index) = segments.iter().rposition(|open| open.window == self.window) {
                    segments.remove(index);
                }
                if segments.is_empty() {
                    *segments = Vec::new();
                }
            }
            windows.select(self.caller, windows.segment_at(self.caller));
        });
    }
}
