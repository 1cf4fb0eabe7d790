//! The runtime, driven as generated code drives it. `scripts/check-memory` runs this under valgrind
//! and the sanitizers too.

mod buffers;
mod cells;
#[cfg(all(
    unix,
    not(miri),
    any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64")
))]
mod coroutines;
mod depth;
mod drops;
mod lists;
mod scans;
mod terms;
#[cfg(not(target_family = "wasm"))]
mod threads;
mod thunks;
mod unpacking;

use std::sync::Arc;

use sll_runtime::__private as rt;
use sll_runtime::Ref;

/// A million, unless a slow checker asks for less.
fn deep() -> usize {
    std::env::var("SLL_TEST_DEPTH").map_or(1_000_000, |depth| depth.parse().unwrap())
}

/// Where stacks do not grow, it is large instead.
fn on_small_stack<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    if cfg!(target_family = "wasm") {
        return work();
    }
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(if cfg!(miri) { 256 << 20 } else { 256 << 10 });
        thread.spawn_scoped(scope, work).unwrap().join().unwrap()
    })
}

/// Panics without the hook's noise.
fn fail() -> ! {
    std::panic::resume_unwind(Box::new(()))
}

fn fails<R>(work: impl FnOnce() -> R) -> bool {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).is_err()
}

/// Counts how many of its clones are alive.
#[derive(Clone, Default)]
struct Witness(Arc<()>);

impl Witness {
    fn clones(&self) -> usize {
        Arc::strong_count(&self.0) - 1
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Tree<T> {
    Leaf,
    Fork(Ref<Tree<T>>, T, Ref<Tree<T>>),
}
rt::node!(Local [T] [Tree<T>] [] Leaf; Fork.2);

fn leaf<T>() -> Ref<Tree<T>> {
    rt::cell(Tree::Leaf)
}

fn twig<T>(value: T) -> Ref<Tree<T>> {
    rt::cell(Tree::Fork(leaf(), value, leaf()))
}

fn descend(levels: usize, bottom: &dyn Fn() -> usize) -> usize {
    if rt::stack_is_low() {
        return rt::grow(move || descend(levels, bottom));
    }
    if levels == 0 { bottom() } else { std::hint::black_box(descend(levels - 1, bottom)) + 1 }
}

/// A seeded source of numbers below a bound.
fn dice(mut state: u64) -> impl FnMut(usize) -> usize {
    move |bound| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    }
}
