//! Sharing, reuse, holes and constants.

use std::ptr;

use sll_runtime::{List, Ref};

use crate::ledger::count_allocations;
use crate::{Tree, Witness, deep, dice, fail, fails, leaf, on_small_stack, rt, twig};

#[derive(Clone, Debug, PartialEq)]
enum Sum<T> {
    Value(T),
    Add(T, Ref<Sum<T>>),
}
rt::node!(Local [T] [Sum<T>] []);

fn address<T>(handle: &Ref<T>) -> usize {
    ptr::from_ref::<T>(handle).addr()
}

#[test]
fn leaves_holes_and_constants_allocate_nothing() {
    const TAIL: Ref<List<u8>> = rt::constant!(List::Cons(2, rt::constant!(List::Nil)));
    // A new thread has no chunk yet, so that even one pooled cell would be counted.
    let count = on_small_stack(|| {
        count_allocations(|| {
            let mut borrowing = leaf::<(&std::cell::Cell<u8>, String)>();
            assert!(matches!(*borrowing.clone(), Tree::Leaf));
            assert!(rt::unique(&mut borrowing).is_none());
            drop(rt::hole::<Sum<String>>().clone());
            let constant = rt::constant!(List::Cons(1, TAIL));
            assert!(rt::take(constant).iter().eq(&[1, 2]));
        })
    });
    assert_eq!(count, 0);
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
    let mut root = rt::hole();
    let mut at = &mut root;
    for term in terms {
        let Sum::Add(_, next) = rt::place(at, Sum::Add(term, rt::hole())) else { unreachable!() };
        at = next;
    }
    rt::fill(at, rt::cell(Sum::Value(last)));
    root
}

#[test]
fn holes_need_no_leaf() {
    assert_eq!(format!("{:?}", sum_of(0, 1..3)), "Add(1, Add(2, Value(0)))");
}

#[test]
fn a_panic_drops_what_was_half_built() {
    let witness = Witness::default();
    let terms = (0..).map(|index| if index < 500 { witness.clone() } else { fail() });
    assert!(fails(|| sum_of(witness.clone(), terms)));
    assert_eq!(witness.clones(), 0);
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
#[cfg(not(sll_unpooled))]
fn cells_come_from_the_allocator_in_bulk() {
    let count = count_allocations(|| drop((0..100_000u64).collect::<List<_>>()));
    assert!(count < 100, "{count} allocations");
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
