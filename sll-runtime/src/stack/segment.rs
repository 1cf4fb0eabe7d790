//! Calling a function on another stack.

use core::fmt::Arguments;
use std::io::Write;

pub use backend::run;

/// Ends the process, as an overflow of the thread's own stack would.
#[cold]
pub fn abort(reason: Arguments<'_>) -> ! {
    // Unlike `eprintln!`, this is not captured by a test harness that is about to die.
    let _ = writeln!(std::io::stderr(), "sll: stack overflow: {reason}");
    std::process::abort()
}

#[cfg(any(all(unix, target_arch = "aarch64"), all(any(unix, windows), target_arch = "x86_64")))]
mod backend {
    use alloc::vec::Vec;
    use core::cell::RefCell;

    use corosensei::stack::DefaultStack;

    std::thread_local! {
        /// With their sizes. A recursion that hovers at a segment's end then makes no system calls.
        static SPARES: RefCell<Vec<(usize, DefaultStack)>> = const { RefCell::new(Vec::new()) };
    }

    /// Calls `level` on a stack of `size` bytes. A recursion's `first` segment is the only one that
    /// is kept once it returns. While the thread ends, none is.
    pub fn run(size: usize, first: bool, level: &mut dyn FnMut()) {
        let spare = SPARES.try_with(|spares| spares.borrow_mut().pop());
        let stack = match spare {
            Ok(Some((spare_size, stack))) if spare_size == size => stack,
            // corosensei panics on a size so large that rounding it up overflows.
            _ => DefaultStack::new(size.min(isize::MAX as usize)).unwrap_or_else(|error| {
                super::abort(format_args!("no memory is left for a recursion: {error}"))
            }),
        };
        let mut lease = Lease { segment: Some((size, stack)), first };
        if let Some((_, stack)) = &mut lease.segment {
            corosensei::on_stack(stack, level);
        }
    }

    /// Makes a segment a spare when it is dropped, after a panic too.
    struct Lease {
        segment: Option<(usize, DefaultStack)>,
        first: bool,
    }

    impl Drop for Lease {
        fn drop(&mut self) {
            let _ = SPARES.try_with(|spares| {
                let mut spares = spares.borrow_mut();
                if self.first {
                    spares.clear();
                }
                spares.extend(self.segment.take());
            });
        }
    }
}

#[cfg(not(any(
    all(unix, target_arch = "aarch64"),
    all(any(unix, windows), target_arch = "x86_64")
)))]
mod backend {
    /// Calls `level` on a new stack of `size` bytes.
    pub fn run(size: usize, _first: bool, level: &mut dyn FnMut()) {
        stacker::grow(size, level);
    }
}
