//! Sharing, reuse, holes and constants.

use std::ptr;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use sll_runtime::{List, Ref};

use crate::{Tree, Witness, deep, dice, fail, fails, leaf, rt, twig};

#[derive(Clone, Debug, PartialEq)]
enum Sum<T> {
    Value(T),
    Add(T, Ref<Sum<T>>),
}
rt::node!(Local [T] [Sum<T>] []; Add.1);

fn address<T>(handle: &Ref<T>) -> usize {
    ptr::from_ref::<T>(handle).addr()
}

#[test]
fn leaves_holes_and_constants_are_never_unique() {
    const TAIL: Ref<List<u8>> = rt::constant!(List::Cons(2, rt::constant!(List::Nil)));
    let mut borrowing = leaf::<(&std::cell::Cell<u8>, String)>();
    assert!(matches!(*borrowing.clone(), Tree::Leaf));
    assert!(rt::unique(&mut borrowing).is_none());
    assert!(rt::unique(&mut rt::hole::<Sum<String>>().clone()).is_none());
    let mut constant = rt::constant!(List::Cons(1, TAIL));
    assert!(rt::unique(&mut constant).is_none());
    assert!(rt::take(constant).iter().eq(&[1, 2]));
}

#[test]
fn a_constant_is_copied_before_it_is_changed() {
    let constant = || rt::constant!(List::Cons(1u8, rt::constant!(List::Nil)));
    let mut changed = constant();
    rt::make_mut(&mut changed).push_front(0);
    assert_eq!((&*changed, &*constant()), (&List::from([0, 1]), &List::from([1])));
}

#[test]
fn a_large_constant_is_built_once() {
    let constant = || rt::once!(Ref<List<u32>>, rt::cell((0..100).collect()));
    let (first, second) = (constant(), constant());
    assert_eq!((address(&first), second.len()), (address(&second), 100));
}

#[test]
fn only_a_unique_cell_is_reused() {
    let tree = twig(1u64);
    let place = address(&tree);
    let (_, token) = rt::open(tree.clone());
    assert_ne!(address(&token.cell(Tree::Fork(leaf(), 2u64, leaf()))), place);
    assert_eq!(tree, twig(1));

    let (_, token) = rt::open(tree);
    let retyped = token.cell(Tree::Fork(leaf(), 0.5f64, leaf()));
    assert_eq!(address(&retyped), place);

    let (_, token) = rt::open(retyped);
    assert_eq!(token.cell(Tree::Fork(leaf(), [7u64; 9], leaf())), twig([7; 9]));
}

fn sum_of<T>(last: T, terms: impl Iterator<Item = T>) -> Ref<Sum<T>> {
    let mut root = rt::Unfinished::new();
    let mut at = root.hole();
    for term in terms {
        let Sum::Add(_, next) = rt::place(at, Sum::Add(term, rt::hole())) else { unreachable!() };
        at = next;
    }
    rt::fill(at, rt::cell(Sum::Value(last)));
    root.finish()
}

#[test]
fn holes_need_no_leaf() {
    assert_eq!(format!("{:?}", sum_of(0, 1..3)), "Add(1, Add(2, Value(0)))");
}

#[test]
#[cfg_attr(panic = "abort", ignore)]
fn a_panic_drops_what_was_half_built() {
    let witness = Witness::default();
    let terms = (0..).map(|index| if index < 500 { witness.clone() } else { fail() });
    assert!(fails(|| sum_of(witness.clone(), terms)));
    assert_eq!(witness.clones(), 0);
}

#[test]
#[cfg_attr(panic = "abort", ignore)]
fn a_users_drop_never_sees_a_hole() {
    /// Each link is one more than the next.
    enum Countdown {
        Zero,
        From(u32, Ref<Countdown>),
    }
    rt::node!(Local [] [Countdown] [] Zero; From.1);
    impl Drop for Countdown {
        fn drop(&mut self) {
            if let Self::From(count, next) = self {
                assert_eq!(*count - 1, if let Self::From(next, _) = **next { next } else { 0 });
            }
        }
    }

    /// Tells a leak checker that the leak is meant.
    static TOP: AtomicPtr<Ref<Countdown>> = AtomicPtr::new(ptr::null_mut());

    let build = |failing| {
        let mut root = rt::Unfinished::new();
        let mut at = root.hole();
        for count in (1..100).rev() {
            if count == failing {
                fail();
            }
            let Countdown::From(_, next) = rt::place(at, Countdown::From(count, rt::hole())) else {
                unreachable!()
            };
            if count == 99 {
                TOP.store(next, Relaxed);
            }
            at = next;
        }
        root.finish()
    };
    assert!(!fails(|| drop(build(0))) && fails(|| build(50)));
}

#[test]
fn every_size_and_alignment_is_served() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[repr(align(64))]
    struct Aligned(u8);

    fn check<T: Copy + PartialEq + std::fmt::Debug>(value: T) {
        let cells: Vec<_> = (0..3000).map(|_| Ref::new(value)).collect();
        assert!(cells.iter().all(|cell| **cell == value && address(cell) % align_of::<T>() == 0));
    }
    check(());
    check(1u8);
    check(u128::MAX);
    check([u128::MAX; 2]);
    check([3u8; 248]);
    check([3u8; 249]);
    check(Aligned(1));
}

#[test]
fn cells_keep_their_values_in_any_order_of_use() {
    let mut roll = dice(1);
    let mut small: Vec<(usize, Ref<usize>)> = Vec::new();
    let mut large: Vec<(usize, Ref<[usize; 20]>)> = Vec::new();
    for round in 0..20 {
        for id in (0..roll(deep() / 30)).map(|id| id * 20 + round) {
            small.push((id, Ref::new(id)));
            large.push((id, Ref::new([id; 20])));
        }
        let (few, more) = (roll(10), roll(10));
        small.retain(|(id, cell)| {
            assert_eq!(**cell, *id);
            roll(10) < few
        });
        large.retain(|(id, cell)| {
            assert_eq!(**cell, [*id; 20]);
            roll(10) < more
        });
    }
}
