//! Taking the fields out of a value whose type may implement `Drop`.

#![forbid(unsafe_code, unused_imports, unreachable_patterns, irrefutable_let_patterns)]

use std::cell::Cell;

use crate::{Witness, fail, fails, rt};

#[test]
fn fields_are_moved_and_the_others_dropped() {
    struct Unique(Witness);
    enum Either<T> {
        Named { first: T, second: Unique, third: u8 },
        Other(u8),
    }
    fn first<T>(either: Either<T>) -> (T, u8) {
        rt::unpack!(either, Either::Named { first: first, second: _, third: third })
    }

    let witness = Witness::default();
    let unique = || Unique(witness.clone());
    let (kept, third) = first(Either::Named { first: unique(), second: unique(), third: 3 });
    assert_eq!((kept.0.clones(), third), (1, 3));
    assert_eq!(rt::unpack!(Either::<()>::Other(1), Either::Other { 0: only }), (1,));
}

struct Guard<'a, T, U>(T, U, &'a Cell<u8>);

impl<T, U> Drop for Guard<'_, T, U> {
    fn drop(&mut self) {
        self.2.set(self.2.get() + 1);
    }
}

#[test]
fn a_type_with_drop_is_dropped_once_and_whole() {
    fn first<T: Clone, U>(guard: Guard<'_, T, U>) -> T {
        rt::unpack!(guard, Guard { 0: first, 1: _, 2: _ }).0
    }

    let (witness, drops) = (Witness::default(), Cell::new(0));
    let kept = first(Guard(witness.clone(), witness.clone(), &drops));
    assert_eq!((kept.clones(), drops.get()), (1, 1));
}

#[test]
#[cfg_attr(panic = "abort", ignore)]
fn a_panic_drops_each_field_once() {
    struct Fragile;
    impl Clone for Fragile {
        fn clone(&self) -> Self {
            fail()
        }
    }
    struct Fuse;
    impl Drop for Fuse {
        fn drop(&mut self) {
            fail()
        }
    }
    struct Plain(Witness, Fuse, Witness);

    let (witness, drops) = (Witness::default(), Cell::new(0));
    let guard = Guard(witness.clone(), Fragile, &drops);
    assert!(fails(|| rt::unpack!(guard, Guard { 0: first, 1: second, 2: _ })));
    let plain = Plain(witness.clone(), Fuse, witness.clone());
    assert!(fails(|| drop(rt::unpack!(plain, Plain { 0: first, 1: _, 2: _ }))));
    assert_eq!((witness.clones(), drops.get()), (0, 1));
}

#[test]
#[cfg_attr(panic = "abort", ignore)]
fn cloned_fields_are_dropped_if_the_destructor_panics() {
    struct Bomb(std::rc::Rc<()>);
    impl Drop for Bomb {
        fn drop(&mut self) {
            fail()
        }
    }

    let shared = std::rc::Rc::new(());
    let bomb = Bomb(std::rc::Rc::clone(&shared));
    assert!(fails(|| drop(rt::unpack!(bomb, Bomb { 0: inner }))));
    assert_eq!(std::rc::Rc::strong_count(&shared), 1);
}
