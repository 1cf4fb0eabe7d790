//! Timing one call inside a process, and counting what it allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fmt::{self, Debug, Write};
use std::hash::{DefaultHasher, Hasher};
use std::hint::black_box;
use std::str::FromStr;
use std::time::{Duration, Instant};

const SAMPLING: Duration = Duration::from_millis(120);
const LEAST_CALLS: usize = 3;

/// What a kernel's process reports, on one line.
pub struct Sample {
    pub digest: String,
    pub seconds: f64,
    pub allocations: u64,
}

/// The fastest of many calls, each with the drop of its result.
pub fn sample<R: Debug>(call: impl Fn() -> R) -> Sample {
    let before = ALLOCATIONS.get();
    let result = call();
    let allocations = ALLOCATIONS.get() - before;
    let mut digest = Digest(DefaultHasher::new());
    write!(digest, "{result:?}").expect("hashing cannot fail");
    drop(result);

    let (start, mut calls, mut fastest) = (Instant::now(), 0, Duration::MAX);
    while calls < LEAST_CALLS || start.elapsed() < SAMPLING {
        let began = Instant::now();
        black_box(call());
        fastest = fastest.min(began.elapsed());
        calls += 1;
    }
    Sample {
        digest: format!("{:x}", digest.0.finish()),
        seconds: fastest.as_secs_f64(),
        allocations,
    }
}

struct Digest(DefaultHasher);

impl Write for Digest {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.write(text.as_bytes());
        Ok(())
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.digest, self.seconds, self.allocations)
    }
}

impl FromStr for Sample {
    type Err = String;

    fn from_str(line: &str) -> Result<Self, String> {
        let mut words = line.split(' ');
        let mut read = || {
            Some(Self {
                digest: words.next()?.to_owned(),
                seconds: words.next()?.parse().ok()?,
                allocations: words.next()?.parse().ok()?,
            })
        };
        read().ok_or_else(|| format!("it printed {line:?}"))
    }
}

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

/// Counts new allocations. Growing one is not counted, so that a `Vec` is one.
struct Tally;

// SAFETY: `System` does the work.
unsafe impl GlobalAlloc for Tally {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { System.realloc(memory, layout, size) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static TALLY: Tally = Tally;
