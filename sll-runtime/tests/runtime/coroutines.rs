//! Recursion and drops on another library's stacks, suspended and resumed in any order.

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};
use sll_runtime::{List, Ref};

use crate::{deep, descend, dice, rt};

type Task = Coroutine<(), (), usize>;

fn task(work: impl FnOnce(&Yielder<(), ()>) -> usize + 'static) -> Task {
    Coroutine::with_stack(DefaultStack::new(128 << 10).unwrap(), |yielder, ()| work(yielder))
}

/// Resumes them at random, and adds up their results.
fn interleave(mut tasks: Vec<Task>, seed: u64) -> usize {
    let (mut roll, mut total) = (dice(seed), 0);
    while !tasks.is_empty() {
        let index = roll(tasks.len());
        if let CoroutineResult::Return(result) = tasks[index].resume(()) {
            total += result;
            tasks.swap_remove(index);
        }
    }
    total
}

#[test]
fn recursions_that_yield_at_every_level_share_a_thread() {
    fn yielding(levels: usize, yielder: &Yielder<(), ()>) -> usize {
        if rt::stack_is_low() {
            return rt::grow(move || yielding(levels, yielder));
        }
        yielder.suspend(());
        if levels == 0 { 0 } else { std::hint::black_box(yielding(levels - 1, yielder)) + 1 }
    }

    let depths = [3, deep() / 20, 300, deep() / 10];
    for seed in 0..3 {
        let tasks = depths.map(|depth| task(move |yielder| yielding(depth, yielder)));
        assert_eq!(interleave(tasks.into(), seed), depths.iter().sum());
    }
}

/// The stacks lie in both orders, and later ones take the addresses of earlier ones.
#[test]
fn a_recursion_is_safe_wherever_another_is_suspended() {
    for seed in 0..12 {
        let mut roll = dice(seed);
        let depths = [(); 4].map(|()| [0, 3, 200, 400, deep() / 10][roll(5)]);
        let tasks = depths.map(|depth| {
            task(move |yielder| {
                let pause = || {
                    yielder.suspend(());
                    descend(deep() / 50, &|| 0) - deep() / 50
                };
                descend(depth, &pause) + descend(depth, &pause)
            })
        });
        assert_eq!(interleave(tasks.into(), seed), 2 * depths.iter().sum::<usize>());
    }
}

#[test]
fn a_coroutine_may_be_dropped_in_the_middle_of_a_recursion() {
    let mut abandoned = task(|yielder| {
        descend(deep() / 10, &|| {
            yielder.suspend(());
            0
        })
    });
    assert_eq!(abandoned.resume(()), CoroutineResult::Yield(()));
    drop(abandoned);
    assert_eq!(interleave(vec![task(|_| descend(deep() / 10, &|| 0))], 0), deep() / 10);
}

#[test]
fn destructors_may_yield() {
    struct Pause<'a>(&'a Yielder<(), ()>, &'a std::cell::Cell<usize>);
    impl Drop for Pause<'_> {
        fn drop(&mut self) {
            self.0.suspend(());
            self.1.set(self.1.get() + 1);
        }
    }

    let dropping = |()| {
        task(|yielder| {
            let count = std::cell::Cell::new(0);
            let pause = || Pause(yielder, &count);
            drop((0..2000).map(|_| pause()).collect::<List<_>>());
            drop((0..2000).fold(List::Nil, |rest, _| List::Cons(pause(), Ref::new(rest))));
            count.get()
        })
    };
    assert_eq!(interleave([(); 3].map(dropping).into(), 1), 3 * 4000);
}
