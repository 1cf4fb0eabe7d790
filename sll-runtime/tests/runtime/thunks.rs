//! Delayed values.

use std::cell::Cell;

use crate::rt::{Lazy, Thunk};
use crate::{Witness, deep, fail, fails, on_small_stack};

#[test]
fn a_thunk_runs_once_and_only_when_needed() {
    let (runs, borrowed) = (Cell::new(0), [1, 2, 3]);
    let total = || {
        runs.set(runs.get() + 1);
        borrowed.iter().sum::<i32>().to_string()
    };
    drop(Thunk::new(total));
    assert_eq!(runs.get(), 0);

    let thunk = Thunk::new(total);
    assert_eq!(thunk.clone().take(), "6");
    assert_eq!(thunk.force(), "6");
    assert_eq!((Lazy::from(thunk).take().as_str(), runs.get()), ("6", 1));
    assert_eq!((Thunk::new(total).take().as_str(), runs.get()), ("6", 2));
}

#[test]
fn closure_and_value_may_differ_in_size_and_alignment() {
    let (wide, large) = (u128::MAX, [1u8; 999]);
    assert_eq!(*Lazy::new(move || wide.count_ones() as u8).force(), 128);
    assert_eq!(*Lazy::new(|| u128::MAX).force(), wide);
    assert_eq!(Lazy::new(move || large.len()).take(), 999);
    assert_eq!(*Lazy::new(|| [1u8; 999]).force(), large);
    assert_eq!(Lazy::ready(large).take(), large);
}

#[test]
#[cfg_attr(panic = "abort", ignore)]
fn a_panic_releases_the_captures_and_poisons_the_thunk() {
    let witness = Witness::default();
    let failing = || {
        let captured = witness.clone();
        Lazy::<String>::new(move || {
            let _held = captured;
            fail()
        })
    };
    let shared = failing();
    assert!(fails(|| shared.force()) && fails(|| shared.clone().take()));
    assert!(fails(|| failing().take()));
    assert_eq!(witness.clones(), 0);
}

#[test]
fn long_chains_are_forced_and_dropped() {
    #[derive(Clone)]
    struct Stream(usize, Lazy<'static, Stream>);
    fn from(start: usize) -> Stream {
        Stream(start, Lazy::new(move || from(start + 1)))
    }
    fn chain(step: fn(Thunk<usize>) -> usize) -> Thunk<'static, usize> {
        (0..deep()).fold(Thunk::ready(0), |below, _| Thunk::new(move || step(below)))
    }

    on_small_stack(|| {
        assert_eq!(*chain(|below| below.force() + 1).force(), deep());
        assert_eq!(chain(|below| below.take() + 1).take(), deep());
        drop(chain(|_| fail()));
        let stream = from(0);
        assert_eq!((0..deep()).fold(&stream, |at, _| at.1.force()).0, deep());
    });
}
